import numpy as np
from numpy.typing import NDArray

class Switching:
    holder: memoryview
    neighbor: memoryview
    def __init__(
        self,
        edges: NDArray[np.int32],
        offsets: NDArray[np.int64],
        node: NDArray[np.int32],
        first: NDArray[np.int32],
        stop: NDArray[np.int32],
    ) -> None: ...
    def shuffle(self, start: int, stop: int, key: int) -> None: ...
    def approach(self, gap: float, tolerance: float, key: int) -> float: ...
    def move(self, wanted: int, directed: bool, key: int) -> int: ...
    def targets(
        self, offsets: NDArray[np.int64], receiver: NDArray[np.int32]
    ) -> NDArray[np.int32]: ...
