"""The methods for thresholds that amount to drawing live arcs: IMM and LDAG."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netcascade._base.arguments import real
from netcascade._base.errors import NotApplicableError
from netcascade._kernels import local_dags, reverse
from netcascade.graph.nodes import Vertices
from netcascade.model.live_arcs import LiveArcs
from netcascade.model.options import IN_TABLE, WEIGHTED, restrict
from netcascade.model.scenario import Scenario
from netcascade.ranking.choice import Choice, interruptibly
from netcascade.runner import Flag, Job, block_size
from netcascade.runner.summaries import Records, Summary

_HONOURED_BY_LDAG = IN_TABLE | WEIGHTED | {"active"}
HONOURED_BY_IMM = _HONOURED_BY_LDAG | {"steps"}

_LEAST_INFLUENCE = 1 / 320  # on its root, of a node in a local DAG
_FIRST_TRIAL = 2**12  # sets
_SET_COST, _DAG_COST = 2**11, 2**15  # as nodes and arcs crossed, roughly
_PILOT = 64  # sets
_MET, _MET_BY_EACH = 2000, 20  # sets, in all and for each pick, from which the picks are decent
_FEWEST_SETS = 2**16  # that decide; the guarantee asks so few of a small graph that noise shows
_MOST_SETS = 2**31 - 1
_GREEDY = 1 - 1 / math.e  # the share of the best cover that greedy picks are sure to reach


def _arcs_for(method: str, scenario: Scenario, valid: bool | np.bool_, examples: str) -> LiveArcs:
    """Compile the arcs, or refuse the thresholds."""
    if not valid:
        sums = "" if scenario.rule.normalize else ", with incoming weights of at most 1 in all"
        raise NotApplicableError(
            f"method={method!r} is valid only for {examples}{sums}; not for "
            f"{scenario.thresholds!r}. Use method='auto' or 'greedy'."
        )
    return scenario.live_arcs


class Family(NamedTuple):
    """Sets of numbers, in CSR form."""

    offsets: NDArray[np.int64]
    members: NDArray[np.int32]

    @classmethod
    def made(cls, choice: Choice, kernel: Callable[..., Any], count: int, cost: int) -> Self:
        """Let a kernel make sets. They are too large to be worth a checkpoint."""
        job = Job(partial(_sets, kernel), count, block_size(cost, most=_FIRST_TRIAL), count)
        (total,) = choice.unsaved().runner.run(job)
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


def ldag(choice: Choice) -> Vertices:
    """Pick greedily by the influence within local acyclic graphs (Chen, Yuan and Zhang 2010)."""
    restrict("method='ldag'", choice.scenario.options, _HONOURED_BY_LDAG)
    arcs = _arcs_for("ldag", choice.scenario, choice.scenario.shape.linear.all(), "nc.Uniform()")
    n = choice.scenario.graph.n
    dags = Family.made(choice, partial(local_dags.build, arcs, _LEAST_INFLUENCE), n, _DAG_COST)
    wanted = choice.scenario.is_active, *choice.picks
    return interruptibly(partial(local_dags.choose, arcs, dags, dags.holders(n), *wanted))


def imm(choice: Choice, *, epsilon: float = 0.1) -> Vertices:
    """Cover reverse samples greedily (Tang, Shi and Xiao 2015).

    The spread is at least 1 − 1/e − `epsilon` of the best, with a chance of at least 1 − 1/n. The
    sets that decide are drawn afresh, since the proof needs their number not to depend on them
    (Chen 2018).
    """
    if not 0 < (epsilon := real("epsilon", epsilon)) < _GREEDY:
        raise ValueError(f"epsilon={epsilon:g} must lie between 0 and 1 − 1/e, such as 0.1.")
    arcs, n, k = _for_sampling(choice), choice.scenario.graph.n, choice.count
    candidates = len(choice.candidates)
    log_choices = math.lgamma(candidates + 1) - math.lgamma(k + 1) - math.lgamma(candidates - k + 1)
    log_odds = math.log(2 * n)  # against failure, in each of the two phases

    alpha = math.sqrt(log_odds + math.log(2))
    beta = math.sqrt(_GREEDY * (log_choices + log_odds + math.log(2)))
    bound = _least_optimum(choice, arcs, log_odds)
    count = 2 * n * (_GREEDY * alpha + beta) ** 2 / bound / epsilon / epsilon
    return _covered(choice, arcs, max(count, _FEWEST_SETS), "choice")[0]


def _least_optimum(choice: Choice, arcs: LiveArcs, log_odds: float) -> float:
    """Bound the best spread from below, since the larger it is, the fewer samples it takes.

    Any set's spread is such a bound. So pick a decent one from few samples, and measure it on as
    many others, less the error that Bernstein's inequality allows. That takes a small part of the
    samples that IMM's own halving of guesses does.
    """
    count, met = _FIRST_TRIAL // 2, 0
    while met < _MET + _MET_BY_EACH * choice.count:
        count *= 2
        picks, met = _covered(choice, arcs, count, f"trial {count}")
    _, met = _covered(choice.among(picks), arcs, count, "bound")
    least = met - math.sqrt(2 * log_odds * met) - 2 * log_odds / 3
    return max(choice.scenario.graph.n * least / count, choice.count)


def mean_sample_size(choice: Choice) -> float:
    """Estimate the nodes in a reverse sample, to which the cost of `imm` is proportional."""
    sample = _sampler(choice, _for_sampling(choice), "pilot")
    return float(interruptibly(partial(sample, range(_PILOT)))[0].mean())


def _for_sampling(choice: Choice) -> LiveArcs:
    restrict("method='imm'", choice.scenario.options, HONOURED_BY_IMM)
    examples = "nc.Uniform() and nc.IndependentCascade"
    return _arcs_for("imm", choice.scenario, choice.scenario.shape.has_live_arcs, examples)


def _sampler(
    choice: Choice, arcs: LiveArcs, stage: str
) -> Callable[[range, Flag], tuple[NDArray[np.int32], Vertices]]:
    active, horizon = choice.scenario.is_active, choice.scenario.timing.horizon
    return partial(reverse.sample, arcs, active, horizon, choice.key(stage))


def _covered(choice: Choice, arcs: LiveArcs, count: float, stage: str) -> tuple[Vertices, int]:
    """Return the greedy picks for so many samples, and how many they or the active meet."""
    if count > _MOST_SETS:
        raise ValueError(f"method='imm' would need {count:.2g} samples. Use a larger epsilon.")
    n, sample = choice.scenario.graph.n, _sampler(choice, arcs, stage)
    sets = Family.made(choice, sample, math.ceil(count), _SET_COST)
    order, met = interruptibly(partial(reverse.cover, sets, sets.holders(n), *choice.picks))
    return order, met + int(np.count_nonzero(np.diff(sets.offsets) == 0))
