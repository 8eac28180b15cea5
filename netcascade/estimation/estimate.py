"""Thresholds estimated from who adopted when."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy import special

from netcascade._base.arguments import check_bool, check_float, check_int, checks_keywords
from netcascade._base.array_types import Floats
from netcascade._base.errors import format_values, warn
from netcascade._base.results import Result
from netcascade._base.streams import Rng, as_seed
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation import seeding
from netcascade.estimation.adoption_log import as_log
from netcascade.estimation.contagion import PERMUTATIONS, ContagionTest, permutation_test
from netcascade.estimation.effects import Covariates
from netcascade.estimation.forecast import Forecast, describe_size, forecast
from netcascade.estimation.inference import Fit, fit
from netcascade.estimation.model import FREE, PARAMETERS, Model, Outside, Pieces
from netcascade.estimation.profile_likelihood import AtParameters, Likelihood, Profile, likelihoods
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.estimation.simulator import (
    LONGEST_HORIZON,
    FittedModel,
    ForecastSimulator,
    require_forecasts,
)
from netcascade.graph.groups import By
from netcascade.graph.node_values import ByNode, node_amounts
from netcascade.graph.nodes import Nodes, chosen_vertices, find_vertices
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.influence.selection.budgets import as_budget
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ByGroup, TruncatedNormal
from netcascade.model.thresholds.posterior import Posterior
from netcascade.model.thresholds.truncated_normal import largest_sd
from netcascade.model.timing import Update
from netcascade.runner import Runner, Workers, analysis
from netcascade.runner.progress import progress_bar
from netcascade.runner.provenance import provenance, stamped

_MANY = 1000  # adoptions, from which an estimate without a shape can bear 20 bins, and not 10
_FEW = 20  # adoptions, below which the intervals cannot be trusted
_VAGUE = 0.25  # the width of an interval for the mean that says little
_ROWS_SHOWN = 60
_LEVEL = 0.05  # of the test for contagion
_TEST_SEED = 0
_TRIAL = 39  # permutations, which are enough where contagion is beyond doubt
_BEYOND_DOUBT = 8  # standard deviations of theirs
_EM_ROUNDS = 500
_EM_NODES = 10**5  # at most, which are evenly spread
_FLAT = 1e-3  # the curvature's coordinate, below which the sd is at its bound
_AT_BOUND = (
    "The sd is at its bound: no truncated normal of this mean is wider. The thresholds may be "
    "more varied; compare the columns of .curve."
)


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdEstimate(Result):
    """What `estimate_thresholds` returns. With ``by=``, each table has a ``community`` column.

    Attributes
    ----------
    parameters
        The ``estimate`` and its confidence interval, ``low`` to ``high``, for the ``mean`` and the
        ``sd`` of the thresholds and for the ``promptness``; then for the ``outside`` rate, the
        ``trend`` or Bass's ``imitation``, and the effects of degrees and covariates. Where rates
        vary, the two chances are those of an average node about four steps from the start. With
        ``outside="period"`` that rate is the mean over all choices, and has no interval. With
        ``by=``, the community is the first level of the index.
    distribution
        The fitted `TruncatedNormal`, or a `ByGroup` of them: thresholds for a new cascade.
    thresholds
        That distribution given each node's own history: thresholds for the rest of this cascade.
        With many cascades, each has thresholds of its own, so this is `distribution` again.
    nodes
        A row for each node: whether it is an ``initiator``, whether it ``adopted``, and at which
        ``step``. Had it reacted at once, its threshold would be above ``lower``, its exposure when
        it last held out, and at most ``upper``, its exposure when it adopted; where there is no
        such step they are 0 and 1. It surely reacted ``late`` if that interval is empty. It is
        ``unexplained`` if the model gives its history no chance, and then is left out of the fit.
        With many cascades, the ``cascade`` is the first level of the index.
    unexplained
        How many adoptions the model cannot explain. With ``outside=None`` they are those without
        any active neighbour and, with ``promptness=1``, the late ones.
    curve
        The share of thresholds up to each ``threshold``, both as ``fitted`` and as ``observed``,
        which is an estimate that assumes no shape. It ends at the highest exposure. From ``low`` to
        ``high`` is the confidence interval of the fitted share.
    log_likelihood
        Its value at the estimate, summed over the communities, without the effects' prior.
    outside_rates
        With ``outside="period"``, the ``outside`` rate at each ``step`` at which anybody adopted.
    groups, cascades
        Where rates vary, the ``effect`` of each group, and of each of many cascades, on the
        logarithm of the rates, with its interval from ``low`` to ``high``. With ``by=``, the first
        level of the index is the ``fit``.
    at_bound
        Whether the sd, in any community, is the largest that a truncated normal of its mean has.
        The data then set it no upper limit, and ``high`` is the largest sd of any distribution.
    """

    parameters: pd.DataFrame
    distribution: TruncatedNormal | ByGroup
    thresholds: Posterior
    nodes: pd.DataFrame
    unexplained: int
    curve: pd.DataFrame
    log_likelihood: float
    # Pickles of earlier releases lack the fields that have defaults.
    outside_rates: pd.DataFrame | None = None
    groups: pd.DataFrame | None = None
    cascades: pd.DataFrame | None = None
    at_bound: bool = False
    _model: Model | None = field(default=None, kw_only=True)
    _fits: Sequence[Fit] = field(default=(), kw_only=True)
    _notes: str = field(default="", kw_only=True)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_study" in state:
            from netcascade.estimation.old_pickles import upgrade

            state = upgrade(state)
        vars(self).update(state)

    @property
    def adopters(self) -> pd.Index:
        """The nodes that were active when observation ended, initiators included."""
        return self.nodes.index[self.nodes["adopted"]]

    @cached_property
    def test(self) -> ContagionTest:
        """The `contagion_test` by ``outside_by`` and ``covariates``, with a fixed seed."""
        return _test(self._require_model(), PERMUTATIONS, None)

    @checks_keywords
    def forecast(
        self,
        horizon: int,
        replicates: int = 1000,
        rng: Rng = None,
        *,
        initiators: Nodes | None = None,
        restart: bool = False,
        workers: Workers = None,
        progress: bool | None = None,
    ) -> Forecast:
        """Simulate the fitted model onwards, in the log's own steps.

        Each replicate draws the parameters from their posterior, each node's threshold given its
        history, and for each step a shock that all nodes share. So the intervals cover chance, the
        uncertainty of the fit, and good and bad steps like those in the log. They do not cover the
        model being wrong, which `backtest` can show.

        Parameters
        ----------
        horizon
            How many steps to go beyond ``until``.
        initiators
            Nodes that are made to adopt at the end of the log, in each of its cascades. The result
            then has their ``gain``.
        restart
            Simulate one new cascade from the start, with new thresholds and only `initiators`
            active, in place of going on.
        replicates, rng, workers, progress
            As in `sweep`.

        Examples
        --------
        >>> graph = nc.ErdosRenyi(1000, 8).sample(rng=1)
        >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
        >>> fit = nc.estimate_thresholds(graph, observed, until=4)
        >>> fit.forecast(2, replicates=200, rng=1).curve.columns.tolist()
        ['step', 'adopters', 'low', 'high']
        """
        nodes, replicates = self._require_model().nodes, check_int("replicates", replicates, 1)
        vertices = None if initiators is None else find_vertices(nodes, initiators, "initiators")
        runner, seed = Runner.of(workers=workers, progress=progress), as_seed(rng)
        simulator = self._simulator(horizon, restart, seed, progress)
        if vertices is not None:
            log = simulator.log
            barred = ~(simulator.may_start | log.adopted).any(axis=0)[vertices]
            if barred.any():
                raise ValueError(
                    f"The initiators {format_values(nodes.index[vertices[barred]])} are immune, or "
                    "have not entered yet."
                )
        result = forecast(simulator, vertices, {}, replicates, self._confidence, runner)
        asked = {"horizon": horizon, "replicates": replicates, "restart": restart}
        return self._stamped(result, "forecast", seed, asked)

    @checks_keywords
    def select_initiators(
        self,
        budget: float,
        horizon: int,
        *,
        candidates: Nodes | None = None,
        cost: ByNode | None = None,
        restart: bool = False,
        replicates: int = 1000,
        rng: Rng = None,
        workers: Workers = None,
        progress: bool | None = None,
    ) -> Forecast:
        """Choose initiators who add the most adopters under the fitted model and its uncertainty.

        A greedy search runs on draws like those of `forecast`, and its set is kept if it beats the
        highest degrees on further draws. The result is the forecast for the chosen set on fresh
        ones, with ``initiators``, their ``gain``, and the ``baselines`` to compare that with.

        Parameters
        ----------
        budget, candidates, cost
            As in `netcascade.select_initiators`. Those who have adopted, are immune or have not
            entered are never chosen.
        horizon, restart, replicates, rng, workers, progress
            As in `forecast`.

        Examples
        --------
        >>> graph = nc.ErdosRenyi(300, 6).sample(rng=1)
        >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
        >>> best = nc.estimate_thresholds(graph, observed).select_initiators(3, 2, restart=True)
        >>> len(best.initiators), bool(best.gain > best.baselines["random"])
        (3, True)
        """
        nodes, replicates = self._require_model().nodes, check_int("replicates", replicates, 1)
        budget = as_budget(budget, has_cost=cost is not None)
        vertices = chosen_vertices(nodes, candidates, "candidates")
        runner, seed = Runner.of(workers=workers, progress=progress), as_seed(rng)
        simulator = self._simulator(horizon, restart, seed, progress)
        vertices = vertices[simulator.may_start.any(axis=0)[vertices]]
        if not len(vertices) or (cost is None and budget > len(vertices)):
            raise ValueError(
                f"budget={budget:,}, but only {len(vertices):,} nodes can be chosen: the "
                "candidates, less those who have adopted, are immune or have not entered."
            )
        costs = np.ones(nodes.n) if cost is None else node_amounts(cost, "cost", nodes, vertices)
        chosen, baselines = seeding.choose(simulator, vertices, costs, budget, runner)
        result = forecast(simulator, chosen, baselines, replicates, self._confidence, runner)
        asked = {"budget": budget, "horizon": horizon, "candidates": candidates, "cost": cost}
        asked |= {"restart": restart, "replicates": replicates}
        return self._stamped(result, "select_initiators", seed, asked)

    @property
    def _confidence(self) -> float:
        return self.parameters.attrs["parameters"]["confidence"]

    def _simulator(
        self, horizon: int, restart: bool, seed: int, progress: bool | None
    ) -> ForecastSimulator:
        model = replace(self._require_model())  # a copy, in which the large caches pile up
        require_forecasts(model)
        horizon = check_int("horizon", horizon, 1, LONGEST_HORIZON)
        log = model.log.restarted() if check_bool("restart", restart) else model.log
        parts = likelihoods(model)
        with progress_bar(0, progress, "round") as bar:
            fits = self._fits or [fit(part, self._confidence, bar) for part in parts]
            fitted = FittedModel.of(parts, fits, seed, bar)
        return ForecastSimulator(model, log, horizon, fitted.worlds, model.communities, seed)

    def _stamped(self, result: Forecast, name: str, seed: int, asked: dict[str, Any]) -> Forecast:
        """Record the fit's arguments together with those of a call on it."""
        record = provenance(name, asked | {"rng": seed})
        record["parameters"] = self.parameters.attrs["parameters"] | record["parameters"]
        return stamped(result, record)

    def _require_model(self) -> Model:
        if self._model is None:
            raise ValueError(
                "This estimate does not hold its log, as those of netcascade 0.1.0 did not. Call "
                "nc.estimate_thresholds again."
            )
        return self._model

    def __repr__(self) -> str:
        # Significant digits keep a small rate from being shown as 0.
        table = self.parameters.to_string(float_format="{:.3g}".format, max_rows=_ROWS_SHOWN)
        return (
            f"<ThresholdEstimate from {len(self.adopters):,} adopters among "
            f"{describe_size(self.nodes)}, {self.unexplained:,} unexplained>\n{table}\n{self._notes}"
        ).rstrip()


@analysis
def estimate_thresholds(
    graph: GraphLike,
    adoptions: Adoptions,
    *,
    period: Duration | None = None,
    until: Moment | None = None,
    never: Codes | None = None,
    event: str | None = None,
    cascades: str | None = None,
    entry: Adoptions | None = None,
    initiators: Nodes | None = None,
    by: By | None = None,
    outside: Outside | None = "varying",
    outside_by: By | None = None,
    covariates: Covariates = (),
    promptness: float | None = None,
    update: Update = "synchronous",
    confidence: float = 0.95,
    rule: Rule | None = None,
    progress: bool | None = None,
) -> ThresholdEstimate:
    """Estimate the distribution of thresholds from the step or date at which each node adopted.

    A node is ready once its exposure meets its threshold, and from then on adopts at each step
    with some chance, the promptness. Ready or not, it may also adopt for outside reasons. The data
    confine each threshold only to intervals, so a `TruncatedNormal` is fitted by interval-censored
    maximum likelihood. Nodes that never adopted count too.

    Parameters
    ----------
    graph, adoptions, period, until, never, event, cascades, entry, initiators
        As in `exposure`.
    by
        Groups that do not overlap, in any form that `sweep` takes. Each gets a fit of its own.
    outside
        The chance to adopt at a step for reasons outside the network. By default it is
        ``"varying"``: it and the promptness depend on the group, the degrees, the time and any
        covariates. Simpler presets are ``"constant"``; ``"bass"``, 1 − (1 − a)(1 − bV), where V is
        the share of all nodes that was active a step before; and ``"period"``, one for each step,
        which cannot forecast. With None, all adoption is put down to neighbours.
    outside_by
        Groups, such as villages, that have rates of their own, and within which V is taken and
        contagion is tested. They share one fit. By default the rates and the test go by the
        groups of `find_communities`.
    covariates
        Vertex attributes that act on the rates: numbers, which are standardised, or categories.
    promptness
        The chance that a ready node acts at each step, the same for all; by default it is fitted.
        At 1 nobody is late, as in `cascade`.
    update
        By default nodes see only what others did at earlier steps. ``"asynchronous"`` suits steps
        that merely bin continuous time: nodes may then react to others of the same step, and
        ``upper`` counts those.
    confidence
        The level of the intervals, which come from the profile likelihood; for effects, from its
        curvature.
    rule
        With weights, exposure is a share of incoming weight. Nodes named as immune are left out of
        the fit. ``normalize=False`` and ``immune_fraction`` are refused.
    progress
        As in `sweep`.

    Warns
    -----
    DataWarning
        If the data say little, or show no contagion.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(2000, 10).sample(rng=1)
    >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1).nodes["step"]
    >>> nc.estimate_thresholds(graph, observed).parameters["estimate"][:4].round(1).to_dict()
    {'mean': 0.4, 'sd': 0.2, 'promptness': 1.0, 'outside': 0.0}
    """
    prepared, rule = as_prepared(graph), as_rule(rule)
    confidence = check_float("confidence", confidence, 0.5, 0.9999)
    log = as_log(
        prepared,
        adoptions,
        period=period,
        until=until,
        never=never,
        event=event,
        cascades=cascades,
        entry=entry,
        initiators=initiators,
        rule=rule,
    )
    model = Model.of(
        "estimate_thresholds",
        prepared,
        log,
        by=by,
        outside=outside,
        outside_by=outside_by,
        covariates=covariates,
        promptness=promptness,
        update=update,
        rule=rule,
    )
    groups, parts, nodes = model.fitted_by, likelihoods(model), _node_table(model)
    # With outside influence, most who seem late may have adopted for outside reasons.
    if promptness == 1 and (late := (nodes["late"] & nodes["unexplained"]).sum()):
        raise ValueError(
            f"{late:,} nodes surely reacted late, which promptness=1 rules out. To fit the "
            "promptness, leave that option out."
        )
    with progress_bar(0, progress, "search") as bar:
        fits = [fit(part, confidence, bar) for part in parts]
    test, doubt = _test_unless_evident(model, progress), ""
    if test and test.pvalue > _LEVEL:
        doubt = (
            f"The data show no contagion: exposure does not predict adoption (p = "
            f"{test.pvalue:.2g}). Do not read these thresholds as a measure of influence."
        )
    _warn_if_weak(model, parts, fits, doubt)

    tables = [_Tables(part, each, confidence) for part, each in zip(parts, fits, strict=True)]
    normals, labels = [table.normal for table in tables], groups.labels
    distribution = cast(TruncatedNormal | ByGroup, normals[0])
    if labels is not None:
        community = pd.Series(labels.take(groups.group_of), prepared.index)
        nodes["community"] = labels.take(groups.of_units(np.arange(len(nodes))))
        named = {
            label: form for label, form in zip(labels, normals, strict=True) if label is not pd.NA
        }
        default = normals[-1] if len(named) < len(normals) else None
        distribution = ByGroup(by if isinstance(by, str) else community, named, default)

    def joined(frames: list[pd.DataFrame], level: str) -> pd.DataFrame:
        return frames[0] if labels is None else pd.concat(frames, keys=labels, names=[level])

    def effects(factor: str, levels: pd.Index | None) -> pd.DataFrame | None:
        if outside != "varying" or levels is None:
            return None
        return joined([table.effects(factor, levels) for table in tables], "fit")

    at_bound = any(table.at_bound for table in tables)
    result = ThresholdEstimate(
        parameters=joined([table.parameters() for table in tables], "community"),
        distribution=distribution,
        thresholds=_posterior(model, tables),
        nodes=nodes,
        unexplained=int((nodes["unexplained"] & nodes["adopted"]).sum()),
        curve=groups.stack([table.curve() for table in tables]),
        log_likelihood=sum(each.log_likelihood for each in fits),
        outside_rates=groups.stack([t.rates() for t in tables]) if outside == "period" else None,
        groups=effects("groups", model.groups.labels),
        cascades=effects("cascades", log.cascades),
        at_bound=at_bound,
        _model=replace(model),  # a copy without the large caches
        _fits=fits,
        _notes="\n".join(filter(None, [doubt, _AT_BOUND * at_bound])),
    )
    if test:
        vars(result)["test"] = test
    return result


def _test(model: Model, permutations: int, progress: bool | None) -> ContagionTest:
    arguments = model.influence, model.log, model.groups, model.covariates
    return permutation_test(*arguments, permutations, _TEST_SEED, Runner(None, progress))


def _test_unless_evident(model: Model, progress: bool | None) -> ContagionTest | None:
    """Spare the full test, which may cost more than the fit, where its verdict is plain."""
    trial = _test(model, _TRIAL, progress)
    null = trial.null_distribution
    if trial.pvalue <= _LEVEL and trial.statistic > null.mean() + _BEYOND_DOUBT * null.std() > 0:
        return None
    return _test(model, PERMUTATIONS, progress)


def _node_table(model: Model) -> pd.DataFrame:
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


def _warn_if_weak(model: Model, parts: list[Likelihood], fits: list[Fit], doubt: str) -> None:
    """Give one warning with all the reasons not to rely on a fit."""
    few = [part.adoptions < _FEW for part in parts]
    wide = [
        each.high[0] - each.low[0] > _VAGUE and not (is_few or doubt)
        for each, is_few in zip(fits, few, strict=True)
    ]
    reasons = [doubt] if doubt else []
    for chosen, reason in (
        (few, f"there are fewer than {_FEW} adoptions, too few for a fit"),
        (wide, f"the interval of the mean is wider than {_VAGUE}"),
    ):
        if any(chosen):
            where = model.fitted_by.naming(chosen)
            reasons.append(f"The data say little about thresholds{where}: {reason}.")
    if any(few) and model.fitted_by.labels is not None:
        reasons.append("Merge small groups, or pass the groups as outside_by= for one fit to all.")
    if reasons:
        warn(" ".join(reasons))


def _posterior(model: Model, tables: list["_Tables"]) -> Posterior:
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


class _Tables:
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
        log = self.likelihood.model.log
        places = np.unique(self.likelihood.held[self.likelihood.adopted])
        return pd.DataFrame(
            log.columns(places + log.start + 1) | {"outside": self.best.rates[places]}
        )

    def curve(self) -> pd.DataFrame:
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
        """Fit each bin's share of thresholds, with no shape assumed, by expectation-maximisation."""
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
