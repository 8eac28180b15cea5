from typing import Any

import numpy as np
from numpy.typing import NDArray

def order(adjacency: Any, starts: NDArray[np.int32], key: int) -> NDArray[np.int32]: ...
