from typing import Any

import numpy as np
from numpy.typing import NDArray

def follow(
    model: Any,
    count: int,
    timing: Any,
    membership: Any,
    pooled: bool,
    replicates: range,
    cancelled: NDArray[np.uint8],
    lasting: bool = False,
) -> tuple[Any, ...]: ...
