"""Tell what a file is, by its content and then by its extension, and hand it to its reader."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.declarations import with_counts
from netcascade.readers.document import Document
from netcascade.readers.formats.adjacency_list import read_adjacency_list
from netcascade.readers.formats.edge_list import edges_from_rows, read_edge_list
from netcascade.readers.formats.ego import is_ego_archive, read_ego_archive
from netcascade.readers.formats.gexf import read_gexf
from netcascade.readers.formats.gml import read_gml
from netcascade.readers.formats.graphml import read_graphml
from netcascade.readers.formats.incidence import incidence_from_rows
from netcascade.readers.formats.matlab import is_matlab, read_matlab
from netcascade.readers.formats.matrix import matrix_from_rows, read_matrix
from netcascade.readers.formats.matrix_market import (
    BANNER,
    has_size_line,
    read_matrix_market,
    sized_edges,
)
from netcascade.readers.formats.node_link import read_node_link
from netcascade.readers.formats.pajek import read_pajek
from netcascade.readers.formats.sif import read_sif
from netcascade.readers.formats.ucinet import read_dl
from netcascade.readers.frames import edges_as_text
from netcascade.readers.members import JSON_START, not_read, pick_member, refuse_non_data
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.tables import table_rows
from netcascade.readers.values import is_count

_TABLE_OPTIONS = ("header", "sep", "decimal", "missing", "two_mode")


class _Format(NamedTuple):
    read: Callable[[Document, Options], NetworkArrays]
    options: tuple[str, ...]
    signature: str | None = None  # a pattern for how the file begins
    suffixes: tuple[str, ...] = ()


# Only suffixes that no plain edge list goes by: .net and .dat files are often just that.
FORMATS = {
    "edgelist": _Format(read_edge_list, ("source", "target", *_TABLE_OPTIONS)),
    "adjlist": _Format(
        read_adjacency_list,
        ("header", "sep", "missing", "two_mode"),
        r"#.*\n# GMT .*\n# ",
        (".adjlist",),
    ),
    "matrix": _Format(read_matrix, _TABLE_OPTIONS),
    "mtx": _Format(read_matrix_market, ("sep", "two_mode"), BANNER.pattern, (".mtx",)),
    "gexf": _Format(read_gexf, (), r"\s*(<[?!][^>]*>\s*)*<(\w+:)?gexf\b", (".gexf",)),
    "json": _Format(read_node_link, (), JSON_START, (".cyjs",)),
    "sif": _Format(read_sif, ("relation",), None, (".sif",)),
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
) -> NetworkArrays:
    """Read the network in a file, or in the files of an archive."""
    if format is None and options.relation is None and is_ego_archive(documents):
        return read_ego_archive(documents)
    document, relation = edges_as_text(*pick_member(documents, options.relation))
    options = replace(options, relation=relation)
    refuse_non_data(document, is_network=True)
    format = format or detect_format(document)
    if document.is_frame and (options.sep or options.decimal or options.header is False):
        raise document.error("sep=, decimal= and header=False apply only to a table in text.")
    accepted = FORMATS[format or "edgelist"].options
    for option, value in vars(options).items():
        is_given = value is not None and (option, value) != ("two_mode", False)
        if is_given and option not in accepted:
            raise document.error(
                f"{option}= does not apply to the format {format or 'edgelist'!r}."
            )
    return FORMATS[format].read(document, options) if format else _read_table(document, options)


def detect_format(document: Document) -> str | None:
    """Return the format that the file announces. A plain table announces none."""
    if document.is_frame:
        return None
    if is_matlab(document):
        return "matlab"
    for name, format in FORMATS.items():
        if format.signature and re.match(format.signature, document.opening):
            return name
    suffix = document.path.suffix.lower()
    return next((name for name, format in FORMATS.items() if suffix in format.suffixes), None)


def _read_table(document: Document, options: Options) -> NetworkArrays:
    rows = table_rows(document, options.sep)
    if options.source is not None:
        return edges_from_rows(rows, options)
    if options.two_mode:
        return incidence_from_rows(rows, options) or edges_from_rows(rows, options)
    if lookalike := _lookalike(rows):
        raise not_read(document, lookalike, " If it is an edge list, pass format='edgelist'.")
    if network := matrix_from_rows(rows, options):
        return network
    if options.header is None and has_size_line(rows):
        return sized_edges(rows)
    if options.header is None and _is_under_counts(rows):
        rows.note(0, f"took {rows.show(0)} for the counts of nodes and edges")
        network = edges_from_rows(rows[1:], options)
        return with_counts(network, document, *map(int, rows.row(0)))
    return edges_from_rows(rows, options)


def _is_under_counts(rows: Rows) -> bool:
    """Tell a first row of two counts, above that many rows that are all wider."""
    size = rows.row(0)
    if len(size) != 2 or not all(map(is_count, size)) or rows.widths[1:].min(initial=3) < 3:
        return False
    if len(rows) == 1 or len(rows[1:].columns(0, 1).texts) > int(size[0]):
        return False
    if int(size[1]) != len(rows) - 1:
        rows.note(0, f"read {rows.show(0)} as an edge; as counts, it would not fit the rows")
    return int(size[1]) == len(rows) - 1


def _lookalike(rows: Rows) -> str | None:
    """Name a format that has no signature, and whose lines would pass for edges."""
    size, text = rows.row(0), rows.document.text
    if rows.sep == " " and len(size) in (2, 3) and all(map(is_count, size)):
        # A row of neighbours for each node, in which each edge stands twice.
        is_ragged = len(rows) <= int(size[0]) + 1 and (rows.widths[1:] != 2).any()
        if is_ragged and rows.widths[1:].sum() == 2 * int(size[1]) != 3 * (len(rows) - 1):
            return "METIS"
    # A row for each node, a lone #, and then the edges among those nodes.
    if rows.sep == " " and b"#" in text and (mark := text.find(b"\n#\n")) > 0:
        above = rows.lines <= text.count(b"\n", 0, mark) + 1
        nodes, ends = rows[above].columns(0).texts, rows[~above].columns(0, 1).texts
        labels = rows[above].columns(1).texts
        if len(nodes) == above.sum() and ends and set(ends) <= set(nodes):
            return "TGF" if labels == nodes or set(labels).isdisjoint(nodes) else None
    return None
