"""Graphs whose edges are independent of one another."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from netcascade._kernels import sampling
from netcascade.graph.adjacency import Adjacency
from netcascade.networks.ensembles.base import DegreeDistribution

_NEGLIGIBLE = 1e-20


def poisson_degrees(mean: float) -> DegreeDistribution:
    """Return the degrees of such graphs, in the limit of many nodes."""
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
    n, key = int(starts[-1]), int(rng.integers(2**63))
    expected = (1 + directed) * np.dot(pair_counts(starts), chances)
    count, edges = int(expected + 3 * math.sqrt(expected)) + 1, np.empty((0, 2), np.int32)
    while count > len(edges):  # where they did not fit, the same key gives the same edges again
        edges = np.empty((count, 2), np.int32)
        count = sampling.independent_edges(starts, *chances, directed, key, edges)
    if not directed:
        return Adjacency(*sampling.to_csr(n, edges[:count], True), False)
    sources, targets = edges[:count].T
    offsets = np.cumsum(np.bincount(sources + 1, minlength=n + 1), dtype=np.int64)
    return Adjacency(offsets, targets.copy(), True)
