"""What a ranking, or a method of selection, is asked."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from netcascade._base.streams import substream
from netcascade.graph.nodes import Vertices
from netcascade.model.initiators import Seeding, mask_of
from netcascade.model.scenario import Scenario
from netcascade.runner import Flag, Job, Runner, Total
from netcascade.runner.summaries import Summary

Scores: TypeAlias = NDArray[Any]
Ranking: TypeAlias = "Callable[[Choice], Scores]"
"""Gives a score for each vertex. Higher scores start first."""

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Choice:
    """Of those who may start in a scenario, the best `count` are wanted.

    `tie_order` is each vertex's place in the random order that decides between equals.
    """

    scenario: Scenario
    count: int
    tie_order: Vertices
    runner: Runner = field(default_factory=Runner)

    @classmethod
    def of(cls, scenario: Scenario, seed: int) -> Self:
        """Ask for all candidates, with ties in an order that the seed decides."""
        tie_order = np.random.default_rng(seed).permutation(scenario.graph.n).astype(np.int32)
        return cls(scenario, len(scenario.candidates.pool), tie_order)

    def with_(self, **changes: Any) -> Self:
        """Return the same choice in a scenario that differs in some fields."""
        return replace(self, scenario=replace(self.scenario, **changes))

    def among(self, vertices: Vertices) -> Self:
        """Return the same choice among other candidates."""
        return self.with_(seeding=Seeding.shuffled(vertices))

    def after(self, chosen: Vertices) -> Self:
        """Return what is left to choose once some candidates are active."""
        active = np.union1d(self.scenario.active, chosen)
        return replace(self.with_(active=active), count=self.count - len(chosen))

    @cached_property
    def candidates(self) -> Vertices:
        """Those who may be chosen, in vertex order."""
        return np.sort(self.scenario.candidates.pool)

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
        return self.runner._replace(progress=False).run(*jobs)

    def unsaved(self) -> Self:
        """Return the same choice, with work that is not worth a checkpoint."""
        return replace(self, runner=self.runner._replace(checkpoint=None))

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
