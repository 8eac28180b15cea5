"""Thresholds given as one value for each node."""

import math
from typing import Any

import numpy as np

from netcascade._base.array_types import Floats, Integers
from netcascade.graph.node_values import NodeValues
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule, needs, tolerance
from netcascade.model.table import NeedRows
from netcascade.model.thresholds.base import Thresholds, counts_as_shares

_GRID_HINT = (
    " Numbers in a list or dict are always one for each node. To try several thresholds, use "
    "nc.grid(nc.Identical, value=[...])."
)


class PerNode(Thresholds):
    """A fixed share for each node. At 0 and below it adopts unprompted, above 1 never."""

    def __init__(self, values: Any) -> None:
        self._shares = NodeValues(values, "thresholds", _GRID_HINT)

    def __repr__(self) -> str:
        return repr(self._shares)

    def _check_scale(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> None:
        shares = self._shares.on(graph, vertices)
        shares = shares[np.isfinite(shares)]
        above = shares[shares > 1 + tolerance(1, shares.dtype)]
        if not (rule.normalize and len(above)) or ((shares > 0) & (shares < 1)).any():
            return
        # Beside thresholds of 0, one value above 1 may well stand for never.
        are_counts = len(np.unique(above[above >= 2])) > (shares <= 0).any()
        if are_counts or len(above) == graph.n:
            raise counts_as_shares(f"No threshold lies between 0 and 1, and {len(above):,}")

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        shares = self._shares.on(graph, vertices)
        return NeedRows.fixed(needs(shares, graph.adjacency.degree[vertices], rule, shares.dtype))

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        shares = self._shares.on(graph, vertices)
        return Knots.fixed(shares, shares.dtype)

    def _values(self, graph: PreparedGraph, vertices: Integers, quantiles: Floats) -> Floats:
        return self._shares.on(graph, vertices).astype(np.float64)

    def _moments(self, graph: PreparedGraph | None) -> tuple[float, float]:
        if graph is not None:
            shares = self._shares.on(graph, np.arange(graph.n)).astype(np.float64)
            if np.isfinite(shares).all():
                return float(shares.mean()), float(shares.std())
        return math.nan, math.nan
