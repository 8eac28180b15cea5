"""What tells one of SciPy's distributions from all others, on any processor.

They carry a random state and caches, so their attributes cannot serve.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Curve: TypeAlias = Callable[[NDArray[np.float64]], ArrayLike]

_INVERSES = ("ppf", "icdf", "_quantile")  # of the cdf; the last is of a subclass of ours

# No round number is among these, so none lies where a discrete distribution jumps.
_CHANCES = (np.arange(32) + 1 / np.pi) / 32
_GRID = (np.arange(1024) + 1 / np.pi) / 1024
_CDF_STEPS = np.pi * 1e7  # not round, so that no round chance lies halfway between two steps


def distribution_identity(distribution: Any) -> list[object]:
    """Return the name and parameters of a frozen SciPy family, and else what the object does."""
    family = getattr(distribution, "dist", distribution)
    listed = getattr(sys.modules.get("scipy.stats"), str(getattr(family, "name", "")), None)
    is_scipys_own = type(family) is type(listed) and family is not distribution
    if is_scipys_own:
        names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, distribution.args, strict=False)) | distribution.kwds
        given = {"loc": 0, "scale": 1} | given
        return [family.name, *(given.get(name) for name in names)]
    inverses = [getattr(distribution, name) for name in _INVERSES if hasattr(distribution, name)]
    if not inverses or getattr(distribution, "numargs", 0) > 0 or np.size(distribution.cdf(0)) > 1:
        return []  # it is not one distribution, and the analysis refuses it
    return _behaviour(distribution.cdf, inverses[0])


def _behaviour(cdf: _Curve, inverse: _Curve) -> list[object]:
    """Return quantiles, and the cdf among them and on [0, 1], without the last digits."""
    with np.errstate(all="ignore"):
        quantiles = np.asarray(inverse(_CHANCES), np.float32).astype(np.float64)
        low, width = quantiles[0], quantiles[-1] - quantiles[0]
        points = np.r_[_GRID, low + width * (3 * _GRID - 1)]
        return [quantiles + 0.0, np.rint(np.asarray(cdf(points)) * _CDF_STEPS).astype(np.int64)]
