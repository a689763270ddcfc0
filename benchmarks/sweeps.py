"""The time of one Gibbs sweep, beside the peers'."""

from collections.abc import Iterator

import numpy as np

import tvp_nb as tvp
from benchmarks import Row, seconds
from benchmarks._peers import bvarsv_sweep, has_bvarsv, simulated, statsmodels_sweep


def our_sweep(model: tvp.TVPVAR, sweeps: int = 2000) -> float:
    """Seconds for a sweep of one chain, with all of `fit`'s overhead."""
    return seconds(lambda: model.fit(draws=sweeps // 20, burn=0, thin=20, chains=1, seed=1, progress=False)) / sweeps


def rows() -> Iterator[Row]:
    """Ours and the peer take turns five times, since a shared machine's speed varies. The median ratio counts."""
    model = tvp.TVPVAR(simulated(4, 115))
    our_sweep(model, 20)
    peers = [("statsmodels", statsmodels_sweep, 14)] + [("bvarsv", bvarsv_sweep, 20)] * has_bvarsv()
    for name, peer, target in peers:
        ours, theirs = np.array([(our_sweep(model), peer(4, 113)) for _ in range(5)]).T
        times = f"{1e3 * np.median(ours):.2f} ms against {1e3 * np.median(theirs):.1f} ms"
        yield (
            f"default sweep, n=4, T=113, against {name}",
            f"{np.median(theirs / ours):.0f} times ({times})",
            f"{target} times",
        )
