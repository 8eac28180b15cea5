"""The columns that depend on the graph alone."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netcascade.graph.groups import By, Groups, as_groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.communities import find_communities
from netcascade.ranking import centralities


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

ON_REQUEST: dict[str, Callable[[PreparedGraph], ArrayLike]] = {
    "diffusion_centrality": centralities.diffusion,
    **centralities.FROM_IGRAPH,
}
"""Columns that are not among the defaults. A vertex attribute of such a name stands for it."""


def communities(graph: PreparedGraph, by: By | None, user: str) -> Groups:
    """Resolve ``by=``: by default the attribute ``community``, or else detected communities."""
    if by is None:
        by = "community" if "community" in graph.attribute_names else find_communities(graph)
    groups = as_groups(by, graph)
    groups.partition(user)
    return groups
