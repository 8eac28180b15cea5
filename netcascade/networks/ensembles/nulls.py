"""The null models of a graph by name, from the one that keeps least of it, and their weights."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.streams import substream
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.edges import arc_places
from netcascade.graph.groups import By
from netcascade.graph.prepared import DrawnGraph, PreparedGraph
from netcascade.networks.ensembles.base import BuiltIn, RandomNetwork
from netcascade.networks.ensembles.classic import ErdosRenyi, ScaleFree
from netcascade.networks.ensembles.shuffled import BlockModel, Rewired, Shuffled

SHUFFLED_WEIGHTS = "shuffled-weights"


def _erdos_renyi(graph: PreparedGraph, by: By | None) -> BuiltIn:
    return _OnNodes(partial(ErdosRenyi, directed=graph.adjacency.directed), graph)


def _scale_free(graph: PreparedGraph, by: By | None) -> BuiltIn:
    if graph.adjacency.directed:
        raise ValueError("Its graphs are undirected, and this one is not.")
    return _OnNodes(ScaleFree, graph)


OF_DEGREES: dict[str, Callable[[PreparedGraph, By | None], BuiltIn]] = {
    "rewired": lambda graph, _: Rewired(graph),
    "degree-correlated": lambda graph, _: Rewired(graph, keep="degree-correlations"),
    "block-model": BlockModel,
    "community-preserving": lambda graph, by: Rewired(graph, keep="communities", by=by),
    SHUFFLED_WEIGHTS: lambda graph, _: _SameEdges(graph),
}
"""The null models in which each node keeps its degree."""

NULL_MODELS = {"erdos-renyi": _erdos_renyi, "scale-free": _scale_free, **OF_DEGREES}


def require_weights(model: str, weights: str | None) -> None:
    """Refuse to shuffle weights where none count."""
    if model == SHUFFLED_WEIGHTS and weights is None:
        raise ValueError(
            f"The model {model!r} needs weights, as in rule=nc.Rule(weights='weight')."
        )


def with_weights(null: RandomNetwork, graph: PreparedGraph, weights: str | None) -> RandomNetwork:
    """Give a built-in ensemble the graph's `weights`, if any count. A user's own has its own."""
    if weights is None or not isinstance(null, BuiltIn):
        return null
    return _Weighted(null, graph, weights)


class _Variant(BuiltIn):
    """An ensemble that takes its edges and labels from another."""

    def __init__(self, ensemble: BuiltIn) -> None:
        self._ensemble, self._stream_version = ensemble, ensemble._stream_version

    def __repr__(self) -> str:
        return repr(self._ensemble)

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return self._ensemble._adjacency(rng)

    def _labels(self) -> dict[str, Any]:
        return self._ensemble._labels()


class _OnNodes(_Variant):
    """An ensemble of a graph's size and mean degree, whose samples have that graph's nodes."""

    def __init__(self, kind: Callable[[int, float], BuiltIn], graph: PreparedGraph) -> None:
        super().__init__(kind(graph.n, graph.adjacency.arcs / graph.n))
        self._graph = graph

    @property
    def _nodes(self) -> PreparedGraph:
        return self._graph


class _SameEdges(Shuffled):
    """The graph itself, whose weights alone are left to draw."""

    _name = SHUFFLED_WEIGHTS

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return self._graph.adjacency


class _Weighted(_Variant):
    """An ensemble whose edges draw their weights from a graph's.

    As many edges as the graph has share out its weights, and another number draws them with
    replacement. Edges that are kept inside communities keep theirs.
    """

    _why_no_weights = "its edges draw only the attribute that Rule(weights=...) names"

    _weights_name: str

    def __init__(self, ensemble: BuiltIn, graph: PreparedGraph, name: str) -> None:
        super().__init__(ensemble)
        self._weights_name = name
        self._communities = ensemble._communities if isinstance(ensemble, Rewired) else None
        weights, edges = graph.arc_weights(name), graph.adjacency.edges()
        values = weights.values[arc_places(graph.adjacency, *edges)].astype(weights.precision)
        kept = self._kept(graph.adjacency)
        self._fixed, self._free = values[kept], values[~kept]

    @property
    def _nodes(self) -> PreparedGraph | None:
        return self._ensemble._nodes

    def _kept(self, adjacency: Adjacency) -> np.ndarray:
        """Return the mask of the edges that keep their weights. All graphs list them alike."""
        if self._communities is None:
            return np.zeros(adjacency.edge_count, bool)
        sources, targets = adjacency.edges()
        return self._communities[sources] == self._communities[targets]

    def _prepared(self, seed: int) -> PreparedGraph:
        graph = self._ensemble._prepared(seed)
        assert isinstance(graph, DrawnGraph)
        rng, kept = np.random.default_rng(substream(seed, "weights")), self._kept(graph.adjacency)
        values, count = np.empty(len(kept), self._free.dtype), np.count_nonzero(~kept)
        values[kept] = self._fixed
        values[~kept] = rng.choice(self._free, count, replace=count != len(self._free))
        return _WeightedGraph(graph, self._weights_name, values)


class _WeightedGraph(DrawnGraph):
    """A drawn graph with one edge attribute."""

    def __init__(self, graph: DrawnGraph, name: str, values: np.ndarray) -> None:
        super().__init__(graph.adjacency, graph._nodes)
        sources, targets = graph.adjacency.edges()
        self._given = replace(
            self._given, sources=sources, targets=targets, edge_attributes={name: pd.Series(values)}
        )
