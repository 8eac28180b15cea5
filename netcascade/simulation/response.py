"""The whole curve of cascade size against initiators, and its jumps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import flag, names_its_options, whole
from netcascade._base.result import Result
from netcascade._base.storable import storable
from netcascade._base.streams import Rng, as_seed
from netcascade._kernels import addition
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compiled import Model
from netcascade.model.initiators import Seeding, reusable
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import Thresholds, ThresholdsLike, as_thresholds
from netcascade.model.thresholds.base import Floats
from netcascade.networks.grid import Network, NetworkLike, as_network, threshold_labels
from netcascade.ranking import Strategy, StrategyLike
from netcascade.runner import Flag, Plan, Total, Work, Workers, execute
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import provenance
from netcascade.runner.summaries import Records, Summary, Tally
from netcascade.simulation import predicted
from netcascade.simulation.experiment import strategy_grid
from netcascade.simulation.replication import replicated
from netcascade.simulation.tipping import steepest_count


@storable
@dataclass(frozen=True, eq=False, repr=False)
class Response(Result):
    """What `response` returns.

    Attributes
    ----------
    curve
        ``initiator_count`` from 0 up, ``p``, and the mean ``cascade_size`` with its ``stderr``;
        with ``theory=True``, also the ``predicted`` size.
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


@names_its_options
@resumable
def response(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    *,
    within: Any = None,
    strategy: StrategyLike = "random",
    theory: bool = False,
    rule: Rule | None = None,
    replicates: int = 1000,
    graphs: int | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> Response:
    """Add initiators one by one, and measure the cascade size after each.

    The whole curve of a replicate costs about as much as one cascade that reaches everyone.

    Parameters
    ----------
    network
        One graph or ensemble.
    thresholds
        One form of thresholds.
    within
        The nodes from which initiators are drawn. The curve ends when none is left that is
        not immune.
    strategy, theory, rule, replicates, graphs, rng, workers, progress, checkpoint
        As in `sweep`, which for the same `rng` gives points of this very curve.

    Examples
    --------
    >>> nc.response(ig.Graph.Full(25), 0.5, rng=1)
    <Response of 25 nodes in 1,000 replicates: tipping_point=0.48, max_jump=0.56>
    """
    replicates, seed = whole("replicates", replicates, 1), as_seed(rng)
    source, form, within = as_network(network), as_thresholds(thresholds), reusable(within)
    (order, *others), rule = strategy_grid(strategy), as_rule(rule)
    if others:
        raise ValueError("One response takes one strategy; nc.sweep takes several.")
    if theory := flag("theory", theory):
        predicted.refuse_strategy(order)
    predict = predicted.curve(source, form, rule, within) if theory else None
    labels = source.labels | threshold_labels(repr(form), form, source)
    labels |= {} if order is None else {"strategy": order.label}
    options = {"within": within, "strategy": strategy, "rule": rule}
    record = provenance("response", seed, **options, replicates=replicates, graphs=graphs)

    analysis = partial(_additions, source, form, within, order, rule, seed)
    job = replicated(analysis, source, seed, replicates, graphs, one_by_one=True)
    plan = Plan([job], lambda totals: _as_response(totals[0], labels, predict, record))
    return execute(plan, workers=workers, progress=progress, checkpoint=checkpoint)


def _as_response(
    total: Total,
    labels: dict[str, Any],
    predict: Callable[[Floats], Floats] | None,
    record: dict[str, Any],
) -> Response:
    n, mean = labels["n"], total["sizes"].mean
    counts = np.arange(len(mean))
    curve = pd.DataFrame(
        {
            "initiator_count": counts,
            "p": counts / n,
            "cascade_size": mean,
            "stderr": total["sizes"].stderr,
        }
    )
    if predict:
        curve["predicted"] = predict(counts / n)
    jump, at = total["jumps"]["jump"], total["jumps"]["at"].astype(np.int64)
    jumps = pd.DataFrame(
        {"replicate": np.arange(len(at)), "initiator_count": at, "p": at / n, "jump": jump / n}
    )
    curve.attrs = jumps.attrs = record
    return Response(curve, jumps, steepest_count(mean, at) / n, float(jump.mean() / n), labels)


def _additions(
    network: Network,
    thresholds: Thresholds,
    within: Any,
    strategy: Strategy | None,
    rule: Rule,
    seed: int,
    graph: PreparedGraph,
) -> Work:
    if graph.n != network.labels["n"]:
        raise ValueError(
            "A response needs graphs of one size, but the ensemble gave "
            f"{network.labels['n']:,} and {graph.n:,} nodes. Use nc.sweep with a list of p."
        )
    seeding = (
        Seeding.at_random(graph, within)
        if strategy is None
        else strategy.seeding(graph, within, thresholds, rule, seed)
    )
    model = Model.compile(graph, thresholds, rule, seeding, network.seed(seed))

    def work(block: range, cancelled: Flag) -> Summary:
        totals, squares, jumps = addition.response(model, block, cancelled)
        return {
            "sizes": Tally.of_sums(len(block), totals, squares, graph.n),
            "jumps": Records(jump=jumps[:, 0], at=jumps[:, 1]),
        }

    return work
