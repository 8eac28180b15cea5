"""Adjacency matrices, with labels on either side, both or none. Row i, column j is i → j."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import FormatError, format_values
from netcascade.graph.column_labels import is_serial, is_total_label, names_ends_surely
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.entries import (
    BINARY,
    entry_values,
    is_entry,
    is_mark,
    without_totals,
)
from netcascade.readers.formats.incidence import read_incidence
from netcascade.readers.names import can_name, canonical, number_duplicates
from netcascade.readers.options import Options
from netcascade.readers.rows import Indices, Rows
from netcascade.readers.tables import HEAD, below_title, table_rows, usual_width
from netcascade.readers.values import MISSING, TRUTH, is_count, is_number

# An edge list with more columns than this, and just as many rows, is too rare to allow for.
_SMALL = 5


def read_matrix(document: Document, options: Options) -> NetworkArrays:
    """Read a square table of numbers."""
    rows = table_rows(document, options.sep)
    if options.two_mode:
        return read_incidence(rows, options)
    if network := _read_square(rows, options, is_certain=True):
        return network
    raise _not_square(rows)


def matrix_from_rows(rows: Rows, options: Options) -> NetworkArrays | None:
    """Read the rows as a matrix, or return None if they look like an edge list."""
    head = rows.head(HEAD)
    if any(map(names_ends_surely, head)) and head[0][1:HEAD] != [row[0] for row in head[1:]]:
        return None
    network = _read_square(rows, options, is_certain=False)
    if not network and _is_nearly_a_matrix(rows):
        raise _not_square(rows)
    return network


def _read_square(rows: Rows, options: Options, *, is_certain: bool) -> NetworkArrays | None:
    start = int((rows.widths[:HEAD] > 1).argmax())
    trimmed, totals = without_totals(rows, start, options.decimal)
    if totals and (layout := _layout(trimmed[start:], options)) and layout[0]:
        rows = trimmed
    layout = _layout(rows[start:], options)
    # Between blanks, a title of several words splits into several cells.
    is_prose = rows.sep == " " and not any(map(is_number, rows.row(start)))
    if not layout and is_prose and len(rows) > _SMALL:
        start += 1
        layout = _layout(rows[start:], options)
    if not layout:
        return None

    column_labels, has_row_labels = layout
    body = rows[start + bool(column_labels) :]
    cells = body.without_columns(has_row_labels)
    row_labels = body.columns(0).tolist() if has_row_labels else None
    # pandas and R number the rows of a few edges just as they do those of a matrix.
    is_labelled = bool(column_labels and row_labels)
    is_certain |= is_labelled and not is_serial(row_labels or [])
    if not (is_certain or _is_likely_matrix(cells, is_labelled=is_labelled)):
        return None
    below_title(rows, start)
    if totals and rows is trimmed:
        rows.document.note(totals)
    elif row_labels and is_total_label(row_labels[-1]):
        rows.document.note(f"kept {row_labels[-1]!r} as a node, since it holds no sums")
    labels, columns = _match_labels(rows.document, row_labels, column_labels, len(body))
    sources, targets = cells.coordinates()
    values = entry_values(cells, options, is_diagonal=sources == columns[targets])
    return from_entries(rows.document, labels, sources, columns[targets], values)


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
    )
    if can_name(document, labels):
        return network
    numbers = number_duplicates(document, len(labels))
    return replace(network, names=numbers, node_attributes=pd.DataFrame({"label": labels}))


def _layout(rows: Rows, options: Options) -> tuple[list[str] | None, bool] | None:
    """Return the column labels and whether rows have labels, or None if nothing is square."""
    count = len(rows)
    if not count or not count - 1 <= rows.widths.max() <= count + 1:
        return None
    first, side = rows.row(0), rows.columns(0).tolist()
    is_numeric = all(map(is_entry, first))
    if options.header is not False and (layout := _numbers_as_labels(rows)):
        return layout
    if options.header is not False and count > 1:
        labels = first[-(count - 1) :]
        has_corner = len(first) == count and not is_number(first[0]) and not _is_entry_row(rows)
        is_shifted = len(first) == count - 1 and usual_width(rows[1:]) == count
        is_mirrored = sorted(labels) == sorted(side[1:])
        if rows.widths.max() <= count and (has_corner or is_shifted):
            is_entries = all(is_entry(cell) or is_mark(cell) for cell in rows.row(-1)[1:])
            is_entries |= is_mirrored and not first[0]  # so that a stray word gets its own error
            if is_entries and (is_shifted or not first[0] or (is_mirrored and count > 2)):
                return labels, True
        if (rows.widths == count - 1).all() and (
            options.header or not is_numeric or (count > 3 and is_serial(first))
        ):
            return [label.strip() for label in first], False
    if options.header or not all(map(is_entry, first[1:])):
        return None
    if (rows.widths == count + 1).all() and not any(map(is_number, side)):
        return None, True
    return (None, False) if is_numeric and (rows.widths == count).all() else None


def _is_entry_row(rows: Rows) -> bool:
    """Tell a first row that begins with the NA, False or gap of the diagonal from labels."""
    corner, *others = first = rows.row(0)
    if not all(map(is_entry, first)) or MISSING.issuperset(map(str.lower, others)):
        return False
    repeats = len(set(others)) < len(others)
    return repeats or corner.lower() in TRUTH or corner == rows.row(-1)[-1] != ""


def _numbers_as_labels(rows: Rows) -> tuple[list[str] | None, bool] | None:
    """Find distinct whole numbers above or beside a square of zeros and ones."""
    top, side = rows.row(0), rows.columns(0).tolist()
    if (rows.widths != len(top)).any() or not all(map(is_count, top + side)):
        return None
    layouts = {
        -1: (top, rows[1:], (top, False)),
        0: (top[1:], rows[1:].without_columns(1), (top[1:], True)),
        1: (side, rows.without_columns(1), (None, True)),
    }
    labels, cells, layout = layouts[len(top) - len(side)]
    is_mirrored = len(top) != len(side) or top[1:] == side[1:]
    if is_mirrored and len(set(labels)) == len(labels) > 2:
        return layout if all(map(BINARY.fullmatch, cells.cells().texts)) else None
    return None


def _is_likely_matrix(cells: Rows, *, is_labelled: bool) -> bool:
    """Judge a square table that could as well be a few edges with their attributes."""
    table = cells.head(HEAD)
    filled = [cell for row in table for cell in row if cell.strip("0")]
    if is_labelled and filled and all(map(is_mark, filled)) and len(table) > 2:
        return True
    if len(table) > _SMALL:
        return all(is_entry(cell) for row in table for cell in row[:1])
    if len(table) + is_labelled < 2 or not all(is_entry(cell) for row in table for cell in row):
        return False
    diagonal = [cell for i, row in enumerate(table) for cell in row[i : i + 1]]
    others = [cell for i, row in enumerate(table) for cell in row[:i] + row[i + 1 :]]
    is_hollow = all(cell.lower() in MISSING or not cell.strip("0.,e+") for cell in diagonal)
    is_large = is_labelled or len(table) > 2
    checked = others if is_hollow and is_large else others + diagonal
    if all(BINARY.fullmatch(cell) or (is_labelled and not cell) for cell in checked):
        return True
    if is_labelled and is_hollow:
        return True
    is_symmetric = table == [list(column) for column in zip(*table, strict=False)]
    has_fractions = any(re.search(r"[.,]0*[1-9]", cell) for row in table for cell in row[:2])
    is_numeric = all(map(is_number, others))
    if is_large and is_numeric and (is_hollow or (is_symmetric and has_fractions)):
        cells.document.note("read the table as a matrix; if it lists edges, pass format='edgelist'")
        return True
    return False


def _is_nearly_a_matrix(rows: Rows) -> bool:
    """Tell a matrix with rows or columns too many or too few. As edges it would be nonsense."""
    table = rows.head(HEAD)
    inner = [row[1:] for row in table[1:]]
    cells = [cell for row in inner for cell in row]
    is_ticked = not table[0][0] and any(map(is_mark, cells))
    if is_ticked and all(is_mark(cell) or not cell for cell in cells):
        return True
    if 2 * sum(map(is_number, cells)) <= len(cells):
        return False
    width = usual_width(rows)
    if width > 12 and all(is_entry(cell) for row in inner[2:] for cell in row[:12]):
        return True
    corner = {cell for row in table[2:] for cell in row[:4] if is_number(cell)}
    is_wide = width > 3 or (width == 3 and not table[0][0] and len(table) > 3)
    if is_wide and corner == {"0", "1"} and all(is_number(cell) for cell in table[-1][1:4]):
        return True
    side = {row[end] for row in table if any(map(is_number, row)) for end in (0, -1)} - {""}
    tops = [row for row in table[:3] if not any(map(is_number, row))]
    return any(len(side.intersection(row)) >= 2 for row in tops)


def _not_square(rows: Rows) -> FormatError:
    return rows.document.error(
        f"an adjacency matrix is square, but this table has {len(rows):,} rows of "
        f"{usual_width(rows):,} cells, labels included. It may be cut short, or hold totals or "
        "remarks. If it ties two kinds of node, pass two_mode=True; if it lists edges, pass "
        "format='edgelist'."
    )


def _match_labels(
    document: Document, rows: list[str] | None, columns: list[str] | None, count: int
) -> tuple[list[str], Indices]:
    """Return the labels of the nodes, and the node of each column."""
    in_order = np.arange(count)
    rows, columns = (side and list(map(canonical, side)) for side in (rows, columns))
    if not (rows and columns) or rows == columns:
        return rows or columns or number_duplicates(document, count, first=0), in_order
    if sorted(rows) == sorted(columns) and len(set(rows)) == count:
        return rows, pd.Index(rows, dtype=object).get_indexer(columns)
    # R makes column labels into identifiers: "1" becomes X1, and "a b" becomes a.b.
    as_in_r = [re.sub(r"^(?=[\d_])", "X", re.sub(r"[^\w.]", ".", label)) for label in rows]
    folded = [label.casefold() for label in columns]
    if folded in ([label.casefold() for label in side] for side in (rows, as_in_r)):
        return rows, in_order
    if is_serial(columns):
        return rows, in_order
    if is_serial(rows):
        return columns, in_order
    raise document.error(
        "the rows and columns of the matrix have different labels, such as "
        f"{format_values(sorted(set(rows) ^ set(columns)) or rows)}. If they are two kinds of "
        "node, pass two_mode=True; if the table lists edges, pass format='edgelist'."
    )
