"""The likelihood in coordinates in which it is well scaled, for searches and for sampling."""

import math
from typing import NamedTuple

import numpy as np

from netcascade._base.array_types import Floats
from netcascade.estimation.likelihood import Likelihood

SMALLEST_SD = 0.0005  # one cell of the likelihood's grid
NEARLY = 1e-9
_STEEPEST = 200.0  # slope of a flat normal's log-density, whose mean is then 0.005 or 0.995


class Roots(NamedTuple):
    """Coordinates for outside rates: the root of each, plus the least that the data resolve.

    The root of a count has the same variance at any rate, and the shift keeps a slope at 0.
    """

    resolution: Floats

    def of(self, rates: Floats | float) -> Floats:
        """Return the coordinates of rates."""
        return np.sqrt(rates + self.resolution) - np.sqrt(self.resolution)

    def rates(self, x: Floats) -> Floats:
        """Return the rates at some coordinates."""
        return np.minimum(x * (x + 2 * np.sqrt(self.resolution)), 1)

    def slopes(self, x: Floats) -> Floats:
        """Return the derivative of each rate by its coordinate."""
        return 2 * (x + np.sqrt(self.resolution))

    @property
    def bounds(self) -> Floats:
        """A row with the least and the largest value of each coordinate."""
        return np.column_stack([self.of(0), self.of(1)])


class Point(NamedTuple):
    """A point of the surface, with derivatives by its coordinates."""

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


class Surface:
    """Two coordinates for the thresholds, the logarithm of the promptness, and any `Roots`.

    For a narrow normal the first two are its centre less 1/2 and −2 log sd; for a flat one, the
    slope and the curvature of its log-density. So the likelihood is well scaled at both extremes.
    """

    def __init__(self, likelihood: Likelihood, promptness: float | None) -> None:
        self.likelihood = likelihood
        self.roots = Roots(likelihood.outside.resolution if likelihood.outside else np.zeros(0))
        fastest = math.log1p(-NEARLY * likelihood.has_delays)
        log_q = (math.log(NEARLY), fastest) if promptness is None else (math.log(promptness),) * 2
        shape = (-_STEEPEST, _STEEPEST), (0, math.log1p(SMALLEST_SD**-2))
        self.bounds = np.array([*shape, log_q, *self.roots.bounds])
        self.free = [axis for axis, (low, high) in enumerate(self.bounds) if low < high]

    def natural(self, x: Floats) -> Floats:
        """Return the likelihood's own point (a, b, q, *rates)."""
        shape = x[0] * math.exp(x[1]), -math.expm1(x[1]) / 2
        return np.array([*shape, math.exp(x[2]), *self.roots.rates(x[3:])])

    def at(self, x: Floats) -> Point:
        """Evaluate at a point within the bounds."""
        natural = self.natural(x)
        found, (a, b, q) = self.likelihood(natural), natural[:3]
        chain, jacobian = (
            np.diag([1 - 2 * b, b - 0.5, q, *self.roots.slopes(x[3:])]),
            np.eye(len(x)),
        )
        chain[0, 1], jacobian[:2, :3] = a, found.moment_gradients
        scores = found.scores.clip(-1e30, 1e30) @ chain
        return Point(
            x,
            found.log_likelihood,
            scores.sum(axis=0),
            scores.T @ scores,
            np.append(found.moments, natural[2:]),
            jacobian @ chain,
        )
