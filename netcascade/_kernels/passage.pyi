import numpy as np
from numpy.typing import NDArray

def chances(time: NDArray[np.float64], barrier: NDArray[np.float64]) -> NDArray[np.float64]: ...
