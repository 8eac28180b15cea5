"""Several graphs on one set of nodes, as analyses see them."""

from collections.abc import Hashable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.arrays import GraphArrays
from netcascade.graph.nodes import NOBODY
from netcascade.graph.prepared import DrawnGraph, PreparedGraph

Combine: TypeAlias = Literal["any", "all"]


class LayerArcs(NamedTuple):
    """The `count` of layers, and each arc's slot: its target times that count, plus its layer."""

    count: int  # type: ignore[assignment]
    slots: NDArray[np.int32]


class LayeredGraph(DrawnGraph):
    """Layers on the same `nodes`. Its adjacency has the arcs of all, so a pair may recur in it.

    Attributes
    ----------
    layers
        The graph of each layer, by label.
    """

    def __init__(
        self, layers: Mapping[Hashable, Adjacency], nodes: PreparedGraph | None, combine: Combine
    ) -> None:
        adjacency, self.arcs = _stacked(list(layers.values()))
        super().__init__(adjacency, nodes)
        self.layers = {label: DrawnGraph(layer, nodes) for label, layer in layers.items()}
        self.combine = combine

    def __reduce__(self) -> tuple[Any, ...]:
        layers = {label: layer.adjacency for label, layer in self.layers.items()}
        return LayeredGraph, (layers, self._nodes, self.combine)

    @property
    def layer_graphs(self) -> list[PreparedGraph]:
        """The graphs within which a node's active share is taken."""
        return list(self.layers.values())

    @property
    def arc_labels(self) -> NDArray[np.str_]:
        """The label of each arc's layer, as text."""
        return np.array(list(map(str, self.layers)))[self.arcs.slots % self.arcs.count]

    def to_graph(self) -> ig.Graph:
        """Return an igraph graph with the edges of all layers, each with its ``layer``."""
        graph, adjacency = super().to_graph(), self.adjacency
        sources = np.repeat(np.arange(self.n), np.diff(adjacency.offsets))
        is_listed = adjacency.directed | (sources < adjacency.targets)
        graph.es["layer"] = self.arc_labels[is_listed].tolist()
        return graph


def _stacked(layers: list[Adjacency]) -> tuple[Adjacency, LayerArcs]:
    """Put each node's arcs in all layers one after the other."""
    n, count = layers[0].n, len(layers)
    if n * (count + 1) >= 2**31:
        raise ValueError(f"{count:,} layers of {n:,} nodes are too many.")
    offsets = np.sum([layer.offsets for layer in layers], axis=0)
    targets, slots = np.empty((2, offsets[-1]), np.int32)
    free = offsets[:-1].copy()
    for number, layer in enumerate(layers):
        lengths = np.diff(layer.offsets)
        places = np.repeat(free - layer.offsets[:-1], lengths) + np.arange(layer.arcs)
        targets[places], slots[places] = layer.targets, layer.targets * count + number
        free += lengths
    directed = any(layer.directed for layer in layers)
    return Adjacency(offsets, targets, directed), LayerArcs(count, slots)


def match_layers(graphs: Mapping[Hashable, PreparedGraph], combine: Combine) -> LayeredGraph:
    """Match the nodes of some graphs by name or, if none has names, by index."""
    vertices = _shared_vertices(graphs)
    n = 1 + max(int(places.max()) for places in vertices.values())
    layers = {label: _renumbered(g.adjacency, vertices[label], n) for label, g in graphs.items()}
    first, *others = graphs.values()
    nodes = GraphArrays(
        n,
        NOBODY,
        NOBODY,
        directed=False,
        vertex_attributes=_attributes(graphs, vertices, n),
        graph_attributes=first.naming if all(g.naming == first.naming for g in others) else {},
    )
    keeps_integers = all(graph.integer_ids for graph in graphs.values())
    return LayeredGraph(layers, PreparedGraph(nodes, keeps_integers), combine)


def _shared_vertices(graphs: Mapping[Hashable, PreparedGraph]) -> dict[Hashable, NDArray[np.intp]]:
    """Return where each layer's vertices stand among all nodes, in order of appearance."""
    unnamed = [label for label, graph in graphs.items() if "name" not in graph.attribute_names]
    sizes = {label: graph.n for label, graph in graphs.items()}
    if len(unnamed) == len(graphs):
        if len(set(sizes.values())) > 1:
            raise ValueError(
                f"Layers without names are matched by index, but their sizes are {sizes}. Give "
                "their vertices the attribute 'name'."
            )
        return {label: np.arange(n) for label, n in sizes.items()}
    if unnamed:
        raise ValueError(
            f"The nodes of the layers {format_values(unnamed)} have no names, and those of the "
            "others do. Name the vertices of all layers, or of none."
        )
    codes, _ = pd.factorize(np.concatenate([graph.index.astype(str) for graph in graphs.values()]))
    vertices = dict(zip(graphs, np.split(codes, np.cumsum(list(sizes.values()))[:-1]), strict=True))
    is_shared = np.bincount(codes) > 1
    for label, graph in graphs.items():
        if not is_shared[vertices[label]].any():
            raise ValueError(
                f"Layers are matched by name, but the layer {label!r} shares no name with any "
                f"other. Its nodes are {format_values(graph.index, limit=3)}."
            )
    return vertices


def _renumbered(adjacency: Adjacency, vertices: NDArray[np.intp], n: int) -> Adjacency:
    if np.array_equal(vertices, np.arange(n)):
        return adjacency
    sources, targets = adjacency.edges()
    return Adjacency.from_edges(n, vertices[sources], vertices[targets], adjacency.directed)


def _attributes(
    graphs: Mapping[Hashable, PreparedGraph], vertices: Mapping[Hashable, NDArray[np.intp]], n: int
) -> dict[str, pd.Series]:
    """Join the vertex attributes. One on which layers disagree becomes NAME_LAYER for each."""
    columns: dict[str, pd.Series] = {}
    for name in dict.fromkeys(name for graph in graphs.values() for name in graph.attribute_names):
        by_layer = {
            f"{name}_{label}": pd.Series(
                graph.index.astype(str) if name == "name" else graph.attribute(name, name),
                vertices[label],
                dtype=object,
            ).dropna()
            for label, graph in graphs.items()
            if name in graph.attribute_names
        }
        given = pd.concat(by_layer.values())
        first = given[~given.index.duplicated()]
        columns |= {name: first} if first[given.index].equals(given) else by_layer
    return {name: column.reindex(range(n)) for name, column in columns.items()}
