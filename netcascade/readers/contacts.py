"""Timed contacts: SNAP's temporal networks, SocioPatterns, and tables with numbers or dates."""

import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, check_bool, checks_keywords
from netcascade._base.dates import AmbiguousDateError, DateError, parse_dates
from netcascade.graph.column_labels import is_index_label
from netcascade.graph.nodes import node_index
from netcascade.readers.contact_columns import Layout, find_labels, find_layout
from netcascade.readers.declarations import KONECT_PREFIXES, konect_kind
from netcascade.readers.frames import edges_as_text
from netcascade.readers.members import pick_member, refuse_non_data
from netcascade.readers.names import note_suspect_names, read_names
from netcascade.readers.options import Options
from netcascade.readers.rows import Column, Rows
from netcascade.readers.tables import check_widths, table_rows, usual_width, without_footer
from netcascade.readers.two_mode import prefixed
from netcascade.readers.unpack import unpack
from netcascade.readers.values import MISSING, attribute, distinct_labels, is_number

_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{4}|\d{6})?")
_SERIAL_DATES = 32874, 54789  # 1990 and 2050, in the days that spreadsheets count
_ROUNDED_BY_SPREADSHEET = re.compile(r"\d([.,]\d{1,5})?E\+\d\d")


@checks_keywords
def read_contacts(
    path: FilePath,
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
) -> pd.DataFrame:
    r"""Read timed contacts from a file, which may be compressed, in an archive or a workbook.

    Without a header, rows may be ``i j t`` (SNAP), ``t i j ...`` (SocioPatterns) or
    ``i j weight t`` (KONECT).

    Parameters
    ----------
    path
        The file: a table in text or Excel, or one of Stata, SPSS, SAS, R or Parquet.
    source, target, time
        The columns that hold the two nodes and the time, by label or by position from 0. A
        column of dates is joined with one of times of day.
    dayfirst
        Whether 01/02/2024 is the first of February. It is needed only if no date in the file
        settles that.
    time_format
        The layout of unusual dates, in the codes of ``strptime``, such as ``"%Y%m%d"``.
    relation, header, sep, decimal, encoding
        As in `read`.

    Returns
    -------
    pandas.DataFrame
        A row for each contact, in order of time: ``source``, ``target``, ``time`` and any other
        columns of the file. Nodes are integers if all ids are written as such, else text. Times
        are numbers or dates; dates with time zones are in UTC.

    Raises
    ------
    FormatError
        If the file cannot be read, or its dates can be read in two ways.

    Warns
    -----
    DataWarning
        Once, with all that was dropped or guessed.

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
        source=source, target=target, relation=relation, header=header, sep=sep, decimal=decimal
    )
    if isinstance(time, bool) or not isinstance(time, str | int | None):
        raise TypeError(f"time must be the label or the position of a column, not {time!r}.")
    if time_format is not None and "%" not in str(time_format):
        raise ValueError(f"time_format={time_format!r} needs strptime's codes, as in '%d/%m/%Y'.")
    dayfirst = None if dayfirst is None else check_bool("dayfirst", dayfirst)

    document, unused = edges_as_text(*pick_member(unpack(path, [], encoding), relation))
    if unused is not None:
        raise document.error("relation= picks one of several files or sheets, but there is one.")
    refuse_non_data(document)
    labels, rows = find_labels(table_rows(document, sep), options)
    if not len(rows):
        raise document.error("the file has a header but no contacts.")
    rows = without_footer(rows)
    if labels:
        labels, rows = _fit_header(labels, rows)
    check_widths(rows, len(labels) if labels else usual_width(rows))
    if (konect := konect_kind(document)) and konect.is_dynamic:
        rows = rows.skip(rows.columns(2).where(lambda text: text[:1] == "-"), "an edge's removal")
        if not len(rows):
            raise document.error("the file has no contacts.")
    layout = find_layout(rows, labels, options, time)

    columns = _read_nodes(rows, layout)
    columns["time"] = _read_times(rows, layout.time, decimal, dayfirst, time_format)
    _note_serial_dates(rows, labels[layout.time[0]] if labels else "", columns["time"])
    columns |= _other_columns(rows, labels, layout, decimal)
    document.report()
    return pd.DataFrame(columns).sort_values("time", kind="stable", ignore_index=True)


def _fit_header(labels: list[str], rows: Rows) -> tuple[list[str], Rows]:
    """Allow for R's unlabelled row numbers, and for files that were joined end to end."""
    if (rows.widths == len(labels) + 1).all():
        numbers = rows.columns(0).tolist()
        if numbers == list(map(str, range(1, len(rows) + 1))):
            labels = ["", *labels]
    repeats = np.ones(len(rows), bool)
    for position, label in enumerate(labels):
        repeats[repeats] = rows[repeats].columns(position).where(label.__eq__)
        if not repeats.any():
            return labels, rows
    if repeats.all():
        raise rows.document.error("the file has a header but no contacts.")
    return labels, rows.skip(repeats, "a repeat of the header")


def _read_nodes(rows: Rows, layout: Layout) -> dict[str, Any]:
    ids = read_names(rows, layout.source, layout.target)
    if "" in ids.texts:
        row = ids.where("".__eq__).reshape(2, -1).any(axis=0).argmax()
        raise rows.error(row, f"a contact needs two nodes, but the row is {rows.show(row)}.")
    note_suspect_names(rows.document, ids.texts)
    if (konect := konect_kind(rows.document)) and konect.is_two_mode:
        ids = prefixed(ids, KONECT_PREFIXES)
    nodes = node_index(ids.texts).take(ids.codes)
    return {"source": nodes[: len(rows)], "target": nodes[len(rows) :]}


def _read_times(
    rows: Rows,
    positions: tuple[int, ...],
    decimal: str | None,
    dayfirst: bool | None,
    time_format: str | None,
) -> Any:
    column = rows.columns(positions[0])
    if time_format is None and (integers := _plain_integers(rows, column)) is not None:
        return integers
    if (missing := column.where(lambda text: text.lower() in MISSING)).any():
        row = missing.argmax()
        raise rows.error(row, f"the contact {rows.show(row)} has no time ({missing.sum():,} such).")
    if time_format is None and 2 * (numeric := column.where(_is_number)).sum() >= len(rows):
        return _read_numbers(rows, positions[0], column, decimal, int(numeric.argmin()))
    if len(positions) > 1:
        parts = zip(*(rows.columns(position).tolist() for position in positions), strict=True)
        codes, texts = pd.factorize(np.array(list(map(" ".join, parts)), object))
        column = Column(codes, texts.tolist())
    try:
        note = rows.document.note
        dates = parse_dates(column.texts, note, dayfirst=dayfirst, time_format=time_format)
    except DateError as error:
        advice = (
            "Pass dayfirst=True or dayfirst=False"
            if isinstance(error, AmbiguousDateError)
            else "Correct it, or describe the dates with time_format=, as in '%d/%m/%Y %H:%M'"
        )
        raise rows.error(np.argmax(column.codes == error.place), f"{error}. {advice}.") from None
    return dates.take(column.codes)


def _is_number(text: str) -> bool:
    return is_number(unicodedata.normalize("NFKC", text))  # no-break spaces may group digits


def _plain_integers(rows: Rows, column: Column) -> Any:
    """Read whole numbers with every digit, be they nanoseconds or padded with zeros."""
    if not re.fullmatch(r"[0-9-]*", "".join(column.texts)):
        return None
    try:
        integers = np.array(column.texts, np.int64)
    except (ValueError, OverflowError):
        return None
    if all(map(_COMPACT_DATE.fullmatch, column.texts)):
        layout = "%Y%m%d%H%M%S"[: len(column.texts[0]) - 2]
        rows.document.note(
            f"read times such as {column.texts[0]} as numbers; if they are dates, pass "
            f"time_format={layout!r}"
        )
    return integers[column.codes]


def _read_numbers(
    rows: Rows, position: int, column: Column, decimal: str | None, suspect: int
) -> Any:
    """Read times that are mostly numbers. If they are not all, `suspect` is the row to blame."""
    times = attribute(rows, position, "time", decimal)
    if times.dtype.kind not in "if" or not np.isfinite(times.to_numpy(float)).all():
        row = np.isinf(times.to_numpy(float)).argmax() if times.dtype.kind == "f" else suspect
        raise rows.error(
            row,
            "times must be all dates, or all finite numbers in one notation, but the row is "
            f"{rows.show(row)}.",
        )
    if rounded := next(filter(_ROUNDED_BY_SPREADSHEET.fullmatch, column.texts), None):
        rows.document.note(f"a spreadsheet may have rounded times such as {rounded!r}")
    return times.to_numpy(np.int64 if times.dtype.kind == "i" else float)


def _note_serial_dates(rows: Rows, label: str, times: Any) -> None:
    if times.dtype.kind != "f" and not (times.dtype.kind == "i" and "date" in label.lower()):
        return
    if _SERIAL_DATES[0] <= times.min() and times.max() <= _SERIAL_DATES[1]:
        rows.document.note(
            f"read times such as {times[0]:g} as numbers; if they are a spreadsheet's dates, "
            "their unit is a day"
        )


def _other_columns(
    rows: Rows, labels: list[str] | None, layout: Layout, decimal: str | None
) -> dict[str, pd.Series]:
    used = {layout.source, layout.target, *layout.time}
    if labels and is_index_label(labels[0]):
        used.add(0)
    names = {
        position: label or f"column_{position + 1}"
        for position, label in enumerate(labels or [""] * usual_width(rows))
        if position not in used
    }
    distinct = distinct_labels(names.values(), ["source", "target", "time"])
    return {
        name: attribute(rows, position, name, decimal)
        for position, name in zip(names, distinct, strict=True)
    }
