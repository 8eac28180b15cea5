"""What a ranking, or a method of selection, is asked."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from netcascade._base.streams import substream
from netcascade.graph.nodes import Vertices, mask_of
from netcascade.model.initiators import Seeding
from netcascade.model.scenario import Scenario
from netcascade.runner import Flag, Job, Runner, Total
from netcascade.runner.summaries import Summary

Scores: TypeAlias = NDArray[Any]
Ranking: TypeAlias = "Callable[[SelectionProblem], Scores]"
"""Gives a score for each vertex. Higher scores start first."""

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class SelectionProblem:
    """Of those who may start in a scenario, the best `count` are wanted.

    Attributes
    ----------
    tie_order
        Each vertex's place in the random order that decides between equals.
    cost, funds
        If candidates differ in cost, that of each in whole units above 0, and how many there are
        to spend. `count` is then only the most that they could buy.
    value
        What each vertex is worth as an adopter, if they differ.
    """

    scenario: Scenario
    count: int
    tie_order: Vertices
    runner: Runner = field(default_factory=Runner)
    cost: NDArray[np.int64] | None = None
    funds: int = 0
    value: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, scenario: Scenario, seed: int) -> Self:
        """Ask for all candidates, with ties in an order that the seed decides."""
        tie_order = np.random.default_rng(seed).permutation(scenario.graph.n).astype(np.int32)
        return cls(scenario, len(scenario.candidates.pool), tie_order)

    def with_(self, **changes: Any) -> Self:
        """Return the same problem in a scenario that differs in some fields."""
        return replace(self, scenario=replace(self.scenario, **changes))

    def among(self, vertices: Vertices) -> Self:
        """Return the same problem among other candidates."""
        return self.with_(seeding=Seeding.shuffled(vertices))

    def after(self, chosen: Vertices) -> Self:
        """Return what is left to choose once some candidates are active."""
        active = np.union1d(self.scenario.active, chosen)
        left = self.budget - self.spent(chosen)
        return replace(self.with_(active=active), count=self.count - len(chosen), funds=left)

    @property
    def is_plain(self) -> bool:
        """Whether all nodes cost the same, and are worth the same."""
        return self.cost is None and self.value is None

    @property
    def budget(self) -> int:
        """What may be spent, in the unit of `costs`."""
        return self.count if self.cost is None else self.funds

    @cached_property
    def costs(self) -> NDArray[np.int64]:
        """The cost of each vertex, which is 1 unless they differ."""
        return np.ones(self.scenario.graph.n, np.int64) if self.cost is None else self.cost

    @cached_property
    def values(self) -> NDArray[np.float64]:
        """The value of each vertex, which is 1 unless they differ."""
        return np.ones(self.scenario.graph.n) if self.value is None else self.value

    def spent(self, vertices: Vertices) -> int:
        """Return what some candidates cost."""
        return len(vertices) if self.cost is None else sum(self.cost[vertices].tolist())

    def per_cost(self, scores: Scores) -> NDArray[np.float64]:
        """Divide the candidates' scores by their costs."""
        return scores / self.costs.clip(1)

    def afforded(self, order: Vertices) -> Vertices:
        """Go through candidates in order, and take each that still fits the budget."""
        if self.cost is None:
            return order[: self.count]
        taken, left = np.zeros(len(order), bool), self.funds
        for place, cost in enumerate(self.cost[order].tolist()):
            if cost <= left:
                taken[place], left = True, left - cost
        return order[taken]

    @cached_property
    def candidates(self) -> Vertices:
        """Those who may be chosen, in vertex order."""
        return np.sort(self.scenario.candidates.pool, kind="stable")  # one pass if in order

    @property
    def picks(self) -> tuple[NDArray[np.bool_], Vertices, int]:
        """The arguments of a kernel that picks: who is eligible, the order of ties, the count."""
        return mask_of(self.candidates, self.scenario.graph.n), self.tie_order, self.count

    def best_first(self, scores: Scores) -> Vertices:
        """Order the candidates by falling score."""
        shuffled = self.candidates[np.argsort(self.tie_order[self.candidates])]
        return shuffled[np.argsort(-scores[shuffled], kind="stable")]

    def run(self, *jobs: Job) -> list[Total]:
        """Run jobs that are one of many steps, and so get no progress bar of their own."""
        return self.runner.quiet().run(*jobs)

    def unsaved(self) -> Self:
        """Return the same problem, with work that is not worth a checkpoint."""
        return replace(self, runner=self.runner.unsaved())

    def key(self, *purpose: str | int) -> int:
        """Return the seed of a random stream of its own."""
        return substream(self.scenario.seed, *purpose)


def interruptibly(kernel: Callable[[Flag], T]) -> T:
    """Make one long call in this process, as a job, so that Ctrl-C reaches it."""
    results = []

    def work(block: range, cancelled: Flag) -> Summary:
        results.append(kernel(cancelled))
        return {}

    Runner().run(Job(work, 1, 1, 1))
    return results[0]
