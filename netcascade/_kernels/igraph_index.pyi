import igraph as ig
import numpy as np
from numpy.typing import NDArray

def arcs(
    graph: ig.Graph, n: int, edges: int, directed: bool
) -> tuple[NDArray[np.int64], NDArray[np.int32]] | None: ...
