"""`select_blockers`: the best nodes to block, or edges to cut, and what they achieve."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import FilePath, check_choice, check_int
from netcascade._base.results import storable
from netcascade._base.streams import Rng, substream
from netcascade.graph.edges import Edges
from netcascade.graph.nodes import NOBODY, Nodes, find_vertices
from netcascade.graph.prepared import GraphLike
from netcascade.influence.blocking import heuristics
from netcascade.influence.blocking.heuristics import NOTHING, BlockingProblem
from netcascade.influence.blocking.removals import EdgeRemoval, NodeRemoval, Places, Removal
from netcascade.model import kernels
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing
from netcascade.runner import Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Tally
from netcascade.simulation.experiment import Design, Experiment
from netcascade.simulation.spread import Spread, plan_spread, require_room_for_sizes

_METHODS: dict[str, Callable[[BlockingProblem], Places]] = {
    "auto": heuristics.auto,
    "greedy": heuristics.greedy,
    "degree": heuristics.degree,
    "random": heuristics.random,
}
_SAMPLING = ("auto", "greedy")
_REMOVALS: dict[str, type[NodeRemoval | EdgeRemoval]] = {"nodes": NodeRemoval, "edges": EdgeRemoval}


@storable
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class BlockedSpread(Spread):
    """What `select_blockers` returns: the `Spread` that is left, with its causes.

    Attributes
    ----------
    blockers
        The nodes, or the (source, target) pairs, in the order of choice.
    removed
        ``"nodes"`` or ``"edges"``.
    unblocked
        The share of nodes that adopts without them.
    curve
        The share that adopts after each of them. The last is ``cascade_size``.
    """

    blockers: list[Hashable]
    removed: str
    unblocked: float
    curve: NDArray[np.float64]
    _stderrs: NDArray[np.float64]
    """Those of `unblocked` and of the `curve`."""

    def __repr__(self) -> str:
        count, n = len(self.blockers), len(self.nodes)
        what = "blocked node" if self.removed == "nodes" else "cut edge"
        error = f" ± {self.stderr:.2g}" if self.stderr > 0 else ""
        after, before = (round(size * n, 1) for size in (self.cascade_size, self.unblocked))
        return (
            f"<Spread with {count:,} {what}{'s' * (count != 1)} by {self.method!r}: "
            f"{after:,.10g} of {n:,} nodes active instead of {before:,.10g} "
            f"(cascade_size={self.cascade_size:.4g}{error})>"
        )


def evaluate_blockers(
    experiment: Experiment, removal: Removal, chosen: Places, method: str
) -> BlockedSpread:
    """Measure a choice, and each start of it, on the call's own replicates."""
    sizes, stderrs = [], []
    with progress_bar(len(chosen), experiment.design.runner.progress, "blocker") as bar:
        for count in range(len(chosen)):
            tally = _tally_size(experiment, removal, chosen[:count])
            sizes.append(float(tally.mean))
            stderrs.append(0.0 if removal.is_fixed else float(tally.stderr))
            bar.update()

    def completed(spread: Spread) -> BlockedSpread:
        shares = [*sizes, spread.cascade_size]
        return BlockedSpread(
            **vars(spread),
            blockers=removal.labels(chosen),
            removed="nodes" if isinstance(removal, NodeRemoval) else "edges",
            unblocked=shares[0],
            curve=np.array(shares[1:]),
            _stderrs=np.array([*stderrs, spread.stderr]),
        )

    scenario, given = removal.without(chosen), experiment.design.start.initiators
    initiators = NOBODY if given is None else find_vertices(scenario.graph, given, "initiators")
    plan = plan_spread(experiment, scenario, initiators, removal.count, method)
    return experiment.design.runner.execute(plan.then(completed))


def _tally_size(experiment: Experiment, removal: Removal, chosen: Places) -> Tally:
    """Use the draws that `spread` uses for the whole choice, so that differences are not noise."""
    scenario, n = removal.without(chosen), removal.scenario.graph.n
    kernel = kernels.final_sizes(scenario, np.array([removal.count], np.int32))
    kernel = kernel.then(lambda _, sizes: {"size": Tally.of(sizes.ravel(), n)})
    job = kernel.job(1 if removal.is_fixed else experiment.design.replicates)
    return experiment.design.runner.quiet().run(job)[0]["size"]


@analysis
def select_blockers(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    budget: int,
    method: str = "auto",
    *,
    initiators: Nodes | None = None,
    p: float | None = None,
    initiator_count: int | None = None,
    remove: Literal["nodes", "edges"] = "nodes",
    candidates: Nodes | Edges | None = None,
    samples: int | None = None,
    rule: Rule | None = None,
    steps: int | None = None,
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> BlockedSpread:
    """Choose a number of nodes to block, or edges to cut, so that as few as possible adopt.

    A blocked node is immune, and a cut edge carries no influence. Both still count in their
    neighbours' degrees, so neither ever helps a cascade. ``Rule(immune=...)`` and
    ``Rule(cut=...)`` replay the choice. No method guarantees the best set.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u influences v.
    thresholds
        One form of thresholds.
    budget
        How many nodes or edges to choose.
    method
        ``"auto"``, ``"greedy"``, or the baselines ``"degree"`` and ``"random"``. The manual's page
        on blocking defines them.
    initiators, p, initiator_count
        Who starts, by exactly one of them. Given initiators are never blocked. Random ones are
        drawn anew in each replicate, among the nodes that are not.
    remove
        ``"nodes"`` or ``"edges"``. An undirected edge is cut both ways.
    candidates
        The nodes, or the (source, target) pairs, that may be chosen; by default all.
    samples
        The replicates from which ``"greedy"`` and ``"auto"`` make each pick. By default 10,000,
        falling to 32 as cascades and the budget grow.
    steps
        A deadline: only those who adopt within so many synchronous steps count, as in `spread`.
    replicates
        How many fresh cascades measure the result. It does not change the choice.
    rule, rng, workers, progress, checkpoint
        As in `sweep`.

    Returns
    -------
    BlockedSpread
        What is left of the cascade. With random initiators, it lists none.

    Examples
    --------
    >>> graph = ig.Graph.Formula("Ann - Bob - Cy - Di, Cy - Ed, Ann - Flo")
    >>> result = nc.select_blockers(graph, nc.Count(1), 1, initiators="Ann")
    >>> result
    <Spread with 1 blocked node by 'auto': 2 of 6 nodes active instead of 6 (cascade_size=0.3333)>
    >>> result.blockers
    ['Bob']
    >>> nc.select_blockers(graph, nc.Count(1), 2, initiators="Ann", remove="edges").blockers
    [('Ann', 'Bob'), ('Ann', 'Flo')]
    """
    check_choice("method", method, _METHODS)
    check_choice("remove", remove, _REMOVALS)
    if samples is not None and method not in _SAMPLING:
        raise ValueError(f"samples= is for the methods 'auto' and 'greedy', not for {method!r}.")
    samples = None if samples is None else check_int("samples", samples, 1)
    design = Design(
        start=Start(p=p, initiator_count=initiator_count, initiators=initiators).required(),
        rule=rule,
        timing=Timing(steps=steps),
        replicates=replicates,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    require_room_for_sizes(design.replicates)
    budget, experiment = check_int("budget", budget), design.experiment(graph, thresholds)
    if initiators is not None:
        kernels.require_spread_revision(experiment.scenario, design.runner.checkpoint)
    (count,) = experiment.counts(experiment.scenario)
    removal = _REMOVALS[remove](experiment.scenario, int(count), candidates)
    if budget > removal.most:
        raise ValueError(f"budget={budget:,}, but only {removal.most:,} {removal.limits}.")
    seed = substream(design.seed, "choosing")
    problem = BlockingProblem(removal, budget, samples, seed, design.runner)
    return evaluate_blockers(
        experiment, removal, _METHODS[method](problem) if budget else NOTHING, method
    )
