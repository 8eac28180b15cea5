"""The methods for thresholds that amount to drawing live arcs: IMM and LDAG.

Under uniform thresholds at most one arc into each node is live; in an independent cascade each is
on its own. A node adopts if live arcs lead to it from an initiator (Kempe et al. 2003).
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netcascade._base.arguments import real
from netcascade._kernels import forests, local_dags, reverse
from netcascade.influence.selection.problem import Problem
from netcascade.ranking.choice import Vertices, interruptibly
from netcascade.runner import Flag, Job, new_flag
from netcascade.runner.summaries import Records, Summary

_LEAST_INFLUENCE = 1 / 320  # on its root, of a node in a local DAG
_SETS_IN_BLOCK = 2**12
_ROOTS_IN_BLOCK = 2**8
_PILOT = 64  # sets
_MET, _MET_BY_EACH = 2000, 20  # sets, in all and for each pick, from which the picks are decent
_FEWEST_SETS = 2**16  # that decide; the guarantee asks so few of a small graph that noise shows
_MOST_SETS = 2**31 - 1
_GREEDY = 1 - 1 / math.e  # the share of the best cover that greedy picks are sure to reach


class LiveArcs(NamedTuple):
    """What ``cython_src/common/live.pxd`` describes."""

    offsets: NDArray[np.int64]
    sources: NDArray[np.int32]
    cutoffs: Any
    chance: NDArray[np.float64]
    independent: NDArray[np.bool_]

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Compile the arcs of a problem that has them."""
        offsets, sources, cutoffs = forests.influencers(problem.model, new_flag())
        return cls(offsets, sources, cutoffs, problem.shape.chance, problem.shape.independent)


def _arcs_for(method: str, problem: Problem, valid: bool | np.bool_, examples: str) -> LiveArcs:
    """Compile the arcs, or refuse the thresholds."""
    problem.rule._refuse(f"method={method!r}", "immune_fraction")
    if not valid:
        sums = "" if problem.rule.normalize else ", with incoming weights of at most 1 in all"
        raise ValueError(
            f"method={method!r} is valid only for {examples}{sums}; not for "
            f"{problem.thresholds!r}. Use method='auto' or 'greedy'."
        )
    return LiveArcs.of(problem)


class Family(NamedTuple):
    """Sets of numbers, in CSR form."""

    offsets: NDArray[np.int64]
    members: NDArray[np.int32]

    @classmethod
    def made(cls, problem: Problem, kernel: Callable[..., Any], count: int, block: int) -> Self:
        """Let a kernel make sets. They are too large to be worth a checkpoint."""
        job = Job(partial(_sets, kernel), count, block, count)
        (total,) = replace(problem, checkpoint=None).run(job)
        offsets = np.append(0, np.cumsum(total["sets"]["size"], dtype=np.int64))
        return cls(offsets, total["members"]["vertex"])

    def holders(self, n: int) -> Self:
        """Return, for each of `n` numbers, the sets that hold it."""
        narrow = self.offsets.astype(np.int32) if len(self.members) < 2**31 else self.offsets
        arrays = np.ones(len(self.members), bool), self.members, narrow
        turned = sparse.csr_array(arrays, shape=(len(narrow) - 1, n)).tocsc()
        return type(self)(turned.indptr.astype(np.int64), np.asarray(turned.indices, np.int32))


def _sets(kernel: Callable[..., Any], block: range, cancelled: Flag) -> Summary:
    sizes, members = kernel(block, cancelled)
    return {"sets": Records(size=sizes), "members": Records(vertex=members)}


def ldag(problem: Problem) -> Vertices:
    """Pick greedily by the influence within local acyclic graphs (Chen, Yuan and Zhang 2010)."""
    arcs = _arcs_for("ldag", problem, problem.shape.linear.all(), "nc.Uniform()")
    n = problem.graph.n
    dags = Family.made(
        problem, partial(local_dags.build, arcs, _LEAST_INFLUENCE), n, _ROOTS_IN_BLOCK
    )
    wanted = problem.is_active, problem.eligible, problem.lots, problem.count
    return interruptibly(partial(local_dags.choose, arcs, dags, dags.holders(n), *wanted))


def imm(problem: Problem, *, epsilon: float = 0.1) -> Vertices:
    """Cover reverse samples greedily (Tang, Shi and Xiao 2015).

    The spread is at least 1 − 1/e − `epsilon` of the best, with a chance of at least 1 − 1/n. The
    sets that decide are drawn afresh, since the proof needs their number not to depend on them
    (Chen 2018).
    """
    if not 0 < (epsilon := real("epsilon", epsilon)) < _GREEDY:
        raise ValueError(f"epsilon={epsilon:g} must lie between 0 and 1 − 1/e, such as 0.1.")
    arcs, n, k = _for_sampling(problem), problem.graph.n, problem.count
    candidates = len(problem.candidates)
    log_choices = math.lgamma(candidates + 1) - math.lgamma(k + 1) - math.lgamma(candidates - k + 1)
    log_odds = math.log(2 * n)  # against failure, in each of the two phases

    alpha = math.sqrt(log_odds + math.log(2))
    beta = math.sqrt(_GREEDY * (log_choices + log_odds + math.log(2)))
    bound = _least_optimum(problem, arcs, log_odds)
    count = 2 * n * (_GREEDY * alpha + beta) ** 2 / bound / epsilon / epsilon
    return _covered(problem, arcs, max(count, _FEWEST_SETS), "choice")[0]


def _least_optimum(problem: Problem, arcs: LiveArcs, log_odds: float) -> float:
    """Bound the best spread from below, since the larger it is, the fewer samples it takes.

    Any set's spread is such a bound. So pick a decent one from few samples, and measure it on as
    many others, less the error that Bernstein's inequality allows. That takes a small part of the
    samples that IMM's own halving of guesses does.
    """
    count, met = _SETS_IN_BLOCK // 2, 0
    while met < _MET + _MET_BY_EACH * problem.count:
        count *= 2
        picks, met = _covered(problem, arcs, count, f"trial {count}")
    _, met = _covered(replace(problem, candidates=picks), arcs, count, "bound")
    least = met - math.sqrt(2 * log_odds * met) - 2 * log_odds / 3
    return max(problem.graph.n * least / count, problem.count)


def mean_sample_size(problem: Problem) -> float:
    """Estimate the nodes in a reverse sample, to which the cost of `imm` is proportional."""
    sample = partial(
        reverse.sample, _for_sampling(problem), problem.is_active, problem.key("pilot")
    )
    return float(interruptibly(partial(sample, range(_PILOT)))[0].mean())


def _for_sampling(problem: Problem) -> LiveArcs:
    examples = "nc.Uniform() and nc.IndependentCascade"
    return _arcs_for("imm", problem, problem.shape.has_live_arcs, examples)


def _covered(problem: Problem, arcs: LiveArcs, count: float, stage: str) -> tuple[Vertices, int]:
    """Return the greedy picks for so many samples, and how many they or the active meet."""
    if count > _MOST_SETS:
        raise ValueError(f"method='imm' would need {count:.2g} samples. Use a larger epsilon.")
    n, sample = (
        problem.graph.n,
        partial(reverse.sample, arcs, problem.is_active, problem.key(stage)),
    )
    sets = Family.made(problem, sample, math.ceil(count), _SETS_IN_BLOCK)
    wanted = problem.eligible, problem.lots, problem.count
    order, met = interruptibly(partial(reverse.cover, sets, sets.holders(n), *wanted))
    return order, met + int(np.count_nonzero(np.diff(sets.offsets) == 0))
