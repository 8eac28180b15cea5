from typing import Any

import numpy as np
from numpy.typing import NDArray

def build(
    arcs: Any, least_influence: float, roots: range, cancelled: NDArray[np.uint8]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
def choose(
    arcs: Any,
    dags: Any,
    holders: Any,
    active: NDArray[np.bool_],
    eligible: NDArray[np.bool_],
    tie_order: NDArray[np.int32],
    count: int,
    cancelled: NDArray[np.uint8],
) -> NDArray[np.int32]: ...
