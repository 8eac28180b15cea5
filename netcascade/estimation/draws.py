"""Parameters drawn from their posterior, so that a forecast carries their uncertainty.

Few adoptions give a likelihood with ridges and plateaus, for which a normal approximation is
poor. So this is differential evolution Metropolis (ter Braak and Vrugt 2008): it proposes the
difference between two earlier points, and so takes on the scale and the slant of the posterior.
"""

import math
from collections.abc import Callable

import numpy as np

from netcascade._base.array_types import Floats
from netcascade.estimation.fitting import Fit
from netcascade.estimation.outside import Rates
from netcascade.estimation.surface import Roots, Surface
from netcascade.estimation.tracking import Run

DRAWS = 200
_BURN_IN = 40  # draws that are thrown away
_THINNING = 24  # proposals from one draw to the next
_MANY = 5000  # adoptions, from which the posterior is so regular that fewer proposals do
_THINNING_FOR_MANY = 6
_FIRST_POINTS = 30  # whose differences start the chain off
_SHORTEST = 0.2  # of a difference, that is proposed
_LEAPS = 0.15  # of proposals, in which one coordinate goes anywhere
_EDGE = 1e-3  # of the centre and the width, from where they cannot be resolved


def draw_fit(surface: Surface, fitted: Fit, rng: np.random.Generator, run: Run) -> Floats:
    """Draw rows (a, b, q, *rates).

    The prior is flat in the thresholds' centre and width, and in the roots of q and of the rates.
    """

    def natural(z: Floats) -> Floats:
        return np.array([*_shape(z[0], z[1]), z[2] ** 2, *surface.roots.rates(z[3:])])

    def from_surface(x: Floats) -> Floats:
        z = [*_centre_and_width(*surface.natural(x)[:2]), math.exp(x[2] / 2), *x[3:]]
        return np.clip(z, *bounds.T)

    def log_density(z: Floats) -> float:
        return surface.likelihood.value(natural(z))

    shape = (_EDGE, 1 - _EDGE), (_EDGE, 1)
    bounds = np.array([*shape, np.exp(surface.bounds[2] / 2), *surface.roots.bounds])
    # Searches crowd around the summit, so the extremes are taken in any case.
    points = fitted.plausible
    chosen = [*points.argmin(axis=0), *points.argmax(axis=0)]
    chosen += list(rng.integers(len(points), size=_FIRST_POINTS - len(chosen)))
    first = list(map(from_surface, [*points[chosen], fitted.best]))
    thinning = _THINNING if surface.likelihood.adoptions < _MANY else _THINNING_FOR_MANY
    chain = _metropolis(log_density, first, bounds, thinning, rng, run)
    return np.array(list(map(natural, chain)))


def _shape(centre: float, width: float) -> tuple[float, float]:
    """Return (a, b) for a mean of about `centre`, and an sd of about `width` times its largest."""
    precision = (width**-2 - 1) / _widest(centre) ** 2
    return _slope(centre, precision), -precision / 2


def _centre_and_width(a: float, b: float) -> tuple[float, float]:
    from scipy import optimize

    centre = optimize.brentq(lambda centre: _slope(centre, -2 * b) - a, 1e-15, 1 - 1e-15)
    return centre, (1 - 2 * b * _widest(centre) ** 2) ** -0.5


def _slope(centre: float, precision: float) -> float:
    # The second term is close to the slope of the exponential density that has this mean.
    y = 2 * centre - 1
    return precision * y / 2 + 2 * y * (3 - y**2) / (1 - y**2)


def _widest(centre: float) -> float:
    """Approximate `largest_sd`, which is too slow for each proposal."""
    return centre * (1 - centre) * 2 / math.sqrt(3)


def draw_alone(outside: Rates, rng: np.random.Generator, run: Run) -> Floats:
    """Draw rows of rates, for the model in which nobody adopts for any other reason."""
    roots = Roots(outside.resolution)
    best, stderr = roots.of(outside.alone()), np.sqrt(roots.resolution) / 2
    around = best + stderr * rng.standard_normal((_FIRST_POINTS, outside.count))

    def log_density(x: Floats) -> float:
        return outside.log_likelihood(roots.rates(x))

    first = [*around, best]
    return roots.rates(_metropolis(log_density, first, roots.bounds, _THINNING, rng, run))


def _metropolis(
    log_density: Callable[[Floats], float],
    first_points: list[Floats],
    bounds: Floats,
    thinning: int,
    rng: np.random.Generator,
    run: Run,
) -> Floats:
    """Run a chain from the last of the first points."""
    points, x = list(first_points), first_points[-1]
    height, (low, high) = log_density(x), bounds.T

    def propose() -> Floats:
        if rng.random() < _LEAPS:  # to other summits, which no difference may point at yet
            axis, proposal = rng.integers(len(x)), x.copy()
            proposal[axis] = rng.uniform(*bounds[axis])
            return proposal
        one, other = rng.integers(len(points), size=2)
        move = _SHORTEST ** rng.random() * (points[one] - points[other])
        # Half of the time some coordinates stay, so that one at its bound blocks no other.
        return x + (move if rng.random() < 0.5 else 2 * move * (rng.random(len(x)) < 0.5))

    def draw() -> None:
        nonlocal x, height
        for _ in range(thinning):
            proposal = propose()
            if (proposal != x).any() and ((low <= proposal) & (proposal <= high)).all():
                proposed = log_density(proposal)
                if proposed > height + math.log1p(-rng.random()):
                    x, height = proposal, proposed
        points.append(x)

    run([draw] * (_BURN_IN + DRAWS))
    # In a shuffled order, even the first few are spread over the whole posterior.
    return rng.permutation(points[-DRAWS:])
