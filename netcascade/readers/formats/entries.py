"""The cells of a matrix as people fill them in: numbers or ticks, with totals at the margins."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from netcascade._base.errors import FormatError
from netcascade.graph.column_labels import is_total_label
from netcascade.readers.names import is_code
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.values import MISSING, TRUTH, cell_numbers, is_number

BINARY = re.compile(r"(?i)[01]([.,]0*(e\+0+)?)?|true|false")

_ROUNDING = 0.01  # of a row's size, by which its total may differ from the sum of rounded entries
_MARKS = {
    **dict.fromkeys([*"x×✓✔☑✅√•●*+y", "yes", "ja", "oui", "si", "sí"], "1"),
    **dict.fromkeys(["n", "no", "nein", "non"], "0"),
}


def is_entry(text: str) -> bool:
    """Tell a number, a truth value or a gap."""
    return text.lower() in MISSING or text.lower() in TRUTH or is_number(text)


def is_mark(text: str) -> bool:
    """Tell a tick such as x or yes, or a no."""
    return text.lower() in _MARKS


def entry_values(
    cells: Rows, options: Options, is_diagonal: NDArray[np.bool_] | bool = False
) -> NDArray[np.float64]:
    """Read all cells, row by row. An empty one is 0, and one of the missing codes is NaN."""
    column = cells.cells()
    meanings = {text: "NA" for text in column.texts if is_code(text, options.missing or ())}
    marks = _ticks(column.texts)
    if marks:
        is_ticked = not any(
            is_number(t) and t.strip("0.") for t in column.texts if t not in meanings
        )
        if is_ticked:
            meanings = marks | meanings
        elif not (column.where(is_mark) & ~np.asarray(is_diagonal)).any():
            meanings = dict.fromkeys(marks, "0") | meanings  # the diagonal is crossed out
    values = cell_numbers(cells, options.decimal, meanings)
    is_void = column.where(lambda text: not text or meanings.get(text) == "NA")
    return np.where(is_void, 0, values)


def without_totals(rows: Rows, start: int, decimal: str | None) -> tuple[Rows, str]:
    """Leave out a last row and column of totals, and word a note if there are any.

    The column labels are in the row ``start``. A label such as Total tells totals. Where it could
    be a node's, the sums must agree; and in other words, the grand total too.
    """
    if len(rows) - start < 3:
        return rows, ""
    top, bottom, body = rows.row(start), rows.row(-1), rows[start + 1 :]
    has_column, has_row = is_total_label(top[-1]), is_total_label(bottom[0])
    if top[-1] == bottom[0] and not is_number(top[-1]):
        cells = body.without_columns(1)
        if has_column:
            has_column = has_row = _adds_up(cells[:-1], decimal)
        elif len(bottom) > len(body) > 2 and is_number(bottom[-1]) and bottom[-1].strip("01.,"):
            has_column = has_row = _adds_up(cells, decimal)
    elif has_column and len(top) == len(body) and all(map(is_entry, body.columns(0).texts)):
        has_column = has_row = _adds_up(body, decimal)  # the rows have no labels
    if has_column:
        widths = np.minimum(rows.widths, rows.widths[start:].max() - 1)
        widths[start] = len(top) - 1  # R's header is one short
        rows = replace(rows, widths=widths)
    skipped = " and ".join(["the last row"] * has_row + [f"the column {top[-1]!r}"] * has_column)
    return rows[:-1] if has_row else rows, skipped and f"skipped {skipped} as totals"


def _adds_up(cells: Rows, decimal: str | None) -> bool:
    """Tell whether each row ends in the sum of its other cells."""
    row, column = cells.coordinates()
    try:
        values = np.nan_to_num(cell_numbers(cells, decimal, _ticks(cells.cells().texts)))
    except FormatError:
        return False
    excess = np.bincount(row, np.where(column == cells.widths.max() - 1, -values, values))
    return bool((abs(excess) <= _ROUNDING * np.bincount(row, abs(values))).all())


def _ticks(texts: list[str]) -> dict[str, str]:
    return {text: _MARKS[text.lower()] for text in texts if is_mark(text)}
