"""Switching edges until the degrees of neighbours have a given correlation."""

import numpy as np

from netcascade._kernels import switching
from netcascade.graph.adjacency import Adjacency
from netcascade.networks.ensembles.switching import ATTEMPTS, Switcher

_AIM = 1e-4  # switching stops this near the target, or when a round comes no nearer by as much
_NEAR = 0.005  # a sample is never further from it
_ROUND = 10_000  # switches to try in a round, at least


def require_reachable(switcher: Switcher, target: float) -> None:
    """Refuse a correlation that the degrees do not allow."""
    if not (len(switcher.edges) and _moments(switcher)[1] > 0):
        raise ValueError(
            "assortativity= needs degrees that vary: where all edges have the same degree at one "
            "end, there is no correlation."
        )
    with_assortativity(switcher, target, np.random.default_rng(0), _NEAR / 2, switcher.trials)


def with_assortativity(
    switcher: Switcher,
    target: float,
    rng: np.random.Generator,
    tolerance: float = _NEAR,
    attempts: int = ATTEMPTS,
) -> Adjacency:
    """Draw a graph whose assortativity is within a `tolerance` of the `target`."""
    for _ in range(attempts):
        state, reached = _approach(switcher, target, rng)
        if abs(reached - target) <= tolerance:
            return switcher.adjacency(state)
    low, high = (_approach(switcher, extreme, rng)[1] for extreme in (-1, 1))
    raise ValueError(
        f"assortativity={target:g} is out of reach with these degrees: switches reached values "
        f"from {min(low, reached):.3f} to {max(high, reached):.3f}, and the nearest was "
        f"{reached:.3f}."
    )


def _moments(switcher: Switcher) -> tuple[float, float]:
    """Return the products of the means, and of the sds, of the degrees at an edge's two ends."""
    degrees = switcher.degree[switcher.edges]
    if switcher.original.directed:
        return degrees.mean(axis=0).prod(), degrees.std(axis=0).prod()
    return degrees.mean() ** 2, degrees.var()


def _approach(
    switcher: Switcher, target: float, rng: np.random.Generator
) -> tuple[switching.Switching, float]:
    """Shuffle, and switch towards the target. Return the graph and its assortativity."""
    state, count, (means, sds) = switcher.shuffled(rng), len(switcher.edges), _moments(switcher)
    degree = switcher.degree.astype(float)
    products = float(degree[np.array([state.holder, state.neighbor])].prod(axis=0).sum()) / 2
    gap, unit = (target * sds + means) * count - products, sds * count
    before = np.inf
    while _AIM * unit < abs(gap) < before - _AIM * unit:
        before = abs(gap)
        for key in rng.integers(2**63, size=-(-_ROUND // (2 * count))).tolist():
            gap = state.approach(gap, _AIM * unit, key)
    return state, target - gap / unit
