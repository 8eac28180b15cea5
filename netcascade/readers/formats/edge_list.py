"""Edge lists: plain, SNAP's, KONECT's, networkx's, and tables from Gephi, R or a spreadsheet."""

import ast
import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.ends import find_ends
from netcascade.readers.headers import find_header, with_row_names
from netcascade.readers.labels import is_index_label
from netcascade.readers.names import (
    note_suspect_names,
    numbered,
    read_names,
    respell,
    sort_names,
)
from netcascade.readers.options import Options
from netcascade.readers.rows import Column, Rows
from netcascade.readers.tables import (
    check_widths,
    comments,
    table_rows,
    usual_width,
    without_footer,
)
from netcascade.readers.values import (
    attribute,
    attribute_frame,
    distinct_labels,
)

_KONECT = re.compile(r"(sym|asym|bip) +\w+")
_KONECT_SIZE = re.compile(r"(?m)^(?P<edges>\d{1,18}) +(?P<nodes>\d{1,18}) +(?P=nodes)$")
_SNAP_SIZE = re.compile(r"Nodes: *(?P<nodes>\d{1,18}),? +Edges: *(?P<edges>\d{1,18})\b")


def read_edge_list(document: Document, options: Options) -> NetworkArrays:
    """Read a row for each edge."""
    return edges_from_rows(table_rows(document, options.sep), options)


def read_adjacency_list(document: Document, options: Options) -> NetworkArrays:
    """Read a row for each node: its name, then those of its neighbours."""
    rows = table_rows(document, options.sep)[int(bool(options.header)) :]
    row, position = rows.coordinates()
    cells = rows.cells()
    if (is_dictionary := cells.where(re.compile(r"\{(\}|'.*':)$").match)).any():
        raise rows.error(
            row[is_dictionary.argmax()],
            "networkx's multiline lists are not read. Use its write_edgelist or write_graphml.",
        )
    # A survey's table has a column for each nomination, which R fills up with NA.
    if options.header and "NA" in cells.texts and "NA" not in rows.columns(0).texts:
        document.note("took 'NA', which has no row of its own, for no neighbour")
        cells = respell(cells, ["" if text == "NA" else text for text in cells.texts])
    filled = cells.where(bool)
    if not filled[position == 0].all():
        raise rows.error(filled[position == 0].argmin(), "the row does not begin with a node.")
    names, nodes = sort_names(cells)
    is_neighbour = filled & (position > 0)
    sources, targets = nodes[position == 0][row[is_neighbour]], nodes[is_neighbour]
    if "" in names:
        gap = names.index("")
        names.pop(gap)
        sources, targets = sources - (sources > gap), targets - (targets > gap)
    return NetworkArrays(names, sources, targets, declares_order=False)


def edges_from_rows(rows: Rows, options: Options) -> NetworkArrays:
    """Read the rows of an edge list, with whatever stands above and below them."""
    document = rows.document
    konect = _KONECT.match("\n".join(comments(document)))
    records = _networkx_attributes(rows)
    if records is not None:
        rows = replace(rows, widths=np.minimum(rows.widths, 2))
    header, rows = find_header(rows, options if records is None else Options(header=False))
    if not len(rows):
        raise document.error("the file has a header but no edges.")
    rows = without_footer(rows)
    header = header and with_row_names(header, rows)
    ends = find_ends(rows, header, options)
    rows, ids = _read_ends(rows, header, ends)

    if konect and konect[1] == "bip":
        document.note("the two kinds of node share ids, so they are named r1, r2, ... and c1, ...")
        ids = _two_kinds(ids)
    names, nodes = sort_names(ids)
    note_suspect_names(document, names)
    if records is None:
        attributes = _attributes(rows, header, ends, options.decimal, is_konect=bool(konect))
    else:
        attributes = attribute_frame(records)
    network = NetworkArrays(
        names,
        nodes[: len(rows)],
        nodes[len(rows) :],
        edge_attributes=attributes,
        two_way=konect[1] != "asym" if konect else _gephi_two_way(attributes),
        declares_order=False,
    )
    return with_declared_nodes(network, document)


def _read_ends(rows: Rows, header: list[str] | None, ends: tuple[int, int]) -> tuple[Rows, Column]:
    ids = read_names(rows, *ends)
    if "" in ids.texts:
        row = (ids.codes == ids.texts.index("")).reshape(2, -1).any(axis=0).argmax()
        raise rows.error(
            row,
            f"an edge needs two nodes, but the row is {rows.show(row)}. Check that the file is "
            "whole and that sep= is right. List nodes without edges in a table given as nodes=.",
        )
    # Files that were joined end to end repeat their header.
    if header and len(header) > max(ends) and all(header[end] in ids.texts for end in ends):
        labels = [[ids.texts.index(header[end])] for end in ends]
        repeats = (ids.codes.reshape(2, -1) == labels).all(axis=0)
        if repeats.any() and not repeats.all():
            return _read_ends(rows.skip(repeats, "a repeat of the header"), header, ends)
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
        columns = {"column_3" if name == "weight" else name: c for name, c in columns.items()}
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


def _two_kinds(ids: Column) -> Column:
    is_target = np.arange(len(ids.codes)) >= len(ids.codes) // 2
    used, codes = np.unique(2 * ids.codes + is_target, return_inverse=True)
    return Column(codes, ["rc"[code % 2] + ids.texts[code // 2] for code in used.tolist()])


def with_declared_nodes(network: NetworkArrays, document: Document) -> NetworkArrays:
    """Compare with the counts in the comments, and add the nodes that only they tell of."""
    remarks = "\n".join(comments(document))
    if not (size := (_KONECT_SIZE if _KONECT.match(remarks) else _SNAP_SIZE).search(remarks)):
        return network
    nodes, edges = int(size["nodes"]), int(size["edges"])
    found = len(network.names)
    if len(network.sources) < edges:
        document.note(
            f"the file declares {edges:,} edges but lists {len(network.sources):,}, "
            "so it may be cut short"
        )
    elif found < nodes:
        names = numbered(document, nodes, first=0 if "0" in network.names else 1)
        if set(network.names).issubset(names):
            return network.with_nodes(names)
        document.note(f"the file declares {nodes:,} nodes but names only {found:,}")
    return network
