"""The one way from a user's graph to what analyses work on."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeAlias

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_bool, checks_keywords
from netcascade._base.errors import NotApplicableError, did_you_mean, format_values
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.arrays import GraphArrays, as_values
from netcascade.graph.conversion import (
    NETWORKX_NODE,
    NetworkxGraph,
    PolarsFrame,
    SparseMatrix,
    convert,
)
from netcascade.graph.edge_values import ArcWeights, arc_chances, arc_weights
from netcascade.graph.nodes import NAMING, NOBODY, as_text, node_index


class PreparedGraph:
    """A graph that is converted already. Make one with `prepare`; it goes wherever a graph does.

    The type is public for annotations and ``isinstance``. Its constructor and its members are
    private: `describe` tells its size, and `as_graph` gives an igraph graph back.
    """

    _keeps_integers = False

    def __init__(self, graph: ig.Graph | GraphArrays, keeps_integers: bool = False) -> None:
        self._keeps_integers = keeps_integers
        if isinstance(graph, GraphArrays):
            ends = graph.sources, graph.targets
            self._adjacency = Adjacency.from_edges(graph.n, *ends, graph.directed)
            # The adjacency tells all of the edges, unless they have attributes.
            kept = slice(None if graph.edge_attributes else 0)
            sources, targets = (end[kept].astype(np.int32) for end in ends)
            graph = replace(graph, sources=sources, targets=targets)
        else:
            self._adjacency = Adjacency.from_igraph(graph)
        self._given: ig.Graph | GraphArrays = graph
        self._weights: dict[str, ArcWeights] = {}

    def __repr__(self) -> str:
        kind = "arcs" if self.adjacency.directed else "edges"
        return f"<PreparedGraph: {self.n:,} nodes, {self.adjacency.edge_count:,} {kind}>"

    @property
    def adjacency(self) -> Adjacency:
        """The arrays that kernels see."""
        return self._adjacency

    @property
    def layer_graphs(self) -> list["PreparedGraph"]:
        """The graphs within which a node's active share is taken: without layers, this one."""
        return [self]

    @cached_property
    def source(self) -> ig.Graph:
        """The igraph graph, which may have loops and repeated edges. It must not be changed.

        From arrays it is built on first use, at several times their memory. So use it only to
        call igraph: the other members give the nodes, the edges and the attributes.
        """
        return self._given if isinstance(self._given, ig.Graph) else self.to_graph()

    def simple(self) -> ig.Graph:
        """Return the igraph graph without loops and repeated edges. It must not be changed."""
        return self.source if self.source.is_simple() else self.to_graph().simplify()

    def to_graph(self) -> ig.Graph:
        """Return an igraph graph that the caller may change."""
        given = self._given
        if isinstance(given, ig.Graph):
            return given.copy()
        if not given.edge_attributes:
            sources, targets = self.adjacency.edges()
            given = replace(given, sources=sources, targets=targets)
        return given.to_graph()

    @property
    def n(self) -> int:
        """The number of nodes."""
        return self.adjacency.n

    @property
    def name(self) -> object:
        """The graph attribute ``name``, or None."""
        return self._graph_attribute("name")

    @property
    def naming(self) -> dict[str, str]:
        """The graph attributes that another graph needs for results to name its nodes alike."""
        value = self._graph_attribute(NAMING)
        return {NAMING: value} if isinstance(value, str) and value in ("integer", "text") else {}

    @property
    def integer_ids(self) -> bool:
        """Whether integers are ids, in and out: by choice, or since the graph is not igraph's."""
        return self.naming.get(NAMING, "integer" * self._keeps_integers) == "integer"

    def _graph_attribute(self, name: str) -> object:
        given = self._given
        if isinstance(given, ig.Graph):
            return given[name] if name in given.attributes() else None
        return given.graph_attributes.get(name)

    @property
    def attribute_names(self) -> list[str]:
        """The names of the vertex attributes."""
        if isinstance(self._given, GraphArrays):
            return list(self._given.vertex_attributes)
        return self._given.vertex_attributes()

    @property
    def edge_attribute_names(self) -> list[str]:
        """The names of the edge attributes."""
        given = self._given
        return given.es.attributes() if isinstance(given, ig.Graph) else list(given.edge_attributes)

    @property
    def index(self) -> pd.Index:
        """The nodes in vertex order, as tables show them. Each caller may rename its own."""
        return self._index.view()

    @cached_property
    def _index(self) -> pd.Index:
        if "name" not in self.attribute_names:
            return pd.RangeIndex(self.n, name="node")
        names = self.attribute("name", "name")
        as_integers = self.integer_ids or (
            not self.naming and all(as_text(name) == str(v) for v, name in enumerate(names))
        )
        return node_index(names, keep_text=not as_integers)

    @cached_property
    def has_distinct_text_names(self) -> bool:
        """Whether each node has a text of its own: a quick proof that `index` finds no fault."""
        names = self.attribute("name", "name") if "name" in self.attribute_names else []
        return set(map(type, names)) == {str} and len(set(names)) == self.n

    def attribute(self, name: str, argument: str) -> list[object]:
        """Return the vertex attribute that `argument` names."""
        if name not in (names := self.attribute_names):
            raise ValueError(
                f"{argument}={name!r} is not a vertex attribute.{did_you_mean(name, names)} "
                f"The graph has {format_values(names, limit=20) or 'none'}."
            )
        if isinstance(self._given, GraphArrays):
            return as_values(self._given.vertex_attributes[name])
        if self._given.vcount() != self.n:
            raise ValueError("The graph has gained or lost nodes since it was prepared.")
        return self._given.vs[name]

    def arc_weights(self, name: str) -> ArcWeights:
        """Return an edge attribute in the order of the adjacency's arcs."""
        if name not in self._weights:
            self._weights[name] = arc_weights(self._given, self.adjacency, name)
        return self._weights[name]

    @cached_property
    def _chances(self) -> dict[str, NDArray[np.float64]]:
        return {}

    def arc_chances(self, name: str) -> NDArray[np.float64]:
        """Return an edge attribute as a chance for each of the adjacency's arcs."""
        if name not in (known := self._chances):
            summed = self._graph_attribute("summed")
            known[name] = arc_chances(self._given, self.adjacency, name, summed)
        return known[name]

    def _identity(self) -> list[Any]:
        """Return all that an analysis can depend on, whatever form and order the edges came in."""
        adjacency, given, weights = self.adjacency, self._given, {}
        for name in given.es.attributes() if isinstance(given, ig.Graph) else given.edge_attributes:
            with suppress(ValueError):  # it cannot serve as weights
                weights[name] = arc_weights(given, adjacency, name)
        names = sorted(set(self.attribute_names) - {NETWORKX_NODE})  # "name" says the same
        attributes = {name: self.attribute(name, name) for name in names}
        arcs = adjacency.directed, adjacency.offsets, adjacency.targets
        return [
            *arcs,
            attributes,
            sorted(weights.items()),
            *["text"] * (self.naming.get(NAMING) == "text"),
        ]


GraphLike: TypeAlias = (
    ig.Graph | NetworkxGraph | SparseMatrix | pd.DataFrame | PolarsFrame | PreparedGraph
)
"""A graph of any kind that `as_graph` takes."""


@checks_keywords
def as_graph(graph: GraphLike, *, directed: bool | None = None) -> ig.Graph:
    """Convert any supported kind of graph to an igraph graph, with its attributes.

    Parameters
    ----------
    graph
        An igraph graph, which is returned as it is; a networkx graph, whose keys become the
        names; a SciPy sparse matrix or a square labelled DataFrame, where entry (i, j) means
        that i influences j; a pandas or polars DataFrame of edges, whose ends are found as in
        `read`, such as ``source`` and ``target``; or the result of `prepare`.
    directed
        Whether a matrix or a table is directed. By default a matrix is unless it is symmetric,
        with a warning if only one triangle is filled, and a table of edges is not.

    Returns
    -------
    igraph.Graph
        Names are text. Where results would not show networkx's keys as they are, as with tuples,
        the vertex attribute ``networkx_node`` holds them.

    Examples
    --------
    >>> edges = pd.DataFrame({"source": ["Ann", "Bob"], "target": ["Bob", "Cy"]})
    >>> nc.as_graph(edges).vs["name"]
    ['Ann', 'Bob', 'Cy']
    """
    result = _converted(graph, None if directed is None else check_bool("directed", directed))
    return result if isinstance(result, ig.Graph) else result.to_graph()


def snapshot(graph: GraphLike, directed: bool | None = None) -> PreparedGraph:
    """Prepare a snapshot of a graph, which later changes to it do not reach."""
    return as_prepared(graph.copy() if isinstance(graph, ig.Graph) else graph, directed)


def as_prepared(graph: GraphLike, directed: bool | None = None) -> PreparedGraph:
    """Prepare a graph for the length of one call, for which it need not be copied."""
    result = _converted(graph, directed)
    if isinstance(result, PreparedGraph):
        return result
    return PreparedGraph(result, keeps_integers=not isinstance(graph, ig.Graph))


def _converted(graph: GraphLike, directed: bool | None) -> ig.Graph | GraphArrays | PreparedGraph:
    if why := getattr(type(graph), "_why_no_graph", None):
        raise NotApplicableError(why)
    if isinstance(graph, PreparedGraph):
        result: Any = graph
        found = graph.adjacency.directed
    else:
        result = convert(graph, directed)
        found = result.directed if isinstance(result, GraphArrays) else result.is_directed()
    if directed not in (None, found):
        method = "as_directed" if directed else "as_undirected"
        raise ValueError(
            f"directed={directed} contradicts the graph; use nc.as_graph(graph).{method}()."
        )
    return result


class DrawnGraph(PreparedGraph):
    """New edges among the `nodes` of another graph, whose names and attributes it shares."""

    def __init__(self, adjacency: Adjacency, nodes: PreparedGraph | None) -> None:
        self._adjacency, self._nodes, self._weights = adjacency, nodes, {}
        self._keeps_integers = bool(nodes and nodes._keeps_integers)
        naming = nodes.naming if nodes else {}
        self._given = GraphArrays(
            adjacency.n, NOBODY, NOBODY, adjacency.directed, graph_attributes=naming
        )

    def __reduce__(self) -> tuple[type[PreparedGraph], tuple[ig.Graph, bool]]:
        """Leave the other graph's edges out of a pickle."""
        return PreparedGraph, (self.to_graph(), self._keeps_integers)

    def to_graph(self) -> ig.Graph:
        """Return an igraph graph that the caller may change."""
        graph = super().to_graph()
        for name in self.attribute_names:
            graph.vs[name] = self.attribute(name, name)
        return graph

    @property
    def attribute_names(self) -> list[str]:
        """The names of the vertex attributes."""
        return self._nodes.attribute_names if self._nodes else []

    @cached_property
    def _index(self) -> pd.Index:
        return self._nodes._index if self._nodes else super()._index

    def attribute(self, name: str, argument: str) -> list[object]:
        """Return the vertex attribute that `argument` names."""
        lookup = self._nodes.attribute if self._nodes else super().attribute
        return lookup(name, argument)
