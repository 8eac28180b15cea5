import numpy as np
from numpy.typing import NDArray

def averages(tables: NDArray[np.float64], rates: NDArray[np.float64]) -> NDArray[np.float64]: ...
