"""Results and summaries as JSON plus plain arrays, so that nothing is ever pickled.

docs/checkpoint_format.md describes the format. Whatever was written in it must stay readable.
"""

import dataclasses
import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.results import STORABLE
from netcascade.runner.summaries import Records

Packed: TypeAlias = dict[str, NDArray[Any]]
"""A value's structure under ``"json"``, and all its numbers of each type under that type's name."""


def pack(value: Any) -> Packed:
    """Take a value apart."""
    writer = _Writer()
    text = json.dumps(writer.write(value)).encode()
    numbers = {name: np.concatenate(parts) for name, parts in writer.numbers.items()}
    return {"json": np.frombuffer(text, np.uint8), **numbers}


def unpack(packed: Mapping[str, NDArray[Any]]) -> Any:
    """Put a value together again."""

    def array(dtype: str, start: int, shape: list[int]) -> NDArray[Any]:
        return packed[dtype][start : start + math.prod(shape)].reshape(shape).copy()

    readers: dict[str, Any] = {**STORABLE, **_READERS, "array": array}
    return json.loads(
        packed["json"].tobytes(), object_hook=lambda node: readers[node.pop("kind")](**node)
    )


class _Writer:
    def __init__(self) -> None:
        self.numbers: dict[str, list[NDArray[Any]]] = defaultdict(list)
        self._used: Counter[str] = Counter()

    def write(self, value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            dtype = value.dtype.name
            self.numbers[dtype].append(value.ravel())
            self._used[dtype] += value.size
            start = self._used[dtype] - value.size
            return {"kind": "array", "dtype": dtype, "start": start, "shape": value.shape}
        if value is None or type(value) in (bool, int, float, str):
            return value
        if isinstance(value, list):
            return [self.write(item) for item in value]
        kind, parts = _parts(value)
        return {"kind": kind} | {name: self.write(part) for name, part in parts.items()}


def _parts(value: Any) -> tuple[str, dict[str, Any]]:
    """Return the kind of a value, and the arguments from which that kind's reader rebuilds it."""
    if (kind := type(value).__name__) in STORABLE and dataclasses.is_dataclass(value):
        return kind, {f.name: getattr(value, f.name) for f in dataclasses.fields(value)}
    for types, kind, parts in _WRITERS:
        if isinstance(value, types):
            return kind, parts(value)
    # A label or attribute may be any object of the user's. Its text is what can be kept of it.
    return "text", {"value": str(value)}


def _column(values: Any) -> dict[str, Any]:
    """Keep each distinct value once: tables repeat their labels in every row."""
    column = pd.Series(values, dtype=values.dtype, copy=False)
    if column.dtype == object:  # where 1, 1.0 and True are equal, and lists have no hash
        codes = pd.factorize(np.array([id(item) for item in column.to_numpy()], np.int64))[0]
    else:
        codes = pd.factorize(column, use_na_sentinel=False)[0]
    distinct = column.iloc[np.unique(codes, return_index=True)[1]].tolist()
    codes = codes.astype(np.min_scalar_type(len(distinct)))
    return {"dtype": str(column.dtype), "distinct": distinct, "codes": codes}


def _read_column(dtype: str, distinct: list[Any], codes: NDArray[Any]) -> Any:
    objects = np.fromiter(distinct, object, len(distinct))
    # Before pandas 3, "str" means NumPy's type, in which a missing value would become "nan".
    if dtype == "object" or pd.api.types.pandas_dtype(dtype).kind == "U":
        return objects[codes]
    return pd.Series(objects, dtype=object).astype(dtype).array.take(codes.astype(np.intp))


def _values(holder: pd.Series | pd.Index) -> Any:
    return holder.to_numpy() if isinstance(holder.dtype, np.dtype) else holder.array


def _read_frame(data: list[Any], columns: Any, index: Any, attrs: dict[str, Any]) -> pd.DataFrame:
    frame = pd.DataFrame({i: pd.Series(part, dtype=part.dtype) for i, part in enumerate(data)})
    frame = frame.reindex(range(len(index))).set_axis(index).set_axis(columns, axis="columns")
    frame.attrs = attrs
    return frame


def _read_series(values: Any, index: Any, name: Any, attrs: dict[str, Any]) -> pd.Series:
    series = pd.Series(values, index, values.dtype, name)
    series.attrs = attrs
    return series


_WRITERS: list[tuple[Any, str, Callable[[Any], dict[str, Any]]]] = [
    (dict, "dict", lambda v: {"keys": list(v), "values": list(v.values())}),
    (tuple, "tuple", lambda v: {"items": list(v)}),
    ((np.number, np.bool_), "scalar", lambda v: {"value": np.asarray(v)}),
    (type(pd.NA), "missing", lambda v: {}),
    ((pd.Timestamp, type(pd.NaT)), "time", lambda v: {"value": v.isoformat()}),
    (pd.Timedelta, "duration", lambda v: {"value": v.isoformat()}),
    (Records, "records", lambda v: {"columns": v.joined()}),
    (
        pd.Categorical,
        "categorical",
        lambda v: {"codes": v.codes, "categories": v.categories, "ordered": v.ordered},
    ),
    ((np.ndarray, pd.api.extensions.ExtensionArray), "column", _column),
    (
        pd.RangeIndex,
        "range",
        lambda v: {"start": v.start, "stop": v.stop, "step": v.step, "name": v.name},
    ),
    (
        pd.MultiIndex,
        "levels",
        lambda v: {
            "levels": list(v.levels),
            "codes": [*map(np.asarray, v.codes)],
            "names": [*v.names],
        },
    ),
    (pd.Index, "index", lambda v: {"values": _values(v), "name": v.name}),
    (
        pd.Series,
        "series",
        lambda v: {"values": _values(v), "index": v.index, "name": v.name, "attrs": v.attrs},
    ),
    (
        pd.DataFrame,
        "frame",
        lambda v: {
            "data": [_values(column) for _, column in v.items()],
            "columns": v.columns,
            "index": v.index,
            "attrs": v.attrs,
        },
    ),
]

_READERS: dict[str, Callable[..., Any]] = {
    "dict": lambda keys, values: dict(zip(keys, values, strict=True)),
    "tuple": lambda items: tuple(items),
    "scalar": lambda value: value[()],
    "missing": lambda: pd.NA,
    "time": lambda value: pd.Timestamp(value),
    "duration": lambda value: pd.Timedelta(value),
    "text": lambda value: value,
    "records": lambda columns: Records(**columns),
    "categorical": pd.Categorical.from_codes,
    "column": _read_column,
    "range": pd.RangeIndex,
    "levels": lambda levels, codes, names: pd.MultiIndex(levels, codes, names=names),
    "index": lambda values, name: pd.Index(values, values.dtype, name=name, tupleize_cols=False),
    "series": _read_series,
    "frame": _read_frame,
}
