"""Effective draws: a second beside bvarsv, and a sweep in the hard case. Needs TVP_NB_REFERENCE and TVP_NB_DATA."""

import io
import os
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import tvp_nb as tvp
from benchmarks import Row
from benchmarks._peers import has_r, run_r
from tvp_nb.convergence.rhat import rhat_and_ess
from tvp_nb.priors.least_squares import triangular

SWEEPS = 10_000
R_CODE = f"""
took <- system.time(capture.output(fit <- bvar.sv.tvp(y, p=2, nrep={SWEEPS}, nburn=1000, thinfac=10)))[[3]]
rows <- rbind(matrix(fit$Beta.draws, ncol={SWEEPS // 10}), matrix(fit$H.draws, ncol={SWEEPS // 10}))
cat(took, "\\n"); write.table(t(signif(rows, 8)), row.names=FALSE, col.names=FALSE)
"""


def smallest_ess(coef: np.ndarray, cov: np.ndarray) -> float:
    """The smallest effective sample size over coefficients, covariances and volatilities."""
    return min(rhat_and_ess(draws)[1].min() for draws in (coef, *triangular(cov)))


def timed(model: tvp.TVPVAR, draws: int, thin: int, chains: int, seed: int = 1) -> tuple[float, float]:
    """The smallest effective sample size of a fit, and its CPU seconds."""
    model.fit(1, 0, 1, progress=False)
    started = time.process_time()
    post = model.fit(draws, 1000, thin, chains, seed, progress=False)
    took = time.process_time() - started
    return smallest_ess(post.draws["coef"].to_numpy(), post.draws["cov"].to_numpy()), took


def beside_bvarsv(reference: Path) -> Row:
    """Both programs make 11,000 sweeps of one chain on bvarsv's data and prior, and keep every tenth of the last 10,000."""
    data = tvp.read_series(reference / "bvarsv" / "usmacro.csv")
    ess, took = timed(tvp.TVPVAR(data, 2, "bvarsv"), SWEEPS // 10, 10, 1)
    their_time, table = run_r(R_CODE.strip().replace("\n", "; "), data).split("\n", 1)
    draws = np.loadtxt(io.StringIO(table))[None]
    theirs = smallest_ess(draws[..., : 21 * 153], draws[..., 21 * 153 :].reshape(1, -1, 153, 3, 3)) / float(their_time)
    result = f"{ess / took / theirs:.0f} times ({ess / took:.0f} and {theirs:.2f} a second)"
    return "smallest effective sample size a second, ours over bvarsv's", result


def hard_case(folder: Path) -> Row:
    """Kirchner's prior on uncentred euro-area log levels: sweeps for one effective draw of the slowest state.

    A rarely visited mode makes this vary from run to run, so there are five seeds.
    """
    awm, fiscal = (tvp.read_series(folder / "euro_area" / name) for name in ("awm19up18.csv", "PPP_seasonal.xls"))
    nominal = {"G": fiscal["GCN"] + fiscal["GIN"], "Y": awm["YER"] * awm["YED"], "C": awm["PCR"] * awm["PCD"]}
    raw = pd.DataFrame(nominal).div(awm["YED"] * awm["LFN"], axis=0).assign(rate=awm["STN"]).loc["1980Q1":"2008Q4"]
    data = tvp.prepare(raw, dict.fromkeys(nominal, "log") | {"rate": "level"})
    ess, took = np.array([timed(tvp.TVPVAR(data, 2, "kirchner"), 1500, 40, 2, seed) for seed in range(1, 6)]).T
    factors = ", ".join(f"{factor:.0f}" for factor in np.sort(120_000 / ess))
    return (
        "worst inefficiency factor, Kirchner's prior on log levels",
        f"median {np.median(120_000 / ess):.0f} of {factors} ({took.mean() / 122:.2f} ms a sweep)",
    )


def rows() -> Iterator[Row]:
    """Each measure runs if its files are there."""
    if os.environ.get("TVP_NB_REFERENCE") and has_r("bvarsv"):
        yield beside_bvarsv(Path(os.environ["TVP_NB_REFERENCE"]))
    if os.environ.get("TVP_NB_DATA"):
        yield hard_case(Path(os.environ["TVP_NB_DATA"]))
