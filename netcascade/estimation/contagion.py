"""A permutation test of whether exposure predicts adoption."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_int
from netcascade._base.array_types import Floats
from netcascade._base.results import Result
from netcascade._base.streams import Rng, as_seed
from netcascade._base.timestamps import Duration, Moment
from netcascade._kernels import permutations as kernel
from netcascade.estimation.adoption_log import Log, as_log
from netcascade.estimation.effects import Covariates, Partition, read_covariates
from netcascade.estimation.exposures import Influence
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.graph.groups import By
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model.options import IN_TABLE, WEIGHTED, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule, as_rule
from netcascade.runner import Flag, Job, Runner, Workers, analysis, block_size, new_flag
from netcascade.runner.summaries import Records, Summary

PERMUTATIONS = 1999
_ROUNDING = 1e-9  # of the statistic's size; the same sum in another order is a tie
_CLASSES = 5  # into which numerical covariates together split all nodes; fewer values are classes
_STRATUM = 5  # nodes, down to which quantiles split a stratum further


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
    adoptions: Adoptions,
    *,
    by: By | None = None,
    covariates: Covariates = (),
    permutations: int = PERMUTATIONS,
    period: Duration | None = None,
    until: Moment | None = None,
    never: Codes | None = None,
    event: str | None = None,
    cascades: str | None = None,
    entry: Adoptions | None = None,
    initiators: Nodes | None = None,
    rule: Rule | None = None,
    rng: Rng = None,
    workers: Workers = None,
    progress: bool | None = None,
) -> ContagionTest:
    """Test whether exposure predicts adoption, beyond what time, group and degree do.

    A stratum holds the nodes of one group, one class ⌊log₂(in-degree + 1)⌋, one step of entry and
    similar covariates. The statistic sums, over steps and the nodes that could adopt at them,
    (adopted − the share of those in its stratum that did) × its exposure a step before. Its null
    distribution comes from shuffling the times of adoption within strata; initiators keep theirs.
    The test is one-sided. It cannot tell influence from neighbours being alike in unknown ways.

    Parameters
    ----------
    graph, adoptions, period, until, never, event, cascades, entry, initiators, rule
        As in `exposure`. A node's times in many cascades are shuffled together.
    by
        Groups that do not overlap, such as villages; by default those of `find_communities`.
    covariates
        Vertex attributes that may bear on adoption. They split strata by category or by quantile.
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
    log = as_log(
        prepared,
        adoptions,
        period=period,
        until=until,
        never=never,
        event=event,
        cascades=cascades,
        entry=entry,
        initiators=initiators,
        rule=rule,
    )
    influence, traits = Influence.of(prepared, rule), read_covariates(prepared, covariates)
    groups = Partition.detect(prepared) if by is None else Partition.of(by, prepared, "by")
    runner = Runner.of(workers=workers, progress=progress)
    return permutation_test(influence, log, groups, traits, permutations, seed, runner)


def permutation_test(
    influence: Influence,
    log: Log,
    groups: Partition,
    covariates: pd.DataFrame,
    permutations: int,
    seed: int,
    runner: Runner,
) -> ContagionTest:
    """Run the test on resolved arguments."""
    histories = Histories.of(log, _strata(influence, log, groups, covariates))
    arcs = influence.offsets, influence.targets, influence.shares

    def work(block: range, cancelled: Flag) -> Summary:
        numbers = range(block.start + 1, block.stop + 1)
        return {"null": Records(value=kernel.statistics(arcs, histories, seed, numbers, cancelled))}

    size = block_size(log.steps.size + len(log.steps) * len(influence.targets), least=1)
    null = runner.run(Job(work, permutations, size, permutations))[0]["null"]["value"]
    observed = float(kernel.statistics(arcs, histories, seed, range(1), new_flag())[0])
    rounding = _ROUNDING * max(np.abs(null).max(), arcs[2].max(initial=0))
    as_large = int(np.count_nonzero(null >= observed - rounding))
    return ContagionTest(observed, (as_large + 1) / (permutations + 1), null, seed)


def _strata(
    influence: Influence, log: Log, groups: Partition, covariates: pd.DataFrame
) -> NDArray[np.int32]:
    """Label the sets of vertices whose histories are exchangeable if there is no contagion."""

    def split(strata: NDArray, classes: NDArray | pd.Series) -> NDArray:
        codes, distinct = pd.factorize(classes, use_na_sentinel=False)
        return pd.factorize(strata.astype(np.int64) * len(distinct) + codes)[0]

    strata = split(groups.group_of, np.log2(influence.in_degree + 1).astype(int))
    strata = split(strata, log.entry[log.origin.argmin()])
    numbers = [v for _, v in covariates.items() if v.dtype.kind == "f" and v.nunique() > _CLASSES]
    for _, values in covariates.drop(columns=[values.name for values in numbers]).items():
        strata = split(strata, values)
    for values in numbers:
        classes = round(_CLASSES ** (1 / len(numbers)))
        strata = split(strata, np.ceil(values.rank(pct=True) * max(classes, 2)))
    # Within a quantile a strong trait still varies, so large strata are split further.
    for done, values in enumerate(numbers):
        classes = (np.bincount(strata)[strata] / _STRATUM) ** (1 / (len(numbers) - done))
        ranks = values.groupby(strata).rank(pct=True)
        strata = split(strata, np.ceil(ranks * np.floor(classes)))
    return strata.astype(np.int32)


class Histories(NamedTuple):
    """A log as the kernel reads it. Steps are ranks.

    `members` lists the vertices, stratum by stratum. For each cascade and stratum, `steps` lists
    those at which a member was last seen, and `hazards` the sum up to each of the shares that
    adopted.
    """

    stratum: NDArray[np.int32]
    final: NDArray[np.int32]
    adopted: NDArray[np.uint8]
    chooses: NDArray[np.uint8]
    members: NDArray[np.int32]
    member_offsets: NDArray[np.int64]
    steps: NDArray[np.int32]
    hazards: Floats
    step_offsets: NDArray[np.int64]

    @classmethod
    def of(cls, log: Log, stratum: NDArray[np.int32]) -> Self:
        """Find each stratum's hazards, which no permutation changes."""
        distinct, final = np.unique(log.final, return_inverse=True)
        final, chooses, count = final.reshape(log.final.shape), log.chooses, stratum.max() + 1
        cells = (np.arange(len(final))[:, None] * count + stratum)[chooses]
        ends = np.cumsum(np.bincount(cells))

        keys = cells * len(distinct) + final[chooses]
        keys, key_of, leaving = np.unique(keys, return_inverse=True, return_counts=True)
        cell, steps = np.divmod(keys, len(distinct))
        at_risk = ends[cell] - (np.cumsum(leaving) - leaving)
        sums = np.append(0, np.cumsum(np.bincount(key_of, log.adopted[chooses]) / at_risk))
        step_offsets = cell.searchsorted(np.arange(len(final) * count + 1))
        # One spare entry gives even a log without choices arrays to point at.
        return cls(
            stratum,
            final.astype(np.int32),
            log.adopted.astype(np.uint8),
            chooses.astype(np.uint8),
            np.argsort(stratum, kind="stable").astype(np.int32),
            np.append(0, np.cumsum(np.bincount(stratum))).astype(np.int64),
            np.append(steps, 0).astype(np.int32),
            np.append(sums[1:] - sums[step_offsets[cell]], 0),
            step_offsets.astype(np.int64),
        )
