"""The forecast of a fit, as tables."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from netcascade._base.array_types import Integers
from netcascade._base.errors import NotApplicableError
from netcascade._base.results import Result
from netcascade._base.streams import substream
from netcascade.estimation.draws import draw_fit
from netcascade.estimation.fitting import Fit
from netcascade.estimation.futures import Futures, interval
from netcascade.estimation.log import NEVER
from netcascade.estimation.study import Study
from netcascade.estimation.tracking import with_bar
from netcascade.runner import Runner

LONGEST_HORIZON = 10**6


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """What `ThresholdEstimate.forecast` returns. With ``period=``, each ``step`` has its ``time``.

    Attributes
    ----------
    curve
        A row for each ``step`` ahead: the mean number of ``adopters``, which counts everyone so
        far, and its interval from ``low`` to ``high``, at the level of the fit's ``confidence``.
    nodes
        Each node's ``adoption_probability`` by the last step, and whether it had ``adopted``.
    observed
        The ``adopters`` in the log, at each step at which they grew. It goes on into the forecast's
        steps if the log does, although the fit has not seen those. With groups it has rows for each
        ``community``.
    communities
        With ``outside_by=``, or else ``by=``, the curve of each ``community``.
    """

    curve: pd.DataFrame
    nodes: pd.DataFrame
    observed: pd.DataFrame
    communities: pd.DataFrame | None = None

    def __repr__(self) -> str:
        last = self.curve.iloc[-1]
        return (
            f"<Forecast from {self.nodes['adopted'].sum():,} adopters among {len(self.nodes):,} "
            f"nodes: {last['adopters']:,.1f} ({last['low']:,.0f} to {last['high']:,.0f}) by step "
            f"{last['step']:.0f}>"
        )


def require_forecasts(study: Study) -> None:
    """Refuse a model that says nothing of later steps."""
    if study.outside == "period":
        raise NotApplicableError(
            "outside='period' has no rates for the steps to come, so it cannot forecast. Fit with "
            "outside='constant' or 'bass'."
        )


def forecast(
    study: Study,
    fits: Sequence[Fit],
    horizon: int,
    replicates: int,
    confidence: float,
    runner: Runner,
    seed: int,
) -> Forecast:
    """Draw the parameters of each group, and simulate."""
    require_forecasts(study)
    log, groups = study.log, study.communities

    rng = np.random.default_rng(substream(seed, "draws"))
    with with_bar(runner.progress, "draw", len(fits)) as for_group:
        draws = [
            draw_fit(surface, fits[group], rng, for_group(group))
            for group, surface in enumerate(study.surfaces)
        ]
    futures = Futures(study, draws, False, horizon, groups, seed)
    (total,) = runner.run(futures.job(replicates))
    counts = total["counts"]["counts"] + np.bincount(
        groups.group_of[log.adopted], minlength=groups.count
    )
    ahead = log.periods.columns(np.arange(1, horizon + 1) + log.end)

    def curve(counts: Integers) -> pd.DataFrame:
        low, high = interval(counts, confidence)
        return pd.DataFrame(ahead | {"adopters": counts.mean(axis=0), "low": low, "high": high})

    def observed(vertices: Integers) -> pd.DataFrame:
        last, adoptions = min(log.last, log.end + horizon), np.sort(log.all_steps[vertices])
        steps = np.union1d(known[known <= last], [log.end, last])
        adopters = adoptions.searchsorted(steps, "right")
        return pd.DataFrame(log.periods.columns(steps) | {"adopters": adopters})

    known = np.unique(log.all_steps[log.all_steps != NEVER])
    chances = np.where(log.adopted, 1, total["adopts"].values / replicates)
    members = groups.places(np.arange(len(study.index)))
    by_group = [curve(counts[:, :, group]) for group in range(groups.count)]
    return Forecast(
        curve(counts.sum(axis=2)),
        pd.DataFrame({"adoption_probability": chances, "adopted": log.adopted}, study.index),
        groups.stack(list(map(observed, members))),
        None if groups.labels is None else groups.stack(by_group),
    )
