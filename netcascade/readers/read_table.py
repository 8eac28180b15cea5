"""Read a table of any kind: the one way from a file or a DataFrame to a `Table`."""

import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import pandas as pd

from netcascade._base.arguments import FilePath, checks_keywords
from netcascade.graph.ambiguity import suggests_calls
from netcascade.graph.arrays import as_values
from netcascade.graph.conversion import PolarsFrame, as_pandas
from netcascade.readers.delimited import read_delimited
from netcascade.readers.document import Document
from netcascade.readers.members import pick_member, refuse_non_data
from netcascade.readers.options import Options
from netcascade.readers.statistics_files import load_table, statistics_format
from netcascade.readers.table import Table
from netcascade.readers.unpack import unpack

TableLike: TypeAlias = FilePath | pd.DataFrame | PolarsFrame
"""The path of a file, or a pandas or polars DataFrame."""


@checks_keywords
@suggests_calls
def read_table(
    path: FilePath,
    *,
    relation: str | int | None = None,
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    r"""Read a table as all of netcascade's readers do, such as an adoption log.

    Titles, comments, empty rows and totals are passed over. Text is trimmed, and ids keep every
    digit: a column with ``007`` is text.

    Parameters
    ----------
    path
        A file of delimited text, or of Excel, Stata, SPSS, SAS, R or Parquet. It may be compressed
        or in an archive.
    relation, header, sep, decimal, encoding
        As in `read`.

    Returns
    -------
    pandas.DataFrame
        The row names that R and pandas save are its index. Without a header, its columns count
        from 0. Codes stay codes, whatever their labels. ``.attrs["notes"]`` tells what was skipped.

    Raises
    ------
    FormatError
        If the file cannot be read, or can be read in several ways.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "log.csv")
    ...     _ = path.write_text("Sign-ups\n\nid;week\n007;1,5\n12;4\n")
    ...     nc.read_table(path)
        id  week
    0  007   1.5
    1   12   4.0
    """
    options = Options(relation=relation, header=header, sep=sep, decimal=decimal)
    with open_table(path, options, encoding) as table:
        table.require_aligned_rows()
        frame = table.attributes(set()).apply(_in_usual_type)
        if table.has_row_names:
            frame.index = pd.Index(_in_usual_type(table.values(0))).rename(None)
    frame.attrs["notes"] = table.document.report()
    return frame if table.header else frame.set_axis(range(table.width), axis="columns")


@contextmanager
def open_table(
    source: TableLike, options: Options, encoding: str | None, labels: Collection[str] = ()
) -> Iterator[Table]:
    """Give the table, and show its first rows with any doubt that arises while it is in use."""
    if isinstance(source, str | os.PathLike):
        document, relation = pick_member(unpack(source, [], encoding), options.relation)
        table = as_table(document, options, relation, labels)
    else:
        table = frame_table(source, options, encoding)
    with table.document.showing_first_rows():
        yield table


def as_table(
    document: Document,
    options: Options,
    relation: str | int | None = None,
    labels: Collection[str] = (),
    ids: Collection[str] = (),
    hint: str | None = None,
) -> Table:
    """Read one unpacked file. The caller may know `labels` of its header, or `ids` of its rows."""
    if statistics_format(document):
        refuse_text_options(options, "a table in text")
        if not isinstance(table := load_table(document, relation, hint), Table):
            raise document.error("this is a sparse matrix, but a data frame is needed here.")
        return table
    refuse_non_data(document)
    if relation is not None:
        raise document.error("relation= does not apply, as the file holds one table.")
    with document.showing_first_rows():
        return read_delimited(document, options, labels, ids)


def frame_table(frame: object, options: Options, encoding: str | None = None) -> Table:
    """Take a pandas or polars DataFrame in place of a file."""
    refuse_text_options(options, "a file")
    if options.relation is not None or encoding is not None:
        raise ValueError("relation= and encoding= apply only to a file.")
    table = Table.from_frame(Document("the table", b""), as_pandas(frame))
    if table.frame.empty:
        raise table.document.error("it is empty.")
    return table


def refuse_text_options(options: Options, kind: str) -> None:
    """Refuse the options that apply only to another `kind` of input."""
    if options.sep or options.decimal or options.header is False:
        raise ValueError(f"sep=, decimal= and header=False apply only to {kind}.")


def _in_usual_type(column: pd.Series) -> pd.Series:
    """Use NumPy's types, unless integers or truth values have gaps."""
    if column.dtype.kind == "O":
        return pd.Series(as_values(column), column.index)
    if column.dtype.kind == "f" or (column.dtype.kind in "iub" and not column.hasnans):
        return column.astype(getattr(column.dtype, "numpy_dtype", column.dtype))
    return column
