from typing import Any

import numpy as np
from numpy.typing import NDArray

def gains(
    arcs: Any,
    shortfall: NDArray[np.float64],
    time: NDArray[np.int32],
    may_start: NDArray[np.uint8],
    candidates: NDArray[np.int64],
    keep: bool,
) -> NDArray[np.int64]: ...
