"""Forecasts from earlier cuts of a log, scored against what happened next."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath, check_float, check_int, is_collection
from netcascade._base.streams import Rng, as_seed, substream
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.draws import draw_alone, draw_fit
from netcascade.estimation.fitting import fit
from netcascade.estimation.forecast import LONGEST_HORIZON, require_forecasts
from netcascade.estimation.futures import Futures, interval
from netcascade.estimation.log import Log
from netcascade.estimation.outside import OutsideKind
from netcascade.estimation.periods import as_end
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.estimation.spells import Spells
from netcascade.estimation.study import Partition, Study
from netcascade.estimation.tracking import until_cancelled
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, PreparedGraph, as_prepared
from netcascade.model.rule import Rule, as_rule
from netcascade.model.timing import Update
from netcascade.runner import Flag, Job, Plan, Runner, Total, Workers, analysis
from netcascade.runner.summaries import Records, Summary

_MODELS: dict[str, OutsideKind | None] = {"threshold": None, "constant": "constant", "bass": "bass"}
"""Each model's name, and for a baseline the outside influence that it consists of."""

_SCORED = 1  # the group of the nodes whose outcome is known


@analysis
def backtest(
    graph: GraphLike,
    steps: Adoptions,
    cuts: Moment | Iterable[Moment],
    horizon: int,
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
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.DataFrame:
    """Fit to the log up to each cut, forecast, and score that against what happened.

    Beside the ``threshold`` model stand two that ignore the network: a ``constant`` rate, and the
    ``bass`` model within the groups of `outside_by`. If they score as well, the network has not
    helped to forecast.

    Parameters
    ----------
    graph, steps, period, until, never, event, initiators
        As in `exposure`.
    cuts
        The last step or date that each fit may see, as `until` would give it.
    horizon
        How many steps to forecast. The log must go on that long after each cut.
    by, outside, outside_by, promptness, update, confidence, rule
        As in `estimate_thresholds`.
    replicates, rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    pandas.DataFrame
        A row for each ``cut`` and ``model``. ``at_risk`` nodes had not adopted at the cut, and
        ``actual`` of them did within the horizon. The model ``predicted`` so many, with an interval
        from ``low`` to ``high``. Over those nodes, ``brier`` is the mean squared error of each
        one's probability, so lower is better. ``log_likelihood`` is that of their outcomes, taken
        one by one, so higher is better. Nodes that drop out within the horizon are not scored.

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
    whole_study = Study.of(
        "backtest",
        prepared,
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
    require_forecasts(whole_study)
    log, runner = (
        whole_study.log,
        Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    listed = list(dict.fromkeys(cuts if is_collection(cuts) else [cast(Moment, cuts)]))
    if not listed:
        raise ValueError("cuts is empty; give at least one step or date.")

    studies = [_cut(whole_study, prepared, rule, cut, horizon) for cut in listed]
    cells = [
        (cut, one, model) for cut, one in zip(listed, studies, strict=True) for model in _MODELS
    ]
    seeds = [substream(seed, one.log.end, model) for _, one, model in cells]
    drawing = [
        _drawing(one, _MODELS[model], confidence, own)
        for (_, one, model), own in zip(cells, seeds, strict=True)
    ]
    # A fit's last digits depend on BLAS's threads, which workers set otherwise; so fit here.
    fits, jobs = replace(runner, workers=1).run(*drawing), []
    for (_, one, model), own, drawn in zip(cells, seeds, fits, strict=True):
        scored = Partition(_scored(log, one.log, horizon).astype(np.int32), pd.RangeIndex(2))
        draws, alone = list(drawn["draws"]["points"]), _MODELS[model] is not None
        jobs.append(Futures(one, draws, alone, horizon, scored, own).job(replicates))

    def finish(totals: list[Total]) -> pd.DataFrame:
        return pd.DataFrame(
            {"cut": cut, "model": model} | _scores(log, one.log, horizon, total, confidence)
            for (cut, one, model), total in zip(cells, totals, strict=True)
        )

    return runner.execute(Plan(jobs, finish))


def _cut(study: Study, graph: PreparedGraph, rule: Rule, cut: Moment, horizon: int) -> Study:
    """Return the study as it stood at a cut. Fits and forecasts get nothing else."""
    log, time = study.log, as_end(cut, study.log.times, "cuts")
    end = int(log.periods.step_of(time)[0])
    if end <= log.start or end + horizon > log.end:
        raise ValueError(
            f"The cut {cut!r} is step {end}, but the log runs from step {log.start} to {log.end}. "
            f"A cut needs a step before it to fit, and horizon={horizon} after it to score."
        )
    if (later := log.times[(log.times > time[0]) & (log.periods.step_of(log.times) == end)]).size:
        raise ValueError(
            f"The cut {cut!r} falls within a step that has later adoptions, up to {later.max()}. "
            "Cut at the end of a period."
        )
    if not _scored(log, known := log.cut(end), horizon).any():
        raise ValueError(f"After the cut {cut!r}, nobody is left who could adopt.")
    study = replace(study, log=known, spells=Spells.of(graph, known, rule, study.lag))
    try:
        study.surfaces  # noqa: B018
    except ValueError as error:
        raise ValueError(f"At the cut {cut!r}: {error}") from None
    return study


def _drawing(study: Study, alone: OutsideKind | None, confidence: float, seed: int) -> Job:
    """Fit and draw the parameters, with a unit for each group."""

    def work(block: range, cancelled: Flag) -> Summary:
        rng = np.random.default_rng(substream(seed, "draws", block.start))
        run = until_cancelled(cancelled)
        if alone:
            rows = draw_alone(study.alone(alone), rng, run)
        else:
            surface = study.surfaces[block.start]
            fitted = fit(surface, confidence, run)
            rows = draw_fit(surface, fitted, rng, run)
        return {"draws": Records(points=rows[None])}

    groups = 1 if alone else study.fitted_by.count
    return Job(work, groups, 1, groups)


def _scored(log: Log, known: Log, horizon: int) -> NDArray[np.bool_]:
    """Mark those who could adopt after a cut, and were seen to do so or to the horizon's end."""
    return ~known.adopted & ~log.immune & (log.adopted | (log.final >= known.end + horizon))


def _scores(
    log: Log, known: Log, horizon: int, total: Total, confidence: float
) -> dict[str, float]:
    scored = _scored(log, known, horizon)
    outcome, adopts = log.steps[scored] <= known.end + horizon, total["adopts"].values[scored]
    counts = total["counts"]["counts"][:, -1, _SCORED]
    low, high = interval(counts, confidence)
    # Half a replicate each way keeps an outcome that no replicate had from being impossible.
    right = (np.where(outcome, adopts, total.replicates - adopts) + 0.5) / (total.replicates + 1)
    return {
        "at_risk": len(outcome),
        "predicted": counts.mean(),
        "low": int(low),
        "high": int(high),
        "actual": int(outcome.sum()),
        "brier": np.mean((adopts / total.replicates - outcome) ** 2),
        "log_likelihood": np.log(right).sum(),
    }
