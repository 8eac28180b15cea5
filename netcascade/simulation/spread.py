"""What a set of initiators achieves."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import FilePath
from netcascade._base.results import Result, storable
from netcascade._base.streams import Rng
from netcascade.graph.groups import By
from netcascade.graph.node_values import ByNode, node_amounts
from netcascade.graph.nodes import Nodes, Vertices, find_vertices, mask_of
from netcascade.graph.prepared import GraphLike
from netcascade.model import kernels
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing, Update
from netcascade.networks.layers import Layers
from netcascade.runner import Plan, Total, Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.runner.summaries import Records, Sum, Summary, Tally
from netcascade.simulation import tables
from netcascade.simulation.experiment import Design, Experiment

_SUM_BYTES = 100  # for each node
_SIZE_BYTES = 24  # for each replicate: its size, and two copies


@storable
@dataclass(frozen=True, eq=False, repr=False)
class Spread(Result):
    """What `spread`, `select_initiators` and `target_set` return.

    Attributes
    ----------
    initiators
        A list of nodes, without those that were active already. `select_initiators` lists them in
        the order in which it chose them.
    cascade_size, stderr
        The mean share of nodes active at the end, with the initiators and those who were active
        already, and its standard error.
    sizes
        That share in each replicate.
    nodes
        A row for each node: its ``adoption_probability``; its ``mean_adoption_step`` in the
        replicates in which it adopted (missing if there is none); and whether it is an
        ``initiator``, or was ``active`` already.
    method
        The method that chose the initiators; None for the user's own.
    communities
        With ``by=``, a row for each: its ``community_size``, ``cascade_size`` and ``stderr``.
    cost, value
        With ``cost=``, that of the initiators. With ``value=``, the expected total over all who are
        active at the end. Else None.
    balance
        The weights with which ``"balanced-index"`` chose; None for any other method.
    lasting_size, lasting_size_stderr
        With ``lasting=True``, the mean share of nodes still active once the initiators are
        released, and its standard error. `communities` then has them too, and `nodes` has each
        node's ``lasting_probability``. Else None.
    """

    initiators: list[Hashable]
    cascade_size: float
    stderr: float
    sizes: NDArray[np.float64]
    nodes: pd.DataFrame
    method: str | None = None
    communities: pd.DataFrame | None = None
    cost: float | None = None
    value: float | None = None
    balance: tuple[float, ...] | None = None
    lasting_size: float | None = None
    lasting_size_stderr: float | None = None

    def __repr__(self) -> str:
        count, n = len(self.initiators), len(self.nodes)
        chosen = f" by {self.method!r}" if self.method else ""
        error = f" ± {self.stderr:.2g}" if self.stderr > 0 else ""
        totals = {"cost": self.cost, "value": self.value, "lasting_size": self.lasting_size}
        given = "".join(f", {name}={x:.6g}" for name, x in totals.items() if x is not None)
        return (
            f"<Spread of {count:,} initiator{'s' * (count != 1)}{chosen}: "
            f"{round(self.cascade_size * n, 1):,.10g} of {n:,} nodes active "
            f"(cascade_size={self.cascade_size:.4g}{error}{given})>"
        )


@analysis
def spread(
    graph: GraphLike | Layers,
    thresholds: ThresholdsLike,
    initiators: Nodes,
    *,
    active: Nodes | None = None,
    value: ByNode | None = None,
    by: By | None = None,
    lasting: bool = False,
    rule: Rule | None = None,
    update: Update = "synchronous",
    spontaneous: float = 0.0,
    noise: float = 0.0,
    promptness: float = 1.0,
    steps: int | None = None,
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> Spread:
    """Measure what one set of initiators achieves, in all and node by node.

    Parameters
    ----------
    graph
        A graph, or `Layers` of graphs. An arc u → v means that u influences v.
    thresholds
        One form of thresholds. Each replicate draws them anew.
    initiators
        Nodes, or a mask of them. With `active` it may be empty, for a forecast.
    value
        What each node is worth as an adopter, as in `select_initiators`.
    active, by, lasting, rule, update, spontaneous, noise, promptness, steps
        As in `sweep`.
    replicates, rng, workers, progress, checkpoint
        As in `sweep`.

    Examples
    --------
    >>> path = ig.Graph.Formula("Ann - Bob - Cy - Di")
    >>> nc.spread(path, 0.5, "Ann", steps=2)
    <Spread of 1 initiator: 3 of 4 nodes active (cascade_size=0.75)>
    >>> nc.spread(path, nc.Uniform(), "Ann", rng=1).nodes["adoption_probability"].round(1).tolist()
    [1.0, 0.5, 0.2, 0.2]
    """
    if initiators is None:
        raise ValueError("Say who starts with initiators= (nodes); got none.")
    design = Design(
        start=Start(initiators=initiators),
        active=active,
        by=by,
        rule=rule,
        timing=Timing(
            update=update, spontaneous=spontaneous, noise=noise, promptness=promptness, steps=steps
        ),
        lasting=lasting,
        replicates=replicates,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
        takes_layers=True,
    )
    experiment = design.experiment(graph, thresholds)
    require_room_for_sizes(design.replicates)
    kernels.require_spread_revision(experiment.scenario, design.runner.checkpoint)
    prepared = experiment.scenario.graph
    values = None if value is None else node_amounts(value, "value", prepared)
    return evaluate_initiators(
        experiment, find_vertices(prepared, initiators, "initiators"), values=values
    )


def evaluate_initiators(
    experiment: Experiment,
    initiators: Vertices,
    method: str | None = None,
    values: NDArray[np.float64] | None = None,
) -> Spread:
    """Run the replicates of an experiment on one graph, from some vertices."""
    scenario = experiment.scenario.starting(initiators)
    initiators = initiators[~scenario.is_active[initiators]]
    plan = plan_spread(experiment, scenario, initiators, len(initiators), method, values)
    return experiment.design.runner.execute(plan)


def require_room_for_sizes(replicates: int) -> None:
    """Refuse more replicates than a `Spread` can list, before the work of choosing nodes."""
    what = f"The results of {replicates:,} replicates"
    memory.require(replicates * _SIZE_BYTES, what, "Ask for fewer.")


def plan_spread(
    experiment: Experiment,
    scenario: Scenario,
    initiators: Vertices,
    count: int,
    method: str | None,
    values: NDArray[np.float64] | None = None,
) -> Plan[Spread]:
    """Plan to start `count` nodes: the `initiators`, or else ones that each replicate draws."""
    n, index, groups = scenario.graph.n, scenario.graph.index, scenario.groups
    replicates, nodes_in = experiment.design.replicates, scenario.group_sizes
    is_fixed, lasting = scenario.is_fixed and scenario.seeding.given, experiment.design.lasting

    def summarise(block: range, sums: tuple[Any, ...]) -> Summary:
        adoption, steps, sizes, by_group, *released = sums
        summary = {
            "adoption": Tally(len(block), *adoption),
            "steps": Tally(len(block), *steps),
            "sizes": Records(adopters=sizes),
            "sizes by group": Tally.of(by_group, nodes_in),
        }
        if released:
            lasts, left, left_by_group = released
            summary["lasts"], summary["lasting"] = Sum(lasts), Tally.of(left, n)
            summary["lasting by group"] = Tally.of(left_by_group, nodes_in)
        return summary

    def finish(totals: list[Total]) -> Spread:
        (total,), initiator, active = totals, mask_of(initiators, n), scenario.is_active
        # The kernel's sums leave out the replicates in which a node starts.
        adoptions = total["adoption"].x + (total.replicates - total["adoption"].w)
        steps = total["steps"].x / np.where(adoptions, adoptions, np.nan)
        columns = {
            "adoption_probability": np.where(initiator | active, 1, adoptions / total.replicates),
            "mean_adoption_step": np.where(initiator | active, 0, steps),
            "initiator": initiator,
            "active": active,
        }
        nodes, adopters = pd.DataFrame(columns, index), total["sizes"]["adopters"]
        tally = Tally.of(adopters, n)
        stderr = 0.0 if is_fixed else float(tally.stderr)
        sizes = (adopters.repeat(replicates) if is_fixed else adopters) / n
        communities = None
        if groups:
            communities = tables.community_table(groups, total["sizes by group"])
            communities["stderr"] = 0.0 if is_fixed else communities["stderr"]
        listed = index[initiators].tolist()
        value = None if values is None else float((columns["adoption_probability"] * values).sum())
        size = float(tally.mean)
        result = Spread(listed, size, stderr, sizes, nodes, method, communities, value=value)
        return _with_lasting(result, total, is_fixed=is_fixed) if lasting else result

    kernel = kernels.adoption_statistics(scenario, count, lasting=lasting)
    kernel = kernel.then(summarise, memory=n * _SUM_BYTES)
    return Plan([kernel.job(1 if is_fixed else replicates)], finish)


def _with_lasting(result: Spread, total: Total, *, is_fixed: bool) -> Spread:
    """Add what is left once the initiators are released."""
    left, by_group = total["lasting"], total["lasting by group"]
    result.nodes["lasting_probability"] = total["lasts"].values / total.replicates
    if result.communities is not None:
        result.communities["lasting_size"] = by_group.mean
        result.communities["lasting_size_stderr"] = 0.0 if is_fixed else by_group.stderr
    stderr = 0.0 if is_fixed else float(left.stderr)
    return replace(result, lasting_size=float(left.mean), lasting_size_stderr=stderr)
