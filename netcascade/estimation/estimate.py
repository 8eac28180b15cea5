"""Thresholds estimated from who adopted when."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from netcascade._base.arguments import (
    real,
)
from netcascade._base.errors import some, warn
from netcascade._base.result import Result
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.fitting import PARAMETERS, Fit, fit, histogram
from netcascade.estimation.likelihood import Likelihood, Pieces
from netcascade.estimation.log import Adoptions, Log, as_log
from netcascade.estimation.spells import Spells
from netcascade.graph.groups import By, as_groups
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, PreparedGraph, borrow
from netcascade.model.options import IN_TABLE, in_use, restrict
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ByGroup, TruncatedNormal
from netcascade.model.thresholds.posterior import Posterior
from netcascade.model.thresholds.truncated_normal import largest_sd
from netcascade.model.timing import Timing, Update
from netcascade.runner import analysis
from netcascade.runner.provenance import provenance

_MANY = 1000  # adoptions, from which an estimate without a shape can bear 20 bins, and not 10
_FEW = 20  # adoptions, below which the intervals cannot be trusted
_VAGUE = 0.25  # the width of an interval for the mean that says little


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdEstimate(Result):
    """What `estimate_thresholds` returns. With ``by=``, each table has a ``community`` column.

    Attributes
    ----------
    parameters
        The ``estimate`` and its confidence interval, ``low`` to ``high``, for the ``mean`` and the
        ``sd`` of the thresholds and for the ``promptness``. With ``by=``, the community is the
        first level of the index.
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
        How many adoptions the model cannot explain: those without any active neighbour and, with
        ``promptness=1``, the late ones.
    curve
        The share of thresholds up to each ``threshold``, both as ``fitted`` and as ``observed``,
        which is an estimate that assumes no shape. It ends at the highest exposure.
    log_likelihood
        Its maximum, summed over the communities.
    """

    parameters: pd.DataFrame
    distribution: TruncatedNormal | ByGroup
    thresholds: Posterior
    nodes: pd.DataFrame
    unexplained: int
    curve: pd.DataFrame
    log_likelihood: float

    @property
    def adopters(self) -> pd.Index:
        """The nodes that were active when observation ended, initiators included."""
        return self.nodes.index[self.nodes["adopted"]]

    def __repr__(self) -> str:
        return (
            f"<ThresholdEstimate from {len(self.adopters):,} adopters among {len(self.nodes):,} "
            f"nodes, {self.unexplained:,} unexplained>\n{self.parameters.round(3)}"
        )


@analysis
def estimate_thresholds(
    graph: GraphLike,
    steps: Adoptions,
    *,
    period: Duration | None = None,
    until: Moment | None = None,
    initiators: Nodes | None = None,
    by: By | None = None,
    promptness: float | None = None,
    update: Update = "synchronous",
    confidence: float = 0.95,
    rule: Rule | None = None,
) -> ThresholdEstimate:
    """Estimate the distribution of thresholds from the step or date at which each node adopted.

    A node is ready once its exposure meets its threshold, and from then on adopts at each step
    with some chance, the promptness. The data confine each threshold only to intervals, so a
    `TruncatedNormal` is fitted by interval-censored maximum likelihood. Nodes that never adopted
    count too.

    Parameters
    ----------
    graph, steps, period, until, initiators
        As in `exposure`.
    by
        Groups that do not overlap, in any form that `sweep` takes. Each gets a fit of its own.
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

    Warns
    -----
    DataWarning
        If `steps` has nodes that the graph lacks, if ``promptness=1`` contradicts the data, or if
        the data say little.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(2000, 10).sample(rng=1)
    >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1).nodes["step"]
    >>> nc.estimate_thresholds(graph, observed).parameters["estimate"].round(1).to_dict()
    {'mean': 0.4, 'sd': 0.2, 'promptness': 1.0}
    """
    prepared, rule = borrow(graph), as_rule(rule)
    restrict("estimate_thresholds", in_use(rule), IN_TABLE | {"weights"})
    confidence = real("confidence", confidence, 0.5, 0.9999)
    if promptness is not None:
        promptness = real("promptness", promptness, 1e-9, 1)
    asynchronous = Timing(update=update).asynchronous
    if asynchronous and promptness == 1:
        raise ValueError(
            "With update='asynchronous', promptness=1 would end a cascade in an instant. Leave "
            "the promptness to be fitted."
        )
    log = as_log(prepared, steps, period, until, initiators, rule)
    groups = None if by is None else as_groups(by, prepared)
    group_of = groups.partition("estimate_thresholds") if groups else np.zeros(prepared.n, np.int32)

    spells = Spells.of(prepared, log, rule, lag=0 if asynchronous else 1)
    pieces = Pieces.of(spells, log, asynchronous)
    nodes = _node_table(prepared, log, spells, pieces, allows_delay=promptness != 1)
    if promptness == 1:
        pieces = pieces.take(pieces.waited == 0)
        _warn_if_late(nodes)

    labels = groups.labels if groups else None
    members = [group_of[pieces.vertex] == group for group in range(group_of.max() + 1)]
    _refuse_uninformed(labels, [pieces.take(mask) for mask in members])
    likelihoods = [Likelihood(pieces.take(mask), log.adopted) for mask in members]
    fits = [fit(likelihood, promptness, confidence) for likelihood in likelihoods]
    _warn_if_vague(labels, likelihoods, fits)
    normals = [_normal(*each.estimate[:2]) for each in fits]
    chances = np.empty(len(pieces.vertex))
    for mask, likelihood, each in zip(members, likelihoods, fits, strict=True):
        chances[mask] = likelihood.posterior(*each.natural)

    parameters = _stack(labels, list(map(_parameter_table, fits)))
    curve = _stack(labels, list(map(_curve, likelihoods, fits, normals)))
    curve = curve.reset_index("community") if groups else curve
    distribution: TruncatedNormal | ByGroup = normals[0]
    if labels is not None:
        nodes["community"] = labels.take(group_of)
        named = {
            label: form for label, form in zip(labels, normals, strict=True) if label is not pd.NA
        }
        default = normals[-1] if len(named) < len(normals) else None
        distribution = ByGroup(by if isinstance(by, str) else nodes["community"], named, default)
    parameters.attrs = nodes.attrs = curve.attrs = provenance(estimate_thresholds, locals())
    return ThresholdEstimate(
        parameters,
        distribution,
        Posterior(prepared.index, normals, group_of, *pieces[:3], chances),
        nodes,
        int((nodes["unexplained"] & nodes["adopted"]).sum()),
        curve.reset_index(drop=True),
        sum(each.log_likelihood for each in fits),
    )


def _node_table(
    graph: PreparedGraph, log: Log, spells: Spells, pieces: Pieces, allows_delay: bool
) -> pd.DataFrame:
    adopted, held = log.adopted, pieces.waited >= 1
    lower, upper, unexplained = np.zeros(graph.n), np.ones(graph.n), np.zeros(graph.n, bool)
    np.maximum.at(lower, pieces.vertex[held], pieces.high[held])
    final = spells.is_final & adopted[spells.vertex]
    upper[spells.vertex[final]] = spells.exposure[final]
    unexplained[spells.vertex] = True
    unexplained[pieces.vertex[~held | allows_delay]] = False
    columns = {
        "initiator": log.initiator,
        "adopted": adopted,
        "step": pd.arrays.IntegerArray(np.where(adopted, log.steps, 0), ~adopted),
        "lower": lower,
        "upper": upper,
        "late": (lower == upper) & (upper > 0),
        "unexplained": unexplained,
    }
    return pd.DataFrame(columns, index=graph.index)


def _refuse_uninformed(labels: pd.Index | None, pieces: list[Pieces]) -> None:
    # A node that was never exposed has the one piece (0, 1], and has not waited.
    lacking = [not ((p.high - p.low < 1) | (p.waited > 0)).any() for p in pieces]
    if any(lacking):
        where = "" if labels is None else f" in the communities {some(labels[lacking])}"
        raise ValueError(
            f"The data say nothing about thresholds{where}: apart from the initiators, no node "
            "was seen to choose with only some of its neighbours active. Check initiators=, "
            f"period= and until={'' if labels is None else ', or merge those communities'}."
        )


def _warn_if_late(nodes: pd.DataFrame) -> None:
    if late := nodes["late"].sum():
        warn(
            f"{late:,} nodes surely reacted late, which promptness=1 rules out. Leaving them out "
            "biases the fit; to fit the promptness instead, leave that option out."
        )


def _warn_if_vague(labels: pd.Index | None, likelihoods: list[Likelihood], fits: list[Fit]) -> None:
    vague = [
        likelihood.adoptions < _FEW or each.high[0] - each.low[0] > _VAGUE
        for likelihood, each in zip(likelihoods, fits, strict=True)
    ]
    if any(vague):
        where = "" if labels is None else f" in the communities {some(labels[vague])}"
        warn(
            f"The data say little about thresholds{where}: there are fewer than {_FEW} adoptions "
            f"to fit, or the interval of the mean is wider than {_VAGUE}. Forecasts take the "
            "estimate as exact all the same."
        )


def _normal(mean: float, sd: float) -> TruncatedNormal:
    return TruncatedNormal(mean, min(sd, largest_sd(mean)))


def _parameter_table(fitted: Fit) -> pd.DataFrame:
    columns = {"estimate": fitted.estimate, "low": fitted.low, "high": fitted.high}
    return pd.DataFrame(columns, index=pd.Index(PARAMETERS, name="parameter"))


def _curve(likelihood: Likelihood, fitted: Fit, normal: TruncatedNormal) -> pd.DataFrame:
    bins = 20 if likelihood.adoptions >= _MANY else 10
    pieces, edges = likelihood.pieces, np.linspace(0, 1, bins + 1)
    shares = np.append(0, np.cumsum(histogram(likelihood, edges, fitted.estimate[2])))
    seen = edges <= max(pieces.low.max(), pieces.high[pieces.waited > 0].max(initial=0))
    return pd.DataFrame({"threshold": edges, "fitted": normal.cdf(edges), "observed": shares})[seen]


def _stack(labels: pd.Index | None, tables: list[pd.DataFrame]) -> pd.DataFrame:
    return tables[0] if labels is None else pd.concat(tables, keys=labels, names=["community"])
