"""How users know edges: as pairs of nodes."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import TypeAlias, cast

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.nodes import Node, node_of

Pair: TypeAlias = tuple[Node, Node]

Edges: TypeAlias = Iterable[Sequence[Node] | ig.Edge] | NDArray[np.generic] | pd.DataFrame
"""Pairs (source, target), igraph's edges, or a table with the columns ``source`` and ``target``."""


def as_pairs(edges: Edges, argument: str) -> tuple[Pair, ...]:
    """List `Edges` as pairs, without looking at any graph."""
    if isinstance(edges, pd.DataFrame):
        is_named = {"source", "target"} <= set(edges.columns)
        edges = (edges[["source", "target"]] if is_named else edges).to_numpy(object)
    if isinstance(edges, Mapping) or not (is_collection(edges) or isinstance(edges, ig.EdgeSeq)):
        raise _no_pairs(argument, edges)
    listed = edges.tolist() if isinstance(edges, np.ndarray) else edges
    return tuple(_as_pair(edge, argument) for edge in listed)


def _as_pair(edge: object, argument: str) -> Pair:
    if isinstance(edge, ig.Edge):
        edge = edge.source_vertex, edge.target_vertex
    if not (is_collection(edge) or isinstance(edge, ig.VertexSeq)) or isinstance(
        edge, Set | Mapping
    ):
        raise _no_pairs(argument, edge)
    ends = [
        node_of(end) if isinstance(end, ig.Vertex) else end for end in cast(Iterable[Node], edge)
    ]
    if len(ends) != 2:
        raise _no_pairs(argument, edge)
    return ends[0], ends[1]


def _no_pairs(argument: str, found: object) -> TypeError:
    return TypeError(
        f"{argument} must list edges as (source, target) pairs, as in {argument}=[(1, 3)], but "
        f"has {found!r:.60}."
    )


def arc_sources(adjacency: Adjacency) -> NDArray[np.int64]:
    """Return the source of each arc."""
    return np.repeat(np.arange(adjacency.n, dtype=np.int64), np.diff(adjacency.offsets))


def arc_places(
    adjacency: Adjacency, sources: NDArray[np.integer], targets: NDArray[np.integer]
) -> NDArray[np.intp]:
    """Return the place of each arc, and -1 if there is none or if an end is -1."""
    n = np.int64(adjacency.n)
    keys = np.append(arc_sources(adjacency) * n + adjacency.targets, n * n)
    wanted = np.where((sources < 0) | (targets < 0), -1, sources * n + targets)
    places = keys.searchsorted(wanted)
    return np.where(keys[places] == wanted, places, -1)
