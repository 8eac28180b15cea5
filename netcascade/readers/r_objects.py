"""The data frames and matrices among the objects that R saves, with R's classes converted."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netcascade.readers.document import Document

_CELL_BYTES = 8
_SPARSE_CLASSES = {
    f"{kind}{shape}{form}Matrix" for kind in "dln" for shape in "gs" for form in "CT"
}
# Classes whose values mean what they are stored as.
_PLAIN_CLASSES = {"AsIs", "labelled", "haven_labelled", "table", "numeric", "integer", "character"}


class SparseMatrix(NamedTuple):
    """A matrix of R's package Matrix, with the labels that it may have."""

    entries: Any
    rows: list[str] | None
    columns: list[str] | None


def r_frames(rdata: ModuleType, document: Document) -> dict[str, Callable[[], Any]]:
    """Return a function that converts each frame or matrix, by name. Other objects stay unread."""

    def expand(constructor: Callable[[Any], Any], state: Any) -> Any:
        _check_size(document, state.value[0])  # R stores 1:n as three numbers
        return constructor(state)

    constructors = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        constructors[kind] = partial(expand, constructors[kind])
    parsed = rdata.parser.parse_data(document.content, altrep_constructor_dict=constructors)
    classes = _Classes(document, {**rdata.conversion.DEFAULT_CLASS_MAP, **_CONSTRUCTORS})
    encoding = document.encoding or parsed.extra.encoding or "utf-8"
    convert = rdata.conversion.SimpleConverter(classes, default_encoding=encoding).convert
    found = _tables(parsed.object, "", convert)
    return {name or document.path.name: partial(_load, convert, item) for name, item in found}


class _Classes(dict):
    """Constructors by class. rdata would pass on an unknown class's raw numbers."""

    def __init__(self, document: Document, known: Mapping) -> None:
        super().__init__(known)
        self.document = document

    def get(self, name: Any, _: Any = None) -> Any:
        return super().get(name, self._unknown)

    def _unknown(self, value: Any, attributes: Mapping) -> Any:
        names = list(map(str, attributes["class"]))
        if not isinstance(value, np.ndarray) or not {*self, *_PLAIN_CLASSES}.isdisjoint(names):
            return NotImplemented
        raise self.document.error(
            f"a column has R's class {names[0]!r}, which is not read. Convert it in R, as with "
            "as.character()."
        )


def _check_size(document: Document, cells: float) -> None:
    size = int(cells * _CELL_BYTES)
    document.check_limit("unpacked_bytes", size, "the size of the table in bytes")


def _pairs(pairlist: Any, convert: Callable) -> Iterator[tuple[str, Any]]:
    while pairlist is not None and pairlist.info.type.name == "LIST":
        yield str(convert(pairlist.tag)) if pairlist.tag else "", pairlist.value[0]
        pairlist = pairlist.value[1]


def _tables(item: Any, name: str, convert: Callable) -> Iterator[tuple[str, Any]]:
    """Yield the frames and matrices in an object, those within lists included."""
    kind, attributes = item.info.type.name, dict(_pairs(item.attributes, convert))
    classes = set(convert(attributes["class"])) if "class" in attributes else set()
    is_matrix = kind in ("LGL", "INT", "REAL", "STR") and "dim" in attributes
    if classes & {"data.frame", *_SPARSE_CLASSES} or (
        is_matrix and len(attributes["dim"].value) == 2
    ):
        yield name, item
    elif kind == "LIST":
        for key, member in _pairs(item, convert):
            yield from _tables(member, key, convert)
    elif kind == "VEC" and not classes:
        keys = convert(attributes["names"]) if "names" in attributes else [""] * len(item.value)
        for number, (key, member) in enumerate(zip(keys, item.value, strict=True), start=1):
            yield from _tables(member, f"{name}/{key or number}".lstrip("/"), convert)


def _load(convert: Callable, item: Any) -> pd.DataFrame | SparseMatrix:
    attributes = dict(_pairs(item.attributes, convert))
    if item.info.type.name == "S4":
        return _sparse({key: convert(value) for key, value in attributes.items()})
    if "dim" not in attributes:
        frame = convert(item).rename(columns=str)
        return frame.reset_index(drop=True) if isinstance(frame.index, pd.RangeIndex) else frame
    sides = attributes["dimnames"].value if "dimnames" in attributes else ()
    rows, columns = [_labels(convert(side)) for side in sides] or (None, None)
    values = np.array(convert(item)) if item.info.type.name == "STR" else item.value
    return pd.DataFrame(values.reshape(attributes["dim"].value, order="F"), rows, columns)


def _labels(side: Any) -> list[str] | None:
    return None if side is None else list(map(str, side))


def _sparse(slots: Mapping[str, Any]) -> SparseMatrix:
    from scipy import sparse

    rows, shape = slots["i"], tuple(slots["Dim"])
    columns = (
        slots["j"] if "j" in slots else np.searchsorted(slots["p"], range(len(rows)), "right") - 1
    )
    values = np.ma.filled(slots["x"].astype(float), np.nan) if "x" in slots else np.ones(len(rows))
    entries = sparse.coo_array((values, (rows, columns)), shape)
    if "uplo" in slots:  # a symmetric matrix stores one triangle
        off = rows != columns
        ends = np.r_[rows, columns[off]], np.r_[columns, rows[off]]
        entries = sparse.coo_array((np.r_[values, values[off]], ends), shape)
    sides = slots["Dimnames"]
    return SparseMatrix(
        entries, *map(_labels, sides.values() if isinstance(sides, dict) else sides)
    )


def _floats(values: Any) -> np.ndarray:
    return np.ma.filled(values.astype(float), np.nan)


def _integer64(values: Any, _: Mapping) -> Any:
    integers = np.ascontiguousarray(np.ma.getdata(values), float).view(np.int64)
    return pd.arrays.IntegerArray(integers, integers == np.iinfo(np.int64).min)


def _moments(values: Any, attributes: Mapping) -> Any:
    moments = pd.to_datetime(_floats(values), unit="s", utc=True).round("us")
    return moments.tz_convert(str(attributes.get("tzone", [""])[0]) or "UTC").array


def _without_missing_codes(values: Any, attributes: Mapping) -> Any:
    column = pd.Series(values)
    is_code = column.isin(list(attributes.get("na_values", ())))
    if "na_range" in attributes:
        is_code |= column.between(*attributes["na_range"])
    return column.mask(is_code).array


_CONSTRUCTORS = {
    "integer64": _integer64,
    "Date": lambda days, _: pd.to_datetime(_floats(days), unit="D").array,
    "POSIXct": _moments,
    "haven_labelled_spss": _without_missing_codes,
    "labelled_spss": _without_missing_codes,
}
