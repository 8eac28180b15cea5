"""Tell from the first rows of a text where its table begins, and whether with a header."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import islice
from typing import NamedTuple

from netcascade._base.dates import is_date
from netcascade.graph.ambiguity import AmbiguityError
from netcascade.graph.column_labels import (
    is_index_label,
    is_node_label,
    is_serial,
    is_time_label,
    is_weight_label,
    key,
    names_ends_surely,
    node_pairs,
)
from netcascade.graph.ids import MISSING
from netcascade.graph.matrices import is_entry
from netcascade.readers.values import TRUTH, is_number

QUOTED_BY_R = re.compile(rb'"[^\n]*"\n"')
"""How write.table begins: with quoted labels, above a quoted row name."""

_LONGEST_TITLE = 30  # rows
_JUDGED_COLUMNS = 50


class Head(NamedTuple):
    """The first rows of a `text`, with the `labels` and the `ids` that the caller expects."""

    rows: list[list[str]]
    sep: str
    text: bytes
    labels: Collection[str]
    ids: Collection[str]

    @property
    def width(self) -> int:
        """The commonest number of cells in a row; in a tie, that of the later rows."""
        return Counter(map(len, reversed(self.rows))).most_common(1)[0][0]

    @property
    def lacks_corner(self) -> bool:
        """Whether the first row is R's header, which has no label above the row names."""
        return len(self.rows[0]) + 1 == self.width and bool(QUOTED_BY_R.match(self.text))

    def has_labels(self, row: list[str]) -> bool:
        """Tell a row with the expected labels, or else with those of a source and a target."""
        if self.labels:
            return set(map(key, self.labels)) <= set(map(key, row))
        return names_ends_surely(row)


def title_length(head: Head) -> int:
    """Count the rows at the top that are no part of the table."""
    rows = head.rows
    if head.lacks_corner:
        return 0
    for index, row in enumerate(rows[:_LONGEST_TITLE]):
        is_labelled = head.has_labels(row) or (index and _labels_nodes(head, index))
        if is_labelled and min(head.width, 2) <= len(row) and not _is_prose(head, index):
            below = {cell for other in rows[index + 1 :] for cell in other[:2]} - {"", *row}
            below |= set(head.ids).intersection(above[0] for above in rows[:index])
            if not any(len(x) == head.width and below & {*x[:2]} for x in rows[:index]):
                return index
    titles = (_is_title(head, index) for index in range(min(len(rows), _LONGEST_TITLE)))
    return next((index for index, is_title in enumerate(titles) if not is_title), 0)


def header_in_comment(head: Head, comments: list[str]) -> list[str] | None:
    """Return the labels in a comment such as ``# FromNodeId ToNodeId``."""
    if head.rows[0][0].startswith(("#", "%")) or _has_known_labels(head.rows[0][:1]):
        return None
    for comment in reversed(comments):
        labels = re.split(r"\s*[,;\t]\s*" if re.search(r"[,;\t]", comment) else " +", comment)
        has_ids = key(labels[0]) in ("id", "node", "nodeid", "vertex", "index")
        if len(labels) == head.width and (has_ids or node_pairs(labels) or head.has_labels(labels)):
            return None if head.has_labels(head.rows[0]) else labels
    return None


def is_header(head: Head) -> bool:
    """Judge the first row: known labels, or text above numbers, make it a header.

    Numbers make it data, and so does an id that recurs.
    """
    first, *body = head.rows
    if head.has_labels(first) or _heads_row_names(head):
        return True
    if first[0] in head.ids:
        return False
    if not body or any(map(_is_value, first)):  # but for a known label, as in id,2019,2020
        return first[0].isalpha() and is_node_label(first[0]) and not _recurs(head, first[0])
    above_values = [i for i in range(min(len(first), _JUDGED_COLUMNS)) if _heads_values(head, i)]
    if above_values and (above_values[-1] > 1 or len(above_values) == len(first)):
        return True
    ids = {*first[:2], *(first[end] for pair in node_pairs(first) for end in pair)} - {""}
    if any(ids.intersection(row[:2]) for row in body if row != first):
        return False
    if above_values or (_has_known_labels(first) and not _has_namesakes(head, 0)):
        return True
    if any(_recurs(head, cell) for cell in first[:_JUDGED_COLUMNS] if cell):
        return False
    if len(first) > 1 and body and all(row[0] in head.ids for row in body):
        return True  # as text above numbers is
    advice = ". If it holds several cells, pass sep=" * (head.width == 1)
    raise first_row_error(f"has no known labels, and none of its cells occurs again{advice}")


def first_row_error(doubt: str) -> AmbiguityError:
    """Make the error for a first row that may be a header or data."""
    return AmbiguityError(
        f"the first row {doubt}.",
        {"it is a header": {"header": True}, "it is data": {"header": False}},
    )


def _heads_row_names(head: Head) -> bool:
    """Tell the headers of R and pandas, and that of a matrix with its labels on two sides."""
    first, *body = head.rows
    side = [row[0] for row in body]
    if head.lacks_corner or (is_index_label(first[0]) and len(first) > 1):
        return True
    if first[0] == "0" and is_serial(first) and side and not any(map(is_number, side)):
        return not any(_recurs(head, cell) for cell in first[:2])  # as pandas numbers columns
    is_mirrored = 2 * len({*first[1:]} & {*side}) > min(len(first), len(head.rows)) > 2
    return is_mirrored and not is_number(first[0]) and all(map(is_entry, body[-1][1:]))


def _labels_nodes(head: Head, index: int) -> bool:
    """Tell a header such as ``ego,alter`` below the top, or ``Vertex`` below headings with gaps."""
    row, above = head.rows[index], head.rows[index - 1]
    is_under_headings = is_node_label(row[0]) and not above[0] and row[0] not in head.ids
    is_under_headings &= not _has_known_labels(above) and all(row[:2])
    if not (is_under_headings or node_pairs(row)) or any(map(_is_value, row)):
        return False
    return len(row[0]) > 1 and not _has_namesakes(head, index) and not _recurs(head, row[0], index)


def _is_title(head: Head, index: int) -> bool:
    """Tell a row of one cell above wider ones, a comment without a space, and a sentence."""
    row, width = head.rows[index], head.width
    if not any(row[1:]) and any(any(other[1:]) for other in head.rows) and width > 1:
        # A lone number is a row that lacks its other cells, unless it is a count at the very top.
        return row[0] not in head.ids and (not is_number(row[0]) or index + len(row) == 1)
    if row[0].startswith(("#", "%")) and row[0] != "#":
        return len(row) != width or (is_number(head.rows[-1][0]) and not _has_known_labels(row))
    return _is_prose(head, index)


def _is_prose(head: Head, index: int) -> bool:
    """Tell a line of words, which blanks split into more cells than any row below has."""
    row, below = head.rows[index], head.rows[index + 1 :]
    if head.sep != " " or not below or any(map(_is_value, row[:2])):
        return False
    if len(row) > max(map(len, below)):
        return not all(map(_is_value, row[2:])) and {*row[:2]}.isdisjoint(below[0])
    return len(row) < head.width - 1 and all(map(is_number, below[-1][1:]))


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _heads_values(head: Head, position: int) -> bool:
    """Tell a word above a column of numbers, dates or truth values."""
    first, *body = head.rows
    if first[position].lower() in MISSING or first[position].lower() in TRUTH:
        return False
    at = position + (head.width == len(first) + 1)  # R's row names have no label
    cells = [row[at].lower() for row in body if len(row) > at and row != first]
    are_values = [_is_value(cell) or cell in TRUTH for cell in cells if cell not in MISSING]
    return 2 * sum(are_values) > len(are_values)


def _has_known_labels(row: list[str]) -> bool:
    tests = is_node_label, is_time_label, is_weight_label
    return bool(node_pairs(row)) or any(test(cell) for cell in row for test in tests)


def _has_namesakes(head: Head, index: int) -> bool:
    """Tell whether other rows have names such as this row's user1 and user2, or a and b."""

    def stem(name: str) -> str:
        word = key(name).rstrip("0123456789")
        return word if len(word) > 1 else "letter" * len(word)

    row = head.rows[index]
    stems = {stem(cell) for other in head.rows if other != row for cell in other[:2]}
    return stems.issuperset(map(stem, row[:2]))


def _recurs(head: Head, cell: str, index: int = 0) -> bool:
    """Tell whether a cell of one row occurs again, anywhere in the text."""
    own = head.rows[index]
    if any(cell in row for row in head.rows if row != own):
        return True
    edge = b'[^%s\n\t"]' % re.escape(head.sep).encode()
    word = re.escape(cell).encode()
    pattern = b"%s(?<!%s%s)(?!%s)" % (word, edge, word, edge)
    copies = head.rows.count(own) * own.count(cell)
    return any(islice(re.finditer(pattern, head.text), copies, None))
