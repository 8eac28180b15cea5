"""The best nodes to block, or edges to cut, for a budget."""

from collections.abc import Callable
from typing import Literal

from netcascade._base.arguments import FilePath, one_of, whole
from netcascade._base.streams import Rng, substream
from netcascade.graph.edges import Edges
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike
from netcascade.influence.blocking import choosing
from netcascade.influence.blocking.choosing import NOTHING, Problem
from netcascade.influence.blocking.removals import EdgeRemoval, NodeRemoval, Places
from netcascade.influence.blocking.result import BlockedSpread, judged
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.runner import Workers, analysis
from netcascade.simulation.experiment import Experiment

_METHODS: dict[str, Callable[[Problem], Places]] = {
    "auto": choosing.auto,
    "greedy": choosing.greedy,
    "degree": choosing.degree,
    "random": choosing.random,
}
_SAMPLING = ("auto", "greedy")
_REMOVALS: dict[str, type[NodeRemoval | EdgeRemoval]] = {"nodes": NodeRemoval, "edges": EdgeRemoval}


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
    Spread
        What is left of the cascade; with random initiators, it lists none. It also has the
        ``blockers``, in the order of choice; the share that adopts without them, ``unblocked``;
        and an array of the share after each, the ``curve``.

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
    one_of("method", method, _METHODS)
    one_of("remove", remove, _REMOVALS)
    if samples is not None and method not in _SAMPLING:
        raise ValueError(f"samples= is for the methods 'auto' and 'greedy', not for {method!r}.")
    samples = None if samples is None else whole("samples", samples, 1)
    budget, experiment = whole("budget", budget), Experiment.of(select_blockers, locals())
    (count,) = experiment.counts(experiment.scenario)
    removal = _REMOVALS[remove](experiment.scenario, int(count), candidates)
    if budget > removal.most:
        raise ValueError(f"budget={budget:,}, but only {removal.most:,} {removal.limits}.")
    seed = substream(experiment.seed, "choosing")
    problem = Problem(removal, budget, samples, seed, experiment.runner)
    return judged(experiment, removal, _METHODS[method](problem) if budget else NOTHING, method)
