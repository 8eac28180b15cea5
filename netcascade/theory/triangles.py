"""Theory for `Clustered`, after Hackett, Melnik and Gleeson (2011).

While a node is inactive, q is the chance that its neighbour along a single edge is active. In one
of its triangles, alpha is the chance that a neighbour is active without help from the other, and
beta the chance with it.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from netcascade._base.array_types import Floats
from netcascade._kernels import triangles
from netcascade.theory.chances import Means
from netcascade.theory.population import Population, Triangles

STATE = ("q", "alpha", "both neighbours in a triangle are active")
"""The variables of the recursion. Each can only rise."""

PARENTS = [(1, 0), (2, 0), (2, 1)]
"""For q, alpha and beta: a neighbour's edges to the node and its triangle, and the active ones."""

_MOST_ITERATIONS = 100_000
_SETTLED = 1e-14


def _chances(population: Population, first_curve: int, edges: int, active: int) -> Floats:
    """Tabulate F(m + `active`, k + `edges`) by k and m."""
    assert population.triangles is not None
    degrees = population.triangles.degrees
    table = np.zeros((degrees, degrees))
    for k in range(degrees):
        table[k, : k + 1] = population.curves[first_curve + k + edges]()[active : active + k + 1]
    return table


@dataclass(frozen=True, eq=False)
class TriangleMeans(Means):
    """Means over nodes with Poisson numbers of single edges and of triangles."""

    triangles: Triangles
    tables: Floats

    @classmethod
    def over(
        cls,
        population: Population,
        classes: pd.DataFrame,
        parents: list[tuple[int, int]],
        pool_share: float,
    ) -> Self:
        """Average over each ``group`` of classes, once for each of the `parents`.

        Those say how many further edges a node has, and how many of them to an active node.
        """
        assert population.triangles is not None
        group, share = classes["group"].to_numpy(), classes["share"].to_numpy()
        weights = np.eye(group.max() + 1)[group] * share[:, None]
        tables = [_chances(population, c, *one) for c in classes["curve"] for one in parents]
        return cls(
            seeded=np.repeat(classes["pool"].to_numpy() / (pool_share or 1), len(parents)),
            able=np.repeat(classes["able"].to_numpy(), len(parents)),
            weights=np.kron(weights / weights.sum(axis=0), np.eye(len(parents))),
            triangles=population.triangles,
            tables=np.stack(tables, axis=-1),
        )

    def met(self, q: Floats) -> Floats:
        """Return the chance that a threshold is met, for each class and kind of parent."""
        single, alone, both = q.T
        none = (1 - alone) ** 2
        chances = np.column_stack([1 - single, single, none, 1 - none - both, both])
        return triangles.averages(self.tables, chances * self._rates)

    @cached_property
    def _rates(self) -> Floats:
        return np.repeat([self.triangles.singles, self.triangles.triangles], [2, 3])


def next_state(before: Floats, means: Floats) -> Floats:
    """Turn the new q, alpha and beta into the `STATE`. Help takes a step to arrive."""
    single, alone, helped = means.T
    return np.column_stack([single, alone, alone**2 + 2 * before[:, 1] * (helped - alone)])


class TriangleBranching:
    """The branching process of early adopters, who pass on single edges and triangles."""

    def __init__(self, population: Population) -> None:
        assert population.triangles is not None
        self._population, classes = population, population.classes
        self._rates = np.array([population.triangles.singles, population.triangles.triangles])
        weights = (classes["share"] * classes["able"]).to_numpy()
        degrees = range(population.triangles.degrees + Triangles.FURTHER)
        starts = [
            [population.curves[first + k]().take([0, 1, 2], mode="clip") for k in degrees]
            for first in classes["curve"]
        ]
        # By degree, the chance to adopt with 0, 1 and 2 active neighbours.
        self._adopts = np.tensordot(weights, starts, 1)
        self.spontaneous = bool(self._adopts[:, 0].any())

    def _mean(self, edges: int, dies: Floats) -> Floats:
        """Return the chances that a node with so many further `edges` adopts, to no great effect.

        `dies` is the chance that a single edge, and that a triangle, starts a finite cascade.
        """
        singles, pairs = self._rates * dies
        chances = [0.0, math.exp(-self._rates.sum())]
        for k in range(1, len(self._adopts) - Triangles.FURTHER):
            chances.append((singles * chances[-1] + 2 * pairs * chances[-2]) / k)
        return np.array(chances[1:]) @ self._adopts[edges : edges + len(chances) - 1]

    def ratio(self) -> float:
        """Return the factor by which early adopters multiply."""
        # A Poisson number that is weighted by itself is one more than a Poisson number.
        two, three, four = (self._mean(edges, np.ones(2)) for edges in (2, 3, 4))
        in_triangle = [2 * (one[1] + two[1] * (one[2] - one[1])) for one in (three, four)]
        offspring = np.array([[two[1], three[1]], in_triangle]) * self._rates
        return float(np.abs(np.linalg.eigvals(offspring)).max())

    def dies_out(self) -> Floats:
        """Return, for each class, the chance that an initiator starts only a finite cascade."""
        dies = np.full(2, float(self.ratio() <= 1))
        single, pair = self._mean(1, np.ones(2)), self._mean(2, np.ones(2))
        for _ in range(_MOST_ITERATIONS):
            _, alone, helped = self._mean(2, dies)
            triangle = (1 - pair[1]) ** 2 + alone**2 + 2 * alone * (helped - alone + 1 - pair[2])
            before, dies = dies, np.array([1 - single[1] + self._mean(1, dies)[1], triangle])
            if (dies - before).max() < _SETTLED:
                break
        chance = math.exp(-self._rates @ (1 - np.maximum(dies, before).clip(0, 1)))
        return np.full(len(self._population.classes), chance)
