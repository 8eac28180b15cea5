"""The likelihood of the histories, and its profile over the effects."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netcascade._base.array_types import Floats, Integers
from netcascade._kernels import histories as kernel
from netcascade.estimation.effects import Precision
from netcascade.estimation.model import FREE, PARAMETERS, Model, Parameters, Pieces, log_time

SMALLEST_SD = 0.0005  # one cell of the grid
NEARLY = 1e-9
TINY = 1e-280
_CELLS = 2048  # at least, over which the density is integrated
_GAUSS = 0.5 + np.array([[-0.5], [0.5]]) / np.sqrt(3)
_STEEPEST = 200.0  # slope of a flat normal's log-density, whose mean is then 0.005 or 0.995
_PROMPT = 1000.0  # a hazard that is a chance of 1, also for nodes with low relative rates
_FASTEST_OUTSIDE = 20.0
_STEEPEST_TREND = 4.0
_NEWTON_STEPS = 30
_LONGEST_STEP = 2.0
_FAR_BELOW = 50.0  # in log-likelihood
_LEAST_RATE = 1e-12


def likelihoods(model: Model) -> list["Likelihood"]:
    """Return the likelihood of each group that gets a fit."""
    groups = model.fitted_by
    parts = list(map(model.pieces.take, groups.places(model.pieces.unit)))
    # A node that was never exposed has the one piece (0, 1], and has not waited.
    lacking = [not ((part.high - part.low < 1) | (part.waited > 0)).any() for part in parts]
    if any(lacking) and model.promptness != 0:
        merge = "" if groups.labels is None else ", or merge those communities"
        raise ValueError(
            f"The data say nothing about thresholds{groups.naming(lacking)}: apart from the "
            "initiators, no node was seen to choose with only some of its neighbours active. "
            f"Check initiators=, period= and until={merge}."
        )
    return [Likelihood(model, part) for part in parts]


class Likelihood:
    """The histories of some units, in the form that the kernel reads. Steps count from the start.

    The density of thresholds is integrated over cells, and all pieces are sums of cells.
    """

    def __init__(self, model: Model, pieces: Pieces) -> None:
        self.model, self.pieces, log = model, pieces, model.log
        self.units, starts, self.row = np.unique(
            pieces.unit, return_index=True, return_inverse=True
        )
        self.offsets = np.append(starts, len(self.row))
        self.adopted = log.adopted.ravel()[self.units]
        self.adoptions = int(self.adopted.sum())
        self.before = log.entry.ravel()[self.units] - 1 - log.start
        self.held = log.held_until.ravel()[self.units] - log.start
        self.choices = int((self.held - self.before).sum()) + self.adoptions
        self.design = model.design(self.units)
        self.shares, self.share_row = model.active_shares(self.units)

        cuts = np.concatenate([pieces.low, pieces.high, np.linspace(0, 1, _CELLS + 1)])
        self.cuts, cut_of = np.unique(cuts, return_inverse=True)
        self.low_cut, high = cut_of[: 2 * len(self.row)].reshape(2, -1)
        spans, self.span = np.unique(self.low_cut * len(self.cuts) + high, return_inverse=True)
        self._low, self._high = np.divmod(spans, len(self.cuts))
        self._widths = np.diff(self.cuts)
        self._y = self.cuts[:-1] - 0.5 + _GAUSS * self._widths

    def over_steps(self, table: Floats, rows: Integers | int = 0) -> Floats:
        """Return rows: a table summed over the steps that each unit held out, and at the next."""
        table = np.atleast_2d(table)
        sums = np.cumsum(table, axis=1) - table
        first, sums = rows * table.shape[1], sums.ravel()
        passed = sums.take(first + self.held) - sums.take(first + self.before)
        return np.array([passed, table.take(first + self.held)])

    @cached_property
    def at_risk(self) -> Integers:
        """The number of units that made a choice at each step."""
        size, last = self.model.log.length + 1, self.held + self.adopted
        return np.cumsum(np.bincount(self.before, None, size) - np.bincount(last, None, size))

    def survival(self, parameters: Parameters) -> Floats:
        """Return the share of thresholds above each of the `cuts`."""
        return np.append(np.cumsum(self._density(parameters).sum(axis=0)[::-1])[::-1], 0)

    def integrals(self, parameters: Parameters) -> tuple[Floats, list[float]]:
        """Return ∫ 1, y and y² over each distinct piece, and the first four moments of y."""
        terms = [self._density(parameters)]
        for _ in range(4):
            terms.append(terms[-1] * self._y)
        cells = np.column_stack([term[0] + term[1] for term in terms[:3]])
        # Far in the upper tail, sums from the left differ by less than their rounding. So each
        # piece is measured from the nearer end: the sums start again at the median.
        median, none = int(np.cumsum(cells[:, 0]).searchsorted(0.5)), 0 * cells[:1]
        left = np.cumsum(np.vstack([none, cells[:median]]), axis=0)
        right = np.cumsum(np.vstack([none, cells[median:][::-1]]), axis=0)[::-1]
        sums = np.vstack([left, -right[1:]])
        spans = sums.take(self._high, axis=0) - sums.take(self._low, axis=0)
        spans[(self._low <= median) & (self._high > median)] += left[-1] + right[0]
        return spans, [term.sum() for term in terms[1:]]

    def _density(self, parameters: Parameters) -> Floats:
        """Return the share of thresholds at each cell's two points of integration."""
        exponent = self._y * (parameters.slope + parameters.curvature * self._y)
        # The floor keeps clear of denormal numbers, which are slow.
        shares = np.exp(np.maximum(exponent - exponent.max(), -600)) * self._widths
        return shares / shares.sum()


class Evaluation(NamedTuple):
    """The log-likelihood at some effects, with what the kernel gave for each unit and piece."""

    value: float
    relative: Floats
    """Each unit's rates over those of the reference."""
    rows: Floats
    weights: Floats
    """For each piece, in proportion to the chance that it holds its unit's threshold."""
    by_eta: Floats
    curvature: Floats
    """Minus each unit's second derivative by η, where that is positive."""


class AtParameters:
    """The likelihood at fixed parameters, as a function of the effects."""

    def __init__(self, likelihood: Likelihood, parameters: Parameters) -> None:
        self.likelihood, self.parameters = likelihood, parameters
        self.integrals, self.moments = likelihood.integrals(parameters)
        self._time = log_time(np.arange(1, likelihood.model.log.length + 2))
        self._pace = np.exp(parameters.trend * self._time)
        coupled = self._pace**likelihood.model.coupling
        halves = np.repeat([coupled, coupled * self._time * likelihood.model.coupling], 2, axis=1)
        self._clock = np.vstack([[0, 0], np.cumsum(halves.T / 2, axis=0)])
        self._by_outside = likelihood.over_steps(self._pace)
        self.outside = parameters.outside * self._by_outside
        """Rows with each unit's outside hazard while it held out, and at the next step."""
        if likelihood.model.outside == "bass":
            hazards = -np.log1p(-parameters.imitation * likelihood.shares)
            self.outside += likelihood.over_steps(hazards, likelihood.share_row)
        if likelihood.model.outside == "period":
            self.rates = self._best_rates()
            self.outside = likelihood.over_steps(-np.log1p(-self.rates))

    def __call__(self, effects: Floats) -> Evaluation:
        """Evaluate at some effects, without their prior."""
        data, coupling = self.likelihood, self.likelihood.model.coupling
        relative = np.exp(data.design.matrix @ effects)
        passed, outside = relative * self.outside
        weights = np.empty(len(data.span))
        rows = kernel.log_chances(
            data.offsets,
            data.span,
            data.pieces.waited,
            2 * data.held,
            data.adopted.view(np.uint8),
            self.integrals,
            np.ascontiguousarray(self._clock),
            self.parameters.promptness * (relative if coupling else np.ones(len(relative))),
            outside,
            coupling,
            weights,
        )
        by_eta = coupling * rows[3] + rows[5] * outside - passed
        value = float(rows[0].sum() - passed.sum())
        return Evaluation(value, relative, rows, weights, by_eta, np.maximum(passed - rows[6], 0))

    def posterior(self, effects: Floats) -> Floats:
        """Return the chance that each piece holds its unit's threshold, given the history."""
        weights, row = self(effects).weights, self.likelihood.row
        return weights / np.bincount(row, weights)[row]

    def scores(self, found: Evaluation) -> Floats:
        """Return a row for each parameter with each unit's derivative; for κ, by its logarithm."""
        data, rows, parameters = self.likelihood, found.rows, self.parameters

        def through_outside(passed: Floats, following: Floats) -> Floats:
            return found.relative * (rows[5] * following - passed)

        scores = np.zeros((len(PARAMETERS), len(data.units)))
        scores[:3] = rows[1] - self.moments[0], rows[2] - self.moments[1], rows[3]
        if "outside" in (free := FREE[data.model.outside]):
            scores[3] = through_outside(*self._by_outside)
        if "imitation" in free:
            slopes = data.shares / (1 - parameters.imitation * data.shares)
            scores[4] = through_outside(*data.over_steps(slopes, data.share_row))
        if "trend" in free:
            slopes = parameters.outside * self._pace * self._time
            scores[5] = rows[4] + through_outside(*data.over_steps(slopes))
        return scores.clip(-1e30, 1e30)

    def _best_rates(self) -> Floats:
        """Return the outside chance h at each step that maximises the likelihood."""
        data = self.likelihood
        # An adopter's likelihood is in proportion to base + h·(1 − base).
        base = 1 / (1 + self(np.zeros(0)).rows[5][data.adopted].clip(0, 1e100))
        step, rates = data.held[data.adopted], np.full(len(data.at_risk), _LEAST_RATE)
        at_risk = np.maximum(data.at_risk, 1)
        # At the best h, the sum of the reciprocals of those is the number at risk. One over that
        # sum is concave, so Newton's method climbs to it from below.
        for _ in range(_NEWTON_STEPS):
            chance = base + rates[step] * (1 - base)
            total = np.bincount(step, 1 / chance, len(rates))
            slope = np.bincount(step, (1 - base) / chance**2, len(rates))
            move = (total / at_risk - 1).clip(0) * total / np.maximum(slope, _LEAST_RATE)
            rates = np.minimum(rates + move, 1 - _LEAST_RATE)
            if (move <= 1e-8 * rates).all():
                break
        return rates


class Point(NamedTuple):
    """A point of the profile, with derivatives by its coordinates.

    Its `values` rise with the reported parameters: they are the same, but for κ / (1 + κ) in place
    of the promptness and the hazard a in place of the outside rate.
    """

    x: Floats
    height: float
    gradient: Floats
    values: Floats
    jacobian: Floats


class Profile:
    """The log-likelihood plus the effects' log-prior, maximised over the effects.

    Its six coordinates are well scaled. For a narrow normal the first two are its centre less 1/2
    and −2 log sd; for a flat one, the slope and the curvature of its log-density. The third is
    log(κ / (1 + κ)). The next two are the roots of a and b, plus the least that the data resolve:
    the root of a count has the same variance at any rate, and the shift keeps a slope at 0. Rates
    are taken in the midst of the adoptions, where they hardly depend on the sixth, the trend.
    """

    def __init__(self, likelihood: Likelihood, effects: Floats | None = None) -> None:
        self.likelihood, model = likelihood, likelihood.model
        self.effects = np.zeros(len(likelihood.design.prior)) if effects is None else effects
        """The best ones at the latest plausible point, from which the next search starts."""
        self._highest = -math.inf
        self._precision: Precision | None = None
        imitated = likelihood.over_steps(likelihood.shares, likelihood.share_row)[0].sum()
        self._shift = np.maximum([likelihood.choices, imitated], 1) ** -0.5
        times = log_time(likelihood.held[likelihood.adopted] + 1)
        self._midst = times.sum() / max(len(times), 1)

        self.bounds = np.zeros((len(PARAMETERS), 2))
        self.bounds[:2] = (-_STEEPEST, _STEEPEST), (0, math.log1p(SMALLEST_SD**-2))
        self.bounds[2] = math.log(NEARLY), -math.log1p(1 / _PROMPT)
        self.bounds[3:5, 1] = self.roots(np.array([_FASTEST_OUTSIDE, 1 - NEARLY]))
        self.bounds[5] = -_STEEPEST_TREND, _STEEPEST_TREND
        self.bounds[3:][~np.isin(PARAMETERS[3:], FREE[model.outside])] = 0
        if model.promptness == 0:
            self.bounds[:3] = 0, 0
            self.bounds[2] = math.log(NEARLY)
        elif model.promptness is not None:
            given = _PROMPT if model.promptness == 1 else -math.log1p(-model.promptness)
            self.bounds[2] = -math.log1p(1 / given)
        self.free = np.flatnonzero(self.bounds[:, 0] < self.bounds[:, 1])

    def roots(self, rates: Floats) -> Floats:
        """Return the coordinates of a and b."""
        return np.sqrt(rates + self._shift**2) - self._shift

    def parameters(self, x: Floats) -> Parameters:
        """Return the likelihood's own parameters."""
        outside, imitation = x[3:5] * (x[3:5] + 2 * self._shift)
        to_reference = math.exp(-x[5] * self._midst)
        return Parameters(
            slope=x[0] * math.exp(x[1]),
            curvature=-math.expm1(x[1]) / 2,
            promptness=to_reference**self.likelihood.model.coupling / math.expm1(-x[2]),
            outside=outside * to_reference,
            imitation=imitation,
            trend=x[5],
        )

    def height(self, x: Floats, tolerance: float) -> float:
        """Return the height alone, to within about a tolerance."""
        return self._maximize(AtParameters(self.likelihood, self.parameters(x)), tolerance)[1]

    def at(self, x: Floats) -> Point:
        """Evaluate at a point within the bounds."""
        fixed = AtParameters(self.likelihood, parameters := self.parameters(x))
        found, height = self._maximize(fixed)
        first, second, third, fourth = fixed.moments
        sd, share = math.sqrt(max(second - first**2, TINY)), 1 / (1 + 1 / parameters.promptness)
        # In an exponential family, the derivatives of moments are covariances.
        of_first = np.array([second - first**2, third - first * second])
        of_second = np.array([third - first * second, fourth - second**2])
        jacobian = np.diag([0, 0, share * (1 - share), 1, 1, 1])
        jacobian[:2, :2] = of_first, (of_second - 2 * first * of_first) / (2 * sd)
        values, chain = np.array([first + 0.5, sd, share, *parameters[3:]]), self._chain(x)
        return Point(x, height, fixed.scores(found).sum(axis=1) @ chain, values, jacobian @ chain)

    def information(self, x: Floats) -> tuple[Floats, Floats, Precision]:
        """Return the outer product of the units' scores, with the effects following x.

        Further results are how fast the best effects fall with x, and their precision given x.
        """
        fixed, design = AtParameters(self.likelihood, self.parameters(x)), self.likelihood.design
        found, _ = self._maximize(fixed)
        scores, by_eta = fixed.scores(found).T @ self._chain(x), found.by_eta[:, None]
        precision = Precision(design, found.curvature)
        slopes = Precision(design, found.by_eta**2).solve(design.transposed @ (by_eta * scores))
        scores -= by_eta * (design.matrix @ slopes)
        return scores.T @ scores + (slopes.T * design.prior) @ slopes, slopes, precision

    def _chain(self, x: Floats) -> Floats:
        """Differentiate by x what the scores are derivatives by."""
        parameters, (outside, imitation) = self.parameters(x), 2 * (x[3:5] + self._shift)
        outside *= math.exp(-x[5] * self._midst)
        curvature = parameters.curvature
        chain = np.diag(
            [1 - 2 * curvature, curvature - 0.5, -1 / math.expm1(x[2]), outside, imitation, 1]
        )
        chain[0, 1] = parameters.slope
        chain[2:4, 5] = -self._midst * np.array(
            [self.likelihood.model.coupling, parameters.outside]
        )
        return chain * (self.bounds[:, 0] < self.bounds[:, 1])

    def _maximize(self, fixed: AtParameters, tolerance: float = 1e-4) -> tuple[Evaluation, float]:
        """Move the effects by Newton's method, until it promises less than the tolerance."""
        design, effects = self.likelihood.design, self.effects
        if not len(effects):
            return (found := fixed(effects)), found.value
        promised = math.inf
        for _ in range(_NEWTON_STEPS):
            found = fixed(effects)
            height = found.value - design.prior @ effects**2 / 2
            gradient = design.transposed @ found.by_eta - design.prior * effects
            self._precision = self._precision or Precision(design, found.curvature)
            step = self._precision.solve(gradient)
            # Factorising costs as much as evaluating, so the last factors serve while they work.
            if gradient @ step / 2 > min(promised / 20, len(effects)):
                self._precision = Precision(design, found.curvature)
                step = self._precision.solve(gradient)
            # A hub's degree can lie dozens of sds out, so the limit is on each unit's step in η.
            longest = max(np.abs(design.matrix @ step).max() / _LONGEST_STEP, 1)
            promised, effects = gradient @ step / 2, effects + step / longest
            if promised < tolerance:
                height += promised
                break
        # At absurd parameters the best effects are absurd too, and would overflow at other points.
        if height > self._highest - _FAR_BELOW:
            self.effects, self._highest = effects, max(height, self._highest)
        else:
            self._precision = None
        return found, float(height)
