from typing import Any

import numpy as np
from numpy.typing import NDArray

def marginal_gains(
    model: Any,
    replicates: range,
    groups: Any,
    cancelled: NDArray[np.uint8],
    deadline: object = None,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
