"""Each node's history until it adopts, as spells of steps with the same exposure."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.estimation.log import Log
from netcascade.estimation.periods import Steps
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.rule import Rule


class Spells(NamedTuple):
    """At the steps from `first` to `last`, `vertex` could adopt and saw `exposure`.

    Spells are sorted by vertex and then by step, and each has more exposure than the one before.
    There is at most one for each arc and one more for each node, however many steps there are.
    """

    vertex: NDArray[np.int64]
    first: Steps
    last: Steps
    exposure: NDArray[np.float64]

    @classmethod
    def of(cls, graph: PreparedGraph, log: Log, rule: Rule, lag: int) -> Self:
        """Find the spells of all who choose, from `lag` steps after the start.

        Nodes see what others had done `lag` steps before.
        """
        adjacency, opening = graph.adjacency, log.start + lag
        final = log.final
        chooses = log.chooses & (final >= opening)
        targets = adjacency.targets
        weights = graph.arc_weights(rule.weights).values if rule.weights else np.ones(len(targets))
        seen = np.maximum(np.repeat(log.steps, np.diff(adjacency.offsets)) + lag, opening)
        counts = chooses[targets] & (seen <= final[targets]) & (weights > 0)

        # Everyone's first spell opens with an event of no weight.
        choosers = np.flatnonzero(chooses)
        vertex = np.concatenate([choosers, targets[counts]])
        step = np.concatenate([np.full(len(choosers), opening), seen[counts]])
        gain = np.concatenate([np.zeros(len(choosers)), weights[counts]])
        order = np.lexsort((step, vertex))
        vertex, step = vertex[order], step[order]
        level = pd.Series(gain[order]).groupby(vertex).cumsum().to_numpy()
        if rule.normalize:
            total = np.bincount(targets, weights, graph.n)
            level = np.minimum(level / np.where(total, total, 1)[vertex], 1)

        closes = (np.diff(vertex, append=-1) != 0) | (np.diff(step, append=0) != 0)
        vertex, step, level = vertex[closes], step[closes], level[closes]
        # A weight may be too small to change a sum.
        rises = (np.diff(vertex, prepend=-1) != 0) | (np.diff(level, prepend=0) > 0)
        vertex, step, level = vertex[rises], step[rises], level[rises]
        last = np.where(np.diff(vertex, append=-1) != 0, final[vertex], np.roll(step, -1) - 1)
        return cls(vertex, step, last, level)

    @property
    def is_final(self) -> NDArray[np.bool_]:
        """Mark each vertex's last spell."""
        return np.diff(self.vertex, append=-1) != 0

    @property
    def previous(self) -> NDArray[np.float64]:
        """The exposure in the spell before each; 0 for a vertex's first."""
        return np.where(np.diff(self.vertex, prepend=-1) != 0, 0, np.roll(self.exposure, 1))
