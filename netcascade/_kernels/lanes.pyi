from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.groups import Groups
from netcascade.model.compiled import Model

WIDTH: int
INSTRUCTION_SETS: dict[str, ModuleType]

def sizes(
    model: Model,
    replicates: range,
    counts: NDArray[np.int32],
    membership: Groups | None,
    cancelled: NDArray[np.uint8],
    horizon: float = ...,
    width: int = ...,
    lasting: bool = False,
) -> NDArray[np.int32]: ...
def follow(
    model: Model,
    count: int,
    horizon: float,
    membership: Groups | None,
    replicates: range,
    cancelled: NDArray[np.uint8],
    width: int = ...,
    lasting: bool = False,
) -> tuple[Any, ...]: ...
def trajectories(
    model: Model,
    count: int,
    horizon: float,
    membership: Groups | None,
    replicates: range,
    cancelled: NDArray[np.uint8],
    width: int = ...,
) -> tuple[NDArray[np.intp], NDArray[np.int32]]: ...
def neighborhoods(
    model: Model,
    vertices: NDArray[np.int32],
    request: Any,
    horizon: float,
    replicates: range,
    cancelled: NDArray[np.uint8],
    meter: NDArray[np.float64],
) -> dict[str, NDArray[np.float64]]: ...
