"""Tables with a row for each node of one kind, and a column for each of the other."""

from netcascade.graph.column_labels import (
    is_index_label,
    is_node_label,
    is_serial,
    is_time_label,
    is_weight_label,
    key,
    may_be_two_kinds,
    names_ends_surely,
)
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.formats.entries import (
    BINARY,
    entry_values,
    is_entry,
    is_mark,
    without_totals,
)
from netcascade.readers.names import canonical, number_duplicates, read_names
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.tables import HEAD, below_title, check_widths, usual_width
from netcascade.readers.two_mode import from_incidence
from netcascade.readers.values import is_number


def incidence_from_rows(rows: Rows, options: Options) -> NetworkArrays | None:
    """Read the rows as a table of two kinds of node, or return None if they list edges."""
    top, *body = rows[_title_length(rows) :].head(HEAD)
    cells = [cell for row in body for cell in row[1:]]
    if max(map(len, [top, *body])) < 3 or not body:
        return None
    if not all(is_entry(cell) or is_mark(cell) for cell in cells):
        return None
    side = [row[0] for row in body]
    if all(map(_is_yes_or_no, side + cells)):
        return read_incidence(rows, options)
    # In a list of edges the first column tends to repeat, or else the labels tell.
    is_numbered = is_index_label(top[0]) and is_serial(side) and len(top) > 2
    if len(set(side)) < len(side) or _labels_edges(*top[is_numbered:]):
        return None
    if not all(map(_is_yes_or_no, cells)):
        if all(map(is_number, top[1:])) and (is_number(top[0]) or len(top) < 4) and top[0]:
            return None
        if top[0] or is_numbered:
            rows.document.note(
                "read the table as a matrix; if it lists edges, pass format='edgelist'"
            )
    return read_incidence(rows, options)


def read_incidence(rows: Rows, options: Options) -> NetworkArrays:
    """Read a table of any shape, with labels on either side, both or none."""
    document, rows = rows.document, below_title(rows, _title_length(rows))
    rows, totals = without_totals(rows, 0, options.decimal)
    if totals:
        document.note(totals)
    top = rows.row(0)
    has_header = _is_header(top, rows[1:]) if options.header is None else options.header
    body = rows[int(has_header) :]
    if not len(body):
        raise document.error("the file has a header but no rows.")
    side = body.columns(0)
    is_shifted = has_header and usual_width(body) == len(top) + 1  # as R writes it
    has_side = is_shifted or (has_header and (is_index_label(top[0]) or is_node_label(top[0])))
    has_side |= not all(is_entry(text) or is_mark(text) for text in side.texts)
    has_side |= len(side.texts) == len(body) > 2 and _holds_yes_or_no(body.without_columns(1))

    width = len(top) + is_shifted if has_header else int(body.widths.max())
    check_widths(body, width)
    corner, labels = (top[0], top[1:]) if has_side and not is_shifted else ("", top)
    row_names = (
        read_names(body, 0).tolist() if has_side else number_duplicates(document, len(body), 0)
    )
    column_names = (
        [canonical(label.strip()) for label in labels]
        if has_header
        else number_duplicates(document, width - has_side, 0)
    )
    cells = body.without_columns(has_side)
    entries = *cells.coordinates(), entry_values(cells, options)
    return from_incidence(document, row_names, column_names, entries, corner * has_header)


def _title_length(rows: Rows) -> int:
    return int((rows.widths[:HEAD] > 1).argmax())


def _labels_edges(first: str, second: str = "", third: str = "", *_: str) -> bool:
    if is_weight_label(third) or is_time_label(third) or names_ends_surely([first, second]):
        return True
    is_kind = may_be_two_kinds("", second) and not may_be_two_kinds("", third)
    return bool(first) and (is_kind or (key(second).endswith("id") and is_node_label(first)))


def _is_header(top: list[str], body: Rows) -> bool:
    if not top[0] or not all(is_entry(cell) or is_mark(cell) for cell in top[1:]):
        return True
    if len(top) > 2 and is_serial(top):
        return True
    return not all(map(_is_yes_or_no, top[1:])) and _holds_yes_or_no(body.without_columns(1))


def _is_yes_or_no(text: str) -> bool:
    return not text or is_mark(text) or bool(BINARY.fullmatch(text))


def _holds_yes_or_no(cells: Rows) -> bool:
    return all(map(_is_yes_or_no, cells.cells().texts))
