"""Text as rows of cells, which every format that is made of lines is read through.

pandas' reader needs rows of one length and forgets their line numbers, whereas titles,
sections and messages need both. It also makes a Python string for every cell; here only
the distinct cells become one.
"""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._base.errors import FormatError
from netcascade._kernels import cells as kernel
from netcascade.readers.document import Document
from netcascade.readers.limits import limits

Indices: TypeAlias = NDArray[np.int64]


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


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of any lengths. Indexing by a slice, a mask or positions selects rows."""

    document: Document
    sep: str
    text: NDArray[np.uint8]
    bounds: Indices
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
        start, stop = self.bounds[[self.starts[index], self.starts[index] + self.widths[index]]]
        return self.text[start:stop].tobytes().decode().split("\0")[:-1]

    def head(self, count: int) -> list[list[str]]:
        """Return the cells of the first rows."""
        return [self.row(index) for index in range(min(count, len(self)))]

    def columns(self, *positions: int) -> Column:
        """Return these columns, one after the other. A row that is too short gives ``""``."""
        cells = np.add.outer(np.array(positions, dtype=np.int64), self.starts)
        cells[np.greater_equal.outer(positions, self.widths)] = len(self.bounds) - 2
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
        """Mark the rows that begin with one of these ASCII characters."""
        return np.isin(self.text[self.bounds[self.starts]], list(characters.encode()))

    def show(self, index: int | np.integer) -> str:
        """Quote a row for a message."""
        text = self.sep.join(self.row(index))
        return repr(text if len(text) <= 60 else text[:57] + "...")

    def error(self, index: int | np.integer, cause: str) -> FormatError:
        """Make the error for a fault in one row."""
        return self.document.error(cause, line=int(self.lines[index]))

    def note(self, index: int | np.integer, remark: str) -> None:
        """Record what was dropped or guessed in one row."""
        self.document.note(remark, line=int(self.lines[index]))

    def skip(self, unwanted: NDArray[np.bool_], what: str) -> Self:
        """Leave out the marked rows, and say so."""
        if not unwanted.any():
            return self
        first, others = unwanted.argmax(), unwanted.sum() - 1
        more = f" and {others:,} more" if others else ""
        self.note(first, f"skipped {self.show(first)}{more} as {what}")
        return self[~unwanted]

    def _factorize(self, cells: Indices) -> Column:
        slots = np.zeros(1 << (len(cells) * 5 // 4).bit_length(), dtype=np.uint32)
        codes = np.empty_like(cells)
        distinct = np.empty_like(self.text)
        ends = np.empty(len(cells) + 1, dtype=np.int64)
        # The salt keeps a file from being built to collide; the result does not depend on it.
        salt = secrets.randbits(64)
        count = kernel.factorize(self.text, self.bounds, cells, salt, slots, codes, distinct, ends)
        return Column(codes, str(distinct[: ends[count]].data, "utf-8").split("\0")[:-1])


def split_rows(document: Document, sep: str = " ", text: bytes | None = None) -> Rows:
    """Split the document, or ``text`` in its place. ``sep=" "`` stands for any run of blanks."""
    text = document.text if text is None else text
    if not text.endswith(b"\n"):
        text += b"\n"
    _check_line_lengths(document, text)
    line_count = text.count(b"\n")
    most_cells = line_count + sum(map(text.count, b" \t" if sep == " " else sep.encode()))
    stored = np.empty(len(text) + 1, dtype=np.uint8)
    bounds = np.empty(most_cells + 2, dtype=np.int64)
    starts, lines = np.empty((2, line_count + 1), dtype=np.int64)
    count, unclosed = kernel.split(text, ord(sep), stored, bounds, starts, lines)
    if unclosed:
        raise document.error("a quote is never closed; the file may be cut short.", unclosed)
    # One more cell, an empty one, stands for all that short rows lack.
    last = starts[count]
    stored[bounds[last]] = 0
    bounds[last + 1] = bounds[last] + 1
    widths = np.diff(starts[: count + 1])
    return Rows(document, sep, stored, bounds[: last + 2], starts[:count], widths, lines[:count])


def _check_line_lengths(document: Document, text: bytes) -> None:
    start = 0
    while start < len(text):
        end = text.rfind(b"\n", start, start + int(limits.line_length) + 1)
        if end < 0:
            length, line = text.index(b"\n", start) - start, text.count(b"\n", 0, start) + 1
            document.check_limit("line_length", length, f"a line of {length:,} bytes", line)
        start = end + 1
