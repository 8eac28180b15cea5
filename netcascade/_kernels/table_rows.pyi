import numpy as np
from numpy.typing import NDArray

def from_chances(
    chances: NDArray[np.float64], counts: NDArray[np.intp]
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]: ...
def guide(rows: NDArray[np.int32], cutoffs: NDArray[np.int32], size: int) -> NDArray[np.int32]: ...
