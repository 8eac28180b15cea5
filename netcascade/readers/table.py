"""A table from any source, whose columns are read as ids or as values."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from netcascade._base.errors import FormatError, did_you_mean, format_values
from netcascade.graph.ambiguity import AmbiguityError, Reading
from netcascade.graph.column_labels import is_index_label, key
from netcascade.graph.conversion import by_position, first_rows
from netcascade.graph.ids import id_texts
from netcascade.graph.nodes import canonical
from netcascade.readers.document import Document
from netcascade.readers.rows import Column, Indices
from netcascade.readers.values import attribute, distinct_labels


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as they are stored, and what is known about them.

    Attributes
    ----------
    frame : DataFrame
        Its columns are positions. Its index holds the rows' lines in a text, or their numbers.
    header : list of str or None
        The labels. That of a column of row names is empty.
    sep : str or None
        The separator of a text, whose cells have no types yet. None for any other table.
    widths : Series or None
        The number of cells in each row, if rows differ in that.
    usual_width : int
        With `widths`, the number that the header or most rows have.
    value_labels : dict or None
        By position, the labels that Stata or SPSS gives to the codes of a column.
    """

    document: Document
    frame: pd.DataFrame
    header: list[str] | None
    sep: str | None = None
    decimal: str | None = None
    widths: pd.Series | None = None
    usual_width: int = 0
    value_labels: dict[int, dict[object, str]] | None = None

    @classmethod
    def from_frame(
        cls, document: Document, frame: pd.DataFrame, value_labels: dict | None = None
    ) -> Self:
        """Take a frame as it is. An index that is more than row numbers becomes columns."""
        document.first_rows = first_rows(frame)
        frame, header = by_position(frame)
        labels = {i: (value_labels or {}).get(label, {}) for i, label in enumerate(header or ())}
        return cls(document, frame.set_axis(range(1, len(frame) + 1)), header, value_labels=labels)

    def __len__(self) -> int:
        return len(self.frame)

    @property
    def width(self) -> int:
        """The number of columns."""
        return self.frame.shape[1]

    @property
    def has_row_names(self) -> bool:
        """Whether the first column is what R and pandas write before the table proper."""
        return bool(self.header and self.width > 1 and is_index_label(self.header[0]))

    def label(self, position: int) -> str:
        """Return a column's label, or make one up."""
        return (self.header[position] if self.header else "") or f"column_{position + 1}"

    def position(self, option: str, column: str | int) -> int:
        """Return the column that an option names, by label or by position."""
        labels = self.header or []
        if isinstance(column, int) and 0 <= column < self.width:
            return column
        for known, wanted in (
            (labels, canonical(str(column))),
            ([*map(key, labels)], key(f"{column}")),
        ):
            if isinstance(column, str) and known.count(wanted) == 1:
                return known.index(wanted)
        listed = f"{format_values(labels, limit=20)}, or " if labels else ""
        raise self.document.error(
            f"{option}={column!r} matches no one column.{did_you_mean(column, labels)} "
            f"The columns are {listed}0 to {self.width - 1}{'' if labels else ', with no header'}."
        )

    def texts(self, *positions: int) -> Column:
        """Return these columns as trimmed text, one after the other. What is missing is empty."""
        parts = [self.frame[position] for position in positions]
        if len({part.dtype for part in parts}) > 1:  # a common type could round integers
            parts = [part.astype(object) for part in parts]
        return Column(*id_texts(pd.concat(parts, ignore_index=True)))

    def values(self, position: int, *, labelled: bool = False) -> pd.Series:
        """Return a column in the type that fits it. If `labelled`, codes give way to labels."""
        column = self.frame[position].reset_index(drop=True)
        if self.sep and column.dtype == object:
            return attribute(self.texts(position), self.decimal, self.sep)
        labels = (self.value_labels or {}).get(position, {}) if labelled else {}
        used = column.dropna().unique().tolist() if labels else []
        if used and len({labels[code] for code in used if code in labels}) == len(used):
            return column.map(labels).astype(object)
        if column.dtype.kind == "O":
            cells = column.astype(object).where(column.notna(), None)
            cells = [canonical(cell) or None if isinstance(cell, str) else cell for cell in cells]
            return pd.Series(cells, dtype=object)
        return column

    def attributes(self, without: set[int], *, labelled: bool = False) -> pd.DataFrame:
        """Return the other columns, each under a label of its own, but for the row names."""
        skipped = without | ({0} if self.has_row_names else set())
        positions = [position for position in range(self.width) if position not in skipped]
        labels = distinct_labels(map(self.label, positions))
        columns = (self.values(position, labelled=labelled) for position in positions)
        index = pd.RangeIndex(len(self))
        return pd.DataFrame(dict(zip(labels, columns, strict=True)), index, copy=False)

    def row(self, index: Any) -> list[str]:
        """Return the cells of one row as text."""
        cells = self.frame.iloc[[index]].astype(object).iloc[0]
        return Column(*id_texts(cells)).tolist()

    def select(self, rows: slice | Indices | np.ndarray) -> Self:
        """Return some of the rows."""
        widths = None if self.widths is None else self.widths.iloc[rows]
        is_even = widths is None or bool((widths == self.width).all())
        return replace(self, frame=self.frame.iloc[rows], widths=None if is_even else widths)

    def describe(self, index: Any) -> str:
        """Quote a row for a message, and say where it is."""
        text = (self.sep or ",").join(self.row(index)).strip(" ")
        return f"{'line' if self.sep else 'row'} {self.frame.index[index]} ({text[:60]!r})"

    def error(self, index: Any, cause: str) -> FormatError:
        """Make the error for a fault in one row."""
        return self.document.error(f"{self.describe(index)} {cause}")

    def require_even_rows(self, readings: dict[str, Reading] | None = None) -> None:
        """Refuse rows of unequal length."""
        if self.widths is not None:
            row = int((self.widths != self.usual_width).to_numpy().argmax())
            found = int(self.widths.iloc[row])
            raise AmbiguityError(
                f"{self.describe(row)} has {found} cell{'s' * (found != 1)}, not "
                f"{self.usual_width}. Check that the file is whole, and put quotes around text "
                "that holds the separator.",
                readings,
            )

    def require_aligned_rows(self) -> None:
        """Refuse rows whose cells cannot be matched with columns. Blanks hide an empty cell."""
        if self.widths is not None:
            is_long = self.widths.max() > self.usual_width
            if is_long or (self.sep == " " and self.width > 2):
                self.require_even_rows()
