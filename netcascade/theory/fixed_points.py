"""The smallest fixed point of the recursion, and the values of p at which it jumps."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import NotApplicableError
from netcascade.theory.chances import check_room
from netcascade.theory.recursion import Average, Recursion

_EPS = float(np.finfo(np.float64).eps)
_GRID = 2048  # points, at least; polynomials of degree k vary on a scale of 1/√k and may need more
_MOST_ITERATIONS = 200_000
_SETTLED = 1e-12  # relative change in one iteration
_VISIBLE = 1e-3  # with several variables, a jump is such a rise within the resolution in p


class FixedPoints(ABC):
    """Where the recursion ends, as a function of p."""

    resolution: float
    """The most by which `jumps` may fall short."""

    def __init__(self, recursion: Recursion) -> None:
        self.recursion, self.largest_p = recursion, recursion.largest_p

    @abstractmethod
    def smallest(self, p: Floats) -> Floats:
        """Return the smallest fixed point for each p."""

    @abstractmethod
    def jumps(self) -> Iterator[float]:
        """Yield, in rising order, each p just above which the smallest fixed point is far off."""

    @property
    def tipping_point(self) -> float | None:
        """The smallest p above which the final size jumps, or None."""
        return next(self.jumps(), None)

    def sizes(self, p: Floats) -> Floats:
        """Return the final size for each p (rows) and group (columns)."""
        check_room(p, self.largest_p)
        return self.recursion.size(p, self.smallest(p)).clip(0, 1)


def fixed_points(recursion: Recursion) -> FixedPoints:
    """Choose the method that suits the number of variables."""
    return OneVariable(recursion) if recursion.blocks == 1 else SeveralVariables(recursion)


class OneVariable(FixedPoints):
    """Fixed points by their roots, because iteration crawls beside a tipping point.

    The map is linear in p, so each q is fixed for one p(q). The smallest fixed point is where
    that curve first reaches p, and it jumps wherever the curve falls back from a record height.
    """

    resolution = 1e-14

    def __init__(self, recursion: Recursion) -> None:
        super().__init__(recursion)
        assert isinstance(recursion.advance, Average)
        points = max(_GRID, 16 * math.isqrt(np.diff(recursion.advance.offsets).max()))
        # Binomials have the same width all along this scale. Small counts on large degrees tip
        # at a tiny q, so it ends in a geometric one.
        q = np.sin(np.linspace(0, np.pi / 2, points)[8:-1]) ** 2
        q = np.r_[0, np.geomspace(1e-12, q[0], 100, endpoint=False), q]
        p, noise = self._p(q)
        record = np.maximum.accumulate(p)
        # Where p(q) is 0 for a q above 0, as on a ring, any initiators take the cascade there.
        falling = (p + noise < record) | ((p == 0) & (np.roll(p, 1) == 0) & (q > 0))
        starts = np.flatnonzero(falling[1:] & ~falling[:-1])
        for peak in np.unique(record.searchsorted(record[starts])):
            if peak > 0:
                q[peak], p[peak] = self._summit(q[peak - 1], q[peak + 1])
        record = np.maximum.accumulate(p)
        self._folds = np.unique(record[starts])
        self._q, self._record = np.r_[q, 1], record

    def _p(self, q: Floats) -> tuple[Floats, Floats]:
        """Return p(q), and a bound on its rounding error."""
        advance = self.recursion.advance
        met, weights = advance.met(q[:, None]), advance.weights[:, 0]
        unaided = (advance.able * met) @ weights
        gain = np.maximum((advance.seeded * (1 - met)) @ weights, _EPS)
        noise = 64 * _EPS * (q + unaided)
        return np.where(np.abs(q - unaided) <= noise, 0, q - unaided) / gain, noise / gain

    def _summit(self, low: float, high: float) -> tuple[float, float]:
        for _ in range(5):  # each round narrows the range 32 times, and the error in p 1,000 times
            q = np.linspace(low, high, 65)
            p, _ = self._p(q)
            best = int(p.argmax())
            low, high = q[max(best - 1, 0)], q[min(best + 1, 64)]
        return q[best], p[best]

    def jumps(self) -> Iterator[float]:
        """Yield the heights from which p(q) falls back. Those below 0 are passed at once."""
        reached = self._folds[self._folds < self.largest_p]
        ahead = reached[reached >= 0]
        yield from (ahead if len(ahead) else np.zeros(len(reached[:1]))).tolist()

    def smallest(self, p: Floats) -> Floats:
        """Bracket each root on the grid, and close in by the Illinois method."""

        def excess(q: Floats, which: Integers) -> Floats:
            return self.recursion.advance(p[which], q[:, None])[:, 0] - q

        above = self._record.searchsorted(p)
        roots, which = self._q[above], np.flatnonzero(above)
        a, b = self._q[above[which] - 1], roots[which]
        at_a, at_b = excess(a, which), excess(b, which)
        for _ in range(100):
            unsettled = (np.abs(at_b) > 4 * _EPS * b) & (at_a * at_b < 0)
            if not unsettled.any():
                break
            which, a, b, at_a, at_b = (x[unsettled] for x in (which, a, b, at_a, at_b))
            roots[which] = new = b - at_b * (b - a) / (at_b - at_a)
            at_new = excess(new, which)
            crossed = at_new * at_b < 0
            a, at_a = np.where(crossed, b, a), np.where(crossed, at_b, at_a / 2)
            b, at_b = new, at_new
        return roots[:, None]


class SeveralVariables(FixedPoints):
    """Fixed points by iteration from below, which cannot pass the smallest one."""

    resolution = 1e-7

    def smallest(self, p: Floats, start: Floats | float = 0.0) -> Floats:
        """Iterate from `start`, which may be the fixed point of any smaller p."""
        points = np.zeros((len(p), self.recursion.blocks)) + start
        which, q = np.arange(len(p)), points.copy()
        for _ in range(_MOST_ITERATIONS):
            before, q = q, self.recursion.next(p[which], q)
            moving = (q - before > _SETTLED * q).any(axis=1)
            if not moving.all():
                points[which] = q
                which, q = which[moving], q[moving]
                if not len(which):
                    return points
        raise NotApplicableError(
            f"At p={p[which[0]]:.9g} the recursion is so near a critical point that it has not "
            f"settled after {_MOST_ITERATIONS:,} steps. Try a p beside it, or simulate it."
        )

    def jumps(self) -> Iterator[float]:
        """Look closely at each place where the curve is steeper than on either side."""
        p = np.linspace(0, self.largest_p, 257)
        q, rise = self._rises(p, 0.0)
        padded = np.r_[0, rise, 0]
        for cell in np.flatnonzero((rise >= padded[:-2]) & (rise > padded[2:])):
            low, high, start, height = p[cell], p[cell + 1], q[cell], rise[cell]
            while height > _VISIBLE and high - low > self.resolution:
                finer = np.linspace(low, high, 5)
                points, rises = self._rises(finer, start)
                best = rises.argmax()
                low, high, start, height = finer[best], finer[best + 1], points[best], rises[best]
            if height > _VISIBLE:
                yield float(low)

    def _rises(self, p: Floats, start: Floats | float) -> tuple[Floats, Floats]:
        q = self.smallest(p, start)
        return q, np.diff(self.recursion.size(p, q), axis=0).max(axis=1)
