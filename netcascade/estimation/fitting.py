"""Maximise the likelihood, and find the profile-likelihood intervals around the maximum.

Such an interval is the range of a parameter over all points whose log-likelihood is within a
set drop of the maximum. So every point that any search visits is kept, and can only widen it.
"""

import math
import warnings
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from netcascade._base.array_types import Floats
from netcascade.estimation.likelihood import Likelihood
from netcascade.estimation.surface import NEARLY, SMALLEST_SD, Point, Surface
from netcascade.estimation.tracking import Run, Task

PARAMETERS = ("mean", "sd", "promptness")
"""Those of every fit. The rates of outside influence follow them."""

_SLACK = 0.01  # of the log-likelihood, by which a point may miss the contour and still count
_STARTS = np.array(list(product([-0.3, 0.15], [2.0, 4.5], np.log([0.02, 0.3, 0.9]))))
_OUTSIDE_AT_START = 0.3  # of the rates that would explain all adoption
_UNIFORM_SD = 12**-0.5
_HALVINGS = 20
_EM_ROUNDS = 500


class Fit(NamedTuple):
    """The parameters with their intervals, and where they are on the `Surface`."""

    estimate: Floats
    low: Floats
    high: Floats
    log_likelihood: float
    best: Floats
    plausible: Floats
    """A row for each point that was found within the intervals' contour."""


def fit(surface: Surface, confidence: float, run: Run) -> Fit:
    """Fit the thresholds, any outside rates, and the promptness unless it is given."""
    search, outside = _Search(surface, confidence), surface.likelihood.outside
    rates = outside.alone() if outside else np.zeros(0)
    starts = [search.at(np.append(x, surface.roots.of(_OUTSIDE_AT_START * rates))) for x in _STARTS]
    # The second climb has the scales of the summit.
    run([search.climb, search.climb, *search.pushes(from_ends=False)])
    without_contagion = None
    if outside and 2 in surface.free:
        without_contagion = search.at(np.append([0, 0, -np.inf], surface.roots.of(rates)))
    low, high = search.intervals
    if high[0] - low[0] > 0.1 or low[1] < 0.02 or high[2] > 2 * low[2]:
        # Few adoptions give several summits, and nearly identical thresholds a plateau with cliffs.
        climbs = [partial(search.climb, start) for start in starts]
        run([*climbs, search.climb, search.walk_axes, *2 * search.pushes(from_ends=True)])
        low, high = search.intervals
    if low[1] < 2 * SMALLEST_SD:
        # Identical thresholds fit too, and they can lie nearer to an exposure than a normal can.
        low[:2], high[0] = (max(low[0] - 4 * low[1], 0), 0), min(high[0] + 4 * low[1], 1)
    if without_contagion and search.is_plausible(without_contagion):
        # If nobody acts on a threshold, any thresholds fit.
        low[:3], high[:2] = 0, (1, max(high[1], _UNIFORM_SD))
    best = search.best
    search.fill_diagonals()
    plausible = np.array([point.x for point in search.plausible()])
    return Fit(best.parameters, low, high, best.log_likelihood, best.x, plausible)


def histogram(likelihood: Likelihood, edges: Floats, point: Floats) -> Floats:
    """Fit each bin's share of thresholds, with no shape assumed, by expectation-maximisation."""
    chances, shares = likelihood.by_bins(edges, point).clip(0), np.diff(edges)
    chances = chances[chances.any(axis=1)]
    for _ in range(_EM_ROUNDS):
        shares = shares * ((1 / (chances @ shares)) @ chances) / len(chances)
    return shares


class _Search:
    """Moves over the likelihood, and remembers where it has been."""

    def __init__(self, surface: Surface, confidence: float) -> None:
        self._surface, self._bounds = surface, surface.bounds
        self._drop = special.erfinv(confidence) ** 2  # half the quantile of χ² with one degree
        self._visited: dict[bytes, Point] = {}

    def at(self, x: Floats) -> Point:
        """Evaluate at the nearest point within bounds."""
        x = np.nan_to_num(x).clip(*self._bounds.T)
        if x.tobytes() not in self._visited:
            self._visited[x.tobytes()] = self._surface.at(x)
        return self._visited[x.tobytes()]

    @property
    def best(self) -> Point:
        """The highest point so far."""
        return max(self._visited.values(), key=lambda point: point.log_likelihood)

    @property
    def intervals(self) -> tuple[Floats, Floats]:
        """The least and the largest plausible value of each parameter so far."""
        parameters = [point.parameters for point in self.plausible()]
        return np.min(parameters, axis=0), np.max(parameters, axis=0)

    def climb(self, origin: Point | None = None) -> None:
        """Go up to the nearest summit, by default from the highest point so far."""
        from scipy import optimize

        start = origin or self.best
        scale = start.scale

        def loss(z: Floats) -> tuple[float, Floats]:
            point = self.at(start.x + scale * z)
            return start.log_likelihood - point.log_likelihood, -point.gradient * scale

        box = self._box(start)
        optimize.minimize(loss, 0 * scale, jac=True, method="L-BFGS-B", bounds=box, tol=1e-7)

    def pushes(self, from_ends: bool) -> list[Task]:
        """List a push of each parameter both ways, from the summit or the furthest point yet."""

        def push(parameter: int, sign: int) -> None:
            start = self._furthest(parameter, sign) if from_ends else self.best
            self._push(start, parameter, sign)

        return [partial(push, *way) for way in product(self._surface.free, (-1, 1))]

    def fill_diagonals(self) -> None:
        """Find the contour between the extremes of the mean and the sd, were it an ellipse."""
        best = self.best
        for signs in product((-1, 1), repeat=2):
            way = sum(self._furthest(*end).x - best.x for end in enumerate(signs)) / 2
            if (drop := best.log_likelihood - self.at(best.x + way).log_likelihood) > 0:
                self.at(best.x + way * math.sqrt(self._drop / drop))

    def walk_axes(self) -> None:
        """Find the contour along each coordinate by bisection, which needs no smoothness."""
        best, floor = self.best, self._floor
        for axis, side in product(self._surface.free, (0, 1)):
            inside, outside = best.x, best.x.copy()
            outside[axis] = self._bounds[axis, side]
            for _ in range(_HALVINGS):
                middle = self.at((inside + outside) / 2)
                is_inside = middle.log_likelihood >= floor
                inside, outside = (middle.x, outside) if is_inside else (inside, middle.x)

    @property
    def _floor(self) -> float:
        return self.best.log_likelihood - self._drop

    def is_plausible(self, point: Point) -> bool:
        """Tell whether a point is within the contour."""
        return point.log_likelihood >= self._floor - _SLACK

    def plausible(self) -> list[Point]:
        """Return all points so far that are."""
        least = self._floor - _SLACK
        return [point for point in self._visited.values() if point.log_likelihood >= least]

    def _furthest(self, parameter: int, sign: int) -> Point:
        return max(self.plausible(), key=lambda point: sign * point.parameters[parameter])

    def _box(self, origin: Point) -> Floats:
        return (self._bounds - origin.x[:, None]) / origin.scale[:, None]

    def _push(self, start: Point, parameter: int, sign: int) -> None:
        """Move one parameter as far as the likelihood stays above the floor."""
        from scipy import optimize

        scale, floor, box = start.scale, self._floor, self._box(start)
        direction = sign * start.jacobian[parameter] * scale
        unit = max(float(np.linalg.norm(direction)), NEARLY)

        def at(z: Floats) -> Point:
            return self.at(start.x + scale * z)

        # The search begins where a quadratic log-likelihood would end it.
        information = start.information + np.eye(len(scale))
        covariance = np.linalg.pinv(information * np.outer(scale, scale))
        toward, height = covariance @ direction / unit, max(start.log_likelihood - floor, 0)
        reach = math.sqrt(2 * height / max(toward @ direction / unit, NEARLY))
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
