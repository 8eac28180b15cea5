from typing import Any

import numpy as np
from numpy.typing import NDArray

def probabilities(
    adjacency: Any,
    slot: NDArray[np.int64],
    reply: NDArray[np.int32],
    curves: NDArray[np.float64],
    curve_start: NDArray[np.int64],
    initiator: NDArray[np.float64],
    able: NDArray[np.float64],
    order: NDArray[np.int32],
    tolerance: float,
    meter: NDArray[np.float64],
    cancelled: NDArray[np.uint8],
) -> NDArray[np.float64]: ...
