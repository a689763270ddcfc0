"""The default prior finds a planted multiplier, invents no change, and ignores units."""

import numpy as np
import pytest

import tvp_nb as tvp


def impact_multiplier(economy, transform, seed):
    data = tvp.prepare(economy, {"spending": transform, "output": transform})
    post = tvp.TVPVAR(data).fit(draws=200, burn=200, thin=3, chains=2, seed=seed, progress=False)
    return post.responses(tvp.Recursive("spending"), horizon=0).multiplier("output", "impact")


@pytest.mark.parametrize("transform", ["growth", "log"])
def test_a_falling_multiplier_is_followed_and_covered(transform):
    errors, covered, falls = [], [], []
    for seed in range(100, 112):  # the prior was chosen on other seeds
        economy = tvp.simulate_economy([1.8, 0.2], seed=seed)
        m = impact_multiplier(economy, transform, seed)
        truth, found = economy["impact"][m.posterior.dates].to_numpy(), m.summary()
        errors.append(np.abs(found["median"] - truth).mean())
        covered.append(((found["q05"] <= truth) & (truth <= found["q95"])).mean())
        falls.append(m.change().summary()["fall"][0])
    assert np.mean(errors) < 0.25  # the best constant misses by 0.4
    assert np.mean(covered) > 0.87 and np.median(falls) > 0.95


@pytest.mark.parametrize("transform", ["growth", "log"])
def test_a_constant_multiplier_is_not_said_to_change(transform):
    fits = [impact_multiplier(tvp.simulate_economy(1.0, seed=seed), transform, seed) for seed in range(100, 112)]
    assert sum(m.change().summary()[["fall", "rise"]].max(axis=None) > 0.95 for m in fits) <= 1
    assert np.median([np.ptp(m.summary()["median"]) for m in fits]) < 0.3


def cumulative_multiplier(raw, transform, prior):
    kinds = {"spending": transform, "output": transform, "consumption": transform, "rate": "level"}
    post = tvp.TVPVAR(tvp.prepare(raw, kinds), prior=prior).fit(
        draws=20, burn=20, thin=1, chains=2, seed=1, progress=False
    )
    return post.responses(tvp.Recursive("spending"), horizon=8).multiplier("output").draws


def in_other_units(raw):
    return raw * raw.columns.map({"spending": 1e6, "output": 1e6, "consumption": 1e-3, "rate": 0.01}).fillna(1)


@pytest.mark.parametrize("transform", ["growth", "log"])
def test_default_multipliers_ignore_units_draw_by_draw(transform):
    one, other = (
        cumulative_multiplier(raw, transform, "default") for raw in (tvp.us_data(), in_other_units(tvp.us_data()))
    )
    np.testing.assert_allclose(one, other, atol=1e-4, rtol=1e-4)


def test_kirchners_prior_depends_on_units_as_published():
    one, other = (
        cumulative_multiplier(raw, "log", "kirchner") for raw in (tvp.us_data(), in_other_units(tvp.us_data()))
    )
    assert np.abs(one - other).median() > 0.05


def test_draws_do_not_depend_on_the_number_of_threads():
    model = tvp.TVPVAR(tvp.us_data()[["inflation", "rate"]])
    one, four = (model.fit(draws=40, burn=10, thin=2, seed=5, progress=False, threads=n).draws for n in (1, 4))
    assert one.identical(four)
    assert not one.equals(model.fit(draws=40, burn=10, thin=2, seed=6, progress=False).draws)
