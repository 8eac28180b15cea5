"""Tell an adjacency matrix from a table of edges, be it a file or a DataFrame."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import format_values
from netcascade.graph.ambiguity import AmbiguityError, Reading
from netcascade.graph.column_labels import (
    is_index_label,
    is_node_label,
    is_serial,
    is_total_label,
    is_weight_label,
    key,
    names_ends_surely,
    nomination_columns,
)
from netcascade.graph.ids import MISSING, id_texts, without_float_marks

TICKS = {
    **dict.fromkeys([*"x×✓✔☑✅√•●*+y", "yes", "ja", "oui", "si", "sí", "true"], "1"),
    **dict.fromkeys(["n", "no", "nein", "non", "false"], "0"),
}
"""What people put in a matrix in place of 1 and 0, in lower case."""

_NUMBER = re.compile(r"[-+−]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?")
_BINARY = re.compile(r"[01]([.,]0*([eE]\+0+)?)?")
_HEAD = 30  # rows and columns by which cells are judged
_EDGE_LIST = 3  # columns: two ends and a weight
_SMALL = 5  # up to which an edge list may happen to have as many rows as columns
_WIDE = 12  # columns of numbers, which no edge list has
_ROUNDING = 0.01  # of a row's size, by which its total may differ from the sum of rounded entries
_AS_EDGES: dict[str, Reading] = {"it lists edges": {"format": "edgelist"}}
_AS_TWO_KINDS: dict[str, Reading] = {
    "its rows and columns are two kinds of node": {"format": "matrix", "two_mode": True}
}

ReadEntries = Callable[[pd.DataFrame], NDArray[np.float64]]


class Matrix(NamedTuple):
    """Cells, and the labels on either side. `corner` is the label above those of the rows."""

    cells: pd.DataFrame
    rows: list[str] | None
    columns: list[str] | None
    corner: str = ""


def find_matrix(
    frame: pd.DataFrame,
    header: list[str] | None,
    read_entries: ReadEntries,
    *,
    is_declared: bool = False,
    ignore_case: bool | None = None,
) -> Matrix | None:
    """Return a square matrix with its columns in the order of its `rows`, or None for edges.

    A table is one if its labels match on two sides, or if it is square and too wide for edges.
    """
    if not is_declared and frame.shape[1] <= _EDGE_LIST and len(frame) > _SMALL:
        return None
    cells, rows, columns, _ = matrix = split_labels(frame, header)
    is_mirrored = bool(rows and columns and sorted(rows) == sorted(columns))
    has_edge_labels = bool(header and _labels_edges(header))
    if not (is_declared or is_mirrored) and (has_edge_labels or not _holds_entries(cells)):
        return None
    cells, rows, columns, _ = without_totals(matrix, read_entries)
    order = _column_order(rows, columns, ignore_case) if rows and columns else None
    if order is not None and rows and (len(rows) > _SMALL or not is_serial(rows)):
        return Matrix(cells.iloc[:, order], rows, rows)
    if cells.shape[0] != cells.shape[1]:
        if is_declared or _is_too_wide_for_edges(cells):
            raise AmbiguityError(
                f"an adjacency matrix is square, but this table has {cells.shape[0]:,} rows of "
                f"{cells.shape[1]:,} entries. It may be cut short, or hold totals or remarks.",
                _AS_TWO_KINDS | _AS_EDGES,
            )
        return None
    if order is not None:
        cells = cells.iloc[:, order]
    if not (is_declared or _is_square_matrix(cells, is_mirrored=order is not None)):
        return None
    if order is None and rows and columns and not (is_serial(rows) or is_serial(columns)):
        raise AmbiguityError(
            "the rows and columns of the matrix have different labels.", _AS_TWO_KINDS | _AS_EDGES
        )
    names = columns if order is None and columns and (not rows or is_serial(rows)) else rows
    return Matrix(cells, names, names)


def split_labels(frame: pd.DataFrame, header: list[str] | None) -> Matrix:
    """Take the labels off a table that may be a matrix."""
    height, width = frame.shape
    side, top = (
        _texts(frame.iloc[: 2 * width + 2, 0]),
        _texts(frame.iloc[:1].astype(object).iloc[0]),
    )
    if header is None and width > 2 and len(set(top[1:])) == width - 1:  # numbers as labels
        is_mirrored = width > _EDGE_LIST and top[1:] == side[1:]
        is_above = height == width + 1 and len(set(top)) == width
        if is_mirrored or (is_above and (is_serial(top) or is_yes_or_no(frame.iloc[1:]))):
            header, frame, side = [""] * is_mirrored + top[is_mirrored:], frame.iloc[1:], side[1:]
    is_distinct = len(set(side)) == len(side)
    has_side = width > 1 and (
        not all(map(is_entry, side))
        or (header and (is_index_label(header[0]) or sorted(side) == sorted(header[1:])))
        or (header and is_distinct and is_node_label(header[0]) and width == len(frame) + 1)
        or (is_distinct and len(side) > 2 and is_yes_or_no(frame.iloc[:, 1:]))
    )
    if not has_side:
        return Matrix(frame, None, header)
    rows = side if len(side) == len(frame) or width < _WIDE else _texts(frame.iloc[:, 0])
    columns = header and without_float_marks(header[1:])
    return Matrix(frame.iloc[:, 1:], rows, columns, header[0] if header else "")


def without_totals(matrix: Matrix, read_entries: ReadEntries) -> Matrix:
    """Leave out a last row and column of totals. Where they could be a node's, sums must agree."""
    cells, rows, columns, corner = matrix
    if min(cells.shape) < 2 or not columns or (rows and len(rows) != len(cells)):
        return matrix
    has_column, has_row = is_total_label(columns[-1]), bool(rows and is_total_label(rows[-1]))
    if rows[-1] == columns[-1] if rows else has_column and len(cells) == len(columns):
        values = np.nan_to_num(read_entries(cells))
        inner = values[:-1, :-1]
        adds_up = all(
            (abs(inner.sum(axis) - totals) <= _ROUNDING * abs(inner).sum(axis)).all()
            for axis, totals in ((0, values[-1, :-1]), (1, values[:-1, -1]))
        )
        if has_column and not adds_up and values[-1, -1]:
            raise AmbiguityError(f"{columns[-1]!r} seems to hold totals, but they do not add up.")
        has_grand_total = values[-1, -1] > 1 and np.isclose(values[-1, -1], inner.sum())
        has_column = has_row = bool(adds_up and inner.any() and (has_column or has_grand_total))
    height, width = len(cells) - has_row, len(columns) - has_column
    return Matrix(cells.iloc[:height, :width], rows and rows[:height], columns[:width], corner)


def triangle_error() -> AmbiguityError:
    """Make the error for a matrix that has entries on one side of its diagonal only."""
    return AmbiguityError(
        "only one triangle of the adjacency matrix is filled.",
        {"each entry is an edge": {"directed": False}, "each is an arc": {"directed": True}},
    )


def is_entry(text: str) -> bool:
    """Tell a number, a tick or a gap."""
    return text.lower() in MISSING or text.lower() in TICKS or bool(_NUMBER.fullmatch(text))


def is_yes_or_no(cells: pd.DataFrame) -> bool:
    """Tell whether the first cells are all 0, 1, ticks or gaps."""
    texts = {text.lower() for text in _corner(cells).flat} - MISSING - TICKS.keys()
    return all(map(_BINARY.fullmatch, texts))


def _labels_edges(header: list[str]) -> bool:
    is_survey = 0 < len(nomination_columns(header)) < len(header) - is_index_label(header[0])
    return is_survey or names_ends_surely(header) or any(map(is_weight_label, header))


def _texts(cells: pd.Series) -> list[str]:
    codes, texts = id_texts(cells)
    return np.array(texts, object)[codes].tolist()


def _corner(cells: pd.DataFrame) -> NDArray[Any]:
    corner = cells.iloc[:_HEAD, :_HEAD].to_numpy(object)
    return np.array(_texts(pd.Series(corner.ravel(), dtype=object)), object).reshape(corner.shape)


def _holds_entries(cells: pd.DataFrame) -> bool:
    """Allow for a stray word or a column of remarks, which get an error of their own."""
    corner = _corner(cells)
    return 4 * sum(map(is_entry, corner.flat)) >= 3 * corner.size


def _column_order(
    rows: list[str], columns: list[str], ignore_case: bool | None
) -> list[int] | None:
    """Return the column of each row if their labels match, and refuse those that nearly do."""
    # R makes column labels into identifiers: "1" becomes X1, and "a b" becomes a.b.
    as_in_r = [re.sub(r"^(?=[\d_])", "X", re.sub(r"[^\w.]", ".", label)) for label in rows]
    if columns in (rows, as_in_r):
        return list(range(len(rows)))
    folded = [[label.casefold() for label in side] for side in (rows, columns)]
    one, other = folded if ignore_case else (rows, columns)
    if sorted(one) == sorted(other) and len(set(one)) == len(one):
        return pd.Index(other, dtype=object).get_indexer(one).tolist()
    common = set(map(key, rows)) & set(map(key, columns))
    is_numbered = is_serial(rows) and len(columns) <= _SMALL  # as pandas numbers a few edges
    if len(common) > 1 and 2 * len(common) >= min(len(rows), len(columns)) and not is_numbered:
        is_case = sorted(folded[0]) == sorted(folded[1]) and not ignore_case
        raise AmbiguityError(
            "the rows and columns of the matrix have nearly the same labels, but for "
            f"{format_values(sorted(set(rows) ^ set(columns)) or rows)}. Make them the same.",
            {"case does not matter": {"ignore_case": True}} if is_case else _AS_TWO_KINDS,
        )
    return None


def _is_too_wide_for_edges(cells: pd.DataFrame) -> bool:
    """Tell a matrix with rows too many or too few. As edges it would be nonsense."""
    width = cells.shape[1]
    has_no_ends = is_yes_or_no(cells.iloc[:, :_EDGE_LIST]) and len(cells) > 1
    return width > _WIDE or (
        width >= _EDGE_LIST and has_no_ends and is_yes_or_no(cells.iloc[-1:, :2])
    )


def _is_square_matrix(cells: pd.DataFrame, *, is_mirrored: bool) -> bool:
    """Judge a square table whose labels leave it open. A small one may be a few edges."""
    size, corner = len(cells), _corner(cells)
    if not all(map(is_entry, corner.flat)):
        return size > _SMALL
    is_hollow = all(
        text.lower() in MISSING or not text.strip("0.,e+") for text in corner.diagonal()
    )
    is_wide = size > _EDGE_LIST or is_mirrored
    if size > _SMALL or (is_wide and is_hollow) or ((is_wide or size > 2) and is_yes_or_no(cells)):
        return True
    if size > _EDGE_LIST or (size == _EDGE_LIST and (is_hollow or is_mirrored)):
        raise AmbiguityError(
            "this square table may be an adjacency matrix or a few edges.",
            {"it is a matrix": {"format": "matrix"}} | _AS_EDGES,
        )
    return False
