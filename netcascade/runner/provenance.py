"""The record in a table's ``.attrs`` of how it was made."""

import dataclasses
import datetime
import math
import numbers
from collections.abc import Callable, Mapping, Set
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.streams import parameters_of
from netcascade._version import __version__
from netcascade.graph.prepared import PreparedGraph

_SMALL = 100  # items; pandas copies attrs in almost every operation
_NOT_DECIDING = ("rng", "workers", "progress", "checkpoint")  # the seed stands for the first


def provenance(
    function: Callable[..., Any], arguments: Mapping[str, Any], seed: int | None = None
) -> dict[str, Any]:
    """Return the seed, the version and every parameter of a call, as small JSON values.

    `arguments` are the function's ``locals()``. Its signature tells which of them to keep.
    """
    names = [name for name in parameters_of(function) if name not in _NOT_DECIDING]
    return {
        "function": "theory." * (".theory." in function.__module__) + function.__name__,
        "seed": seed,
        "version": __version__,
        "parameters": {name: _small(arguments[name]) for name in names},
    }


def _small(value: Any) -> Any:
    """Return a value in full if it is short, and else its kind and size."""
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item() if value.dtype.kind in "biuf" else str(value)
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, ig.Vertex):
        return _small(value.attributes().get("name", value.index))
    if isinstance(value, ig.Graph):
        return f"<Graph: {value.vcount():,} nodes, {value.ecount():,} edges>"
    if dataclasses.is_dataclass(value) and not hasattr(value, "_repr_html_"):
        return {f.name: _small(getattr(value, f.name)) for f in dataclasses.fields(value) if f.repr}
    if isinstance(value, _CONTAINERS):
        return (
            _items(value) if len(value) <= _SMALL else f"<{type(value).__name__} of {len(value):,}>"
        )
    if callable(value):
        return f"<function {getattr(value, '__name__', type(value).__name__)}>"
    return str(value) if isinstance(value, _SHORT) else f"<{type(value).__name__}>"


def _items(values: Any) -> Any:
    if isinstance(values, Mapping | pd.Series):
        return {str(key): _small(item) for key, item in values.items()}
    items = list(map(_small, values))
    return sorted(items, key=repr) if isinstance(values, Set) else items


_CONTAINERS = (list, tuple, range, Set, Mapping, np.ndarray, pd.Index, pd.Series, ig.VertexSeq)
_SHORT = (PreparedGraph, datetime.date, datetime.timedelta, numbers.Number)
