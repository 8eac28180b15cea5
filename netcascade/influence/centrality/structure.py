"""The columns that depend on the graph alone."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.groups import By, Groups, as_groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.communities import find_communities


def _in_degree(graph: PreparedGraph) -> NDArray[Any]:
    return graph.adjacency.degree.astype(np.int64)


def _out_degree(graph: PreparedGraph) -> NDArray[Any]:
    return np.diff(graph.adjacency.offsets)


def _core(graph: PreparedGraph) -> NDArray[Any]:
    return np.array(graph.simple().coreness(mode="out"))


def _clustering(graph: PreparedGraph) -> NDArray[Any]:
    simple = graph.simple()
    undirected = simple.as_undirected() if simple.is_directed() else simple
    return np.array(undirected.transitivity_local_undirected(mode="nan"))


STRUCTURE: dict[str, Callable[[PreparedGraph], NDArray[Any]]] = {
    "degree": _out_degree,
    "in_degree": _in_degree,
    "out_degree": _out_degree,
    "core": _core,
    "clustering": _clustering,
}


def communities(graph: PreparedGraph, by: By | None, user: str) -> Groups:
    """Resolve ``by=``: by default the attribute ``community``, or else detected communities."""
    if by is None:
        by = "community" if "community" in graph.attribute_names else find_communities(graph)
    groups = as_groups(by, graph)
    groups.partition(user)
    return groups
