from typing import Any

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels.forests import _Influencers

def outcomes(
    model: Any,
    vertices: NDArray[np.int32],
    request: Any,
    replicates: range,
    cancelled: NDArray[np.uint8],
    *,
    influencers: _Influencers | None,
    hub_sets: tuple[NDArray[np.int32], ...] | None,
    meter: NDArray[np.float64],
) -> dict[str, NDArray[np.float64]]: ...
