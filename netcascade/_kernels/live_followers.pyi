from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Sums: TypeAlias = tuple[NDArray[np.float64] | int, ...]

def follow(
    arcs: Any,
    initiators: NDArray[np.int32],
    seed: int,
    horizon: float,
    membership: Any,
    replicates: range,
    cancelled: NDArray[np.uint8],
) -> tuple[_Sums, _Sums, NDArray[np.int32], NDArray[np.int32]]: ...
