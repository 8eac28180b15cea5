from typing import Any

import numpy as np
from numpy.typing import NDArray

def draws(
    model: Any, replicate: int, cancelled: NDArray[np.uint8]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...
def cascade(
    model: Any,
    replicate: int,
    count: int,
    timing: Any,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.int32], NDArray[np.float64]]: ...
def trajectories(
    model: Any,
    count: int,
    timing: Any,
    membership: Any,
    replicates: range,
    cancelled: NDArray[np.uint8],
) -> tuple[NDArray[np.intp], NDArray[np.int32]]: ...
def sizes(
    model: Any,
    replicates: range,
    counts: NDArray[np.int32],
    membership: Any,
    cancelled: NDArray[np.uint8],
    timing: Any,
) -> NDArray[np.int32]: ...
def steps_to(
    model: Any,
    counts: NDArray[np.int32],
    goal: int,
    timing: Any,
    replicates: range,
    cancelled: NDArray[np.uint8],
) -> NDArray[np.float64]: ...
def weighted_thresholds(
    model: Any, uniforms: NDArray[np.int32], cancelled: NDArray[np.uint8]
) -> NDArray[np.float64]: ...
def earlier_influence(
    adjacency: Any, times: NDArray[np.float64], weights: NDArray[np.float64] | None = None
) -> NDArray[np.float64]: ...
