"""Edge weights in fixed point, so that a sum is the same in whatever order it is taken."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule, tolerance
from netcascade.model.thresholds import Thresholds

_UNITS = 2.0**60  # in all of a node's incoming weight
_EXPONENTIAL = -1  # in `varies`
_CERTAIN = 23.0  # a weight above any exponential threshold from 31 bits, which is at most ln 2**32


class Weights(NamedTuple):
    """What ``cython_src/common/weights.pxd`` describes. An arc is a share of units / scale."""

    units: NDArray[np.int64]
    scale: NDArray[np.float64]
    slack: NDArray[np.int64]
    first: NDArray[np.int32]
    varies: NDArray[np.int32]
    knots: NDArray[np.float64]
    strict: bool
    chances: NDArray[np.float64] | None = None
    """In an independent cascade, those of the arcs, from which the weights follow."""

    @classmethod
    def of(cls, graph: PreparedGraph, thresholds: Thresholds, rule: Rule) -> Self | None:
        """Compile the weights that a rule or the thresholds call for, if they do."""
        if rule.weights is not None:
            return cls.compile(graph, thresholds._knots(graph, np.arange(graph.n)), rule)
        if thresholds._by_edge:
            return cls._of_chances(graph, arc_chances(graph, thresholds, rule))
        return None

    @classmethod
    def compile(cls, graph: PreparedGraph, thresholds: Knots, rule: Rule) -> Self:
        """Combine the weights that a rule names with the thresholds of all nodes."""
        weights = graph.arc_weights(str(rule.weights))
        units, scale = _in_units(graph, weights.values, normalize=rule.normalize)
        tie = np.maximum(thresholds.tolerance, tolerance(1, weights.precision))
        slack = np.ceil(tie * _UNITS).astype(np.int64) + graph.adjacency.degree
        first, varies = thresholds.first.astype(np.int32), thresholds.varies.astype(np.int32)
        return cls(units, scale, slack, first, varies, thresholds.knots, rule.strict)

    @classmethod
    def _of_chances(cls, graph: PreparedGraph, chances: NDArray[np.float64]) -> Self:
        """Weigh an arc of chance q by −ln(1 − q), against an exponential threshold.

        A node then holds out against some arcs with the product of their 1 − q. Such a threshold
        never ties, so it needs no slack, and kernels compute it without knots.
        """
        with np.errstate(divide="ignore"):
            weights = np.minimum(-np.log1p(-chances), _CERTAIN)
        units, scale = _in_units(graph, weights, normalize=False)
        slack, first = np.zeros(graph.n, np.int64), np.zeros(graph.n, np.int32)
        varies = np.full(graph.n, _EXPONENTIAL, np.int32)
        return cls(units, scale, slack, first, varies, np.zeros(1), False, chances)

    @property
    def sums(self) -> NDArray[np.float64]:
        """Each node's incoming weight, where the rule does not normalise it."""
        return _UNITS / self.scale

    def along(self, kept: NDArray[np.bool_]) -> Self:
        """Keep the arcs in a mask. What each node needs stays as it is."""
        chances = None if self.chances is None else self.chances[kept]
        return self._replace(units=self.units[np.append(kept, True)], chances=chances)


def arc_chances(graph: PreparedGraph, thresholds: Thresholds, rule: Rule) -> NDArray[np.float64]:
    """Return the chance of each arc in an independent cascade."""
    return thresholds._arc_chances(graph, np.arange(graph.adjacency.arcs), rule)


def _in_units(
    graph: PreparedGraph, weights: NDArray[np.float64], *, normalize: bool
) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Return the units of each arc, and those in each node's threshold of 1."""
    targets = graph.adjacency.targets
    incoming = np.bincount(targets, weights, graph.n)
    incoming[incoming == 0] = 1
    # One spare entry gives even a graph without edges an array to point at.
    units = np.append(np.ceil(weights / incoming[targets] * _UNITS), 0).astype(np.int64)
    totals = np.zeros(graph.n, np.int64)
    np.add.at(totals, targets, units[:-1])
    with np.errstate(over="ignore"):
        return units, np.where(totals, totals, _UNITS) if normalize else _UNITS / incoming
