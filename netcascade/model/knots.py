"""Thresholds as kernels read them when edges have weights."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.array_types import Integers
from netcascade.model.rule import TIE, tolerance
from netcascade.model.table import UNIFORM_BITS

KNOTS = 2**14 + 1
_COARSEST = 7  # 257 knots
_ROOM = 2**21  # knots for all nodes, if each needs its own
_LEAST_QUANTILE = 0.5 / 2**UNIFORM_BITS


class Knots(NamedTuple):
    """Thresholds of some nodes for a rule with weights, where no table by degree can serve.

    A node's threshold is the knot at `first` or, if it `varies`, the line through the `KNOTS`
    from there on, which trace its quantile function. So fixed and uniform thresholds are exact,
    and the cdf of any other errs by less than 2**-14. Each step of `varies` above 1 halves the
    knots, and doubles that bound.
    """

    first: Integers
    varies: Integers
    tolerance: NDArray[np.float64]
    knots: NDArray[np.float64]

    @classmethod
    def fixed(cls, thresholds: NDArray[np.floating], precision: Any) -> Self:
        """Give each node one knot."""
        n = len(thresholds)
        tie = np.full(n, tolerance(1, precision))
        return cls(np.arange(n), np.zeros(n, int), tie, thresholds.astype(np.float64))

    @classmethod
    def traced(cls, quantile: Callable[[Any], NDArray[np.float64]], n: int) -> Self:
        """Let `n` nodes share the knots of a quantile function."""
        knots = quantile(np.linspace(0, 1, KNOTS).clip(_LEAST_QUANTILE, 1 - _LEAST_QUANTILE))
        if not np.isfinite(knots).all():
            raise ValueError("The distribution of thresholds gives NaN; check its parameters.")
        return cls(np.zeros(n, int), np.ones(n, int), np.full(n, TIE), knots)

    @classmethod
    def traced_for_each(cls, quantile: Callable[[Any, Any], NDArray[np.float64]], n: int) -> Self:
        """Trace ``quantile(place, q)`` for each of `n` nodes: the more nodes, the coarser."""
        varies = min(1 + (n * (KNOTS - 1) // _ROOM).bit_length(), _COARSEST)
        length = 1 + ((KNOTS - 1) >> (varies - 1))
        if n * length >= 2**31:
            raise ValueError(f"{n:,} nodes are too many for each to have its own distribution.")
        grid = np.linspace(0, 1, length).clip(_LEAST_QUANTILE, 1 - _LEAST_QUANTILE)
        knots = np.empty((n, length))
        for part in np.array_split(np.arange(n), 1 + knots.size // 2**18):
            values = quantile(np.repeat(part, length), np.tile(grid, len(part)))
            knots[part] = values.reshape(-1, length)
        return cls(np.arange(n) * length, np.full(n, varies), np.full(n, TIE), knots.ravel())

    @classmethod
    def joined(cls, parts: Sequence[tuple[Integers, "Knots"]], n: int) -> Self:
        """Join the knots of disjoint sets of nodes, each given by its places among all `n`."""
        first, varies, tie, start = np.zeros(n, int), np.zeros(n, int), np.zeros(n), 0
        for places, part in parts:
            first[places], varies[places], tie[places] = start + part.first, *part[1:3]
            start += len(part.knots)
        return cls(first, varies, tie, np.concatenate([part.knots for _, part in parts]))
