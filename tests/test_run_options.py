"""The options of `tvp-nb run`, through the steps of its notebook and without its start-up."""

import html
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tvp_nb as tvp
from tvp_nb.data.simulated_panel import simulate_panel
from tvp_nb.runs.analysis import set_up
from tvp_nb.runs.answers import _did_it_change
from tvp_nb.runs.runner import RUN_FILES, files_in, staged
from tvp_nb.runs.sections import _SECTIONS
from tvp_nb.studies import Job, Run

QUICK = {"draws": 20, "burn": 15, "thin": 1, "chains": 2, "horizon": 7}
ROLES = {"files": ["in/data.csv"], "spending": "G", "output": "Y"}


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Make a run in a temporary folder, and return the HTML of the sections named, by default of all."""
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda part, **_: shown.append(part.get("text/html", "")))

    def make(*sections, **settings):
        shown.clear()
        run = make.run = Run(Job(**settings))
        run.sample(), run.tabulate(), run.sample_on(), run.check(), run.show(*sections or _SECTIONS)
        assert {name for name in files_in(tmp_path) if not name.startswith("in/")} <= set(RUN_FILES)
        return "".join(shown)

    return make


def economy(periods=90, impact=1.0):
    """Simulated real G and Y, with prices, people, taxes, a noisy measure of the spending shock, and a bystander."""
    rng, table = np.random.default_rng(0), tvp.simulate_economy(impact, periods=periods, noise=0.1)
    table = table[["spending", "output"]].set_axis(["G", "Y"], axis=1)
    walks = np.exp(rng.normal([0.01, 0.002, 0], [0.004, 0.001, 0.01], (periods, 3)).cumsum(axis=0))
    news = 100 * np.log(table["G"]).diff() + 0.3 * rng.normal(size=periods)
    more = {"P": walks[:, 0], "N": 50 * walks[:, 1], "T": 0.25 * table["Y"] * walks[:, 2], "news": news}
    return table.assign(**more, slack=rng.normal(size=periods))


def assert_code_redoes_the_run(page):
    namespace = {"print": lambda _: None}
    exec(html.unescape(re.search("<pre>(.*)</pre>", page, re.DOTALL)[1]), namespace)
    written = pd.read_csv("multipliers.csv").query("kind == 'cumulative'")
    np.testing.assert_allclose(namespace["m"].summary()["median"], written["median"], atol=1e-5)


def test_nominal_totals_give_the_multiplier_of_real_amounts_a_head(report):
    table = economy()
    table[["G", "Y", "T"]] = table[["G", "Y", "T"]].mul(table["P"] * table["N"], axis=0)
    table.to_csv("in/data.csv")
    page = report(**ROLES | QUICK, deflator="P", per_head="N", trend=True, taxes="T", determinants=["slack", "T/Y"])
    post, real = tvp.load("posterior.nc"), economy()
    np.testing.assert_allclose(post.data["G"], (100 * real["G"].diff() / real["Y"].shift())[1:])
    assert list(post.exog) == ["trend"] and "Divided by &#x27;P&#x27;, as amounts: G, Y, T" in page
    effects = pd.read_csv("determinants.csv")
    assert ",".join(effects) == "determinant,horizon,q05,q16,median,q84,q95" and len(effects) == 2 * 8
    assert "Tax multiplier" in page and Path("figures/tax.pdf").read_bytes().startswith(b"%PDF")
    assert_code_redoes_the_run(page)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"instrument": "news"}, "external instrument"),
        ({"elasticities": {"P": 0}, "others": ["P"]}, "elasticity of 0 to P"),
        ({"signs": {"Y": "+"}}, "raises G and raises Y for a year"),
        ({"transform": "log", "trend": True, "share": 0.2}, "in logs"),
    ],
)
def test_each_identification_finds_the_simulated_multiplier(report, settings, words):
    economy(160).to_csv("in/data.csv")
    page = report("answers", "method_and_code", **ROLES | QUICK | {"draws": 100}, model="fixed", **settings)
    impact = pd.read_csv("checks.csv").query("horizon == 0").set_index("check")
    assert words in page and "A fixed VAR assumes" in page and impact["estimate"].notna().all()
    assert impact.loc["this run", "lower"] - 0.05 < 1 < impact.loc["this run", "upper"] + 0.05
    assert_code_redoes_the_run(page)


def test_a_fixed_model_leaves_out_a_giant_shock(report):
    table = economy()
    table.loc["1990Q2":, ["G", "Y"]] *= [1.1, 0.85]
    table.to_csv("in/data.csv")
    page = report(**ROLES | QUICK, model="fixed")
    assert "Dummies leave out 1990Q2, 1990Q3, 1990Q4" in page
    assert pd.read_csv("checks.csv")["estimate"][0] == pytest.approx(1, abs=0.15)
    assert_code_redoes_the_run(page)


def test_chains_are_doubled_until_they_converge_and_no_further_than_the_limit(report):
    economy().to_csv("in/data.csv")
    short = ROLES | {"draws": 150, "burn": 100, "thin": 1, "horizon": 1, "lags": 1}
    assert "draws no conclusions" in report("answers", **short)
    page = report("answers", "decisions", "method_and_code", **short, extend=6)
    times = (tvp.load("posterior.nc").settings["sweeps"] - 100) // 150
    assert 1 < times < 64 and "How large?" in page and f"made {times} times as long" in page
    assert_code_redoes_the_run(page)
    assert "draws no conclusions" in report("answers", **short | {"draws": 20}, extend=1)
    assert tvp.load("posterior.nc").settings["sweeps"] == 100 + 2 * 20


def long_table():
    world = simulate_panel(3, 60, 1)
    tables = {name: data.levels.assign(slack=np.sin(np.arange(len(data.levels)))) for name, data in world.data.items()}
    tables = {name: table.iloc[4 * k :] for k, (name, table) in enumerate(tables.items())}
    return pd.concat(tables, names=["country", "date"]).rename(columns={"spending": "G", "output": "Y"})


def test_a_long_table_runs_the_panel(report):
    (table := long_table()).to_csv("in/data.csv")
    page = report(**ROLES | QUICK, determinants=["slack"])
    panel = tvp.load("posterior.nc")
    assert list(panel) == list(table.index.unique("country")) and "By country" in page
    assert "The slope of the path is no evidence" in _did_it_change(report.run._results)
    assert [len(panel[name].dates) for name in panel] == [len(table.loc[name]) - 3 for name in panel]
    assert pd.read_csv("checks.csv")["estimate"].notna().all()
    assert_code_redoes_the_run(page)


def test_a_panel_is_refused_what_it_cannot_do_and_drops_no_country(report):
    table, job = long_table(), Job(**ROLES)
    table.to_csv("in/data.csv")
    last = table.index[-1][0]
    with pytest.raises(tvp.InputError, match="several countries .* --where country="):
        set_up(replace(job, model="tvp"))
    assert isinstance(set_up(replace(job, reading={"where": {"country": [last]}})).model, tvp.HybridVAR)
    table.assign(G=table["G"].drop(last)).to_csv("in/data.csv")
    with pytest.raises(tvp.InputError, match=f"{last}: 'G' has no values"):
        set_up(job)


@pytest.mark.parametrize(
    ("spoil", "settings", "message"),
    [
        (lambda t: t, {"deflator": "prices"}, "Unknown column 'prices'"),
        (lambda t: t, {"instrument": "shock"}, "Unknown column 'shock'"),
        (lambda t: t.assign(P=t["P"].drop("1990Q1")), {"deflator": "P"}, "'P' has a gap at 1990Q1"),
        (lambda t: t.assign(news=t["news"][:"1981"]), {"instrument": "news"}, "12 are needed"),
        (lambda t: t.assign(slack=1.0), {"determinants": ["slack"]}, "'slack' is constant"),
        (lambda t: t, {"elasticities": {"G": 1}}, "no elasticity to itself"),
        (lambda t: t, {"elasticities": {"Y": "much"}}, "as numbers"),
    ],
)
def test_what_cannot_work_is_refused_before_sampling(report, spoil, settings, message):
    spoil(economy()).to_csv("in/data.csv")
    with pytest.raises(tvp.InputError, match=message):
        set_up(Job(**ROLES, **settings))


def test_the_users_own_figures_are_kept_and_never_replaced(tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures" / "mine.pdf").write_text("mine")
    with staged(tmp_path) as stage:
        (stage / "figures").mkdir()
        (stage / "figures" / "checks.pdf").write_text("with no run.json, this now counts as the user's")
    assert files_in(tmp_path) == ["figures/checks.pdf", "figures/mine.pdf"]
    with pytest.raises(tvp.InputError, match="checks.pdf exists and is not from a run"), staged(tmp_path):
        pass
