import numpy as np
from numpy.typing import NDArray

from netcascade.graph.adjacency import Adjacency
from netcascade.graph.groups import Groups
from netcascade.model.compiled import Model

WIDTH: int
INSTRUCTION_SETS: dict[str, int]

def countdown_width(adjacency: Adjacency) -> int: ...
def sizes(
    model: Model,
    replicates: range,
    counts: NDArray[np.int32],
    membership: Groups | None,
    cancelled: NDArray[np.uint8],
    horizon: float = ...,
    instruction_set: str | None = None,
) -> NDArray[np.int32]: ...
def follow(
    model: Model,
    count: int,
    horizon: float,
    membership: Groups | None,
    replicates: range,
    cancelled: NDArray[np.uint8],
    instruction_set: str | None = None,
) -> tuple[
    tuple[NDArray[np.float64], ...],
    tuple[NDArray[np.float64], ...],
    NDArray[np.int32],
    NDArray[np.int32],
]: ...
