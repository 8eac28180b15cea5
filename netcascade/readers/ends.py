"""Find the two columns of an edge list that hold the ends of its edges."""

import re

from netcascade._base.dates import is_date
from netcascade._base.errors import some
from netcascade.readers.labels import (
    is_index_label,
    is_serial,
    is_weight_label,
    key,
    named_ends,
)
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.tables import SAMPLE, usual_width
from netcascade.readers.values import is_count, is_number

_OTHER_COLUMNS = "source= and target= name other columns"
_ROW_NUMBER = re.compile(r"(edge|row)(id|no|number)?|id|index|level0|n[or]?|x")
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?")
_SECOND_NOMINATION = re.compile(r"(friend|alter|nominee|nomination|neighbou?r|contact|choice)2")


def find_ends(rows: Rows, header: list[str] | None, options: Options) -> tuple[int, int]:
    """Return the positions of the source and target columns."""
    if options.source is not None and options.target is not None:
        source = _position(rows, header, "source", options.source)
        target = _position(rows, header, "target", options.target)
        if source == target:
            raise ValueError("source= and target= name the same column.")
        return source, target
    if header is None:
        return _unlabelled_ends(rows)
    first = 0
    while len(header) > first + 2 and is_index_label(header[first]):
        first += 1
    if not (ends := named_ends(header)) or key(header[ends[1]]).endswith("2"):
        _refuse_other_tables(rows, header[first:])
    if ends:
        return ends

    is_guess = len(header) > first + 2 and not is_weight_label(header[first + 2])
    first += is_guess and _precedes_ends(rows.without_columns(first), header[first])
    labels = header[first : first + 2]
    if len(labels) < 2 or any(map(is_weight_label, labels)):
        raise rows.document.error(
            f"found no columns for the two ends of an edge among {some(header, limit=20)}. "
            "Name them with source= and target=."
        )
    if is_guess:
        rows.document.note(
            f"took {labels[0]!r} and {labels[1]!r} for the ends of each edge; {_OTHER_COLUMNS}"
        )
    return first, first + 1


def _refuse_other_tables(rows: Rows, header: list[str]) -> None:
    keys = list(map(key, header))
    if keys[:2] in (["id", "label"], ["id", "name"]):
        raise rows.document.error(
            "this looks like a table of nodes. Read the file of edges, and pass this one as nodes=."
        )
    if len(keys) > 2 and keys[1].endswith("1") and keys[2] == f"{keys[1][:-1]}2":
        has_third = f"{keys[1][:-1]}3" in keys and keys[0] != f"{keys[1][:-1]}0"
        if has_third or _SECOND_NOMINATION.fullmatch(keys[2]):
            raise rows.document.error(
                f"the columns {some(header)} seem to list each node's neighbours. If so, pass "
                "format='adjlist' and header=True; if not, pass source= and target=."
            )


def _unlabelled_ends(rows: Rows) -> tuple[int, int]:
    """Take the first two columns, unless what they hold tells otherwise, as in ``a -> b``."""
    if len(rows.row(0)) < 3:
        return 0, 1
    if len(rows) <= 2 and rows.widths.min() > 4:
        rows.note(0, f"read {rows.show(0)} as one edge; each edge needs a row of its own")
    first, second, third = _values(rows)
    if all(re.fullmatch(r"<?[-=]+>|-+|>|→", text) for text in second):
        return 0, 2
    if rows.sep == " " and all(text.istitle() for text in first | second | third):
        rows.note(0, f"split {rows.show(0)} at its spaces; names that hold any need quotes")
    elif first & third and not first & second and not any(map(is_number, third)):
        rows.document.note(f"took columns 0 and 2 for the ends of each edge; {_OTHER_COLUMNS}")
        return 0, 2
    elif _precedes_ends(rows):
        rows.document.note(f"took columns 1 and 2 for the ends of each edge; {_OTHER_COLUMNS}")
        return 1, 2
    elif _may_precede_ends(rows):
        rows.document.note(
            "took the first column for nodes; if it numbers the rows or tells the time, pass "
            "source=1, target=2"
        )
    return 0, 1


def _values(rows: Rows) -> list[set[str]]:
    return [set(rows[:SAMPLE].columns(position).texts) - {""} for position in range(3)]


def _counts_rows(rows: Rows) -> bool:
    return is_serial(rows[:SAMPLE].columns(0).tolist())


def _share_nodes(one: set[str], other: set[str]) -> bool:
    return 4 * len(one & other) >= len(one | other) > 0


def _precedes_ends(rows: Rows, label: str = "") -> bool:
    """Tell whether the first column holds dates or row numbers, and the next two the nodes."""
    first, second, third = _values(rows)
    if not _share_nodes(second, third):
        return False
    are_words = not any(map(is_number, second | third))
    if _ROW_NUMBER.fullmatch(key(label)) and _counts_rows(rows):
        return True
    return all(map(is_date, first)) or (are_words and all(map(is_number, first)))


def _may_precede_ends(rows: Rows) -> bool:
    """Suspect a first column of numbers. The third might as well hold whole weights."""
    first, second, third = _values(rows)
    if not third or not all(map(is_count, first | third)):
        return False
    if _counts_rows(rows) and len(second) < len(first):
        return len(first) >= (4 if _share_nodes(second, third) else 10) and len(third) > 1
    if all(map(_UNIX_TIME.fullmatch, first)):
        return not any(map(_UNIX_TIME.fullmatch, second | third))
    return len(first) >= 5 and first.isdisjoint(second) and _share_nodes(second, third)


def _position(rows: Rows, header: list[str] | None, option: str, column: str | int) -> int:
    width = len(header) if header else usual_width(rows)
    if isinstance(column, int):
        if 0 <= column < width:
            return column
        raise rows.document.error(f"{option}={column}, but the columns are 0 to {width - 1}.")
    if header is None:
        raise rows.document.error(
            f"found no header with both the columns that source= and target= name. The first "
            f"row is {rows.show(0)}. Without a header, give their positions, counted from 0."
        )
    for labels, wanted in ((header, column), (list(map(key, header)), key(column))):
        if wanted in labels:
            return labels.index(wanted)
    raise rows.document.error(f"{option}={column!r} is not among {some(header, limit=20)}.")
