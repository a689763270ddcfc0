"""The hybrid VAR: effective draws a second beside other samplers, and what follows the sampler."""

import tempfile
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import tvp_nb as tvp
from benchmarks import Row
from benchmarks._peers import has_r, shrinktvpvar_draws
from tvp_nb.convergence.rhat import rhat_and_ess
from tvp_nb.identification.responses import propagate
from tvp_nb.multipliers.multiplier import elasticity
from tvp_nb.studies import all_multipliers, write_tables

SHOCK, HORIZON = tvp.Recursive("spending"), 20
AMOUNTS = ("spending", "output", "consumption", "investment")


def us(*names: str) -> tvp.ModelData:
    """The built-in data, with amounts as changes in money."""
    return tvp.prepare(
        tvp.us_data(), {name: "change" if name in AMOUNTS else "level" for name in names}, output="output"
    )


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    """A result, and its processor seconds."""
    started = time.process_time()
    return work(), time.process_time() - started


def worst(multipliers: np.ndarray) -> float:
    """The smallest effective sample size over all dates and horizons, in the bulk or the tails."""
    return float(rhat_and_ess(multipliers)[1:].min())


def rate(model: tvp.HybridVAR | tvp.TVPVAR, seed: int) -> float:
    """Effective draws of the cumulative multiplier for a processor second of a fit with the default schedule."""
    model.fit(1, 0, 1, progress=False)
    post, took = timed(lambda: model.fit(seed=seed, progress=False))
    return worst(post.responses(SHOCK, HORIZON).multiplier("output").draws.data) / took


def settled_rate(model: tvp.HybridVAR | tvp.TVPVAR, seed: int, draws: int) -> float:
    """The same for the sweeps after a burn-in, all of them kept. So no choice of a schedule enters."""
    begun = model.fit(1, 400, 1, seed=seed, progress=False)
    post, took = timed(lambda: tvp.resume(begun, draws - 1, progress=False))
    return worst(post.responses(SHOCK, HORIZON).multiplier("output").draws.data) / took


def peer_rate(data: tvp.ModelData, lags: int, draws: int = 4000) -> float:
    """The same for shrinkTVPVAR."""
    slopes, cov, sweep = shrinktvpvar_draws(data.frame, lags, draws, 1000)
    multipliers = np.empty((1, *cov.shape[:2], HORIZON + 1))
    for date in range(cov.shape[1]):
        coef = np.pad(slopes[:, date], ((0, 0), (0, 0), (1, 0)))  # the constant plays no part
        levels = propagate(coef, cov[:, date, 0], lags, HORIZON).cumsum(axis=1)
        multipliers[0, :, date] = elasticity(levels[..., 1], levels[..., 0], "cumulative")
    return worst(multipliers) / (draws * sweep)


def compared(measure: str, ours: float, theirs: float) -> Row:
    """Two rates and their ratio."""
    return measure, f"{ours / theirs:,.1f} times ({ours:,.0f} and {theirs:,.4g} a second)"


def effective_draws() -> Iterator[Row]:
    """Medians over seeds."""
    small, large = us("spending", "output", "rate"), us(*tvp.us_data())
    for data, lags, draws, seeds in [(small, 2, 1500, range(1, 6)), (large, 4, 500, range(1, 4))]:
        models, size = (tvp.HybridVAR(data, lags), tvp.TVPVAR(data, lags)), f"n={len(data.columns)}, p={lags}"
        rates = np.median([[settled_rate(model, seed, draws) for model in models] for seed in seeds], axis=0)
        yield compared(f"effective draws a second, `HybridVAR` over `TVPVAR`, {size}", *rates)
        if data is small:
            usual = np.median([[rate(model, seed) for model in models] for seed in seeds[:3]], axis=0)
            yield compared("the same for whole fits with their default schedules", *usual)
        if data is small and has_r("shrinkTVPVAR"):
            yield compared(f"`HybridVAR` over shrinkTVPVAR, {size}", rates[0], peer_rate(data, lags))


def after_sampling() -> Iterator[Row]:
    """The model of the default run. Each time is the median of three, after a round that compiles."""
    model, times = tvp.HybridVAR(us("spending", "output", "consumption", "rate"), 2), []

    def one_multiplier() -> None:
        m = post.responses(SHOCK, HORIZON).multiplier("output")
        m.summary(), post.diagnostics(m)

    def tables() -> None:
        write_tables(post, all_multipliers(post, SHOCK, HORIZON, {"output": None, "consumption": None}, "rate"), folder)

    with tempfile.TemporaryDirectory() as folder:
        for seed in range(4):
            post, took = timed(lambda: model.fit(seed=seed, progress=False))  # noqa: B023
            times.append([took, timed(one_multiplier)[1], timed(tables)[1]])
    sampling, *rest = np.median(times[1:], axis=0)
    for what, took in zip(["one multiplier's responses, bands and diagnostics", "those of eight, as tables"], rest):
        yield f"{what}, over sampling", f"{took / sampling:.2f} times ({took:.2f} s and {sampling:.2f} s)"


def rows() -> Iterator[Row]:
    """All times here are the processor's, summed over threads."""
    yield from effective_draws()
    yield from after_sampling()
