"""The best initiators for a budget.

A method is a function from a `Choice` to vertices, best first, and a row of `_METHODS`. Its
keyword arguments are the options that it takes, and it refuses thresholds that it is not valid for.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from netcascade._base.arguments import FilePath, is_number, one_of, whole
from netcascade._base.errors import some
from netcascade._base.streams import Rng
from netcascade.graph.nodes import NOBODY, Nodes, Vertices
from netcascade.graph.prepared import GraphLike
from netcascade.influence.selection import contenders, live_arcs, simulated
from netcascade.influence.selection.candidates import choice_in
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.ranking.structure import STRUCTURAL
from netcascade.runner import Workers, analysis
from netcascade.simulation.experiment import Experiment
from netcascade.simulation.spread import Spread, measured

_METHODS: dict[str, Callable[..., Vertices]] = {
    "auto": contenders.auto,
    **{name: partial(contenders.top, ranking) for name, ranking in STRUCTURAL.items()},
    "balanced-index": contenders.balanced_index,
    "cascade-centrality": simulated.most_central,
    "greedy": simulated.greedy,
    "ldag": live_arcs.ldag,
    "imm": live_arcs.imm,
}


@analysis
def select_initiators(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    budget: int,
    method: str = "auto",
    *,
    candidates: Nodes | None = None,
    active: Nodes | None = None,
    samples: int | None = None,
    epsilon: float | None = None,
    balance: tuple[float, float, float] | None = None,
    rule: Rule | None = None,
    steps: int | None = None,
    replicates: int = 1000,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
    checkpoint: FilePath | None = None,
) -> Spread:
    """Choose a number of initiators so that as many as possible adopt.

    The result is that of `spread` for the chosen set. Its replicates are fresh, so the luck of
    those that were used to choose does not flatter it.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u influences v.
    thresholds
        One form of thresholds.
    budget
        How many nodes to choose.
    method
        For any thresholds: ``"auto"``, ``"random"``, ``"degree"``, ``"core"``,
        ``"optimal-percolation"``, ``"collective-influence"``, ``"cascade-centrality"`` or
        ``"greedy"``. For known ones: ``"balanced-index"``. For `Uniform`: ``"ldag"`` or ``"imm"``,
        which also takes `IndependentCascade`. The manual's page on initiators defines them.
    candidates
        The nodes that may be chosen; by default all that are neither active nor immune.
    active
        Nodes that have adopted already, and cost no budget.
    samples
        The replicates from which ``"greedy"``, ``"cascade-centrality"`` and ``"auto"`` choose. By
        default 10,000 on a small graph, falling to 200 on a large one.
    epsilon
        ``"imm"`` reaches 1 − 1/e − `epsilon` of the best spread, with a chance of at least
        1 − 1/n. By default 0.1; half of it takes four times the time and memory.
    balance
        The weights that ``"balanced-index"`` gives to resistance, degree and paths. By default it
        tries 28 and keeps the best.
    steps
        A deadline: only those who adopt within so many synchronous steps count, as in `spread`.
        The rankings take no notice of it, though their result does. ``"ldag"`` refuses it.
    replicates
        How many cascades measure the result. It does not change the choice.
    rule, rng, workers, progress, checkpoint
        As in `sweep`.

    Examples
    --------
    >>> club = ig.Graph.Famous("Zachary")
    >>> sorted(nc.select_initiators(club, nc.Uniform(), 2, rng=1).initiators)
    [0, 33]
    >>> nc.select_initiators(club, 0.5, 3, rng=1)
    <Spread of 3 initiators by 'auto': 34 of 34 nodes active (cascade_size=1)>
    """
    options = _options(method, samples=samples, epsilon=epsilon, balance=balance)
    budget, experiment = _budget(budget), Experiment.of(select_initiators, locals())
    choice = choice_in(experiment, candidates)
    if budget > (most := choice.count):
        reason = " (the candidates, less the active and the immune)" * (
            most < choice.scenario.graph.n
        )
        raise ValueError(f"budget={budget:,}, but only {most:,} nodes can be chosen{reason}.")
    choice = replace(choice, count=budget)
    chosen = contenders.filled_up(choice, _METHODS[method](choice, **options)) if budget else NOBODY
    return measured(experiment, chosen, method)


def _budget(budget: Any) -> int:
    if is_number(budget) and 0 < budget < 1:
        raise ValueError(
            f"budget={budget} must be a number of nodes. For a share, use "
            f"round({budget} * graph.vcount())."
        )
    return whole("budget", budget)


def _options(method: str, **options: Any) -> dict[str, Any]:
    """Return those that were given, and refuse any that the method has no use for."""
    one_of("method", method, _METHODS)
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        takers = [key for key, f in _METHODS.items() if name in inspect.signature(f).parameters]
        if method not in takers:
            raise ValueError(f"{name}= is for the methods {some(takers)}, not for {method!r}.")
    return given
