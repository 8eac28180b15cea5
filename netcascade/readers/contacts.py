"""Timed contacts: SNAP's temporal networks, SocioPatterns, and tables with numbers or dates."""

import re
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import checks_keywords
from netcascade._base.dates import (
    AmbiguousDateError,
    DateError,
    ShortYearError,
    is_clock,
    is_date,
    parse_dates,
)
from netcascade.graph.ambiguity import AmbiguityError, Reading, suggests_calls
from netcascade.graph.column_labels import is_time_label, key, node_pairs
from netcascade.graph.end_columns import Columns
from netcascade.graph.ids import MISSING, refuse_codes
from netcascade.graph.nodes import node_index
from netcascade.readers.declarations import KONECT_PREFIXES, konect_kind
from netcascade.readers.formats.edge_list import read_ends
from netcascade.readers.names import sort_names
from netcascade.readers.options import Codes, Options, check_optional_bool, missing_codes
from netcascade.readers.read_table import TableLike, open_table
from netcascade.readers.rows import Column
from netcascade.readers.table import Table
from netcascade.readers.two_mode import prefixed
from netcascade.readers.values import distinct_labels, is_number, parse_numbers

_AS_NUMBERS = "number"  # the time_format of digits that are no dates
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?)?")
_UNIX_TIME = re.compile(r"[1-9]\d{8,18}(\.\d*)?")  # from 1973 on, and more than any weight
_ROUNDED_BY_SPREADSHEET = re.compile(r"\d([.,]\d{1,5})?E\+\d\d")
_TIME_WORDS = re.compile(r"(?!.*(duration|zone|times$|end)).*(time|date).*")
_RATING_COLUMNS = 4  # i j weight t
_CLEARLY = 4  # times the share of ids, by which one pair of columns must outdo the other


@checks_keywords
@suggests_calls
def read_contacts(
    path: TableLike,
    *,
    source: str | int | None = None,
    target: str | int | None = None,
    time: str | int | None = None,
    dayfirst: bool | None = None,
    time_format: str | None = None,
    relation: str | int | None = None,
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    missing: Codes | None = None,
    ignore_case: bool | None = None,
) -> pd.DataFrame:
    r"""Read timed contacts from a file, which may be compressed, in an archive or a workbook.

    Without a header, rows may be ``i j t`` (SNAP), ``t i j ...`` (SocioPatterns) or
    ``i j weight t`` (KONECT).

    Parameters
    ----------
    path
        The file: a table in text or Excel, or one of Stata, SPSS, SAS, R or Parquet. Or a frame.
    source, target, time
        The columns that hold the two nodes and the time, by label or by position from 0. A
        column of dates is joined with one of times of day.
    dayfirst
        Whether 01/02/2024 is the first of February. It is needed only if no date in the file
        settles that.
    time_format
        The layout of unusual dates, in the codes of ``strptime``, such as ``"%Y%m%d"``. With
        ``"number"``, digits that look like such dates stay numbers.
    relation, header, sep, decimal, encoding, missing, ignore_case
        As in `read`. A contact with nobody is dropped.

    Returns
    -------
    pandas.DataFrame
        A row for each contact, in order of time: ``source``, ``target``, ``time`` and any other
        columns of the file. Nodes are integers if all ids are written as such, else text. Times
        are numbers or dates; dates with time zones are in UTC. ``.attrs["notes"]`` tells what was
        skipped.

    Raises
    ------
    FormatError
        If the file cannot be read, or its columns or dates can be read in two ways.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "calls.csv")
    ...     _ = path.write_text("Date;From;To\n13.02.2024;Bo;Cy\n01.02.2024;Ann;Bo\n")
    ...     nc.read_contacts(path)
      source target       time
    0    Ann     Bo 2024-02-01
    1     Bo     Cy 2024-02-13
    """
    options = Options(
        source=source,
        target=target,
        relation=relation,
        header=header,
        sep=sep,
        decimal=decimal,
        missing=missing_codes(missing),
        ignore_case=ignore_case,
    )
    if isinstance(time, bool) or not isinstance(time, str | int | None):
        raise TypeError(f"time must be the label or the position of a column, not {time!r}.")
    if time_format not in (None, _AS_NUMBERS) and "%" not in str(time_format):
        raise ValueError(f"time_format={time_format!r} needs strptime's codes, as in '%d/%m/%Y'.")
    dayfirst = check_optional_bool("dayfirst", dayfirst)
    time = int(time) if isinstance(time, str) and time.isdecimal() else time

    labels = [x for x in (options.source, options.target, time) if isinstance(x, str)]
    with open_table(path, options, encoding, labels) as table:
        if table.width < 3:
            raise table.error(
                0,
                "is not two nodes and a time. Check that sep= is right. For a network without "
                "times, use nc.read.",
            )
        konect = konect_kind(table.document) if table.sep else None
        if konect and konect.is_dynamic:  # where -1 removes an edge
            table = table.select(~table.texts(2).where(lambda text: text.startswith("-")))
            if not len(table):
                raise table.document.error("the file has no contacts.")
        ends, when = _layout(table, options, 3 if konect and time is None else time)
        ids = read_ends(table, ends, options)
        ids = prefixed(ids, KONECT_PREFIXES) if konect and konect.is_two_mode else ids
        times = _read_times(table, when, dayfirst, time_format)
        others = table.attributes({*ends, *when})
        names, nodes = sort_names(ids)
        if options.missing is None:
            refuse_codes(names, *nodes.reshape(2, -1))

    kept = ids.where(bool).reshape(2, -1).all(axis=0)
    if not kept.all():
        table.document.note(f"dropped the contacts with nobody ({(~kept).sum():,})")
    codes, used = pd.factorize(nodes.reshape(2, -1)[:, kept].ravel())
    both = node_index([names[node] for node in used.tolist()]).take(codes)
    half = len(both) // 2
    contacts = pd.DataFrame({"source": both[:half], "target": both[half:], "time": times[kept]})
    others = others[kept].set_axis(distinct_labels(others, contacts), axis="columns")
    contacts = pd.concat([contacts, others.reset_index(drop=True)], axis="columns")
    contacts = contacts.sort_values("time", kind="stable", ignore_index=True)
    contacts.attrs["notes"] = table.document.report()
    return contacts


def _layout(
    table: Table, options: Options, time: str | int | None
) -> tuple[tuple[int, int], list[int]]:
    """Return the columns of the two nodes, and of the time: a date may have its time of day."""
    labels = table.header or [""] * table.width
    columns, ends = Columns(table.frame, labels), None
    if options.source is not None and options.target is not None:
        ends = table.position("source", options.source), table.position("target", options.target)
    else:
        table.require_even_rows()
        # Here start and end are times, and never nodes.
        ends = next((p for p in node_pairs(labels) if key(labels[p[0]]) != "start"), None)
    free = [p for p in range(table.has_row_names, table.width) if p not in (ends or ())]
    when = _time_column(table, columns, free) if time is None else table.position("time", time)
    if when in (ends or ()) or (ends and ends[0] == ends[1]):
        raise ValueError("source=, target= and time= must name three different columns.")
    parts = _time_parts(table.row(0), when, free)
    if ends is None:
        rest = [p for p in free if p not in parts and key(labels[p]) not in ("start", "end")]
        if len(rest) < 2:
            raise table.error(0, "has no two nodes beside the time.")
        ends = rest[0], rest[1]
        if table.header or len(rest) > 2:
            columns.refuse_misfit(rest, two_mode=False)
    return ends, parts


def _time_column(table: Table, columns: Columns, free: list[int]) -> int:
    """Take the one column that is labelled as a time, or holds dates or Unix times.

    Without labels, it is also the one that is left beside two which clearly share their ids.
    """
    first, labels = table.row(0), columns.labels
    dates = [p for p in free if is_date(first[p])]
    labelled = [p for p in free if is_time_label(labels[p])]
    labelled = labelled or [p for p in free if _TIME_WORDS.fullmatch(key(labels[p]))]
    found = [p for p in labelled if p in dates] or labelled or dates
    numbers = [p for p in free if is_number(first[p])]
    if not (found or table.header):
        found = [p for p in numbers if all(map(_UNIX_TIME.fullmatch, columns.ids(p)))]
        early, late = columns.shared((0, 1)), columns.shared((1, 2))
        if len(found) != 1 and len(free) == table.width and late > _CLEARLY * early:
            found = numbers[:1] if 0 in numbers else []
            if table.width == _RATING_COLUMNS and 3 in numbers:  # a rating may share ids by chance
                found.append(3)
        elif len(found) != 1 and (len(free) < table.width or early > _CLEARLY * late):
            found = [p for p in numbers if p > 1 or len(free) < table.width]
    if len(found) == 1:
        return found[0]
    raise AmbiguityError(
        f"{'several columns' if found else 'no column clearly'} could hold the time. Name it with "
        "time=, and give time_format= if its dates are unusual.",
        {f"it is {columns.name(p)!r}": {"time": columns.name(p)} for p in (found or numbers)[:4]},
    )


def _time_parts(row: list[str], when: int, free: list[int]) -> list[int]:
    """Join a column of dates with that of the times of day, and with what blanks split off."""
    days = [p for p in free if is_date(f"{row[p]} 0:00")]
    clocks = [p for p in free if is_clock(row[p])]
    if not (days and clocks and when in days + clocks):
        return [when]
    parts = [min(kind, key=lambda p: (abs(p - when), -p)) for kind in (days, clocks)]
    while parts[-1] + 1 in free and is_clock(" ".join(row[parts[1] : parts[-1] + 2])):
        parts.append(parts[-1] + 1)
    return parts


def _read_times(
    table: Table, positions: list[int], dayfirst: bool | None, time_format: str | None
) -> Any:
    stored = table.frame[positions[0]]
    if stored.dtype.kind == "M" and len(positions) == 1 and not stored.hasnans:
        return pd.DatetimeIndex(stored)
    column = table.texts(positions[0])
    if (missing := column.where(lambda text: text.lower() in MISSING)).any():
        raise table.error(missing.argmax(), f"has no time ({missing.sum():,} such).")
    if time_format == _AS_NUMBERS or (time_format is None and is_number(column.texts[0])):
        return _read_numbers(table, column, may_be_dates=time_format is None)
    if len(positions) > 1:
        parts = zip(*(table.texts(position).tolist() for position in positions), strict=True)
        column = Column(np.arange(len(table)), []).respell(list(map(" ".join, parts)))
    try:
        dates = parse_dates(column.texts, dayfirst=dayfirst, time_format=time_format)
    except DateError as error:
        place = table.describe(np.argmax(column.codes == error.place))
        readings = _date_readings(error, column.texts[error.place])
        advice = " Correct it, or describe the dates with time_format=." * (not readings)
        raise AmbiguityError(f"in {place}, {error}.{advice}", readings) from None
    return dates.take(column.codes)


def _date_readings(error: DateError, text: str) -> dict[str, Reading]:
    if isinstance(error, AmbiguousDateError):
        return {"the day does": {"dayfirst": True}, "the month does": {"dayfirst": False}}
    parts = re.fullmatch(r"\d+(\W)\d+\W\d+( \d+:\d+)?(:\d+)?", text)
    if not (isinstance(error, ShortYearError) and parts):
        return {}
    clock = " %H:%M" * bool(parts[2]) + ":%S" * bool(parts[3])
    return {
        f"the {first} comes first, in years from 1969 to 2068": {
            "time_format": parts[1].join(order) + clock
        }
        for first, order in (("day", ("%d", "%m", "%y")), ("month", ("%m", "%d", "%y")))
    }


def _read_numbers(table: Table, column: Column, *, may_be_dates: bool) -> np.ndarray:
    """Read times that are numbers. Whole ones keep every digit, be they nanoseconds."""
    if may_be_dates and all(map(_COMPACT_DATE.fullmatch, column.texts)):
        layout = "%Y%m%d%H%M%S"[: len(column.texts[0]) - 2]
        raise AmbiguityError(
            f"times such as {column.texts[0]} may be dates, between which numbers would jump.",
            {
                "they are dates": {"time_format": layout},
                "they are not": {"time_format": _AS_NUMBERS},
            },
        )
    if rounded := next(filter(_ROUNDED_BY_SPREADSHEET.fullmatch, column.texts), None):
        raise table.document.error(f"a spreadsheet has rounded times such as {rounded!r}.")
    numbers = parse_numbers(column.texts, table.decimal, table.sep)
    if numbers is None or not np.isfinite(numbers.to_numpy(float)).all():
        wrong = column.where(lambda text: not is_number(text) or "inf" in text.lower())
        cause = (
            "has a time unlike the others: all must be dates, or finite numbers in one notation."
        )
        raise table.error(wrong.argmax(), cause)
    return numbers.to_numpy(numbers.dtype.numpy_dtype)[column.codes]
