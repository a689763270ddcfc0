"""`tvp-nb run` and `tvp-nb read`, as a user calls them."""

import hashlib
import io
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import chdir

import nbformat
import numpy as np
import openpyxl
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import tvp_nb as tvp
from tvp_nb.runs.runner import RUN_FILES, files_in

QUICK = ["--draws", 30, "--burn", 30, "--thin", 1, "--chains", 2]
ROLES = ["--spending", "G", "--output", "Y"]
FILES = {"report.html", "report.ipynb", "multipliers.csv", "diagnostics.csv", "posterior.nc", "run.json", "checks.csv"}


@pytest.fixture
def economy():
    table = tvp.simulate_economy([1.8, 0.2], periods=60)[["spending", "output"]]
    return table.set_axis(["G", "Y"], axis=1)


def assert_converged(folder):
    row = pd.read_csv(folder / "diagnostics.csv", index_col="block").loc["multipliers"]
    assert row["rhat_max"] < 1.01 and row["ess_min"] > 400


def test_default_run_on_us_data(tvp_nb, tmp_path):
    done, out = tvp_nb("run"), tmp_path / "results"
    assert done.returncode == 0, done.stderr
    assert {path.name for path in out.iterdir()} == FILES | {"figures", "tables"}
    assert_converged(out)
    assert "Sampling" in done.stderr and "Warning" not in done.stderr

    table = pd.read_csv(out / "multipliers.csv")
    assert ",".join(table) == "date,horizon,response,kind,q05,q16,median,q84,q95"
    assert len(table) == 200 * 21 * 2 * 4 and (np.diff(table.iloc[:, 4:]) > 0).all()

    # The table and the opening sentence follow from the saved draws, computed here by hand.
    cov = tvp.load(out / "posterior.nc").draws["cov"].sel(date="2009-07-01", col="spending")
    impact = float((cov.sel(row="output") / cov.sel(row="spending")).median())
    rows = table.query("date == '2009Q3' and horizon == 0 and response == 'output'")
    np.testing.assert_allclose(rows["median"], [impact] * 4, atol=1e-6)
    html = (out / "report.html").read_text(encoding="utf-8")
    assert done.stdout.startswith("On average") and f"In 2009Q3 the multiplier was {impact:.2f} (90 % band" in html
    assert not re.search(r"<script|<link|https?://|Sampling", html)
    assert html.index("How large?") < html.index("Did it change?") < html.index("Why?") < html.index("<table")

    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert record["files"] == files_in(out) and set(record["files"]) <= set(RUN_FILES)
    assert (record["parameters"]["model"], record["parameters"]["transform"]) == ("hybrid", "change")
    assert html.count("<img") == len(list(out.glob("figures/*.pdf"))) == len(list(out.glob("figures/*.png")))
    assert html.count("<table") == len(list(out.glob("tables/*.tex"))) == len(list(out.glob("tables/*.csv")))

    checks = pd.read_csv(out / "checks.csv")
    assert ",".join(checks) == "check,horizon,estimate,lower,upper,note" and checks["check"].nunique() == 10
    assert (checks["lower"] < checks["estimate"]).all() and (checks["estimate"] < checks["upper"]).all()
    assert "All 9 cross-checks agree" in done.stdout
    assert f"by {checks['estimate'][0]:.2f} (90 % band {checks['lower'][0]:.2f} to" in done.stdout


@pytest.mark.parametrize("transform", ["growth", "log"])
def test_the_papers_model_converges_on_the_euro_area(tmp_path, euro_area, transform):
    euro_area.to_csv(tmp_path / "ea.csv")
    roles = {"spending": "spending", "output": "output", "others": ["consumption"], "level": ["rate"]}
    run = tvp.studies.Run(tvp.studies.Job([str(tmp_path / "ea.csv")], transform=transform, **roles))
    with chdir(tmp_path):
        run.sample(), run.tabulate()
    assert_converged(tmp_path)


def test_two_files_odd_names_and_a_short_run(tvp_nb, tmp_path, economy):
    spending, output = '<b>R&D $\\bad$ "x"', "=1+1"
    economy[["G"]].set_axis([spending], axis=1).to_csv(tmp_path / "g {x}.csv")
    economy[["Y"]].set_axis([output], axis=1).iloc[4:].to_timestamp().to_excel(tmp_path / "é.xlsx")
    book = openpyxl.load_workbook(tmp_path / "é.xlsx")
    book.active["B1"].data_type = "s"  # text, where openpyxl assumed a formula
    book.save(tmp_path / "é.xlsx")
    out = tmp_path / "my {results}"
    done = tvp_nb(
        "run", "g {x}.csv", "é.xlsx", "--spending", spending, "--output", output, "--lags", 1, *QUICK, "--out", out
    )
    assert done.returncode == 0, done.stderr

    html = (out / "report.html").read_text(encoding="utf-8")
    assert done.stdout.startswith("Not converged") and "draws no conclusions" in html
    assert not re.search("one more unit|checks agree|disagrees? with|very likely|cannot say", html + done.stdout)
    assert "The sample starts in 1981Q1" in html and "Note: The sample starts" in done.stderr
    assert "<b>" not in html and "&lt;b&gt;R&amp;D" in html
    assert set(pd.read_csv(out / "multipliers.csv")["response"]) == {"'=1+1"}
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert record["inputs"][1]["sha256"] == hashlib.sha256((tmp_path / "é.xlsx").read_bytes()).hexdigest()
    assert record["parameters"]["spending"] == spending and set(record["files"]) > FILES
    assert "=1+1" in (out / "tables" / "kinds.tex").read_text("utf-8")


def at(table, date, **values):
    return table.assign(**{name: table[name].mask(table.index == date, value) for name, value in values.items()})


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (lambda t: at(t, "1990Q2", Y=np.nan), [], "'Y' has a gap at 1990Q2"),
        (lambda t: at(t, "1990Q2", G=0), ["--model", "tvp"], "'G' is 0.0 at 1990Q2"),
        (lambda t: t.assign(G=5.0), [], "'G' is constant"),
        (lambda t: t.assign(C=t["Y"]), ["--with", "C"], "'C' duplicates 'Y'"),
        (lambda t: t.iloc[:12], [], "17 needed, 11 given"),
        (lambda t: t, ["--with", "tax"], "Unknown column 'tax'. Choose from: G, Y"),
        (lambda t: t.assign(G=t["G"] * 1000), [], "'G' is up to .* times 'Y'. Wrong units"),
        (lambda t: t, ["--draws", 10**9], "GB of memory"),
        (lambda t: t, ["--prior", "flat"], "Unknown prior 'flat'"),
        (lambda t: t, ["--model", "fixed", "--determinants", "G/Y"], "need the hybrid model"),
        (lambda t: t, ["--start", "yesterday"], "'yesterday' is not a date"),
        (lambda t: t, ["--out", "data.csv"], "Cannot write to data.csv"),
    ],
)
def test_bad_input_is_refused_before_sampling(tvp_nb, tmp_path, economy, spoil, options, message):
    spoil(economy).to_csv(tmp_path / "data.csv")
    done = tvp_nb("run", "data.csv", *ROLES, *options)
    assert done.returncode == 2 and re.search(message, done.stderr), done.stderr
    assert len(done.stderr.splitlines()) == 1 and [path.name for path in tmp_path.iterdir()] == ["data.csv"]


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_earlier_results(tvp_nb, command, tmp_path, economy):
    economy.to_csv(tmp_path / "data.csv")
    args = ["run", "data.csv", *ROLES, "--out", "out"]
    assert tvp_nb(*args, *QUICK).returncode == 0
    before = {name: (tmp_path / "out" / name).read_bytes() for name in files_in(tmp_path / "out")}

    def hear_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    endless = [*command, *args, "--burn", "1000000000"]
    with subprocess.Popen(endless, cwd=tmp_path, stderr=subprocess.PIPE, preexec_fn=hear_ctrl_c) as running:
        seen = b""
        while b"Sampling" not in seen and running.poll() is None:
            seen += running.stderr.read1()
        running.send_signal(signal.SIGINT)
        _, errors = running.communicate(timeout=60)
    assert running.returncode == 130 and b"Traceback" not in errors
    assert {name: (tmp_path / "out" / name).read_bytes() for name in files_in(tmp_path / "out")} == before


def test_read_prints_clean_csv(tvp_nb, tmp_path, economy):
    economy.to_timestamp(how="end").iloc[::-1].to_excel(tmp_path / "data.xlsx")
    table = pd.read_csv(io.StringIO(tvp_nb("read", "data.xlsx").stdout), index_col="date")
    assert table.index[0] == "1980Q1"
    np.testing.assert_allclose(table, economy, rtol=1e-14)
    assert tvp_nb("read", "missing.csv").returncode == 2


def test_read_takes_options_and_joins_files(tvp_nb, tmp_path):
    (tmp_path / "a.csv").write_text("geo;time;G\nDE;2008Q1;1.234\nFR;2008Q1;1.000\nDE;2008Q2;-999\nFR;2008Q2;1.100\n")
    (tmp_path / "b.csv").write_text("date,x\n2008-01,1\n2008-02,2\n2008-03,3\n2008-04,4\n2008-05,5\n")
    done = tvp_nb("read", "a.csv")
    assert done.returncode == 2 and "--decimal" in done.stderr
    done = tvp_nb(
        "read",
        "a.csv",
        "b.csv",
        *["--decimal", "comma", "--where", "geo=DE", "--missing", "-999", "--aggregate", "sum"],
    )
    assert (done.stdout, done.stderr) == ("date,G,x\n2008Q1,1234.0,6.0\n2008Q2,,\n", "")


def test_run_asks_how_to_aggregate_a_flow_but_not_a_rate(tvp_nb, tmp_path, economy):
    months = pd.period_range("1980-01", periods=3 * len(economy), freq="M")
    rate = np.random.default_rng(0).normal(3, 1, len(months))
    pd.DataFrame({"G": np.repeat(economy["G"].to_numpy() / 3, 3), "r": rate}, months).to_csv(
        tmp_path / "m.csv", sep=";"
    )
    economy[["Y"]].to_csv(tmp_path / "q.csv")
    (tmp_path / "unused.csv").write_text("year,people\n1980,5\n1981,6\n")
    args = ["run", "m.csv", "q.csv", "unused.csv", *ROLES, "--level", "r", "--decimal", "point", *QUICK]
    done = tvp_nb(*args)
    assert (
        done.returncode == 2 and "'G' must go from months to quarters" in done.stderr and "--aggregate" in done.stderr
    )

    done = tvp_nb(*args, "--aggregate", "sum")
    assert done.returncode == 0, done.stderr
    levels = tvp.load(tmp_path / "results" / "posterior.nc").data.levels
    np.testing.assert_allclose(levels, economy.assign(r=rate.reshape(-1, 3).mean(axis=1)))
    assert "went from months to quarters by the mean" in (tmp_path / "results" / "report.html").read_text(
        encoding="utf-8"
    )


def test_declared_logs_give_the_multipliers_of_the_amounts(tvp_nb, tmp_path, economy):
    np.log(economy).to_csv(tmp_path / "logs.csv")
    done = tvp_nb("run", "logs.csv", *ROLES, "--given", "log")
    assert done.returncode == 2 and "--share" in done.stderr
    done = tvp_nb("run", "logs.csv", *ROLES, "--given", "log", "--share", 0.2, *QUICK)
    assert done.returncode == 0, done.stderr

    post = tvp.TVPVAR(tvp.prepare(economy, {"G": "growth", "Y": "growth"})).fit(30, 30, 1, 2, seed=1, progress=False)
    expected = post.responses(tvp.Recursive("G"), 20).multiplier("Y", "cumulative", share=0.2).summary()
    table = pd.read_csv(tmp_path / "results" / "multipliers.csv").query("kind == 'cumulative'")
    np.testing.assert_allclose(table["median"], expected["median"], atol=1e-4)


@pytest.fixture
def notebook(tmp_path):
    """Make a notebook of one cell, and the start of a command that runs it as `tvp-nb` would."""

    def make(code, setup=""):
        cells = [new_code_cell("", metadata={"tags": ["parameters"]}), new_code_cell(code)]
        kernel = {"name": "python3", "display_name": "", "language": "python"}
        (tmp_path / "replications").mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), tmp_path / "replications/run.ipynb")
        program = f"""
import pathlib, signal, tvp_nb.runs.runner, tvp_nb.commands.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
tvp_nb.runs.runner.book = pathlib.Path
{setup}
tvp_nb.commands.cli.main()"""
        return [sys.executable, "-c", program, "run"]

    return make


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_runs_started_together_stopped_and_killed_all_keep_their_draws(notebook, tmp_path):
    command = notebook("import pathlib, time; pathlib.Path('posterior.nc').write_text('draws'); time.sleep(600)")
    stopped, killed = (subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) for _ in range(2))
    try:
        while len(list(tmp_path.glob("results*/.unfinished-*/posterior.nc"))) < 2:
            assert stopped.poll() is None and killed.poll() is None
            time.sleep(0.1)
        assert {path.name for path in tmp_path.glob("results*")} == {"results", "results-2"}
        stopped.send_signal(signal.SIGINT)
        said = stopped.communicate(timeout=60)[1]
    finally:
        for process in (stopped, killed):
            process.kill()
            process.communicate()
    assert stopped.returncode == 130 and "Traceback" not in said
    assert (tmp_path / re.search(r"draws were kept in (\S+)\. ", said)[1]).read_text() == "draws"

    (tmp_path / "results-3" / ".unfinished-0a1b2c3d").mkdir(parents=True)  # killed before it had any draws
    done = subprocess.run(notebook("raise MemoryError('40 GiB')"), cwd=tmp_path, capture_output=True, text=True)
    assert (tmp_path / re.search(r"killed left its draws in (\S+)\.\n", done.stderr)[1]).read_text() == "draws"
    assert "Cleared what a killed run left in results-3" in done.stderr and not (tmp_path / "results-3").exists()
    assert (
        done.returncode == 2 and "Memory ran out (40 GiB). Use fewer" in done.stderr and "Traceback" not in done.stderr
    )


def test_the_record_has_what_was_used_and_windows_gets_its_event_loop(notebook, tmp_path):
    (tmp_path / "reply.2020-01-02.json").write_text("{}")
    code = f"""
import tvp_nb as tvp
from tvp_nb.data.web import fetch
for _ in range(2):
    fetch("http://127.0.0.1/saved", "reply", "An office", dict, {str(tmp_path)!r}, refresh=False)
tvp.data.seasonally_adjust(tvp.us_data()["output"], "stl");"""
    as_on_windows = """
import asyncio
class Usual(asyncio.DefaultEventLoopPolicy):
    def new_event_loop(self):
        raise AssertionError("a loop was made before the policy was set")
asyncio.WindowsSelectorEventLoopPolicy = getattr(asyncio, "WindowsSelectorEventLoopPolicy", asyncio.DefaultEventLoopPolicy)
asyncio.set_event_loop_policy(Usual())"""
    done = subprocess.run(notebook(code, as_on_windows), cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    out = tmp_path / "results"
    record = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert record["seasonal_adjustment"] == [{"series": "output", "method": "stl"}]
    assert [(each["url"], each["downloaded"], each["sha256"]) for each in record["inputs"]] == [
        ("http://127.0.0.1/saved", "2020-01-02", hashlib.sha256(b"{}").hexdigest())
    ]
    assert record["checksums"] == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in out.iterdir() if path.name != "run.json"
    }
