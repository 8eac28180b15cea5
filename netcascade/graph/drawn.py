"""A sample of an ensemble, as analyses work on it."""

from functools import cached_property

import igraph as ig
import pandas as pd

from netcascade.graph.adjacency import Adjacency
from netcascade.graph.arrays import GraphArrays
from netcascade.graph.nodes import NOBODY
from netcascade.graph.prepared import PreparedGraph


class DrawnGraph(PreparedGraph):
    """New edges among the `nodes` of another graph, whose names and attributes it shares."""

    def __init__(self, adjacency: Adjacency, nodes: PreparedGraph | None) -> None:
        self._adjacency, self._nodes, self._weights = adjacency, nodes, {}
        naming = nodes.naming if nodes else {}
        self._given = GraphArrays(
            adjacency.n, NOBODY, NOBODY, adjacency.directed, graph_attributes=naming
        )

    def __reduce__(self) -> tuple[type[PreparedGraph], tuple[ig.Graph]]:
        """Leave the other graph's edges out of a pickle."""
        return PreparedGraph, (self.to_graph(),)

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
    def index(self) -> pd.Index:
        """The nodes in vertex order, as tables show them."""
        return self._nodes.index if self._nodes else super().index

    def attribute(self, name: str, argument: str) -> list[object]:
        """Return the vertex attribute that `argument` names."""
        lookup = self._nodes.attribute if self._nodes else super().attribute
        return lookup(name, argument)
