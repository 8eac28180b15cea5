"""From a budget, costs and values as a user gives them, to a `Choice`."""

import math
from dataclasses import replace

import numpy as np

from netcascade._base.arguments import is_number, real, whole
from netcascade.graph.nodes import Vertices
from netcascade.model.thresholds.base import Floats
from netcascade.ranking.choice import Choice
from netcascade.ranking.structure import degree

# Costs become whole parts of the budget, so that no error grows as they are added up.
_PARTS = 2**60
_ROUNDING = 2**-50  # forgiven in each cost, so that 0.1 + 0.2 fits a budget of 0.3
_VALUE_BITS = 40  # of the total value; sums of so few bits are exact, so that equal gains tie


def as_budget(budget: float, *, has_cost: bool) -> float:
    """Check ``budget=``, which is a number of nodes unless they have costs."""
    if has_cost:
        return real("budget", budget, 0)
    if is_number(budget) and 0 < budget < 1:
        raise ValueError(
            f"budget={budget} must be a number of nodes. For a share, use "
            f"round({budget} * graph.vcount())."
        )
    return whole("budget", budget)


def counting(choice: Choice, budget: int) -> Choice:
    """Ask for a number of the candidates."""
    if budget > (most := choice.count):
        reason = " (the candidates, less the active and the immune)" * (
            most < choice.scenario.graph.n
        )
        raise ValueError(f"budget={budget:,}, but only {most:,} nodes can be chosen{reason}.")
    return replace(choice, count=budget)


def paying(choice: Choice, budget: float, cost: Floats) -> tuple[Vertices, Choice]:
    """Return the candidates who cost nothing, and the choice that is left once they start.

    One more initiator never does harm, so the former belong to a best set.
    """
    ranked = choice.best_first(degree(choice))
    free, priced = ranked[cost[ranked] == 0], ranked[cost[ranked] > 0]
    with np.errstate(divide="ignore", over="ignore"):
        shares = cost[priced] / budget * (1 - _ROUNDING)
    priced, shares = priced[shares <= 1], shares[shares <= 1]
    parts = np.zeros(len(cost), np.int64)
    parts[priced] = np.ceil(shares * _PARTS).clip(1)
    # Of the cheapest, in Python's integers, which cannot overflow.
    count = int((np.sort(parts[priced]).astype(object).cumsum() <= _PARTS).sum())
    if not count:
        return free, replace(choice, count=0)
    if len(priced) < len(ranked):
        choice = choice.after(free).among(np.sort(priced))
    if shares.min() == shares.max():
        return free, replace(choice, count=count)
    return free, replace(choice, count=count, cost=parts, funds=_PARTS)


def valuing(choice: Choice, value: Floats) -> Choice:
    """Ask for the most value, in a unit of about the total that is still to be won."""
    if not value.any():
        raise ValueError("value is 0 for every node, so no initiators are better than others.")
    if value.min() == value.max():
        return choice
    value = np.where(choice.scenario.immune | choice.scenario.is_active, 0, value)
    whole_numbers = np.ceil(np.ldexp(value, _VALUE_BITS - math.frexp(value.sum())[1]))
    return replace(choice, value=np.ldexp(whole_numbers, -_VALUE_BITS))
