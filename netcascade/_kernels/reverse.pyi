from typing import Any

import numpy as np
from numpy.typing import NDArray

def sample(
    arcs: Any,
    active: NDArray[np.bool_],
    horizon: float,
    seed: int,
    numbers: range,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
def cover(
    sets: Any,
    holders: Any,
    eligible: NDArray[np.bool_],
    tie_order: NDArray[np.int32],
    count: int,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int32], int]: ...
