"""Matrices, with labels on either side, both or none. Row i, column j is i → j."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.column_labels import (
    is_serial,
    is_time_label,
    is_weight_label,
    may_be_two_kinds,
    node_pairs,
)
from netcascade.graph.ids import id_texts
from netcascade.graph.matrices import (
    TICKS,
    Matrix,
    find_matrix,
    is_entry,
    is_yes_or_no,
    split_labels,
    without_totals,
)
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import can_name, numbered_nodes
from netcascade.readers.options import Options
from netcascade.readers.r_objects import SparseMatrix
from netcascade.readers.rows import Column, Indices
from netcascade.readers.table import Table
from netcascade.readers.two_mode import from_incidence
from netcascade.readers.values import is_number, parse_numbers


def read_matrix(
    table: Table, options: Options, *, is_declared: bool = True
) -> NetworkArrays | None:
    """Read a table as a matrix. Unless it is declared to be one, return None if it lists edges."""
    read_entries = partial(_entries, table, options)
    if options.two_mode:
        matrix = _incidence(table) if is_declared or _is_incidence(table) else None
        matrix = matrix and without_totals(matrix, read_entries)
    else:
        matrix = find_matrix(
            table.frame,
            table.header,
            read_entries,
            is_declared=is_declared,
            ignore_case=options.ignore_case,
        )
    if matrix is None:
        return None
    if not (
        matrix.rows
        and table.header
        and table.widths is not None
        and table.widths.max() <= table.usual_width
    ):
        table.require_even_rows()  # under labels, rows may end at the diagonal
    document, values = table.document, read_entries(matrix.cells)
    if len(values) < len(table) - (not table.header) or values.shape[1] < table.width - 1:
        document.note("skipped the totals")
    rows, columns = (
        labels or numbered_nodes(document, count, first=0)
        for labels, count in zip((matrix.rows, matrix.columns), values.shape, strict=True)
    )
    sources, targets = np.nonzero(values)
    entries = sources, targets, values[sources, targets]
    if options.two_mode:
        return from_incidence(document, rows, columns, entries, matrix.corner)
    return from_entries(document, rows, *entries)


def from_sparse(document: Document, matrix: SparseMatrix, options: Options) -> NetworkArrays:
    """Make a network of one of Matlab's or R's matrices. Nodes without labels count from 1."""
    from scipy import sparse

    rows, columns = (
        labels or numbered_nodes(document, count)
        for labels, count in zip((matrix.rows, matrix.columns), matrix.entries.shape, strict=True)
    )
    stored = sparse.coo_array(matrix.entries.astype(float))
    entries = stored.row.astype(np.int64), stored.col.astype(np.int64), stored.data
    if options.two_mode:
        return from_incidence(document, rows, columns, entries)
    if len(rows) != len(columns) or (matrix.rows and matrix.columns and rows != columns):
        raise AmbiguityError(
            f"an adjacency matrix is square, with the same nodes on both sides, but this one is "
            f"{len(rows):,} by {len(columns):,}.",
            {"it ties two kinds of node": {"two_mode": True}},
        )
    return from_entries(document, matrix.rows or columns, *entries)


def from_entries(
    document: Document,
    labels: list[str],
    sources: Indices,
    targets: Indices,
    values: NDArray[np.float64],
) -> NetworkArrays:
    """Make a network of a matrix's entries. A symmetric pair of them is one edge, not two."""
    missing = np.isnan(values)
    if count := (missing & (sources != targets)).sum():
        document.note(f"took missing entries ({count:,}) for no edge")
    present = ~missing & (values != 0)
    sources, targets, values = sources[present], targets[present], values[present]
    forward, backward = np.lexsort((targets, sources)), np.lexsort((sources, targets))
    is_symmetric = all(
        np.array_equal(one[forward], other[backward])
        for one, other in ((sources, targets), (targets, sources), (values, values))
    )
    kept = sources <= targets if is_symmetric else slice(None)
    weights = {} if (values == 1).all() else {"weight": pd.array(values[kept])}
    network = NetworkArrays(
        labels,
        sources[kept],
        targets[kept],
        edge_attributes=pd.DataFrame(weights),
        two_way=is_symmetric,
        is_triangle=bool((sources < targets).any() != (sources > targets).any()),
    )
    if can_name(document, labels):
        return network
    numbers = numbered_nodes(document, len(labels))
    return replace(network, names=numbers, node_attributes=pd.DataFrame({"label": labels}))


def _entries(table: Table, options: Options, cells: pd.DataFrame) -> NDArray[np.float64]:
    """Read numbers or ticks. An empty cell is 0, and so is one of the missing codes."""
    codes, texts = column = Column(
        *id_texts(pd.Series(cells.to_numpy(object).ravel(), dtype=object))
    )
    is_void = {"", *(options.missing or ()), *(f"{code}.0" for code in options.missing or ())}
    ticks = TICKS
    if any(is_number(text) and text.strip("0.") for text in set(texts) - is_void):
        is_tick = column.where(lambda text: text.lower() in TICKS).reshape(cells.shape).copy()
        np.fill_diagonal(is_tick, False)  # beside numbers, a tick only crosses out the diagonal
        ticks = {} if is_tick.any() else dict.fromkeys(TICKS, "0")
    texts = ["0" if text in is_void else ticks.get(text.lower(), text) for text in texts]
    numbers = parse_numbers(texts, options.decimal, table.sep)
    if numbers is None:
        words = [code for code, text in enumerate(texts) if parse_numbers([text], ".") is None]
        row = cells.index[np.argmax(codes == words[0]) // cells.shape[1]] if words else None
        found = repr(texts[words[0]][:40]) if words else "two notations"
        raise table.document.error(f"expected a number in the matrix, not {found}.", row)
    return numbers.to_numpy(float, na_value=np.nan)[codes].reshape(cells.shape)


def _is_incidence(table: Table) -> bool:
    """Tell a row for each node of one kind, and a column for each of the other, from edges."""
    labels, first = table.header or [], table.texts(0)
    if table.width < 3 or node_pairs(labels) or not all(map(is_entry, table.row(-1)[1:])):
        return False
    if is_yes_or_no(table.frame.iloc[:, 1:]):
        return True
    if len(first.texts) < len(table) or any(is_weight_label(x) or is_time_label(x) for x in labels):
        return False
    if table.has_row_names and not is_serial(first.texts):
        return True
    if labels and may_be_two_kinds(*labels[:2]):
        return False
    raise AmbiguityError(
        "this table may be a matrix or a list of edges.",
        {"it is a matrix": {"format": "matrix"}, "it lists edges": {"format": "edgelist"}},
    )


def _incidence(table: Table) -> Matrix:
    matrix = split_labels(table.frame, table.header)
    if matrix.rows and len(matrix.rows) < len(matrix.cells):
        return matrix._replace(rows=table.texts(0).tolist()[-len(matrix.cells) :])
    return matrix
