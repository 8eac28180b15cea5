"""A row for each node, with its neighbours: networkx's lists, and surveys of nominations."""

import re

import numpy as np

from netcascade._base.errors import format_values
from netcascade.graph.column_labels import is_index_label, is_node_label, stem
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.edge_list import with_nodes_as_meant
from netcascade.readers.names import read_names, sort_names
from netcascade.readers.nobody import without_marks
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.tables import HEAD, below_title, split_header, table_rows, without_footer
from netcascade.readers.values import is_number

_DICTIONARY = re.compile(r"\{(\}|'.*':)$")
_MOST_EXTRA_HEADERS = 2


def read_adjacency_list(document: Document, options: Options) -> NetworkArrays:
    """Read a row for each node: its name, then those of its neighbours."""
    rows, labels = table_rows(document, options.sep), ("source", "target")
    is_survey = options.header or document.is_frame
    if is_survey:
        rows, labels = _below_header(rows)
    row, position = rows.coordinates()
    heads = np.flatnonzero(position == 0)
    if not (has_node := rows.columns(0).where(bool)).all():
        raise rows.error(has_node.argmin(), "the row does not begin with a node.")
    cells = read_names(rows, missing=options.missing)
    if (is_dictionary := cells.where(_DICTIONARY.match)).any():
        raise rows.error(
            row[is_dictionary.argmax()],
            "networkx's multiline lists are not read. Use its write_edgelist or write_graphml.",
        )
    if is_survey:
        cells = without_marks(document, cells, heads, is_survey=True)
    if not (has_node := cells.where(bool)[heads]).all():
        first = has_node.argmin()
        rows.note(first, f"skipped {rows.show(first)}, whose own id is one of the missing= codes")

    # A node's tie to nobody keeps it among the sources, whatever else it names.
    names, nodes = sort_names(cells._replace(texts=list(dict.fromkeys([*cells.texts, ""]))))
    targets = np.where(position == 0, names.index(""), nodes)
    network = NetworkArrays(names, nodes[heads][row], targets, declares_order=False)
    respondents = {names[node] for node in nodes[heads].tolist()} if is_survey else None
    return with_nodes_as_meant(network, document, options, labels, respondents)


def _below_header(rows: Rows) -> tuple[Rows, tuple[str, str]]:
    """Return a survey's answers, and its words for who names and who is named."""
    start = int((rows.widths[:HEAD] > 1).argmax())
    label = rows.row(start)[0]
    has_title = is_index_label(label) or (is_node_label(label) and not label[-1].isdigit())
    header, rows = split_header(below_title(rows, start if has_title else 0))
    if not len(rows):
        raise rows.document.error("the file has a header but no nodes.")
    rows = without_footer(rows) if rows.sep != " " else rows
    # Survey programs put the wording of the questions under their labels.
    is_words = [not any(map(is_number, row)) for row in rows.head(_MOST_EXTRA_HEADERS + 1)]
    if not all(is_words) and (extra := is_words.index(False)):
        has_numeric_ids = all(map(is_number, rows[extra:].columns(0).texts))
        rows = rows.skip(np.arange(len(rows)) < extra * has_numeric_ids, "a part of the header")
    stems = list(map(stem, header))
    if len(header) > 2 and is_index_label(header[0]) and stems[1] != stems[2]:
        header, stems, rows = header[1:], stems[1:], rows.without_columns(1)
        rows = rows.skip(rows.widths == 0, "an empty row")
    if len(set(stems[1:]) - {""}) > 1:
        rows.document.note(
            f"took all of {format_values(header[1:], limit=10)} for neighbours; if some columns "
            "hold other answers, use nc.read_nominations"
        )
    return rows, (header[0], stems[-1])
