"""Find the header of an edge list, below any title."""

import re
from collections.abc import Callable

from netcascade._base.dates import is_date
from netcascade.graph.column_labels import (
    is_index_label,
    is_node_label,
    is_serial,
    key,
    may_be_two_kinds,
    names_ends_surely,
    node_pairs,
)
from netcascade.graph.end_columns import SAMPLE
from netcascade.readers.options import Options
from netcascade.readers.rows import Rows
from netcascade.readers.tables import (
    HEAD,
    below_title,
    comment_labels,
    comments,
    split_header,
    usual_width,
)
from netcascade.readers.values import MISSING, is_count, is_number


def find_header(rows: Rows, options: Options) -> tuple[list[str] | None, Rows]:
    """Return the column labels, if there are any, and the rows below them."""
    if rows.document.is_frame:
        return split_header(rows)
    head = rows.head(HEAD)
    if options.header is not False:
        for index, row in enumerate(head):
            if _is_known_header(rows, index, row, options):
                return split_header(below_title(rows, index))
    rows = below_title(rows, _title_length(rows, head))
    if options.header is None:
        if labels := _header_in_comment(rows, options):
            return labels, rows
        if _is_unknown_header(rows):
            return split_header(rows)
    return split_header(rows) if options.header else (None, rows)


def _is_known_header(rows: Rows, index: int, row: list[str], options: Options) -> bool:
    if isinstance(options.source, str) and isinstance(options.target, str):
        return {key(options.source), key(options.target)} <= set(map(key, row))
    if any(map(is_number, row[:2])) or _is_sentence(rows, index):
        return False
    if index == 0 and names_ends_surely(row):
        return True
    if any(map(is_number, row)):
        return False
    ends = next(iter(node_pairs(row)), None)
    if ends is None or all(len(key(row[end])) == 1 for end in ends):
        ends = (0, 1)
        if len(row) < 2 or not _label_nodes(*row[:2]):
            return False
    # Nodes may be called user1 or parent too, but then other rows hold such names.
    stems = {key(row[end]).rstrip("0123456789") for end in ends}
    others = [other for other in rows.head(10 * HEAD) if other != row]
    alike = (key(cell).rstrip("0123456789") in stems for other in others for cell in other[:3])
    return not any(alike) and not _follows_an_edge(rows, index)


def _label_nodes(first: str, second: str) -> bool:
    return is_node_label(first) and (is_node_label(second) or may_be_two_kinds(first, second))


def _follows_an_edge(rows: Rows, index: int) -> bool:
    """Tell whether a row above this one is no title, since it names a node of those below."""
    above = (row for row in rows.head(index) if len(row) == rows.widths[index])
    words = {cell for row in above for cell in row[:2] if cell and not is_number(cell)}
    words -= set(rows.row(index))
    return not words.isdisjoint(rows[index + 1 : SAMPLE].columns(0, 1).texts)


def with_row_names(header: list[str], rows: Rows) -> list[str]:
    """Allow for R's write.table, which puts no label above its row names."""
    if (rows.widths != len(header) + 1).any():
        return header
    names, sources, targets = (rows.columns(position).texts for position in range(3))
    is_numbering = all(map(is_count, names)) and not set(sources).isdisjoint(targets)
    if len(names) == len(rows) and (is_numbering or _is_quoted_as_by_r(rows)):
        rows.document.note("took the first column, which has no label, for row numbers")
        return ["", *header]
    rows.document.note("the header is one label short; took the last column for the unlabelled one")
    return [*header, ""]


def _is_quoted_as_by_r(rows: Rows) -> bool:
    return bool(re.match(r'"[^\n]*"\n"', rows.document.opening))


def _is_sentence(rows: Rows, index: int) -> bool:
    """Tell a line of prose, such as "letters from Fox to Penn", by its number of words."""
    row, below = rows.row(index), rows.widths[index + 1 : index + 10 * HEAD]
    is_wider = len(row) > max(below, default=len(row))
    return rows.sep == " " and is_wider and not all(map(is_number, row[2:]))


def _title_length(rows: Rows, head: list[list[str]]) -> int:
    """Count the rows at the top that can be neither an edge nor the header."""
    width = usual_width(rows)
    has_numeric_ids = all(map(is_number, rows.row(-1)[:2]))
    for index, row in enumerate(head):
        # A lone number is an edge that lacks an end, unless it is a count at the very top.
        is_lone = row.count("") == len(row) - 1 and (
            not is_number(row[-1]) or index + len(row) == 1
        )
        is_misfit = has_numeric_ids and len(row) < width - 1 and not any(map(is_number, row))
        if not (is_lone or is_misfit or _is_sentence(rows, index)):
            return index
    return 0


def _header_in_comment(rows: Rows, options: Options) -> list[str] | None:
    for comment in reversed(comments(rows.document)):
        labels = comment_labels(comment)
        if len(labels) != usual_width(rows):
            continue
        wanted = {key(str(options.source)), key(str(options.target))}
        if node_pairs(labels) or wanted <= set(map(key, labels)):
            return labels
    return None


def _is_unknown_header(rows: Rows) -> bool:
    """Judge a first row in other words than the usual ones, by how it differs from the rest."""
    first, body = rows.row(0), rows[1:]
    if len(first) > 2 and is_index_label(first[0]) and _all(body, 0, is_count):
        return True
    if not len(body) or MISSING.issuperset(map(str.lower, first)):
        return False
    if first[0] == "0" and is_serial(first) and rows.sep != " ":
        return _is_pandas_header(rows)
    if any(map(is_number, first)) or any(map(is_date, first)):
        return False
    if _heads_other_values(first, body):
        return True
    if any(set(first[:2]) & set(row[:2]) for row in body.head(HEAD)):
        return False
    if _all(body, 0, is_number) or _all(body, 1, is_number):
        return bool(node_pairs(first)) or _guess(rows, is_header=True)
    names = body.columns(0, 1).texts
    if not set(first[:2]).isdisjoint(names):
        return False
    if node_pairs(first) and max(map(len, first)) == 1 < min(map(len, names)):
        return _guess(rows, is_header=True)  # u and v, above longer names
    return len(names) < 2 * len(body) and _guess(rows, is_header=False)


def _heads_other_values(first: list[str], body: Rows) -> bool:
    """Tell words that stand above numbers, dates or R's row names."""
    if (body.widths == len(first) + 1).all() and _is_quoted_as_by_r(body):
        return is_serial(body[:SAMPLE].columns(0).tolist())
    return any(
        (column > 1 and _all(body, column, is_number)) or _all(body, column, is_date)
        for column, label in enumerate(first[:HEAD])
        if label.lower() not in MISSING
    )


def _is_pandas_header(rows: Rows) -> bool:
    """Judge a first row 0, 1: the labels of unnamed columns, but also the usual first edge."""
    sample = rows[1:SAMPLE].columns(0, 1).texts
    if {"0", "1"} & set(sample) or len(sample) == 2 * len(rows[1:SAMPLE]):
        return False
    if {"0", "1"} & set(rows[1:].columns(0, 1).texts):
        return False
    return _guess(rows, is_header=not any(map(is_number, sample)))


def _guess(rows: Rows, *, is_header: bool) -> bool:
    """Report a guess about the first row, and return it."""
    rows.note(
        0,
        f"took {rows.show(0)} for a header; if it is an edge, pass header=False"
        if is_header
        else f"read {rows.show(0)} as an edge, though neither name occurs again; if it is a "
        "header, pass header=True",
    )
    return is_header


def _all(rows: Rows, position: int, test: Callable[[str], bool]) -> bool:
    texts = list(filter(None, rows[:SAMPLE].columns(position).texts))
    return bool(texts) and all(map(test, texts))
