from typing import Any

import numpy as np
from numpy.typing import NDArray

def rises(
    model: Any,
    replicates: range,
    groups: Any,
    cancelled: NDArray[np.uint8],
    deadline: object = None,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
