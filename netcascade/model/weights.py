"""Edge weights in fixed point, so that a sum is the same in whatever order it is taken."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule, tolerance

_UNITS = 2.0**60  # in all of a node's incoming weight


class Weights(NamedTuple):
    """What ``cython_src/common/weights.pxd`` describes. An arc is a share of units / scale."""

    units: NDArray[np.int64]
    scale: NDArray[np.float64]
    slack: NDArray[np.int64]
    first: NDArray[np.int32]
    varies: NDArray[np.int32]
    knots: NDArray[np.float64]
    strict: bool

    @classmethod
    def compile(cls, graph: PreparedGraph, thresholds: Knots, rule: Rule) -> Self:
        """Combine the weights that a rule names with the thresholds of all nodes."""
        weights, targets = graph.arc_weights(str(rule.weights)), graph.adjacency.targets
        incoming = np.bincount(targets, weights.values, graph.n)
        incoming[incoming == 0] = 1
        # One spare entry gives even a graph without edges an array to point at.
        units = np.append(np.ceil(weights.values / incoming[targets] * _UNITS), 0).astype(np.int64)
        totals = np.zeros(graph.n, np.int64)
        np.add.at(totals, targets, units[:-1])
        with np.errstate(over="ignore"):
            scale = np.where(totals, totals, _UNITS) if rule.normalize else _UNITS / incoming
        tie = np.maximum(thresholds.tolerance, tolerance(1, weights.precision))
        slack = np.ceil(tie * _UNITS).astype(np.int64) + graph.adjacency.degree
        first, varies = thresholds.first.astype(np.int32), thresholds.varies.astype(np.int32)
        return cls(units, scale, slack, first, varies, thresholds.knots, rule.strict)
