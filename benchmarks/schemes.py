"""Every identification scheme on 2,000 draws at 200 dates. Times are CPU time, summed over threads, so other load counts little."""

import time
import tracemalloc
import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import norm

import tvp_nb as tvp
from benchmarks import Row
from tvp_nb.draws.recursive import stored, with_reduced_form

NAMES = ["G", "T", "Y", "rate"]


def economy() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Simulated series with 200 residuals at two lags, and their shocks."""
    dates, shocks = pd.period_range("1970Q1", periods=202, freq="Q"), np.random.default_rng(0).normal(size=(202, 4))
    rules = np.array([[1, 0, 0, 0], [0, 1, -2, 0], [-0.2, 0.2, 1, 0.1], [0, 0, -0.3, 1]])
    values = np.linalg.solve(rules, shocks.T).T
    for t in range(1, len(values)):
        values[t] += 0.5 * values[t - 1]
    return pd.DataFrame(values, dates, NAMES), pd.DataFrame(shocks, dates, NAMES)


def schemes(shocks: pd.DataFrame) -> dict[str, tvp.Scheme]:
    """One of each kind. The instruments are the shocks with noise."""
    z, cycle = shocks + np.random.default_rng(1).normal(size=shocks.shape), {"cycle": {"Y": "+", "T": "+"}}
    event = tvp.Event(shocks["G"][2:].idxmax(), "+", "largest")
    return {
        "recursive": tvp.Recursive("G"),
        "known elasticities": tvp.Elasticities("G", {"Y": -0.2}),
        "signs for two shocks": tvp.Signs("G", others=cycle),
        "a long-run zero with signs": tvp.Restrictions("G", {"Y": "+"}, zeros={"rate": "long run"}),
        "a zero on impact with signs for two shocks": tvp.Restrictions("G", zeros={"rate": "impact"}, others=cycle),
        "a narrative restriction": tvp.Restrictions("G", narrative=[event]),
        "an instrument": tvp.Instrument("G", z["G"]),
        "an instrument with a changing rule": tvp.Instrument("G", z["G"], years=20),
        "two instruments": tvp.Instrument("G", z["G"], others={"T": z["T"]}),
        "taxes with a given elasticity": tvp.Taxes("T", "Y", 2, purchases="G"),
        "taxes with a prior": tvp.Taxes("T", "Y", norm(2, 0.3), purchases="G"),
        "taxes with an instrument": tvp.Taxes("T", "Y", tvp.Instrument("T", z["T"]), purchases="G"),
    }


def rows() -> Iterator[Row]:
    """The responses of all four variables over 20 quarters. The limits are 20 s and 1 GB."""
    table, shocks = economy()
    fitted = tvp.HybridVAR(table, lags=2).fit(draws=500, burn=100, thin=1, seed=1, progress=False)
    with warnings.catch_warnings(action="ignore", category=tvp.Note):
        fitted.responses(tvp.Recursive("G"), 1, dates=fitted.dates[:1])  # loads the compiled code
        for name, scheme in schemes(shocks).items():
            post = replace(fitted, draws=with_reduced_form(stored(fitted.draws)))  # nothing is cached yet
            tracemalloc.start()
            started = time.process_time()
            post.responses(scheme, 20).draws.load()
            taken, peak = time.process_time() - started, tracemalloc.get_traced_memory()[1] + stored(post.draws).nbytes
            tracemalloc.stop()
            result = f"{taken:.1f} s of CPU, {peak / 1e9:.2f} GB of arrays with the posterior"
            yield f"responses under {name}, 2,000 draws at {len(post.dates)} dates", result
