"""Random graphs that keep some of what a given graph has, and nothing else."""

from typing import Any, ClassVar

import igraph as ig
import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import names_its_options
from netcascade._kernels import switching
from netcascade.graph.groups import By, as_groups
from netcascade.graph.prepared import GraphLike, snapshot
from netcascade.networks.communities import find_communities
from netcascade.networks.ensembles.base import RandomNetwork

_SWITCHES = 10  # tried for each edge
_MOST_EDGES = 2**30  # the kernel numbers their ends in 32 bits
_AT_ONCE = 2**18  # switches between two chances for Ctrl-C


class Shuffled(RandomNetwork):
    """An ensemble that switches the edges of `_graph` and keeps the mixing of `_blocks`."""

    _name: ClassVar[str]
    _why_no_weights = "rewiring drops the attributes of edges"

    def __init__(self, graph: GraphLike) -> None:
        self._graph = snapshot(graph)
        self._blocks = np.zeros(self._graph.n, np.int32)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._graph!r})"

    def _labels(self) -> dict[str, Any]:
        n = self._graph.n
        return {"network": self._name, "n": n, "mean_degree": self._graph.adjacency.arcs / n}

    def _edges(self) -> NDArray[np.int32]:
        """Return the two ends of each edge of the simple graph, a row for each."""
        return np.column_stack(self._graph.adjacency.edges())

    def _with_edges(self, edges: NDArray[np.integer]) -> ig.Graph:
        graph = self._graph
        return ig.Graph(
            graph.n,
            zip(*edges.T.tolist(), strict=True),
            directed=graph.adjacency.directed,
            graph_attrs=graph.naming,
            vertex_attrs={name: graph.attribute(name, name) for name in graph.attribute_names},
        )


@names_its_options
class Rewired(Shuffled):
    """Random simple graphs in which each node keeps its degree, or its in- and out-degree.

    A sample tries ten switches of two edges' ends for each edge. It has the graph's vertex
    attributes, and no edge attributes.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> nc.Rewired(club).sample(rng=1).degree() == club.degree()
    True
    """

    _name = "rewired"

    def __init__(self, graph: GraphLike) -> None:
        super().__init__(graph)

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        graph = self._with_edges(self._edges())
        if graph.ecount() > 1 and graph.vcount() > 3:  # a switch takes four nodes
            graph.rewire(_SWITCHES * graph.ecount())
        return graph


@names_its_options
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

    def __init__(self, graph: GraphLike, by: By | None = None) -> None:
        super().__init__(graph)
        if self._graph.adjacency.edge_count >= _MOST_EDGES:
            raise ValueError(f"BlockModel takes fewer than {_MOST_EDGES:,} edges; use nc.Rewired.")
        by = find_communities(self._graph) if by is None else by
        self._blocks = as_groups(by, self._graph).partition("BlockModel")

    def _draw(self, rng: np.random.Generator) -> ig.Graph:
        edges, n = self._edges(), self._graph.n
        # Each node of a directed graph splits into one for its arcs out and one for its arcs in.
        split = self._graph.adjacency.directed
        blocks = self._blocks
        if split:
            blocks = np.r_[blocks, blocks + blocks.max() + 1]
        return self._with_edges(_switched(edges + np.array([0, n * split]), blocks, n, rng) % n)


def _switched(
    edges: NDArray[np.integer], blocks: NDArray[np.int32], n: int, rng: np.random.Generator
) -> NDArray[np.integer]:
    """Let vertices of one block exchange neighbours. Vertices v and v + `n` are never joined."""
    # The kernel numbers vertices block by block, so that the ends of each block are one range.
    vertex_at = np.argsort(blocks, kind="stable")
    holder = np.argsort(vertex_at)[edges.ravel()]
    end_at = np.argsort(holder, kind="stable")
    mate = np.argsort(end_at)[end_at ^ 1].astype(np.int32)
    holder = holder[end_at].astype(np.int32)
    neighbour = holder[mate]
    offsets = holder.searchsorted(np.arange(len(blocks) + 1)).astype(np.int64)
    block = blocks[vertex_at]
    first, stop = (offsets[block.searchsorted(block, side)] for side in ("left", "right"))
    node, first, count = (part.astype(np.int32) for part in (vertex_at % n, first, stop - first))

    for key in rng.integers(2**63, size=_SWITCHES).tolist():
        for start in range(0, len(mate), _AT_ONCE):
            end = min(start + _AT_ONCE, len(mate))
            switching.switch(offsets, node, first, count, mate, neighbour, start, end, key)
    return vertex_at[np.column_stack([holder, neighbour])[holder < neighbour]]
