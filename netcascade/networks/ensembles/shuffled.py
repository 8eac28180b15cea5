"""Random graphs that keep some of what a given graph has, and nothing else."""

from functools import cached_property
from typing import Any, ClassVar, Literal

import igraph as ig
import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import check_choice, check_float, checks_keywords
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.groups import By, as_groups
from netcascade.graph.prepared import GraphLike, PreparedGraph, snapshot
from netcascade.networks.communities import find_communities
from netcascade.networks.ensembles import assortativity as mixing
from netcascade.networks.ensembles.base import BuiltIn
from netcascade.networks.ensembles.switching import SWITCHES, Switcher, require_switchable


class Shuffled(BuiltIn):
    """An ensemble that switches the edges of `_graph` and keeps the mixing of `_blocks`."""

    _name: ClassVar[str]
    _why_no_weights = "rewiring drops the attributes of edges"
    _passes = 16

    def __init__(self, graph: GraphLike) -> None:
        self._graph = snapshot(graph)
        require_switchable(self._graph.adjacency)
        self._blocks = np.zeros(self._graph.n, np.int32)

    def __repr__(self) -> str:
        options = "".join(f", {name}={value!r}" for name, value in self._option.items())
        return f"{type(self).__name__}({self._graph!r}{options})"

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_switcher"}

    @property
    def _option(self) -> dict[str, float | str]:
        return {}

    @property
    def _nodes(self) -> PreparedGraph:
        return self._graph

    @cached_property
    def _switcher(self) -> Switcher:
        return Switcher(self._graph.adjacency, self._blocks)

    def _labels(self) -> dict[str, Any]:
        n, arcs = self._graph.n, self._graph.adjacency.arcs
        return {"network": self._name, "n": n, "mean_degree": arcs / n} | self._option

    def _with_edges(self, edges: NDArray[np.integer]) -> ig.Graph:
        graph = self._graph
        return ig.Graph(
            graph.n,
            zip(*edges.T.tolist(), strict=True),
            directed=graph.adjacency.directed,
            graph_attrs=graph.naming,
            vertex_attrs={name: graph.attribute(name, name) for name in graph.attribute_names},
        )


@checks_keywords
class Rewired(Shuffled):
    """Random simple graphs in which each node keeps its degree, or its in- and out-degree.

    A sample tries ten switches of two edges' ends for each edge. It has the graph's vertex
    attributes, and no edge attributes.

    Parameters
    ----------
    graph
        The graph to imitate. Give at most one of `fraction`, `assortativity` and `keep`.
    fraction
        Switch only until this share of the edges is replaced by edges that the graph lacks.
    assortativity
        Shuffle, and then switch towards this correlation of neighbours' degrees (Newman 2002).
        In a directed graph it is that of a source's out-degree with a target's in-degree.
    keep
        ``"degree-correlations"`` also keeps the number of edges between each two degrees.
        ``"communities"`` keeps every edge inside a community, and switches only those between
        them (after Stegehuis, van der Hofstad and van Leeuwaarden 2016). These stay between
        communities.
    by
        The communities for ``keep="communities"``, as in `BlockModel`.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> nc.Rewired(club).sample(rng=1).degree() == club.degree()
    True
    >>> round(nc.Rewired(club, assortativity=-0.4).sample(rng=1).assortativity_degree(), 2)
    -0.4
    """

    _name = "rewired"
    _stream_version = 2

    fraction: float | None = None
    assortativity: float | None = None
    keep: str | None = None
    _communities: NDArray[np.int32] | None = None

    def __init__(
        self,
        graph: GraphLike,
        *,
        fraction: float | None = None,
        assortativity: float | None = None,
        keep: Literal["degree-correlations", "communities"] | None = None,
        by: By | None = None,
    ) -> None:
        if sum(option is not None for option in (fraction, assortativity, keep)) > 1:
            raise ValueError("fraction=, assortativity= and keep= exclude each other; give one.")
        if by is not None and keep != "communities":
            raise ValueError("by= names the communities to keep; give keep='communities' with it.")
        super().__init__(graph)
        if fraction is not None:
            self.fraction = check_float("fraction", fraction, 0, 1)
            self._switcher.require_movable("fraction", self.fraction)
        if assortativity is not None:
            self.assortativity = check_float("assortativity", assortativity, -1, 1)
            mixing.require_reachable(self._switcher, self.assortativity)
        if keep is not None:
            self.keep = check_choice("keep", keep, ["degree-correlations", "communities"])
        if keep == "degree-correlations":
            self._blocks = degree_classes(self._graph.adjacency)
        if keep == "communities":
            self._communities = _partition(self._graph, by, "keep='communities'")
            edges = np.column_stack(self._graph.adjacency.edges())
            inside = np.equal(*self._communities[edges].T)
            self._inside, self._between = edges[inside], self._joining(edges[~inside])

    @cached_property
    def _switcher(self) -> Switcher:
        if self.keep == "communities":
            return Switcher(self._between, apart=self._communities)
        return Switcher(self._graph.adjacency, self._blocks)

    def _joining(self, edges: NDArray[np.int32]) -> Adjacency:
        sources, targets = edges.T
        return Adjacency.from_edges(self._graph.n, sources, targets, self._graph.adjacency.directed)

    @property
    def _option(self) -> dict[str, float | str]:
        given = {"fraction": self.fraction, "assortativity": self.assortativity, "keep": self.keep}
        return {name: value for name, value in given.items() if value is not None}

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        switcher = self._switcher
        if self.fraction is not None:
            return switcher.moved(rng, "fraction", self.fraction)
        if self.assortativity is not None:
            return mixing.with_assortativity(switcher, self.assortativity, rng)
        if self.keep == "communities":
            # Up to half of the switches fail, because they would lead into a community.
            between = switcher.node_pairs(switcher.shuffled(rng, 2 * SWITCHES))
            return self._joining(np.concatenate([self._inside, between]))
        return switcher.adjacency(switcher.shuffled(rng))

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        if self._option:
            return super()._draw(rng)
        graph = self._with_edges(np.column_stack(self._graph.adjacency.edges()))
        if graph.ecount() > 1 and graph.vcount() > 3:  # a switch takes four nodes
            graph.rewire(SWITCHES * graph.ecount())
        return graph


@checks_keywords
class BlockModel(Shuffled):
    """Random simple graphs that keep each degree, and the edges between each two communities.

    This is the degree-corrected stochastic block model with exact counts. As with `Rewired`, in-
    and out-degrees and vertex attributes are kept.

    Parameters
    ----------
    graph
        The graph to imitate.
    by
        Communities that do not overlap: the name of a vertex attribute, a VertexClustering or
        labels by node. Nodes in none make up one more. By default `find_communities` finds them.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> side = [0] * 17 + [1] * 17
    >>> sample = nc.BlockModel(club, by=side).sample(rng=1)
    >>> sample.modularity(side) == club.modularity(side)
    True
    """

    _name = "block-model"
    _switches = 2 * SWITCHES  # more of them fail inside a dense community

    def __init__(self, graph: GraphLike, by: By | None = None) -> None:
        super().__init__(graph)
        self._blocks = _partition(self._graph, by, "BlockModel")

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return self._switcher.adjacency(self._switcher.shuffled(rng, self._switches))

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        state = self._switcher.shuffled(rng, self._switches)
        return self._with_edges(self._switcher.node_pairs(state))


def _partition(graph: PreparedGraph, by: By | None, user: str) -> NDArray[np.int32]:
    return as_groups(find_communities(graph) if by is None else by, graph).partition(user)


def degree_classes(adjacency: Adjacency) -> NDArray[np.int32]:
    """Return a number for each node, which is the same for equal in- and out-degrees."""
    pairs = np.diff(adjacency.offsets) * adjacency.n + adjacency.degree
    return np.unique(pairs, return_inverse=True)[1].astype(np.int32)
