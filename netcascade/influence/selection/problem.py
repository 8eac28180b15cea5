"""What every way of choosing or judging initiators starts from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.errors import some
from netcascade._base.streams import Rng, as_seed, substream
from netcascade._kernels import targets
from netcascade.graph.nodes import find
from netcascade.graph.prepared import GraphLike, borrow
from netcascade.model.compiled import Model
from netcascade.model.immunity import named_immune
from netcascade.model.initiators import Seeding
from netcascade.model.live_arcs import Shape
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ThresholdsLike, as_thresholds
from netcascade.ranking.choice import NOBODY, Contest, Vertices
from netcascade.runner import Flag, Job, Total, Workers, new_flag, run, worker_count
from netcascade.runner.checkpoint import CheckpointLike
from netcascade.runner.summaries import Records, Summary


@dataclass(frozen=True, eq=False)
class Problem(Contest):
    """A contest, and how to run jobs for it.

    Its `seed` serves to choose initiators. The call's own, `rng`, serves to judge them.
    """

    rng: int
    workers: Workers
    progress: bool | None
    checkpoint: CheckpointLike

    @classmethod
    def of(
        cls,
        graph: GraphLike,
        thresholds: ThresholdsLike,
        active: Any,
        rule: Rule | None,
        rng: Rng,
        workers: Workers,
        progress: bool | None,
        checkpoint: CheckpointLike = None,
    ) -> Self:
        """Resolve the arguments. All who are neither active nor immune are candidates."""
        worker_count(workers)
        form, rule, rng = as_thresholds(thresholds), as_rule(rule), as_seed(rng)
        prepared = borrow(graph)
        adopted = NOBODY if active is None else find(prepared.index, active, "active")
        eligible = ~named_immune(prepared, rule)
        if (both := adopted[~eligible[adopted]]).size:
            raise ValueError(f"Immune nodes cannot be active: {some(prepared.index[both])}.")
        eligible[adopted] = False
        candidates, seed = np.flatnonzero(eligible).astype(np.int32), substream(rng, "choosing")
        contest = prepared, form, rule, candidates, len(candidates), adopted, seed
        return cls(*contest, rng, workers, progress, checkpoint)

    def starting(self, initiators: Vertices, seed: int) -> Model:
        """Compile the model in which some initiators start, with the active."""
        seeding = Seeding.among(np.union1d(self.active, initiators).astype(np.int32))
        return Model.compile(self.graph, self.thresholds, self.rule, seeding, seed)

    @cached_property
    def able(self) -> NDArray[np.bool_]:
        """The mask of those who are not named immune."""
        return ~named_immune(self.graph, self.rule)

    @cached_property
    def missing(self) -> NDArray[np.int64]:
        """Under known thresholds, what each node needs beyond what the active bring about."""
        return targets.missing(self.model, new_flag())

    @cached_property
    def is_active(self) -> NDArray[np.bool_]:
        """The mask of the active."""
        return np.isin(np.arange(self.graph.n), self.active)

    @cached_property
    def shape(self) -> Shape:
        """The shape of the chances to adopt."""
        return Shape.of(self.model)

    @property
    def size(self) -> int:
        """The nodes and arcs, to which the work of a cascade is proportional."""
        return self.graph.n + self.graph.adjacency.arcs

    def after(self, chosen: Vertices) -> Self:
        """Return what is left to choose once some candidates are chosen."""
        active, candidates = np.union1d(self.active, chosen), np.setdiff1d(self.candidates, chosen)
        return replace(self, active=active, candidates=candidates, count=self.count - len(chosen))

    def key(self, *purpose: str | int) -> int:
        """Return the seed of a random stream of its own."""
        return substream(self.seed, *purpose)

    def run(self, *jobs: Job, quietly: bool = False) -> list[Total]:
        """Run jobs; `quietly` if they are one of many steps that share a progress bar."""
        progress = False if quietly else self.progress
        return run(jobs, workers=self.workers, progress=progress, checkpoint=self.checkpoint)

    def side_by_side(self, *searches: Callable[[Flag], Vertices]) -> list[Vertices]:
        """Make calls that each return vertices, on the workers and within reach of Ctrl-C."""
        jobs = [Job(partial(_vertices, search), 1, 1, 1) for search in searches]
        return [total["found"]["vertex"] for total in self.run(*jobs, quietly=True)]


def _vertices(search: Callable[[Flag], Vertices], block: range, cancelled: Flag) -> Summary:
    return {"found": Records(vertex=search(cancelled))}
