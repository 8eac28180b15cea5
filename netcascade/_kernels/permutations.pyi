from typing import Any

import numpy as np
from numpy.typing import NDArray

def statistics(
    arcs: Any, histories: Any, seed: int, block: range, cancelled: NDArray[np.uint8]
) -> NDArray[np.float64]: ...
