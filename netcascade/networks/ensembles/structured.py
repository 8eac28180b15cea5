"""Random graphs with a structure that one number dials: a lattice, communities or triangles."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import check_float, check_int, checks_keywords
from netcascade._kernels import sampling
from netcascade.graph.adjacency import MAX_NODES, Adjacency
from netcascade.graph.arrays import GraphArrays
from netcascade.graph.nodes import NOBODY
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.ensembles.base import DegreeDistribution, Parametric
from netcascade.networks.ensembles.sampling import join_pairs, pair_counts, poisson_degrees
from netcascade.networks.ensembles.switching import Switcher

_TORUS_REACH = {4: 1, 8: 1, 24: 2}  # by degree, along each axis
_ROOMY = 4  # times the degree; with so many nodes, every edge of a lattice can be moved


@dataclass(frozen=True)
class _Structured(Parametric):
    n: int

    def __getstate__(self) -> dict[str, Any]:
        """Return the parameters, without the arrays that are kept between draws."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


@checks_keywords
@dataclass(frozen=True)
class SmallWorld(_Structured):
    """A lattice with some edges moved by switches, so that every node keeps its degree.

    This is the network of Centola and Macy (2007).

    Parameters
    ----------
    n
        The number of nodes, which are numbered along the ring or row by row.
    degree
        On a ring, any even number. On a torus, 4, 8 or 24: the nearest four, or a square of side
        3 or 5.
    rewiring
        The share of edges that are replaced, as by `fraction` in `Rewired`.
    dimensions
        1 for a ring, or 2 for a square torus.

    Examples
    --------
    >>> nc.SmallWorld(100, 4, rewiring=0).sample().neighbors(0)
    [1, 2, 98, 99]
    >>> set(nc.SmallWorld(100, 8, rewiring=0.1, dimensions=2).sample(rng=1).degree())
    {8}
    """

    degree: int
    rewiring: float
    dimensions: int = 1

    def __post_init__(self) -> None:
        n = check_int("n", self.n, 3, MAX_NODES)
        degree = check_int("degree", self.degree, 2, n - 1)
        rewiring = check_float("rewiring", self.rewiring, 0, 1)
        dimensions = check_int("dimensions", self.dimensions, 1, 2)
        vars(self).update(n=n, degree=degree, rewiring=rewiring, dimensions=dimensions)
        if dimensions == 1 and degree % 2:
            raise ValueError(f"degree={degree} must be even: a ring has half of it on each side.")
        if dimensions == 2 and degree not in _TORUS_REACH:
            raise ValueError(f"degree={degree} must be 4, 8 or 24 on a torus.")
        if dimensions == 2 and (side := math.isqrt(n)) ** 2 != n:
            raise ValueError(
                f"n={n} must be a square number on a torus, such as {side**2} or {(side + 1) ** 2}."
            )
        if n < _ROOMY * degree:
            self._switcher.require_movable("rewiring", rewiring)

    @cached_property
    def _switcher(self) -> Switcher:
        if self.dimensions == 1:
            rows, columns, steps = 1, self.n, [(0, k + 1) for k in range(self.degree // 2)]
        else:
            rows = columns = math.isqrt(self.n)
            reach = _TORUS_REACH[self.degree]
            span = range(-reach, reach + 1)
            square = [step for step in product(span, span) if step > (0, 0)]
            steps = [(0, 1), (1, 0)] if self.degree == 4 else square
        nodes = np.arange(self.n, dtype=np.int32).reshape(rows, columns)
        pairs = [np.stack([nodes, np.roll(nodes, step, (0, 1))], axis=-1) for step in steps]
        edges = np.concatenate(pairs).reshape(-1, 2)
        return Switcher(Adjacency(*sampling.to_csr(self.n, edges, False), False))

    def _degree_distribution(self) -> DegreeDistribution:
        return np.array([self.degree]), np.ones(1)

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return self._switcher.moved(rng, "rewiring", self.rewiring)

    def _labels(self) -> dict[str, Any]:
        return {
            "network": "small-world",
            "n": self.n,
            "mean_degree": float(self.degree),
            "rewiring": self.rewiring,
            "dimensions": self.dimensions,
        }


@checks_keywords
@dataclass(frozen=True)
class PlantedPartition(_Structured):
    """Communities of equal size, with one chance of an edge inside them and another between.

    Parameters
    ----------
    n, mean_degree
        As in `ErdosRenyi`.
    mixing
        The expected share of edges that run between communities.
    communities
        How many there are. The vertex attribute ``community`` numbers them from 0. Each is a run
        of nodes, and their sizes differ by at most one.

    Examples
    --------
    >>> graph = nc.PlantedPartition(6, 2, mixing=0).sample()
    >>> graph.vs["community"], graph.neighbors(3)
    ([0, 0, 0, 1, 1, 1], [4, 5])
    """

    mean_degree: float
    mixing: float
    communities: int = 2

    def __post_init__(self) -> None:
        n = check_int("n", self.n, 2, MAX_NODES)
        vars(self).update(
            n=n,
            mean_degree=check_float("mean_degree", self.mean_degree, 0, n - 1),
            mixing=check_float("mixing", self.mixing, 0, 1),
            communities=check_int("communities", self.communities, 2, n),
        )
        if not memory.is_small(self.communities * memory.BUILT):  # for the checks below
            self._require_memory()
        for where, edges, pairs in zip(
            ("inside", "between"), self._edge_counts, pair_counts(self._starts), strict=True
        ):
            if edges > pairs and not math.isclose(edges, pairs):
                raise ValueError(
                    f"mean_degree={self.mean_degree:g} with mixing={self.mixing:g} asks for "
                    f"{edges:,.6g} edges {where} the {self.communities:,} communities, where there "
                    f"are only {pairs:,} pairs of nodes."
                )

    @property
    def _starts(self) -> NDArray[np.int64]:
        return np.arange(self.communities + 1, dtype=np.int64) * self.n // self.communities

    @property
    def _edge_counts(self) -> NDArray[np.float64]:
        """How many edges are expected inside communities, and between them."""
        return np.array([1 - self.mixing, self.mixing]) * self.n * self.mean_degree / 2

    @property
    def _membership(self) -> NDArray[np.int64]:
        return np.repeat(np.arange(self.communities), np.diff(self._starts))

    @cached_property
    def _nodes(self) -> PreparedGraph:
        self._require_memory()
        attributes = {"community": pd.Series(self._membership)}
        return PreparedGraph(GraphArrays(self.n, NOBODY, NOBODY, False, attributes))

    def _degree_distribution(self) -> DegreeDistribution:
        return poisson_degrees(self.mean_degree)

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        inside, between = (self._edge_counts / np.maximum(pair_counts(self._starts), 1)).clip(0, 1)
        return join_pairs(self._starts, (inside, between), rng)

    def _labels(self) -> dict[str, Any]:
        return {"network": "planted-partition"} | self.__getstate__()


@checks_keywords
@dataclass(frozen=True)
class Clustered(_Structured):
    """Random single edges and random triangles (Newman 2009; Miller 2009).

    With z the `mean_degree` and f the `triangle_share`, a node has a Poisson number of single
    edges with mean z(1 − f), and of triangles with mean zf/2. For f = 0 this is `ErdosRenyi`.

    Examples
    --------
    >>> graph = nc.Clustered(10_000, 4, triangle_share=1).sample(rng=1)
    >>> round(graph.transitivity_undirected(), 1)
    0.2
    """

    mean_degree: float
    triangle_share: float

    def __post_init__(self) -> None:
        n = check_int("n", self.n, 3, MAX_NODES)
        vars(self).update(
            n=n,
            mean_degree=check_float("mean_degree", self.mean_degree, 0, n - 2),
            triangle_share=check_float("triangle_share", self.triangle_share, 0, 1),
        )

    def _degree_distribution(self) -> DegreeDistribution:
        return poisson_degrees(self.mean_degree)  # which theory uses only without triangles

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        n, share = self.n, self.triangle_share
        # Edges that coincide merge. With so many, each pair is joined with chance z / (n − 1).
        count = -math.log1p(-self.mean_degree / (n - 1)) * n * (n - 1) / 2
        singles, triangles = rng.poisson([count * (1 - share), count * share / 3])
        edges = sampling.edges_and_triangles(n, singles, triangles, int(rng.integers(2**63)))
        offsets, targets = sampling.to_csr(n, edges, False)
        sampling.merge_repeats(offsets, targets)
        return Adjacency(offsets, targets[: offsets[-1]], False)

    def _labels(self) -> dict[str, Any]:
        return {"network": "clustered"} | self.__getstate__()
