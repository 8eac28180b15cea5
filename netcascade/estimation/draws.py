"""Parameters drawn from their posterior, so that a forecast carries their uncertainty.

Few adoptions give a likelihood with ridges and plateaus, for which a normal approximation is
poor. So this is differential evolution Metropolis (ter Braak and Vrugt 2008): it proposes the
difference between two earlier points, and so takes on the scale and the slant of the posterior.
"""

import math
from collections.abc import Callable

import numpy as np

from netcascade.estimation.fitting import Fit
from netcascade.estimation.outside import Rates
from netcascade.estimation.surface import Roots, Surface
from netcascade.model.thresholds.base import Floats
from netcascade.runner import Flag

DRAWS = 200
_BURN_IN = 40  # draws that are thrown away
_THINNING = 8  # proposals from one draw to the next
_FIRST_POINTS = 30  # whose differences start the chain off
_SHORTEST = 0.1  # of a difference, that is proposed


def draw_fit(surface: Surface, fitted: Fit, rng: np.random.Generator, cancelled: Flag) -> Floats:
    """Draw rows (a, b, q, *rates), with a flat prior on the mean, the sd, q and `Roots`."""

    def log_density(x: Floats) -> float:
        point = surface.at(x)
        return point.log_likelihood + np.linalg.slogdet(point.jacobian[:3, :3])[1]

    # Searches crowd around the summit, so the extremes are taken in any case.
    points = fitted.plausible
    chosen = [*points.argmin(axis=0), *points.argmax(axis=0)]
    chosen += list(rng.integers(len(points), size=_FIRST_POINTS - len(chosen)))
    chain = _metropolis(log_density, fitted.best, points[chosen], surface.bounds, rng, cancelled)
    return np.array(list(map(surface.natural, chain)))


def draw_alone(outside: Rates, rng: np.random.Generator, cancelled: Flag) -> Floats:
    """Draw rows of rates, for the model in which nobody adopts for any other reason."""
    roots = Roots(outside.resolution)
    best, stderr = roots.of(outside.alone()), np.sqrt(roots.resolution) / 2
    around = best + stderr * rng.standard_normal((_FIRST_POINTS, outside.count))

    def log_density(x: Floats) -> float:
        return outside.log_likelihood(roots.rates(x))

    return roots.rates(_metropolis(log_density, best, around, roots.bounds, rng, cancelled))


def _metropolis(
    log_density: Callable[[Floats], float],
    x: Floats,
    first_points: Floats,
    bounds: Floats,
    rng: np.random.Generator,
    cancelled: Flag,
) -> Floats:
    points, height = list(first_points), log_density(x)
    for _ in range(_BURN_IN + DRAWS):
        for _ in range(0 if cancelled[0] else _THINNING):
            one, other = rng.integers(len(points), size=2)
            move = _SHORTEST ** rng.random() * (points[one] - points[other])
            if rng.random() < 0.5:  # some coordinates stay, so that one at its bound blocks none
                move = 2 * move * (rng.random(len(x)) < 0.5)
            proposal = x + move
            if move.any() and (bounds[:, 0] <= proposal).all() and (proposal <= bounds[:, 1]).all():
                proposed = log_density(proposal)
                if proposed > height + math.log1p(-rng.random()):
                    x, height = proposal, proposed
        points.append(x)
    # In a shuffled order, even the first few are spread over the whole posterior.
    return rng.permutation(points[-DRAWS:])
