import numpy as np
from numpy.typing import NDArray

def savings(
    model: object,
    arcs: object,
    horizon: float,
    count: int,
    of_arcs: bool,
    replicates: range,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int64], int]: ...
