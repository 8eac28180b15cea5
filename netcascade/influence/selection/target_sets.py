"""Small sets of initiators that convert everyone."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from netcascade._base.arguments import check_choice, check_float, check_int, is_number
from netcascade._base.errors import warn
from netcascade._base.streams import Rng
from netcascade._kernels import targets
from netcascade.graph.nodes import Nodes, Vertices
from netcascade.graph.prepared import GraphLike
from netcascade.influence.selection.budgets import selection_problem
from netcascade.influence.selection.target_search import Goal, improvements, run_searches
from netcascade.model.rule import TIE, Rule
from netcascade.model.thresholds import ThresholdsLike
from netcascade.ranking.adaptive import require_known
from netcascade.ranking.problem import SelectionProblem
from netcascade.runner import Runner, Workers, analysis
from netcascade.runner.progress import progress_bar
from netcascade.simulation.experiment import Design
from netcascade.simulation.spread import Spread, evaluate_initiators

_EFFORT = 2


@analysis
def target_set(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    method: str = "auto",
    *,
    coverage: float = 1.0,
    candidates: Nodes | None = None,
    active: Nodes | None = None,
    effort: int | None = None,
    time_limit: float | None = None,
    rule: Rule | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> Spread:
    """Find few initiators from whom everyone adopts, under known thresholds.

    The smallest such set is NP-hard to find, so no method promises it. Every answer is replayed
    as `spread` runs it before it is returned.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u influences v.
    thresholds
        A number, one value for each node, or `Count`; not a distribution.
    method
        ``"auto"`` anneals over orders of adoption, crosses the results and swaps their members;
        Ctrl-C ends it with the best set so far. ``"greedy"`` adds the inactive node of highest
        degree until all adopt, and then drops those that it can spare. ``"tip-decomp"`` is the
        fastest, and its sets are the largest.
    coverage
        The share that must adopt, of the nodes that are not immune.
    candidates
        The nodes that may be chosen; by default all. It is an error if they are too few together.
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
    check_choice("method", method, _METHODS)
    effort, seconds = _search_limits(method, effort, time_limit, workers)
    coverage = check_float("coverage", coverage, 0, 1)
    experiment = Design(active=active, rule=rule, rng=rng).experiment(graph, thresholds)
    runner = Runner.of(workers=workers, progress=progress)
    problem = replace(selection_problem(experiment, candidates), runner=runner)
    require_known("target_set", problem.scenario)

    def adopters_from(initiators: Vertices) -> tuple[int, Spread]:
        result = evaluate_initiators(experiment, initiators, method)
        return round(result.cascade_size * problem.scenario.graph.n), result

    adopters = math.ceil(coverage * problem.scenario.able_count * (1 - TIE))
    if candidates is not None and (most := adopters_from(problem.candidates)[0]) < adopters:
        raise ValueError(
            f"Even all of the candidates together convert only {most:,} nodes, and {adopters:,} "
            "must adopt. Allow more candidates=, or lower coverage=."
        )
    goal = Goal.of(problem, adopters, started + seconds)
    members = _METHODS[method](problem, goal)
    if method == "auto":
        members = _improve(problem, goal, members, effort)
    reached, result = adopters_from(np.sort(members))
    if reached < adopters:
        raise RuntimeError(
            f"The set that was found converts {reached:,} nodes and not {adopters:,}. That is a "
            f"bug in netcascade; please report it with rng={experiment.design.seed}."
        )
    return result


def _search_limits(
    method: str, effort: Any, time_limit: Any, workers: Workers
) -> tuple[Any, float]:
    """Resolve the most rounds, None for any number, and the most seconds."""
    if method != "auto":
        if (effort, time_limit) != (None, None):
            raise ValueError(f"effort= and time_limit= are for method='auto', not {method!r}.")
        return None, math.inf
    rounds = None if effort is None else check_int("effort", effort, 1, 10**9)
    if time_limit is None:
        return rounds or _EFFORT, math.inf
    if not (workers is None or is_number(workers)):
        raise ValueError(
            "time_limit= goes by this machine's clock, so workers must be a number of cores. With "
            "an executor or a Dask client, use effort=."
        )
    return rounds, check_float("time_limit", time_limit, 0)


def by_degree(problem: SelectionProblem, goal: Goal) -> Vertices:
    """Take the inactive node of highest degree until the goal is reached, and prune."""
    return run_searches(problem, partial(goal.completed, np.empty(0, np.int32)))[0]


def _tip_decomp(problem: SelectionProblem, goal: Goal) -> Vertices:
    scenario = problem.scenario
    decompose = partial(targets.decompose, scenario.model, ~scenario.immune, problem.tie_order)
    (members,) = run_searches(problem, decompose)
    if not goal.eligible[members].all():  # the highest degrees stand in for those who are barred
        return run_searches(problem, partial(goal.completed, members))[0]
    if goal.adopters == scenario.able_count:
        return members
    return run_searches(problem, partial(goal.pruned, members))[0]


_METHODS: dict[str, Callable[[SelectionProblem, Goal], Vertices]] = {
    "auto": by_degree,  # where the search starts
    "greedy": by_degree,
    "tip-decomp": _tip_decomp,
}


def _improve(problem: SelectionProblem, goal: Goal, best: Vertices, rounds: int | None) -> Vertices:
    try:
        with progress_bar(rounds or 0, problem.runner.progress, unit="round") as bar:
            for best in islice(improvements(problem, goal, best), rounds):  # noqa: B020
                bar.set_postfix(initiators=len(best), refresh=False)
                bar.update()
    except KeyboardInterrupt:
        best = min([best, *goal.best], key=len)
        warn(f"Interrupted; the best set so far has {len(best):,} initiators.", UserWarning)
    return best
