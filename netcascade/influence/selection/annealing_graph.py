"""The graph as the annealing kernel sees it: undecided nodes, and the edges between them."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netcascade.graph.adjacency import Adjacency
from netcascade.model.compiled import Model

_RESOLUTION = 16  # of weights. They only guide the search; the true ones judge what it finds.


class AnnealingGraph(NamedTuple):
    """Influence in small whole numbers, of which an average neighbour has `resolution`.

    Attributes
    ----------
    adjacency
        Undirected. A node that is active or immune has no edges, and no need.
    gives, gets
        For each arc u → v of that, the influence of u on v, and that of v on u.
    """

    adjacency: Adjacency
    gives: NDArray[np.int32]
    gets: NDArray[np.int32]
    need: NDArray[np.int32]
    resolution: int

    @classmethod
    def of(cls, model: Model, missing: NDArray[np.int64], undecided: NDArray[np.bool_]) -> Self:
        """Compile the edges among some nodes, which each still need what is `missing`."""
        graph, weights = model.adjacency, model.weights
        if weights is None:
            resolution, need, influence = 1, missing, np.ones(graph.arcs, np.int32)
        else:
            resolution, scale = _RESOLUTION, graph.degree * (_RESOLUTION / 2**60)
            need = np.ceil(missing * scale - 1e-6).astype(np.int64).clip(1)
            influence = np.rint(weights.units[:-1] * scale[graph.targets]).astype(np.int32)
        influence *= np.repeat(undecided, np.diff(graph.offsets)) & undecided[graph.targets]
        need = np.minimum(need, graph.degree.astype(np.int64) * resolution + 1) * undecided

        # One sum of sparse matrices lines both directions up, each in its half of a number.
        arrays = influence.astype(np.int64), graph.targets, graph.offsets
        matrix = sparse.csr_array(arrays, shape=(graph.n, graph.n))
        both = matrix + matrix.T * 2**32
        adjacency = Adjacency(both.indptr.astype(np.int64), both.indices.astype(np.int32), False)
        gives, gets = both.data.astype(np.int32), (both.data >> 32).astype(np.int32)
        return cls(adjacency, gives, gets, need.astype(np.int32), resolution)
