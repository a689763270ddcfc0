"""Other programs' sweeps: R's bvarsv and shrinkTVPVAR where they are installed, and a Gibbs loop on statsmodels."""

import functools
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.tsa.statespace.mlemodel import MLEModel

from benchmarks import seconds
from tvp_nb.priors.least_squares import lagged


def simulated(n: int, periods: int) -> pd.DataFrame:
    """Simulated series with some persistence."""
    noise = np.random.default_rng(0).normal(size=(periods, n))
    return (
        pd.DataFrame(noise, pd.period_range("1700Q1", periods=periods, freq="Q")).ewm(alpha=0.5).mean().add_prefix("y")
    )


def run_r(code: str, data: pd.DataFrame, package: str = "bvarsv") -> str:
    """Run R `code` with `package` loaded and `data` as the matrix `y`, and return what it printed."""
    script = f'suppressMessages(library({package})); y <- as.matrix(read.csv(file("stdin"))); set.seed(1); {code}'
    return subprocess.run(
        ["Rscript", "-e", script], input=data.to_csv(index=False), capture_output=True, text=True, check=True
    ).stdout


@functools.cache
def has_r(package: str) -> bool:
    """Whether R and its `package` are installed."""
    probe = ["Rscript", "-e", f"library({package})"]
    return bool(shutil.which("Rscript")) and subprocess.run(probe, capture_output=True).returncode == 0


def bvarsv_sweep(n: int, dates: int, sweeps: int = 100) -> float:
    """Seconds for a sweep with two lags. Timing a short and a long run cancels the cost of setting up."""
    code = (
        "time <- function(burn) system.time(capture.output(bvar.sv.tvp(y, p=2, nrep=10, nburn=burn)))[[3]];"
        f"invisible(time(1)); cat((time(1 + {sweeps}) - time(1)) / {sweeps})"
    )
    return float(run_r(code, simulated(n, dates + 42)))


def shrinktvpvar_draws(data: pd.DataFrame, lags: int, draws: int, burn: int) -> tuple[np.ndarray, np.ndarray, float]:
    """One chain under its default prior: slopes (draws, dates, n, n lags), covariances, and processor seconds a sweep."""
    with tempfile.TemporaryDirectory() as folder:
        file, n = Path(folder, "draws"), data.shape[1]
        code = (
            f"took <- system.time(fit <- shrinkTVPVAR(y, p={lags}, niter={burn + draws}, nburn={burn}, display_progress=FALSE));"
            f'writeBin(c(as.vector(fit$beta), as.vector(fit$Sigma)), "{file.as_posix()}"); cat(took[[1]] + took[[2]])'
        )
        took = float(run_r(code, data, "shrinkTVPVAR"))
        slopes, cov = np.split(np.fromfile(file), [draws * (len(data) - lags) * n * n * lags])
    return slopes.reshape(draws, -1, n * lags, n).mT, cov.reshape(draws, -1, n, n), took / (burn + draws)


def statsmodels_sweep(n: int, dates: int, sweeps: int = 60) -> float:
    """Seconds for a sweep of a TVP-VAR without stochastic volatility, with the faster of statsmodels' two smoothers."""
    y, x = (table.to_numpy() for table in lagged(simulated(n, dates + 2), 2))
    k, rng = n * x.shape[1], np.random.default_rng(0)
    design = np.stack([np.kron(np.eye(n), row) for row in x], axis=-1)
    model = MLEModel(y, k_states=k, initialization="known", initial_state=np.zeros(k), initial_state_cov=np.eye(k))
    model["design"], model["transition"], model["selection"] = design, np.eye(k), np.eye(k)
    model["obs_cov"], model["state_cov"] = np.eye(n), 0.01 * np.eye(k)

    def loop(method: str) -> None:
        smoother = model.simulation_smoother(method=method)
        for _ in range(sweeps):
            smoother.simulate()
            residuals = y - np.einsum("ikt,kt->ti", design, smoother.simulated_state)
            model["obs_cov"] = stats.invwishart.rvs(
                dates + n + 3, np.eye(n) + residuals.T @ residuals, random_state=rng
            )
            squares = (np.diff(smoother.simulated_state) ** 2).sum(axis=1)
            model["state_cov"] = np.diag((0.01 + squares) / rng.chisquare(dates + 5, k))

    return min(seconds(functools.partial(loop, method)) for method in ("kfs", "cfa")) / sweeps
