"""From the text of cells to numbers and attributes. What is missing becomes ``pd.NA``."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.ids import EXACT_IN_FLOATS, MISSING, SPREADSHEET_ERRORS
from netcascade.readers.rows import Column, Indices, Rows

TRUTH = {"true": True, "false": False}


def _notation(point: str, grouping: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+|\d+)"
    digits = rf"(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)"
    return re.compile(rf"[+-]?(?:{digits}(?:e[+-]?\d+)?|inf(?:inity)?)", re.ASCII | re.IGNORECASE)


_NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def is_number(text: str) -> bool:
    """Tell whether the text is a number, with a decimal point or a decimal comma."""
    return any(notation.fullmatch(text) for notation in _NOTATIONS.values())


def is_count(text: str) -> bool:
    """Tell whether the text is a whole number from 0 up that fits in 64 bits."""
    return text.isascii() and text.isdigit() and len(text) <= 18


def node_indices(
    rows: Rows, positions: Sequence[int], count: int, first: int = 1, *, signed: bool = False
) -> Indices:
    """Read columns of node numbers, and count them from 0. There is a row for each column.

    If they are `signed`, a minus is ignored, as igraph does in Pajek's lists.
    """
    codes, texts = rows.columns(*positions)
    texts = [text.removeprefix("-") for text in texts] if signed else texts
    indices = np.array([int(text) - first if is_count(text) else -1 for text in texts], np.int64)
    table = indices[codes].reshape(len(positions), len(rows))
    if (wrong := ((table < 0) | (table >= count)).any(axis=0)).any():
        row = wrong.argmax()
        raise rows.error(
            row, f"expected node numbers from {first} to {count + first - 1:,} in {rows.show(row)}."
        )
    return table


def cell_numbers(rows: Rows) -> NDArray[np.float64]:
    """Read all cells as numbers, row by row. What is missing is NaN."""
    cells = rows.cells()
    numbers = parse_numbers(cells.texts, ".")
    if numbers is None and (numbers := parse_numbers(cells.texts, ",")) is None:
        cell = cells.where(lambda text: parse_numbers([text], ".") is None).argmax()
        text = cells.texts[cells.codes[cell]]
        raise rows.error(rows.coordinates()[0][cell], f"expected a number, not {text[:40]!r}.")
    return numbers.to_numpy(dtype=float, na_value=np.nan)[cells.codes]


def attribute(column: Column, decimal: str | None = None, sep: str | None = None) -> pd.Series:
    """Read a column as integers, floats or truth values where all its cells allow, else as text."""
    codes, texts = column
    values = None if _holds_codes(texts) else parse_numbers(texts, decimal, sep)
    if values is None and all(text.lower() in TRUTH or text in ("", "NA") for text in texts):
        values = pd.array([TRUTH.get(text.lower()) for text in texts], dtype="boolean")
    if values is None:
        # R writes NA for a missing value, but among two-letter codes it is Namibia.
        are_countries = all(re.fullmatch(r"([A-Z]{2})?", text) for text in texts)
        missing = {"" if are_countries else "NA", "", *map(str.upper, SPREADSHEET_ERRORS)}
        values = pd.array([None if t in missing else t for t in texts], dtype="string[python]")
    return pd.Series(values.take(codes), dtype=values.dtype, copy=False)


def parse_numbers(texts: list[str], decimal: str | None, sep: str | None = None) -> Any:
    """Return the texts as an array of numbers, or None unless all fit one notation."""
    # Semicolons mark the continental style, in which a point may group thousands.
    point_is_decimal = decimal == "." or (decimal is None and sep != ";")
    if point_is_decimal and (plain := _plain_numbers(texts)) is not None:
        return plain
    tidy = [unicodedata.normalize("NFKC", text).replace("−", "-") for text in texts]
    present = np.array([text.lower() not in MISSING for text in tidy], dtype=bool)
    tidy = [text for text, is_present in zip(tidy, present, strict=True) if is_present]
    marks = [mark for mark in decimal or ".," if all(map(_NOTATIONS[mark].fullmatch, tidy))]
    if not marks:
        return None
    doubtful = (text for text in tidy if "," in text or ("." in text and not point_is_decimal))
    if len(marks) == 2 and (text := next(doubtful, None)):
        raise AmbiguityError(
            f"the mark in {text!r} may stand before decimals or between thousands.",
            {f"it is {float(text.translate(_TO_PLAIN[m])):g}": {"decimal": m} for m in marks},
        )
    plain_texts = [text.translate(_TO_PLAIN[marks[0]]) for text in tidy]
    numbers = _plain_numbers(plain_texts)
    if numbers is None:
        numbers = pd.array(np.array(plain_texts, dtype=float))
    return numbers.take(np.where(present, np.cumsum(present) - 1, -1), allow_fill=True)


def whole_as_integers(column: pd.Series) -> pd.Series:
    """Undo the floats in which statistics programs store a column of whole numbers."""
    if column.dtype.kind != "f":
        return column
    present = column.dropna().to_numpy(float)
    is_whole = (abs(present) < EXACT_IN_FLOATS).all() and (present % 1 == 0).all()
    return column.astype("Int64") if is_whole else column


def attribute_frame(records: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Make a table with a row for each record, and one type for each column."""
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {key: _typed([record.get(key) for record in records]) for key in keys}
    return pd.DataFrame(columns, index=pd.RangeIndex(len(records)))


def literal(text: str) -> int | float | str:
    """Return the number that the text spells in plain notation, or else the text."""
    if re.fullmatch(r"[+-]?[0-9]+", text):
        return int(text) if len(text) < 100 else text
    try:
        return text if "_" in text else float(text)
    except ValueError:
        return text


def distinct_labels(labels: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Add a number to labels that repeat, so that no column overwrites another."""
    used, result = dict.fromkeys(taken, 1), []
    for label in labels:
        unused = label
        while unused in used:
            used[label] += 1
            unused = f"{label}_{used[label]}"
        used[unused] = 1
        result.append(unused)
    return result


def _holds_codes(texts: list[str]) -> bool:
    """Tell by leading zeros, or more digits than an integer holds, a code such as a postcode."""
    found = re.findall(r"\n(0[0-9]+|[0-9]{19,})(?=\n)", "\n".join(["", *texts, ""]))
    return any(text[0] == "0" or len(text) > 19 or int(text) >= 2**63 for text in found)


def _plain_numbers(texts: list[str]) -> Any:
    """Convert the usual column, which needs no look at each cell."""
    if re.search(r"[^0-9.eE+-]", "".join(texts)):
        return None
    for dtype in (np.int64, np.float64):
        try:
            return pd.array(np.array(texts, dtype=dtype))
        except (ValueError, OverflowError):
            continue
    return None


def _typed(values: list[Any]) -> Any:
    types = {type(value) for value in values if value is not None}
    if types == {bool}:
        return pd.array(values, dtype="boolean")
    if types == {int} and all(abs(value or 0) < 2**63 for value in values):
        return pd.array(values, dtype="Int64")
    if types in ({float}, {int, float}) and all(abs(v) < 2**63 for v in values if type(v) is int):
        return pd.array(np.array(values, dtype=float))
    return pd.array([None if v is None else str(v) for v in values], dtype="string[python]")
