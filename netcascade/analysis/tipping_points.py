"""Tipping points, measured and predicted, over networks and thresholds."""

import numpy as np
import pandas as pd

from netcascade._base.arguments import FilePath, check_float
from netcascade._base.streams import Rng
from netcascade.graph.nodes import Nodes
from netcascade.model.initiators import Start
from netcascade.model.kernels import Kernel
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsGrid
from netcascade.networks.network import NetworkGrid
from netcascade.ranking import StrategyGrid
from netcascade.runner import Plan, Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.runner.summaries import Sum
from netcascade.simulation import predicted, tables
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.replication import replication_job
from netcascade.simulation.response import additions, steepest_count


@analysis
def tipping_points(
    network: NetworkGrid,
    thresholds: ThresholdsGrid,
    *,
    coverage: float = 0.95,
    within: Nodes | None = None,
    active: Nodes | None = None,
    strategy: StrategyGrid = "random",
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> pd.DataFrame:
    """Measure and predict the tipping point for each network and form of thresholds.

    Parameters
    ----------
    network, thresholds
        One or several of each, as in `sweep`.
    coverage
        The share of the replicates whose largest jump the interval holds.
    within, active, strategy, rule, replicates, graphs, rng, workers, progress, checkpoint
        As in `response`, which for the same `rng` gives the same tipping points.

    Returns
    -------
    pandas.DataFrame
        The labels of `sweep`; ``tipping_point``, the p at which the mean cascade size is
        steepest; ``low`` and ``high``, between which single cascades tip; ``max_jump``, as in
        `response`; ``replicates``; and the ``predicted`` tipping point, which is missing where
        theory finds the response smooth. The interval always holds ``tipping_point``. It is the
        width of the transition, so it narrows as the network grows, and not with more replicates.
        ``predicted_low`` and ``predicted_high`` are that interval by finite-size theory, missing
        where `netcascade.theory.final_size` would refuse ``finite=True``, or finds no jump. For a
        graph, all predictions are those of the rewired graph.

    Examples
    --------
    >>> table = nc.tipping_points(ig.Graph.Full(25), nc.grid(nc.Identical, value=[0.25, 0.5]))
    >>> table[["threshold_mean", "tipping_point", "low", "high", "max_jump"]]
       threshold_mean  tipping_point   low  high  max_jump
    0            0.25           0.24  0.24  0.24      0.80
    1            0.50           0.48  0.48  0.48      0.56
    """
    design = Design(
        start=Start(within=within),
        active=active,
        rule=rule,
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    experiments, coverage = (
        design.experiments(network, thresholds, strategy),
        check_float("coverage", coverage, 0, 1),
    )
    cells = [(experiment, form) for experiment in experiments for form in experiment.forms.values()]
    tips = predicted.where_applicable(lambda cell: predicted.solution(*cell).tipping_point, cells)
    low, high = zip(*(predicted.transition(*cell, coverage) for cell in cells), strict=True)

    def tabulate(totals: list[Total]) -> pd.DataFrame:
        rows = [
            pd.DataFrame([labels | _measure_tipping(total, place, labels["n"], coverage)])
            for experiment, total in zip(experiments, totals, strict=True)
            for place, labels in enumerate(tables.form_labels(experiment))
        ]
        return tables.stack(rows).assign(predicted=tips, predicted_low=low, predicted_high=high)

    jobs = [replication_job(experiment, _curve_and_jumps) for experiment in experiments]
    return design.runner.execute(Plan(jobs, tabulate))


def _curve_and_jumps(experiment: Experiment, place: int, scenario: Scenario) -> Kernel:
    return additions(experiment, scenario).then(
        lambda _, sums: {f"{place} curve": Sum(sums[0]), f"{place} jumps": sums[2]}
    )


def _measure_tipping(total: Total, place: int, n: int, coverage: float) -> dict[str, float]:
    jumps = total[f"{place} jumps"]
    low, high = np.quantile(jumps["at"], [(1 - coverage) / 2, (1 + coverage) / 2]) / n
    curve = total[f"{place} curve"].values / (n * total.replicates)
    steepest = steepest_count(curve, jumps["at"]) / n
    return {
        "tipping_point": steepest,
        "low": min(low, steepest),
        "high": max(high, steepest),
        "max_jump": jumps["jump"].mean() / n,
        "replicates": total.replicates,
    }
