"""Maximise the likelihood, and find the profile-likelihood intervals around the maximum.

Such an interval is the range of a parameter over all points whose log-likelihood is within a
set drop of the maximum. So every point that any search visits is kept, and can only widen it.
"""

import math
import warnings
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from netcascade.estimation.likelihood import Likelihood
from netcascade.model.thresholds.base import Floats

PARAMETERS = ("mean", "sd", "promptness")

_SMALLEST_SD = 0.0005  # one cell of the likelihood's grid
_STEEPEST = 200.0  # slope of a flat normal's log-density, whose mean is then 0.005 or 0.995
_NEARLY = 1e-9
_SLACK = 0.01  # of the log-likelihood, by which a point may miss the contour and still count
_STARTS = np.array(list(product([-0.3, 0.15], [2.0, 4.5], np.log([0.02, 0.3, 0.9]))))
_HALVINGS = 20
_EM_ROUNDS = 500


class Fit(NamedTuple):
    """The `PARAMETERS` with their intervals, and the point (a, b, q) that they stand for."""

    estimate: Floats
    low: Floats
    high: Floats
    log_likelihood: float
    natural: tuple[float, float, float]


def fit(likelihood: Likelihood, promptness: float | None, confidence: float) -> Fit:
    """Fit the thresholds, and the promptness unless it is given."""
    search = _Search(likelihood, promptness, confidence)
    starts = [search.at(x) for x in _STARTS]
    search.climb(search.best)
    search.climb(search.best)  # again, with the scales of the summit
    search.widen(from_ends=False)
    low, high = search.intervals
    if high[0] - low[0] > 0.1 or low[1] < 0.02 or high[2] > 2 * low[2]:
        # Few adoptions give several summits, and nearly identical thresholds a plateau with cliffs.
        for start in starts:
            search.climb(start)
        search.climb(search.best)
        search.walk_axes()
        for _ in range(2):
            search.widen(from_ends=True)
        low, high = search.intervals
    if low[1] < 2 * _SMALLEST_SD:
        # Identical thresholds fit too, and they can lie nearer to an exposure than a normal can.
        low[:2], high[0] = (max(low[0] - 4 * low[1], 0), 0), min(high[0] + 4 * low[1], 1)
    best = search.best
    return Fit(best.parameters, low, high, best.log_likelihood, _natural(best.x))


def histogram(likelihood: Likelihood, edges: Floats, promptness: float) -> Floats:
    """Fit each bin's share of thresholds, with no shape assumed, by expectation-maximisation."""
    chances, shares = likelihood.by_bins(edges, promptness).clip(0), np.diff(edges)
    chances = chances[chances.any(axis=1)]
    for _ in range(_EM_ROUNDS):
        shares = shares * ((1 / (chances @ shares)) @ chances) / len(chances)
    return shares


def _natural(x: Floats) -> tuple[float, float, float]:
    """Map the coordinates of the search to (a, b, q).

    For a narrow normal the first two are its centre less 1/2 and −2 log sd; for a flat one, the
    slope and the curvature of its log-density. So the likelihood is well scaled at both extremes.
    """
    return x[0] * math.exp(x[1]), -math.expm1(x[1]) / 2, math.exp(x[2])


class _Point(NamedTuple):
    """A point of the search, with derivatives by its coordinates."""

    x: Floats
    log_likelihood: float
    gradient: Floats
    information: Floats
    parameters: Floats
    jacobian: Floats

    @property
    def scale(self) -> Floats:
        """About one standard error of each coordinate, and at most 1."""
        return 1 / np.sqrt(1 + np.diag(self.information))


class _Search:
    """Moves over the likelihood, and remembers where it has been."""

    def __init__(self, likelihood: Likelihood, promptness: float | None, confidence: float) -> None:
        self._likelihood, self._free = likelihood, 3 if promptness is None else 2
        self._drop = special.erfinv(confidence) ** 2  # half the quantile of χ² with one degree
        fastest = math.log1p(-_NEARLY * likelihood.has_delays)
        log_q = (math.log(_NEARLY), fastest) if promptness is None else (math.log(promptness),) * 2
        self._bounds = np.array([(-_STEEPEST, _STEEPEST), (0, math.log1p(_SMALLEST_SD**-2)), log_q])
        self._visited: dict[bytes, _Point] = {}

    def at(self, x: Floats) -> _Point:
        """Evaluate at the nearest point within bounds."""
        x = np.nan_to_num(x).clip(*self._bounds.T)
        if x.tobytes() not in self._visited:
            a, b, q = _natural(x)
            found = self._likelihood(a, b, q)
            chain = np.array([[1 - 2 * b, a, 0], [0, b - 0.5, 0], [0, 0, q]])
            scores = found.scores.clip(-1e30, 1e30) @ chain
            self._visited[x.tobytes()] = _Point(
                x,
                found.log_likelihood,
                scores.sum(axis=0),
                scores.T @ scores,
                np.append(found.moments, q),
                np.vstack([found.moment_gradients, [0, 0, 1]]) @ chain,
            )
        return self._visited[x.tobytes()]

    @property
    def best(self) -> _Point:
        """The highest point so far."""
        return max(self._visited.values(), key=lambda point: point.log_likelihood)

    @property
    def intervals(self) -> tuple[Floats, Floats]:
        """The least and the largest plausible value of each parameter so far."""
        parameters = [point.parameters for point in self._plausible()]
        return np.min(parameters, axis=0), np.max(parameters, axis=0)

    def climb(self, start: _Point) -> None:
        """Go up to the nearest summit."""
        from scipy import optimize

        scale = start.scale

        def loss(z: Floats) -> tuple[float, Floats]:
            point = self.at(start.x + scale * z)
            return start.log_likelihood - point.log_likelihood, -point.gradient * scale

        box = self._box(start)
        optimize.minimize(loss, np.zeros(3), jac=True, method="L-BFGS-B", bounds=box, tol=1e-7)

    def widen(self, from_ends: bool) -> None:
        """Push each parameter both ways, from the summit or from the furthest point so far."""
        for parameter, sign in product(range(self._free), (-1, 1)):
            points = self._plausible()
            furthest = points[np.argmax([sign * point.parameters[parameter] for point in points])]
            self._push(furthest if from_ends else self.best, parameter, sign)

    def walk_axes(self) -> None:
        """Find the contour along each coordinate by bisection, which needs no smoothness."""
        best, floor = self.best, self._floor
        for axis, side in product(range(self._free), (0, 1)):
            inside, outside = best.x, np.where(np.arange(3) == axis, self._bounds[:, side], best.x)
            for _ in range(_HALVINGS):
                middle = self.at((inside + outside) / 2)
                is_inside = middle.log_likelihood >= floor
                inside, outside = (middle.x, outside) if is_inside else (inside, middle.x)

    @property
    def _floor(self) -> float:
        return self.best.log_likelihood - self._drop

    def _plausible(self) -> list[_Point]:
        least = self._floor - _SLACK
        return [point for point in self._visited.values() if point.log_likelihood >= least]

    def _box(self, origin: _Point) -> Floats:
        return (self._bounds - origin.x[:, None]) / origin.scale[:, None]

    def _push(self, start: _Point, parameter: int, sign: int) -> None:
        """Move one parameter as far as the likelihood stays above the floor."""
        from scipy import optimize

        scale, floor, box = start.scale, self._floor, self._box(start)
        direction = sign * start.jacobian[parameter] * scale
        unit = max(float(np.linalg.norm(direction)), _NEARLY)

        def at(z: Floats) -> _Point:
            return self.at(start.x + scale * z)

        # The search begins where a quadratic log-likelihood would end it.
        covariance = np.linalg.pinv((start.information + np.eye(3)) * np.outer(scale, scale))
        toward, height = covariance @ direction / unit, max(start.log_likelihood - floor, 0)
        reach = math.sqrt(2 * height / max(toward @ direction / unit, _NEARLY))
        with warnings.catch_warnings():
            # Older versions of SLSQP overstep a bound by rounding, and warn as they step back.
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            optimize.minimize(
                lambda z: -sign * at(z).parameters[parameter] / unit,
                (reach * toward).clip(*box.T),
                jac=lambda z: -sign * at(z).jacobian[parameter] * scale / unit,
                method="SLSQP",
                bounds=box,
                constraints={
                    "type": "ineq",
                    "fun": lambda z: at(z).log_likelihood - floor,
                    "jac": lambda z: at(z).gradient * scale,
                },
                tol=1e-3,
                options={"maxiter": 20},
            )
