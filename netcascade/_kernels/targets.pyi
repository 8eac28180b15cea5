from typing import Any

import numpy as np
from numpy.typing import NDArray

def missing(model: Any, cancelled: NDArray[np.uint8]) -> NDArray[np.int64]: ...
def gains(
    model: Any, order: NDArray[np.int32], goal: int, cancelled: NDArray[np.uint8]
) -> NDArray[np.int32]: ...
def prune(
    model: Any,
    members: NDArray[np.int32],
    goal: int,
    limits: tuple[float, float],
    cancelled: NDArray[np.uint8],
) -> NDArray[np.int32]: ...
def cross(
    model: Any,
    undirected: Any,
    first: NDArray[np.int32],
    second: NDArray[np.int32],
    goal: int,
    key: int,
    limits: tuple[float, float],
    cancelled: NDArray[np.uint8],
) -> NDArray[np.int32]: ...
def swap(
    model: Any,
    members: NDArray[np.int32],
    rivals: NDArray[np.int32],
    temperature: float,
    goal: int,
    key: int,
    limits: tuple[float, float],
    cancelled: NDArray[np.uint8],
) -> NDArray[np.int32]: ...
def decompose(
    model: Any, able: NDArray[np.bool_], tie_order: NDArray[np.int32], cancelled: NDArray[np.uint8]
) -> NDArray[np.int32]: ...
