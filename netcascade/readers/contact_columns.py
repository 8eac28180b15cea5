"""Tell which columns of a file of contacts hold the two nodes, and which the time."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netcascade._base.dates import is_clock, is_date
from netcascade._base.errors import format_values
from netcascade.graph.column_labels import is_index_label
from netcascade.readers.declarations import konect_kind
from netcascade.readers.ends import likely_ends
from netcascade.readers.headers import find_header
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.tables import split_header, usual_width
from netcascade.readers.values import is_number

_SAMPLE = 2000  # rows, spread over the file, by which columns are judged
_UNIX_TIME = 1e8  # seconds; 1973, and more than any weight
_OTHER_COLUMNS = "source=, target= and time= name other columns"
# Surest first. A duration is never the time of a contact.
_TIME_LABELS = [
    re.compile(pattern)
    for pattern in (
        r"t|ts|time|timestamp|datetime|date|unixts|unixtime|when",
        r"(start|begin|onset)(time|date)?|.*(timestamp|datetime).*",
        r"(?!.*(duration|zone|times$|end))(time.*|.*time|date.*|.*date|(created|sent)(at)?)",
        r"day|week|month|year|step|wave|period|hour|minute|seconds?",
    )
]


class Layout(NamedTuple):
    """Positions of columns. A time may take several: a date, a time of day, and am or pm."""

    source: int
    target: int
    time: tuple[int, ...]


def find_labels(rows: Rows, options: Options) -> tuple[list[str] | None, Rows]:
    """Return the header, if any, and the rows below it. A first row without a time is one."""
    header, rows = find_header(rows, options)
    if header is None and options.header is None and len(rows.row(0)) > 2:
        has_time = [any(map(_is_time, rows.row(index))) for index in (0, -1)]
        if has_time == [False, True]:
            return split_header(rows)
    return header, rows


def find_layout(
    rows: Rows, header: list[str] | None, options: Options, time: str | int | None
) -> Layout:
    """Go by the options, then by the labels, then by what the columns hold."""
    width = len(header) if header else usual_width(rows)
    if width < 3:
        raise rows.error(
            0,
            f"a contact needs two nodes and a time, but the row is {rows.show(0)}. Check that "
            "sep= is right. For a network without times, use nc.read.",
        )
    sample = rows[:: -(-len(rows) // _SAMPLE)]
    columns = [sample.columns(position).tolist() for position in range(min(width, 100))]
    ends = _given_ends(rows, header, width, options)
    free = [position for position in range(len(columns)) if position not in (ends or ())]
    if header and width > 3 and is_index_label(header[0]):
        free = [position for position in free if position]

    if time is not None:
        when = _position(rows, header, width, "time", time)
    elif not header and width == 4 and konect_kind(rows.document):
        when = 3
    else:
        when = _time_column(rows, header, columns, free)
    parts = _time_parts(when, columns, free)
    if ends is None:
        ends = _likely_ends(rows, header, columns, [p for p in free if p not in parts])
    if len({*ends, when}) < 3:
        raise ValueError("source=, target= and time= must name three different columns.")
    return Layout(ends[0], ends[1], parts)


def _given_ends(
    rows: Rows, header: list[str] | None, width: int, options: Options
) -> tuple[int, ...] | None:
    if options.source is not None and options.target is not None:
        given = {"source": options.source, "target": options.target}
        return tuple(_position(rows, header, width, *item) for item in given.items())
    if not header:
        return None
    # Here start and end are times, and never nodes.
    ends = likely_ends(rows, ["time" if _key(x) in ("start", "end") else x for x in header])
    if ends.is_labelled and ends.rival:
        rows.document.note(f"{ends.describe(header)}; {_OTHER_COLUMNS}")
    return ends.pair if ends.is_labelled else None


def _likely_ends(
    rows: Rows, header: list[str] | None, columns: list[list[str]], free: list[int]
) -> tuple[int, ...]:
    """Take the first two columns left; under labels, the neighbours that share most ids."""
    if header:
        free = [position for position in free if _key(header[position]) not in ("start", "end")]
    if len(free) < 2:
        raise rows.error(0, f"found no two nodes beside the time in {rows.show(0)}.")
    are_strangers = len(rows) >= 10 and not _overlap(columns[free[0]], columns[free[1]])
    if not header or (len(free) == 2 and not are_strangers):
        return tuple(free[:2])
    ends = max(pairwise(free), key=lambda pair: len({*columns[pair[0]]} & {*columns[pair[1]]}))
    rows.document.note(
        f"took {format_values([header[end] for end in ends])} for the nodes; {_OTHER_COLUMNS}"
    )
    return ends


def _time_column(
    rows: Rows, header: list[str] | None, columns: list[list[str]], free: list[int]
) -> int:
    dates = [position for position in free if _mostly(is_date, columns[position])]
    for pattern in _TIME_LABELS if header else ():
        if found := [p for p in free if header and pattern.fullmatch(_key(header[p]))]:
            return _first_of(rows, header, columns, [p for p in found if p in dates] or found)
    if dates:
        return _first_of(rows, header, columns, dates)
    numbers = [position for position in free if _mostly(is_number, columns[position])]
    if not numbers:
        raise rows.error(
            0,
            f"found no column of numbers or dates in {rows.show(0)}. Name it with time=, and "
            "give time_format= if its dates are unusual.",
        )
    if header:
        raise rows.document.error(
            f"no label among {format_values(header, limit=20)} stands for a time. Name one with "
            "time=."
        )
    when, is_sure = _unlabelled_time(columns, numbers)
    if not is_sure and len(free) > 1:
        rows.note(0, f"took column {when} of {rows.show(0)} for the time; {_OTHER_COLUMNS}")
    return when


def _first_of(
    rows: Rows, header: list[str] | None, columns: list[list[str]], candidates: list[int]
) -> int:
    if sum(not _mostly(is_clock, columns[position]) for position in candidates) > 1:
        label = repr(header[candidates[0]]) if header else candidates[0]
        rows.document.note(f"of several columns of times, took {label}; time= names another")
    return candidates[0]


def _unlabelled_time(columns: list[list[str]], numbers: list[int]) -> tuple[int, bool]:
    """Tell ``t i j`` (SocioPatterns) from ``i j t`` (SNAP) and ``i j weight t`` (KONECT).

    The two columns of nodes share their ids, and times tend to be larger than ids and weights.
    Returns the column, and whether it is beyond doubt.
    """
    if len(numbers) == 1:
        return numbers[0], numbers[0] != 1
    size = {position: _typical_size(columns[position]) for position in numbers}
    later = [position for position in numbers if position >= 2]
    if len(clocks := [p for p in numbers if size[p] > _UNIX_TIME]) == 1 and clocks != [1]:
        return clocks[0], True
    # Small ids coincide with ratings by chance, so a first column of times must also look so.
    leads = 0 in numbers and (
        all(size[0] >= size[position] for position in later[1:]) or _rises(columns[0])
    )
    if 0 in numbers and (not later or (leads and _overlap(*columns[1:3]) > _overlap(*columns[:2]))):
        return 0, size[0] > 2 * max(size[position] for position in numbers[1:])
    when = max(later, key=size.__getitem__)
    others = [size[position] for position in numbers if position != when]
    if len(later) > 1:
        return when, size[when] > _UNIX_TIME > max(size[p] for p in later if p != when)
    return when, size[when] > 2 * max(others) or _overlap(*columns[:2]) > 4 * _overlap(
        *columns[1:3]
    )


def _time_parts(when: int, columns: list[list[str]], free: list[int]) -> tuple[int, ...]:
    """Join a column of dates with that of the times of day, and with what blanks split off."""
    if when >= len(columns):
        return (when,)
    days = [p for p in free if _mostly(lambda text: is_date(f"{text} 0:00"), columns[p])]
    clocks = [p for p in free if _mostly(is_clock, columns[p])]
    if not (days and clocks and when in days + clocks):
        return (when,)
    day = min(days, key=lambda position: abs(position - when))
    clock = min(clocks, key=lambda position: (abs(position - when), -position))
    parts = [day, clock]
    while parts[-1] + 1 in free and _mostly(_ends_a_clock, columns[parts[-1] + 1]):
        parts.append(parts[-1] + 1)
    return tuple(parts)


def _position(
    rows: Rows, header: list[str] | None, width: int, option: str, column: str | int
) -> int:
    labels = header or []
    if column in labels:
        return labels.index(str(column))
    if str(column).isdecimal() and int(column) < width:
        return int(column)
    if isinstance(column, str) and _key(column) in (keys := list(map(_key, labels))):
        return keys.index(_key(column))
    known = f"{format_values(labels, limit=20)}, or " if labels else ""
    raise rows.document.error(f"{option}={column!r}, but the columns are {known}0 to {width - 1}.")


def _key(label: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", label[:50]).casefold()


def _is_time(text: str) -> bool:
    return is_number(text) or is_date(text)


def _ends_a_clock(text: str) -> bool:
    return text[:1] not in "0123456789" and is_clock(f"0:00 {text}")


def _mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    """Judge a column despite a few bad cells, which get an error of their own later."""
    judged = cells[:: -(-len(cells) // 100)]
    return 2 * sum(map(test, judged)) >= len(judged)


def _overlap(first: list[str], second: list[str]) -> float:
    return len(set(first) & set(second)) / len({*first, *second})


def _rises(cells: list[str]) -> bool:
    return all((len(a), a) <= (len(b), b) for a, b in pairwise(cells))


def _typical_size(cells: list[str]) -> float:
    plain = (re.match(r"\d{1,30}(\.\d+)?([eE]\+?\d\d?)?", cell) for cell in cells)
    return float(np.median([float(match[0]) if match else 0.0 for match in plain]))
