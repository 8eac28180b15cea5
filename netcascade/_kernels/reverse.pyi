import numpy as np
from numpy.typing import NDArray

def sample(
    arcs: tuple[object, ...],
    roots: tuple[NDArray[np.float64], NDArray[np.int32]] | None,
    active: NDArray[np.bool_],
    horizon: float,
    seed: int,
    numbers: range,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
def count(members: NDArray[np.int32], totals: NDArray[np.float64]) -> None: ...
def holders(
    members: NDArray[np.int32],
    met: NDArray[np.uint8],
    listed: NDArray[np.bool_],
    offsets: NDArray[np.int64],
    cancelled: NDArray[np.uint8],
) -> NDArray[np.int64]: ...
def meet(
    members: NDArray[np.int32],
    starts: NDArray[np.int64],
    met: NDArray[np.uint8],
    gain: NDArray[np.float64],
) -> None: ...
