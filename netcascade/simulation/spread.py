"""What a set of initiators achieves."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import names_its_options, whole
from netcascade._base.result import Result
from netcascade._base.storable import storable
from netcascade._base.streams import Rng
from netcascade._kernels import followers, live_followers
from netcascade.graph.nodes import find
from netcascade.graph.prepared import GraphLike
from netcascade.influence.selection.live_arcs import LiveArcs
from netcascade.influence.selection.problem import Problem
from netcascade.model.compiled import Model
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing
from netcascade.networks.grid import Network
from netcascade.ranking.choice import Vertices
from netcascade.runner import Flag, Job, Plan, Total, Workers, execute
from netcascade.runner.checkpoint import CheckpointLike, resumable
from netcascade.runner.provenance import provenance
from netcascade.runner.summaries import Records, Summary, Tally

_CROSSED_IN_BLOCK = 2**23  # nodes and arcs; some tens of milliseconds
_LIVE_COST = 16  # of a node along live arcs, in arcs crossed
_NODE_BYTES = 250  # for a cascade and a block's sums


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
    """

    initiators: list[Any]
    cascade_size: float
    stderr: float
    sizes: NDArray[np.float64]
    nodes: pd.DataFrame
    method: str | None = None

    def __repr__(self) -> str:
        count, n = len(self.initiators), len(self.nodes)
        chosen = f" by {self.method!r}" if self.method else ""
        error = f" ± {self.stderr:.2g}" if self.stderr > 0 else ""
        return (
            f"<Spread of {count:,} initiator{'s' * (count != 1)}{chosen}: "
            f"{round(self.cascade_size * n, 1):,.10g} of {n:,} nodes active "
            f"(cascade_size={self.cascade_size:.4g}{error})>"
        )


@names_its_options
@resumable
def spread(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    initiators: Any,
    *,
    active: Any = None,
    steps: int | None = None,
    rule: Rule | None = None,
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: CheckpointLike = None,
) -> Spread:
    """Measure what one set of initiators achieves, in all and node by node.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u influences v.
    thresholds
        One form of thresholds. Each replicate draws them anew.
    initiators
        Nodes, or a mask of them. With `active` it may be empty, for a forecast.
    active
        Nodes that have adopted already. They start at step 0 as the initiators do.
    steps
        The step at which to stop; by default, when nobody else adopts.
    rule, replicates, rng, workers, progress, checkpoint
        As in `sweep`.

    Examples
    --------
    >>> path = ig.Graph.Formula("Ann - Bob - Cy - Di")
    >>> nc.spread(path, 0.5, "Ann", steps=2)
    <Spread of 1 initiator: 3 of 4 nodes active (cascade_size=0.75)>
    >>> nc.spread(path, nc.Uniform(), "Ann", rng=1).nodes["adoption_probability"].round(1).tolist()
    [1.0, 0.5, 0.2, 0.2]
    """
    replicates = whole("replicates", replicates, 1)
    problem = Problem.of(graph, thresholds, active, rule, rng, workers, progress, checkpoint)
    vertices = find(problem.graph.index, initiators, "initiators")
    record = describe(problem, "spread", steps=steps, replicates=replicates)
    return evaluate(problem, vertices, replicates, record, steps=steps)


def describe(problem: Problem, function: str, **options: Any) -> dict[str, Any]:
    """Return the record of a call."""
    given = {"thresholds": repr(problem.thresholds), "rule": problem.rule}
    return provenance(function, problem.rng, **given, **options)


def evaluate(
    problem: Problem,
    vertices: Vertices,
    replicates: int,
    record: dict[str, Any],
    *,
    method: str | None = None,
    steps: int | None = None,
) -> Spread:
    """Run replicates that no choice of initiators has seen."""
    horizon = Timing.of("synchronous", 0, steps).horizon
    model = problem.starting(vertices, Network(problem.graph, {}).seed(problem.rng))
    n, index = problem.graph.n, problem.graph.index
    vertices = vertices[~np.isin(vertices, problem.active)]

    def finish(totals: list[Total]) -> Spread:
        (total,) = totals
        initiator, active = np.isin(np.arange(n), vertices), problem.is_active
        columns = {
            "adoption_probability": np.where(initiator | active, 1, total["adoption"].mean),
            "mean_adoption_step": np.where(initiator | active, 0, total["steps"].mean),
            "initiator": initiator,
            "active": active,
        }
        nodes = pd.DataFrame(columns, index)
        nodes.attrs = record
        adopters = total["sizes"]["adopters"]
        tally = Tally.of(adopters, n)
        stderr = 0.0 if model.is_fixed else float(tally.stderr)
        sizes = (adopters.repeat(replicates) if model.is_fixed else adopters) / n
        return Spread(index[vertices].tolist(), float(tally.mean), stderr, sizes, nodes, method)

    count = 1 if model.is_fixed else replicates
    work, cost = partial(_follow, model, horizon), problem.size
    if not (model.is_fixed or model.draws_immune) and problem.shape.linear.all():
        work, cost = partial(_follow_live, model, LiveArcs.of(problem), horizon), _LIVE_COST * n
    block = min(max(_CROSSED_IN_BLOCK // cost, 1), 1000)
    job = Job(work, count, block, count, memory=n * _NODE_BYTES)
    return execute(
        Plan([job], finish),
        workers=problem.workers,
        progress=problem.progress,
        checkpoint=problem.checkpoint,
    )


def _follow(model: Model, horizon: float, block: range, cancelled: Flag) -> Summary:
    adoption, steps, sizes, _ = followers.follow(
        model, model.startable, Timing(horizon=horizon), None, False, block, cancelled
    )
    return {
        "adoption": Tally(len(block), *adoption),
        "steps": Tally(len(block), *steps),
        "sizes": Records(adopters=sizes),
    }


def _follow_live(
    model: Model, arcs: LiveArcs, horizon: float, block: range, cancelled: Flag
) -> Summary:
    starters = model.seeding.pool
    adoption, steps, sizes, _ = live_followers.follow(
        arcs, starters, model.seed, horizon, None, block, cancelled
    )
    return {
        "adoption": Tally(len(block), *adoption),
        "steps": Tally(len(block), *steps),
        "sizes": Records(adopters=sizes),
    }
