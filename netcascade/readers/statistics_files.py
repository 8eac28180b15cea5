"""Tables that Stata, SPSS, SAS and R save, and Parquet files, each through its own library."""

import importlib
import io
import re
import warnings
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from netcascade._base.errors import FormatError
from netcascade.readers.document import Document
from netcascade.readers.options import choose
from netcascade.readers.r_objects import SparseMatrix, r_frames
from netcascade.readers.table import Table
from netcascade.readers.values import whole_as_integers

_CELL_BYTES = 8
_TRANSPORT_RECORD = 80  # bytes


def statistics_format(document: Document) -> str | None:
    """Name the format of an unpacked file by its content, if `load_table` reads it."""
    start = document.content[:1024]
    return next((name for name, one in _FORMATS.items() if re.match(one.signature, start)), None)


def load_table(
    document: Document, relation: str | int | None, hint: str | None = None
) -> Table | SparseMatrix:
    """Load a file that has a `statistics_format`.

    `relation` picks among R's objects, or else the pattern `hint` does if it fits one's name.
    """
    name = statistics_format(document)
    assert name is not None
    library = import_library(name, document.name)
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about styles of display
            frames = _FORMATS[name].load(library, document)
            names = list(frames)
            if not names:
                raise document.error("the file holds no data frame or matrix.")
            hinted = [one for one in names if hint and re.search(hint, one)]
            relation = hinted[0] if relation is None and len(hinted) == 1 else relation
            frame = frames[names[choose(document, names, relation, "tables")]]()
    except FormatError:
        raise
    except Exception as error:  # the libraries pass on whatever a damaged file causes
        raise document.error(
            f"this {name} file is damaged, or of a kind that {library.__name__} does not read "
            f"({type(error).__name__}: {str(error)[:200]}). Save the table as CSV."
        ) from error
    if isinstance(frame, SparseMatrix):
        return frame
    if frame.empty:
        raise document.error("the table is empty.")
    value_labels = frame.attrs.pop("value_labels", {})
    for position in range(frame.shape[1]):
        frame.isetitem(position, _plain(frame.iloc[:, position]))
    return Table.from_frame(document, frame, value_labels)


def import_library(format: str, file: str) -> ModuleType:
    """Import what reads a format, or say how to install it."""
    module = _FORMATS[format].module
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"Reading the {format} file {file} needs {package}: pip install {package}"
        ) from error


def _plain(column: pd.Series) -> pd.Series:
    """Undo what formats impose: floats for whole numbers, bytes for text, and "" for none."""
    if column.dtype.kind == "f":
        numbers = column.to_numpy(na_value=np.nan)
        # By way of its text, Stata's single-precision 0.3 becomes 0.3 and not 0.30000001.
        numbers = (numbers.astype(str) if numbers.dtype == np.float32 else numbers).astype(float)
        return whole_as_integers(pd.Series(numbers, column.index))
    if column.dtype.kind in "iu":
        return column.astype("UInt64" if column.dtype.name.lower() == "uint64" else "Int64")
    if column.dtype.kind != "O":
        return column
    cells = (v.decode(errors="backslashreplace") if type(v) is bytes else v for v in column)
    return pd.Series([v or None if isinstance(v, str) else v for v in cells], column.index, object)


def _check_size(document: Document, size: float) -> None:
    document.check_limit("unpacked_bytes", int(size), "the size of the table in bytes")


def _stata(pandas: ModuleType, document: Document) -> dict[str, Callable[[], pd.DataFrame]]:
    with pandas.read_stata(io.BytesIO(document.content), iterator=True) as reader:
        frame, labels = reader.read(convert_categoricals=False), reader.value_labels()
        # pandas has no public way to tell a column's labels but to apply them.
        sets, is_unicode = reader._lbllist, reader._format_version >= 118

    def decode(text: object) -> object:
        """Undo pandas' Latin-1, since files before Stata 14 do not say what their encoding is."""
        if is_unicode or not document.encoding or not isinstance(text, str):
            return text
        return text.encode("latin-1").decode(document.encoding)

    frame = frame.rename(columns=decode)
    for column in frame.select_dtypes(exclude=["number", "datetime"]):
        frame[column] = frame[column].map(decode)
    frame.attrs["value_labels"] = {
        column: {code: decode(label) for code, label in labels[name].items()}
        for column, name in zip(frame, sets, strict=True)
        if name in labels
    }
    return {document.path.name: lambda: frame}


def _readstat(
    function: str, pyreadstat: ModuleType, document: Document
) -> dict[str, Callable[[], pd.DataFrame]]:
    encoding = {"encoding": document.encoding} if document.encoding else {}

    def read(**options: bool) -> Any:
        return getattr(pyreadstat, function)(io.BytesIO(document.content), **encoding, **options)

    if function == "read_xport" and len(document.content) % _TRANSPORT_RECORD:
        raise document.error("this SAS transport file is damaged or cut short.")
    _, about = read(metadataonly=True)
    _check_size(document, (about.number_rows or 0) * about.number_columns * _CELL_BYTES)
    frame, about = read()
    frame.attrs["value_labels"] = about.variable_value_labels
    return {document.path.name: lambda: frame}


def _parquet(parquet: ModuleType, document: Document) -> dict[str, Callable[[], pd.DataFrame]]:
    file = parquet.ParquetFile(io.BytesIO(document.content))
    about = file.metadata
    stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    _check_size(document, max(stored, about.num_rows * about.num_columns * _CELL_BYTES))
    # As floats, long ids beside a missing one would be rounded.
    exact = {"int64": pd.Int64Dtype(), "uint64": pd.UInt64Dtype()}
    frame = file.read().to_pandas(types_mapper=lambda kind: exact.get(str(kind)))
    return {document.path.name: lambda: frame}


class _Format(NamedTuple):
    signature: bytes
    module: str
    load: Callable[[ModuleType, Document], dict[str, Callable[[], pd.DataFrame]]]


_FORMATS = {
    "Stata": _Format(rb"<stata_dta>|[\x66-\x73][\0-\2]\x01", "pandas", _stata),
    "SPSS": _Format(rb"\$FL[23]@", "pyreadstat", partial(_readstat, "read_sav")),
    "SPSS portable": _Format(rb"(?s).{400,}SPSSPORT", "pyreadstat", partial(_readstat, "read_por")),
    "SAS": _Format(rb"\0{12}\xc2\xea\x81\x60", "pyreadstat", partial(_readstat, "read_sas7bdat")),
    "SAS transport": _Format(
        rb"HEADER RECORD\*{7}LIB", "pyreadstat", partial(_readstat, "read_xport")
    ),
    "R": _Format(
        rb"RD[ABX][23]\r?\n[ABX]|X\n\0\0\0[\2\3]|A\n[23]\n\d{6}\n\d{6}\n", "rdata", r_frames
    ),
    "Parquet": _Format(rb"PAR1\x15", "pyarrow.parquet", _parquet),
}
