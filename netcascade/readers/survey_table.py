"""A survey's file or frame as columns: who answered, whom they named, and all else."""

import os
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import pandas as pd

from netcascade._base.arguments import FilePath
from netcascade._base.errors import did_you_mean, format_values
from netcascade.graph.column_labels import is_index_label
from netcascade.graph.conversion import PolarsFrame
from netcascade.readers.document import Document
from netcascade.readers.members import pick_member, refuse_non_data
from netcascade.readers.options import Options
from netcascade.readers.statistics_files import Table, load_table, statistics_format
from netcascade.readers.tables import (
    HEAD,
    below_title,
    check_widths,
    split_header,
    table_rows,
    usual_width,
    without_footer,
)
from netcascade.readers.unpack import unpack
from netcascade.readers.values import attribute, distinct_labels

_EXACT_IN_FLOATS = 2**53


class Columns(NamedTuple):
    """The labels that the user gave. Those of `nominations` may be patterns."""

    id: str
    nominations: Sequence[str]
    group: str | None


class Survey(NamedTuple):
    """A row for each row of answers. All but the `attributes` are as stored, without labels."""

    document: Document
    ids: pd.Series
    groups: pd.Series | None
    nominations: pd.DataFrame
    attributes: pd.DataFrame


def open_survey(
    table: FilePath | pd.DataFrame | PolarsFrame,
    columns: Columns,
    options: Options,
    encoding: str | None,
) -> Survey:
    """Open a survey in any form."""
    if not isinstance(table, str | os.PathLike):
        if options != Options() or encoding is not None:
            raise ValueError("relation=, sep=, decimal= and encoding= apply only to a file.")
        return _from_table(Document("table", b""), Table(_as_frame(table), {}), columns)
    document, relation = pick_member(unpack(table, [], encoding), options.relation)
    if statistics_format(document):
        return _from_table(document, load_table(document, relation), columns)
    refuse_non_data(document)
    if relation is not None:
        raise document.error(f"{relation=} picks nothing, as the file holds one table.")
    return _from_text(document, columns, options)


def _as_frame(table: object) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        named = [name for name in table.index.names if name and name not in table.columns]
        return (table.reset_index(named) if named else table).reset_index(drop=True)
    if type(table).__module__.startswith("polars.") and hasattr(table, "get_columns"):
        return pd.DataFrame(
            {one.name: pd.Series(one.to_list(), dtype=object) for one in table.get_columns()}
        )
    raise TypeError(
        f"table must be the path of a file or a pandas or polars DataFrame, not "
        f"{type(table).__name__}."
    )


def _from_table(document: Document, table: Table, columns: Columns) -> Survey:
    frame, shown = table.frame, table.labelled()
    header = [str(label) for label in frame.columns]
    return _survey(
        document, header, columns, lambda i: frame.iloc[:, i], lambda i: shown.iloc[:, i]
    )


def _from_text(document: Document, columns: Columns, options: Options) -> Survey:
    rows = table_rows(document, options.sep)
    head = [[cell.strip().lstrip("#% ") for cell in row] for row in rows.head(HEAD)]
    start = next((i for i, row in enumerate(head) if columns.id in row and len(row) > 1), 0)
    header, rows = split_header(below_title(rows, start))
    if not len(rows):
        raise document.error("the table has a header but no respondents.")
    rows = without_footer(rows)
    if usual_width(rows) == len(header) + 1 and all(rows.columns(len(header)).texts):
        document.note("took the first column for row names, as the header is one label short")
        header.insert(0, "")
    check_widths(rows, len(header))
    return _survey(
        document,
        header,
        columns,
        lambda i: pd.Series(rows.columns(i).tolist(), dtype=object),
        lambda i: attribute(rows, i, header[i], options.decimal),
    )


def _survey(
    document: Document,
    header: list[str],
    columns: Columns,
    stored: Callable[[int], pd.Series],
    shown: Callable[[int], pd.Series],
) -> Survey:
    """Sort the columns, which `stored` and `shown` give by position, into their roles."""

    def matches(argument: str, label: str) -> list[int]:
        found = [i for i, other in enumerate(header) if other == label]
        if argument == "nominations":
            found = found or [i for i, other in enumerate(header) if fnmatchcase(other, label)]
        elif len(found) > 1:
            raise document.error(f"{argument}={label!r} is the label of several columns.")
        if not found:
            alike = [other for other in header if other.lower() == label.lower()]
            raise document.error(
                f"{argument}={label!r} matches no column."
                f"{did_you_mean(alike[0] if alike else label, header)} "
                f"The columns are {format_values(header, limit=20)}."
            )
        return found

    (own,) = matches("id", columns.id)
    group = None if columns.group is None else matches("group", columns.group)[0]
    named = {i for label in columns.nominations for i in matches("nominations", label)}
    if not (named := named - {own, group}) or own == group:
        raise ValueError("id, group and nominations must name different columns.")
    skipped = named | {own} | ({0} if is_index_label(header[0]) and group != 0 else set())
    others = [i for i in range(len(header)) if i not in skipped]
    labels = distinct_labels(header[i] or f"column_{i + 1}" for i in others)
    ids = stored(own)
    attributes = {label: _plain(shown(i)) for label, i in zip(labels, others, strict=True)}
    return Survey(
        document,
        ids,
        None if group is None else stored(group),
        pd.DataFrame({i: stored(i) for i in sorted(named)}),
        pd.DataFrame(attributes, index=ids.index),
    )


def _plain(column: pd.Series) -> pd.Series:
    """Undo what formats impose: floats for whole numbers, and "" for missing text."""
    if column.dtype.kind != "f":
        values = [None if isinstance(v, str) and not v else v for v in column.tolist()]
        return pd.Series(values, dtype=object)
    present = column.dropna()
    is_whole = (present.abs() < _EXACT_IN_FLOATS).all() and (present % 1 == 0).all()
    return column.astype("Int64") if is_whole else column
