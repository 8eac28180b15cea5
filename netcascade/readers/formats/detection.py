"""Tell what a file is, by its content and then by its extension, and hand it to its reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.delimited import read_delimited
from netcascade.readers.document import Document
from netcascade.readers.formats.adjacency_list import adjacency_table, read_adjacency_list
from netcascade.readers.formats.edge_list import read_edge_list, refuse_size_line
from netcascade.readers.formats.ego import is_ego_archive, read_ego_archive
from netcascade.readers.formats.gexf import read_gexf
from netcascade.readers.formats.gml import read_gml
from netcascade.readers.formats.graphml import read_graphml
from netcascade.readers.formats.matlab import is_matlab, read_matlab
from netcascade.readers.formats.matrix import from_sparse, read_matrix
from netcascade.readers.formats.matrix_market import BANNER, read_matrix_market
from netcascade.readers.formats.node_link import read_node_link
from netcascade.readers.formats.pajek import read_pajek
from netcascade.readers.formats.sif import read_sif
from netcascade.readers.formats.ucinet import read_dl
from netcascade.readers.members import EDGE_TABLE, JSON_START, pick_member, refuse_non_data
from netcascade.readers.options import Options
from netcascade.readers.r_objects import SparseMatrix
from netcascade.readers.read_table import refuse_text_options
from netcascade.readers.statistics_files import load_table, statistics_format
from netcascade.readers.table import Table

_TABLES = ("edgelist", "matrix", "adjlist")
_TABLE_OPTIONS = ("header", "sep", "decimal", "missing", "two_mode", "ignore_case")
_IDLE = {("two_mode", False), ("ignore_case", False)}  # what every format does anyway


class _Format(NamedTuple):
    read: Callable[[Document, Options], NetworkArrays] | None  # None for a table
    options: tuple[str, ...]
    signature: str | None = None  # a pattern for how the file begins
    suffixes: tuple[str, ...] = ()


# Only suffixes that no plain edge list goes by: .net and .dat files are often just that.
FORMATS = {
    "edgelist": _Format(None, ("source", "target", *_TABLE_OPTIONS)),
    "adjlist": _Format(
        read_adjacency_list,
        ("header", "sep", "missing", "two_mode", "ignore_case"),
        r"#.*\n# GMT .*\n# ",
        (".adjlist",),
    ),
    "matrix": _Format(None, _TABLE_OPTIONS),
    "mtx": _Format(read_matrix_market, ("sep", "two_mode"), BANNER.pattern, (".mtx",)),
    "gexf": _Format(read_gexf, (), r"\s*(<[?!][^>]*>\s*)*<(\w+:)?gexf\b", (".gexf",)),
    "json": _Format(read_node_link, (), JSON_START, (".cyjs",)),
    "sif": _Format(read_sif, ("relation", "ignore_case"), None, (".sif",)),
    "matlab": _Format(read_matlab, ("relation", "two_mode")),
    "graphml": _Format(
        read_graphml, ("relation",), r"\s*<(\?xml|graphml|!--|!DOCTYPE)", (".graphml",)
    ),
    "gml": _Format(read_gml, ("relation",), r"(?i)(.*\n){0,20}?[ \t]*graph\s*\[", (".gml",)),
    "pajek": _Format(
        read_pajek, ("relation", "two_mode"), r"(?i)(.*\n){0,99}?[ \t]*\*vertices\s", (".paj",)
    ),
    "dl": _Format(
        read_dl,
        ("relation", "two_mode"),
        r"(?i)\s*dl\b(.*\n){0,4}?.*?\bn[rc]?[ \t]*(=|\s\d)",
        (".dl",),
    ),
}


def read_documents(
    documents: list[Document], format: str | None, options: Options
) -> tuple[NetworkArrays, Document]:
    """Read the network in a file, or in the files of an archive. Return it and its document."""
    if format is None and options.relation is None and is_ego_archive(documents):
        return read_ego_archive(documents), documents[0]
    document, relation = pick_member(documents, options.relation)
    with document.showing_first_rows():
        return _read(document, format, replace(options, relation=relation)), document


def read_network_table(table: Table, format: str | None, options: Options) -> NetworkArrays:
    """Read a table as a list of edges, as a matrix, or as lists of neighbours."""
    _check_options(table.document, format, replace(options, relation=None))
    if format not in (None, *_TABLES):
        raise table.document.error(f"this is a table, so format={format!r} does not apply.")
    if format == "adjlist":
        return adjacency_table(table, options)
    if format != "edgelist" and options.source is None:
        if matrix := read_matrix(table, options, is_declared=format == "matrix"):
            return matrix
        refuse_size_line(table, len(table))
    return read_edge_list(table, options)


def detect_format(document: Document) -> str | None:
    """Return the format that the file announces. A plain table announces none."""
    if statistics_format(document) or document.sep:
        return None
    if is_matlab(document):
        return "matlab"
    for name, format in FORMATS.items():
        if format.signature and re.match(format.signature, document.opening):
            return name
    suffix = document.path.suffix.lower()
    return next((name for name, format in FORMATS.items() if suffix in format.suffixes), None)


def _read(document: Document, format: str | None, options: Options) -> NetworkArrays:
    if statistics_format(document):
        refuse_text_options(options, "a table in text")
        found = load_table(document, options.relation, EDGE_TABLE)
        if isinstance(found, SparseMatrix):
            return from_sparse(document, found, options)
        return read_network_table(found, format, options)
    refuse_non_data(document, is_network=True)
    format = format or detect_format(document)
    _check_options(document, format, options)
    reader = FORMATS[format or "edgelist"].read
    if reader and not (format == "adjlist" and options.header):
        return reader(document, options)
    labels = [label for label in (options.source, options.target) if isinstance(label, str)]
    return read_network_table(read_delimited(document, options, labels), format, options)


def _check_options(document: Document, format: str | None, options: Options) -> None:
    for option, value in vars(options).items():
        is_given = value not in (None, frozenset()) and (option, value) not in _IDLE
        if is_given and option not in FORMATS[format or "edgelist"].options:
            raise document.error(
                f"{option}= does not apply to the format {format or 'edgelist'!r}."
            )
