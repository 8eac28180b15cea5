from typing import Any

import numpy as np
from numpy.typing import NDArray

def distances(
    model: Any, vertices: NDArray[np.int32], replicates: range, cancelled: NDArray[np.uint8]
) -> NDArray[np.int64]: ...
