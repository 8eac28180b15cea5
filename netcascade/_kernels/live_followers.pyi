from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.adjacency import Adjacency
from netcascade.graph.groups import Groups
from netcascade.model.live_arcs import LiveArcs

_Sums: TypeAlias = tuple[NDArray[np.float64] | int, ...]

def follow(
    adjacency: Adjacency,
    arcs: LiveArcs,
    initiators: NDArray[np.int32],
    seed: int,
    horizon: float,
    membership: Groups | None,
    replicates: range,
    cancelled: NDArray[np.uint8],
) -> tuple[_Sums, _Sums, NDArray[np.int32], NDArray[np.int32]]: ...
