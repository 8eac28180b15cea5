"""A user's arrays of edges, checked without being copied."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_int, is_collection, is_number
from netcascade.graph.adjacency import MAX_NODES, chunks
from netcascade.graph.arrays import GraphArrays
from netcascade.graph.conversion import from_named_ends

_PLAUSIBLE_NODES = 10**7  # beyond this, numbers far above the count of edges are taken for ids


def split_edges(edges: Any) -> tuple[Any, Any]:
    """Return the sources and targets of a tuple of the two, or of a row for each edge."""
    if isinstance(edges, tuple) and len(edges) == 2 and all(map(is_collection, edges)):
        return edges[0], edges[1]
    rows = _as_array("The edges", edges)
    if rows.shape == (0,):
        return rows, rows
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise ValueError(
            f"An array of edges has a row of two nodes for each, not the shape {rows.shape}. For "
            "two arrays, use nc.prepare(sources, targets); for an adjacency matrix, "
            "scipy.sparse.csr_array(matrix); for edges with attributes, a DataFrame."
        )
    return rows[:, 0], rows[:, 1]


def from_ends(sources: Any, targets: Any, n: int | None, directed: bool) -> GraphArrays:
    """Take numbers for vertices counted from 0, and text for names."""
    sources, targets = _as_array("sources", sources), _as_array("targets", targets)
    if sources.ndim != 1 or sources.shape != targets.shape:
        raise ValueError(
            "sources and targets need one node for each edge, but have the shapes "
            f"{sources.shape} and {targets.shape}."
        )
    if {sources.dtype.kind, targets.dtype.kind} & set("OUT"):
        if n is not None:
            raise ValueError("n= counts numbered vertices, but these edges name their nodes.")
        return from_named_ends(pd.Series(sources), pd.Series(targets), directed)

    needed = 1 + max(_highest("sources", sources), _highest("targets", targets))
    if n is None and needed > min(max(_PLAUSIBLE_NODES, 4 * len(sources)), MAX_NODES):
        raise ValueError(
            f"Numbers in arrays are vertices counted from 0, so these {len(sources):,} edges "
            f"would make {needed:,} nodes. If that is right, pass n=. If the numbers are ids, "
            "pass a DataFrame of the two columns."
        )
    n = needed if n is None else check_int("n", n, 1, MAX_NODES)
    if needed > n:
        raise ValueError(
            f"n={n:,} allows the vertices 0 to {n - 1:,}, but an edge has {needed - 1:,}."
        )
    return GraphArrays(n, sources, targets, directed)


def _as_array(argument: str, values: Any) -> NDArray[Any]:
    if not is_collection(values) or isinstance(values, set | frozenset | dict):
        raise TypeError(
            f"{argument} must be an array or a list of nodes, not {type(values).__name__}."
        )
    if np.ma.is_masked(values):
        raise ValueError(f"{argument} must have no masked values.")
    # NumPy would turn a NaN among names into the name "nan".
    array = np.asarray(values) if hasattr(values, "__array__") else np.array(list(values), object)
    if array.dtype == object and all(map(is_number, array.flat)):
        return np.array(array.tolist())
    if array.dtype == object and array.size and is_collection(array.flat[0]):
        raise ValueError(f"{argument} must have rows of one length.")
    return array


def _highest(argument: str, vertices: NDArray[Any]) -> int:
    if vertices.dtype.kind not in "iuf":
        raise TypeError(f"{argument} must be vertex numbers or names, not {vertices.dtype}.")
    for chunk in chunks(len(vertices)):
        part = vertices[chunk]
        valid = part >= 0
        if part.dtype.kind == "f":
            valid &= np.isfinite(part) & (part == np.floor(part))
        if not valid.all():
            raise ValueError(
                f"{argument} must be whole numbers from 0 up, but edge "
                f"{chunk.start + valid.argmin():,} has {part[valid.argmin()]}."
            )
    return int(vertices.max()) if len(vertices) else -1
