import numpy as np
from numpy.typing import NDArray

def switch(
    offsets: NDArray[np.int64],
    identity: NDArray[np.int32],
    first: NDArray[np.int32],
    count: NDArray[np.int32],
    mate: NDArray[np.int32],
    neighbor: NDArray[np.int32],
    start: int,
    stop: int,
    key: int,
) -> None: ...
