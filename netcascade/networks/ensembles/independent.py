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
