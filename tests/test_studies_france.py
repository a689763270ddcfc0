"""The French, EU and US studies from the command line, against separate calculations on the raw files."""

import io
import json
import re
import threading
from base64 import b64decode, b64encode
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import nbformat
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from statsmodels.tsa.api import VAR

import tvp_nb as tvp
from tvp_nb.studies.replicate import declared, parameters_cell, study_notebook
from website.refresh import shrink

pytestmark = pytest.mark.filterwarnings("ignore::tvp_nb.Note")
TABLES = {f"{name}.csv" for name in ("multipliers", "diagnostics", "comparison", "verdicts")}
FILES = {"report.html", "report.ipynb", "posterior.nc", "run.json", *TABLES}


@pytest.fixture
def replicate(tvp_nb, tmp_path):
    """Run a study quickly. Returns its comparison, its report and its posterior."""

    def run(study, folder, **parameters):
        flags = [word for pair in parameters.items() for word in ("-p", *pair)]
        done, out = tvp_nb("replicate", study, "--quick", "--data", folder, "--out", "out", *flags), tmp_path / "out"
        assert done.returncode == 0, done.stderr
        assert "Warning" not in done.stderr and "unknown parameter" not in done.stderr
        assert {path.name for path in out.iterdir()} | {"verdicts.csv"} == FILES
        assert "multipliers" in pd.read_csv(out / "diagnostics.csv")["block"].tolist()
        table = pd.read_csv(out / "comparison.csv", index_col="quantity")
        assert table["note"].notna().all() and not (table["lower"] > table["upper"]).any()
        return table, (out / "report.html").read_text(encoding="utf-8"), tvp.load(out / "posterior.nc")

    return run


def test_france(replicate, data_dir, tmp_path):
    table, report, post = replicate("france", data_dir)
    # Least squares on the same files, from a separate program. A median of 300 replications has an error near 0.02 of the
    # band's width, and the bootstrap's correction for bias adds to the gap.
    separate = {"fixed_impact": 1.04, "fixed_5y": 0.24, "usual_impact": 1.16, "investment_impact": 2.19}
    separate |= {"investment_5y": 2.07, "other_impact": 0.45, "other_5y": -1.14}
    for quantity, expected in separate.items():
        row = table.loc[quantity]
        assert abs(row["estimate"] - expected) < 0.1 * (row["upper"] - row["lower"]), quantity
    assert table.loc["purchases_percent_of_gdp", "estimate"] == pytest.approx(13.7, abs=0.05)
    assert table.loc[["break_prob_coef", "break_prob_cov", "break_prob_vol"], "estimate"].between(0, 1).all()
    assert table["estimate"].isna().tolist() == (table.index == "investment_with_forecasts").tolist()

    assert len(post.dates) == 122 and post.prior.sample[1] == "2007Q2"
    cov, levels = post.draws["cov"].sel(col=["purchases", "prices"]).sum("col"), post.data.levels.loc[post.dates]
    impact = cov.sel(row="GDP") / cov.sel(row="purchases") / (levels["purchases"] / levels["GDP"]).mean()
    written = pd.read_csv(tmp_path / "out" / "multipliers.csv").query("kind == 'impact' and horizon == 0")
    np.testing.assert_allclose(written["median"], impact.median(["chain", "draw"]), atol=1e-5)
    assert "Not converged" in report and report.count("<img") >= 12
    verdicts = pd.read_csv(tmp_path / "out" / "verdicts.csv", index_col="claim")["verdict"]
    assert verdicts["The multiplier on impact"] == "replicates"
    assert verdicts["Without prices and the rate, over five years"] != "replicates"


def test_european_investment(replicate, data_dir):
    table, report, post = replicate("eu-investment", data_dir)
    expected = {"multiplier_10y": 6.4, "multiplier_10y_1_lag": 5.8, "multiplier_10y_no_steps": 2.0}
    np.testing.assert_allclose(table.loc[list(expected), "estimate"], list(expected.values()), atol=0.1)
    assert "Erratic" in table.loc["multiplier_10y_4_lags", "note"] and "6 of 27" in table["note"].sum()
    assert table.loc["average_summed_10y", "note"].startswith("Without ES")
    separate = {"multiplier_10y_one_step": 6.14, "multiplier_10y_with_debt_shared_steps": 6.28}
    np.testing.assert_allclose(table.loc[list(separate), "estimate"], list(separate.values()), atol=0.2)
    assert "Proxy for the EU27" in report and len(post.data.index) == 72

    levels = post.data.levels
    fit = VAR(
        np.log(levels.to_numpy()), exog=post.exog.filter(like="until").reindex(levels.index, fill_value=1).to_numpy()
    )
    spent, gained = fit.fit(2, trend="ct").orth_ma_rep(40)[:, :, 0].sum(axis=0)
    share = (levels["investment"] / levels["GDP"]).iloc[2:].mean()
    assert table.loc["multiplier_10y", "estimate"] == pytest.approx(gained / spent / share, rel=1e-4)


def simulated_accounts(geo):
    """Made-up accounts. Investment is 4 % of GDP. Its multiplier is 3 in the aggregate and in Sweden, and 1 elsewhere.

    All countries have the same size in euros, and Sweden counts in a currency that is worth a tenth.
    """
    rng, trend = np.random.default_rng(list(geo.encode())), 0.004 * np.arange(72)
    g, other, b = 0.0005 * rng.normal(size=(3, 72)) * [[60], [0.1], [10]]
    for t in range(1, 72):
        g[t] += 0.7 * g[t - 1]
    y = 0.04 * (3 if geo in ("EU27_2020", "SE") else 1) * g + other
    size, prices = 1e5 * (10 if geo == "SE" else 1) * np.exp(trend), np.exp(0.005 * (np.arange(72) - 54))
    return {
        ("namq_10_gdp", "B1GQ", "CLV15_MNAC"): size * np.exp(y),
        ("namq_10_gdp", "B1GQ", "CP_MNAC"): size * np.exp(y) * prices,
        ("gov_10q_ggnfa", "P51G", "MIO_NAC"): 0.04 * size * np.exp(g) * prices * (np.nan if geo == "MT" else 1),
        ("gov_10q_ggdebt", "GD", "MIO_NAC"): 3 * size * np.exp(b) * prices,
        ("nama_10_gdp", "B1GQ", "CP_MNAC"): 4 * size[::4],
        ("nama_10_gdp", "B1GQ", "CP_MEUR"): 4 * size[::4] / (10 if geo == "SE" else 1),
    }


class Eurostat(BaseHTTPRequestHandler):
    def do_GET(self):
        dataset, query = urlsplit(self.path).path.strip("/"), parse_qs(urlsplit(self.path).query)
        self.server.asked.add(query["geo"][0])
        known, years = simulated_accounts(query["geo"][0]), [str(year) for year in range(2002, 2020)]
        time = years if dataset == "nama_10_gdp" else [f"{year}-Q{q}" for year in years for q in (1, 2, 3, 4)]
        flows = {"s_adj": ["SCA"]} if dataset in ("namq_10_gdp", "gov_10q_ggnfa") else {}
        codes = {"geo": query["geo"], **flows, "na_item": query["na_item"], "unit": query["unit"], "time": time}
        values = np.ravel(
            [
                known.get((dataset, item, unit), np.ones(len(time)))
                for item in query["na_item"]
                for unit in query["unit"]
            ]
        )
        reply = {
            "id": list(codes),
            "size": [len(each) for each in codes.values()],
            "dimension": {
                name: {"category": {"index": {c: i for i, c in enumerate(each)}}} for name, each in codes.items()
            },
            "value": {str(i): x for i, x in enumerate(values.tolist()) if x == x},
        }
        self.send_response(200)
        self.end_headers()
        self.wfile.write(json.dumps(reply).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def eurostat(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Eurostat) as server:
        server.asked = set()
        monkeypatch.setenv("TVP_NB_EUROSTAT", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("TVP_NB_CACHE", str(tmp_path / "cache"))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.mark.parametrize(
    ("countries", "asked", "average"), [("DE,SE,MT", 4, 2.0), pytest.param("[]", 28, 28 / 26, marks=pytest.mark.slow)]
)
def test_eurostat_path_recovers_simulated_multipliers(replicate, data_dir, eurostat, countries, asked, average):
    table, report, _ = replicate("eu-investment", data_dir, source="eurostat", countries=countries, steps=0, lags=1)
    assert len(eurostat.asked) == asked and "MT is left out" in report and "Proxy" not in report
    found = table.loc[["multiplier_10y", "average_weighted_10y", "average_summed_10y"], "estimate"]
    np.testing.assert_allclose(found, [3, average, average], atol=0.15)  # Sweden in its own currency would give 2.8


def test_us_offline(replicate, tmp_path):
    table, report, post = replicate("us", tmp_path / "no data")
    assert report.count("Not run") == 2 and table.loc[["news_2y", "bp_4y", "anticipation_p"], "estimate"].isna().all()
    assert not post.prior.outliers and not (tmp_path / "no data").exists()

    raw = tvp.us_data()
    series = (100 * np.log(raw[["spending", "output", "consumption"]]).diff()).join(raw["rate"]).dropna()
    spent, gained = VAR(series.to_numpy()).fit(2).orth_ma_rep(7)[:, :2, 0].cumsum(axis=0).cumsum(axis=0).T
    expected = (gained / spent)[[0, 7]] / (raw["spending"] / raw["output"]).iloc[3:].mean()
    np.testing.assert_allclose(table.loc[["fixed_impact", "fixed_2y"], "estimate"], expected, atol=0.05)


def test_us_with_all_purchases(replicate, data_dir):
    from statsmodels.api import OLS

    table, report, post = replicate("us", data_dir, source="fred-qd", start="1975")
    expected = {"news_2y": 0.664, "news_4y": 0.713, "bp_2y": 0.384, "bp_4y": 0.474}
    np.testing.assert_allclose(table.loc[list(expected), "estimate"], list(expected.values()), atol=0.005)
    assert post.probabilities("outliers").loc["2020Q2", "output"] > 0.9 and "Not run" not in report

    sheets = pd.read_excel(data_dir / "us" / "SPF_meanLevel.xlsx", ["RFEDGOV", "RSLGOV"], engine="calamine")
    total = sum(sheet.iloc[:, 2:8].apply(pd.to_numeric, errors="coerce").to_numpy() for sheet in sheets.values())
    surveys, growth = pd.period_range("1968Q4", periods=len(total), freq="Q"), np.diff(np.log(total))
    shocks = post.shocks(tvp.Recursive("spending")).median()
    columns = [shocks, shocks.shift(), pd.Series(growth[:, 1], surveys + 1), pd.Series(growth[:, 4], surveys + 4)]
    rows = pd.concat(columns, axis=1).sort_index().loc[:"2019Q4"].dropna().assign(constant=1).to_numpy()
    p = OLS(rows[:, 0], rows[:, 1:]).fit().f_test(np.eye(4)[1:3]).pvalue
    assert table.loc["anticipation_p", "estimate"] == pytest.approx(p, abs=1e-5)


def test_a_country_without_data_is_refused_with_the_remedy(tvp_nb, data_dir):
    done = tvp_nb("replicate", "eu-investment", "--data", data_dir, "-p", "countries", "DE,PL")
    assert done.returncode == 2 and "for PL. Add -p source eurostat" in done.stderr


@pytest.mark.parametrize("study", ["euro-area", "germany", "france", "eu-investment", "us"])
def test_saved_outputs_are_those_of_a_full_run_that_converged(study):
    path = study_notebook(study)
    defaults = {name: each.default for name, each in declared(parameters_cell(path)).items()}
    assert {"lags", "prior", "draws", "seed", "start", "end"} < set(defaults) and defaults["quick"] is False
    outputs = [output for cell in nbformat.read(path, as_version=4).cells for output in cell.get("outputs", [])]
    text = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    assert "Published results beside" in text and path.stat().st_size < 1e6
    if study == "euro-area":  # it also shows the paper's sampler, whose parameters do not converge
        text = "".join(outputs[0]["data"]["text/plain"])
    assert "Not converged" not in text


def test_the_page_of_answers_shows_what_the_studies_saved():
    cells = [
        c for c in nbformat.read(study_notebook("france").with_stem("answers"), as_version=4).cells if "outputs" in c
    ]
    shown = "\n".join(output.data["text/plain"] for cell in cells for output in cell.outputs)
    for study in ("euro-area", "germany", "france", "eu-investment"):
        first, again = tvp.studies.saved_verdicts(study)
        assert len(shared := first.index.intersection(again.index)) >= 3
        for table in (first.loc[shared], again):
            assert all(f"{row.verdict}: {row.ours}" in shown for row in table.itertuples())


def test_the_saved_euro_area_converged_in_all_but_two_variants():
    findings = next(c for c in nbformat.read(study_notebook("euro-area"), as_version=4).cells if c.get("outputs"))
    converged, variants = re.search(r"converged in (\d+) of (\d+)", findings.outputs[0].data["text/plain"]).groups()
    assert int(variants) >= 14 and int(variants) - int(converged) <= 2


def test_saving_a_study_costs_colours_only_over_the_limit():
    pixels, file = np.random.default_rng(0).integers(0, 64, (80, 80), dtype=np.uint8) * 4, io.BytesIO()
    Image.fromarray(pixels).save(file, "png")
    table = pd.DataFrame({"ours": ["1.0", "a b"]}).to_html()
    output = nbformat.v4.new_output(
        "display_data", {"image/png": b64encode(file.getvalue()).decode(), "text/html": table}
    )
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=[output])])
    data = notebook.cells[0].outputs[0].data

    def saved():
        return np.asarray(Image.open(io.BytesIO(b64decode(data["image/png"]))).convert("L"), dtype=int)

    shrink(notebook)
    assert (saved() == pixels).all() and "<tr><th>1</th><td>a b</td></tr>" in data["text/html"]
    shrink(notebook, limit=1000)
    assert len(np.unique(saved())) <= 32 and abs(saved() - pixels).max() <= 8
