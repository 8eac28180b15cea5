from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

def picks(
    gain: NDArray[np.float64],
    factor: NDArray[np.float64],
    cost: NDArray[np.int64],
    budget: int,
    tie_order: NDArray[np.int32],
) -> Iterator[int]: ...
