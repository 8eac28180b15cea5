"""Forecasts from earlier cuts of a log, scored against what happened next."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np
import pandas as pd
from scipy import special

from netcascade._base.arguments import FilePath, check_float, check_int, is_collection
from netcascade._base.array_types import Floats
from netcascade._base.streams import Rng, as_seed, substream
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.adoption_log import Log, as_log, steps_from_start
from netcascade.estimation.effects import Covariates, Design, Partition, Precision
from netcascade.estimation.inference import DRAWS, fit
from netcascade.estimation.model import Model, Outside, log_time
from netcascade.estimation.periods import as_end
from netcascade.estimation.profile_likelihood import likelihoods
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.estimation.simulator import (
    LONGEST_HORIZON,
    Chances,
    FittedModel,
    ForecastSimulator,
    Mask,
    interval,
    probabilities,
    require_forecasts,
)
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model.rule import Rule, as_rule
from netcascade.model.timing import Update
from netcascade.runner import Plan, Runner, Total, Workers, analysis
from netcascade.runner.progress import progress_bar

_MODELS = ("threshold", "constant", "bass", "logit")
_REVISION = 2
_SCORED = 1  # the group of the units whose outcome is known
_VAGUE_SD = 5.0  # of the logit's priors for the intercept, exposure and the trend
_NEWTON_STEPS = 50


@analysis
def backtest(
    graph: GraphLike,
    adoptions: Adoptions,
    cuts: Moment | Iterable[Moment],
    horizon: int,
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
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.DataFrame:
    """Fit to the log up to each cut, forecast, and score that against what happened.

    Beside the ``threshold`` model stand three baselines. A ``constant`` rate, and the ``bass``
    model within the groups of `outside_by`, ignore the network. The ``logit`` is a logistic
    regression on exposure, the trend, the groups, the degrees and the covariates. If a baseline
    scores as well, thresholds have not helped to forecast.

    Parameters
    ----------
    graph, adoptions, period, until, never, event, cascades, entry, initiators
        As in `exposure`.
    cuts
        The last step or date that each fit may see, as `until` would give it.
    horizon
        How many steps to forecast. The log must go on that long after each cut.
    by, outside, outside_by, covariates, promptness, update, confidence, rule
        As in `estimate_thresholds`.
    replicates, rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        A row for each ``cut`` and ``model``. ``at_risk`` nodes had not adopted at the cut, and
        ``actual`` of them did within the horizon. The model ``predicted`` so many, with an interval
        from ``low`` to ``high``. Over those nodes, ``brier`` is the mean squared error of each
        one's probability, so lower is better. ``brier_stderr`` is the standard error of its
        difference from that of ``threshold``, over nodes or else over the many cascades.
        ``log_likelihood`` is that of the outcomes, taken one by one, so higher is better. Nodes
        that drop out within the horizon are not scored, nor are cascades that end within it.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(1000, 8).sample(rng=1)
    >>> observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1)
    >>> table = nc.backtest(graph, observed, cuts=4, horizon=2, replicates=200, rng=1)
    >>> table.set_index("model")["brier"].idxmin()
    'threshold'
    """
    prepared, rule, seed = as_prepared(graph), as_rule(rule), as_seed(rng)
    horizon = check_int("horizon", horizon, 1, LONGEST_HORIZON)
    replicates = check_int("replicates", replicates, 1)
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
        "backtest",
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
    require_forecasts(model)
    runner = Runner.of(workers=workers, progress=progress, checkpoint=checkpoint)
    if runner.checkpoint:
        runner.checkpoint.require_revision("backtest", _REVISION)
    listed = list(dict.fromkeys(cuts if is_collection(cuts) else [cast(Moment, cuts)]))
    if not listed:
        raise ValueError("cuts is empty; give at least one step or date.")
    ends, jobs = [_end_of_cut(log, cut, horizon) for cut in listed], []

    # A fit's last digits depend on BLAS's threads, which workers set otherwise; so fit here.
    with progress_bar(0, progress, "search") as bar:
        for cut, end in zip(listed, ends, strict=True):
            known = replace(model, log=log.cut(end))  # fits and forecasts get nothing else
            scored = Partition(
                _scored(log, end, horizon).ravel().astype(np.int32), pd.RangeIndex(2)
            )
            for name in _MODELS:
                own = substream(seed, end, name)
                try:
                    variant, draw_chances = _fit_model(name, known, confidence, own, bar)
                except ValueError as error:
                    raise ValueError(f"At the cut {cut!r}: {error}") from None
                simulator = ForecastSimulator(
                    variant, known.log, horizon, draw_chances, scored, own
                )
                jobs.append(simulator.job(replicates))

    def finish(totals: list[Total]) -> pd.DataFrame:
        rows, remaining = [], iter(totals)
        for cut, end in zip(listed, ends, strict=True):
            by_model = {name: next(remaining) for name in _MODELS}
            for name, total in by_model.items():
                scores = _scores(log, end, horizon, total, by_model["threshold"], confidence)
                rows.append({"cut": cut, "model": name} | scores)
        return pd.DataFrame(rows)

    return runner.execute(Plan(jobs, finish))


def _end_of_cut(log: Log, cut: Moment, horizon: int) -> int:
    """Return the last step that a cut lets a fit see."""
    if log.cascades is None:
        time = as_end(cut, log.times, "cuts")
        end = int(log.periods.step_of(time)[0])
        later = log.times[(log.times > time[0]) & (log.periods.step_of(log.times) == end)]
        if later.size:
            raise ValueError(
                f"The cut {cut!r} falls within a step that has later adoptions, up to "
                f"{later.max()}. Cut at the end of a period."
            )
    else:
        end = steps_from_start("cuts", cut)
    if end <= log.start or end + horizon > log.end.max():
        raise ValueError(
            f"The cut {cut!r} is step {end}, but the log runs from step {log.start} to "
            f"{log.end.max()}. A cut needs a step before it to fit, and horizon={horizon} after it "
            "to score."
        )
    if not _scored(log, end, horizon).any():
        raise ValueError(f"After the cut {cut!r}, nobody is left who could adopt.")
    return end


def _fit_model(
    name: str, model: Model, confidence: float, seed: int, bar: Any
) -> tuple[Model, Any]:
    """Return one of the compared models, and the function that draws its chances."""
    if name == "logit":
        model = replace(model, outside="varying", asynchronous=False)
        return model, _Logit.of(model, np.random.default_rng(seed)).chances
    if name != "threshold":
        together = Partition(np.zeros(model.nodes.n, np.int32))
        model = replace(model, outside=cast(Outside, name), promptness=0, fitted_by=together)
    parts = likelihoods(model)
    return model, FittedModel.of(parts, [fit(p, confidence, bar) for p in parts], seed, bar).worlds


@dataclass(frozen=True, eq=False)
class _Logit:
    """Draws of the intercept, the slopes by exposure and by time, and the model's effects."""

    draws: Floats
    design: Design

    @classmethod
    def of(cls, model: Model, rng: np.random.Generator) -> Self:
        """Find the posterior's mode by Newton's method, and take it to be normal around that."""
        log = model.log
        units, steps, exposure = model.spells.choices(log)
        own = [np.ones(len(units)), exposure, log_time(steps - log.start)]
        terms = np.column_stack([*own, model.terms.to_numpy()[units % model.nodes.n]])
        design, adopts = Design(terms, model.factors(units)), steps == log.steps.ravel()[units]
        design.prior[: len(own)] = _VAGUE_SD**-2
        best = np.zeros(len(design.prior))
        for _ in range(_NEWTON_STEPS):
            chance = special.expit(design.matrix @ best)
            precision = Precision(design, chance * (1 - chance))
            step = precision.solve(design.transposed @ (adopts - chance) - design.prior * best)
            best += step / max(np.abs(step).max(), 1)
            if np.abs(step).max() < 1e-6:
                break
        return cls(best + precision.sample(DRAWS, rng), model.design(np.arange(log.steps.size)))

    def chances(self, log: Log, horizon: int, block: range, rng: np.random.Generator) -> Chances:
        """Return the chances in a block of replicates."""
        draws = self.draws[np.array(block) % DRAWS]
        intercept, by_exposure, trend = draws.T[:3, :, None, None]
        eta = intercept + (self.design.matrix @ draws[:, 3:].T).T.reshape(-1, *log.steps.shape)
        return lambda step, active, before, now: special.expit(
            eta + trend * log_time(log.end - log.start + step + 1) + by_exposure * now
        )


def _scored(log: Log, end: int, horizon: int) -> Mask:
    """Mark those who could adopt after a cut, and were seen to do so or to the horizon's end."""
    last = end + horizon
    could = (log.steps > end) & ~log.immune & log.known & (log.entry <= last) & (log.end >= last)
    return could & (log.adopted | (log.final >= last))


def _scores(
    log: Log, end: int, horizon: int, total: Total, threshold: Total, confidence: float
) -> dict[str, float]:
    scored = _scored(log, end, horizon)
    outcome, chances = log.steps[scored] <= end + horizon, probabilities(total)[scored]
    errors = (chances - outcome) ** 2
    excess = errors - (probabilities(threshold)[scored] - outcome) ** 2
    # The nodes of one cascade share its luck, so many cascades count as the independent units.
    cluster = np.nonzero(scored)[int(scored.any(axis=1).sum() == 1)]
    sums = pd.Series(excess - excess.mean()).groupby(cluster).sum()
    low, high = interval(total["counts"]["counts"][:, -1, _SCORED], confidence)
    # Half a replicate keeps an outcome that no replicate had from being impossible.
    right = np.maximum(np.where(outcome, chances, 1 - chances), 0.5 / (total.replicates + 1))
    return {
        "at_risk": len(outcome),
        "predicted": chances.sum(),
        "low": int(low),
        "high": int(high),
        "actual": int(outcome.sum()),
        "brier": errors.mean(),
        "brier_stderr": sums.std() * np.sqrt(len(sums)) / len(outcome),
        "log_likelihood": np.log(right).sum(),
    }
