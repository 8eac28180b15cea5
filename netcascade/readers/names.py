"""From the ids and labels in a file to node names, and their order."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import compress, count, filterfalse

import numpy as np

from netcascade._base.errors import format_values
from netcascade.graph.ids import SPREADSHEET_ERRORS, with_case_settled, without_float_marks
from netcascade.readers.document import Document
from netcascade.readers.rows import Column, Indices

_INTEGER = re.compile(r"-?[0-9]+")


def as_ids(
    cells: Column, missing: Collection[str] | None = None, ignore_case: bool | None = False
) -> Column:
    """Give one code to the spellings of one id. The `missing` codes become ``""``."""
    ids = without_float_marks(cells.texts)
    if missing or "#" in "".join(ids):
        codes = {*(missing or ()), *map(str.upper, SPREADSHEET_ERRORS)}
        ids = ["" if {a, b} & codes else a for a, b in zip(ids, cells.texts, strict=True)]
    return cells.respell(with_case_settled(ids, ignore_case))


def sort_names(column: Column) -> tuple[list[str], Indices]:
    """Return the names, integers by value before text, and each cell's place among them."""
    texts = column.texts
    if _all_digits(texts) and max(map(len, texts)) <= 18:
        lengths = np.fromiter(map(len, texts), np.int64)
        order = np.lexsort((lengths, np.fromstring(" ".join(texts), np.int64, sep=" ")))
    else:
        by_text = sorted(range(len(texts)), key=texts.__getitem__)
        found = compress(count(), map(_INTEGER.fullmatch, texts))
        integers = {i: Decimal(texts[i]) for i in sorted(found, key=texts.__getitem__)}
        others = list(filterfalse(integers.__contains__, by_text))
        order = np.array(sorted(integers, key=integers.__getitem__) + others, dtype=np.int64)
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return Column(order, texts).tolist(), places[column.codes]


def numbered_nodes(document: Document, total: int, first: int = 1) -> list[str]:
    """Name the nodes of a file that declares only how many there are."""
    document.check_limit("nodes", total, f"the declared count of {total:,} nodes")
    return list(map(str, range(first, first + total)))


def can_name(document: Document, labels: Sequence[str | None]) -> bool:
    """Tell whether the labels tell all nodes apart, and say why if they do not."""
    if not all(labels):
        document.note("some nodes have no label, so nodes are named by their ids")
    elif repeated := [label for label, uses in Counter(labels).items() if uses > 1]:
        document.note(f"labels repeat ({format_values(repeated)}), so nodes are named by their ids")
    else:
        return True
    return False


def _all_digits(texts: list[str]) -> bool:
    joined = "".join(texts)
    return joined.isascii() and joined.isdigit() and all(texts)
