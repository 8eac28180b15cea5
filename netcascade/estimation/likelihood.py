"""The likelihood of histories, for truncated normal thresholds and nodes that react late.

A node's exposures cut [0, 1] into pieces. If its threshold is in one piece, it was ready from one
known step on, and let some number w of steps pass. With the promptness q, its history then has
the chance (1 − q)^w, times q if it adopted. The likelihood sums that over the pieces.

If steps merely bin continuous time, a node gets ready in the middle of the step in which its
neighbours adopt, so w is a half less than a whole number. At w = −1/2 it adopted within that
half step, whose chance is 1 − √(1 − q).
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade.estimation.log import Log
from netcascade.estimation.spells import Spells
from netcascade.model.thresholds.base import Floats

_CELLS = 2048  # at least, over which the density is integrated
_GAUSS = 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)
_TINY = 1e-280


class Pieces(NamedTuple):
    """If the threshold of `vertex` is in (`low`, `high`], it let `waited` steps pass when ready."""

    vertex: NDArray[np.int64]
    low: Floats
    high: Floats
    waited: Floats

    @classmethod
    def of(cls, spells: Spells, log: Log, asynchronous: bool) -> Self:
        """Find the pieces that are not empty, sorted by vertex and threshold."""
        held_until = np.minimum(log.steps - 1, log.end)[spells.vertex]
        # The part of its first step that a spell covers. Initiators act as step `start` ends.
        part = np.where(spells.first > log.start, 0.5 if asynchronous else 1.0, 0.0)
        waited = (held_until - spells.first).astype(np.float64) + part
        ready = cls(spells.vertex, spells.previous, spells.exposure, waited)
        # Those who held out to the end may also never have been ready.
        still = spells.is_final & ~log.adopted[spells.vertex]
        none = np.zeros(still.sum())
        unready = cls(spells.vertex[still], spells.exposure[still], none + 1, none)
        columns: list[Any] = [np.append(*pair) for pair in zip(ready, unready, strict=True)]
        pieces = cls(*columns)
        pieces = pieces.take(np.argsort(pieces.vertex, kind="stable"))
        return pieces.take(pieces.high > pieces.low)

    def take(self, which: NDArray) -> Self:
        """Select by a mask or by positions."""
        return type(self)(*(column[which] for column in self))


class Evaluation(NamedTuple):
    """Values at one point, each with its gradient by (a, b, q)."""

    log_likelihood: float
    scores: Floats
    """A row for each node. They add up to the gradient of the log-likelihood."""
    moments: Floats
    """The mean and the sd of the thresholds."""
    moment_gradients: Floats


class Likelihood:
    """A function of (a, b, q), where the density is ∝ exp(a·y + b·y²) in y = threshold − 1/2.

    These natural parameters stay finite as the normal flattens out to the uniform. The density is
    integrated over cells, and all pieces are sums of cells.
    """

    def __init__(self, pieces: Pieces, adopted: NDArray[np.bool_]) -> None:
        self.pieces = pieces
        vertices, starts, self._row = np.unique(
            pieces.vertex, return_index=True, return_inverse=True
        )
        self._offsets, self._adopted = np.append(starts, len(self._row)), adopted[vertices]
        # The steps that a node surely let pass are factored out, so that nothing underflows.
        self._surely = np.minimum.reduceat(pieces.waited, starts).clip(0)
        extra = pieces.waited - self._surely[self._row]
        self._waits, self._wait_of = np.unique(extra, return_inverse=True)

        cuts = np.concatenate([pieces.low, pieces.high, np.linspace(0, 1, _CELLS + 1)])
        cuts, cut_of = np.unique(cuts, return_inverse=True)
        low, high = cut_of[: 2 * len(extra)].reshape(2, -1)
        spans, self._span_of = np.unique(low * len(cuts) + high, return_inverse=True)
        self._low, self._high = np.divmod(spans, len(cuts))
        self._widths = np.diff(cuts)
        self._y = cuts[:-1] - 0.5 + _GAUSS * self._widths
        self._shape = len(vertices), len(spans)

    @property
    def has_delays(self) -> bool:
        """Whether a promptness of 1 is ruled out, by a late reaction or by continuous time."""
        return bool(self._surely.any() or (self._waits % 1).any())

    @property
    def adoptions(self) -> int:
        """The number of adoptions among the histories."""
        return int(self._adopted.sum())

    def __call__(self, a: float, b: float, q: float) -> Evaluation:
        """Evaluate at one point."""
        spans, (first, second, third, fourth) = self._integrals(a, b)
        weights, derivatives = self._weights(q)
        sums, slopes = self._by_node(weights) @ spans, self._by_node(derivatives) @ spans[:, 0]
        chance, stay = sums[:, 0] + _TINY, max(1 - q, _TINY)
        value = np.log(chance).sum() + self.adoptions * np.log(q)
        value += self._surely.sum() * np.log(stay)
        by_q = slopes / chance + self._adopted / q - self._surely / stay
        scores = np.column_stack([sums[:, 1:] / chance[:, None] - [first, second], by_q])

        # In an exponential family, the derivatives of moments are covariances.
        of_first = np.array([second - first**2, third - first * second, 0])
        of_second = np.array([third - first * second, fourth - second**2, 0])
        sd = np.sqrt(max(second - first**2, _TINY))
        gradients = np.array([of_first, (of_second - 2 * first * of_first) / (2 * sd)])
        return Evaluation(float(value), scores, np.array([first + 0.5, sd]), gradients)

    def posterior(self, a: float, b: float, q: float) -> Floats:
        """Return the chance that each piece holds its node's threshold, given the history."""
        mass = self._integrals(a, b)[0][self._span_of, 0] + _TINY
        weights = mass * self._weights(q)[0][self._wait_of]
        return weights / np.bincount(self._row, weights)[self._row]

    def by_bins(self, edges: Floats, q: float) -> Floats:
        """Return each node's likelihood, up to a factor, for thresholds uniform on each bin."""
        pieces, weights = self.pieces, self._weights(q)[0][self._wait_of]
        below = [
            np.bincount(self._row, weights * np.clip(x, pieces.low, pieces.high)) for x in edges
        ]
        return np.diff(below, axis=0).T / np.diff(edges)

    def _weights(self, q: float) -> tuple[Floats, Floats]:
        """Return the chance of each distinct wait, less any factor q, and its derivative by q."""
        waits, stay = self._waits.clip(0), 1 - q
        weights, derivatives = stay**waits, -waits * stay ** np.where(waits, waits - 1, 0)
        if self._waits[0] < 0:
            weights[0] = 1 / (1 + np.sqrt(stay))
            derivatives[0] = weights[0] ** 2 / (2 * np.sqrt(stay))
        return weights, derivatives

    def _by_node(self, weight_of_wait: Floats) -> Any:
        from scipy import sparse

        arrays = weight_of_wait[self._wait_of], self._span_of, self._offsets
        return sparse.csr_array(arrays, shape=self._shape)

    def _integrals(self, a: float, b: float) -> tuple[Floats, list[float]]:
        """Return ∫ 1, y and y² over each distinct piece, and the first four moments of y."""
        y = self._y
        exponent = y * (a + b * y)
        # The floor keeps clear of denormal numbers, which are slow.
        terms = [np.exp(np.maximum(exponent - exponent.max(), -600)) * self._widths]
        terms[0] /= terms[0].sum()
        for _ in range(4):
            terms.append(terms[-1] * y)
        # Far in the upper tail, sums from the left differ by less than their rounding. So each
        # piece is measured from the nearer end: the sums start again at the median.
        cells = np.column_stack([term[0] + term[1] for term in terms[:3]])
        median = int(np.cumsum(cells[:, 0]).searchsorted(0.5))
        left = np.cumsum(np.vstack([np.zeros(3), cells[:median]]), axis=0)
        right = np.cumsum(np.vstack([np.zeros(3), cells[median:][::-1]]), axis=0)[::-1]
        sums = np.vstack([left, -right[1:]])
        spans = sums.take(self._high, axis=0) - sums.take(self._low, axis=0)
        spans[(self._low <= median) & (self._high > median)] += left[-1] + right[0]
        return spans, [term.sum() for term in terms[1:]]
