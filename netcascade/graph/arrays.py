"""A graph as arrays, from which both an adjacency and an igraph graph can be built."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

_CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class GraphArrays:
    """Edges between the vertices 0 to ``n - 1``, with any loops and repeats, and attributes."""

    n: int
    sources: NDArray[Any]
    targets: NDArray[Any]
    directed: bool
    vertex_attributes: Mapping[str, pd.Series] = field(default_factory=dict)
    edge_attributes: Mapping[str, pd.Series] = field(default_factory=dict)
    graph_attributes: Mapping[str, Any] = field(default_factory=dict)

    def to_graph(self) -> ig.Graph:
        """Build the igraph graph."""
        graph = ig.Graph(self.n, chain.from_iterable(self._pairs()), directed=self.directed)
        for items, columns in (graph.vs, self.vertex_attributes), (graph.es, self.edge_attributes):
            for name, column in columns.items():
                items[name] = as_values(column)
        for name, value in self.graph_attributes.items():
            graph[name] = value
        return graph

    def _pairs(self) -> Iterator[Iterator[tuple[int, int]]]:
        # igraph takes Python integers fastest, but all at once they cost 80 bytes an edge.
        for start in range(0, len(self.sources), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            yield zip(self.sources[chunk].tolist(), self.targets[chunk].tolist(), strict=True)


def as_values(column: pd.Series) -> list[Any]:
    """Return an attribute as igraph holds it. A missing value becomes None."""
    if column.dtype == np.float32:
        return list(column.to_numpy())  # ties are judged in the precision that was given
    return column.astype(object).where(column.notna(), None).tolist()


def name_column(names: list[str]) -> pd.Series:
    """Return names as an attribute, without copying their text."""
    return pd.Series(names, dtype=object)
