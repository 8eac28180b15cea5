import numpy as np
from numpy.typing import NDArray

def outcomes(
    model: object,
    deadline: object,
    vertices: NDArray[np.int32],
    request: object,
    replicates: range,
    cancelled: NDArray[np.uint8],
    *,
    meter: NDArray[np.float64],
) -> dict[str, NDArray[np.float64]]: ...
