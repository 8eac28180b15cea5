"""A row for each node, with its neighbours: networkx's lists, and surveys of nominations."""

import re

import numpy as np

from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.column_labels import key
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.delimited import delimited_rows
from netcascade.readers.document import Document
from netcascade.readers.formats.edge_list import with_nodes_as_meant, without_marks
from netcascade.readers.names import as_ids, sort_names
from netcascade.readers.nominations import refuse_other_answers
from netcascade.readers.options import Options
from netcascade.readers.rows import Column, Indices
from netcascade.readers.table import Table

_DICTIONARY = re.compile(r"\{(\}|'.*':.*)$")
_ORDINAL = re.compile(r"(?i)\d+(st|nd|rd|th)?|[ _.][a-z]$|first|second|third|fourth")


def read_adjacency_list(document: Document, options: Options) -> NetworkArrays:
    """Read a row for each node: its name, then those of its neighbours."""
    rows = delimited_rows(document, options.sep)
    row, position = rows.coordinates()
    if not (has_node := rows.columns(0).where(bool)).all():
        raise rows.error(has_node.argmin(), "the row does not begin with a node.")
    cells = rows.cells()
    if (is_dictionary := cells.where(_DICTIONARY.match)).any():
        raise rows.error(
            row[is_dictionary.argmax()],
            "networkx's multiline lists are not read. Use its write_edgelist or write_graphml.",
        )
    ids = as_ids(cells, options.missing, options.ignore_case)
    return _network(ids, np.flatnonzero(position == 0)[row], options, ("source", "target"))


def adjacency_table(table: Table, options: Options) -> NetworkArrays:
    """Read the same under a header, such as ``name,friend1,friend2``."""
    own, *named = range(table.has_row_names and table.width > 2, table.width)
    labels = [table.label(position) for position in named]
    stems = [key(_ORDINAL.sub("", label)) for label in labels if not label.startswith("column_")]
    if len(set(stems)) > 1:
        columns = [label for label in labels if key(_ORDINAL.sub("", label)) == stems[-1]]
        call = f"nc.read_nominations(FILE, id={table.label(own)!r}, nominations={{}})"
        raise AmbiguityError(
            "the columns have unlike labels, so not all may hold neighbours.",
            {"only some do": call.format(columns), "all do": call.format(labels)},
        )
    refuse_other_answers(table, own, named)
    if not (has_node := table.texts(own).where(bool)).all():
        raise table.error(has_node.argmin(), "does not begin with a node.")
    ids = as_ids(table.texts(own, *named), options.missing, options.ignore_case)
    ids = without_marks(ids, ids.codes[: len(table)])
    heads = np.arange(len(ids.codes)) % len(table)
    return _network(ids, heads, options, (table.label(own), stems[-1] if stems else ""))


def _network(
    ids: Column, heads: Indices, options: Options, labels: tuple[str, str]
) -> NetworkArrays:
    """Tie each cell to that at the head of its row."""
    # A node's tie to nobody keeps it among the sources, whatever else it names.
    names, nodes = sort_names(ids._replace(texts=list(dict.fromkeys([*ids.texts, ""]))))
    targets = np.where(heads == np.arange(len(heads)), names.index(""), nodes)
    network = NetworkArrays(names, nodes[heads], targets, declares_order=False)
    return with_nodes_as_meant(network, options, labels)
