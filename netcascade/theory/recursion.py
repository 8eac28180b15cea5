"""The tree-like recursion of Gleeson and Cahalane (2007), with one variable for each block.

The variable q is the chance that a neighbour of a node is active, given that the node is not.
Arrays of q have a row for each value of p, and a column for each block.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError
from netcascade._kernels import bernstein
from netcascade.model.timing import Timing
from netcascade.theory import triangles
from netcascade.theory.chances import Means, check_room
from netcascade.theory.layers import LayerMeans
from netcascade.theory.population import Population

_WIDEST_GAP = 64  # in degree; beyond it, a polynomial of its own costs less than raising a sum


@dataclass(frozen=True, eq=False)
class Average(Means):
    """Weighted means, over nodes, of the chance to be active when each neighbour is with chance q.

    For a node of degree k, the chance Σ B(m; k, q) F(m, k) that its threshold is met is a
    polynomial with the Bernstein coefficients F. Alike nodes of all degrees add up to one
    polynomial, so the cost of an evaluation does not grow with the number of degrees.

    Attributes
    ----------
    coefficients, offsets
        The polynomials, end to end.
    block
        That of the nodes of each polynomial.
    """

    coefficients: Floats
    offsets: NDArray[np.int64]
    block: NDArray[np.intp]

    @classmethod
    def over(
        cls, population: Population, classes: pd.DataFrame, mixing: Floats, pool_share: float
    ) -> Self:
        """Average over classes that each have a ``weight`` in one ``group``.

        Their ``degree`` is how many neighbours count. `mixing` turns groups (rows) into means.
        """
        keys = ["group", "block", "pool", "able"]
        columns = [classes[name].to_numpy() for name in (*keys, "degree", "curve", "weight")]
        rows = sorted(zip(*(column.tolist() for column in columns), strict=True))
        pieces = list(_summed(population, rows))
        kinds, weight, polynomials = zip(*pieces, strict=True)
        group, block, pool, able = map(np.array, zip(*kinds, strict=True))
        total = np.bincount(group, weight)[group]
        share = np.divide(weight, total, out=np.zeros(len(total)), where=total > 0)
        return cls(
            coefficients=np.concatenate(polynomials),
            offsets=np.cumsum([0, *map(len, polynomials)], dtype=np.int64),
            block=block,
            seeded=pool / (pool_share or 1),
            able=able,
            weights=share[:, None] * mixing[group],
        )

    def met(self, q: Floats) -> Floats:
        """Return, for each polynomial, the chance that a threshold is met."""
        return bernstein.evaluate(self.coefficients, self.offsets, q[:, self.block])


def _summed(population: Population, rows: list[tuple]) -> Iterator[tuple[tuple, float, Floats]]:
    """Yield the kind, the weight and the mean polynomial of each run of sorted, alike classes."""
    kind, mass, total = rows[0][:-3], 0.0, np.zeros(rows[0][-3] + 1)
    for row in rows:
        degree, curve, weight = row[-3:]
        if row[:-3] != kind or degree - len(total) >= _WIDEST_GAP:
            yield kind, mass, total / (mass or 1)
            kind, mass, total = row[:-3], 0.0, np.zeros(degree + 1)
        if degree >= len(total):
            total = bernstein.elevate(total, degree)
        total += weight * population.curves[curve]()[: degree + 1]
        mass += weight
    yield kind, mass, total / (mass or 1)


class Recursion:
    """The map from q to the next q, and from q to the cascade size of each group.

    Attributes
    ----------
    advance, size
        The two maps. With triangles, `next` has more to do than `advance`.
    largest_p
        The share of nodes that can be initiators.
    """

    def __init__(self, population: Population) -> None:
        classes, members, arcs = population.classes, population.members, population.arcs
        in_pool = classes["share"].to_numpy() * classes["pool"].to_numpy()
        self.largest_p = min(float(in_pool @ classes["able"].to_numpy()), 1.0)
        self.blocks, self._has_triangles = len(arcs), population.triangles is not None
        self.advance: Means
        self.size: Means
        if layers := population.layers:
            self.blocks = len(layers.layers)
            self.advance = LayerMeans.over(layers, of_neighbors=True)
            self.size = LayerMeans.over(layers, of_neighbors=False)
            return
        if self._has_triangles:
            over, self.blocks = triangles.TriangleMeans.over, len(triangles.STATE)
            everyone = classes.assign(group=0)
            self.advance = over(population, everyone, triangles.PARENTS, in_pool.sum())
            self.size = over(population, members, [(0, 0)], in_pool.sum())
            return

        # A neighbour is met in proportion to its edges, one of which leads to the inactive node.
        others = np.maximum(classes["degree"].to_numpy() - (not population.directed), 0)
        weight = classes["share"].to_numpy() * classes["out_degree"].to_numpy()
        senders = classes.assign(group=classes["block"], degree=others, weight=weight)
        if population.directed:  # where classes that differ only in out-degree are alike
            alike = ["group", "block", "pool", "able", "degree", "curve"]
            senders = senders.groupby(alike, as_index=False)[["weight"]].sum()
        mixing = arcs.T / np.maximum(arcs.sum(axis=1), 1)
        self.advance = Average.over(population, senders, mixing, in_pool.sum())

        each_group = np.eye(members["group"].max() + 1)
        members = members.assign(weight=members["share"])
        self.size = Average.over(population, members, each_group, in_pool.sum())

    def next(self, p: Floats, q: Floats) -> Floats:
        """Return the variables one step later."""
        return self._state(q, self.advance(p, q))

    def _state(self, before: Floats, means: Floats) -> Floats:
        return triangles.next_state(before, means) if self._has_triangles else means

    def steps(self, p: float, timing: Timing) -> Iterator[tuple[Floats, Floats]]:
        """Yield q and the size of each group at step 0, 1, 2 and so on.

        At each step, a share `promptness` acts of those whose threshold is met and who have not.
        """
        shares, unmoved, slow = np.array([p]), 1.0, 1 - timing.promptness
        check_room(shares, self.largest_p)
        if slow and self._has_triangles:
            raise NotApplicableError("The theory of triangles cannot honour promptness=.")
        averages, acted = (self.advance, self.size), [np.zeros(1)] * 2
        q, size = (average.active(shares, 0.0) for average in averages)
        before = np.zeros_like(q)
        while True:
            before = q = self._state(before, q)
            yield q[0], size[0].clip(0, 1)
            unmoved *= 1 - timing.spontaneous
            acted = [(1 - slow) * a.met(q) + slow * x for a, x in zip(averages, acted, strict=True)]
            q, size = (
                average.active(shares, 1 - unmoved + unmoved * share)
                for average, share in zip(averages, acted, strict=True)
            )

    def size_at(self, step: int, p: float, timing: Timing) -> Floats:
        """Return the size of each group at a step, however long after it has stopped growing."""
        states = islice(self.steps(p, timing), step + 1)
        q, size = next(states)
        for state in states:
            if np.array_equal(q, state[0]) and np.array_equal(size, state[1]):
                break
            q, size = state
        return size
