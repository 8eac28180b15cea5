"""The tables of a fit: its parameters, effects, curve, nodes and thresholds by node."""

import math

import numpy as np
import pandas as pd
from scipy import special

from netcascade._base.array_types import Floats
from netcascade.estimation.inference import Fit
from netcascade.estimation.model import FREE, PARAMETERS, Model, Pieces
from netcascade.estimation.profile_likelihood import AtParameters, Likelihood, Profile
from netcascade.model.thresholds import TruncatedNormal
from netcascade.model.thresholds.posterior import Posterior
from netcascade.model.thresholds.truncated_normal import largest_sd

_MANY = 1000  # adoptions, from which an estimate without a shape can bear 20 bins, and not 10
_EM_ROUNDS = 500
_EM_NODES = 10**5  # at most, which are evenly spread
_FLAT = 1e-3  # the curvature's coordinate, below which the sd is at its bound


def node_table(model: Model) -> pd.DataFrame:
    """Return `ThresholdEstimate.nodes`."""
    log, spells, size = model.log, model.spells, model.log.steps.size
    pieces = Pieces.of(spells, log, model.lag, outside=False)
    adopted, held = log.adopted.ravel(), pieces.waited >= 2
    lower, upper, unexplained = np.zeros(size), np.ones(size), np.zeros(size, bool)
    np.maximum.at(lower, pieces.unit[held], pieces.high[held])
    final = spells.is_final & adopted[spells.unit]
    upper[spells.unit[final]] = spells.exposure[final]
    unexplained[spells.unit] = True
    unexplained[model.pieces.unit] = False
    columns = {
        "initiator": log.initiator.ravel(),
        "adopted": adopted,
        "step": pd.arrays.IntegerArray(np.where(adopted, log.steps.ravel(), 0), ~adopted),
        "lower": lower,
        "upper": upper,
        "late": (lower == upper) & (upper > 0),
        "unexplained": unexplained,
    }
    return pd.DataFrame(columns, index=log.unit_index(model.nodes.index))


def posterior(model: Model, tables: list["FitTables"]) -> Posterior:
    """Return the thresholds given each node's history, if it has just one."""
    pieces, chances = model.pieces, np.empty(len(model.pieces.unit))
    for places, table in zip(model.fitted_by.places(pieces.unit), tables, strict=True):
        chances[places] = table.posterior
    kept = slice(None if model.log.cascades is None else 0)
    return Posterior(
        model.nodes.index,
        [table.normal for table in tables],
        model.fitted_by.group_of,
        pieces.unit[kept],
        pieces.low[kept],
        pieces.high[kept],
        chances[kept],
        min(table.fitted.estimate[2] for table in tables),
    )


class FitTables:
    """Makes the tables of one fit."""

    def __init__(self, likelihood: Likelihood, fitted: Fit, confidence: float) -> None:
        self.likelihood, self.fitted, self.profile = likelihood, fitted, Profile(likelihood)
        self.best = AtParameters(likelihood, self.profile.parameters(fitted.best))
        self.posterior = self.best.posterior(fitted.effects)
        self.margins = special.ndtri((1 + confidence) / 2) * fitted.effect_stderr
        mean, sd = fitted.estimate[:2]
        self.normal = TruncatedNormal(mean, min(sd, largest_sd(mean)))
        self.at_bound = bool(fitted.best[1] < _FLAT and fitted.low[2] > 0)

    def parameters(self) -> pd.DataFrame:
        """Tabulate the parameters, and the effects of degrees and covariates."""
        fitted, likelihood, model = self.fitted, self.likelihood, self.likelihood.model
        columns = {"estimate": fitted.estimate, "low": fitted.low, "high": fitted.high}
        table = pd.DataFrame(columns, PARAMETERS).loc[[*PARAMETERS[:3], *FREE[model.outside]]]
        if self.at_bound:
            mean = np.clip(0.5, fitted.low[0], fitted.high[0])
            table.loc["sd", "high"] = math.sqrt(mean * (1 - mean))
        if model.outside == "period":
            expected = self.best.rates @ likelihood.at_risk
            table.loc["outside"] = expected / likelihood.choices, np.nan, np.nan
        terms = self.effects("terms", model.terms.columns).set_axis(table.columns, axis=1)
        return pd.concat([table, terms] if len(terms) else [table]).rename_axis("parameter")

    def effects(self, name: str, index: pd.Index) -> pd.DataFrame:
        """Tabulate some of the effects. A factor with a single level has none, which is 0."""
        place = self.likelihood.design.columns.get(name)
        effect, margin = (self.fitted.effects[place], self.margins[place]) if place else (0.0, 0.0)
        return pd.DataFrame(
            {"effect": effect, "low": effect - margin, "high": effect + margin}, index
        )

    def rates(self) -> pd.DataFrame:
        """Tabulate the outside rate at each step at which anybody adopted."""
        log = self.likelihood.model.log
        places = np.unique(self.likelihood.held[self.likelihood.adopted])
        return pd.DataFrame(
            log.columns(places + log.start + 1) | {"outside": self.best.rates[places]}
        )

    def curve(self) -> pd.DataFrame:
        """Tabulate the thresholds' cdf, as fitted and with no shape assumed."""
        likelihood, pieces = self.likelihood, self.likelihood.pieces
        edges = np.linspace(0, 1, (20 if likelihood.adoptions >= _MANY else 10) + 1)
        plausible = [cdf := np.asarray(self.normal.cdf(edges))]
        for x in self.fitted.plausible:
            survival = likelihood.survival(self.profile.parameters(x))
            plausible.append((1 - np.interp(edges, likelihood.cuts, survival)).clip(0, 1))
        if self.fitted.low[2] == 0:  # nobody need act on a threshold, so any thresholds fit
            plausible += [np.ceil(edges), np.floor(edges)]
        observed = np.append(0, np.cumsum(self._histogram(edges)))
        table = pd.DataFrame({"threshold": edges, "fitted": cdf, "observed": observed})
        table = table.assign(low=np.min(plausible, axis=0), high=np.max(plausible, axis=0))
        return table[edges <= max(pieces.low.max(), pieces.high[pieces.waited > 0].max(initial=0))]

    def _histogram(self, edges: Floats) -> Floats:
        """Fit each bin's share of thresholds, assuming no shape, by expectation-maximisation."""
        likelihood, pieces = self.likelihood, self.likelihood.pieces
        # Under uniform thresholds, a piece's weight is its width times the history's chance in it.
        uniform = AtParameters(likelihood, self.best.parameters._replace(slope=0, curvature=0))
        uniform.outside = self.best.outside
        density = uniform.posterior(self.fitted.effects) / (pieces.high - pieces.low)
        below = [
            np.bincount(likelihood.row, density * np.clip(x, pieces.low, pieces.high))
            for x in edges
        ]
        chances, shares = np.diff(below, axis=0).T.clip(0), np.diff(edges)
        chances = chances[chances.any(axis=1)][:: len(chances) // _EM_NODES + 1].copy()
        for _ in range(_EM_ROUNDS):
            shares = shares * ((1 / (chances @ shares)) @ chances) / len(chances)
        return shares
