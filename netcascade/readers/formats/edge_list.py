"""Edge lists: plain, SNAP's, KONECT's, networkx's, and tables from Gephi, R or a spreadsheet."""

import ast
import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.column_labels import is_index_label
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.declarations import KONECT_PREFIXES, as_declared, konect_kind
from netcascade.readers.document import Document
from netcascade.readers.ends import find_ends
from netcascade.readers.headers import find_header, with_row_names
from netcascade.readers.names import find_name, note_suspect_names, read_names, sort_names
from netcascade.readers.nobody import note_codes, without_marks, without_nobody
from netcascade.readers.options import Options
from netcascade.readers.rows import Column, Rows
from netcascade.readers.tables import check_widths, table_rows, usual_width, without_footer
from netcascade.readers.two_mode import keep_apart, note_two_kinds, prefixed
from netcascade.readers.values import attribute, attribute_frame, distinct_labels


def read_edge_list(document: Document, options: Options) -> NetworkArrays:
    """Read a row for each edge."""
    return edges_from_rows(table_rows(document, options.sep), options)


def edges_from_rows(rows: Rows, options: Options) -> NetworkArrays:
    """Read the rows of an edge list, with whatever stands above and below them."""
    document = rows.document
    konect = konect_kind(document)
    records = _networkx_attributes(rows)
    if records is not None:
        rows = replace(rows, widths=np.minimum(rows.widths, 2))
    header, rows = find_header(rows, options if records is None else Options(header=False))
    if not len(rows):
        raise document.error("the file has a header but no edges.")
    rows = without_footer(rows)
    header = header and with_row_names(header, rows)
    ends = find_ends(rows, header, options)
    rows, ids = _read_ends(rows, header, ends, options.missing)
    if header:
        ids = without_marks(document, ids, slice(len(rows)))

    if "" in ids.texts:
        _check_lone_nodes(rows, header, ends)
    if is_declared_two_mode := bool(konect and konect.is_two_mode):
        document.note("the two kinds of node share ids, so they are named r1, r2, ... and c1, ...")
        ids = prefixed(ids, KONECT_PREFIXES)
    names, nodes = sort_names(ids)
    if records is None:
        attributes = _attributes(rows, header, ends, options.decimal, is_konect=bool(konect))
    else:
        attributes = attribute_frame(records)
    network = NetworkArrays(
        names,
        nodes[: len(rows)],
        nodes[len(rows) :],
        edge_attributes=attributes,
        two_way=_gephi_two_way(attributes),
        declares_order=False,
    )
    if is_declared_two_mode:
        types = [name.startswith(KONECT_PREFIXES[1]) for name in names]
        network = without_nobody(replace(network, node_attributes=pd.DataFrame({"type": types})))
    else:
        labels = (header[ends[0]], header[ends[1]]) if header else ("source", "target")
        network = with_nodes_as_meant(network, document, options, labels)
    return as_declared(network, document)


def with_nodes_as_meant(
    network: NetworkArrays,
    document: Document,
    options: Options,
    labels: tuple[str, str],
    respondents: set[str] | None = None,
) -> NetworkArrays:
    """Keep two kinds of node apart, leave out nobody, and point out doubtful names."""
    if options.two_mode:
        return without_nobody(keep_apart(network, labels))
    if find_name(network.names, "") is not None:
        network = without_nobody(network)
    if options.two_mode is None:
        note_two_kinds(document, network, labels)
    note_suspect_names(document, network.names)
    note_codes(document, network, options.missing, respondents)
    return network


def _check_lone_nodes(rows: Rows, header: list[str] | None, ends: tuple[int, int]) -> None:
    """Refuse a row that lacks an end, unless it is a survey's: a label above an empty cell."""
    no_source, no_target = (~rows.columns(end).where(bool) for end in ends)
    wrong = no_source | no_target
    if header and rows.sep != " " and no_target.any() and not no_target.all():
        lines, sep = rows.document.text.split(b"\n"), rows.sep.encode()
        has_cell = [lines[line - 1].count(sep) >= max(ends) for line in rows.lines[no_target]]
        wrong[no_target] = no_source[no_target] | ~np.array(has_cell)
    if wrong.any():
        raise rows.error(
            wrong.argmax(),
            f"an edge needs two nodes, but the row is {rows.show(wrong.argmax())}. Check that the "
            "file is whole and that sep= is right. List nodes without edges in a table given as "
            "nodes=.",
        )
    if no_target.any():
        row, count = no_target.argmax(), no_target.sum()
        rows.note(row, f"took {rows.show(row)} for a node that names nobody ({count:,} in all)")


def _read_ends(
    rows: Rows, header: list[str] | None, ends: tuple[int, int], missing: frozenset[str] | None
) -> tuple[Rows, Column]:
    ids = read_names(rows, *ends, missing=missing)
    # Files that were joined end to end repeat their header.
    if header and len(header) > max(ends) and all(header[end] in ids.texts for end in ends):
        labels = [[ids.texts.index(header[end])] for end in ends]
        repeats = (ids.codes.reshape(2, -1) == labels).all(axis=0)
        if repeats.any() and not repeats.all():
            return _read_ends(rows.skip(repeats, "a repeat of the header"), header, ends, missing)
    return rows, ids


def _attributes(
    rows: Rows,
    header: list[str] | None,
    ends: tuple[int, int],
    decimal: str | None,
    *,
    is_konect: bool,
) -> pd.DataFrame:
    # Without a header, one more column than usual is an optional weight or time.
    width = len(header) if header else min(int(rows.widths.max()), max(usual_width(rows) + 1, 4))
    advice = " If each row lists a node's neighbours, pass format='adjlist'."
    check_widths(rows, width, advice)
    if header is None and (rows.widths != width).any():
        row = (rows.widths != usual_width(rows)).argmax()
        rows.note(row, f"rows differ in length, as {rows.show(row)} does.{advice[:-1]}")

    labels = header or ["", "", "", "time" if is_konect else ""] + [""] * width
    positions = [position for position in range(width) if position not in ends]
    while (
        header and positions and positions[0] < min(ends) and is_index_label(header[positions[0]])
    ):
        positions.pop(0)
    if not header and 1 in positions and not any(map(str.isalnum, rows.row(0)[1])):
        positions.remove(1)  # an arrow
    names = []
    for position in positions:
        label = labels[position] or (
            "weight" if position == max(*ends, 1) + 1 else f"column_{position + 1}"
        )
        names.append("weight" if label.lower() == "weight" else label)
    columns = {
        name: attribute(rows, position, name, decimal)
        for position, name in zip(positions, distinct_labels(names), strict=True)
    }
    if "weight" in columns and (missing := columns["weight"].isna().to_numpy()).any():
        rows.note(missing.argmax(), f"the weight is missing ({missing.sum():,} in all)")
    if not header and "weight" in columns and columns["weight"].dtype.kind not in "if":
        label = f"column_{max(*ends, 1) + 2}"
        columns = {label if name == "weight" else name: c for name, c in columns.items()}
    return pd.DataFrame(columns, copy=False)


def _networkx_attributes(rows: Rows) -> list[dict] | None:
    """Read the dictionaries that networkx's write_edgelist puts after each edge."""
    first = rows.row(0)
    if len(first) < 3 or not (first[2].startswith("{") and first[-1].endswith("}")):
        return None
    lines, records = rows.document.text.split(b"\n"), []
    dictionary = re.compile(rb"(?:\s|%s)(\{.*\})\s*$" % re.escape(rows.sep.encode()))
    if not dictionary.search(lines[rows.lines[0] - 1]):
        return None  # it is in quotes, so it is text
    for index, number in enumerate(rows.lines.tolist()):
        found = dictionary.search(lines[number - 1])
        text = found[1].decode() if found else ""
        # NumPy 2 wraps its scalars in their type.
        text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)
        try:
            record = {} if text == "{}" else ast.literal_eval(text).items()
            records.append({str(key): value for key, value in record})
        except (AttributeError, MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
            raise rows.error(index, f"cannot read the attributes in {rows.show(index)}.") from None
    return records


def _gephi_two_way(attributes: pd.DataFrame) -> NDArray[np.bool_] | None:
    for key in attributes:
        if key.lower() == "type" and attributes[key].dtype.kind == "O":
            kinds = attributes[key].str.lower()
            if kinds.isin(["directed", "undirected"]).all():
                return (kinds == "undirected").to_numpy(dtype=bool)
    return None
