"""Every combination of the parameters of a distribution or an ensemble."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from netcascade._base.arguments import is_number
from netcascade._base.errors import warn

T = TypeVar("T")


def grid(kind: Callable[..., T], /, *args: object, **axes: object) -> list[T]:
    """Build a distribution or an ensemble for every combination of parameters.

    Parameters
    ----------
    kind
        A class such as `TruncatedNormal` or `ErdosRenyi`.
    *args
        Passed on as they are, such as the generator of an `Ensemble`.
    **axes
        A list of values for each parameter, or one value. The last varies fastest. Impossible
        combinations are dropped with one warning.

    Examples
    --------
    >>> nc.grid(nc.TruncatedNormal, mean=0.5, sd=[0, 0.2])
    [TruncatedNormal(mean=0.5, sd=0.0), TruncatedNormal(mean=0.5, sd=0.2)]
    """
    if not callable(kind):
        raise TypeError(f"nc.grid takes a class, such as nc.TruncatedNormal, not {kind!r}.")
    lists = {name: _axis(name, values) for name, values in axes.items()}
    built, refusals = [], []
    for values in itertools.product(*lists.values()):
        try:
            built.append(kind(*args, **dict(zip(lists, values, strict=True))))
        except ValueError as refusal:
            refusals.append(refusal)
    if not built:
        raise refusals[0]
    if refusals:
        warn(
            f"Dropped {len(refusals)} of {len(refusals) + len(built)} combinations as impossible. "
            f"The first: {refusals[0]}"
        )
    return built


def _axis(name: str, values: Any) -> list[Any]:
    if is_number(values) or not isinstance(
        values, list | tuple | range | Iterator | np.ndarray | pd.Series | pd.Index
    ):
        return [values]
    if not (listed := list(values)):
        raise ValueError(f"{name} is empty; give one value or several.")
    return listed
