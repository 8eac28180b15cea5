"""Good and bad steps: a normal shock to the logarithm of all nodes' rates, sized from the log."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from netcascade._base.array_types import Floats, Integers
from netcascade.estimation.inference import Fit
from netcascade.estimation.model import log_time
from netcascade.estimation.profile_likelihood import TINY, Likelihood, Profile

_SIZES = np.append(0, np.geomspace(0.005, 2, 120))
_PRIOR_SCALE = 0.5
_NEGLIGIBLE = 1e-9


class Shocks(NamedTuple):
    """The posterior of the shocks' sd, and how past shocks have misled the fit.

    Attributes
    ----------
    chances
        That of each of some sizes. A priori, half is on 0 and half on a half-normal of scale 0.5.
    absorbed
        Takes standard normal numbers to the errors in the fitted level and trend, for an sd of 1.
    """

    chances: Floats
    absorbed: Floats

    @classmethod
    def of(cls, likelihoods: Sequence[Likelihood], fits: Sequence[Fit]) -> Self:
        """Compare each step's adopters with what the fit expects, by restricted likelihood."""
        sums = sum(map(_one_step_ahead, likelihoods, fits), np.zeros(()))
        steps = np.flatnonzero((sums[2:] > _NEGLIGIBLE).all(axis=0))
        actual, expected, variance, slope = sums[:, steps]
        # A signed root of the deviance is nearly normal. Here it is put in units of the shock.
        deviance = 2 * special.kl_div(actual, expected).clip(0)
        residuals = np.sign(actual - expected) * np.sqrt(deviance * expected) / slope
        noise = variance / slope**2
        fitted = _level_and_trend(steps + 1) * [1, likelihoods[0].model.outside == "varying"]

        weights = 1 / (noise + _SIZES[:, None] ** 2)
        normal = np.einsum("st,ti,tj->sij", weights, fitted, fitted) + np.eye(2)
        right = (weights * residuals) @ fitted
        explained = (right * np.linalg.solve(normal, right[..., None])[..., 0]).sum(axis=1)
        misfit = weights @ residuals**2 - explained + np.linalg.slogdet(normal)[1]
        prior = _SIZES * np.exp(-((_SIZES / _PRIOR_SCALE) ** 2) / 2)  # on a logarithmic grid
        prior[0] = prior.sum()
        chances = special.softmax(np.log(prior) + (np.log(weights).sum(axis=1) - misfit) / 2)
        # The fit knows no shocks, so it weighs the steps as at a size of 0.
        response = np.linalg.solve(normal[0], fitted.T * weights[0])
        return cls(chances, np.linalg.cholesky(response @ response.T + _NEGLIGIBLE * np.eye(2)))

    def draw(self, count: int, steps: Integers, rng: np.random.Generator) -> Floats:
        """Draw a row of logarithms of factors on the rates, for steps counted from the start."""
        distinct, place = np.unique(steps, return_inverse=True)
        size = rng.choice(_SIZES, (count, 1), p=self.chances)
        errors = rng.standard_normal((count, 2)) @ self.absorbed.T @ _level_and_trend(distinct).T
        # The fitted rates are means over good and bad steps, which the last term keeps.
        shocks = size * (rng.standard_normal(errors.shape) + errors) - size**2 / 2
        return shocks[:, place.reshape(steps.shape)]


def _level_and_trend(steps: Integers) -> Floats:
    return np.column_stack([np.ones(len(steps)), log_time(steps)])


def _one_step_ahead(likelihood: Likelihood, fitted: Fit) -> Floats:
    """Return rows by step: the adopters, and their mean, variance and slope by a shock.

    A forward filter follows each unit's chances to be ready and not to be, given its history.
    """
    model, units = likelihood.model, likelihood.units
    parameters, log = Profile(likelihood).parameters(fitted.best), model.log
    relative = np.exp(likelihood.design.matrix @ fitted.effects)
    spells, survival = model.spells, likelihood.survival(parameters)
    own = np.flatnonzero(np.isin(spells.unit, units))
    own = own[np.argsort(spells.first[own], kind="stable")]
    rows, above = units.searchsorted(spells.unit[own]), spells.exposure[own]
    above = np.interp(above, likelihood.cuts, survival)
    ends = spells.first[own].searchsorted(log.start + np.arange(log.length + 2))

    ready, unready, sums = np.zeros(len(units)), np.ones(len(units)), np.zeros((4, log.length))
    for step in range(log.length + 1):
        fresh, changed = np.zeros(len(units)), slice(ends[step], ends[step + 1])
        fresh[rows[changed]] = unready[rows[changed]] - above[changed]
        unready[rows[changed]] = above[changed]
        at_risk = (likelihood.before < step) & (step <= likelihood.held + likelihood.adopted)
        if not at_risk.any():
            ready += fresh
            continue
        rate = at_risk * relative * np.exp(parameters.trend * log_time(np.array(step)))
        hazard = parameters.promptness * (rate if model.coupling else at_risk)
        hazards = np.array([hazard, hazard / (2 - model.lag)])
        waiting, before = np.array([ready, fresh]) * np.exp(-hazards), ready + fresh + unready
        share = likelihood.shares[likelihood.share_row, step - 1]
        outside = parameters.outside * rate - np.log1p(-parameters.imitation * share * at_risk)
        ready, scale = waiting.sum(axis=0), np.exp(-outside) / (before + TINY)
        stays = ((ready + unready) * scale)[at_risk]
        slope = stays @ outside[at_risk] + model.coupling * (waiting * hazards * scale).sum()
        actual = (likelihood.adopted & (likelihood.held == step - 1)).sum()
        sums[:, step - 1] = actual, (1 - stays).sum(), stays @ (1 - stays), slope
    return sums
