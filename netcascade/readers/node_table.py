"""Tables with a row for each node: an id and attributes."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple, Self

import pandas as pd

from netcascade._base.errors import format_values
from netcascade.graph.column_labels import is_index_label, is_node_label, is_serial
from netcascade.graph.end_columns import SAMPLE
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import canonical, read_names
from netcascade.readers.rows import Rows
from netcascade.readers.tables import (
    HEAD,
    below_title,
    check_widths,
    comment_labels,
    comments,
    split_header,
    table_rows,
    usual_width,
    without_footer,
)
from netcascade.readers.values import attribute, distinct_labels, is_number

_ID_LABEL = re.compile(r"(?i)[#%]? ?((node|vertex)s?[ _.]?(id|name)?|id|name|label)")
_SURE_ID_LABEL = re.compile(r"(?i)(node|vertex)s?[ _.]?(id|name)?|id")


def add_node_table(
    network: NetworkArrays, document: Document, decimal: str | None
) -> NetworkArrays:
    """Give the network the table's attributes, and its nodes that have no edges."""
    rows, ids, attributes = read_node_table(document, network.names, decimal)
    kept = ~pd.concat([pd.Series(ids), attributes], axis="columns").duplicated().to_numpy()
    rows, index = rows.skip(~kept, "a repeated row"), pd.Index(ids, dtype=object)[kept]
    if (again := index.duplicated()).any():
        raise rows.error(again.argmax(), f"the node {index[again][0]!r} has two different rows.")
    known = pd.Index(network.names, dtype=object)
    if len(unlisted := known.difference(index, sort=False)):
        document.note(
            f"there is no row for {format_values(unlisted.tolist())}; attributes are missing there"
        )
    if network.declares_order:
        order = known.append(index.difference(known, sort=False))
    else:
        order = index.append(unlisted)
    network = network.with_nodes(order.tolist())
    attributes = attributes[kept].set_axis(index).reindex(order).reset_index(drop=True)
    attributes.columns = distinct_labels(attributes, network.node_attributes)
    nodes = pd.concat([network.node_attributes, attributes], axis="columns")
    return replace(network, node_attributes=nodes, declares_order=True)


def read_node_table(
    document: Document,
    names: Collection[str],
    decimal: str | None = None,
    read_column: Callable[[Rows, int, str, str | None], pd.Series] = attribute,
) -> tuple[Rows, list[str], pd.DataFrame]:
    """Return the rows, their ids and their attributes. ``names`` tell which column holds ids."""
    known = {canonical(name): name for name in names}
    rows = table_rows(document)
    lines = set(map(str.strip, document.opening.split("\n")))
    if rows.sep == " " and any(" " in line for line in lines & known.keys()):
        rows = table_rows(document, "\t")  # one column, whose names may hold spaces
    header, rows = _find_header(rows, known)
    if not len(rows):
        raise document.error("the table has a header but no nodes.")
    rows = without_footer(rows)
    if header and usual_width(rows) == len(header) + 1:
        header.insert(0, "")  # R's write.table puts no label above its row names
    width = len(header) if header else int(rows.widths.max())
    check_widths(rows, width)
    id_position = _id_position(rows, header, known) if header else _unlabelled_ids(rows, known)
    ids = read_names(rows, id_position)
    if "" in ids.texts:
        row = ids.where("".__eq__).argmax()
        raise rows.error(row, f"the row {rows.show(row)} names no node.")
    if known and known.keys().isdisjoint(ids.texts):
        raise document.error(
            f"none of the ids here ({format_values(ids.texts, 3)}) is a node of the network "
            f"({format_values(known, 3)})."
        )

    labels = {
        position: (header[position] if header else "") or f"column_{position + 1}"
        for position in range(width)
        if position != id_position and not (position == 0 and header and is_index_label(header[0]))
    }
    columns = {
        label: read_column(rows, position, label, decimal)
        for position, label in zip(labels, distinct_labels(labels.values()), strict=True)
    }
    nodes = [known.get(text, text) for text in ids.tolist()]
    return rows, nodes, pd.DataFrame(columns, index=pd.RangeIndex(len(rows)))


def _find_header(rows: Rows, known: Collection[str]) -> tuple[list[str] | None, Rows]:
    if rows.document.is_frame:
        return split_header(rows)
    head, width = rows.head(HEAD), usual_width(rows)
    for index, row in enumerate(head):
        is_labelled = any(_ID_LABEL.fullmatch(cell) and cell not in known for cell in row)
        is_labelled &= row[0] not in known or row[0] in rows[index + 1 :].columns(0).texts
        if is_labelled and len(row) >= width - 1 and (rows.sep != " " or len(row) <= width):
            return split_header(below_title(rows, index))
        if _holds_node(row, known):
            break
    # With no usual label to go by, the header is the first full row, unless that is data.
    start = next((i for i, row in enumerate(head) if len(row) >= width or row[0] in known), 0)
    if _is_header(rows[start:], known):
        return split_header(below_title(rows, start))
    if start and len(head[start - 1]) == width - 1:
        return split_header(below_title(rows, start - 1))
    for comment in comments(rows.document)[-1:]:
        labels = comment_labels(comment)
        labels[0] = "id" if labels[0] == "index" else labels[0]  # as Netzschleuder has it
        if len(labels) == width and _ID_LABEL.fullmatch(labels[0]):
            return labels, below_title(rows, start)
    return None, below_title(rows, start)


def _is_header(rows: Rows, known: Collection[str]) -> bool:
    """Judge a first row without a usual label. It may be that of a node without edges."""
    first, body = rows.row(0), rows[1:SAMPLE]
    if is_index_label(first[0]):
        return True
    if _holds_node(first[:1], known):
        return False
    below = [body.columns(position).texts for position in range(min(len(first), HEAD))]
    pairs = list(zip(first, below, strict=False))
    if any(not is_number(cell) and texts and all(map(is_number, texts)) for cell, texts in pairs):
        return True
    if any(cell in texts for cell, texts in pairs[1:]):
        return False
    if is_number(first[0]):  # pandas numbers the columns that have no names
        is_header = len(first) > 1 and is_serial(first) and not any(map(is_number, below[0]))
    else:
        is_plain = not (_holds_node(first, known) or any(map(is_number, first)))
        is_header = is_plain or is_node_label(first[0])
    if is_header and not is_node_label(first[0]):
        rows.note(0, f"took {rows.show(0)} for the header, as it names no node")
    elif not (is_header or is_number(first[0])) and all(text in known for text in below[0]):
        rows.note(0, f"read {rows.show(0)} as a node; if it is the header, label its ids 'id'")
    return is_header


def _holds_node(row: list[str], known: Collection[str]) -> bool:
    return any(canonical(cell.removesuffix(".0")) in known for cell in row[:2])


class _IdEvidence(NamedTuple):
    """How well a column's values suit ids."""

    is_plausible: bool
    has_nodes: bool
    is_distinct: bool
    is_complete: bool

    @classmethod
    def of(cls, rows: Rows, position: int, known: Collection[str]) -> Self:
        texts, most = rows.columns(position).texts, min(len(known), len(rows))
        hits = sum(_holds_node([text], known) for text in texts)
        is_plausible = 2 * hits >= most and 2 * len(texts) > len(rows)
        return cls(is_plausible, hits > 0, len(texts) == len(rows), hits >= most)


def _id_position(rows: Rows, header: list[str], known: Collection[str]) -> int:
    """Pick the column of ids. Row numbers, ranks and ages can match integer ids by chance."""

    def merit(position: int) -> tuple[bool, ...]:
        label, fit = header[position], _IdEvidence.of(rows, position, known)
        is_sure = bool(_SURE_ID_LABEL.fullmatch(label))
        is_named = is_node_label(label) and not re.fullmatch(r"(?i)label|[vx]\d", label)
        is_series = len(header) == 2 and position == 0  # its ids are in the index
        is_likely = is_series or not is_index_label(label)
        return *fit[:2], is_sure, fit.is_distinct, is_named, fit.is_complete, is_likely

    merits = [merit(position) for position in range(min(len(header), HEAD))]
    best = merits.index(max(merits))
    _, _, is_sure, _, is_named, *_ = merits[best]
    rivals = [i for i, other in enumerate(merits) if other[:-1] == merits[best][:-1]]
    if len(rivals) > 1 and not (is_sure or is_named):
        if len({tuple(rows.columns(position).tolist()) for position in rivals}) == 1:
            return rivals[0]
        rows.document.note(
            f"several columns could hold the ids; took column {best + 1}. To settle it, label "
            "the right one 'id'"
        )
    return best


def _unlabelled_ids(rows: Rows, known: Collection[str]) -> int:
    """Take the first column, unless only the second holds each node once."""
    if all(_IdEvidence.of(rows, 0, known)[:3]) or not all(_IdEvidence.of(rows, 1, known)):
        return 0
    if rows.widths.max() > 2 and not is_serial(rows.columns(0).tolist()):
        return 0
    rows.document.note("took the ids from the second column, which holds each node once")
    return 1
