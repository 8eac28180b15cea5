"""Groups of nodes, such as communities: every form of ``by=``, as one structure."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeAlias, TypeGuard

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection
from netcascade._base.errors import format_values
from netcascade.graph.nodes import Node, align, as_text, find_vertices
from netcascade.graph.prepared import PreparedGraph

_Labels: TypeAlias = Hashable | Collection[Hashable]

By: TypeAlias = (
    str | ig.VertexClustering | ig.VertexCover | Mapping[Node, _Labels] | Iterable[_Labels] | None
)
"""An attribute's name, a VertexClustering, a VertexCover, labels by node or in vertex order, or
a list with the set of members of each community. None stands for the default."""


@dataclass(frozen=True, eq=False)
class Groups:
    """Who belongs where. Node ``v`` is in ``groups[offsets[v]:offsets[v + 1]]``.

    Every node is in some group and no group is empty: nodes without a label make up a last
    group, whose label is missing.
    """

    labels: pd.Index
    offsets: NDArray[np.int64]
    groups: NDArray[np.int32]

    @property
    def count(self) -> int:
        """The number of groups."""
        return len(self.labels)

    @cached_property
    def sizes(self) -> NDArray[np.intp]:
        """The number of nodes in each group."""
        return np.bincount(self.groups, minlength=self.count)

    def partition(self, user: str) -> NDArray[np.int32]:
        """Return each node's group, for a `user` that cannot work with overlapping ones."""
        if shared := np.count_nonzero(np.diff(self.offsets) > 1):
            raise ValueError(
                f"{user} needs groups that do not overlap, but {shared:,} nodes are in several."
            )
        return self.groups

    @classmethod
    def from_pairs(cls, n: int, vertices: NDArray[np.intp], labels: NDArray[Any]) -> Self:
        """Build from a vertex and a label for each membership; missing labels are passed over."""
        try:
            codes, distinct = pd.factorize(labels)
        except TypeError as error:
            raise TypeError(f"by must give each node a label or a list of them: {error}.") from None
        index = pd.Index(distinct.tolist(), tupleize_cols=False)
        order = np.argsort(index.astype(str)) if index.dtype == object else index.argsort()
        index = index[order]
        vertices, codes = vertices[codes >= 0], np.argsort(order)[codes[codes >= 0]]

        alone = np.flatnonzero(np.bincount(vertices, minlength=n) == 0)
        vertices, codes = np.r_[vertices, alone], np.r_[codes, np.full(len(alone), len(index))]
        if len(alone):
            # A nullable type keeps integer labels as integers beside the missing one.
            index = pd.Index(pd.Series([*index, None], dtype=object).convert_dtypes())
        vertices, codes = np.divmod(np.unique(vertices * len(index) + codes), len(index))
        offsets = np.searchsorted(vertices, np.arange(n + 1)).astype(np.int64)
        return cls(index.rename("community"), offsets, codes.astype(np.int32))


def as_groups(by: By, graph: PreparedGraph) -> Groups:
    """Resolve ``by=`` on a graph. A node whose label is a list or set is in several groups."""
    if isinstance(by, ig.VertexClustering | ig.VertexCover):
        return _from_igraph(by, graph)
    if isinstance(by, str):
        by = graph.attribute(by, "by")
    elif not is_collection(by):
        raise TypeError(
            "by must be the name of a vertex attribute, a VertexClustering, a VertexCover or "
            f"labels by node, not {by!r}."
        )
    if _lists_members(by, graph.n):
        members = [find_vertices(graph, nodes, "by") for nodes in by]
        numbers = np.repeat(np.arange(len(members)), list(map(len, members)))
        return Groups.from_pairs(graph.n, np.concatenate(members).astype(np.intp), numbers)
    labels = align(graph.index, by, "by", complete=False)
    if labels.dtype != object or not {list, set, frozenset} & set(map(type, labels)):
        return Groups.from_pairs(graph.n, np.arange(graph.n), labels)
    pairs = pd.Series(labels).map(lambda x: list(x) if type(x) is frozenset else x).explode()
    return Groups.from_pairs(graph.n, pairs.index.to_numpy(), pairs.to_numpy())


def _lists_members(by: object, n: int) -> TypeGuard[list[object]]:
    """Tell the members of each community, as networkx gives them, from each node's labels."""
    if not isinstance(by, list | tuple) or len(by) in (0, n):
        return False
    return all(isinstance(nodes, list | set | frozenset) for nodes in by)


def _from_igraph(by: ig.VertexClustering | ig.VertexCover, graph: PreparedGraph) -> Groups:
    """Communities are labelled by their number, or by ``by.names`` if a reader has set that."""
    communities = list(by)
    names = getattr(by, "names", range(len(communities)))
    labels = np.repeat(np.fromiter(names, object), [len(members) for members in communities])
    vertices = np.fromiter((v for members in communities for v in members), np.intp)
    if "name" in by.graph.vertex_attributes() and "name" in graph.attribute_names:
        # They may come from a graph with the same nodes in another order.
        vertices = find_vertices(graph, list(map(as_text, by.graph.vs["name"])), "by").astype(
            np.intp
        )[vertices]
    elif by.n != graph.n:
        raise ValueError(
            f"by holds the communities of a graph of {by.n:,} nodes, but this one has "
            f"{graph.n:,}: {format_values(graph.index, limit=3)}."
        )
    return Groups.from_pairs(graph.n, vertices, labels)


def require_same_groups(labels: pd.Index, first: pd.Index) -> None:
    """Refuse graphs of one ensemble whose communities have other labels."""
    if not labels.equals(first):
        raise ValueError(
            "by must give the same communities on every graph of an ensemble, but one has "
            f"{format_values(labels)} and another {format_values(first)}."
        )
