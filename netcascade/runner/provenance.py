"""The record in a table's ``.attrs`` of how it was made.

It goes wherever the table does, into Parquet files and checkpoints too. So it holds no node and no
value by node: of any collection that could, it tells only the kind and the size.
"""

import copy
import datetime
import math
import numbers
from collections.abc import Mapping, Set
from dataclasses import fields
from typing import Any, TypeAlias, TypeVar

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.results import Result
from netcascade._version import __version__
from netcascade.runner.checkpoint.fingerprint import is_function, own_class

T = TypeVar("T")
Record: TypeAlias = dict[str, Any]

_NOT_DECIDING = {"rng", "workers", "progress", "checkpoint"}  # the seed stands for the first
_NODES = {"initiators", "within", "active", "nodes", "candidates", "immune", "cut"}
_LISTED = {"p", "initiator_count", "dp", "sd", "balance", "columns", "models", "cuts", "attributes"}
"""The options whose collections say nothing about nodes."""
_MOST_ITEMS = 100  # pandas copies attrs in almost every operation
_COLLECTIONS = (list, tuple, range, Set, Mapping, np.ndarray, pd.Index, pd.Series, ig.VertexSeq)


def provenance(function: str, arguments: Mapping[str, Any]) -> Record:
    """Return the seed, the version and every parameter of a call, as small JSON values."""
    return {
        "function": function,
        "seed": arguments.get("rng"),
        "version": __version__,
        "parameters": {
            name: _describe(name, value)
            for name, value in arguments.items()
            if name not in _NOT_DECIDING
        },
    }


def stamped(result: T, record: Record) -> T:
    """Give each table of a result its own copy of the record.

    What the analysis has put in ``.attrs`` stays, such as the value that it chose for a parameter.
    """

    def stamp(table: pd.DataFrame | pd.Series) -> None:
        # A whole record has come along from an input, or from an inner call.
        own = {} if "function" in table.attrs else table.attrs
        parameters = record["parameters"] | own.get("parameters", {})
        table.attrs = copy.deepcopy(record | own | {"parameters": parameters})

    if isinstance(result, pd.DataFrame | pd.Series):
        stamp(result)
    elif isinstance(result, Result):
        result._for_each_table(stamp)
    return result


def _describe(option: str, value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item() if value.dtype.kind in "biuf" else str(value)
    if value is None or isinstance(value, bool):
        return value
    if own_class(value) == "Where":
        return {"attribute": value.attribute, "value": _describe("nodes", value.value)}
    if own_class(value) == "Rule":
        return {f.name: _describe(f.name, getattr(value, f.name)) for f in fields(value)}
    if isinstance(value, _COLLECTIONS):
        return _describe_collection(option, value)
    return f"<one {type(value).__name__}>" if option in _NODES else _describe_one(value)


def _describe_collection(option: str, values: Any) -> Any:
    if len(values) <= _MOST_ITEMS and isinstance(values, _COLLECTIONS[:-1]):
        items = list(values.values() if isinstance(values, Mapping) else values)
        if option in _LISTED or (items and all(map(own_class, items))):
            described = [_describe(option, item) for item in items]
            return sorted(described, key=repr) if isinstance(values, Set) else described
    return f"<{type(values).__name__} of {len(values):,}>"


def _describe_one(value: Any) -> Any:
    if isinstance(value, int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, ig.Graph):
        return f"<Graph: {value.vcount():,} nodes, {value.ecount():,} edges>"
    if own_class(value) == "PreparedGraph":
        return f"<Graph: {value.n:,} nodes, {value.adjacency.edge_count:,} edges>"
    if is_function(value):
        return f"<function {getattr(value, '__name__', type(value).__name__)}>"
    if isinstance(value, datetime.date | datetime.timedelta | numbers.Number):
        return str(value)
    if own_class(value) == "Ensemble":  # whose arguments are the user's
        return f"<Ensemble of {_describe_one(value.generator)}>"
    is_short = own_class(value) and not isinstance(value, Result)
    return repr(value) if is_short else f"<{type(value).__name__}>"
