"""`tvp-nb batch` and the executors, on local cores and on a real Dask scheduler on this machine."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

import tvp_nb as tvp
from tvp_nb.batches.batch import run_batch
from tvp_nb.batches.plan import read_plan
from tvp_nb.core.executors import Failure, run_each
from tvp_nb.runs.runner import files_in

BATCH = [sys.executable, "-c", "from tvp_nb.commands.cli import main; main()", "batch", "plan.toml"]
PLAN = """
format_version = 1
countries = ["Low", "Short", "Absent", "High"]

[settings]
files = ["data/{country}.csv"]
spending = "spending"
output = "output"
horizon = 1
draws = 40
burn = 60
thin = 1
chains = 2

[grid]
lags = [1]
"""


def batch(folder, *args):
    return subprocess.run([*BATCH, *map(str, args)], cwd=folder, capture_output=True, encoding="utf-8")


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise TimeoutError


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    return True


def record(out, run):
    return json.loads((out / "runs" / run / "run.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Simulated countries and their batch, which was killed after its first run and started again."""
    folder = tmp_path_factory.mktemp("projet é")
    (folder / "data").mkdir()
    (folder / "plan.toml").write_text(PLAN)
    for name, (multiplier, periods) in {"Low": (0.5, 60), "High": (1.5, 60), "Short": (1, 5)}.items():
        tvp.simulate_economy(multiplier, periods=periods, noise=0.05).to_csv(folder / "data" / f"{name}.csv")
    with subprocess.Popen([*BATCH, "--workers", "1"], cwd=folder, stderr=subprocess.PIPE, encoding="utf-8") as killed:
        assert any("Low_lags-1: done" in line for line in killed.stderr)
        family = psutil.Process(killed.pid).children(recursive=True)
        killed.kill()
    wait_for(lambda: all(map(is_gone, family)))
    first = record(folder / "results-plan", "Low_lags-1")
    return folder, first, batch(folder)


def test_a_killed_batch_resumes_and_bad_countries_stop_nothing(project):
    folder, first, done = project
    out = folder / "results-plan"
    assert done.returncode == 2 and "Traceback" not in done.stderr and "Sampling" not in done.stderr
    assert "1 made, 1 finished earlier, 2 failed" in done.stdout and done.stdout.startswith("Not converged")
    assert record(out, "Low_lags-1") == first and Path(first["inputs"][0]["path"]).samefile(folder / "data" / "Low.csv")
    assert files_in(out / "runs" / "High_lags-1") == first["files"] and first["parameters"]["model"] == "tvp"
    assert {*first["checksums"], "run.json"} == set(first["files"])

    table = pd.read_csv(out / "summary.csv")
    assert table.groupby("country")["median"].mean().dropna().to_dict() == pytest.approx(
        {"Low": 0.5, "High": 1.5}, abs=0.1
    )
    reasons = table.query("status == 'failed'").set_index("country")["note"]
    assert "Cannot read" in reasons["Absent"] and "needed" in reasons["Short"]
    html = (out / "index.html").read_text(encoding="utf-8")
    assert 'href="runs/High_lags-1/report.html"' in html and "Absent_lags-1 failed" in html and "<img" in html


def test_changed_data_are_run_again_and_never_shown_stale(project, tmp_path):
    folder = shutil.copytree(project[0], tmp_path / "moved")
    (folder / "plan.toml").write_text(PLAN.replace('"Short", "Absent", ', ""))
    done = batch(folder)
    assert done.returncode == 0 and "0 made, 2 finished earlier" in done.stdout

    shutil.copy(folder / "data" / "Short.csv", folder / "data" / "High.csv")
    assert "0 made, 1 finished earlier, 1 failed" in batch(folder).stdout
    assert pd.read_csv(folder / "results-plan" / "summary.csv").query("country == 'High'")["status"].tolist() == [
        "failed"
    ]


@pytest.mark.parametrize("has_checksums", [True, False])
def test_a_cut_or_saved_again_table_is_not_taken_as_finished(tmp_path, monkeypatch, capsys, has_checksums):
    def no_worker(_, parcels, **options):
        yield from ((position, Failure("asked for again")) for position in range(len(parcels)))

    monkeypatch.setattr("tvp_nb.batches.batch.run_each", no_worker)
    monkeypatch.setattr("tvp_nb.batches.batch.version", lambda _: "0.1.0")
    shutil.unpack_archive(Path(__file__).parent / "files" / "folders_0.1.0.zip", tmp_path)
    plan, out = read_plan(tmp_path / "plan.toml"), tmp_path / "batch"
    table, litter = (out / "runs" / "Low" / name for name in ("multipliers.csv", ".0a1b.partial"))
    whole = table.read_bytes()
    if has_checksums:
        newer = record(out, "Low") | {"checksums": {table.name: hashlib.sha256(whole).hexdigest()}}
        table.with_name("run.json").write_text(json.dumps(newer))
    litter.touch()
    assert run_batch(plan, out).skipped == ["Low"] and not litter.exists()
    changes = [b"", whole[:-3], b"".join(whole.splitlines(True)[:-10]), whole.replace(b",", b";")]
    for changed in changes + [whole.replace(b"0.5", b"0.6")] * has_checksums:
        table.write_bytes(changed)
        assert run_batch(plan, out).failed["Low"].message == "asked for again"
        assert "multipliers.csv is not as its run wrote it" in capsys.readouterr().err


def test_a_plan_of_format_2_takes_the_new_settings(project, tmp_path):
    shutil.copytree(project[0] / "data", tmp_path / "data")
    plan = PLAN.replace("format_version = 1", "format_version = 2").replace('"Low", "Short", "Absent", ', "")
    (tmp_path / "plan.toml").write_text(
        plan.replace("[grid]\nlags = [1]", 'trend = true\n[grid]\nmodel = ["hybrid", "fixed"]')
    )
    assert (done := batch(tmp_path)).returncode == 0, done.stderr
    for model in ("hybrid", "fixed"):
        made = record(tmp_path / "results-plan", f"High_model-{model}")
        assert [made["parameters"][name] for name in ("model", "transform", "trend")] == [model, "change", True]
        assert {"checks.csv", "figures/checks.pdf"} < set(made["files"])
    medians = pd.read_csv(tmp_path / "results-plan" / "summary.csv").groupby("variant")["median"].mean()
    assert list(medians) == pytest.approx([1.5, 1.5], abs=0.1)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers as separate programs. The workers have their own folders."""
    distributed = pytest.importorskip("distributed")
    started, contact = [], tmp_path / "scheduler.json"

    def start(role, *args):
        (home := tmp_path / f"{role}{len(started)}").mkdir()
        program = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--host", "127.0.0.1", "--no-dashboard"]
        program += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(contact), *args]
        env = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(home))
        started.append(subprocess.Popen(program, cwd=home, env=env, stderr=subprocess.DEVNULL))
        return started[-1], home

    try:
        start("scheduler", "--port", "0")
        workers = [start("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(scheduler_file=str(contact), set_as_default=False, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, workers
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_results_without_the_files_and_with_a_killed_worker(project, cluster, tmp_path):
    (address, workers), folder = cluster, tmp_path / "client"
    shutil.copytree(project[0] / "data", folder / "data")
    (folder / "plan.toml").write_text(
        "keep_draws = true\n" + PLAN.replace('"Low", "Short", "Absent", "High"', '"High", "Low"')
    )
    with subprocess.Popen(
        [*BATCH, "--scheduler", address], cwd=folder, stderr=subprocess.PIPE, encoding="utf-8"
    ) as run:
        assert "Runs to make: 2" in run.stderr.readline()
        shutil.rmtree(folder / "data")
        wait_for(lambda: [worker for worker, home in workers if list(home.glob("tvp-nb-*"))])[0].kill()
        errors = run.stderr.read()
    assert run.returncode == 0, errors
    for name in ("Low_lags-1", "High_lags-1"):
        there, here = (place / "results-plan" / "runs" / name for place in (folder, project[0]))
        assert (there / "multipliers.csv").read_bytes() == (here / "multipliers.csv").read_bytes()
        assert (
            tvp.load(there / "posterior.nc").settings["seed"]
            == record(project[0] / "results-plan", name)["parameters"]["seed"]
        )

    outcomes = dict(run_each(float, ["1.5", "x", "1.5"], scheduler=address))
    assert outcomes[0] == outcomes[2] == 1.5 and isinstance(outcomes[1], Failure)


def test_a_scheduler_without_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(tvp.InputError, match=r"tvp_nb\[cluster\]"):
        list(run_each(float, ["1"], scheduler="tcp://127.0.0.1:8786"))


def test_the_commands_load_no_heavy_library():
    probe = "import sys, tvp_nb.commands.cli; print(*{'numba', 'pandas', 'matplotlib', 'pooch'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == ""
