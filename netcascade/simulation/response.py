"""The whole curve of cascade size against initiators, its jumps and its tipping point."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import FilePath, check_bool
from netcascade._base.results import Result, storable
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.model import kernels
from netcascade.model.initiators import Start
from netcascade.model.kernels import Kernel
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsLike
from netcascade.networks.network import NetworkLike
from netcascade.ranking import StrategyLike
from netcascade.runner import Flag, Plan, Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.runner.summaries import Records, Summary, Tally, merge
from netcascade.simulation import predicted, tables
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.replication import replication_job


@storable
@dataclass(frozen=True, eq=False, repr=False)
class Response(Result):
    """What `response` returns.

    Attributes
    ----------
    curve
        ``initiator_count`` from 0 up, ``p``, and the mean ``cascade_size`` with its ``stderr``;
        with ``theory=True``, also ``predicted`` and ``predicted_finite``. With ``by=``, each count
        has a row for each ``community``; all else is still of the whole network.
    jumps
        For each ``replicate``, the largest rise in cascade size that one added initiator caused
        (``jump``), and the ``initiator_count`` and ``p`` that it brought.
    tipping_point
        The p at which the smoothed curve is steepest. A smooth curve has such a p too: only a
        `max_jump` that stays level as the network grows shows a discontinuity.
    max_jump
        The mean of the replicates' largest jumps.
    labels
        The network and the thresholds, as `sweep` labels them.
    """

    curve: pd.DataFrame
    jumps: pd.DataFrame
    tipping_point: float
    max_jump: float
    labels: dict[str, Any]

    def __repr__(self) -> str:
        return (
            f"<Response of {self.labels['n']:,} nodes in {len(self.jumps):,} replicates: "
            f"tipping_point={self.tipping_point:.4g}, max_jump={self.max_jump:.4g}>"
        )


@analysis
def response(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    *,
    within: Nodes | None = None,
    active: Nodes | None = None,
    by: By | None = None,
    strategy: StrategyLike = "random",
    theory: bool = False,
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> Response:
    """Add initiators one by one, and measure the cascade size after each.

    The whole curve of a replicate costs about as much as one cascade that reaches everyone.

    Parameters
    ----------
    network
        One graph or ensemble, or `Layers`.
    thresholds
        One form of thresholds.
    within
        The nodes from which initiators are drawn. The curve ends when none is left that is
        neither immune nor active.
    active, by, strategy, theory, rule, replicates, graphs, rng, workers, progress, checkpoint
        As in `sweep`, which for the same `rng` gives points of this very curve.

    Examples
    --------
    >>> nc.response(ig.Graph.Full(25), 0.5, rng=1)
    <Response of 25 nodes in 1,000 replicates: tipping_point=0.48, max_jump=0.56>
    """
    design = Design(
        start=Start(within=within),
        active=active,
        by=by,
        rule=rule,
        replicates=replicates,
        graphs=graphs,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
        takes_layers=True,
    )
    experiment = design.experiment(network, thresholds, strategy)
    (form,), (labels,) = experiment.forms.values(), tables.form_labels(experiment)
    memory.require_rows(tables.row_count(experiment) * labels["n"], "Ask for fewer communities.")
    predict = partial(predicted.mean_sizes, experiment, form)
    if theory := check_bool("theory", theory):
        predict(np.zeros(1))  # where no theory is right, say so before the work and not after

    def finish(totals: list[Total]) -> Response:
        (total,), n = totals, labels["n"]
        mean, counts = total["sizes"].mean, np.arange(len(total["sizes"].x))
        shown = total["sizes" if by is None else "sizes by group"]
        stderr = experiment.mask_unreliable_stderr(shown.stderr, 0, counts)
        columns = {"cascade_size": shown.mean, "stderr": stderr}
        if theory:
            columns["predicted"] = predict(counts / n)
            columns["predicted_finite"] = predicted.finite_mean_sizes(experiment, form, counts / n)
        curve = tables.by_community(
            experiment,
            total,
            pd.DataFrame({"initiator_count": counts, "p": counts / n}),
            **{name: values.reshape(len(counts), -1) for name, values in columns.items()},
        )
        jump, at = total["jumps"]["jump"], total["jumps"]["at"].astype(np.int64)
        jumps = pd.DataFrame(
            {"replicate": np.arange(len(at)), "initiator_count": at, "p": at / n, "jump": jump / n}
        )
        return Response(curve, jumps, steepest_count(mean, at) / n, float(jump.mean() / n), labels)

    return design.runner.execute(Plan([replication_job(experiment, _curves)], finish))


def additions(experiment: Experiment, scenario: Scenario) -> Kernel:
    """Add initiators one by one, for the sums of the sizes and of their squares, and the jumps."""
    if scenario.graph.n != experiment.network.labels["n"]:
        raise ValueError(
            "A response needs graphs of one size, but the ensemble gave "
            f"{experiment.network.labels['n']:,} and {scenario.graph.n:,} nodes. Use nc.sweep with "
            "a list of p."
        )
    return kernels.additions(scenario).then(
        lambda _, sums: (*sums[:2], Records(jump=sums[2][:, 0], at=sums[2][:, 1]))
    )


def each_curve(scenario: Scenario) -> Callable[[range, Flag], Iterator[NDArray[np.int32]]]:
    """Return a function that yields each replicate's sizes by count of initiators and group.

    They come one at a time, because a curve is as long as the graph is large.
    """
    run = kernels.final_sizes(scenario, np.arange(scenario.startable + 1, dtype=np.int32)).run
    return lambda block, cancelled: (run(range(r, r + 1), cancelled) for r in block)


def _curves(experiment: Experiment, place: int, scenario: Scenario) -> Kernel:
    kernel, n, nodes = additions(experiment, scenario), scenario.graph.n, scenario.group_sizes
    by_group = each_curve(scenario) if scenario.groups else None

    def run(block: range, cancelled: Flag) -> Summary:
        totals, squares, jumps = kernel.run(block, cancelled)
        summary = {"sizes": Tally.of_sums(len(block), totals, squares, n), "jumps": jumps}
        for curve in by_group(block, cancelled) if by_group else ():
            merge(summary, {"sizes by group": Tally.of(curve, nodes)})
        return summary

    return kernel._replace(run=run, memory=kernel.memory * len(nodes))


def steepest_count(curve: NDArray[np.float64], jump_counts: NDArray[np.integer]) -> int:
    """Return the count of initiators whose last one raises the smoothed `curve` most.

    Each replicate jumps at its own count, so the slope of the mean is a noisy histogram of those.
    It is smoothed like one, with a nearly Gaussian kernel whose sd is s·R^(−1/7): s is the spread
    (IQR / 1.349) of the `jump_counts` at which the R replicates jumped most, and the power is the
    one that suits estimating a mode. A sharp transition thus gets a narrow kernel, and a smooth
    curve a wide one.

    >>> steepest_count(np.array([0, 0.1, 0.2, 0.9, 1.0]), np.array([3, 3, 3]))
    3
    """
    from scipy.ndimage import uniform_filter1d

    slope = np.diff(curve)
    if not slope.any():
        return 0
    low, high = np.percentile(jump_counts, [25, 75])
    sd = (high - low) / 1.349 * len(jump_counts) ** (-1 / 7)
    for _ in range(3):  # three boxes of width 2·sd make the kernel, in linear time
        slope = uniform_filter1d(slope, 2 * round(sd) + 1, mode="reflect")
    return 1 + int(np.argmax(slope >= slope.max() * (1 - 1e-9)))
