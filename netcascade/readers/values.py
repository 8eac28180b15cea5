"""From the text of cells to numbers and attributes. What is missing becomes ``pd.NA``."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values
from netcascade.readers.rows import Indices, Rows

_SPREADSHEET_ERRORS = {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
MISSING = {"", "na", "n/a", "nan", "<na>", "null", "none", "?", "-", ".", *_SPREADSHEET_ERRORS}
_ODD_SPACE = re.compile("[\xa0\u2000-\u200b\u202f\u3000]")
_CHUNK = 2**16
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


def cell_numbers(
    rows: Rows, decimal: str | None = None, meanings: Mapping[str, str] | None = None
) -> NDArray[np.float64]:
    """Read all cells as numbers, row by row. True is 1, and what is missing is NaN.

    ``meanings`` tell what to read in place of some texts.
    """
    cells = rows.cells()
    if meanings:
        cells = cells._replace(texts=[meanings.get(text, text) for text in cells.texts])
    texts = [str(int(TRUTH[t.lower()])) if t.lower() in TRUTH else t for t in cells.texts]
    numbers = _numbers(rows, texts, "the values", decimal)
    if numbers is None:
        wrong = cells.where(_is_word)
        cell = wrong.argmax() if wrong.any() else cells.where(lambda text: "," in text).argmax()
        text = cells.texts[cells.codes[cell]]
        raise rows.error(rows.coordinates()[0][cell], f"expected a number, not {text[:40]!r}.")
    return numbers.to_numpy(dtype=float, na_value=np.nan)[cells.codes]


def attribute(rows: Rows, position: int, name: str, decimal: str | None = None) -> pd.Series:
    """Read a column as integers, floats or truth values where all its cells allow, else as text."""
    if len(rows) > _CHUNK and (plain := _long_column(rows, position, decimal)) is not None:
        return plain
    codes, texts = column = rows.columns(position)
    is_code = name != "weight" and _holds_codes(texts)
    values = None if is_code else _numbers(rows, texts, f"column {name!r}", decimal)
    if values is None and all(text.lower() in TRUTH or text in ("", "NA") for text in texts):
        values = pd.array([TRUTH.get(text.lower()) for text in texts], dtype="boolean")
    if values is None:
        words = column.where(_is_word)
        if 0 < words.sum() * 4 <= column.where(is_number).sum():
            word = texts[codes[words.argmax()]]
            rows.note(words.argmax(), f"{word[:40]!r} is no number, so column {name!r} is text")
        values = _words(rows, texts, name)
    return pd.Series(values.take(codes), dtype=values.dtype, copy=False)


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


def look_alikes(texts: list[str]) -> list[str]:
    """Return the texts that differ from another only in case, width, padding or a full stop."""
    plain = unicodedata.normalize("NFKC", "\0".join(texts)).casefold().split("\0")
    keys = pd.Index([key.strip(" .") for key in plain], dtype=object)
    alike = sorted((keys[i], texts[i]) for i in np.flatnonzero(keys.duplicated(keep=False)))
    return [text for key, text in alike if len(key) > 1]


def with_plain_spaces(texts: list[str]) -> list[str]:
    """Spell alike the texts that differ only in the kind of their spaces, which cannot be seen."""
    if not _ODD_SPACE.search("".join(texts)):
        return texts
    plain = [_ODD_SPACE.sub(" ", text.replace("\u200b", "")).strip(" ") for text in texts]
    counts = Counter(plain)
    return [same if counts[same] > 1 else text for same, text in zip(plain, texts, strict=True)]


def _is_word(text: str) -> bool:
    return text.lower() not in MISSING and not is_number(text)


def _holds_codes(texts: list[str]) -> bool:
    """Tell by leading zeros, or more digits than a number holds, a code such as a postcode."""
    return bool(re.search(r"\n(?:0\d+|\d{19,})\n", "\n".join(["", *texts, ""])))


def _long_column(rows: Rows, position: int, decimal: str | None) -> pd.Series | None:
    """Convert plain numbers piece by piece, as a string for each would cost 100 bytes a row."""
    pieces = []
    for start in range(0, len(rows), _CHUNK):
        codes, texts = rows[start : start + _CHUNK].columns(position)
        numbers = _plain_numbers(texts) if _point_is_decimal(rows, decimal) else None
        if numbers is None or _holds_codes(texts):
            return None
        pieces.append(pd.Series(numbers.take(codes)))
    return pd.concat(pieces, ignore_index=True)


def _point_is_decimal(rows: Rows, decimal: str | None) -> bool:
    # Semicolons mark the continental style, in which a point may group thousands.
    return decimal == "." or (decimal is None and rows.sep != ";")


def _numbers(rows: Rows, texts: list[str], what: str, decimal: str | None) -> Any:
    """Return the texts as an array of numbers, or None unless all fit one notation."""
    if _point_is_decimal(rows, decimal) and (plain := _plain_numbers(texts)) is not None:
        return plain
    tidy = [unicodedata.normalize("NFKC", text).strip().replace("−", "-") for text in texts]
    present = np.array([text.lower() not in MISSING for text in tidy], dtype=bool)
    tidy = [text for text, is_present in zip(tidy, present, strict=True) if is_present]
    marks = [mark for mark in decimal or ".," if all(map(_NOTATIONS[mark].fullmatch, tidy))]
    if not marks:
        return None
    if len(marks) == 2 and (doubtful := next((t for t in tidy if "," in t or "." in t), None)):
        marks = ["," if "," in doubtful and rows.sep != "," else "."]
        value = float(doubtful.translate(_TO_PLAIN[marks[0]]))
        if "," in doubtful or not _point_is_decimal(rows, decimal):
            rows.document.note(f"read {doubtful!r} in {what} as {value:g}; decimal= sets the mark")
    plain_texts = [text.translate(_TO_PLAIN[marks[0]]) for text in tidy]
    numbers = _plain_numbers(plain_texts)
    if numbers is None:
        numbers = pd.array(np.array(plain_texts, dtype=float))
    return numbers.take(np.where(present, np.cumsum(present) - 1, -1), allow_fill=True)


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


def _words(rows: Rows, texts: list[str], name: str) -> Any:
    missing, texts = {""}, with_plain_spaces(texts)
    # R writes NA for a missing value, but among two-letter codes it is Namibia.
    if "NA" in texts and not all(re.fullmatch(r"([A-Z]{2})?", text) for text in texts):
        rows.document.note(f"took 'NA' in column {name!r} for a missing value")
        missing.add("NA")
    if 2 * len(texts) <= len(rows) + 2 and (twins := look_alikes(list(dict.fromkeys(texts)))):
        rows.document.note(
            f"column {name!r} has values that look alike: {format_values(twins, limit=4)}"
        )
    words = [None if text in missing else unicodedata.normalize("NFC", text) for text in texts]
    return pd.array(words, dtype="string[python]")


def _typed(values: list[Any]) -> Any:
    types = {type(value) for value in values if value is not None}
    if types == {bool}:
        return pd.array(values, dtype="boolean")
    if types == {int} and all(abs(value or 0) < 2**63 for value in values):
        return pd.array(values, dtype="Int64")
    if types in ({float}, {int, float}) and all(abs(v) < 2**63 for v in values if type(v) is int):
        return pd.array(np.array(values, dtype=float))
    return pd.array([None if v is None else str(v) for v in values], dtype="string[python]")
