"""Thresholds estimated from who adopted when."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from netcascade._base.arguments import check_float
from netcascade._base.errors import warn
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.adoption_log import as_log
from netcascade.estimation.contagion import PERMUTATIONS, ContagionTest
from netcascade.estimation.effects import Covariates
from netcascade.estimation.fit_tables import FitTables, node_table, posterior
from netcascade.estimation.inference import Fit, fit
from netcascade.estimation.model import Model, Outside
from netcascade.estimation.profile_likelihood import Likelihood, likelihoods
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.estimation.threshold_estimate import ThresholdEstimate, run_contagion_test
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ByGroup, TruncatedNormal
from netcascade.model.timing import Update
from netcascade.runner import analysis
from netcascade.runner.progress import progress_bar

_FEW = 20  # adoptions, below which the intervals cannot be trusted
_VAGUE = 0.25  # the width of an interval for the mean that says little
_LEVEL = 0.05  # of the test for contagion
_TRIAL = 39  # permutations, which are enough where contagion is beyond doubt
_BEYOND_DOUBT = 8  # standard deviations of theirs
_AT_BOUND = (
    "The sd is at its bound: no truncated normal of this mean is wider. The thresholds may be "
    "more varied; compare the columns of .curve."
)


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
    groups, parts, nodes = model.fitted_by, likelihoods(model), node_table(model)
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

    tables = [FitTables(part, each, confidence) for part, each in zip(parts, fits, strict=True)]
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
        thresholds=posterior(model, tables),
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


def _test_unless_evident(model: Model, progress: bool | None) -> ContagionTest | None:
    """Spare the full test, which may cost more than the fit, where its verdict is plain."""
    trial = run_contagion_test(model, _TRIAL, progress)
    null = trial.null_distribution
    if trial.pvalue <= _LEVEL and trial.statistic > null.mean() + _BEYOND_DOUBT * null.std() > 0:
        return None
    return run_contagion_test(model, PERMUTATIONS, progress)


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
