"""Many variables: how a sweep of the hybrid VAR grows, and twenty variables from data to converged multipliers."""

import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import tvp_nb as tvp
from benchmarks import Row, seconds
from benchmarks.commands import watched

LAGS, DATES = 4, 200


def economy(n: int) -> tvp.ModelData:
    """A simulated economy whose multiplier falls, and persistent series that follow its output and a common shock."""
    raw, rng = tvp.simulate_economy([2.0, 0.4], periods=DATES + LAGS + 1, seed=1), np.random.default_rng(1)
    growth, calming = 100 * raw["output"].pct_change().fillna(0).to_numpy(), np.linspace(1.4, 0.7, len(raw))[:, None]
    shocks = rng.normal(size=(len(raw), 18)) + rng.normal(size=(len(raw), 1)) * rng.normal(size=18)
    others = pd.DataFrame(np.outer(growth, rng.normal(size=18)) + calming * shocks, raw.index).ewm(alpha=0.3).mean()
    others = others.iloc[:, : n - 2].add_prefix("x")
    kinds = {"spending": "change", "output": "change"} | dict.fromkeys(others, "level")
    return tvp.prepare(raw.join(others), kinds, output="output")


def sweep(n: int) -> float:
    """Seconds for a sweep: the median of three runs."""
    fit = partial(tvp.HybridVAR(economy(n), LAGS).fit, burn=0, thin=20, chains=1, seed=1, progress=False)
    fit(draws=1)
    return float(np.median([seconds(partial(fit, draws=15)) for _ in range(3)])) / 300


def twenty(file: str) -> None:
    """Fit with the defaults, save, and write the diagnostics of the parameters and the multiplier to `file`."""
    post = tvp.HybridVAR(economy(20), LAGS).fit(seed=1, progress=False)
    post.save(Path(file).with_name("posterior.nc"))
    m = post.responses(tvp.Recursive("spending"), 20).multiplier("output")
    m.summary(), m.counts()
    post.diagnostics(m).to_csv(file)


def rows() -> Iterator[Row]:
    """The large model runs in a process of its own, which also has to compile."""
    times = {n: sweep(n) for n in (5, 10, 20)}
    powers = " and ".join(f"{np.log2(times[2 * n] / times[n]):.1f}" for n in (5, 10))
    each = ", ".join(f"{1e3 * took:.2f}" for took in times.values())
    yield "growth of a hybrid sweep from n=5 to 10 and to 20, p=4", f"powers {powers} ({each} ms)"
    with tempfile.TemporaryDirectory() as folder:
        code = "from benchmarks.large import twenty; twenty('diagnostics.csv')"
        took, memory = watched([sys.executable, "-c", code], folder)
        table, size = (
            pd.read_csv(Path(folder, "diagnostics.csv"), index_col=0),
            Path(folder, "posterior.nc").stat().st_size,
        )
    yield (
        "n=20, p=4, T=200, from data to multipliers",
        f"{took:.0f} s and {memory:.1f} GB; a file of {size / 1e6:.0f} MB",
    )
    for name, block in {
        "its multipliers": table.loc[["multipliers"]],
        "its parameters": table.drop("multipliers"),
    }.items():
        ess = block[["ess_min", "ess_tail_min"]].min(axis=None)
        yield name, f"R-hat {block['rhat_max'].max():.3f}, effective size {ess:,.0f}"
