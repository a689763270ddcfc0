"""Changes and determinants from a user's side: any scheme and kind, cut and stored posteriors, panels, bad input."""

import pickle
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import tvp_nb as tvp
from tvp_nb import determinants as det

SHOCK, MONEY, NAME = tvp.Recursive("spending"), {"spending": "change", "output": "change"}, "R&D <b> $5%$"


def economy(seed):
    """Simulated data whose multiplier rises by 0.05 a unit of the first candidate, and by 0.6 in a crisis."""
    rng, dates = np.random.default_rng(seed), pd.period_range("1980Q1", periods=160, freq="Q")
    frame = pd.DataFrame(
        {NAME: 50 + 6 * lfilter([1], [1, -0.8], rng.normal(size=160)), "crisis": rng.random(160) < 0.3}, dates
    )
    known = frame.astype(float).shift(1).bfill()
    table = tvp.simulate_economy(1 + 0.05 * (known[NAME] - 50) + 0.6 * known["crisis"], noise=0.1, seed=seed)
    return tvp.prepare(table, MONEY, output="output"), frame


@pytest.fixture(scope="module")
def post():
    data, frame = economy(0)
    return tvp.HybridVAR(data, 1, determinants=frame).fit(100, 50, 1, 2, 1, False)


@pytest.fixture(scope="module")
def m(post):
    return post.responses(SHOCK, 4).multiplier("output")


def test_the_effect_on_impact_is_the_interaction_coefficient(post, m):
    basis, effect = np.diag(post.draws["basis"]), m.effect_of(NAME).draws
    own = post.draws["effect"].sel(equation="output", term="L0.spending", determinant=NAME)
    assert effect.dims == ("chain", "draw", "horizon")
    np.testing.assert_allclose(effect[..., 0], own * basis[-2] / basis[-1])


def test_a_dummy_is_one_against_zero_after_at_and_load(post, m, tmp_path):
    post.at(["1990Q1", "2000Q1"]).save(tmp_path / "cut.nc")
    cut = tvp.load(tmp_path / "cut.nc").responses(SHOCK, 4).multiplier("output")
    effect = cut.effect_of("crisis", per="unit")
    np.testing.assert_allclose(effect.draws, cut.given({"crisis": [0, 1]}).draws.diff("case")[:, :, 0])
    np.testing.assert_allclose(effect.draws[..., 0], m.effect_of("crisis", per="unit").draws[..., 0])
    assert "one against zero" in repr(effect) and "stays fixed during a response" in repr(effect)
    assert abs(effect.quantiles(0)["median"] - 0.6) < 0.25


@pytest.mark.filterwarnings("ignore::tvp_nb.Note")
def test_any_scheme_and_kind_can_be_asked_again(post):
    shocks = post.shocks(SHOCK).draws.median(["chain", "draw"]).to_numpy().ravel()
    schemes = (
        tvp.Signs("spending", {"output": "+"}, horizons=[0]),
        tvp.Instrument("spending", pd.Series(shocks, post.dates)),
    )
    irf, *others = (post.responses(scheme, 4, dates=["1990Q1", "2000Q1"]) for scheme in (SHOCK, *schemes))
    kinds = [
        irf.long_run("output"),
        irf.sustained(2).multiplier("output", "present_value", rate=3),
        irf.multiplier("output", "maximum"),
    ]
    for each in kinds + [other.multiplier("output") for other in others]:
        assert 0.03 < each.effect_of(NAME, "unit").quantiles()["median"] < 0.07
        assert np.isfinite(each.split().summary()["median"]).all()
        assert each.change().evidence()["prior"].between(0.05, 1).all()


def test_each_country_and_the_typical_one_have_effects():
    data, frames = zip(*map(economy, range(3)))
    panel = tvp.PanelVAR(dict(zip("ABC", data)), 1, determinants=dict(zip("ABC", frames))).fit(100, 100, 1, 1, 1, False)
    for each in (panel["B"], panel.mean):
        m = each.responses(SHOCK, 0).multiplier("output")
        _, low, median, high, _ = m.effects("unit").quantiles().to_numpy().T
        assert (abs(median - [0.05, 0.6]) < 3 * (high - low) / 2).all() and (low > [0.02, 0.2]).all()
        assert m.given({NAME: [45, 55]}).draws.diff("case").median() > 0.3
        np.testing.assert_allclose(m.split().rest.draws + sum(p.draws for p in m.split().parts.values()), m.draws)


def test_tables_keep_names_as_text(m, tmp_path):
    tables = [det.table(each, horizons=[0, 4]) for each in (m.effects(), m.given({NAME: [45, 55]}), m.split())]
    assert list(tables[0].frame) == ["determinant", "horizon", "q05", "q16", "median", "q84", "q95"]
    for table in tables:
        assert "<b>" not in table.to_html() and r"R\&D \textless{}b\textgreater{} \$5\%\$" in table.to_latex()
    if shutil.which("pdflatex"):
        body = "".join(table.to_latex() for table in tables)
        page = (
            f"\\documentclass{{article}}\\usepackage{{booktabs,graphicx}}\\begin{{document}}\n{body}\\end{{document}}"
        )
        (tmp_path / "paper.tex").write_text(page)
        subprocess.run(["pdflatex", "-halt-on-error", "paper.tex"], cwd=tmp_path, capture_output=True, check=True)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: m.effect_of("crises"), "Did you mean 'crisis'"),
        (lambda m: m.effect_of("crisis", "percent"), "Choose from: sd, unit"),
        (lambda m: m.given({"crisis": [0, np.nan]}), "finite numbers"),
        (lambda m: m.given({"crisis": [0, 1], NAME: [45, 50, 55]}), "equally many"),
        (lambda m: m.change(("1980", "1985", "1990")), "first and its last date"),
        (lambda m: m.change(("1950", "1960")), "no result from 1950Q1"),
        (lambda m: m.change(threshold=-1), "threshold must be"),
        (
            lambda m: tvp.BVAR(m.posterior.data, 1).fit(10).responses(SHOCK).multiplier("output").effects(),
            "no determinants",
        ),
    ],
)
def test_mistakes_are_named(m, call, words):
    with pytest.raises(tvp.InputError, match=words):
        call(m)


def test_evidence_is_the_same_after_pickling_and_at_fewer_dates(post, m):
    few = post.responses(SHOCK, 4, dates=["1985Q1", "2000Q1", "2015Q1"]).multiplier("output")
    copied = pickle.loads(pickle.dumps(few.change("1985Q1", "2015Q1")))
    pd.testing.assert_frame_equal(copied.evidence(), m.change("1985Q1", "2015Q1").evidence())


def test_a_span_of_rolling_windows_is_no_surer_than_its_windows(post):
    m = tvp.Rolling(tvp.BVAR(post.data, 1), 10, 4).fit(400, 1).responses(SHOCK, 0).multiplier("output")
    change, windows = m.change((None, "1995"), ("2014", None)), m.draws.sel(date=slice(None, "1995"))
    np.testing.assert_allclose(change.before.std(), windows.std(["chain", "draw"]).mean(), rtol=0.02)
    assert change.evidence()["prior"].isna().all()
