"""The time of one Gibbs sweep beside the peers', and how it scales."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import tvp_nb as tvp
from benchmarks import Row, seconds
from benchmarks._peers import bvarsv_sweep, has_r, simulated, statsmodels_sweep

Timer = Callable[[], float]


def ours(n: int, dates: int, prior: tvp.priors.Prior, sweeps: int = 2000, chains: int = 1, thin: int = 20) -> Timer:
    """A timer of seconds a sweep with two lags, with all of `fit`'s overhead."""
    model = tvp.TVPVAR(simulated(n, dates + 2 + prior.training), 2, prior)
    fit = partial(model.fit, burn=0, thin=thin, chains=chains, seed=1, progress=False)
    fit(draws=1)
    return lambda: seconds(partial(fit, draws=sweeps // thin)) / sweeps / chains


def ratio(measure: str, slow: Timer, fast: Timer, digits: int = 0) -> Row:
    """The two take turns eleven times, since a shared machine's speed varies. The median ratio counts."""
    one, other = np.array([(slow(), fast()) for _ in range(11)]).T
    times = f"{1e3 * np.median(one):.2f} ms and {1e3 * np.median(other):.2f} ms"
    low, middle, high = (f"{value:.{digits}f}" for value in np.quantile(one / other, [0.25, 0.5, 0.75]))
    return measure, f"{middle} times, quartiles {low} and {high} ({times})"


def against_peers() -> Iterator[Row]:
    """How many times as long a peer's sweep takes."""
    default = ours(4, 113, tvp.priors.default())
    yield ratio("statsmodels over our default, n=4, T=113", partial(statsmodels_sweep, 4, 113), default)
    if has_r("bvarsv"):
        yield ratio("bvarsv over our default, n=4, T=113", partial(bvarsv_sweep, 4, 113), default)
        for n, dates in [(3, 153), (4, 113), (5, 122)]:
            theirs = partial(bvarsv_sweep, n, dates, 100 if n < 5 else 40)
            yield ratio(
                f"bvarsv over ours, its own model, n={n}, T={dates}",
                theirs,
                ours(n, dates, tvp.priors.bvarsv()),
            )
        breaks = ours(5, 122, tvp.priors.cleaud(), 300)
        yield ratio("bvarsv over ours with breaks, n=5, T=122", partial(bvarsv_sweep, 5, 122, 40), breaks, 1)


def peak_memory(draws: int) -> int:
    """The most bytes in use during a fit."""
    model = tvp.TVPVAR(simulated(4, 115))
    tracemalloc.start()
    model.fit(draws=draws, burn=0, thin=1, chains=1, seed=1, progress=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def rows() -> Iterator[Row]:
    """The peers first, then our sampler against itself, at n=4."""
    yield from against_peers()
    prior = tvp.priors.default()
    plain, logs = ours(4, 113, prior), dict.fromkeys(["spending", "output", "consumption"], "log")
    yield ratio("with the stability restriction over without", ours(4, 113, prior.replace(stable=True)), plain, 2)
    data = tvp.prepare(tvp.us_data(), logs | {"rate": "level"}, start="1981Q1")
    fits = (partial(tvp.TVPVAR(data, 2, p).fit, 100, 0, 20, 1, 1, False) for p in (prior.replace(stable=True), prior))
    timers = [partial(lambda fit: seconds(fit) / 2000, fit) for fit in fits]
    yield ratio("the same on US log levels, where most fresh paths fail", timers[0], timers[1], 2)
    yield ratio("throughput of two chains over one", ours(4, 113, prior, 6000), ours(4, 113, prior, 6000, 2), 2)
    yield ratio("ten times the dates", ours(4, 1130, prior, 400), plain, 1)
    many, few = ours(4, 113, prior, 5000, thin=1), ours(4, 113, prior, 500, thin=1)
    yield ratio("ten times the draws", lambda: 10 * many(), few, 1)
    yield "memory for ten times the draws", f"{peak_memory(5000) / peak_memory(500):.1f} times"
