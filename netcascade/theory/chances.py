"""Each node's chances: to be an initiator, to be immune, and to adopt with m active neighbours."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._base.array_types import Floats, Integers
from netcascade.graph.node_values import NodeValues
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.immunity import named_immune, refuse_immune
from netcascade.model.initiators import Seeding
from netcascade.model.options import IN_TABLE
from netcascade.model.rule import Rule
from netcascade.model.table import UNIFORM_BITS, NeedRows
from netcascade.model.thresholds import ByGroup, Count, Distribution, Thresholds

HONOURED = IN_TABLE | {"immune_fraction"}
"""The options that the chances express."""

Curve: TypeAlias = Callable[[], Floats]
"""Gives F(m, k) for m = 0 to k. All curves of an ensemble with large degrees would fill memory."""


class Roles(NamedTuple):
    """For each node, whether it is in the `pool` of initiators, and the chance it is not immune."""

    pool: NDArray[np.bool_]
    able: Floats

    @classmethod
    def of(cls, graph: PreparedGraph, rule: Rule, seeding: Seeding) -> Self:
        """Resolve who may start and who may be immune. Given initiators never are."""
        named, pool = named_immune(graph, rule), np.zeros(graph.n, bool)
        pool[seeding.pool] = True
        if seeding.given:
            refuse_immune(graph, named, seeding.pool)
        exposed = ~named & ~(pool & seeding.given)
        if rule.immune_fraction > exposed.mean():
            raise ValueError(
                f"immune_fraction={rule.immune_fraction} is more than the {exposed.mean():.6g} of "
                "all nodes that are neither initiators nor immune already."
            )
        drawn = exposed * rule.immune_fraction / (exposed.mean() or 1)
        return cls(pool & ~named, ~named - drawn)


def check_room(p: Floats, largest_p: float) -> None:
    """Refuse a p for which there are too few nodes."""
    if p.max() > largest_p + 1e-9:
        raise ValueError(
            f"p={p.max():g} of all nodes is more than the {largest_p:.6g} that can be initiators: "
            "those that are in within= and not immune."
        )


def parts(
    thresholds: Thresholds, graph: PreparedGraph, vertices: Integers
) -> Iterator[tuple[Integers, Thresholds]]:
    """Yield the vertices of each group that `ByGroup` makes, with the group's thresholds."""
    if isinstance(thresholds, ByGroup):
        for places, form in thresholds._split(graph, vertices):
            yield from parts(form, graph, vertices[places])
    else:
        yield vertices, thresholds


def is_distribution(thresholds: Thresholds) -> bool:
    """Tell whether a node's degree is all that its curve depends on."""
    by_node = isinstance(thresholds, Count) and isinstance(thresholds.m, NodeValues)
    return isinstance(thresholds, Distribution) and not by_node


def curve(thresholds: Any, degree: int, rule: Rule) -> Floats:
    """Return F(m, degree) of a distribution, without the rounding of the kernels' table."""
    chances = thresholds._chance(np.arange(degree + 1), np.full(1, degree), rule)
    if np.isnan(chances).any():
        raise ValueError("The distribution of thresholds gives NaN; check its parameters.")
    return chances


def curves_on(
    graph: PreparedGraph, thresholds: Thresholds, rule: Rule
) -> tuple[NDArray[np.intp], list[Curve]]:
    """Return the place of each node's curve in a list, and that list."""
    thresholds._check_scale(graph, np.arange(graph.n), rule)
    curve_of = np.empty(graph.n, np.intp)
    curves: list[Curve] = []
    for vertices, form in parts(thresholds, graph, np.arange(graph.n)):
        degree = graph.adjacency.degree[vertices]
        if is_distribution(form):
            degrees, places = np.unique(degree, return_inverse=True)
            new: list[Curve] = [partial(curve, form, k, rule) for k in degrees.tolist()]
        else:
            places, new = _from_table(form._rows(graph, vertices, rule), degree)
        curve_of[vertices] = len(curves) + places
        curves += new
    return curve_of, curves


def _from_table(rows: NeedRows, degree: Integers) -> tuple[NDArray[np.intp], list[Curve]]:
    """Read the curves of thresholds that differ from node to node off the kernels' table."""
    cutoffs = np.split(rows.cutoffs, np.cumsum(rows.lengths)[:-1])

    def read(row: int, k: int) -> Floats:
        chances = np.r_[0, (cutoffs[row] + 1.0) / 2**UNIFORM_BITS]
        return chances.take(np.arange(k + 1) - rows.least[row] + 1, mode="clip")

    base = int(degree.max()) + 1
    pairs, places = np.unique(rows.row_of.astype(np.int64) * base + degree, return_inverse=True)
    return places, [partial(read, *divmod(pair, base)) for pair in pairs.tolist()]


@dataclass(frozen=True, eq=False)
class Means(ABC):
    """Weighted means, over kinds of nodes, of the chance to be active.

    Attributes
    ----------
    seeded, able
        For each kind: the chance to be an initiator, divided by p, and not to be immune.
    weights
        The weight of each kind (rows) in each mean (columns).
    """

    seeded: Floats
    able: Floats
    weights: Floats

    @abstractmethod
    def met(self, q: Floats) -> Floats:
        """Return, for each kind, the chance that a threshold is met."""

    def active(self, p: Floats, convinced: Floats | float) -> Floats:
        """Return the means, where nodes that are free to adopt do so with chance `convinced`."""
        initiator = p[:, None] * self.seeded
        return (initiator + (self.able - initiator) * convinced) @ self.weights

    def __call__(self, p: Floats, q: Floats) -> Floats:
        """Return the means one step after the neighbours were active with chance q."""
        return self.active(p, self.met(q))
