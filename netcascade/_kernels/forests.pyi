from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Influencers: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.uint32] | None]

def influencers(model: Any, cancelled: NDArray[np.uint8]) -> _Influencers: ...
def outcomes(
    model: Any,
    incoming: _Influencers,
    request: Any,
    replicates: range,
    cancelled: NDArray[np.uint8],
    steps: int | None = None,
) -> dict[str, NDArray[np.float64]]: ...
def marginal_gains(
    model: Any, incoming: _Influencers, groups: Any, replicates: range, cancelled: NDArray[np.uint8]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
