"""A permutation test of whether exposure predicts adoption."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import check_int
from netcascade._base.array_types import Floats
from netcascade._base.results import Result
from netcascade._base.streams import Rng, as_seed
from netcascade._base.timestamps import Duration, Moment
from netcascade._kernels import permutations as kernel
from netcascade.estimation.arcs import Arcs
from netcascade.estimation.log import Log, as_log
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.graph.groups import By, as_groups
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model.options import IN_TABLE, WEIGHTED, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule, as_rule
from netcascade.runner import Flag, Job, Runner, Workers, analysis, block_size, new_flag
from netcascade.runner.summaries import Records, Summary

PERMUTATIONS = 1999
_ROUNDING = 1e-9  # of the statistic's size; the same sum in another order is a tie


@dataclass(frozen=True, eq=False, repr=False)
class ContagionTest(Result):
    """What `contagion_test` returns.

    Attributes
    ----------
    statistic
        Above 0 if those who adopted were more exposed than those who held out beside them.
    pvalue
        The share of permutations, the observed one included, whose statistic is at least as large.
    null_distribution
        The statistic of each permutation.
    seed
        The ``rng`` that repeats the test.
    """

    statistic: float
    pvalue: float
    null_distribution: Floats
    seed: int

    def __repr__(self) -> str:
        return (
            f"<ContagionTest: statistic={self.statistic:.3f}, pvalue={self.pvalue:.3g}, from "
            f"{len(self.null_distribution):,} permutations>"
        )


@analysis
def contagion_test(
    graph: GraphLike,
    steps: Adoptions,
    *,
    by: By | None = None,
    permutations: int = PERMUTATIONS,
    period: Duration | None = None,
    until: Moment | None = None,
    never: Codes | None = None,
    event: str | None = None,
    initiators: Nodes | None = None,
    rule: Rule | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> ContagionTest:
    """Test whether exposure predicts adoption, beyond what the time and the group do.

    The statistic sums, over steps and the nodes that could adopt at them, (adopted − the share of
    those in its group that did) × its exposure a step before. Its null distribution comes from
    shuffling the times of adoption within each group; initiators keep theirs. The test is
    one-sided. It cannot tell influence from neighbours being alike.

    Parameters
    ----------
    graph, steps, period, until, never, event, initiators, rule
        As in `exposure`.
    by
        Groups that do not overlap, such as villages. Give them if their rates may differ, since
        that would pass for contagion.
    permutations
        How many shuffles to compare with. The p-value is at least 1 / (permutations + 1).
    rng, workers, progress
        As in `sweep`.

    Examples
    --------
    >>> graph = nc.ErdosRenyi(500, 6).sample(rng=1)
    >>> nc.contagion_test(graph, nc.cascade(graph, nc.Uniform(), p=0.1, rng=1), rng=1).pvalue
    0.0005
    >>> coin_flips = np.random.default_rng(1).geometric(0.1, 500)
    >>> nc.contagion_test(graph, coin_flips, rng=1).pvalue > 0.05
    True
    """
    prepared, rule, seed = as_prepared(graph), as_rule(rule), as_seed(rng)
    refuse_unsupported("contagion_test", options_in_use(rule), IN_TABLE | WEIGHTED)
    permutations = check_int("permutations", permutations, 1, 10**8)
    log = as_log(prepared, steps, period, until, never, event, initiators, rule)
    group_of = np.zeros(prepared.n, np.int32)
    if by is not None:
        group_of = as_groups(by, prepared).partition("contagion_test")
    arcs, runner = Arcs.of(prepared, rule), Runner(workers, progress)
    return permutation_test(arcs, log, group_of, permutations, seed, runner)


def permutation_test(
    arcs: Arcs, log: Log, group_of: NDArray[np.int32], permutations: int, seed: int, runner: Runner
) -> ContagionTest:
    """Run the test on resolved arguments."""
    histories = Histories.of(log, group_of)

    def work(block: range, cancelled: Flag) -> Summary:
        numbers = range(block.start + 1, block.stop + 1)
        return {"null": Records(value=kernel.statistics(arcs, histories, seed, numbers, cancelled))}

    size = block_size(len(group_of) + len(arcs.targets), least=1)
    null = runner.run(Job(work, permutations, size, permutations))[0]["null"]["value"]
    observed = float(kernel.statistics(arcs, histories, seed, range(1), new_flag())[0])
    rounding = _ROUNDING * max(np.abs(null).max(), arcs.shares.max(initial=0))
    as_large = int(np.count_nonzero(null >= observed - rounding))
    return ContagionTest(observed, (as_large + 1) / (permutations + 1), null, seed)


class Histories(NamedTuple):
    """A log as the kernel reads it. Steps are ranks.

    `members` lists those who choose, group by group. For each group, `steps` lists those at which
    a member was last seen, and `hazards` the sum up to each of the shares that adopted.
    """

    group: NDArray[np.int32]
    final: NDArray[np.int32]
    adopted: NDArray[np.uint8]
    chooses: NDArray[np.uint8]
    members: NDArray[np.int32]
    member_offsets: NDArray[np.int64]
    steps: NDArray[np.int32]
    hazards: Floats
    step_offsets: NDArray[np.int64]

    @classmethod
    def of(cls, log: Log, group_of: NDArray[np.int32]) -> Self:
        """Find each group's hazards, which no permutation changes."""
        distinct, final = np.unique(log.final, return_inverse=True)
        members = np.flatnonzero(log.chooses)
        members = members[np.argsort(group_of[members], kind="stable")]
        groups = np.arange(group_of.max() + 2)
        member_offsets = group_of[members].searchsorted(groups)

        keys = group_of[members].astype(np.int64) * len(distinct) + final[members]
        keys, key_of, leaving = np.unique(keys, return_inverse=True, return_counts=True)
        group, steps = np.divmod(keys, len(distinct))
        at_risk = member_offsets[group + 1] - (np.cumsum(leaving) - leaving)
        sums = np.append(0, np.cumsum(np.bincount(key_of, log.adopted[members]) / at_risk))
        step_offsets = group.searchsorted(groups)
        # One spare entry gives even a log without choices arrays to point at.
        return cls(
            np.ascontiguousarray(group_of, np.int32),
            final.astype(np.int32),
            log.adopted.astype(np.uint8),
            log.chooses.astype(np.uint8),
            members.astype(np.int32),
            member_offsets.astype(np.int64),
            np.append(steps, 0).astype(np.int32),
            np.append(sums[1:] - sums[step_offsets[group]], 0),
            step_offsets.astype(np.int64),
        )
