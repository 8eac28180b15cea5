"""Matrix Market files, and the edge lists under a size line that pass for them."""

import re

import numpy as np
import pandas as pd

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.delimited import delimited_rows
from netcascade.readers.document import Document
from netcascade.readers.formats.matrix import from_entries
from netcascade.readers.names import numbered_nodes
from netcascade.readers.options import Options
from netcascade.readers.rows import Indices, Rows, split_rows
from netcascade.readers.two_mode import from_incidence
from netcascade.readers.values import cell_numbers, is_count, node_indices

BANNER = re.compile(r"(?i)\s*%+ *MatrixMarket\b(.*)")


def read_matrix_market(document: Document, options: Options) -> NetworkArrays:
    """Read a size line and the entries under it."""
    banner = BANNER.match(document.opening)
    if not (banner or options.two_mode):
        return _sized_edges(delimited_rows(document, options.sep))
    kind = banner[1].lower().split() if banner else []
    if {"complex", "hermitian", "skew-symmetric", "vector"} & set(kind):
        raise document.error(f"a {' '.join(kind)} is no adjacency matrix.", line=1)
    rows = split_rows(document) if banner else delimited_rows(document, options.sep)
    rows = rows[~rows.begin_with("%")]
    if not len(rows):
        raise document.error("the file ends before its size line.")
    is_symmetric = "symmetric" in kind
    if options.two_mode:
        return _two_modes(rows, is_dense="array" in kind, is_symmetric=is_symmetric)
    if "array" in kind:
        names, ends = _array_positions(rows, is_symmetric=is_symmetric)
        values = cell_numbers(rows[1:])
    else:
        names, ends = _coordinates(rows)
        values = _values(rows[1:])
    if is_symmetric:
        off_diagonal = ends[0] != ends[1]
        ends, values = np.c_[ends, ends[::-1, off_diagonal]], np.r_[values, values[off_diagonal]]
    return from_entries(document, names, ends[0], ends[1], values)


def _sized_edges(rows: Rows) -> NetworkArrays:
    """Read entries under a size line, with no banner to say whether they are arcs."""
    names, ends = _coordinates(rows, may_count_from_zero=True)
    weights = {"weight": pd.array(_values(rows[1:]))} if (rows.widths[1:] > 2).any() else {}
    return NetworkArrays(names, ends[0], ends[1], edge_attributes=pd.DataFrame(weights))


def _two_modes(rows: Rows, *, is_dense: bool, is_symmetric: bool) -> NetworkArrays:
    if is_symmetric:
        raise rows.document.error("a symmetric matrix has one kind of node, so two_mode= is wrong.")
    height, width, *count = _size(rows, (2,) if is_dense else (3,), is_square=False)
    names, entries = (
        (numbered_nodes(rows.document, height), numbered_nodes(rows.document, width)),
        rows[1:],
    )
    if is_dense:
        _check_count(rows, height * width, int(entries.widths.sum()))
        targets, sources = np.divmod(np.arange(height * width), max(height, 1))
        return from_incidence(rows.document, *names, (sources, targets, cell_numbers(entries)))
    _check_count(rows, count[0], len(entries))
    sources, targets = node_indices(entries, [0], height)[0], node_indices(entries, [1], width)[0]
    return from_incidence(rows.document, *names, (sources, targets, _values(entries)))


def _size(rows: Rows, lengths: tuple[int, ...], *, is_square: bool = True) -> list[int]:
    size = rows.row(0)
    if len(size) not in lengths or not all(map(is_count, size)):
        raise rows.error(0, f"expected the size of the matrix, not {rows.show(0)}.")
    if is_square and len(size) == max(lengths) and size[0] != size[1]:
        raise rows.error(
            0,
            f"an adjacency matrix is square, but this one is {size[0]} by {size[1]}. "
            "If it ties two kinds of node, pass two_mode=True; if the line is an edge, pass "
            "format='edgelist'.",
        )
    return list(map(int, size))


def _check_count(rows: Rows, declared: int, found: int) -> None:
    if found != declared:
        raise rows.error(
            0,
            f"the size line calls for {declared:,} entries but {found:,} follow, so the file may "
            "be cut short. If the line is an edge, pass format='edgelist'.",
        )


def _coordinates(rows: Rows, *, may_count_from_zero: bool = False) -> tuple[list[str], Indices]:
    size, entries = _size(rows, (2, 3)), rows[1:]
    rows.document.check_limit("nodes", size[0], f"the declared count of {size[0]:,} nodes")
    _check_count(rows, size[-1], len(entries))
    first = 0 if may_count_from_zero and "0" in entries.columns(0, 1).texts else 1
    ends = node_indices(entries, (0, 1), size[0], first)
    return numbered_nodes(rows.document, size[0], first), ends


def _values(entries: Rows) -> np.ndarray:
    if (entries.widths == 2).all():
        return np.ones(len(entries))
    if (wrong := entries.widths != 3).any():
        row = wrong.argmax()
        raise entries.error(row, f"expected a row, a column and a value in {entries.show(row)}.")
    return cell_numbers(entries.without_columns(2))


def _array_positions(rows: Rows, *, is_symmetric: bool) -> tuple[list[str], Indices]:
    count = _size(rows, (2,))[0]
    declared = count * (count + 1) // 2 if is_symmetric else count**2
    _check_count(rows, declared, int(rows.widths[1:].sum()))
    by_row = np.triu_indices(count) if is_symmetric else np.divmod(np.arange(declared), count)
    return numbered_nodes(rows.document, count), np.array(by_row[::-1])  # stored column by column
