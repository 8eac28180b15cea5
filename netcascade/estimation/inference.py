"""Maximise the likelihood, find profile-likelihood intervals, and draw from the posterior.

Such an interval is the range of a parameter over all points whose log-likelihood is within a
set drop of the maximum. So every point that any search visits is kept, and can only widen it.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from netcascade._base.array_types import Floats
from netcascade.estimation.model import Parameters
from netcascade.estimation.profile_likelihood import (
    NEARLY,
    SMALLEST_SD,
    AtParameters,
    Likelihood,
    Point,
    Profile,
)

DRAWS = 200

_SLACK = 0.01  # of the log-likelihood, by which a point may miss the contour and still count
_STARTS = np.array(list(product([-0.3, 0.15], [2.0, 4.5], np.log([0.02, 0.25, 0.7]))))
_OUTSIDE_AT_START = 0.3  # of the rate that would explain all adoption
_MANY = 5000  # adoptions, from which a wide interval of the promptness is no sign of trouble
_PLATEAU = math.log(0.75)  # the promptness's coordinate, above which the likelihood is nearly flat
_UNIFORM_SD = 12**-0.5
_HALVINGS = 16

_ROUNDS = 5  # of importance sampling, each with as many points as there are draws
_ENOUGH = 100  # effective points
_NARROW = 1000  # adoptions
_TAILS = 6  # degrees of freedom of the proposals
_EDGE = 1e-3  # of the centre and the width, from where they cannot be resolved
_TREND_SD = 1.0  # a priori; at a trend of 1, rates grow in proportion to the time
_ROUGHLY = 0.1  # of the log-likelihood, as is enough for a weight


class Fit(NamedTuple):
    """The reported parameters and the effects, and where they are on the `Profile`."""

    estimate: Floats
    low: Floats
    high: Floats
    log_likelihood: float
    effects: Floats
    effect_stderr: Floats
    best: Floats
    plausible: Floats
    """A row for each point that was found within the intervals' contour."""


class Draws(NamedTuple):
    """Parameters drawn from their posterior, and a row of effects for each."""

    parameters: list[Parameters]
    effects: Floats


def fit(likelihood: Likelihood, confidence: float, bar: Any) -> Fit:
    """Fit all that the model leaves free. The progress bar grows as searches become known."""

    def run(tasks: Sequence[Callable[[], object]]) -> None:
        bar.total += len(tasks)
        for task in tasks:
            task()
            bar.update()

    profile = Profile(likelihood)
    search, fits_promptness = _Search(profile, confidence), 2 in profile.free
    alone = profile.roots(np.array([likelihood.adoptions / max(likelihood.choices, 1), 0]))
    rates = [*(alone * math.sqrt(_OUTSIDE_AT_START)), 0]
    starts = np.unique([np.clip([*x, *rates], *profile.bounds.T) for x in _STARTS], axis=0)
    heights = [
        AtParameters(likelihood, profile.parameters(x))(profile.effects).value for x in starts
    ]
    # Restart L-BFGS, rescaled at the optimum.
    run([partial(search.maximize, starts[np.argmax(heights)]), search.maximize])
    if fits_promptness and search.best.x[2] > _PLATEAU:
        search.at(np.where(np.arange(6) == 2, 0, search.best.x))
        run([partial(search.bisect, 2), *search.pushes(from_ends=True)[4:5]])
    run(search.pushes(from_ends=False))

    low, high = search.intervals
    is_vague = high[2] > 2 * low[2] and likelihood.adoptions < _MANY
    may_be_no_contagion = False
    if 0 in profile.free and (high[0] - low[0] > 0.1 or low[1] < 0.02 or is_vague):
        # Few adoptions give several maxima, and nearly identical thresholds a plateau with cliffs.
        restarts = [partial(search.maximize, x) for x in starts]
        bisections = [partial(search.bisect, axis) for axis in profile.free.tolist()]
        run([*restarts, search.maximize, *bisections, *2 * search.pushes(from_ends=True)])
        if fits_promptness and likelihood.model.outside:
            without = search.maximize(np.array([0, 0, -np.inf, *alone, 0]), fixed=3)
            may_be_no_contagion = search.is_plausible(without)
    search.fill_diagonals()

    best, (low, high) = search.best, search.intervals
    if low[1] < 2 * SMALLEST_SD:
        # Identical thresholds fit too, and they can lie nearer to an exposure than a normal can.
        low[:2], high[0] = (max(low[0] - 4 * low[1], 0), 0), min(high[0] + 4 * low[1], 1)
    if may_be_no_contagion:
        # If nobody acts on a threshold, any thresholds fit.
        low[:3], high[:2] = 0, (1, max(high[1], _UNIFORM_SD))
    information, slopes, precision = profile.information(best.x)
    covariance = np.linalg.pinv(information + np.eye(len(information)), hermitian=True)
    promptness = likelihood.model.promptness
    return Fit(
        estimate=_reported(best.values, promptness),
        low=_reported(low, promptness),
        high=_reported(high, promptness),
        log_likelihood=best.height + likelihood.design.prior @ profile.effects**2 / 2,
        effects=profile.effects,
        effect_stderr=np.sqrt(precision.variances + ((slopes @ covariance) * slopes).sum(axis=1)),
        best=best.x,
        plausible=np.array([point.x for point in search.plausible()]),
    )


def _reported(values: Floats, promptness: float | None) -> Floats:
    """Turn the two hazards among a point's values into chances."""
    chances = -np.expm1([-values[2] / (1 - values[2]), -values[3]])
    return np.array([*values[:2], promptness or chances[0], chances[1] + 0.0, *values[4:]])


def draw(likelihood: Likelihood, fitted: Fit, rng: np.random.Generator, bar: Any) -> Draws:
    """Draw from the posterior by adaptive importance sampling and resampling.

    Few adoptions give ridges and plateaus, for which a normal approximation is poor. Each round
    proposes from a t distribution with the moments found so far, and all points are weighted
    against the mixture of the rounds. Given the parameters, the effects are taken to be normal.

    The prior is flat in the thresholds' centre and width, and in the roots of a, b and
    κ / (1 + κ). That of the trend is normal, lest a few steps be extrapolated as a steep power.
    """
    from scipy import stats

    profile = Profile(likelihood, fitted.effects)
    precision, free = profile.information(fitted.best)[2], profile.free
    bounds = [(_EDGE, 1 - _EDGE), (_EDGE, 1), np.exp(profile.bounds[2] / 2), *profile.bounds[3:]]
    low, high = np.transpose(bounds)[:, free]

    def to_flat(x: Floats) -> Floats:
        return np.array([*_centre_and_width(profile.parameters(x)), math.exp(x[2] / 2), *x[3:]])

    def from_flat(z: Floats) -> Floats:
        x = best.copy()
        x[free] = z
        x[:3] = *_shape(x[0], x[1]), 2 * math.log(x[2])
        return x.clip(*profile.bounds.T)

    best, points = to_flat(fitted.best), fitted.plausible
    ends = [to_flat(x)[free] for x in points[[*points.argmin(axis=0), *points.argmax(axis=0)]]]
    first, last = np.min(ends, axis=0).clip(low, high), np.max(ends, axis=0).clip(low, high)
    mean, covariance = (first + last) / 2, np.diag(np.maximum(last - first, _EDGE / 10) ** 2 / 16)
    proposals, inside, tried, heights, effects = [], [], np.zeros((0, len(free))), [], []
    for _ in range(_ROUNDS):
        proposals.append(stats.multivariate_t(mean, covariance, _TAILS, allow_singular=True))
        z = proposals[-1].rvs(50 * DRAWS, rng).reshape(-1, len(free))
        z = z[((low <= z) & (z <= high)).all(axis=1)]
        inside.append(len(z) / min(len(z), DRAWS))
        tried, bar.total = np.vstack([tried, z[:DRAWS]]), bar.total + 1
        for row in z[:DRAWS]:
            x = from_flat(row)
            heights.append(profile.height(x, _ROUGHLY) - (x[5] / _TREND_SD) ** 2 / 2)
            effects.append(profile.effects)
            bar.update(1 / DRAWS)
        densities = [np.atleast_1d(proposal.logpdf(tried)) for proposal in proposals]
        weights = special.softmax(
            heights - special.logsumexp(densities - np.log(inside)[:, None], 0)
        )
        # Few adoptions give a wide posterior, which takes more points; but each is then cheap.
        if (effective := 1 / (weights @ weights)) >= _ENOUGH and likelihood.adoptions >= _NARROW:
            break
        # With few effective points, the last proposal counts too.
        trust, mean = effective / (effective + len(free)), weights @ tried
        covariance = (
            trust * ((tried - mean).T * weights) @ (tried - mean) + (1 - trust) * covariance
        )
    # Systematic resampling, in a shuffled order, so that even the first few draws are spread out.
    spokes = (rng.permutation(DRAWS) + rng.random()) / DRAWS
    chosen = np.cumsum(weights).searchsorted(spokes).clip(max=len(weights) - 1)
    return Draws(
        [profile.parameters(from_flat(z)) for z in tried[chosen]],
        np.array([effects[i] for i in chosen]) + precision.sample(DRAWS, rng),
    )


def _shape(centre: float, width: float) -> tuple[float, float]:
    """Return the coordinates of a mean near `centre`, and an sd of `width` times its largest."""
    precision = (width**-2 - 1) / _widest(centre) ** 2
    return _slope(centre, precision) / (1 + precision), math.log1p(precision)


def _centre_and_width(parameters: Parameters) -> tuple[float, float]:
    from scipy import optimize

    slope, precision = parameters.slope, -2 * parameters.curvature
    centre = optimize.brentq(lambda centre: _slope(centre, precision) - slope, 1e-15, 1 - 1e-15)
    return centre, (1 + precision * _widest(centre) ** 2) ** -0.5


def _slope(centre: float, precision: float) -> float:
    # The second term is close to the slope of the exponential density that has this mean.
    y = 2 * centre - 1
    return precision * y / 2 + 2 * y * (3 - y**2) / (1 - y**2)


def _widest(centre: float) -> float:
    """Approximate `largest_sd`, which is too slow for each proposal."""
    return centre * (1 - centre) * 2 / math.sqrt(3)


class _Search:
    """Moves over the profile, and remembers where it has been."""

    def __init__(self, profile: Profile, confidence: float) -> None:
        self._profile, self._bounds = profile, profile.bounds
        self._drop = special.erfinv(confidence) ** 2  # half the quantile of χ² with one degree
        self._visited: dict[bytes, Point] = {}
        self._informations: dict[bytes, Floats] = {}

    def at(self, x: Floats) -> Point:
        """Evaluate at the nearest point within bounds."""
        x = np.nan_to_num(x).clip(*self._bounds.T)
        if x.tobytes() not in self._visited:
            self._visited[x.tobytes()] = self._profile.at(x)
        return self._visited[x.tobytes()]

    @property
    def best(self) -> Point:
        """The highest point so far; of equal ones, the latest."""
        return max(reversed(self._visited.values()), key=lambda point: point.height)

    @property
    def intervals(self) -> tuple[Floats, Floats]:
        """The least and the largest plausible value of each parameter so far."""
        values = [point.values for point in self.plausible()]
        return np.min(values, axis=0), np.max(values, axis=0)

    def maximize(self, origin: Floats | None = None, fixed: int = 0) -> Point:
        """Run L-BFGS, by default from the highest point. The first `fixed` coordinates stay."""
        from scipy import optimize

        start = self.best if origin is None else self.at(origin)
        _, scale, box = self._around(start)
        box[:fixed] = 0

        def loss(z: Floats) -> tuple[float, Floats]:
            point = self.at(start.x + scale * z)
            return start.height - point.height, -point.gradient * scale

        # A step of 1 is about a standard error, so a small gradient leaves little to gain.
        options = {"ftol": 1e-7, "gtol": 1e-2 if len(self._profile.effects) else 1e-4}
        found = optimize.minimize(
            loss, 0 * scale, jac=True, method="L-BFGS-B", bounds=box, options=options
        )
        return self.at(start.x + scale * found.x)

    def pushes(self, from_ends: bool) -> list[Callable[[], None]]:
        """List a push of each parameter both ways, from the maximum or the furthest point yet."""

        def push(parameter: int, sign: int) -> None:
            start = self._furthest(parameter, sign) if from_ends else self.best
            self._push(start, parameter, sign)

        return [partial(push, *way) for way in product(self._profile.free.tolist(), (-1, 1))]

    def fill_diagonals(self) -> None:
        """Find the contour between the extremes of the mean and the sd, were it an ellipse."""
        best = self.best
        for signs in product((-1, 1), repeat=2):
            way = sum(self._furthest(*end).x - best.x for end in enumerate(signs)) / 2
            if (drop := best.height - self.at(best.x + way).height) > 0:
                self.at(best.x + way * math.sqrt(self._drop / drop))

    def bisect(self, axis: int) -> None:
        """Find the contour both ways along a coordinate by bisection, which needs no smoothness."""
        best, floor = self.best, self._floor
        for bound in self._bounds[axis]:
            inside, outside = best.x, best.x.copy()
            outside[axis] = bound
            for _ in range(_HALVINGS):
                middle = self.at((inside + outside) / 2)
                inside, outside = (
                    (middle.x, outside) if middle.height >= floor else (inside, middle.x)
                )

    @property
    def _floor(self) -> float:
        return self.best.height - self._drop

    def is_plausible(self, point: Point) -> bool:
        """Tell whether a point is within the contour."""
        return point.height >= self._floor - _SLACK

    def plausible(self) -> list[Point]:
        """Return all points so far that are."""
        least = self._floor - _SLACK
        return [point for point in self._visited.values() if point.height >= least]

    def _furthest(self, parameter: int, sign: int) -> Point:
        return max(self.plausible(), key=lambda point: sign * point.values[parameter])

    def _around(self, point: Point) -> tuple[Floats, Floats, Floats]:
        """Return the information; about a standard error, at most 1; and the bounds in those."""
        if (key := point.x.tobytes()) not in self._informations:
            self._informations[key] = self._profile.information(point.x)[0] + np.eye(len(point.x))
        scale = np.diag(self._informations[key]) ** -0.5
        return self._informations[key], scale, (self._bounds - point.x[:, None]) / scale[:, None]

    def _push(self, start: Point, parameter: int, sign: int) -> None:
        """Move one parameter as far as the likelihood stays above the floor."""
        from scipy import optimize

        (information, scale, box), floor = self._around(start), self._floor
        direction = sign * start.jacobian[parameter] * scale
        unit = max(float(np.linalg.norm(direction)), NEARLY)

        def at(z: Floats) -> Point:
            return self.at(start.x + scale * z)

        # The search begins where a quadratic log-likelihood would end it.
        covariance = np.linalg.pinv(information * np.outer(scale, scale))
        toward, height = covariance @ direction / unit, max(start.height - floor, 0)
        reach = math.sqrt(2 * height / max(toward @ direction / unit, NEARLY))
        with warnings.catch_warnings():
            # Older versions of SLSQP overstep a bound by rounding, and warn as they step back.
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            optimize.minimize(
                lambda z: -sign * at(z).values[parameter] / unit,
                (reach * toward).clip(*box.T),
                jac=lambda z: -sign * at(z).jacobian[parameter] * scale / unit,
                method="SLSQP",
                bounds=box,
                constraints={
                    "type": "ineq",
                    "fun": lambda z: at(z).height - floor,
                    "jac": lambda z: at(z).gradient * scale,
                },
                tol=1e-3,
                options={"maxiter": 20},
            )
