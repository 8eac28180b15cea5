"""Tell what a file is, by its content and then by its extension, and hand it to its reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.edge_list import (
    edges_from_rows,
    read_adjacency_list,
    read_edge_list,
)
from netcascade.readers.formats.ego import is_ego_archive, read_ego_archive
from netcascade.readers.formats.gml import read_gml
from netcascade.readers.formats.graphml import read_graphml
from netcascade.readers.formats.matrix import matrix_from_rows, read_matrix
from netcascade.readers.formats.matrix_market import (
    BANNER,
    has_size_line,
    read_matrix_market,
    sized_edges,
)
from netcascade.readers.formats.pajek import read_pajek
from netcascade.readers.formats.ucinet import read_dl
from netcascade.readers.members import pick_member, refuse_non_data
from netcascade.readers.options import Options
from netcascade.readers.tables import table_rows

_TABLE_OPTIONS = ("header", "sep", "decimal")


class _Format(NamedTuple):
    read: Callable[[Document, Options], NetworkArrays]
    options: tuple[str, ...]
    signature: str | None = None  # a pattern for how the file begins
    suffixes: tuple[str, ...] = ()


# Only suffixes that no plain edge list goes by: .net and .dat files are often just that.
FORMATS = {
    "edgelist": _Format(read_edge_list, ("source", "target", *_TABLE_OPTIONS)),
    "adjlist": _Format(read_adjacency_list, ("header", "sep"), r"#.*\n# GMT .*\n# ", (".adjlist",)),
    "matrix": _Format(read_matrix, _TABLE_OPTIONS),
    "mtx": _Format(read_matrix_market, ("sep",), BANNER.pattern, (".mtx",)),
    "graphml": _Format(
        read_graphml, ("relation",), r"\s*<(\?xml|graphml|!--|!DOCTYPE)", (".graphml",)
    ),
    "gml": _Format(read_gml, ("relation",), r"(?i)(.*\n){0,20}?[ \t]*graph\s*\[", (".gml",)),
    "pajek": _Format(read_pajek, ("relation",), r"(?i)(.*\n){0,99}?[ \t]*\*vertices\s", (".paj",)),
    "dl": _Format(
        read_dl, ("relation",), r"(?i)\s*dl\b(.*\n){0,4}?.*?\bn[rc]?[ \t]*(=|\s\d)", (".dl",)
    ),
}


def read_documents(
    documents: list[Document], format: str | None, options: Options
) -> NetworkArrays:
    """Read the network in a file, or in the files of an archive."""
    if format is None and options.relation is None and is_ego_archive(documents):
        return read_ego_archive(documents)
    document, relation = pick_member(documents, options.relation)
    options = replace(options, relation=relation)
    refuse_non_data(document)
    format = format or detect_format(document)
    accepted = FORMATS[format or "edgelist"].options
    for option, value in vars(options).items():
        if value is not None and option not in accepted:
            raise document.error(
                f"{option}= does not apply to the format {format or 'edgelist'!r}."
            )
    return FORMATS[format].read(document, options) if format else _read_table(document, options)


def detect_format(document: Document) -> str | None:
    """Return the format that the file announces. A plain table announces none."""
    for name, format in FORMATS.items():
        if format.signature and re.match(format.signature, document.opening):
            return name
    suffix = document.path.suffix.lower()
    return next((name for name, format in FORMATS.items() if suffix in format.suffixes), None)


def _read_table(document: Document, options: Options) -> NetworkArrays:
    rows = table_rows(document, options.sep)
    if options.source is None:
        if network := matrix_from_rows(rows, options):
            return network
        if options.header is None and has_size_line(rows):
            return sized_edges(rows)
    return edges_from_rows(rows, options)
