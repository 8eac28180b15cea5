"""Thresholds given as one value for each node."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_number
from netcascade._base.errors import some
from netcascade.graph.nodes import align
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule, needs
from netcascade.model.table import Integers, NeedRows
from netcascade.model.thresholds.base import Floats, Thresholds, warn_of_counts

ByNode: TypeAlias = str | Iterable[float] | Mapping[Any, float] | pd.Series
"""A vertex attribute's name, a sequence in vertex order, or a dict or Series by node."""

_GRID_HINT = (
    " Numbers in a list or dict are always one for each node. To try several thresholds, use "
    "nc.grid(nc.Identical, value=[...])."
)


class NodeValues:
    """A number for each node: a sequence, a dict or Series by node, or an attribute's name."""

    def __init__(self, values: Any, argument: str, hint: str = "") -> None:
        self._values = list(values) if isinstance(values, Iterator) else values
        self._argument, self._hint = argument, hint

    def __repr__(self) -> str:
        return self._values if isinstance(self._values, str) else "per node"

    def on(self, graph: PreparedGraph, vertices: Integers) -> NDArray[np.floating]:
        """Return the values of some vertices, in the coarsest precision that any was given in."""
        given = self._values
        if isinstance(given, str):
            given = graph.attribute(given, self._argument)
        values = align(graph.index, given, self._argument, hint=self._hint)[vertices]
        if (missing := pd.isna(values)).any():
            nodes = graph.index[vertices[missing]]
            raise ValueError(f"{self._argument} is missing or NaN for nodes {some(nodes)}.")
        if values.dtype.kind in "iuf":
            return values if values.dtype.kind == "f" else values.astype(np.float64)
        examples = {type(value): (vertex, value) for vertex, value in zip(vertices, values)}  # noqa: B905
        for vertex, value in examples.values():
            if not is_number(value):
                raise TypeError(
                    f"{self._argument} must be numbers, but node {some([graph.index[vertex]])} "
                    f"has {value!r}."
                )
        return values.astype(next((t for t in (np.float16, np.float32) if t in examples), float))


class PerNode(Thresholds):
    """A fixed share for each node. At 0 and below it adopts unprompted, above 1 never."""

    def __init__(self, values: Any) -> None:
        self._shares = NodeValues(values, "thresholds", _GRID_HINT)

    def __repr__(self) -> str:
        return repr(self._shares)

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        shares = self._shares.on(graph, vertices)
        finite = shares[np.isfinite(shares)]
        if (finite >= 1).all() and len(np.unique(finite)) > 1 and finite.max() >= 2:
            warn_of_counts(f"None of the thresholds is below 1. {(finite > 1).sum():,} of them")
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
