"""The methods that try several sets, and keep the best."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netcascade._base.arguments import is_collection, real
from netcascade.graph.nodes import Vertices
from netcascade.influence.selection import imm, simulated
from netcascade.influence.selection.greedy_runs import GREEDY_RUNS
from netcascade.influence.selection.live_arcs import suits_imm
from netcascade.influence.selection.reverse_samples import Sampler
from netcascade.influence.selection.search import Goal, improvements
from netcascade.influence.selection.target_sets import by_degree
from netcascade.model.thresholds import PerNode
from netcascade.model.timing import Timing
from netcascade.ranking import adaptive, structure
from netcascade.ranking.adaptive import Balance
from netcascade.ranking.choice import Choice, Ranking, Scores
from netcascade.runner import Runner

_BALANCES = [Balance(a, b, 6 - a - b) for a in range(7) for b in range(7 - a)]

# What "auto" will spend. The work is in nodes and arcs crossed.
_LARGEST_SAMPLE = 200  # nodes; in a supercritical independent cascade a sample is most of the graph
_MOST_SIMULATION = 5 * 10**9
_FEWEST_SAMPLES = 16
_LARGEST_TO_SEARCH = 10**6
_CHAINS, _BISECTIONS = 4, 7


def top(ranking: Ranking, choice: Choice) -> Vertices:
    """Take the best of a ranking. With costs, pass over those that no longer fit."""
    asked = choice if choice.cost is None else replace(choice, count=len(choice.candidates))
    return choice.afforded(choice.best_first(ranking(asked)))


def filled_up(choice: Choice, chosen: Vertices) -> Vertices:
    """Spend on high degrees any number of nodes that a method saw no use for, but no funds."""
    if choice.cost is None and len(chosen) < choice.count:
        others = choice.best_first(structure.degree(choice))
        chosen = np.append(chosen, others[~np.isin(others, chosen)])
    return chosen[: choice.count]


def balanced_index(choice: Choice, *, balance: Any = None) -> Vertices:
    """Rank by the balanced index. No weights suit all graphs, so by default try all sixths."""
    balances = _BALANCES if balance is None else [_as_balance(balance)]
    sets = [top(partial(adaptive.balanced_index, balance=b), choice) for b in balances]
    return _best(choice, sets)[0]


def _as_balance(balance: Any) -> Balance:
    weights = [real("balance", w, 0) for w in balance] if is_collection(balance) else []
    if len(weights) != len(Balance._fields) or not any(weights):
        raise ValueError(
            f"balance={balance!r} must be three weights, not all 0: those of resistance, degree "
            "and paths, as in (3, 2, 1)."
        )
    return Balance(*(weight / max(weights) for weight in weights))


def auto(choice: Choice, *, samples: int | None = None, epsilon: float = imm.EPSILON) -> Vertices:
    """Use IMM where it is valid and cheap. Elsewhere no method is safe, so let them compete."""
    scenario, epsilon = choice.scenario, imm.as_epsilon(epsilon)
    known, count = scenario.is_fixed, simulated.sample_count(choice, samples)
    if not known and suits_imm(scenario) and Sampler(choice).mean_size <= _LARGEST_SAMPLE:
        return imm.imm(choice, epsilon=epsilon)

    rankings: list[Ranking] = [structure.degree, structure.core, adaptive.optimal_percolation]
    if not choice.is_plain:
        rankings.append(_value_nearby_per_cost)
    sets = [top(ranking, choice) for ranking in rankings]
    if count * scenario.size <= _MOST_SIMULATION:
        sets.append(simulated.most_central(choice, samples=samples))
    picks = choice.count if choice.cost is None else GREEDY_RUNS * max(map(len, sets))
    affordable = samples or min(count, _MOST_SIMULATION // (scenario.size * picks))
    if affordable >= min(count, _FEWEST_SAMPLES):
        sets.append(simulated.greedy(choice, samples=affordable))
    if typical := choice if known else _at_medians(choice):
        sets += [top(adaptive.collective_influence, typical), balanced_index(typical)]
        anyone = len(choice.candidates) + len(scenario.active) == scenario.able_count
        if anyone and scenario.size <= _LARGEST_TO_SEARCH:
            # The search knows neither a deadline nor values.
            timeless = replace(typical.with_(timing=Timing()), value=None)
            sets += _within_budget(timeless, int(_best(timeless, sets)[1]))
    return _best(choice, sets, samples)[0]


def _value_nearby_per_cost(choice: Choice) -> Scores:
    """Add up the values of a node and of those whom it influences, and divide by its cost."""
    adjacency, values = choice.scenario.graph.adjacency, choice.values
    upto = np.append(0, np.cumsum(values[adjacency.targets]))
    return choice.per_cost(values + np.diff(upto[adjacency.offsets]))


def _at_medians(choice: Choice) -> Choice | None:
    """Pretend that each threshold is known to be its median, if all are shares.

    Greedy picks miss the groups that pay only together, which the methods for known thresholds
    find. With narrow distributions and large budgets, that outweighs the pretence.
    """
    scenario, n = choice.scenario, choice.scenario.graph.n
    medians = scenario.thresholds._values(scenario.graph, np.arange(n), np.full(n, 0.5))
    if np.isnan(medians).any():
        return None
    return choice.with_(thresholds=PerNode(medians), rule=replace(scenario.rule, immune_fraction=0))


def _best(
    choice: Choice, sets: list[Vertices], samples: int | None = None
) -> tuple[Vertices, float]:
    sets = [filled_up(choice, one) for one in sets]
    sets.sort(key=choice.spent)  # of equals, the first wins
    values = simulated.mean_values(choice, sets, samples)
    return sets[values.argmax()], values.max()


def _within_budget(choice: Choice, reached: int) -> Iterator[Vertices]:
    """Yield ever better sets, by bisecting for the most adopters that a target set can afford."""
    choice = replace(choice, runner=Runner(choice.runner.workers))
    wanted = out_of_reach = choice.scenario.able_count
    for _ in range(_BISECTIONS):
        if wanted <= reached:
            return
        goal = Goal.of(choice, wanted)
        start = by_degree(choice, goal)
        members = next(improvements(choice, goal, start, _CHAINS), start)
        if choice.spent(members) <= choice.budget:
            rest = choice.after(members)
            members = np.append(members, simulated.greedy(rest))
            reached = int(simulated.mean_values(choice, [members])[0])
            yield members
        else:
            out_of_reach = wanted
        wanted = (reached + out_of_reach + 1) // 2
