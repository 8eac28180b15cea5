"""The sets of hubs that several neighbourhoods share, so that each set's cascade runs once."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.adjacency import Adjacency
from netcascade.graph.nodes import Vertices

HUB_DEGREE = 64  # arcs out; fewer cost less to cross again than to share
_MOST_HUBS = 8  # in a set


class HubSets(NamedTuple):
    """A prefix tree of each node's neighbours that are hubs, from the largest down.

    Set ``s`` is the set ``parent[s]`` with the node ``hub[s]``, and ``of_node[v]`` is the longest
    that node ``v`` shares with another. The empty set is -1.
    """

    parent: NDArray[np.int32]
    hub: NDArray[np.int32]
    of_node: NDArray[np.int32]

    @classmethod
    def among(cls, adjacency: Adjacency, vertices: Vertices, hub_degree: int = HUB_DEGREE) -> Self:
        """Find the sets that the neighbourhoods of at least two of some vertices start with.

        >>> graph = nc.prepare(ig.Graph([(0, 2), (0, 3), (0, 4), (1, 2), (1, 3)]))
        >>> sets = HubSets.among(graph.adjacency, np.array([2, 3, 4]), hub_degree=2)
        >>> [array.tolist() for array in sets]
        [[-1, 0], [0, 1], [-1, -1, 1, 1, 0]]
        """
        n, degree = adjacency.n, np.diff(adjacency.offsets)
        by_size = np.argsort(-degree, kind="stable")
        to_hub = (degree >= hub_degree)[adjacency.targets]
        sources = np.repeat(np.arange(n), degree)[to_hub]
        ranks = np.sort(sources * n + np.argsort(by_size)[adjacency.targets[to_hub]]) % n
        counts = np.bincount(sources, minlength=n)
        first = np.cumsum(counts) - counts

        keys, of_node = np.empty(0, np.int64), np.full(n, -1, np.int64)
        for depth in range(_MOST_HUBS):
            vertices = vertices[counts[vertices] > depth]
            longer = of_node[vertices] * n + ranks[first[vertices] + depth]
            distinct, places, users = np.unique(longer, return_inverse=True, return_counts=True)
            shared = users > 1
            vertices, places = vertices[shared[places]], places[shared[places]]
            of_node[vertices] = len(keys) + np.cumsum(shared)[places] - 1
            keys = np.append(keys, distinct[shared])
        return cls(*(part.astype(np.int32) for part in (keys // n, by_size[keys % n], of_node)))
