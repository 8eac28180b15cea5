"""Thresholds for contacts, of which a node has a different number at every moment.

Counts come from the adoption table. Shares cannot, since no degree is fixed, so they are read from
knots, as they are with weights.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.array_types import Integers
from netcascade._kernels import temporal
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compiled import Model
from netcascade.model.initiators import Start
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.table import NeedRows
from netcascade.model.thresholds import Thresholds
from netcascade.runner import Flag
from netcascade.simulation.temporal.schedule import Schedule


class Shares(NamedTuple):
    """The `Knots` of all nodes in the kernel's types, and to which nodes they apply."""

    applies: NDArray[np.uint8]
    first: NDArray[np.int32]
    varies: NDArray[np.int32]
    tolerance: NDArray[np.float64]
    knots: NDArray[np.float64]
    strict: bool


@dataclass(frozen=True, eq=False)
class TemporalModel:
    """All that the kernel needs to run any replicate."""

    model: Model
    shares: Shares
    schedule: Schedule
    initiator_count: int

    @classmethod
    def compile(cls, scenario: Scenario, schedule: Schedule, start: Start) -> Self:
        """Compile a scenario on the graph of some contacts."""
        graph, thresholds = scenario.graph, scenario.thresholds
        vertices = np.arange(graph.n)
        thresholds._check_scale(graph, vertices, scenario.rule)
        is_share = ~np.isnan(thresholds._values(graph, vertices, np.full(graph.n, 0.5)))
        parts = [(vertices[~is_share], Knots.fixed(np.zeros((~is_share).sum()), np.float64))]
        if is_share.any():
            parts.append((vertices[is_share], thresholds._knots(graph, vertices[is_share])))
        knots = Knots.joined(parts, graph.n)
        shares = Shares(
            is_share.astype(np.uint8),
            knots.first.astype(np.int32),
            knots.varies.astype(np.int32),
            knots.tolerance,
            knots.knots,
            scenario.rule.strict,
        )
        model = replace(scenario, thresholds=_Counts(thresholds, ~is_share)).model
        (count,) = start.counts_among(graph.n, model.startable)
        return cls(model, shares, schedule, int(count))

    def moments(self, block: range, shuffled: bool, cancelled: Flag) -> NDArray[np.int32]:
        """Return the moment at which each node (column) adopts in each replicate (row)."""
        is_fixed = self.model.is_fixed and self.model.seeding.given and not self.shares.varies.any()
        distinct = block[:1] if is_fixed and not shuffled else block
        arrays = self.model, self.shares, self.schedule
        moments = temporal.adoption_moments(
            *arrays, distinct, self.initiator_count, shuffled, cancelled
        )
        return np.broadcast_to(moments, (len(block), moments.shape[1]))


@dataclass(frozen=True, eq=False)
class _Counts(Thresholds):
    """The rows of the nodes that go by counts. Those of the others are never read."""

    thresholds: Thresholds
    is_count: NDArray[np.bool_]

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        parts = [(np.arange(len(vertices)), NeedRows.fixed(np.zeros(len(vertices), int)))]
        if (places := np.flatnonzero(self.is_count[vertices])).size:
            parts.append((places, self.thresholds._rows(graph, vertices[places], rule)))
        return NeedRows.joined(parts, len(vertices))
