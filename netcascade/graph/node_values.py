"""A number for each node, such as a threshold, a cost or a value, in any form that users give."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection, is_number
from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import format_values
from netcascade.graph.nodes import Vertices, align
from netcascade.graph.prepared import PreparedGraph

ByNode: TypeAlias = str | Iterable[float] | Mapping[Any, float] | pd.Series
"""A vertex attribute's name, a sequence in vertex order, or a dict or Series by node."""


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
            raise ValueError(
                f"{self._argument} is missing or NaN for nodes {format_values(nodes)}."
            )
        if values.dtype.kind in "iuf":
            return values if values.dtype.kind == "f" else values.astype(np.float64)
        examples = {type(value): (vertex, value) for vertex, value in zip(vertices, values)}  # noqa: B905
        for vertex, value in examples.values():
            if not is_number(value):
                raise TypeError(
                    f"{self._argument} must be numbers, but node "
                    f"{format_values([graph.index[vertex]])} has {value!r}."
                )
        return values.astype(next((t for t in (np.float16, np.float32) if t in examples), float))


def node_amounts(
    given: ByNode, argument: str, graph: PreparedGraph, needed: Vertices | None = None
) -> Floats:
    """Return a finite number from 0 up for each vertex, or 0 for one that is not `needed`."""
    if not (isinstance(given, str) or is_collection(given)):
        raise TypeError(
            f"{argument} must give a number for each node, as a sequence in vertex order, a dict, "
            f"a Series or the name of a vertex attribute; not {given!r}."
        )
    listed = graph.attribute(given, argument) if isinstance(given, str) else given
    aligned = align(graph.index, listed, argument, complete=False)
    if aligned.dtype.kind in "bO" and set(map(type, aligned)) <= {bool, np.bool_}:
        aligned = aligned.astype(float)
    vertices = np.arange(graph.n) if needed is None else needed
    numbers, found = NodeValues(aligned, argument).on(graph, vertices), np.zeros(graph.n)
    # By way of its text, the float32 0.1 becomes 0.1, so that three of them fit a budget of 0.3.
    found[vertices] = numbers if numbers.dtype == float else numbers.astype(str).astype(float)
    if (bad := ~np.isfinite(found) | (found < 0)).any():
        raise ValueError(
            f"{argument} must be finite and at least 0, but is "
            f"{format_values(found[bad].tolist())} for nodes {format_values(graph.index[bad])}."
        )
    if not np.isfinite(sum(found.tolist())):
        raise ValueError(f"{argument} is too large to add up. Give it in a larger unit.")
    return found
