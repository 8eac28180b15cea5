"""The likelihood of histories, for truncated normal thresholds and nodes that react late.

A node's exposures cut [0, 1] into pieces. If its threshold is in one piece, it was ready from one
known step on, and let some number w of steps pass. With the promptness q, its history then has
the chance (1 − q)^w, times q if it adopted. The likelihood sums that over the pieces.

If steps merely bin continuous time, a node gets ready in the middle of the step in which its
neighbours adopt, so w is a half less than a whole number. At w = −1/2 it adopted within that
half step, whose chance is 1 − √(1 − q).

With outside influence, each step at which a node held out has the further chance 1 − h. If it
adopted, then with the chance h it did so for outside reasons, and only held out until then.
"""

from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.array_types import Floats
from netcascade.estimation.log import Log
from netcascade.estimation.outside import Outside
from netcascade.estimation.spells import Spells

_CELLS = 2048  # at least, over which the density is integrated
_GAUSS = 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)
_TINY = 1e-280


class Pieces(NamedTuple):
    """If the threshold of `vertex` is in (`low`, `high`], it let `waited` steps pass when ready.

    Above its last exposure it was never `ready`.
    """

    vertex: NDArray[np.int64]
    low: Floats
    high: Floats
    waited: Floats
    ready: NDArray[np.bool_]

    @classmethod
    def of(cls, spells: Spells, log: Log, asynchronous: bool, outside: bool) -> Self:
        """Find the pieces that are not empty, sorted by vertex and threshold."""
        held_until = log.held_until[spells.vertex]
        # The part of its first step that a spell covers. Initiators act as step `start` ends.
        part = np.where(spells.first > log.start, 0.5 if asynchronous else 1.0, 0.0)
        waited = (held_until - spells.first).astype(np.float64) + part
        ready = cls(
            spells.vertex, spells.previous, spells.exposure, waited, np.ones(len(waited), bool)
        )
        # Those who held out to the end, or adopted for outside reasons, may never have been ready.
        still = spells.is_final & (outside | ~log.adopted[spells.vertex])
        none = np.zeros(still.sum())
        unready = cls(spells.vertex[still], spells.exposure[still], none + 1, none, none > 0)
        columns: list[Any] = [np.append(*pair) for pair in zip(ready, unready, strict=True)]
        pieces = cls(*columns)
        pieces = pieces.take(np.argsort(pieces.vertex, kind="stable"))
        return pieces.take(pieces.high > pieces.low)

    def take(self, which: NDArray) -> Self:
        """Select by a mask or by positions."""
        return type(self)(*(column[which] for column in self))


class Evaluation(NamedTuple):
    """Values at one point, each with its gradient by (a, b, q) and the outside rates."""

    log_likelihood: float
    scores: Floats
    """A row for each node. They add up to the gradient of the log-likelihood."""
    moments: Floats
    """The mean and the sd of the thresholds."""
    moment_gradients: Floats


class Likelihood:
    """A function of the point (a, b, q, *rates), whose rates are those of outside influence.

    The density is ∝ exp(a·y + b·y²) in y = threshold − 1/2. These natural parameters stay finite
    as the normal flattens out to the uniform. The density is integrated over cells, and all pieces
    are sums of cells.
    """

    def __init__(self, pieces: Pieces, adopted: NDArray[np.bool_], outside: Outside | None) -> None:
        self.pieces, self.outside = pieces, outside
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
        self._cuts, self._widths = cuts, np.diff(cuts)
        self._y = cuts[:-1] - 0.5 + _GAUSS * self._widths
        self._shape = len(vertices), len(spans)
        # In these pieces the threshold does not explain an adoption, or not as surely.
        self._only_outside = ~pieces.ready & self._adopted[self._row]
        self._early = np.flatnonzero(self._only_outside | (extra < 0))

    @property
    def has_delays(self) -> bool:
        """Whether a promptness of 1 is ruled out, by a late reaction or by continuous time."""
        return bool(self._surely.any() or (self._waits % 1).any())

    @property
    def adoptions(self) -> int:
        """The number of adoptions among the histories."""
        return int(self._adopted.sum())

    def __call__(self, point: Floats) -> Evaluation:
        """Evaluate at one point."""
        a, b, q = point[:3]
        spans, (first, second, third, fourth) = self._integrals(a, b)
        weights, derivatives = self._weights(q)
        sums, slopes = self._by_node(weights) @ spans, self._by_node(derivatives) @ spans[:, 0]
        log_held, by_rates = 0.0, np.zeros((len(sums), 0))
        if self.outside:
            rest, rest_slopes = self._rest(spans, weights, derivatives)
            gains = (sums + rest) / q - sums
            chances, log_held = self.outside.chances(point[3:], sums[:, 0] + _TINY, gains[:, 0])
            gain_slopes = (slopes + rest_slopes - (sums + rest)[:, 0] / q) / q - slopes
            sums, slopes = sums + chances[:, None] * gains, slopes + chances * gain_slopes
            by_rates = self.outside.scores(point[3:], gains[:, 0] / (sums[:, 0] + _TINY))
        chance, stay = sums[:, 0] + _TINY, max(1 - q, _TINY)
        value = np.log(chance).sum() + self.adoptions * np.log(q)
        value += self._surely.sum() * np.log(stay) + log_held
        by_q = slopes / chance + self._adopted / q - self._surely / stay
        scores = np.column_stack([sums[:, 1:] / chance[:, None] - [first, second], by_q, by_rates])

        # In an exponential family, the derivatives of moments are covariances.
        of_first = np.array([second - first**2, third - first * second, 0])
        of_second = np.array([third - first * second, fourth - second**2, 0])
        sd = np.sqrt(max(second - first**2, _TINY))
        gradients = np.array([of_first, (of_second - 2 * first * of_first) / (2 * sd)])
        return Evaluation(float(value), scores, np.array([first + 0.5, sd]), gradients)

    def value(self, point: Floats) -> float:
        """Return the log-likelihood alone, which is several times as fast."""
        (chance, gain), q = self.outside_terms(point), point[2]
        value = self.adoptions * np.log(q) + self._surely.sum() * np.log(max(1 - q, _TINY))
        if self.outside:
            chances, log_held = self.outside.chances(point[3:], chance, gain)
            chance, value = chance + chances * gain, value + log_held
        return float(value + np.log(chance).sum())

    def posterior(self, point: Floats) -> Floats:
        """Return the chance that each piece holds its node's threshold, given the history."""
        weights = self._masses(point) * self._piece_weights(point)
        return weights / np.bincount(self._row, weights)[self._row]

    def survival(self, point: Floats) -> tuple[Floats, Floats]:
        """Return a fine grid of thresholds, and the share of thresholds above each."""
        cells = self._density(*point[:2]).sum(axis=0)
        return self._cuts, np.append(np.cumsum(cells[::-1])[::-1], 0)

    def cdf(self, point: Floats, thresholds: Floats) -> Floats:
        """Return the share of thresholds up to each of some."""
        return (1 - np.interp(thresholds, *self.survival(point))).clip(0, 1)

    def outside_terms(self, point: Floats) -> tuple[Floats, Floats]:
        """Return each node's likelihood, up to a factor, as base + h·gain at an outside rate h."""
        mass = self._masses(point)
        base, gain = (
            np.add.reduceat(mass * part, self._offsets[:-1]) for part in self._split(point[2])
        )
        return base + _TINY, gain

    def by_bins(self, edges: Floats, point: Floats) -> Floats:
        """Return each node's likelihood, up to a factor, for thresholds uniform on each bin."""
        pieces, weights = self.pieces, self._piece_weights(point)
        below = [
            np.bincount(self._row, weights * np.clip(x, pieces.low, pieces.high)) for x in edges
        ]
        return np.diff(below, axis=0).T / np.diff(edges)

    def _split(self, q: float) -> tuple[Floats, Floats]:
        """Return the chance of the history in each piece, up to a factor, as base + h·gain."""
        held = self._weights(q)[0][self._wait_of]
        base = np.where(self._only_outside, 0, held)
        held[self._early] = 1
        return base, held / q - base

    def _piece_weights(self, point: Floats) -> Floats:
        base, gain = self._split(point[2])
        if not self.outside:
            return base
        chances, _ = self.outside.chances(point[3:], *self.outside_terms(point))
        return base + chances[self._row] * gain

    def _rest(self, spans: Floats, weights: Floats, derivatives: Floats) -> tuple[Floats, Floats]:
        """Return what each node's sums lack of its chance to hold out until it adopted.

        The second result is the derivative by q.
        """
        early, n = self._early, self._shape[0]
        rows, is_ready, waits = self._row[early], self.pieces.ready[early], self._wait_of[early]
        integrals = spans.take(self._span_of[early], axis=0).T
        lacking = 1 - is_ready * weights[waits]
        sums = np.column_stack([np.bincount(rows, lacking * part, n) for part in integrals])
        slopes = np.bincount(rows, -derivatives[waits] * is_ready * integrals[0], n)
        return sums.astype(np.float64, copy=False), slopes.astype(np.float64, copy=False)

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

        weights = np.where(self._only_outside, 0, weight_of_wait[self._wait_of])
        return sparse.csr_array((weights, self._span_of, self._offsets), shape=self._shape)

    def _density(self, a: float, b: float) -> Floats:
        """Return the share of thresholds at each cell's two points of integration."""
        exponent = self._y * (a + b * self._y)
        # The floor keeps clear of denormal numbers, which are slow.
        shares = np.exp(np.maximum(exponent - exponent.max(), -600)) * self._widths
        return shares / shares.sum()

    def _integrals(self, a: float, b: float) -> tuple[Floats, list[float]]:
        """Return ∫ 1, y and y² over each distinct piece, and the first four moments of y."""
        y, terms = self._y, [self._density(a, b)]
        for _ in range(4):
            terms.append(terms[-1] * y)
        cells = np.column_stack([term[0] + term[1] for term in terms[:3]])
        return self._over_spans(cells), [term.sum() for term in terms[1:]]

    def _masses(self, point: Floats) -> Floats:
        """Return the share of thresholds in each piece."""
        cells = self._density(*point[:2]).sum(axis=0)
        return self._over_spans(cells[:, None])[:, 0].take(self._span_of) + _TINY

    def _over_spans(self, cells: Floats) -> Floats:
        """Sum columns over the cells of each distinct piece. The first is the density."""
        # Far in the upper tail, sums from the left differ by less than their rounding. So each
        # piece is measured from the nearer end: the sums start again at the median.
        median, none = int(np.cumsum(cells[:, 0]).searchsorted(0.5)), 0 * cells[:1]
        left = np.cumsum(np.vstack([none, cells[:median]]), axis=0)
        right = np.cumsum(np.vstack([none, cells[median:][::-1]]), axis=0)[::-1]
        sums = np.vstack([left, -right[1:]])
        spans = sums.take(self._high, axis=0) - sums.take(self._low, axis=0)
        spans[(self._low <= median) & (self._high > median)] += left[-1] + right[0]
        return spans
