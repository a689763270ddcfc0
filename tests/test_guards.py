"""Inputs that cannot mean what they seem to mean draw a note that names the cause, and clean data draw none."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import tvp_nb as tvp
from tvp_nb.data.shares import check_percent
from tvp_nb.reporting.findings import findings
from tvp_nb.runs.analysis import set_up
from tvp_nb.runs.job import Job

GROWTH, SHOCK = {"spending": "growth", "output": "growth"}, tvp.Recursive("spending")
pytestmark = pytest.mark.filterwarnings("error::tvp_nb.core.errors.Note")


def economy(seed=3, **options):
    return tvp.simulate_economy(1.0, seed=seed, **options)[["spending", "output"]]


def multiplier(table, kinds=GROWTH, response="output", trend=0, **options):
    post = tvp.OLSVAR(tvp.prepare(table, kinds), 1, trend=trend).estimate()
    return post.responses(SHOCK, 4).multiplier(response, **options)


def notes_of(compute, *args, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        compute(*args, **options)
    return " ".join(str(each.message) for each in caught if each.category is tvp.Note)


def test_clean_data_draw_no_note():
    for table in [tvp.us_data(), *(economy(seed, periods=176) for seed in range(10))]:
        assert notes_of(multiplier, table) == ""
    assert notes_of(multiplier, economy(), dict.fromkeys(GROWTH, "log"), trend=1) == ""


def test_real_accounts_draw_no_note_on_their_units(data_dir):
    for country, rows in pd.read_csv(data_dir / "panel" / "oecd_qna_panel.csv").groupby("country"):
        table = rows.set_index(pd.PeriodIndex(rows["quarter"], freq="Q"))[["gov_cons_real", "gdp_real"]]
        said = notes_of(multiplier, table.set_axis(list(GROWTH), axis=1))
        assert not re.search("index number|like a ratio|implausible", said), country


@pytest.mark.parametrize("base", [slice("1980Q1", "1980Q1"), slice("2005", "2005"), slice("1990", "1992"), slice(None)])
def test_an_index_is_noted_whatever_its_base(base):
    table = economy() * 0.7123  # a round start beside 100 passes for an invented economy
    table["output"] *= 100 / table["output"].loc[base].mean()
    assert "'output' looks like an index number" in notes_of(multiplier, table)
    assert notes_of(multiplier, table, share=0.2) == ""


def test_two_indices_that_cross_are_refused_as_indices():
    with pytest.raises(tvp.InputError, match="'spending' looks like an index number .* and 'output'"):
        multiplier((100 * economy() / economy().loc["2000"].mean()).round(2))


def test_annual_rates_are_noted_but_spending_may_exceed_investment():
    assert "annual rates" in notes_of(multiplier, economy() * [3.8, 1])
    table = economy().assign(investment=0.8 * economy(4)["spending"] + 0.1)
    assert multiplier(table, {"spending": "growth", "investment": "growth"}, "investment").share.iloc[0] > 1


@pytest.mark.parametrize("scale", [1, 100])
@pytest.mark.parametrize("share", [None, 0.2])
def test_a_ratio_to_output_is_noted_even_with_a_share(scale, share):
    table = economy().assign(spending=lambda t: scale * t["spending"] / t["output"])
    table["output"] *= 0.0123 * scale
    assert "multiply it by 'output'" in notes_of(multiplier, table, share=share)


def test_levels_take_a_share_of_one():
    table, levels = economy().div(np.exp(0.005 * np.arange(160)), axis=0), dict.fromkeys(GROWTH, "level")
    assert "state share=1" in notes_of(multiplier, table, levels, share=0.2)
    assert multiplier(table, levels, share=1).draws[..., 0].item() == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("share", [0.9, 0.001])
def test_an_implausible_stated_share_is_noted(share):
    assert "share that you stated" in notes_of(multiplier, economy(), share=share)


def test_the_size_of_a_rate_shows_its_unit():
    rate = tvp.us_data()["rate"]
    for value, unit in [(0.04, "fraction"), (rate / 100, "fraction"), (1 + rate / 100, "gross"), (400, "basis points")]:
        assert unit in notes_of(check_percent, value, "rate")
    assert not any(notes_of(check_percent, value, "rate") for value in (0, 0.5, 1, 4, -0.5, rate))


def test_specifications_that_bias_the_multiplier_are_noted():
    assert "Set trend=1" in notes_of(multiplier, economy(), dict.fromkeys(GROWTH, "log"))
    assert "different transforms" in notes_of(multiplier, economy(), GROWTH | {"output": "log"}, trend=1)


def test_a_filter_on_one_series_is_remembered_in_a_saved_posterior(tmp_path):
    data = tvp.remove_exponential_mean(tvp.prepare(economy(), GROWTH), variables="spending")
    tvp.OLSVAR(data, 1).estimate().save(tmp_path / "post.nc")
    assert "not filtered alike" in notes_of(tvp.load(tmp_path / "post.nc").responses(SHOCK, 4).multiplier, "output")


def test_every_fixed_estimator_notes_2020_unless_it_is_dealt_with():
    table = economy(periods=170)
    table.loc["2020Q2"] *= [1.04, 0.9]
    data = tvp.prepare(table, GROWTH)
    for model in (tvp.BVAR(data, 1), tvp.OLSVAR(data, 1), tvp.Rolling(tvp.BVAR(data, 1), 15, 40), tvp.BVAR(data.frame)):
        assert re.search("2020Q2.* are extreme .the pandemic", notes_of(model.fit, 5, 1))
    dummies = pd.DataFrame(
        {date: data.index == date for date in ("2020Q2", "2020Q3", "2020Q4")}, data.index, dtype=float
    )
    for model in (tvp.BVAR(data, 1, exog=dummies), tvp.BVAR(data, 1, exog=dummies, end="2019")):
        assert model.estimate().responses(SHOCK, 0).multiplier("output").draws.item() == pytest.approx(1, abs=0.3)


def test_compounded_rates_are_read_exactly_and_noted_under_the_other_form():
    table = economy()
    table.loc["2010Q2", "output"] *= 0.88
    rates = tvp.data.annualise(100 * table.pct_change().dropna(), "growth")
    exact = tvp.prepare(rates, GROWTH, given="growth_compounded")
    np.testing.assert_allclose(exact.frame, tvp.prepare(table, GROWTH).frame, atol=1e-9)
    assert "growth_compounded" in notes_of(tvp.prepare, rates, GROWTH, given="growth_annualised")


def test_repeated_dates_are_refused():
    twice = pd.concat([pd.Series(each, economy().index, name="x") for each in (0.25, 0.3)])
    for options in ({"share": twice}, {"kind": "present_value", "rate": twice}):
        with pytest.raises(tvp.InputError, match="1980Q1 appears twice"):
            multiplier(economy(), **options)
    with pytest.raises(tvp.InputError, match="1980Q1 appears twice in the exogenous series 'x'"):
        tvp.BVAR(tvp.prepare(economy(), GROWTH), exog=twice)


@pytest.mark.parametrize("step", [False, True])
def test_a_dummy_that_the_training_sample_never_sees_is_learnt_later(step):
    table = economy()
    dummy = pd.Series(1.0 * (table.index <= "2005Q1" if step else table.index == "2005Q1"), table.index, name="dummy")
    table["output"] *= np.exp(0.02 * dummy.cumsum())
    post = tvp.TVPVAR(tvp.prepare(table, GROWTH), 1, "primiceri", exog=dummy).fit(100, 100, 1, 1, 1, False)
    effect = post.at("2005Q1").draws["coef"].sel(equation="output", regressor="dummy")
    assert abs(effect.mean() - 2) < 3 * effect.std() < 1.5


def test_a_multiplier_takes_its_own_share_back():
    data = tvp.prepare(economy(), GROWTH)
    fixed = tvp.BVAR(data, 1)
    for post in (tvp.TVPVAR(data, 2).fit(5, 5, 1, 1, 1, False), fixed.fit(5, 1), tvp.Rolling(fixed, 15, 40).fit(5, 1)):
        irf = post.responses(SHOCK, 2)
        m = irf.multiplier("output")
        assert irf.multiplier("output", share=m.share).draws.equals(m.draws)


@pytest.mark.parametrize(("frequency", "horizon"), [("Y", 1), ("Q", 7), ("M", 23)])
def test_findings_sum_two_years_and_state_the_share(frequency, horizon):
    table = economy(delayed=0.5).set_axis(pd.period_range("1850", periods=160, freq=frequency))
    post = tvp.Rolling(tvp.BVAR(tvp.prepare(table, GROWTH), 1), 40 / ((horizon + 1) / 2), 50).fit(50, 1)
    m = post.responses(SHOCK, 24).multiplier("output")
    m.draws.values.flags.writeable = True
    m.draws.values += m.draws["horizon"].to_numpy()  # so that no two horizons look alike
    said = findings(m)
    stated = re.search(r"and (\S+) \([^)]*\) cumulated after 2 years", said[0])[1]
    assert float(stated) == pytest.approx(m.draws.sel(horizon=horizon).mean("date").median().item(), abs=0.006)
    assert f"{100 * m.share.mean():.1f} % on average" in said[-1]


def test_a_job_keeps_its_doubts_for_the_report(tmp_path):
    (economy() * [3.8, 1]).to_csv(tmp_path / "data.csv")
    job = Job([str(tmp_path / "data.csv")], spending="spending", output="output", transform="log", rate=0.03)
    kept = " ".join(set_up(job).model.data.notes)
    assert "annual rates" in kept and "a fraction" in kept and "no trend" in kept


class Repeated(tvp.FixedVAR):
    def draw(self, y, x, draws, rng, scale=1.0):
        coef = np.linalg.lstsq(x, y)[0].T
        return np.tile(coef, (draws, 1, 1)), np.tile(scale * np.cov((y - x @ coef.T).T), (draws, 1, 1))


def test_a_subclass_with_one_method_is_a_whole_estimator(tmp_path):
    data = tvp.prepare(economy(), GROWTH)
    tvp.Rolling(Repeated(data, 1), 15, 40).fit(3, 1, scale=2.0).save(tmp_path / "own.nc")
    post = tvp.load(tmp_path / "own.nc")
    assert (post.estimator, post.settings["scale"]) == ("Repeated", 2.0)
    last = tvp.OLSVAR(data, 1, start=post.samples[-1][0]).estimate()
    ours, theirs = (each.responses(SHOCK, 4).multiplier("output") for each in (post, last))
    np.testing.assert_allclose(ours.draws[0, 0, -1], theirs.draws[0, 0, 0])
    assert ours.plot().lines
    shares = [each.variance_decomposition(SHOCK, 4).draws[0, 0, -1] for each in (post, last)]
    np.testing.assert_allclose(*shares)
    with pytest.raises(tvp.InputError, match="Repeated.draw must return .* positive definite"):
        Repeated(data, 1).fit(3, scale=-1.0)
