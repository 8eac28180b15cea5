from typing import Any

import numpy as np
from numpy.typing import NDArray

def anneal(
    graph: Any,
    may_stay_out: int,
    sweeps: int,
    seconds: float,
    key: int,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int32], NDArray[np.bool_]]: ...
