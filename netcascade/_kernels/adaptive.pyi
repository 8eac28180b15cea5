from typing import Any

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels.forests import _Influencers

def percolation_order(
    model: Any,
    incoming: _Influencers,
    able: NDArray[np.bool_],
    eligible: NDArray[np.bool_],
    tie_order: NDArray[np.int32],
    count: int,
    cancelled: NDArray[np.uint8],
) -> NDArray[np.int32]: ...
def threshold_order(
    index: dict[str, float],
    model: Any,
    incoming: _Influencers,
    able: NDArray[np.bool_],
    eligible: NDArray[np.bool_],
    tie_order: NDArray[np.int32],
    count: int,
    cancelled: NDArray[np.uint8],
) -> NDArray[np.int32]: ...
