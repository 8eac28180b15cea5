"""What a block of replicates leaves behind, in forms that merge."""

from dataclasses import dataclass, fields
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netcascade._base.results import storable


@storable
@dataclass(frozen=True)
class Tally:
    """Sums from which a mean and its standard error follow, for an array of quantities.

    The mean is a ratio Σx / Σw over independent units. For a cascade size, a unit is a replicate,
    x its adopters and w its nodes. Both are whole numbers, so the sums are exact below 2**53.
    Replicates that share a graph are not independent, and are `pooled` into one unit.
    """

    units: int
    x: Any
    w: Any
    xx: Any
    xw: Any
    ww: Any

    @classmethod
    def of(cls, x: ArrayLike, w: ArrayLike = 1) -> Self:
        """Tally values with a unit in each row, and the same denominators for all units."""
        values = np.asarray(x, np.float64)
        return cls.of_sums(len(values), values.sum(axis=0), np.square(values).sum(axis=0), w)

    @classmethod
    def of_ratios(cls, x: ArrayLike, w: ArrayLike) -> Self:
        """Tally values with a unit in each row, and a denominator for each value."""
        x, w = np.asarray(x, np.float64), np.asarray(w, np.float64)
        return cls(len(x), *(terms.sum(axis=0) for terms in (x, w, x * x, x * w, w * w)))

    @classmethod
    def of_sums(cls, units: int, x: ArrayLike, xx: ArrayLike, w: ArrayLike = 1) -> Self:
        """Tally from the sums of values and of their squares, as a kernel gives them."""
        x, w = np.asarray(x, np.float64), np.asarray(w, np.float64)
        return cls(units, x, units * w, xx, x * w, units * w * w)

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    def pooled(self) -> Self:
        """Return the tally of one unit that is all of these together."""
        return type(self)(1, self.x, self.w, self.x * self.x, self.x * self.w, self.w * self.w)

    @property
    def nbytes(self) -> int:
        """The size of the sums."""
        return sum(np.asarray(getattr(self, f.name)).nbytes for f in fields(self))

    @property
    def mean(self) -> NDArray[np.float64]:
        """The mean; NaN where the denominator is 0."""
        with np.errstate(invalid="ignore"):
            return self.x / self.w

    @property
    def stderr(self) -> NDArray[np.float64]:
        """The standard error of the mean; NaN from a single unit."""
        mean = self.mean
        if self.units < 2:
            return np.full_like(mean, np.nan)
        residual = self.xx - 2 * mean * self.xw + mean**2 * self.ww
        # Where all units agree, what is left of the subtraction is rounding.
        residual = np.where(residual <= 8 * np.finfo(np.float64).eps * self.xx, 0, residual)
        with np.errstate(invalid="ignore"):
            return np.sqrt(residual * self.units / (self.units - 1)) / self.w

    @property
    def conditional_stderr(self) -> NDArray[np.float64]:
        """The standard error; NaN where one unit has all the weight, and so shows no spread."""
        return np.where(self.w**2 > self.ww, self.stderr, np.nan)


@storable
@dataclass(frozen=True)
class Sum:
    """A plain sum, for long arrays that need no standard error: a `Tally` holds three such."""

    values: NDArray[Any]

    def __add__(self, other: Self) -> Self:
        return type(self)(self.values + other.values)

    @property
    def nbytes(self) -> int:
        """The size of the sum."""
        return self.values.nbytes

    def pooled(self) -> Self:
        """Return the same sum, whether or not replicates share a graph."""
        return self


class Records:
    """Named columns, to which each block adds its rows."""

    def __init__(self, **columns: NDArray[Any]) -> None:
        self._parts = [columns]

    def __iadd__(self, other: Self) -> Self:
        self._parts += other._parts
        return self

    def __copy__(self) -> Self:
        twin = type(self)()
        twin._parts = list(self._parts)
        return twin

    def __getitem__(self, column: str) -> NDArray[Any]:
        return np.concatenate([part[column] for part in self._parts])

    @property
    def nbytes(self) -> int:
        """The size of the rows."""
        return sum(column.nbytes for part in self._parts for column in part.values())

    def joined(self) -> dict[str, NDArray[Any]]:
        """Return all columns, and keep them in one piece from now on."""
        self._parts = [{column: self[column] for column in self._parts[0]}]
        return self._parts[0]

    def pooled(self) -> Self:
        """Rows stay rows, whether or not they share a graph."""
        return self


Summary: TypeAlias = dict[str, Any]
"""A `Tally`, a `Sum` or `Records` under each name."""


def merge(total: Summary, part: Summary) -> Summary:
    """Add a later block's summary to the total, in place, and return that."""
    for name, value in part.items():
        if name in total:
            total[name] += value
        else:
            total[name] = value
    return total
