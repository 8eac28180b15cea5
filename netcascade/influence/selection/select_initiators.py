"""The best initiators for a budget.

A method is a function from a `SelectionProblem` to vertices, best first, and a row of `_METHODS`.
Its keyword arguments are its options, and it refuses thresholds that it is not valid for.
"""

import inspect
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netcascade._base.arguments import FilePath, check_choice
from netcascade._base.errors import format_values
from netcascade._base.streams import Rng
from netcascade.graph.node_values import ByNode, node_amounts
from netcascade.graph.nodes import NOBODY, Nodes, Vertices
from netcascade.graph.prepared import GraphLike
from netcascade.influence.selection import budgets, imm, ldag, portfolio, simulated
from netcascade.influence.selection.budgets import selection_problem
from netcascade.model.kernels import require_spread_revision
from netcascade.model.rule import Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.model.timing import Timing
from netcascade.ranking.named import REVISIONS, STRUCTURAL
from netcascade.runner import Workers, analysis
from netcascade.runner.loop import Runner
from netcascade.simulation.experiment import Design
from netcascade.simulation.spread import Spread, evaluate_initiators, require_room_for_sizes

_METHODS: dict[str, Callable[..., Vertices]] = {
    "auto": portfolio.auto,
    **{name: partial(portfolio.top, ranking) for name, ranking in STRUCTURAL.items()},
    "balanced-index": portfolio.balanced_index,
    "cascade-centrality": simulated.most_central,
    "greedy": simulated.greedy,
    "ldag": ldag.ldag,
    "imm": imm.imm,
}
_REVISIONS = REVISIONS | {"auto": 2, "balanced-index": 2, "ldag": 2}


@analysis
def select_initiators(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    budget: float,
    method: str = "auto",
    *,
    candidates: Nodes | None = None,
    active: Nodes | None = None,
    cost: ByNode | None = None,
    value: ByNode | None = None,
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
    """Choose initiators within a budget so that as many as possible adopt, or the most value.

    The result is that of `spread` for the chosen set. Its replicates are fresh, so the luck of
    those that were used to choose does not flatter it.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u influences v.
    thresholds
        One form of thresholds.
    budget
        How many nodes to choose or, with `cost`, the most to spend.
    method
        For any thresholds: ``"auto"``, ``"greedy"``, and the rankings ``"random"``, ``"degree"``,
        ``"core"``, ``"optimal-percolation"``, ``"collective-influence"``, ``"pagerank"``,
        ``"eigenvector"``, ``"betweenness"``, ``"closeness"``, ``"diffusion-centrality"``,
        ``"complex-centrality"`` and ``"cascade-centrality"``. For known ones:
        ``"balanced-index"``. For `Uniform`: ``"ldag"`` or ``"imm"``, which also takes
        `IndependentCascade`. The manual's page on initiators defines them.
    candidates
        The nodes that may be chosen; by default all that are neither active nor immune.
    active
        Nodes that have adopted already, and cost no budget.
    cost
        What each candidate costs, from 0 up: a sequence in vertex order, a dict or Series by node,
        or a vertex attribute's name. Those who cost nothing are always taken. A ranking takes, in
        its own order, each that still fits. Where spread is submodular, ``"greedy"`` and ``"imm"``
        reach (1 − 1/e) / 2 of the best, less their sampling error.
    value
        What each node is worth as an adopter, from 0 up, in the same forms. The expected total is
        then maximised in place of the number. Rankings by structure keep their order.
    samples
        The replicates from which ``"greedy"``, ``"cascade-centrality"`` and ``"auto"`` choose. By
        default 10,000 on a small graph, falling to 200 on a large one.
    epsilon
        The share of the best spread that ``"imm"`` may lose to sampling, with a chance of at least
        1 − 1/n. By default 0.1; half of it takes four times the time and memory. ``"auto"`` passes
        it on where it uses IMM.
    balance
        The weights that ``"balanced-index"`` gives to resistance, degree and paths. By default it
        searches for the best, which the result's ``balance`` tells.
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

    The two leaders are too dear here:

    >>> cost = [10 if v in (0, 33) else 1 + v % 2 for v in range(34)]
    >>> nc.select_initiators(club, 0.5, 3, cost=cost, rng=1).cost
    3.0
    """
    options = _options(method, samples=samples, epsilon=epsilon, balance=balance)
    budget = budgets.as_budget(budget, has_cost=cost is not None)
    design = Design(
        active=active,
        rule=rule,
        timing=Timing(steps=steps),
        replicates=replicates,
        rng=rng,
        runner=Runner.of(workers=workers, progress=progress, checkpoint=checkpoint),
    )
    require_room_for_sizes(design.replicates)
    if design.runner.checkpoint and method in _REVISIONS:
        design.runner.checkpoint.require_revision(method, _REVISIONS[method])
    experiment = design.experiment(graph, thresholds)
    require_spread_revision(experiment.scenario, design.runner.checkpoint)
    problem, prepared = selection_problem(experiment, candidates), experiment.scenario.graph
    costs = None if cost is None else node_amounts(cost, "cost", prepared, problem.candidates)
    values = None if value is None else node_amounts(value, "value", prepared)
    if costs is None:
        chosen, problem = NOBODY, budgets.with_count(problem, int(budget))
    else:
        chosen, problem = budgets.with_costs(problem, budget, costs)
    if values is not None:
        problem = budgets.with_values(problem, values)
    if problem.count:
        if method == "balanced-index" and balance is None:
            options["balance"] = portfolio.best_balance(problem)
        picks = _METHODS[method](problem, **options)
        chosen = np.append(chosen, portfolio.fill_budget(problem, picks))
    result = evaluate_initiators(experiment, chosen, method, values)
    if problem.count and "balance" in options:
        result = replace(result, balance=tuple(map(float, options["balance"])))
    # Any excess of the sum is the rounding of decimal fractions.
    return result if costs is None else replace(result, cost=min(math.fsum(costs[chosen]), budget))


def _options(method: str, **options: Any) -> dict[str, Any]:
    """Return those that were given, and refuse any that the method has no use for."""
    check_choice("method", method, _METHODS)
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        takers = [key for key, f in _METHODS.items() if name in inspect.signature(f).parameters]
        if method not in takers:
            raise ValueError(
                f"{name}= is for the methods {format_values(takers)}, not for {method!r}."
            )
    return given
