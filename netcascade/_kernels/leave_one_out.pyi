import numpy as np
from numpy.typing import NDArray

def savings(
    model: object,
    eligible: NDArray[np.bool_],
    count: int,
    of_arcs: bool,
    replicates: range,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int64], int]: ...
