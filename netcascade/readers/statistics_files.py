"""Tables that Stata, SPSS, SAS and R save, and Parquet files, each through its own library."""

import importlib
import io
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import pandas as pd

from netcascade._base.errors import FormatError
from netcascade.readers.document import Document
from netcascade.readers.options import choose

_CELL_BYTES = 8
_TRANSPORT_RECORD = 80  # bytes


class Table(NamedTuple):
    """A table as it is stored, and the labels that the file gives to the codes of some columns."""

    frame: pd.DataFrame
    value_labels: dict[str, dict[object, str]]

    def labelled(self) -> pd.DataFrame:
        """Return the frame with labels for codes, in each column whose every code has one."""
        frame = self.frame.copy()
        for column, labels in self.value_labels.items():
            if frame[column].dropna().isin(labels).all():
                frame[column] = frame[column].map(labels)
        return frame


def statistics_format(document: Document) -> str | None:
    """Name the format of an unpacked file by its content, if `load_table` reads it."""
    start = document.content[:1024]
    return next((name for name, one in _FORMATS.items() if re.match(one.signature, start)), None)


def load_table(document: Document, relation: str | int | None = None) -> Table:
    """Load a file that has a `statistics_format`. `relation` picks among R's data frames."""
    name = statistics_format(document)
    assert name is not None
    library = import_library(name, document.name)
    try:
        with warnings.catch_warnings(action="ignore"):  # they are about classes and formats
            tables = _FORMATS[name].load(library, document)
    except FormatError:
        raise
    except Exception as error:  # the libraries pass on whatever a damaged file causes
        raise document.error(
            f"this {name} file is damaged, or of a kind that {library.__name__} does not read "
            f"({type(error).__name__}: {str(error)[:200]}). Save the table as CSV."
        ) from error
    if not tables:
        raise document.error("the file holds no data frame.")
    return list(tables.values())[choose(document, list(tables), relation, "tables")]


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


def _check_size(document: Document, size: float) -> None:
    document.check_limit("unpacked_bytes", int(size), "the size of the table in bytes")


def _stata(pandas: ModuleType, document: Document) -> dict[str, Table]:
    frame = pandas.read_stata(io.BytesIO(document.content), convert_categoricals=False)
    labels = {}
    # pandas tells which labels belong to a column only by applying them.
    with suppress(ValueError):  # two codes share a label, so codes say more
        shown = pandas.read_stata(io.BytesIO(document.content))
        for column in shown.select_dtypes("category"):
            pairs = zip(frame[column].tolist(), shown[column].tolist(), strict=True)
            labels[column] = {code: label for code, label in pairs if isinstance(label, str)}
    return {document.path.name: Table(frame, labels)}


def _readstat(function: str, pyreadstat: ModuleType, document: Document) -> dict[str, Table]:
    def read(**options: bool) -> Any:
        return getattr(pyreadstat, function)(io.BytesIO(document.content), **options)

    _, about = read(metadataonly=True)
    _check_size(document, (about.number_rows or 0) * about.number_columns * _CELL_BYTES)
    frame, about = read()
    return {document.path.name: Table(frame, about.variable_value_labels)}


def _sas_transport(pyreadstat: ModuleType, document: Document) -> dict[str, Table]:
    if len(document.content) % _TRANSPORT_RECORD:  # it has no count of rows to check
        raise document.error("this SAS transport file is damaged or cut short.")
    return _readstat("read_xport", pyreadstat, document)


def _r(rdata: ModuleType, document: Document) -> dict[str, Table]:
    def expand(constructor: Callable[[Any], Any], state: Any) -> Any:
        _check_size(document, state.value[0] * _CELL_BYTES)  # R stores 1:n as three numbers
        return constructor(state)

    constructors = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        constructors[kind] = partial(expand, constructors[kind])
    parsed = rdata.parser.parse_data(document.content, altrep_constructor_dict=constructors)
    found = rdata.conversion.convert(parsed, default_encoding=document.encoding)
    objects = found if isinstance(found, dict) else {document.path.name: found}
    return {
        str(name): Table(frame.rename(columns=str).reset_index(drop=True), {})
        for name, frame in objects.items()
        if isinstance(frame, pd.DataFrame)
    }


def _parquet(parquet: ModuleType, document: Document) -> dict[str, Table]:
    file = parquet.ParquetFile(io.BytesIO(document.content))
    about = file.metadata
    stored = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    _check_size(document, max(stored, about.num_rows * about.num_columns * _CELL_BYTES))
    # As floats, long ids beside a missing one would be rounded.
    frame = file.read().to_pandas(integer_object_nulls=True)
    frame = frame.reset_index(drop=not any(frame.index.names))
    return {document.path.name: Table(frame.convert_dtypes(convert_floating=False), {})}


class _Format(NamedTuple):
    signature: bytes
    module: str
    load: Callable[[ModuleType, Document], dict[str, Table]]


_FORMATS = {
    "Stata": _Format(rb"<stata_dta>|[\x66-\x73][\0-\2]\x01", "pandas", _stata),
    "SPSS": _Format(rb"\$FL[23]@", "pyreadstat", partial(_readstat, "read_sav")),
    "SPSS portable": _Format(rb"(?s).{400,}SPSSPORT", "pyreadstat", partial(_readstat, "read_por")),
    "SAS": _Format(rb"\0{12}\xc2\xea\x81\x60", "pyreadstat", partial(_readstat, "read_sas7bdat")),
    "SAS transport": _Format(rb"HEADER RECORD\*{7}LIB", "pyreadstat", _sas_transport),
    "R": _Format(rb"RD[ABX][23]\r?\n[ABX]|X\n\0\0\0[\2\3]|A\n[23]\n\d{6}\n\d{6}\n", "rdata", _r),
    "Parquet": _Format(rb"PAR1\x15", "pyarrow.parquet", _parquet),
}
