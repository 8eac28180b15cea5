"""IMM: covering enough reverse samples for a guarantee (Tang, Shi and Xiao 2015)."""

import math
from dataclasses import replace
from functools import partial

from netcascade._base.arguments import check_float
from netcascade.graph.nodes import NOBODY, Vertices
from netcascade.influence.selection.greedy_runs import Picks, lazy_greedy
from netcascade.influence.selection.reverse_samples import Cover, Sampler
from netcascade.ranking.problem import SelectionProblem

EPSILON = 0.1

_FIRST_TRIAL = 2**12  # sets
_MET, _MET_BY_EACH = 2000, 20  # sets, in all and for each pick, from which the picks are decent
_FEWEST_SETS = 2**16  # that decide; the guarantee asks so few of a small graph that noise shows
_GREEDY = 1 - 1 / math.e  # the share of the best cover that greedy picks are sure to reach


def imm(problem: SelectionProblem, *, epsilon: float = EPSILON) -> Vertices:
    """Cover reverse samples greedily.

    The spread is at least 1 − 1/e − `epsilon` of the best, or with costs (1 − 1/e) / 2 − `epsilon`,
    with a chance of at least 1 − 1/n. The sets that decide are drawn afresh, since the proof needs
    their number not to depend on them (Chen 2018).
    """
    epsilon, sampler = as_epsilon(epsilon), Sampler(problem)
    if not sampler.value.any():
        return NOBODY
    log_odds = math.log(2 * problem.scenario.graph.n)  # against failure, in each of the two phases
    alpha = math.sqrt(log_odds + math.log(2))
    beta = math.sqrt(_GREEDY * (_log_choices(problem) + log_odds + math.log(2)))
    to_meet = 2 * (_GREEDY * alpha + beta) ** 2 / epsilon / epsilon
    count = max(to_meet / _optimum_lower_bound(problem, sampler, log_odds, to_meet), _FEWEST_SETS)
    sampler.require_room(count)
    return _greedy_cover(problem, sampler, math.ceil(count), "choice").vertices


def as_epsilon(epsilon: float) -> float:
    """Check ``epsilon=``."""
    if not 0 < (epsilon := check_float("epsilon", epsilon)) < _GREEDY:
        raise ValueError(f"epsilon={epsilon:g} must lie between 0 and 1 − 1/e, such as 0.1.")
    return epsilon


def _log_choices(problem: SelectionProblem) -> float:
    """Bound the logarithm of the number of sets that may come out. With costs, sizes vary."""
    among, count, sizes = len(problem.candidates), problem.count, 1
    if problem.cost is not None:
        count, sizes = min(count, among // 2), count + 1
    log_ways = math.lgamma(among + 1) - math.lgamma(count + 1) - math.lgamma(among - count + 1)
    return log_ways + math.log(sizes)


def _optimum_lower_bound(
    problem: SelectionProblem, sampler: Sampler, log_odds: float, to_meet: float
) -> float:
    """Bound the share of samples that the best set meets, since it is `to_meet` so many.

    Any set's share is a lower bound. So pick a decent one from few samples, and measure it on as
    many others, less the error that Bernstein's inequality allows. That takes a small part of the
    samples that IMM's own halving of guesses does. A trial flatters its picks, so the first ones
    already tell if the samples that decide could never fit.
    """
    count, met, vertices = _FIRST_TRIAL // 2, 0.0, NOBODY
    while met < _MET + _MET_BY_EACH * (problem.count if problem.cost is None else len(vertices)):
        count *= 2
        vertices, met = _greedy_cover(problem, sampler, count, f"trial {count}")
        sampler.require_room(to_meet * count / (met + _bernstein_error(met, log_odds)))
    all_of_them = replace(problem.among(vertices), cost=None)
    met = _greedy_cover(all_of_them, sampler, count, "bound").gain
    themselves = problem.afforded(problem.best_first(sampler.value))
    certain = sampler.value[themselves].sum() / sampler.value.sum()
    return max((met - _bernstein_error(met, log_odds)) / count, float(certain))


def _bernstein_error(met: float, log_odds: float) -> float:
    return math.sqrt(2 * log_odds * met) + 2 * log_odds / 3


def _greedy_cover(problem: SelectionProblem, sampler: Sampler, count: int, stage: str) -> Picks:
    """Return the greedy picks for so many samples, and how many they or the active meet."""
    samples = sampler.draw(count, stage)
    vertices, met = lazy_greedy(problem, partial(Cover, samples, problem.tie_order), negligible=0)
    return Picks(vertices, met + samples.met)
