"""All that a kernel needs to run any replicate."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from netcascade.graph.adjacency import Adjacency
from netcascade.graph.nodes import NOBODY, Vertices
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.immunity import IMMUNE, Immunity, named_immune, refuse_immune
from netcascade.model.initiators import Seeding
from netcascade.model.rule import Rule
from netcascade.model.table import AdoptionTable, NeedRows
from netcascade.model.thresholds import Thresholds
from netcascade.model.weights import Weights


@dataclass(frozen=True, eq=False)
class Model:
    """A graph, the needs of its nodes, who may start, and the seed of the random streams.

    With `weights` it is they that hold the thresholds, and the table only tells who is immune.
    """

    adjacency: Adjacency
    table: AdoptionTable
    active: Vertices
    seeding: Seeding
    immunity: Immunity
    weights: Weights | None
    seed: int

    def __post_init__(self) -> None:
        n, pool = self.adjacency.n, self.seeding.pool
        if len(self.table.row_of) != n or len(pool) > n or pool.max(initial=0) >= n:
            raise ValueError("The thresholds or initiators belong to another graph.")

    @classmethod
    def compile(
        cls,
        graph: PreparedGraph,
        thresholds: Thresholds,
        rule: Rule,
        seeding: Seeding,
        seed: int,
        active: Vertices = NOBODY,
    ) -> Self:
        """Compile thresholds and a rule for a graph."""
        vertices, immune = np.arange(graph.n), named_immune(graph, rule)
        if rule.weights is None:
            weights, rows = None, thresholds._rows(graph, vertices, rule)
        else:
            weights = Weights.compile(graph, thresholds._knots(graph, vertices), rule)
            rows = NeedRows.fixed(np.ones(graph.n, int))
        if immune.any():
            if seeding.given:
                refuse_immune(graph, immune, seeding.pool)
            seeding = seeding.without(immune)
            never = NeedRows.fixed(np.full(immune.sum(), IMMUNE))
            rows = NeedRows.joined([(vertices, rows), (vertices[immune], never)], graph.n)
        immunity = Immunity.compile(rule.immune_fraction, immune, seeding)
        table = AdoptionTable.from_rows(rows)
        return cls(graph.adjacency, table, active, seeding, immunity, weights, seed)

    @property
    def startable(self) -> int:
        """The most initiators that a replicate can have."""
        return len(self.seeding.pool) - self.immunity.in_pool

    @property
    def draws_immune(self) -> bool:
        """Whether each replicate draws immune nodes of its own."""
        return self.immunity.in_pool + self.immunity.outside > 0

    @property
    def is_fixed(self) -> bool:
        """Whether given initiators start the same cascade in every replicate."""
        fixed = self.table.is_fixed if self.weights is None else not self.weights.varies.any()
        return fixed and not self.draws_immune

    @property
    def suits_lanes(self) -> bool:
        """Whether the adoption table says all, which is what lanes need."""
        return self.weights is None and not self.draws_immune
