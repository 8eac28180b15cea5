"""The methods that try several sets, and keep the best."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netcascade._base.arguments import is_collection, real
from netcascade.influence.selection import live_arcs, simulated
from netcascade.influence.selection.problem import Problem
from netcascade.influence.selection.search import Goal, improvements
from netcascade.influence.selection.target_sets import by_degree
from netcascade.model.thresholds import PerNode
from netcascade.ranking import adaptive, structure
from netcascade.ranking.adaptive import Balance
from netcascade.ranking.choice import Ranking, Vertices

_BALANCES = [Balance(a, b, 6 - a - b) for a in range(7) for b in range(7 - a)]

# What "auto" will spend. The work is in nodes and arcs crossed.
_LARGEST_SAMPLE = 200  # nodes; in a supercritical independent cascade a sample is most of the graph
_MOST_SIMULATION = 5 * 10**9
_FEWEST_SAMPLES = 16
_LARGEST_TO_SEARCH = 10**6
_CHAINS, _BISECTIONS = 4, 7


def top(ranking: Ranking, problem: Problem) -> Vertices:
    """Take the best of a ranking."""
    return problem.best_first(ranking(problem))[: problem.count]


def filled_up(problem: Problem, chosen: Vertices) -> Vertices:
    """Spend on high degrees any budget that a method saw no use for."""
    if len(chosen) < problem.count:
        others = problem.best_first(structure.degree(problem))
        chosen = np.append(chosen, others[~np.isin(others, chosen)])
    return chosen[: problem.count]


def balanced_index(problem: Problem, *, balance: Any = None) -> Vertices:
    """Rank by the balanced index. No weights suit all graphs, so by default try all sixths."""
    balances = _BALANCES if balance is None else [_as_balance(balance)]
    sets = [top(partial(adaptive.balanced_index, balance=b), problem) for b in balances]
    return _best(problem, sets)[0]


def _as_balance(balance: Any) -> Balance:
    weights = [real("balance", w, 0) for w in balance] if is_collection(balance) else []
    if len(weights) != len(Balance._fields) or not any(weights):
        raise ValueError(
            f"balance={balance!r} must be three weights, not all 0: those of resistance, degree "
            "and paths, as in (3, 2, 1)."
        )
    return Balance(*(weight / max(weights) for weight in weights))


def auto(problem: Problem, *, samples: int | None = None) -> Vertices:
    """Use IMM where it is valid and cheap. Elsewhere no method is safe, so let them compete."""
    known, count = problem.model.is_fixed, simulated.sample_count(problem, samples)
    if (
        not (known or problem.rule.immune_fraction)
        and problem.shape.has_live_arcs
        and live_arcs.mean_sample_size(problem) <= _LARGEST_SAMPLE
    ):
        return live_arcs.imm(problem)

    rankings = structure.degree, structure.core, adaptive.optimal_percolation
    sets = [top(ranking, problem) for ranking in rankings]
    if count * problem.size <= _MOST_SIMULATION:
        sets.append(simulated.most_central(problem, samples=samples))
    affordable = samples or min(count, _MOST_SIMULATION // (problem.size * problem.count))
    if affordable >= min(count, _FEWEST_SAMPLES):
        sets.append(simulated.greedy(problem, samples=affordable))
    if typical := problem if known else _at_medians(problem):
        sets += [top(adaptive.collective_influence, typical), balanced_index(typical)]
        anyone = len(problem.candidates) + len(problem.active) == problem.able.sum()
        if anyone and problem.size <= _LARGEST_TO_SEARCH:
            sets += _within_budget(typical, int(_best(typical, sets)[1]))
    return _best(problem, sets, samples)[0]


def _at_medians(problem: Problem) -> Problem | None:
    """Pretend that each threshold is known to be its median, if all are shares.

    Greedy picks miss the groups that pay only together, which the methods for known thresholds
    find. With narrow distributions and large budgets, that outweighs the pretence.
    """
    n = problem.graph.n
    medians = problem.thresholds._values(problem.graph, np.arange(n), np.full(n, 0.5))
    if np.isnan(medians).any():
        return None
    rule = replace(problem.rule, immune_fraction=0.0)
    return replace(problem, thresholds=PerNode(medians), rule=rule)


def _best(
    problem: Problem, sets: list[Vertices], samples: int | None = None
) -> tuple[Vertices, float]:
    sets = [filled_up(problem, one) for one in sets]
    adopters = simulated.mean_adopters(problem, sets, samples)
    return sets[adopters.argmax()], adopters.max()


def _within_budget(problem: Problem, reached: int) -> Iterator[Vertices]:
    """Yield ever better sets, by bisecting for the most adopters that a target set can afford."""
    problem = replace(problem, progress=False, checkpoint=None)
    wanted = out_of_reach = int(problem.able.sum())
    for _ in range(_BISECTIONS):
        if wanted <= reached:
            return
        goal = Goal.of(problem, wanted)
        start = by_degree(problem, goal)
        members = next(improvements(problem, goal, start, _CHAINS), start)
        if len(members) <= problem.count:
            rest = problem.after(members)
            members = np.append(members, simulated.greedy(rest))
            reached = int(simulated.mean_adopters(problem, [members])[0])
            yield members
        else:
            out_of_reach = wanted
        wanted = (reached + out_of_reach + 1) // 2
