"""Random graphs that a few numbers define."""

import math
from dataclasses import dataclass, field
from typing import Any

import igraph as ig
import numpy as np

from netcascade._base.arguments import check_bool, check_float, check_int, checks_keywords
from netcascade.graph.adjacency import MAX_NODES, Adjacency
from netcascade.networks.ensembles.base import DegreeDistribution, Parametric
from netcascade.networks.ensembles.sampling import (
    join_pairs,
    make_sum_even,
    poisson_degrees,
    with_random_degrees,
)
from netcascade.networks.ensembles.switching import make_simple


@checks_keywords
@dataclass(frozen=True)
class ErdosRenyi(Parametric):
    """The random graph G(n, p): each pair is an edge with chance `mean_degree` / (n − 1).

    If `directed`, each ordered pair is an arc with that chance, so `mean_degree` is the mean
    in-degree.

    Examples
    --------
    >>> nc.ErdosRenyi(1000, 10).sample(rng=1).vcount()
    1000
    """

    n: int
    mean_degree: float
    directed: bool = field(default=False, kw_only=True)

    _stream_version = 2

    def __post_init__(self) -> None:
        n = check_int("n", self.n, 1, MAX_NODES)
        mean_degree = check_float("mean_degree", self.mean_degree, 0, n - 1)
        vars(self).update(
            n=n, mean_degree=mean_degree, directed=check_bool("directed", self.directed)
        )

    def __repr__(self) -> str:
        option = ", directed=True" * self.directed
        return f"ErdosRenyi(n={self.n}, mean_degree={self.mean_degree}{option})"

    @property
    def _chance(self) -> float:
        return self.mean_degree / max(self.n - 1, 1)

    def _degree_distribution(self) -> DegreeDistribution:
        return poisson_degrees(self.mean_degree)

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        everyone = np.array([0, self.n], np.int64)
        return join_pairs(everyone, (self._chance, 0), rng, directed=self.directed)

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        return ig.Graph.Erdos_Renyi(self.n, p=self._chance, directed=self.directed)

    def _labels(self) -> dict[str, Any]:
        labels = {"network": "erdos-renyi", "n": self.n, "mean_degree": self.mean_degree}
        return labels | ({"directed": True} if self.directed else {})


@checks_keywords
@dataclass(frozen=True)
class ScaleFree(Parametric):
    """Simple graphs from the configuration model, with P(k) ∝ k^−exponent up to k = ⌊√n⌋.

    The lowest degree is the largest that allows `mean_degree`, and its weight is scaled down
    until the expected degree is exactly that.

    Examples
    --------
    >>> graph = nc.ScaleFree(10_000, 10).sample(rng=1)
    >>> min(graph.degree()), graph.is_simple()
    (5, True)
    """

    n: int
    mean_degree: float
    exponent: float = 3

    _stream_version = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "n", check_int("n", self.n, 4, MAX_NODES))
        object.__setattr__(self, "mean_degree", check_float("mean_degree", self.mean_degree, 0))
        object.__setattr__(self, "exponent", check_float("exponent", self.exponent, 0, 20))
        self._degree_distribution()

    def _degree_distribution(self) -> DegreeDistribution:
        degrees = np.arange(1, math.isqrt(self.n) + 1)
        weights = degrees**-self.exponent
        mean_from = np.cumsum((degrees * weights)[::-1])[::-1] / np.cumsum(weights[::-1])[::-1]
        if not mean_from[0] <= self.mean_degree < degrees[-1]:
            raise ValueError(
                f"mean_degree={self.mean_degree:g} is out of reach with n={self.n:,} and "
                f"exponent={self.exponent:g}: it must be at least {mean_from[0]:.4g} and below "
                f"the largest degree, ⌊√n⌋ = {degrees[-1]}."
            )
        lowest = np.count_nonzero(mean_from[:-1] <= self.mean_degree) - 1
        degrees, weights = degrees[lowest:], weights[lowest:]
        excess = degrees - self.mean_degree
        weights[0] = max(weights[1:] @ excess[1:] / -excess[0], 0)
        return degrees, weights / weights.sum()

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return with_random_degrees(self.n, self._degree_distribution(), rng)

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        values, chances = self._degree_distribution()
        degrees = rng.choice(values, self.n, p=chances)
        make_sum_even(degrees, (values, chances), rng)
        graph = ig.Graph.Degree_Sequence(degrees.tolist(), method="configuration")
        make_simple(graph, rng)
        return graph

    def _labels(self) -> dict[str, Any]:
        return {"network": "scale-free"} | vars(self)


@checks_keywords
@dataclass(frozen=True)
class RandomRegular(Parametric):
    """Random simple graphs in which every node has `degree` neighbours.

    Examples
    --------
    >>> set(nc.RandomRegular(100, 4).sample(rng=1).degree())
    {4}
    """

    n: int
    degree: int

    _stream_version = 2

    def __post_init__(self) -> None:
        n = check_int("n", self.n, 1, MAX_NODES)
        degree = check_int("degree", self.degree, 0, n - 1)
        if n * degree % 2:
            raise ValueError(
                f"No graph has n={n} nodes of degree={degree}: every edge has two ends, so one "
                "of the two numbers must be even."
            )
        vars(self).update(n=n, degree=degree)

    def _degree_distribution(self) -> DegreeDistribution:
        return np.array([self.degree]), np.ones(1)

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return with_random_degrees(self.n, self._degree_distribution(), rng)

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        # igraph starts again whenever it gets stuck, which a dense graph does nearly always.
        missing = self.n - 1 - self.degree
        graph = ig.Graph.K_Regular(self.n, min(self.degree, missing))
        return graph.complementer(loops=False) if missing < self.degree else graph

    def _labels(self) -> dict[str, Any]:
        return {"network": "random-regular", "n": self.n, "mean_degree": float(self.degree)}
