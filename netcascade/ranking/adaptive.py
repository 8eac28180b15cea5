"""Rankings that score the remaining nodes again after each pick."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from netcascade._base.errors import NotApplicableError
from netcascade._kernels import adaptive
from netcascade.graph.nodes import Vertices
from netcascade.model.options import options_in_use, refuse_unsupported
from netcascade.model.scenario import COMPILED, Scenario
from netcascade.ranking.problem import Scores, SelectionProblem, interruptibly

_LONGEST_PATH = 3


class Balance(NamedTuple):
    """The weights of the balanced index's three terms."""

    resistance: float
    degree: float
    paths: float


EVEN = Balance(1, 1, 1)


def require_known(user: str, scenario: Scenario) -> None:
    """Refuse thresholds, or immune nodes, that each replicate draws anew."""
    refuse_unsupported(user, options_in_use(scenario.rule), COMPILED - {"immune_fraction"})
    if not scenario.model.is_fixed:
        raise NotApplicableError(
            f"{user} needs known thresholds, but {scenario.thresholds!r} draws them anew in each "
            "replicate. Give one number, or one for each node: a distribution's .sample(n) draws "
            "them once."
        )


def optimal_percolation(problem: SelectionProblem) -> Scores:
    """Rank by the collective influence of Morone and Makse (2015), which ignores thresholds."""
    return _ranked(adaptive.percolation_order, problem)


def collective_influence(problem: SelectionProblem) -> Scores:
    """Use the threshold form (Pei et al. 2017) if thresholds are known, and else the original."""
    if not problem.scenario.model.is_fixed:
        return optimal_percolation(problem)
    return _by_index(problem, Balance(0, 1, 1), _LONGEST_PATH)


def balanced_index(problem: SelectionProblem, balance: Balance = EVEN) -> Scores:
    """Rank by the index of Karampourniotis, Szymanski and Korniss (2019)."""
    require_known("'balanced-index'", problem.scenario)
    return _by_index(problem, balance, 1)


def _by_index(problem: SelectionProblem, balance: Balance, length: int) -> Scores:
    index = {**balance._asdict(), "length": length}
    return _ranked(partial(adaptive.threshold_order, index), problem)


def _ranked(kernel: Callable[..., Vertices], problem: SelectionProblem) -> Scores:
    """Score the picks in order. Those whom they convert come last, as equals."""
    scenario = problem.scenario
    arguments = scenario.model, scenario.influencers, ~scenario.immune, *problem.picks
    return in_order(interruptibly(partial(kernel, *arguments)), scenario.graph.n)


def in_order(order: Vertices, n: int) -> Scores:
    """Score some vertices so that they come in this order, and all others after them."""
    scores = np.zeros(n)
    scores[order] = np.arange(len(order), 0, -1)
    return scores
