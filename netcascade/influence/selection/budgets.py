"""From candidates, a budget, costs and values as a user gives them, to a `SelectionProblem`."""

import math
from dataclasses import replace

import numpy as np

from netcascade._base.arguments import check_float, check_int, is_number
from netcascade._base.array_types import Floats
from netcascade._base.streams import substream
from netcascade.graph.nodes import Nodes, Vertices, chosen_vertices
from netcascade.model.initiators import Seeding
from netcascade.ranking.named import degree
from netcascade.ranking.problem import SelectionProblem
from netcascade.simulation.experiment import Experiment

# Costs become whole experiments of the budget, so that no error grows as they are added up.
_PARTS = 2**60
_ROUNDING = 2**-50  # forgiven in each cost, so that 0.1 + 0.2 fits a budget of 0.3
_VALUE_BITS = 40  # of the total value; sums of so few bits are exact, so that equal gains tie


def selection_problem(experiment: Experiment, candidates: Nodes | None) -> SelectionProblem:
    """Choose with a seed of its own, so that the call's replicates can judge the choice fairly."""
    scenario, seed = experiment.scenario, substream(experiment.design.seed, "choosing")
    seeding = Seeding.shuffled(chosen_vertices(scenario.graph, candidates, "candidates"))
    problem = SelectionProblem.of(replace(scenario, seeding=seeding, seed=seed), seed)
    return replace(problem, runner=experiment.design.runner)


def as_budget(budget: float, *, has_cost: bool) -> float:
    """Check ``budget=``, which is a number of nodes unless they have costs."""
    if has_cost:
        return check_float("budget", budget, 0)
    if is_number(budget) and 0 < budget < 1:
        raise ValueError(
            f"budget={budget} must be a number of nodes. For a share, use "
            f"round({budget} * graph.vcount())."
        )
    return check_int("budget", budget)


def with_count(problem: SelectionProblem, budget: int) -> SelectionProblem:
    """Ask for a number of the candidates."""
    if budget > (most := problem.count):
        reason = " (the candidates, less the active and the immune)" * (
            most < problem.scenario.graph.n
        )
        raise ValueError(f"budget={budget:,}, but only {most:,} nodes can be chosen{reason}.")
    return replace(problem, count=budget)


def with_costs(
    problem: SelectionProblem, budget: float, cost: Floats
) -> tuple[Vertices, SelectionProblem]:
    """Return the candidates who cost nothing, and the problem that is left once they start.

    One more initiator never does harm, so the former belong to a best set.
    """
    ranked = problem.best_first(degree(problem))
    free, priced = ranked[cost[ranked] == 0], ranked[cost[ranked] > 0]
    with np.errstate(divide="ignore", over="ignore"):
        shares = cost[priced] / budget * (1 - _ROUNDING)
    priced, shares = priced[shares <= 1], shares[shares <= 1]
    experiments = np.zeros(len(cost), np.int64)
    experiments[priced] = np.ceil(shares * _PARTS).clip(1)
    # Of the cheapest, in Python's integers, which cannot overflow.
    count = int((np.sort(experiments[priced]).astype(object).cumsum() <= _PARTS).sum())
    if not count:
        return free, replace(problem, count=0)
    if len(priced) < len(ranked):
        problem = problem.after(free).among(np.sort(priced))
    if shares.min() == shares.max():
        return free, replace(problem, count=count)
    return free, replace(problem, count=count, cost=experiments, funds=_PARTS)


def with_values(problem: SelectionProblem, value: Floats) -> SelectionProblem:
    """Ask for the most value, in a unit of about the total that is still to be won."""
    if not value.any():
        raise ValueError("value is 0 for every node, so no initiators are better than others.")
    if value.min() == value.max():
        return problem
    value = np.where(problem.scenario.immune | problem.scenario.is_active, 0, value)
    whole_numbers = np.ceil(np.ldexp(value, _VALUE_BITS - math.frexp(value.sum())[1]))
    return replace(problem, value=np.ldexp(whole_numbers, -_VALUE_BITS))
