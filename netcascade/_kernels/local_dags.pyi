from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Family: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int32]]
_Arcs: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.float64]]

def chances(arcs: tuple[object, ...]) -> NDArray[np.float64]: ...
def build(
    strong: _Arcs, least_influence: float, roots: range, cancelled: NDArray[np.uint8]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
def renew(
    strong: _Arcs,
    weak: _Arcs,
    dags: _Family,
    value: NDArray[np.float64],
    started: NDArray[np.bool_],
    share: NDArray[np.float64],
    gain: NDArray[np.float64],
    rank: NDArray[np.int32],
    by_rank: NDArray[np.float64],
    roots: NDArray[np.int32],
    cancelled: NDArray[np.uint8],
) -> None: ...
