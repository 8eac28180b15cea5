"""The adoption table, from which kernels read each node's need.

F(m, k) is the chance that a node of degree k has adopted once m neighbours are active. In each
replicate a node draws one number u in [0, 2**31), and needs the smallest m with u < 2**31 F(m, k).
So a row of the table is a least need and a list of cutoffs; each cutoff below u adds one.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.array_types import Integers
from netcascade._kernels import table_rows

UNIFORM_BITS = 31
_ONE = 2**UNIFORM_BITS


class NeedRows(NamedTuple):
    """Rows of the table for some nodes. Each row's cutoffs end with one that no u exceeds."""

    row_of: Integers
    least: Integers
    lengths: Integers
    cutoffs: Integers

    @classmethod
    def fixed(cls, needs: Integers) -> Self:
        """Make a row for each distinct need."""
        least, row_of = np.unique(needs, return_inverse=True)
        return cls(row_of, least, np.ones_like(least), np.full(len(least), _ONE - 1))

    @classmethod
    def tabulated(
        cls, chance: Callable[[Integers, Integers], NDArray[np.float64]], degree: Integers
    ) -> Self:
        """Make a row for each distinct degree, from ``chance(m, k)``."""
        present = np.bincount(degree) > 0
        degrees = np.flatnonzero(present)
        lengths = degrees + 1
        starts, k = np.cumsum(lengths) - lengths, degrees.repeat(lengths)
        chances = np.array(chance(np.arange(len(k)) - starts.repeat(lengths), k), np.float64)
        if np.isnan(chances).any():
            raise ValueError("The distribution of thresholds gives NaN; check its parameters.")
        return cls((np.cumsum(present) - 1)[degree], *table_rows.from_chances(chances, lengths))

    @classmethod
    def joined(cls, parts: Sequence[tuple[Integers, "NeedRows"]], n: int) -> Self:
        """Join the rows of sets of nodes, given by their places among all `n`. Later ones win."""
        row_of, first = np.zeros(n, np.int64), 0
        for places, rows in parts:
            row_of[places] = first + rows.row_of
            first += len(rows.least)
        _, least, lengths, cutoffs = zip(*(rows for _, rows in parts), strict=True)
        return cls(row_of, np.concatenate(least), np.concatenate(lengths), np.concatenate(cutoffs))


class AdoptionTable(NamedTuple):
    """Rows as kernels read them; ``cython_src/common/model.pxd`` describes the fields.

    The guide splits the range of u into equal parts for each row, and holds the first cutoff
    that a u in each part may not exceed. That makes a look-up O(1).
    """

    row_of: NDArray[np.int32]
    rows: NDArray[np.int32]
    cutoffs: NDArray[np.int32]
    guide: NDArray[np.int32]

    @classmethod
    def from_rows(cls, rows: NeedRows) -> Self:
        """Add the guide to rows."""
        bits = np.ceil(np.log2(2 * rows.lengths)).astype(np.int64)
        parts, shift = 1 << bits, UNIFORM_BITS - bits
        if parts.sum() >= _ONE:
            raise ValueError("The adoption table is too large; use fewer groups of thresholds.")
        guide_start = np.cumsum(parts) - parts
        first = np.cumsum(rows.lengths) - rows.lengths
        fields = np.column_stack([rows.least, first, rows.lengths - 1, guide_start, shift])
        row_of, fields, cutoffs = (a.astype(np.int32) for a in (rows.row_of, fields, rows.cutoffs))
        return cls(row_of, fields, cutoffs, table_rows.guide(fields, cutoffs, parts.sum()))

    @property
    def is_fixed(self) -> bool:
        """Whether every node has the same need in all replicates."""
        return len(self.cutoffs) == len(self.rows)


def quantile_of(uniforms: Integers) -> NDArray[np.float64]:
    """Return the quantile in (0, 1) for which each u stands."""
    return (uniforms + 0.5) / _ONE
