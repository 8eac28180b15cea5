"""Normal thresholds truncated to [0, 1], given by their moments after truncation."""

import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy import special

from netcascade._base.arguments import check_float, checks_keywords
from netcascade._base.array_types import Floats, Integers
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import TIE, Rule
from netcascade.model.thresholds.base import ShareDistribution
from netcascade.model.thresholds.distributions import Identical

_REACH = 40.0  # in sd; a log-concave density has nothing further out that a double could hold
_FLATTEST = 5e-9  # of the log-density, in 1/sd²; flatter is the limit, as near as doubles can tell


@checks_keywords
@dataclass(frozen=True)
class TruncatedNormal(ShareDistribution):
    """Normal thresholds truncated to [0, 1], as in Karampourniotis et al. (2015).

    Parameters
    ----------
    mean, sd
        The moments *after* truncation. At mean 0.5, `sd` runs from 0 (identical thresholds) to
        1/√12 = 0.288675 (uniform ones). Other means allow less.

    Attributes
    ----------
    loc, scale
        The mean and sd of the parent normal, which are solved for.

    Examples
    --------
    >>> thresholds = nc.TruncatedNormal(0.5, 0.26)
    >>> round(thresholds.scale, 6)
    0.403247
    >>> nc.TruncatedNormal(0.2, 0.25)
    Traceback (most recent call last):
    ValueError: No normal truncated to [0, 1] has mean=0.2 and sd=0.25. ... is 0.187152.
    """

    mean: float
    sd: float
    loc: float = field(init=False, repr=False, compare=False)
    scale: float = field(init=False, repr=False, compare=False)
    _point: Identical | None = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        mean, sd = check_float("mean", self.mean, 0, 1), check_float("sd", self.sd, 0)
        point = Identical(self.mean) if sd <= TIE else None
        loc, scale = (mean, sd) if point else _parent(mean, sd)
        vars(self).update(mean=mean, sd=sd, loc=loc, scale=scale, _point=point)

    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        if self._point:
            return self._point._chance(active, degree, rule)
        return super()._chance(active, degree, rule)

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        if self._point:
            return self._point._knots(graph, vertices)
        return super()._knots(graph, vertices)

    # Near the largest sd the parent lies far outside [0, 1]. So these two work with the logarithm
    # of its upper tail, and mirror a mean above 1/2 so that the upper tail is the one in use.

    def _cdf(self, x: Floats) -> Floats:
        if self._point:
            return self._point._cdf(x)
        x = np.clip(x, 0, 1)
        mirrored = self.mean > 0.5
        lost = self._log_tail(1 - x if mirrored else x) - self._log_tail(0.0)
        below = np.abs(np.expm1(lost) / self._negative_mass)
        return 1 - below if mirrored else below

    def _quantile(self, q: Floats) -> Floats:
        if self._point:
            return self._point._quantile(q)
        mirrored = self.mean > 0.5
        tail = self._log_tail(0.0) + np.log1p((1 - q if mirrored else q) * self._negative_mass)
        offset = self.scale * special.ndtri_exp(tail)
        return np.clip(self.loc + offset if mirrored else self.loc - offset, 0, 1)

    def _log_tail(self, x: Floats | float) -> Floats:
        loc = 1 - self.loc if self.mean > 0.5 else self.loc
        return special.log_ndtr((loc - x) / self.scale)

    @property
    def _negative_mass(self) -> Floats:
        return np.expm1(self._log_tail(1.0) - self._log_tail(0.0))


def largest_sd(mean: float) -> float:
    """Return the sd that truncated normals of this mean approach as the parent widens.

    The limit is the density ∝ exp(−rate·x) on [0, 1], which is uniform at mean 1/2.

    >>> round(largest_sd(0.5), 6)
    0.288675
    """
    near = min(mean, 1 - mean)
    if near < 1 / _REACH:
        return near  # the far end cuts nothing off an exponential density
    x, weights = _quadrature(0, 1)
    rate = 0.0
    for _ in range(100):  # Newton's method; the mean is convex in the rate, so it cannot overshoot
        density = weights * np.exp(-rate * x)
        first, second = (np.average(x**power, weights=density) for power in (1, 2))
        rate += (first - near) / (second - first**2)
    return math.sqrt(second - first**2)


def _parent(mean: float, sd: float) -> tuple[float, float]:
    """Solve for the normal whose truncation has these moments.

    In y = (x − mean)/sd the density is ∝ exp(a·y + b·y²), and the (a, b) that give y mean 0 and
    variance 1 minimise the convex function log Z(a, b) − b. Newton's method finds them.
    """
    limit = largest_sd(mean)
    if sd > limit * (1 + 1e-9):
        raise ValueError(
            f"No normal truncated to [0, 1] has mean={mean:g} and sd={sd:g}. The largest sd for "
            f"that mean is {math.floor(limit * 1e6 + 1e-6) / 1e6:g}."
        )
    y, weights = _quadrature(max(-mean / sd, -_REACH), min((1 - mean) / sd, _REACH))
    powers, wanted = np.array([y, y**2]), np.array([0.0, 1.0])

    def objective(ab: Floats) -> float:
        return special.logsumexp(ab @ powers, b=weights) - ab @ wanted

    ab = np.array([0.0, -0.5])
    for _ in range(200):
        density = weights * np.exp(ab @ powers)
        excess = np.average(powers, axis=1, weights=density) - wanted
        if np.abs(excess).max() < 1e-13:
            break
        step = np.linalg.solve(np.cov(powers, aweights=density, ddof=0), excess)
        while objective(ab - step) > objective(ab) + 1e-14:
            step /= 2
        ab -= step
    a, b = ab[0], min(ab[1], -_FLATTEST)
    return float(mean - sd * a / (2 * b)), sd / math.sqrt(-2 * b)


def _quadrature(low: float, high: float) -> tuple[Floats, Floats]:
    points, weights = _legendre()
    return low + (high - low) * (points + 1) / 2, weights


@cache
def _legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(200)
