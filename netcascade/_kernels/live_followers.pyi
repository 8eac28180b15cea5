from typing import Any

import numpy as np
from numpy.typing import NDArray

def follow(
    arcs: Any,
    initiators: NDArray[np.int32],
    seed: int,
    horizon: float,
    membership: Any,
    replicates: range,
    cancelled: NDArray[np.uint8],
) -> tuple[tuple[Any, ...], tuple[Any, ...], NDArray[np.int32], NDArray[np.int32]]: ...
