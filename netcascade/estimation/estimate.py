"""Thresholds estimated from who adopted when."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np
import pandas as pd

from netcascade._base.arguments import check_float, check_int, checks_keywords
from netcascade._base.errors import warn
from netcascade._base.results import Result
from netcascade._base.streams import Rng, as_seed
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.contagion import PERMUTATIONS, ContagionTest, permutation_test
from netcascade.estimation.fitting import PARAMETERS, Fit, fit, histogram
from netcascade.estimation.forecast import LONGEST_HORIZON, Forecast, forecast
from netcascade.estimation.likelihood import Pieces
from netcascade.estimation.outside import RATES, OutsideKind, RateByStep
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.estimation.study import Study
from netcascade.estimation.surface import Surface
from netcascade.estimation.tracking import with_bar
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ByGroup, TruncatedNormal
from netcascade.model.thresholds.posterior import Posterior
from netcascade.model.thresholds.truncated_normal import largest_sd
from netcascade.model.timing import Update
from netcascade.runner import Runner, Workers, analysis
from netcascade.runner.provenance import stamped

_MANY = 1000  # adoptions, from which an estimate without a shape can bear 20 bins, and not 10
_FEW = 20  # adoptions, below which the intervals cannot be trusted
_VAGUE = 0.25  # the width of an interval for the mean that says little
_ROWS_SHOWN = 60
_LEVEL = 0.05  # of the test for contagion
_TEST_SEED = 0
_TRIAL = 39  # permutations, which are enough where contagion is beyond doubt
_BEYOND_DOUBT = 8  # standard deviations of theirs


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdEstimate(Result):
    """What `estimate_thresholds` returns. With ``by=``, each table has a ``community`` column.

    Attributes
    ----------
    parameters
        The ``estimate`` and its confidence interval, ``low`` to ``high``, for the ``mean`` and the
        ``sd`` of the thresholds and for the ``promptness``; then for the ``outside`` rate, and
        Bass's ``imitation``. With ``outside="period"`` that rate is the mean over all choices, and
        has no interval. With ``by=``, the community is the first level of the index.
    distribution
        The fitted `TruncatedNormal`, or a `ByGroup` of them: thresholds for a new cascade.
    thresholds
        That distribution given each node's own history: thresholds for the rest of this cascade.
    nodes
        A row for each node: whether it is an ``initiator``, whether it ``adopted``, and at which
        ``step``. Had it reacted at once, its threshold would be above ``lower``, its exposure when
        it last held out, and at most ``upper``, its exposure when it adopted; where there is no
        such step they are 0 and 1. It surely reacted ``late`` if that interval is empty. It is
        ``unexplained`` if the model gives its history no chance, and then is left out of the fit.
    unexplained
        How many adoptions the model cannot explain. With ``outside=None`` they are those without
        any active neighbour and, with ``promptness=1``, the late ones.
    curve
        The share of thresholds up to each ``threshold``, both as ``fitted`` and as ``observed``,
        which is an estimate that assumes no shape. It ends at the highest exposure. From ``low`` to
        ``high`` is the confidence interval of the fitted share.
    log_likelihood
        Its maximum, summed over the communities.
    outside_rates
        With ``outside="period"``, the ``outside`` rate at each ``step`` at which anybody adopted.
    """

    parameters: pd.DataFrame
    distribution: TruncatedNormal | ByGroup
    thresholds: Posterior
    nodes: pd.DataFrame
    unexplained: int
    curve: pd.DataFrame
    log_likelihood: float
    outside_rates: pd.DataFrame | None = None
    # Pickles of release 0.1.0 lack the fields that have defaults.
    _study: Study | None = field(default=None, kw_only=True)
    _fits: Sequence[Fit] = field(default=(), kw_only=True)
    _doubt: str = field(default="", kw_only=True)

    @property
    def adopters(self) -> pd.Index:
        """The nodes that were active when observation ended, initiators included."""
        return self.nodes.index[self.nodes["adopted"]]

    @cached_property
    def test(self) -> ContagionTest:
        """The `contagion_test` within ``outside_by``, or else ``by``, with a fixed seed."""
        return _test(self._require_study(), PERMUTATIONS, None)

    @checks_keywords
    def forecast(
        self,
        horizon: int,
        replicates: int = 1000,
        rng: Rng = None,
        *,
        workers: Workers = None,
        progress: bool | None = None,
    ) -> Forecast:
        """Simulate the fitted model onwards, in the log's own steps.

        Each replicate draws the parameters from their posterior, and then each node's threshold
        given its history. So the intervals cover the uncertainty of the fit as well as chance.
        They do not cover the model being wrong, which `backtest` can show.

        Parameters
        ----------
        horizon
            How many steps to go beyond ``until``.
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
        study, options = self._require_study(), self.parameters.attrs["parameters"]
        horizon = check_int("horizon", horizon, 1, LONGEST_HORIZON)
        replicates = check_int("replicates", replicates, 1)
        asked = options | {"horizon": horizon, "replicates": replicates}
        record = self.parameters.attrs | {
            "function": "forecast",
            "seed": as_seed(rng),
            "parameters": asked,
        }
        runner, confidence = Runner(workers, progress), options["confidence"]
        result = forecast(
            study, self._fits, horizon, replicates, confidence, runner, record["seed"]
        )
        return stamped(result, record)

    def _require_study(self) -> Study:
        if self._study is None:
            raise ValueError(
                "This estimate does not hold its log, as those of netcascade 0.1.0 did not. Call "
                "nc.estimate_thresholds again."
            )
        return self._study

    def __repr__(self) -> str:
        # Significant digits keep a small rate from being shown as 0.
        table = self.parameters.to_string(float_format="{:.3g}".format, max_rows=_ROWS_SHOWN)
        return (
            f"<ThresholdEstimate from {len(self.adopters):,} adopters among {len(self.nodes):,} "
            f"nodes, {self.unexplained:,} unexplained>\n{table}\n{self._doubt}"
        ).rstrip()


@analysis
def estimate_thresholds(
    graph: GraphLike,
    steps: Adoptions,
    *,
    period: Duration | None = None,
    until: Moment | None = None,
    never: Codes | None = None,
    event: str | None = None,
    initiators: Nodes | None = None,
    by: By | None = None,
    outside: OutsideKind | None = "constant",
    outside_by: By | None = None,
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
    graph, steps, period, until, never, event, initiators
        As in `exposure`.
    by
        Groups that do not overlap, in any form that `sweep` takes. Each gets a fit of its own.
    outside
        The chance h to adopt at a step for reasons outside the network. It is ``"constant"``; or
        ``"bass"``, 1 − (1 − a)(1 − bV), where V is the share of all nodes that was active a step
        before; or one for each step with ``"period"``, which cannot forecast. With None, all
        adoption is put down to neighbours.
    outside_by
        Groups, such as villages, within which V is taken and contagion is tested. They share one
        fit.
    promptness
        The chance that a ready node acts at each step; by default it is fitted. At 1 nobody is
        late, as in `cascade`.
    update
        By default nodes see only what others did at earlier steps. ``"asynchronous"`` suits steps
        that merely bin continuous time: nodes may then react to others of the same step, and
        ``upper`` counts those.
    confidence
        The level of the intervals, which come from the profile likelihood.
    rule
        With weights, exposure is a share of incoming weight. Nodes named as immune are left out of
        the fit. ``normalize=False`` and ``immune_fraction`` are refused.
    progress
        As in `sweep`.

    Warns
    -----
    DataWarning
        If `steps` has nodes that the graph lacks, if ``promptness=1`` contradicts the data, or if
        the data say little or show no contagion.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(2000, 10).sample(rng=1)
    >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1).nodes["step"]
    >>> nc.estimate_thresholds(graph, observed).parameters["estimate"].round(1).to_dict()
    {'mean': 0.4, 'sd': 0.2, 'promptness': 1.0, 'outside': 0.0}
    """
    rule, confidence = as_rule(rule), check_float("confidence", confidence, 0.5, 0.9999)
    study = Study.of(
        "estimate_thresholds",
        as_prepared(graph),
        steps,
        period=period,
        until=until,
        never=never,
        event=event,
        initiators=initiators,
        by=by,
        outside=outside,
        outside_by=outside_by,
        promptness=promptness,
        update=update,
        rule=rule,
    )
    groups, surfaces, nodes = study.fitted_by, study.surfaces, _node_table(study)
    if study.promptness == 1:
        _warn_if_late(nodes)
    with with_bar(progress, "search", groups.count) as for_group:
        fits = [fit(one, confidence, for_group(group)) for group, one in enumerate(surfaces)]
    test, doubt = _test_unless_evident(study, progress), ""
    if test and test.pvalue > _LEVEL:
        doubt = (
            f"The data show no contagion: exposure does not predict adoption (p = "
            f"{test.pvalue:.2g}). Do not read these thresholds as a measure of influence."
        )
    _warn_if_weak(study, fits, doubt)

    normals = [_normal(*each.estimate[:2]) for each in fits]
    chances = np.empty(len(study.pieces.vertex))
    for places, surface, each in zip(
        groups.places(study.pieces.vertex), surfaces, fits, strict=True
    ):
        chances[places] = surface.likelihood.posterior(surface.natural(each.best))
    slowest = min(each.estimate[2] for each in fits)
    posterior = Posterior(
        study.index, normals, groups.group_of, *study.pieces[:3], chances, slowest
    )

    tables = [_parameter_table(study, *pair) for pair in zip(surfaces, fits, strict=True)]
    parameters, distribution = tables[0], cast(TruncatedNormal | ByGroup, normals[0])
    if (labels := groups.labels) is not None:
        parameters = pd.concat(tables, keys=labels, names=["community"])
        nodes["community"] = labels.take(groups.group_of)
        named = {
            label: form for label, form in zip(labels, normals, strict=True) if label is not pd.NA
        }
        default = normals[-1] if len(named) < len(normals) else None
        distribution = ByGroup(by if isinstance(by, str) else nodes["community"], named, default)
    curve, rates = groups.stack(list(map(_curve, surfaces, fits, normals))), None
    if outside == "period":
        rates = groups.stack([_rates(study, *pair) for pair in zip(surfaces, fits, strict=True)])
    result = ThresholdEstimate(
        parameters,
        distribution,
        posterior,
        nodes,
        int((nodes["unexplained"] & nodes["adopted"]).sum()),
        curve,
        sum(each.log_likelihood for each in fits),
        rates,
        _study=replace(study),  # a copy without the likelihoods, which are large
        _fits=fits,
        _doubt=doubt,
    )
    if test:
        vars(result)["test"] = test
    return result


def _test(study: Study, permutations: int, progress: bool | None) -> ContagionTest:
    group_of, runner = study.communities.group_of, Runner(None, progress)
    return permutation_test(study.arcs, study.log, group_of, permutations, _TEST_SEED, runner)


def _test_unless_evident(study: Study, progress: bool | None) -> ContagionTest | None:
    """Spare the full test, which may cost more than the fit, where its verdict is plain."""
    trial = _test(study, _TRIAL, progress)
    null = trial.null_distribution
    if trial.pvalue <= _LEVEL and trial.statistic > null.mean() + _BEYOND_DOUBT * null.std() > 0:
        return None
    return _test(study, PERMUTATIONS, progress)


def _node_table(study: Study) -> pd.DataFrame:
    log, spells, n = study.log, study.spells, len(study.index)
    pieces = Pieces.of(spells, log, study.asynchronous, outside=False)
    adopted, held = log.adopted, pieces.waited >= 1
    lower, upper, unexplained = np.zeros(n), np.ones(n), np.zeros(n, bool)
    np.maximum.at(lower, pieces.vertex[held], pieces.high[held])
    final = spells.is_final & adopted[spells.vertex]
    upper[spells.vertex[final]] = spells.exposure[final]
    unexplained[spells.vertex] = True
    unexplained[study.pieces.vertex] = False
    columns = {
        "initiator": log.initiator,
        "adopted": adopted,
        "step": pd.arrays.IntegerArray(np.where(adopted, log.steps, 0), ~adopted),
        "lower": lower,
        "upper": upper,
        "late": (lower == upper) & (upper > 0),
        "unexplained": unexplained,
    }
    return pd.DataFrame(columns, index=study.index)


def _warn_if_late(nodes: pd.DataFrame) -> None:
    # With outside influence, most who seem late may have adopted for outside reasons.
    if late := (nodes["late"] & nodes["unexplained"]).sum():
        warn(
            f"{late:,} nodes surely reacted late, which promptness=1 rules out. Leaving them out "
            "biases the fit; to fit the promptness instead, leave that option out."
        )


def _warn_if_weak(study: Study, fits: list[Fit], doubt: str) -> None:
    """Give one warning with all the reasons not to rely on a fit."""
    few = [surface.likelihood.adoptions < _FEW for surface in study.surfaces]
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
            where = study.fitted_by.naming(chosen)
            reasons.append(f"The data say little about thresholds{where}: {reason}.")
    if any(few) and study.fitted_by.labels is not None:
        reasons.append("Merge small groups, or pass the groups as outside_by= for one fit to all.")
    if reasons:
        warn(" ".join(reasons))


def _normal(mean: float, sd: float) -> TruncatedNormal:
    return TruncatedNormal(mean, min(sd, largest_sd(mean)))


def _parameter_table(study: Study, surface: Surface, fitted: Fit) -> pd.DataFrame:
    columns = {"estimate": fitted.estimate, "low": fitted.low, "high": fitted.high}
    table = pd.DataFrame(columns, pd.Index([*PARAMETERS, *RATES[study.outside]], name="parameter"))
    if isinstance(outside := surface.likelihood.outside, RateByStep):
        expected = _rates(study, surface, fitted)["outside"] @ outside.at_risk
        table.loc["outside"] = expected / outside.choices, np.nan, np.nan
    return table


def _rates(study: Study, surface: Surface, fitted: Fit) -> pd.DataFrame:
    likelihood, outside = surface.likelihood, cast(RateByStep, surface.likelihood.outside)
    rates = outside.best(*likelihood.outside_terms(surface.natural(fitted.best)))
    return pd.DataFrame(study.log.periods.columns(outside.steps) | {"outside": rates})


def _curve(surface: Surface, fitted: Fit, normal: TruncatedNormal) -> pd.DataFrame:
    likelihood = surface.likelihood
    bins = 20 if likelihood.adoptions >= _MANY else 10
    pieces, edges = likelihood.pieces, np.linspace(0, 1, bins + 1)
    shares = np.append(0, np.cumsum(histogram(likelihood, edges, surface.natural(fitted.best))))
    cdf = normal.cdf(edges)
    plausible = [
        np.asarray(cdf),
        *(likelihood.cdf(surface.natural(x), edges) for x in fitted.plausible),
    ]
    if fitted.low[2] == 0:  # nobody need act on a threshold, so any thresholds fit
        plausible += [np.ceil(edges), np.floor(edges)]
    columns = {"low": np.min(plausible, axis=0), "high": np.max(plausible, axis=0)}
    table = pd.DataFrame({"threshold": edges, "fitted": cdf, "observed": shares} | columns)
    return table[edges <= max(pieces.low.max(), pieces.high[pieces.waited > 0].max(initial=0))]
