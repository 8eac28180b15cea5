"""Tipping points, measured and predicted, over networks and thresholds."""

from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import names_its_options, real, whole
from netcascade._base.streams import Rng, as_seed
from netcascade._kernels import addition
from netcascade.analysis.responses import Responses, predictions
from netcascade.model.compiled import Model
from netcascade.model.initiators import reusable
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.networks.grid import NetworkLike, network_grid, thresholds_grid
from netcascade.runner import Flag, Total, Workers, execute
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import stamp
from netcascade.runner.summaries import Records, Sum, Summary
from netcascade.simulation.experiment import stack
from netcascade.simulation.tipping import steepest_count
from netcascade.theory.predictions import predicted_tipping_point


@names_its_options
@resumable
def tipping_points(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    *,
    coverage: float = 0.95,
    within: Any = None,
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> pd.DataFrame:
    """Measure and predict the tipping point for each network and form of thresholds.

    Parameters
    ----------
    network, thresholds
        One or several of each, as in `sweep`.
    coverage
        The share of the replicates whose largest jump the interval holds.
    within, rule, replicates, graphs, rng, workers, progress, checkpoint
        As in `response`, which for the same `rng` gives the same tipping points.

    Returns
    -------
    pandas.DataFrame
        The labels of `sweep`; ``tipping_point``, the p at which the mean cascade size is
        steepest; ``low`` and ``high``, between which single cascades tip; ``max_jump``, as in
        `response`; ``replicates``; and the ``predicted`` tipping point, which is missing where
        theory finds the response smooth. The interval always holds ``tipping_point``. It is the
        width of the transition, so it narrows as the network grows, and not with more replicates.

    Examples
    --------
    >>> table = nc.tipping_points(ig.Graph.Full(25), nc.grid(nc.Identical, value=[0.25, 0.5]))
    >>> table[["threshold_mean", "tipping_point", "low", "high", "max_jump"]]
       threshold_mean  tipping_point   low  high  max_jump
    0            0.25           0.24  0.24  0.24      0.80
    1            0.50           0.48  0.48  0.48      0.56
    """
    coverage, replicates = real("coverage", coverage, 0, 1), whole("replicates", replicates, 1)
    rule, within, seed = as_rule(rule), reusable(within), as_seed(rng)
    responses = Responses(thresholds_grid(thresholds), within, rule, seed, replicates, graphs)
    networks = network_grid(network)
    cells = responses.cells(networks)
    predicted = predictions(
        cells,
        lambda cell: predicted_tipping_point(cell.network, cell.thresholds, rule, within=within),
    )

    def tabulate(totals: list[Total]) -> pd.DataFrame:
        rows = [
            cell.labels | _measured(total, cell.labels["n"], coverage)
            for cell, total in zip(cells, totals, strict=True)
        ]
        return stack([pd.DataFrame([row]) for row in rows]).assign(predicted=predicted)

    plan = responses.plan(networks, _curve_and_jumps).then(tabulate)
    plan = plan.then(stamp("tipping_points", seed, coverage=coverage, **responses.parameters))
    return execute(plan, workers=workers, progress=progress, checkpoint=checkpoint)


def _curve_and_jumps(model: Model, block: range, cancelled: Flag) -> Summary:
    totals, _, jumps = addition.response(model, block, cancelled)
    return {"curve": Sum(totals), "jumps": Records(jump=jumps[:, 0], at=jumps[:, 1])}


def _measured(total: Total, n: int, coverage: float) -> dict[str, float]:
    at = total["jumps"]["at"]
    low, high = np.quantile(at, [(1 - coverage) / 2, (1 + coverage) / 2]) / n
    steepest = steepest_count(total["curve"].values / (n * len(at)), at) / n
    return {
        "tipping_point": steepest,
        "low": min(low, steepest),
        "high": max(high, steepest),
        "max_jump": total["jumps"]["jump"].mean() / n,
        "replicates": total.replicates,
    }
