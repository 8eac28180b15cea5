"""Drawing the edges of simple graphs: independently of each other, or to match given degrees."""

import math
from concurrent.futures import CancelledError

import igraph as ig
import numpy as np
from numpy.typing import NDArray
from scipy import special

from netcascade._kernels import sampling
from netcascade.graph.adjacency import Adjacency
from netcascade.networks.ensembles.base import DegreeDistribution
from netcascade.networks.ensembles.switching import Switcher
from netcascade.runner.pools import current_flag

_NEGLIGIBLE = 1e-20

_FEW_SWITCHES = 0.01  # for each edge, up to which the switches of repeats leave no bias to speak of
_DEGREE_DRAWS = 100


def poisson_degrees(mean: float) -> DegreeDistribution:
    """Return the degrees of graphs with independent edges, in the limit of many nodes."""
    degrees = np.arange(math.ceil(mean + 10 * math.sqrt(mean) + 30))
    chances = np.exp(special.xlogy(degrees, mean) - mean - special.gammaln(degrees + 1))
    kept = chances > _NEGLIGIBLE
    return degrees[kept], chances[kept] / chances[kept].sum()


def pair_counts(starts: NDArray[np.int64]) -> tuple[int, int]:
    """Count the pairs inside and between the communities that start at these vertices."""
    n, sizes = int(starts[-1]), np.diff(starts)
    inside = int(sizes @ (sizes - 1)) // 2
    return inside, n * (n - 1) // 2 - inside


def join_pairs(
    starts: NDArray[np.int64],
    chances: tuple[float, float],
    rng: np.random.Generator,
    *,
    directed: bool = False,
) -> Adjacency:
    """Join each pair with one chance inside a community, and with another between two."""
    n, expected = int(starts[-1]), (1 + directed) * np.dot(pair_counts(starts), chances)
    waits = rng.standard_exponential(int(expected + 3 * math.sqrt(expected)) + 3)
    while (edges := sampling.independent_edges(starts, *chances, directed, waits)) is None:
        # To draw them all anew would favour graphs with few edges.
        waits = np.r_[waits, rng.standard_exponential(len(waits) // 8 + 1)]
    if not directed:
        return Adjacency(*sampling.to_csr(n, edges, True), False)
    offsets = np.zeros(n + 1, np.int64)
    np.cumsum(np.bincount(edges[:, 0], minlength=n), out=offsets[1:])
    return Adjacency(offsets, edges[:, 1].copy(), True)


def with_random_degrees(
    n: int, distribution: DegreeDistribution, rng: np.random.Generator
) -> Adjacency:
    """Draw a degree for each node, again if no simple graph has them, and then a graph."""
    values, chances = distribution
    for _ in range(_DEGREE_DRAWS):
        degrees = np.repeat(values, rng.multinomial(n, chances))
        rng.shuffle(degrees)
        make_sum_even(degrees, distribution, rng)
        if adjacency := _with_degrees(degrees, rng):
            return adjacency
    raise ValueError(
        f"No simple graph of {n:,} nodes has such degrees, in {_DEGREE_DRAWS} draws of them: "
        "the hubs need more neighbours than the others can give. Lower the largest degree."
    )


def make_sum_even(
    degrees: NDArray[np.int64], distribution: DegreeDistribution, rng: np.random.Generator
) -> None:
    """Give one node a degree of the other parity if need be, since every edge has two ends."""
    if degrees.sum() % 2:
        (values, chances), node = distribution, rng.integers(len(degrees))
        other = values % 2 != degrees[node] % 2
        degrees[node] = rng.choice(values[other], p=chances[other] / chances[other].sum())


def _with_degrees(degrees: NDArray[np.int64], rng: np.random.Generator) -> Adjacency | None:
    """Draw one of the simple graphs with these degrees, if there is any."""
    n = len(degrees)
    if degrees.sum() > n * (n - 1) // 2:  # few switches succeed in a dense graph
        missing = _with_degrees(n - 1 - degrees, rng)
        return missing and _complement(missing)
    pairing, switching = rng.integers(2**63, size=2).tolist()
    stubs = np.repeat(np.arange(n, dtype=np.int32), degrees)
    sampling.pair(stubs, pairing)
    offsets, targets = sampling.to_csr(n, stubs.reshape(-1, 2), False)
    switches = sampling.switch_repeats(offsets, targets, switching, current_flag())
    if current_flag()[0]:
        raise CancelledError
    if switches >= 0:
        adjacency = Adjacency(offsets, targets, False)
    elif ig.is_graphical(degrees.tolist()):
        adjacency = Adjacency.from_igraph(ig.Graph.Realize_Degree_Sequence(degrees.tolist()))
    else:
        return None
    if 0 <= switches <= _FEW_SWITCHES * adjacency.edge_count:
        return adjacency
    switcher = Switcher(adjacency)
    return switcher.adjacency(switcher.shuffled(rng))


def _complement(adjacency: Adjacency) -> Adjacency:
    absent = np.tri(adjacency.n, k=-1, dtype=bool)
    lower, higher = adjacency.edges()
    absent[higher, lower] = False
    edges = np.ascontiguousarray(np.argwhere(absent), np.int32)
    return Adjacency(*sampling.to_csr(adjacency.n, edges, True), False)
