"""What a user waits for: starting, compiling, and the default run beside that of the first release."""

import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks import Row

ROOT, RELEASE = Path(__file__).parents[1], "421a842"
RELEASED_COMMAND = [sys.executable, "-c", "from tvp_nb.reporting.cli import main; main()"]
COMMAND = [sys.executable, "-c", "from tvp_nb.commands.cli import main; main()"]
LARGE = ["--with", "consumption,investment,inflation,unemployment,rate", "--lags", "4"]


def watched(arguments: list[str], folder: str, root: Path = ROOT) -> tuple[float, float]:
    """The seconds that a command takes, and the peak memory in GB of all its processes together. It imports from `root`."""
    started, peak = time.perf_counter(), 0
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"NUMBA_CACHE_DIR": folder, "PYTHONPATH": str(root)}
    process = psutil.Popen(arguments, cwd=folder, env=environment, **quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)]))
        time.sleep(0.01 if time.perf_counter() - started < 1.5 else 0.1)  # looking takes time from the run
    if process.returncode:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - started, peak / 1e9


def first_release(folder: Path) -> Path | None:
    """Its source: the checkout that TVP_NB_RELEASE names, or a copy in `folder` from this repository's history."""
    if named := os.environ.get("TVP_NB_RELEASE"):
        return Path(named).resolve()
    with suppress(OSError, subprocess.CalledProcessError):
        archive = subprocess.run(["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True, check=True)
        zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)
        return folder
    return None


def in_turns(versions: list[tuple[list[str], str, Path]], arguments: list[str], turns: int) -> np.ndarray:
    """Median seconds and memory of each version. `arguments` follow its command, or replace it if they are Python's."""
    calls = [
        ((command[:1] if arguments[0] == "-c" else command) + arguments, place, root)
        for command, place, root in versions
    ]
    return np.median([[watched(*call) for call in calls] for _ in range(turns)], axis=0)


def beside(values: np.ndarray, form: str) -> str:
    """Our figure, and the release's if there is one."""
    return "; first release ".join(form.format(*np.atleast_1d(each)) for each in values)


def rows() -> Iterator[Row]:
    """The first run of each version starts from an empty cache."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as other:
        release = first_release(Path(other, "source"))
        versions = [(COMMAND, folder, ROOT), *([(RELEASED_COMMAND, other, release)] if release else [])]
        first, later = in_turns(versions, ["run"], 1), in_turns(versions, ["run"], 3)
        yield "`tvp-nb run`, once compiled", beside(later, "{:.1f} s and {:.2f} GB")
        if release:
            yield "the first release's time over ours", f"{later[1, 0] / later[0, 0]:.1f} times"
        yield "compiling for it, once", beside(np.c_[(first - later)[:, 0], first[:, 1]], "{:.0f} s, in {:.2f} GB")
        files = [Path(place, "results-2", "posterior.nc").stat().st_size / 1e6 for _, place, _ in versions]
        yield "its `posterior.nc`", beside(np.array(files), "{:.0f} MB")
        timings = json.loads(Path(folder, "results-2", "run.json").read_text(encoding="utf-8"))["timings"]
        yield "its stages", ", ".join(f"{name.removesuffix('_seconds')} {took:.1f} s" for name, took in timings.items())
        starts = {"`tvp-nb --help`": ["--help"], "`import tvp_nb`": ["-c", "import tvp_nb"]}
        starts["the same, up to a usable `TVPVAR`"] = ["-c", "import tvp_nb; tvp_nb.TVPVAR"]
        for measure, arguments in starts.items():
            yield measure, beside(in_turns(versions, arguments, 7), "{:.2f} s")
        took, memory = watched([*COMMAND, "run", *LARGE, "--out", "large"], folder)
        rhat, ess = (
            Path(folder, "large", "diagnostics.csv").read_text(encoding="utf-8").splitlines()[-1].split(",")[1:3]
        )
        result = f"{took:.0f} s and {memory:.1f} GB; multipliers' R-hat {float(rhat):.3f}, effective size {ess}"
        yield "`tvp-nb run` with n=7, p=4, T=198", result
