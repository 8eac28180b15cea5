"""What each node costs as an initiator, or is worth as an adopter."""

import numpy as np

from netcascade._base.arguments import is_collection
from netcascade._base.errors import some
from netcascade.graph.nodes import Vertices, align
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.thresholds.base import Floats
from netcascade.model.thresholds.per_node import ByNode, NodeValues


def amounts(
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
            f"{argument} must be finite and at least 0, but is {some(found[bad].tolist())} for "
            f"nodes {some(graph.index[bad])}."
        )
    if not np.isfinite(sum(found.tolist())):
        raise ValueError(f"{argument} is too large to add up. Give it in a larger unit.")
    return found
