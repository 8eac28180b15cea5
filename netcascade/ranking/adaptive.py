"""Rankings that score the remaining nodes again after each pick."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from netcascade._kernels import adaptive, forests
from netcascade.model.immunity import named_immune
from netcascade.ranking.choice import Contest, Scores, Vertices, interruptibly
from netcascade.runner import new_flag

_LONGEST_PATH = 3


class Balance(NamedTuple):
    """The weights of the balanced index's three terms."""

    resistance: float
    degree: float
    paths: float


EVEN = Balance(1, 1, 1)


def require_known(user: str, contest: Contest) -> None:
    """Refuse thresholds, or immune nodes, that each replicate draws anew."""
    contest.rule._refuse(user, "immune_fraction")
    if not contest.model.is_fixed:
        raise ValueError(
            f"{user} needs known thresholds, but {contest.thresholds!r} draws them anew in each "
            "replicate. Give one number, or one for each node: a distribution's .sample(n) draws "
            "them once."
        )


def optimal_percolation(contest: Contest) -> Scores:
    """Rank by the collective influence of Morone and Makse (2015), which ignores thresholds."""
    return _ranked(adaptive.percolation_order, contest)


def collective_influence(contest: Contest) -> Scores:
    """Use the threshold form (Pei et al. 2017) if thresholds are known, and else the original."""
    if not contest.model.is_fixed:
        return optimal_percolation(contest)
    return _by_index(contest, Balance(0, 1, 1), _LONGEST_PATH)


def balanced_index(contest: Contest, balance: Balance = EVEN) -> Scores:
    """Rank by the index of Karampourniotis, Szymanski and Korniss (2019)."""
    require_known("'balanced-index'", contest)
    return _by_index(contest, balance, 1)


def _by_index(contest: Contest, balance: Balance, length: int) -> Scores:
    index = {**balance._asdict(), "length": length}
    return _ranked(partial(adaptive.threshold_order, index), contest)


def _ranked(kernel: Callable[..., Vertices], contest: Contest) -> Scores:
    """Score the picks in order. Those whom they convert come last, as equals."""
    model, able = contest.model, ~named_immune(contest.graph, contest.rule)
    incoming = forests.influencers(model, new_flag())
    wanted = contest.eligible, contest.lots, contest.count
    order = interruptibly(partial(kernel, model, incoming, able, *wanted))
    return in_order(order, contest.graph.n)


def in_order(order: Vertices, n: int) -> Scores:
    """Score some vertices so that they come in this order, and all others after them."""
    scores = np.zeros(n)
    scores[order] = np.arange(len(order), 0, -1)
    return scores
