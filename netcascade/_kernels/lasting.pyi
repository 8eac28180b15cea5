from typing import Any

import numpy as np
from numpy.typing import NDArray

def sizes(
    model: Any,
    replicates: range,
    counts: NDArray[np.int32],
    membership: Any,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
