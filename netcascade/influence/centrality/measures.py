"""The simulated measures of nodes, as jobs for the runner."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels import followers, forests, margins, nesting
from netcascade.graph.groups import Groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compiled import Model
from netcascade.model.initiators import Seeding
from netcascade.model.rule import TIE, Rule
from netcascade.model.thresholds import Thresholds, Uniform
from netcascade.model.timing import Timing
from netcascade.runner import Flag, Job, new_flag
from netcascade.runner.summaries import Summary, Tally

ALONE = ("cascade_centrality", "global_cascade_probability", "spillover")
WITH_NEIGHBORS = ("neighborhood_cascade_size",)
AMONG_OTHERS = ("shapley", "tipping_probability")
AS_FOLLOWER = ("adoption_probability", "mean_adoption_step")
SIMULATED = (*ALONE, *WITH_NEIGHBORS, *AMONG_OTHERS, *AS_FOLLOWER)

_NEIGHBORHOOD_COST = 100  # in passes over the graph, roughly, unless arcs can be live
_STEPS_IN_BLOCK = 2**22  # nodes or arcs; some tens of milliseconds
_NODE_BYTES = 130  # for a kernel's state
_SUM_BYTES = 80  # for an entry of a measure's sums, in two blocks

Sums: TypeAlias = dict[str, NDArray[np.float64]]
Kernel: TypeAlias = Callable[[range, Flag], Sums]


class Request(NamedTuple):
    """What the kernels are to sum; ``cython_src/centrality/outcomes.pxd`` reads it."""

    measures: tuple[str, ...]
    least_global: int
    some_immune: bool
    groups: Groups | None
    rows: Groups | None


class Task(NamedTuple):
    """A job, and the `rows` of its tallies that are wanted. If `exact`, one replicate tells all."""

    job: Job
    rows: NDArray[np.integer]
    exact: bool = False


@dataclass(frozen=True, eq=False)
class Subject:
    """One graph whose nodes are to be measured.

    Attributes
    ----------
    vertices
        Those whose measures are wanted. The others' may be left out.
    groups
        The communities, which must not overlap.
    pooled
        Whether measures are summed by community rather than by node.
    global_cutoff
        The share of nodes from which a cascade counts as global.
    """

    graph: PreparedGraph
    thresholds: Thresholds
    rule: Rule
    seed: int
    vertices: NDArray[np.int32]
    groups: Groups | None = None
    pooled: bool = False
    global_cutoff: float = 1.0

    @cached_property
    def model(self) -> Model:
        """The model, in which any node may start."""
        seeding = Seeding.at_random(self.graph)
        return Model.compile(self.graph, self.thresholds, self.rule, seeding, self.seed)

    @cached_property
    def has_live_arcs(self) -> bool:
        """Whether a node's chance to have adopted is a sum over its active neighbours."""
        if not isinstance(self.thresholds, Uniform):
            return False
        weights = self.model.weights
        # The scale is 2**60 over the incoming weight, and a sum above 1 is no chance.
        return weights is None or self.rule.normalize or weights.scale.min() >= 2**60 * (1 - 1e-12)

    def tasks(
        self, measures: Collection[str], replicates: int | None, initiator_count: int = 0
    ) -> list[Task]:
        """Return the tasks that give these measures, and as few others as can be."""
        live, tasks = self.has_live_arcs, []
        if alone := tuple(name for name in (*ALONE, "reach") if name in measures):
            count = replicates or self._scaled(100_000 if live else 10_000)
            tasks.append(self._as_initiators(alone, count, self.graph.n if live else self._size))
        if WITH_NEIGHBORS[0] in measures:
            count, cost = (1000, 1) if live else (100, _NEIGHBORHOOD_COST)
            steps = self._size * cost
            tasks.append(self._as_initiators(WITH_NEIGHBORS, replicates or count, steps))
        if set(AMONG_OTHERS) & set(measures):
            kernel = partial(_among_others, self.model, self._pools)
            count = replicates or self._scaled(10_000)
            tasks.append(self._task(AMONG_OTHERS, kernel, count, self._size))
        if set(AS_FOLLOWER) & set(measures):
            kernel = partial(_as_follower, self.model, initiator_count, self._pools)
            tasks.append(self._task(AS_FOLLOWER, kernel, replicates or 1000, self._size))
        return tasks

    def _scaled(self, most: int) -> int:
        """Return default replicates: `most` up to 5,000 nodes, then ever fewer, down to 1,000."""
        return min(max(most * 5 // self.graph.n, 1) * 1000, most)

    @property
    def _pools(self) -> Groups | None:
        return self.groups if self.pooled else None

    @property
    def _size(self) -> int:
        return self.graph.n + self.graph.adjacency.arcs

    @cached_property
    def _influencers(self) -> Any:
        return forests.influencers(self.model, new_flag())

    def _as_initiators(self, measures: tuple[str, ...], replicates: int, steps: int) -> Task:
        model, n = self.model, self.graph.n
        least_global = max(math.ceil(self.global_cutoff * n * (1 - TIE)), 1)
        request = Request(measures, least_global, model.startable < n, self.groups, self._pools)
        if self.has_live_arcs:
            kernel = partial(forests.outcomes, model, self._influencers, request)
        else:
            influencers = self._influencers if model.weights is None else None
            kernel = partial(
                nesting.outcomes, model, self.vertices, request, influencers=influencers
            )
        task = self._task(measures, kernel, 1 if model.is_fixed else replicates, steps)
        return task._replace(exact=model.is_fixed)

    def _task(self, measures: tuple[str, ...], kernel: Kernel, replicates: int, steps: int) -> Task:
        """Make a task whose replicates each take about so many `steps` over nodes or arcs."""
        block = min(max(_STEPS_IN_BLOCK // steps, 4), 1000)
        memory = self.graph.n * (_NODE_BYTES + len(measures) * _SUM_BYTES)
        if self.groups and "reach" in measures:
            memory += self.groups.count**2 * _SUM_BYTES
        job = Job(partial(_tallies, kernel), replicates, block, replicates, memory=memory)
        return Task(job, self.vertices if self._pools is None else np.arange(self._pools.count))


def _among_others(model: Model, pools: Groups | None, block: range, cancelled: Flag) -> Sums:
    return dict(zip(AMONG_OTHERS, margins.rises(model, block, pools, cancelled), strict=True))


def _as_follower(
    model: Model, count: int, pools: Groups | None, block: range, cancelled: Flag
) -> Sums:
    adoption, steps, *_ = followers.follow(model, count, Timing(), pools, True, block, cancelled)
    return dict(zip(AS_FOLLOWER, (adoption, steps), strict=True))


def _tallies(kernel: Kernel, block: range, cancelled: Flag) -> Summary:
    return {name: _tally(len(block), sums) for name, sums in kernel(block, cancelled).items()}


def _tally(units: int, sums: NDArray[np.float64]) -> Tally:
    """Read a ledger, which holds only x and xx where every w is 1."""
    if len(sums) == 2:
        return Tally(units, sums[0], units, sums[1], sums[0], units)
    return Tally(units, *sums)
