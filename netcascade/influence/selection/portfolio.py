"""The methods that try several sets, and keep the best."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from netcascade._base.arguments import check_float, is_collection
from netcascade.graph.nodes import Vertices
from netcascade.influence.selection import imm, simulated
from netcascade.influence.selection.greedy_runs import GREEDY_RUNS
from netcascade.influence.selection.live_arcs import suits_imm
from netcascade.influence.selection.reverse_samples import Sampler
from netcascade.influence.selection.target_search import CHAINS, Goal, improvements
from netcascade.influence.selection.target_sets import by_degree
from netcascade.model.thresholds import PerNode
from netcascade.model.timing import Timing
from netcascade.ranking import adaptive, named
from netcascade.ranking.adaptive import Balance
from netcascade.ranking.problem import Ranking, Scores, SelectionProblem
from netcascade.runner import Runner

_WHOLE = 120  # parts, among which the balanced index's three weights are shared out
_REFINEMENTS = 12, 20, 40  # the steps of the finer grids, as parts of the whole
_REFINED = 2  # best points, around which each of those lies

# What "auto" will spend. The work is in nodes and arcs crossed.
_LARGEST_SAMPLE = 200  # nodes; in a supercritical independent cascade a sample is most of the graph
_MOST_SIMULATION = 5 * 10**9
_FEWEST_SAMPLES = 16
_LARGEST_TO_SEARCH = 10**6
_BISECTIONS = 7
_QUICK = 4, 1  # chains and rounds of a search
_THOROUGH = CHAINS, 5  # `target_set` makes two rounds
_WITHIN_REACH = 1.1  # times the budget; further rounds do not shrink a larger set enough
_STEPS = 1, 0.04, 0.02, 0.01, 0.005, 0.002  # of all nodes


def top(ranking: Ranking, problem: SelectionProblem) -> Vertices:
    """Take the best of a ranking. With costs, pass over those that no longer fit."""
    asked = problem if problem.cost is None else replace(problem, count=len(problem.candidates))
    return problem.afforded(problem.best_first(ranking(asked)))


def fill_budget(problem: SelectionProblem, chosen: Vertices) -> Vertices:
    """Spend on high degrees any number of nodes that a method saw no use for, but no funds."""
    if problem.cost is None and len(chosen) < problem.count:
        others = problem.best_first(named.degree(problem))
        chosen = np.append(chosen, others[~np.isin(others, chosen)])
    return chosen[: problem.count]


def balanced_index(problem: SelectionProblem, *, balance: Any) -> Vertices:
    """Rank by the balanced index with some weights."""
    return top(partial(adaptive.balanced_index, balance=_as_balance(balance)), problem)


def best_balance(problem: SelectionProblem) -> tuple[float, float, float]:
    """Search for the weights of the balanced index, since no weights suit all graphs.

    This tries all sixths, and then ever finer grids around the few best so far.
    """
    scores: dict[tuple[int, int], tuple[float, int]] = {}

    def weights(point: tuple[int, int]) -> tuple[float, float, float]:
        return point[0] / _WHOLE, point[1] / _WHOLE, (_WHOLE - sum(point)) / _WHOLE

    def try_around(centres: Iterable[tuple[int, int]], step: int, reach: int) -> None:
        offsets = range(-reach * step, reach * step + 1, step)
        grid = ((a + i, b + j) for a, b in centres for i in offsets for j in offsets)
        new = [
            p for p in dict.fromkeys(grid) if min(p) >= 0 and sum(p) <= _WHOLE and p not in scores
        ]
        sets = [fill_budget(problem, balanced_index(problem, balance=weights(p))) for p in new]
        values = simulated.mean_values(problem, sets)
        for point, value, chosen in zip(new, values, sets, strict=True):
            scores[point] = -value, problem.spent(chosen)

    try_around([(0, 0)], _WHOLE // 6, reach=6)
    for parts in _REFINEMENTS:
        try_around(sorted(scores, key=scores.__getitem__)[:_REFINED], _WHOLE // parts, reach=1)
    return weights(min(scores, key=scores.__getitem__))


def _as_balance(balance: Any) -> Balance:
    weights = [check_float("balance", w, 0) for w in balance] if is_collection(balance) else []
    if len(weights) != len(Balance._fields) or not any(weights):
        raise ValueError(
            f"balance={balance!r} must be three weights, not all 0: those of resistance, degree "
            "and paths, as in (3, 2, 1)."
        )
    return Balance(*(weight / max(weights) for weight in weights))


def auto(
    problem: SelectionProblem, *, samples: int | None = None, epsilon: float = imm.EPSILON
) -> Vertices:
    """Use IMM where it is valid and cheap. Elsewhere no method is safe, so let them compete."""
    scenario, epsilon = problem.scenario, imm.as_epsilon(epsilon)
    known, count = scenario.is_fixed, simulated.sample_count(problem, samples)
    if not known and suits_imm(scenario) and Sampler(problem).mean_size <= _LARGEST_SAMPLE:
        return imm.imm(problem, epsilon=epsilon)

    rankings: list[Ranking] = [named.degree, named.core, adaptive.optimal_percolation]
    if not problem.is_plain:
        rankings.append(_value_nearby_per_cost)
    sets = [top(ranking, problem) for ranking in rankings]
    if count * scenario.size <= _MOST_SIMULATION:
        sets.append(simulated.most_central(problem, samples=samples))
    picks = problem.count if problem.cost is None else GREEDY_RUNS * max(map(len, sets))
    affordable = samples or min(count, _MOST_SIMULATION // (scenario.size * picks))
    if affordable >= min(count, _FEWEST_SAMPLES):
        sets.append(simulated.greedy(problem, samples=affordable))
    if typical := problem if known else _with_median_thresholds(problem):
        sets.append(top(adaptive.collective_influence, typical))
        sets.append(balanced_index(typical, balance=best_balance(typical)))
        anyone = len(problem.candidates) + len(scenario.active) == scenario.able_count
        if anyone and scenario.size <= _LARGEST_TO_SEARCH:
            # The search knows neither a deadline nor values.
            timeless = replace(typical.with_(timing=Timing()), value=None)
            sets += _affordable_target_sets(
                timeless, int(_best_set(timeless, sets)[1]), thorough=known
            )
    return _best_set(problem, sets, samples)[0]


def _value_nearby_per_cost(problem: SelectionProblem) -> Scores:
    """Add up the values of a node and of those whom it influences, and divide by its cost."""
    adjacency, values = problem.scenario.graph.adjacency, problem.values
    upto = np.append(0, np.cumsum(values[adjacency.targets]))
    return problem.per_cost(values + np.diff(upto[adjacency.offsets]))


def _with_median_thresholds(problem: SelectionProblem) -> SelectionProblem | None:
    """Pretend that each threshold is known to be its median, if all are shares.

    Greedy picks miss the groups that pay only together, which the methods for known thresholds
    find. With narrow distributions and large budgets, that outweighs the pretence.
    """
    scenario, n = problem.scenario, problem.scenario.graph.n
    medians = scenario.thresholds._values(scenario.graph, np.arange(n), np.full(n, 0.5))
    if np.isnan(medians).any():
        return None
    if scenario.rule.normalize:
        medians = np.where(medians > 1, np.inf, medians)
    return problem.with_(
        thresholds=PerNode(medians), rule=replace(scenario.rule, immune_fraction=0)
    )


def _best_set(
    problem: SelectionProblem, sets: list[Vertices], samples: int | None = None
) -> tuple[Vertices, float]:
    sets = [fill_budget(problem, one) for one in sets]
    sets.sort(key=problem.spent)  # of equals, the first wins
    values = simulated.mean_values(problem, sets, samples)
    return sets[values.argmax()], values.max()


def _affordable_target_sets(
    problem: SelectionProblem, reached: int, *, thorough: bool
) -> list[Vertices]:
    """Return ever better sets, by bisecting for the most adopters that a target set can afford.

    Quick searches find the limit roughly. If `thorough`, searches longer than `target_set` makes
    then push it: to all nodes, and failing that in ever smaller steps.
    """
    problem = replace(problem, runner=Runner(problem.runner.workers))
    everyone, sets = problem.scenario.able_count, []

    def reaches(wanted: int, chains: int, rounds: int) -> bool:
        nonlocal reached
        if wanted <= reached:
            return False
        if (members := _affordable_target_set(problem, wanted, chains, rounds)) is not None:
            sets.append(np.append(members, simulated.greedy(problem.after(members))))
            reached = int(simulated.mean_values(problem, sets[-1:])[0])
        return members is not None

    wanted = out_of_reach = everyone
    for _ in range(_BISECTIONS):
        if wanted > reached and not reaches(wanted, *_QUICK):
            out_of_reach = wanted
        wanted = (reached + out_of_reach + 1) // 2
    # Each goal has random chains of its own, so a higher one may succeed where a lower has failed.
    for step in _STEPS if thorough else ():
        while reaches(min(reached + math.ceil(step * everyone), everyone), *_THOROUGH):
            pass
    return sets


def _affordable_target_set(
    problem: SelectionProblem, adopters: int, chains: int, rounds: int
) -> Vertices | None:
    """Search for a set that converts so many, until it fits the budget or is out of reach."""
    goal = Goal.of(problem, adopters)
    members = by_degree(problem, goal)
    for members in islice(improvements(problem, goal, members, chains), rounds):  # noqa: B020
        if not problem.budget < problem.spent(members) <= _WITHIN_REACH * problem.budget + 1:
            break
    return members if problem.spent(members) <= problem.budget else None
