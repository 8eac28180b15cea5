"""What a ranking may look at."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compiled import Model
from netcascade.model.initiators import Seeding
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.runner import Flag, Job, run
from netcascade.runner.summaries import Summary

Vertices: TypeAlias = NDArray[np.int32]
Scores: TypeAlias = NDArray[Any]
Ranking: TypeAlias = "Callable[[Contest], Scores]"
"""Gives a score for each vertex. Higher scores start first."""

T = TypeVar("T")

NOBODY: Vertices = np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Contest:
    """Of the `candidates`, the best `count` are wanted, given that some are `active` already."""

    graph: PreparedGraph
    thresholds: Thresholds
    rule: Rule
    candidates: Vertices
    count: int
    active: Vertices
    seed: int

    @cached_property
    def model(self) -> Model:
        """The model in which only the active start."""
        seeding = Seeding.among(self.active)
        return Model.compile(
            self.graph, self.thresholds, self.rule, seeding, self.seed, self.active
        )

    @cached_property
    def eligible(self) -> NDArray[np.bool_]:
        """The mask of the candidates."""
        mask = np.zeros(self.graph.n, bool)
        mask[self.candidates] = True
        return mask

    @cached_property
    def lots(self) -> Vertices:
        """Each vertex's place in the random order that breaks ties."""
        return np.random.default_rng(self.seed).permutation(self.graph.n).astype(np.int32)

    def best_first(self, scores: Scores) -> Vertices:
        """Order the candidates by falling score."""
        by_lot = self.candidates[np.argsort(self.lots[self.candidates])]
        return by_lot[np.argsort(-scores[by_lot], kind="stable")]


def interruptibly(kernel: Callable[[Flag], T]) -> T:
    """Make one long call in this process, as a job, so that Ctrl-C reaches it."""
    results = []

    def work(block: range, cancelled: Flag) -> Summary:
        results.append(kernel(cancelled))
        return {}

    run([Job(work, 1, 1, 1)], workers=1, progress=False)
    return results[0]
