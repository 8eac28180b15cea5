import numpy as np
from numpy.typing import NDArray

def log_chances(
    offsets: NDArray[np.int64],
    span: NDArray[np.int64],
    waited: NDArray[np.int64],
    held: NDArray[np.int64],
    adopted: NDArray[np.uint8],
    integrals: NDArray[np.float64],
    clock: NDArray[np.float64],
    speed: NDArray[np.float64],
    outside: NDArray[np.float64],
    coupling: float,
    posterior: NDArray[np.float64],
) -> NDArray[np.float64]: ...
