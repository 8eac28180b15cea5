"""The ids in a table, be it a file or a DataFrame: their spellings, and codes for nobody."""

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import compress, count, filterfalse
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values
from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.nodes import as_text, canonical

SPREADSHEET_ERRORS = {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
MISSING = {"", "na", "n/a", "nan", "<na>", "null", "none", "?", "-", ".", *SPREADSHEET_ERRORS}
"""What stands for a missing number, in lower case."""

MARKS = (MISSING - {""}) | {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}
"""What programs write for a missing value, Stata's .a to .z included."""
MARKS |= {mark.upper() for mark in MARKS} | {"NaN", "None"}

# 99 and its kin for "refused" and "does not know", in any length, and small negative numbers.
NUMBER_CODES = {
    *(first * n + last for first, last in ("99", "98", "97", "88", "77") for n in range(1, 9)),
    *(f"-{number}" for number in (*range(1, 10), 77, 88, 98, 99, 999, 9999)),
    "0",
}
INTEGER = re.compile(r"-?[0-9]{1,100}")

_CODES = MARKS | NUMBER_CODES
_FLOAT = re.compile(r"-?(?:0|[1-9][0-9]{0,99})(?:\.[0-9]+|,0|(?:[.,][0-9]+)?[eE]\+[0-9]{2})")
_ROUNDED_BY_SPREADSHEET = re.compile(r"[0-9](?:[.,][0-9]{1,5})?E\+[1-9][0-9]")
EXACT_IN_FLOATS = 2**53
_CHUNK = 2**16


def id_texts(cells: pd.Series) -> tuple[NDArray[np.int64], list[str]]:
    """Return the place of each cell among the distinct ones, and those as trimmed text.

    What is missing is empty.
    """
    try:
        codes, distinct = _factorize(cells)
    except TypeError:
        raise AmbiguityError(
            "some cells hold lists. Give each node a row of its own, as DataFrame.explode does."
        ) from None
    values = distinct.tolist()
    if cells.dtype.kind in "iu" and not cells.hasnans:
        return codes, list(map(str, values))
    is_text = set(map(type, values)) == {str}
    texts = list(map(canonical, values if is_text else map(_spell, values)))
    if codes.min(initial=0) < 0:
        texts.append("")  # whose code is -1
    elif texts == values:
        return codes, values
    merged, distinct = pd.factorize(np.array(texts, object))
    return merged[codes], distinct.tolist()


def _factorize(cells: pd.Series) -> tuple[NDArray[np.int64], Any]:
    """Group objects by identity first: pandas' parser makes one for all equal texts of a column."""
    if cells.dtype != object:
        return pd.factorize(cells, size_hint=_CHUNK)
    objects = cells.to_numpy()
    same, addresses = pd.factorize(np.frombuffer(objects.tobytes(), np.intp), size_hint=_CHUNK)
    examples = np.empty_like(addresses)
    examples[same] = np.arange(len(same))
    codes, distinct = pd.factorize(objects[examples])
    return codes.take(same, out=same, mode="clip"), distinct


def _spell(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    # A float this large has lost digits, which its exponent goes on to show.
    return (
        f"{value:e}"
        if isinstance(value, float) and abs(value) >= EXACT_IN_FLOATS
        else as_text(value)
    )


def without_float_marks(ids: list[str]) -> list[str]:
    """Spell as integers the whole numbers that a program has saved as floats.

    Beside an id with a fraction, such as 1.1, the id 1.0 is a name like any other.

    >>> without_float_marks(["2", "2.0", "1e+05"]), without_float_marks(["1.0", "1.1"])
    (['2', '2', '100000'], ['1.0', '1.1'])
    """
    if not re.search("[.,+]", "".join(ids)):
        return ids
    numbers = {text: Decimal(text.replace(",", ".")) for text in filter(_FLOAT.fullmatch, ids)}
    for text, number in numbers.items():
        if abs(number) >= EXACT_IN_FLOATS or _ROUNDED_BY_SPREADSHEET.fullmatch(text):
            raise AmbiguityError(
                f"ids such as {text!r} have been rounded, as floats or by a spreadsheet, which "
                "may have merged nodes. Export them again as text."
            )
    if any(number != int(number) for number in numbers.values()):
        return ids
    return [str(int(numbers[text])) if text in numbers else text for text in ids]


def with_case_settled(ids: list[str], ignore_case: bool | None) -> list[str]:
    """Give ids that differ only in case the first of their spellings, if that is asked for."""
    if ignore_case is False or (joined := "".join(ids)) == joined.casefold():
        return ids
    spelling: dict[str, str] = {}
    for text in ids:
        if (other := spelling.setdefault(text.casefold(), text)) != text and ignore_case is None:
            raise AmbiguityError(
                f"the ids {other!r} and {text!r} differ only in case.",
                {
                    "they are one node": {"ignore_case": True},
                    "they are two": {"ignore_case": False},
                },
            )
    return [spelling[text.casefold()] for text in ids]


def refuse_lists(ids: Collection[str], settled: dict[str, object] | None) -> None:
    """Refuse cells that hold several nodes, or a part of a bracketed list."""
    if not re.search(r"[,;|\[(\n]", "".join(ids)):
        return
    known = set(ids)
    for text in ids:
        if "\n" in text:
            raise AmbiguityError(
                f"the cell {text[:60]!r} has several lines. It may list nodes, or a stray quote "
                "may have joined rows.",
                {"it is the name of one node": settled} if settled else None,
            )
        parts = re.split(" ?[,;|] ?", text)
        is_bracketed = text.startswith("[") and text.endswith("]")
        is_cut = text.startswith(("(", "[")) and not re.search(r"[)\]]", text)
        if is_bracketed or is_cut or (len(parts) > 1 and 2 * len(known & {*parts}) > len(parts)):
            raise AmbiguityError(
                f"the cell {text[:60]!r} seems to hold a list of nodes, or a part of one. Give "
                "each edge a row of its own, without brackets, as DataFrame.explode does.",
                {"it is the name of one node": settled} if settled else None,
            )


def refuse_codes(names: Sequence[str], sources: NDArray, targets: NDArray) -> None:
    """Refuse ids that stand out as codes for nobody. Integer `names` are in order of value."""
    present = {names[i]: i for i in compress(count(), map(_CODES.__contains__, names))}
    if not present:
        return
    is_source = np.zeros(len(names), bool)
    for start in range(0, len(sources), _CHUNK):  # NumPy widens indices in a copy
        is_source[sources[start : start + _CHUNK]] = True
    low, high = _first_integer(names), _first_integer(reversed(names))

    def stands_out(code: str, node: int) -> bool:
        """Tell an id that lies far from the others, or is the most named and names nobody."""
        if code in MARKS:
            return not (is_source[node] and node in targets)
        if low is None or high is None:
            return not is_source[node] and not _CODES.issuperset(names)
        number, margin = int(code), 3 + (high - low) // 2  # the last ids of 0 to 99 are no codes
        if not low - margin <= number <= high + margin or number < 0 <= low:
            return not (is_source[node] and (number == 0 or node in targets))
        if is_source[node] or (is_named := targets == node).sum() < 2:
            return False
        # Where each edge is listed from its higher end, the lowest node is never a source.
        if (sources >= targets).all() or (sources <= targets).all():
            return False
        named, most = is_named.sum(), np.bincount(targets[~is_named]).max(initial=0)
        return bool(named > 2 * max(most, 2) if low < number < high else named >= most)

    if suspects := [code for code, node in present.items() if stands_out(code, node)]:
        raise code_error(suspects)


def code_error(suspects: Collection[str]) -> AmbiguityError:
    """Make the error for ids that may be codes for nobody."""
    codes = [int(code) if INTEGER.fullmatch(code) else code for code in suspects]
    return AmbiguityError(
        f"among the ids, {format_values(codes)} may be a code for nobody.",
        {"that means nobody": {"missing": codes}, "all ids are nodes": {"missing": ()}},
    )


def _first_integer(names: Iterable[str]) -> int | None:
    return next(map(int, filter(INTEGER.fullmatch, filterfalse(_CODES.__contains__, names))), None)
