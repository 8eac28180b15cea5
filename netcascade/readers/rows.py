"""Text as rows of any lengths, for the formats that are no tables: Pajek, DL, lists of neighbours.

pandas reads tables. It is told where one begins from the first of these rows.
"""

import csv
import io
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.errors import FormatError
from netcascade.graph.nodes import canonical
from netcascade.readers.document import Document
from netcascade.readers.limits import limits

Indices: TypeAlias = NDArray[np.int64]

# A name such as #metoo is no comment.
COMMENT = re.compile(r"[ \t]*(?:[#%]+(?:[ \t]|$)|// |```)")

_CELL_BETWEEN_BLANKS = re.compile(r'"((?:[^"]|"")*+)"(?![^ \t])|([^ \t]+)')


class Column(NamedTuple):
    """Cells by their distinct texts: cell ``i`` reads ``texts[codes[i]]``."""

    codes: Indices
    texts: list[str]

    def tolist(self) -> list[str]:
        """Return the text of every cell."""
        return np.array(self.texts, dtype=object)[self.codes].tolist()

    def where(self, test: Callable[[str], object]) -> NDArray[np.bool_]:
        """Mark the cells whose text passes the test."""
        return np.array([bool(test(text)) for text in self.texts], dtype=bool)[self.codes]

    def respell(self, texts: list[str]) -> "Column":
        """Give the distinct cells these texts, and one code to those that are now the same."""
        if texts == self.texts:
            return self
        codes, distinct = pd.factorize(np.array(texts, dtype=object))
        return Column(codes[self.codes], distinct.tolist())


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of any lengths. Indexing by a slice, a mask or positions selects rows."""

    document: Document
    sep: str
    codes: NDArray[np.int32]  # of all cells, end to end, and of an empty one
    texts: NDArray[np.object_]
    starts: Indices
    widths: Indices
    lines: Indices

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: slice | NDArray) -> Self:
        starts, widths, lines = self.starts[which], self.widths[which], self.lines[which]
        return replace(self, starts=starts, widths=widths, lines=lines)

    def row(self, index: int | np.integer) -> list[str]:
        """Return the cells of one row."""
        start = self.starts[index]
        return self.texts[self.codes[start : start + self.widths[index]]].tolist()

    def head(self, count: int) -> list[list[str]]:
        """Return the cells of the first rows."""
        return [self.row(index) for index in range(min(count, len(self)))]

    def columns(self, *positions: int) -> Column:
        """Return these columns, one after the other. A row that is too short gives ``""``."""
        cells = np.add.outer(np.array(positions, dtype=np.int64), self.starts)
        cells[np.greater_equal.outer(positions, self.widths)] = -1
        return self._factorize(cells.ravel())

    def cells(self) -> Column:
        """Return all cells, row by row."""
        return self._factorize(self.one_cell_each().starts)

    def one_cell_each(self) -> Self:
        """Make a row of every cell, for formats in which line breaks mean nothing."""
        row, position = self.coordinates()
        starts, widths = self.starts[row] + position, np.ones_like(row)
        return replace(self, starts=starts, widths=widths, lines=self.lines[row])

    def coordinates(self) -> tuple[Indices, Indices]:
        """Return the row of each of `cells`, and its position in that row."""
        row = np.repeat(np.arange(len(self)), self.widths)
        return row, np.arange(len(row)) - (np.cumsum(self.widths) - self.widths)[row]

    def without_columns(self, count: int) -> Self:
        """Drop the first ``count`` cells of every row."""
        dropped = np.minimum(self.widths, count)
        return replace(self, starts=self.starts + dropped, widths=self.widths - dropped)

    def begin_with(self, characters: str) -> NDArray[np.bool_]:
        """Mark the rows that begin with one of these characters."""
        return self.columns(0).where(lambda text: text.startswith(tuple(characters)))

    def show(self, index: int | np.integer) -> str:
        """Quote a row for a message."""
        text = self.sep.join(self.row(index))
        return repr(text if len(text) <= 60 else text[:57] + "...")

    def error(self, index: int | np.integer, cause: str) -> FormatError:
        """Make the error for a fault in one row."""
        return self.document.error(cause, line=int(self.lines[index]))

    def _factorize(self, cells: Indices) -> Column:
        codes, used = pd.factorize(self.codes[cells])
        return Column(codes, self.texts[used].tolist())


def split_rows(document: Document, sep: str = " ", text: bytes | None = None) -> Rows:
    """Split the document, or ``text`` in its place. ``sep=" "`` stands for any run of blanks.

    Comments, empty rows and the empty cells at the end of a row are left out.
    """
    text = document.text if text is None else text
    check_line_lengths(document, text + b"\n")
    code_of: dict[str, int] = defaultdict(count().__next__)
    codes, widths, lines = array("i"), array("q"), array("q")
    for line, cells in split_lines(document, without_comments(text, sep), sep):
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            codes.extend(map(code_of.__getitem__, cells))
            widths.append(len(cells))
            lines.append(line)
    codes.append(code_of[""])
    merged, texts = pd.factorize(np.array(list(map(canonical, code_of)), dtype=object))
    starts = np.cumsum(widths, dtype=np.int64) - np.array(widths)
    recoded = merged.astype(np.int32)[np.asarray(codes)]
    return Rows(document, sep, recoded, texts, starts, np.array(widths), np.array(lines))


def split_lines(document: Document, text: bytes, sep: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the line on which each row begins, and its cells."""
    lines = io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n")
    if sep == " ":
        for number, line in enumerate(lines, start=1):
            if line.isascii() and '"' not in line:
                yield number, line.split()
            else:
                cells = _CELL_BETWEEN_BLANKS.findall(line.rstrip("\n"))
                yield number, [plain or quoted.replace('""', '"') for quoted, plain in cells]
        return
    reader, number = csv.reader(lines, delimiter=sep, skipinitialspace=True), 1
    try:
        for row in reader:
            yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise document.error(f"a quote may never be closed ({error}).", number) from None


def without_comments(text: bytes, sep: str) -> bytes:
    """Empty the lines that are comments. Between blanks, a comment may also end a row."""
    if not any(mark in text for mark in (b"#", b"%", b"// ", b"```")):
        return text
    comment = COMMENT.pattern.encode() + b".*"
    if sep == " ":
        pattern = rb'(?m)^%s|("[^"\n]*")|(?<=[ \t])#[ \t].*' % comment
    else:
        pattern = rb'(?m)^%s|((?<![^%s\n ])"(?:[^"]|"")*+")' % (comment, re.escape(sep).encode())
    return re.sub(pattern, rb"\1", text)


def check_line_lengths(document: Document, text: bytes) -> None:
    """Stop at a line that is over the limit. The text ends in a newline."""
    start = 0
    while start < len(text):
        end = text.rfind(b"\n", start, start + int(limits.line_length) + 1)
        if end < 0:
            length, line = text.index(b"\n", start) - start, text.count(b"\n", 0, start) + 1
            document.check_limit("line_length", length, f"a line of {length:,} bytes", line)
        start = end + 1
