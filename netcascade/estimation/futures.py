"""Simulations of how an observed cascade goes on, each with parameters of its own."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.array_types import Floats, Integers
from netcascade._base.streams import substream
from netcascade.estimation.draws import DRAWS
from netcascade.estimation.outside import outside_chance
from netcascade.estimation.study import Partition, Study
from netcascade.runner import Flag, Job, block_size
from netcascade.runner.summaries import Records, Sum, Summary

_BYTES = 60  # for each node and replicate of a block
_PASSES = 20  # over the nodes in each replicate, as a measure of its cost


class _Nodes(NamedTuple):
    """A row for each node, and a column for each replicate."""

    thresholds: Floats
    """Below 0 for those who are ready already."""
    promptness: Floats
    rates: Floats
    """Such a table for each rate of outside influence."""


@dataclass(frozen=True, eq=False)
class Futures:
    """The next `horizon` steps of a study.

    Attributes
    ----------
    draws
        For each group with a fit, rows (a, b, q, *rates). If outside influence is `alone`, one
        table of rates for all nodes.
    counted
        The groups of nodes whose adopters are counted.
    """

    study: Study
    draws: list[Floats]
    alone: bool
    horizon: int
    counted: Partition
    seed: int

    def job(self, replicates: int) -> Job:
        """Sum up how often each node ``adopts``, and keep each replicate's ``counts``.

        Those are of new adopters so far, by step and group.
        """
        n, size = len(self.study.index), 8 * replicates * self.horizon * self.counted.count
        memory.require(3 * size, f"A forecast of {self.horizon:,} steps", "Make steps longer.")
        block = block_size(_PASSES * n + len(self.study.arcs.targets), least=1, most=DRAWS)
        return Job(self._work, replicates, block, replicates, memory=_BYTES * n * block)

    def _work(self, block: range, cancelled: Flag) -> Summary:
        study, log = self.study, self.study.log
        rng = np.random.default_rng(substream(self.seed, "futures", block.start))
        nodes, shape = self._nodes(block, rng), (len(log.steps), len(block))
        waiting = np.broadcast_to((~log.adopted & ~log.immune)[:, None], shape).copy()
        exposure = np.broadcast_to(self._exposure[:, None], shape).copy()
        adopts = np.zeros(shape, bool)
        counts = np.zeros((len(block), self.horizon, self.counted.count), np.int64)
        peers, counted = _members(study.outside_by), _members(self.counted)
        for step in range(self.horizon):
            if cancelled[0]:
                break
            active = peers @ (adopts | log.adopted[:, None]).astype(np.float64)
            share = (active / peers.sum(axis=1)[:, None])[study.outside_by.group_of]
            ready = exposure >= nodes.thresholds
            stays = (1 - outside_chance(nodes.rates, share)) * (1 - nodes.promptness * ready)
            new = waiting & (rng.random(shape) >= stays)
            while new.any():
                waiting, adopts = waiting & ~new, adopts | new
                if self.alone:
                    break
                exposure += self._influence @ new.astype(np.float64)
                if not study.asynchronous:
                    break
                # As in the likelihood, those who get ready within a step have half of it to act.
                fresh = waiting & ~ready & (exposure >= nodes.thresholds)
                new, ready = fresh & (rng.random(shape) ** 2 > 1 - nodes.promptness), ready | fresh
            counts[:, step] = (counted @ adopts.astype(np.float64)).T
        return {"adopts": Sum(adopts.sum(axis=1)), "counts": Records(counts=counts)}

    def _nodes(self, block: range, rng: np.random.Generator) -> _Nodes:
        n, numbers = len(self.study.index), np.array(block) % DRAWS
        thresholds = np.full((n, len(block)), np.inf)
        if self.alone:
            return _Nodes(thresholds, np.zeros(1), self.draws[0][numbers].T)
        points = np.stack([draws[numbers].T for draws in self.draws], axis=1)
        for column in range(len(block)):
            for group, vertices in enumerate(self._undecided):
                point = points[:, group, column]
                thresholds[vertices, column] = self._thresholds(group, point, rng)
        by_node = points[2:, self.study.fitted_by.group_of] if len(self.draws) > 1 else points[2:]
        return _Nodes(thresholds, by_node[0], by_node[1:])

    def _thresholds(self, group: int, point: Floats, rng: np.random.Generator) -> Floats:
        """Draw those of a group's undecided, given their histories."""
        likelihood, vertices = self.study.surfaces[group].likelihood, self._undecided[group]
        rows, pieces, floor = self._histories[group]
        ready = np.bincount(rows, likelihood.posterior(point)[pieces], len(vertices))
        grid, above = likelihood.survival(point)
        tail = np.interp(floor, grid, above) * (1 - rng.random(len(vertices)))
        thresholds = np.interp(tail, above[::-1], grid[::-1])
        return np.where(rng.random(len(vertices)) < ready, -1, thresholds)

    @cached_property
    def _undecided(self) -> list[Integers]:
        """The vertices of each group that have not adopted."""
        vertices = np.flatnonzero(~self.study.log.adopted)
        return [vertices[places] for places in self.study.fitted_by.places(vertices)]

    @cached_property
    def _histories(self) -> list[tuple[Integers, Integers, Floats]]:
        """For each group: the owners and places of the ready pieces, and the last exposures."""
        histories: list[tuple[Integers, Integers, Floats]] = []
        adopted = self.study.log.adopted
        for surface, vertices in zip(self.study.surfaces, self._undecided, strict=True):
            pieces, floor = surface.likelihood.pieces, np.zeros(len(vertices))
            unready = ~adopted[pieces.vertex] & ~pieces.ready
            floor[vertices.searchsorted(pieces.vertex[unready])] = pieces.low[unready]
            ready = np.flatnonzero(~adopted[pieces.vertex] & pieces.ready)
            histories.append((vertices.searchsorted(pieces.vertex[ready]), ready, floor))
        return histories

    @cached_property
    def _influence(self) -> Any:
        """The sparse matrix that takes who is active to everybody's exposure."""
        from scipy import sparse

        arcs, n = self.study.arcs, len(self.study.index)
        return sparse.csc_array((arcs.shares, arcs.targets, arcs.offsets), (n, n))

    @cached_property
    def _exposure(self) -> NDArray[np.float64]:
        return self._influence @ self.study.log.adopted.astype(np.float64)


def _members(groups: Partition) -> Any:
    """Return the sparse matrix that sums over the members of each group."""
    from scipy import sparse

    n = len(groups.group_of)
    return sparse.csc_array((np.ones(n), groups.group_of, np.arange(n + 1)), (groups.count, n))


def interval(counts: Integers, confidence: float) -> tuple[Floats, Floats]:
    """Return the counts between which at least that share of the replicates, in rows, lie."""
    tail = (1 - confidence) / 2
    low = np.quantile(counts, tail, axis=0, method="lower")
    return low, np.quantile(counts, 1 - tail, axis=0, method="higher")
