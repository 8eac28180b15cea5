"""The data frames of statistics programs as CSV documents, which are then read as any other."""

import csv
from contextlib import suppress
from dataclasses import replace

from netcascade._base.errors import FormatError
from netcascade.graph.column_labels import is_node_label
from netcascade.readers.document import Document
from netcascade.readers.statistics_files import Table, load_table, statistics_format


def edges_as_text(
    document: Document, relation: str | int | None
) -> tuple[Document, str | int | None]:
    """Return a table of edges, and ``relation`` unless it was used to pick that.

    Codes stay codes, since a label would turn a weight into a word, or only one end into a name.
    """
    if not statistics_format(document):
        return document, relation
    return _as_csv(document, Table(load_table(document, relation).frame, {})), None


def nodes_as_text(document: Document) -> Document:
    """Return a table of nodes, with labels in place of the codes of its attributes."""
    if not statistics_format(document):
        return document
    table = _node_table(document)
    ids = {*table.frame.columns[:1], *filter(is_node_label, map(str, table.frame.columns))}
    labels = {key: codes for key, codes in table.value_labels.items() if key not in ids}
    return _as_csv(document, Table(table.frame, labels))


def _node_table(document: Document) -> Table:
    if statistics_format(document) == "R":  # one file may hold the edges too
        for name in ("nodes", "vertices"):
            with suppress(FormatError):
                return load_table(document, name)
    return load_table(document)


def _as_csv(document: Document, table: Table) -> Document:
    if table.frame.empty:
        raise document.error("the table is empty.")
    frame = table.labelled()
    # These formats store whole numbers as floats, and Stata's 0.3 is that only in single precision.
    for column in frame.select_dtypes("floating"):
        frame[column] = frame[column].convert_dtypes().astype("string")
    text = frame.to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator="\n")
    document.check_limit("unpacked_bytes", len(text), "the size of the table in bytes")
    return replace(document, content=text.encode(errors="replace"), encoding="utf-8", is_frame=True)
