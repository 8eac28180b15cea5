"""Small sets of initiators that convert everyone."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from netcascade._base.arguments import is_number, names_its_options, real, whole
from netcascade._base.errors import unknown_choice, warn
from netcascade._base.streams import Rng
from netcascade._kernels import targets
from netcascade.graph.prepared import GraphLike
from netcascade.influence.selection.problem import Problem
from netcascade.influence.selection.search import Goal, improvements
from netcascade.model.rule import TIE, Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.ranking.adaptive import require_known
from netcascade.ranking.choice import Vertices
from netcascade.ranking.structure import degree
from netcascade.runner import Workers
from netcascade.runner.progress import progress_bar
from netcascade.simulation.cascade import cascade
from netcascade.simulation.spread import Spread, describe, evaluate

_EFFORT = 2


@names_its_options
def target_set(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    method: str = "auto",
    *,
    coverage: float = 1.0,
    active: Any = None,
    effort: int | None = None,
    time_limit: float | None = None,
    rule: Rule | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> Spread:
    """Find few initiators from whom everyone adopts, under known thresholds.

    The smallest such set is NP-hard to find, so no method promises it. Every answer is replayed
    through `cascade` before it is returned.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u influences v.
    thresholds
        A number, one value for each node, or `Count`; not a distribution.
    method
        ``"auto"`` anneals over orders of adoption and crosses the results; Ctrl-C ends it with
        the best set so far. ``"greedy"`` adds the inactive node of highest degree until all adopt,
        and then drops those that it can spare. ``"tip-decomp"`` is the fastest, and its sets are
        the largest.
    coverage
        The share that must adopt, of the nodes that are not immune.
    active
        Nodes that have adopted already, and do not count as initiators.
    effort
        The rounds of ``"auto"``, each of 16 chains; by default 2, or as many as fit into
        `time_limit`. More never gives a larger set.
    time_limit
        The seconds that ``"auto"`` may take. The set then depends on the machine's speed; without
        it, `rng` gives the same set with any `workers`.
    rule, rng, workers, progress
        As in `sweep`. ``immune_fraction`` is refused, since it is random.

    References
    ----------
    Shakarian, Eyre and Paulo (2013), *A scalable heuristic for viral marketing under the tipping
    model*.

    Examples
    --------
    >>> nc.target_set(ig.Graph.Famous("Zachary"), 0.5, rng=1)
    <Spread of 3 initiators by 'auto': 34 of 34 nodes active (cascade_size=1)>
    """
    started = time.monotonic()
    if not isinstance(method, str) or method not in _METHODS:
        raise unknown_choice("method", method, _METHODS)
    rounds, seconds = _budget(method, effort, time_limit, workers)
    coverage = real("coverage", coverage, 0, 1)
    problem = Problem.of(graph, thresholds, active, rule, rng, workers, progress)
    require_known("target_set", problem)

    adopters = math.ceil(coverage * problem.able.sum() * (1 - TIE))
    goal = Goal.of(problem, adopters, started + seconds)
    members = _METHODS[method](problem, goal)
    if method == "auto":
        members = _searched(problem, goal, members, rounds)
    members = np.sort(members)
    _replay(problem, members, adopters)
    options = {"method": method, "coverage": coverage, "effort": rounds, "time_limit": time_limit}
    record = describe(problem, "target_set", **options)
    return evaluate(replace(problem, progress=False), members, 1, record, method=method)


def _budget(method: str, effort: Any, time_limit: Any, workers: Workers) -> tuple[Any, float]:
    """Resolve the most rounds, None for any number, and the most seconds."""
    if method != "auto":
        if (effort, time_limit) != (None, None):
            raise ValueError(f"effort= and time_limit= are for method='auto', not {method!r}.")
        return None, math.inf
    rounds = None if effort is None else whole("effort", effort, 1, 10**9)
    if time_limit is None:
        return rounds or _EFFORT, math.inf
    if not (workers is None or is_number(workers)):
        raise ValueError(
            "time_limit= goes by this machine's clock, so workers must be a number of cores. With "
            "an executor or a Dask client, use effort=."
        )
    return rounds, real("time_limit", time_limit, 0)


def by_degree(problem: Problem, goal: Goal) -> Vertices:
    """Take the inactive node of highest degree until the goal is reached, and prune."""
    order = problem.best_first(degree(problem))
    return problem.side_by_side(partial(goal.completed, order))[0]


def _tip_decomp(problem: Problem, goal: Goal) -> Vertices:
    decompose = partial(targets.decompose, problem.model, problem.able, problem.lots)
    (members,) = problem.side_by_side(decompose)
    if goal.adopters == problem.able.sum():
        return members
    return problem.side_by_side(partial(goal.pruned, members))[0]


_METHODS: dict[str, Callable[[Problem, Goal], Vertices]] = {
    "auto": by_degree,  # where the search starts
    "greedy": by_degree,
    "tip-decomp": _tip_decomp,
}


def _searched(problem: Problem, goal: Goal, best: Vertices, rounds: int | None) -> Vertices:
    try:
        with progress_bar(rounds or 0, problem.progress, unit="round") as bar:
            for best in islice(improvements(problem, goal, best), rounds):  # noqa: B020
                bar.set_postfix(initiators=len(best), refresh=False)
                bar.update()
    except KeyboardInterrupt:
        best = min([best, *goal.best], key=len)
        warn(f"Interrupted; the best set so far has {len(best):,} initiators.", UserWarning)
    return best


def _replay(problem: Problem, members: Vertices, adopters: int) -> None:
    starters = problem.graph.index[np.union1d(members, problem.active)]
    replay = cascade(problem.graph, problem.thresholds, initiators=starters, rule=problem.rule)
    if (reached := replay.nodes["adopted"].sum()) < adopters:
        raise RuntimeError(
            f"The set that was found converts {reached:,} nodes and not {adopters:,}. That is a "
            f"bug in netcascade; please report it with rng={problem.rng}."
        )
