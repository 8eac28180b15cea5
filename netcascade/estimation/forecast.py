"""The forecast of a fit, as tables."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netcascade._base.array_types import Floats, Integers
from netcascade._base.results import Result
from netcascade.estimation.simulator import ForecastSimulator, Mask, interval, probabilities
from netcascade.graph.nodes import mask_of
from netcascade.runner import Runner

_TINY = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """What a `ThresholdEstimate` forecasts. With ``period=``, each ``step`` has its ``time``.

    Attributes
    ----------
    curve
        A row for each ``step`` ahead: the mean number of ``adopters``, which counts everyone so
        far, and its interval from ``low`` to ``high``, at the level of the fit's ``confidence``.
        Many cascades are added up, with their ends aligned.
    nodes
        Each node's ``adoption_probability`` by the last step, and whether it had ``adopted``. With
        many cascades, the ``cascade`` is the first level of the index.
    observed
        The ``adopters`` in the log, at each step at which they grew. It goes on into the forecast's
        steps if the log does, although the fit has not seen those. With groups it has rows for each
        ``community``.
    communities
        With ``outside_by=``, or else ``by=``, the curve of each ``community``.
    initiators
        Those who were given or chosen, if any. All that follows is None without them.
    gain, gain_stderr
        The mean number of adopters that they add by the last step, themselves included, and the
        error of that mean from simulation. Cascades with and without them share their draws.
    gain_low, gain_high
        The interval for the gain in one real cascade, from chance and the uncertainty of the fit.
    baselines
        After ``select_initiators``, the gains of picks by ``degree`` and at ``random``.
    """

    curve: pd.DataFrame
    nodes: pd.DataFrame
    observed: pd.DataFrame
    communities: pd.DataFrame | None = None
    initiators: pd.Index | None = None
    gain: float | None = None
    gain_stderr: float | None = None
    gain_low: float | None = None
    gain_high: float | None = None
    baselines: pd.Series | None = None

    def __repr__(self) -> str:
        last, seeded = self.curve.iloc[-1], ""
        if self.initiators is not None:
            seeded = (
                f"; {len(self.initiators):,} initiators add {self.gain:,.1f} "
                f"({self.gain_low:,.0f} to {self.gain_high:,.0f})"
            )
        if self.baselines is not None:
            seeded += "".join(f", {name} {gain:,.1f}" for name, gain in self.baselines.items())
        return (
            f"<Forecast from {self.nodes['adopted'].sum():,} adopters "
            f"among {describe_size(self.nodes)}: "
            f"{last['adopters']:,.1f} ({last['low']:,.0f} to {last['high']:,.0f}) by step "
            f"{last['step']:.0f}{seeded}>"
        )


def describe_size(nodes: pd.DataFrame) -> str:
    """Word how many nodes, and cascades, a table by node has."""
    *cascades, n = getattr(nodes.index, "levshape", [len(nodes)])
    return f"{n:,} nodes" + "".join(f" in {count:,} cascades" for count in cascades)


def forecast(
    simulator: ForecastSimulator,
    initiators: Integers | None,
    baselines: Mapping[str, Mask],
    replicates: int,
    confidence: float,
    runner: Runner,
) -> Forecast:
    """Simulate, with any initiators beside the baselines' and beside none."""
    log, groups, horizon = simulator.log, simulator.counted, simulator.horizon
    index, end = simulator.model.nodes.index, int(log.end.max())
    if initiators is not None:
        sets = [*baselines.values(), mask_of(initiators, len(index))[None]]
        simulator = replace(simulator, initiators=sets)
    (total,) = runner.run(simulator.job(replicates))
    chances, counts = probabilities(total), total["counts"]["counts"]
    already = groups.totals(log.adopted.sum(axis=0)).astype(np.int64)
    # The counts give each curve its shape, and the nodes' probabilities its end.
    shapes = counts.mean(axis=0) + _TINY * np.arange(1, horizon + 1)[:, None]
    means = already + shapes / shapes[-1] * groups.totals(chances.sum(axis=0))
    ahead = log.columns(np.arange(1, horizon + 1) + end)

    def curve(mean: Floats, counts: Integers) -> pd.DataFrame:
        low, high = interval(counts, confidence)
        return pd.DataFrame(ahead | {"adopters": mean, "low": low, "high": high})

    def observed(vertices: Integers) -> pd.DataFrame:
        adopters = np.sort(adoptions[:, vertices], axis=None).searchsorted(steps, "right")
        return pd.DataFrame(log.columns(steps) | {"adopters": adopters})

    adoptions, last = log.all_steps + end - log.end, min(log.last, end + horizon)
    steps = np.union1d(adoptions[adoptions <= last], [end, last])
    nodes = {"adoption_probability": np.where(log.adopted, 1, chances), "adopted": log.adopted}
    by_group = list(map(curve, means.T, np.moveaxis(counts + already, 2, 0)))
    result = Forecast(
        curve(means.sum(axis=1), (counts + already).sum(axis=2)),
        pd.DataFrame({name: x.ravel() for name, x in nodes.items()}, log.unit_index(index)),
        groups.stack(list(map(observed, groups.places(np.arange(len(index)))))),
        None if groups.labels is None else groups.stack(by_group),
    )
    if initiators is None:
        return result
    totals = total["counts"]["totals"]
    gains = pd.DataFrame(totals[:, 1:] - totals[:, :1], columns=[*baselines, "chosen"])
    chosen = gains.pop("chosen")
    low, high = interval(chosen.to_numpy(), confidence)
    return replace(
        result,
        initiators=index[initiators],
        gain=float(chosen.mean()),
        gain_stderr=float(chosen.sem()),
        gain_low=float(low),
        gain_high=float(high),
        baselines=gains.mean().rename("gain") if baselines else None,
    )
