"""Reverse samples: drawing them, keeping them in little memory, and covering them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from netcascade._base import memory
from netcascade._base.array_types import Floats
from netcascade._kernels import reverse
from netcascade.graph.nodes import NOBODY, Vertices
from netcascade.influence.selection.live_arcs import for_imm
from netcascade.ranking.problem import SelectionProblem, interruptibly
from netcascade.runner import Flag, Job, block_size
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Records, Summary

_PILOT = 64  # sets
_MOST_SETS = 2**35
_MEMBER_COST = 32  # as nodes and arcs crossed, roughly
_ROUND = 2**22  # members that are drawn before they are put away
_INDEXED_SHARE, _ALWAYS_INDEXED = 1 / 8, 2**18  # of the members
_MEMBER_BYTES, _NODE_BYTES = 6, 150  # with room to grow, the index and the marks

_Draw: TypeAlias = Callable[[range, Flag], tuple[Vertices, NDArray[np.int32]]]


class Samples(NamedTuple):
    """Where cascades are small most sets are a single node, so those are only counted.

    Attributes
    ----------
    alone, held
        For each vertex, the sets that hold no other, and all that hold it.
    members
        The sets of several vertices, as ``cython_src/selection/reverse.pyx`` lays them out.
    met
        The sets that hold an active node, and so need no initiator.
    """

    alone: Floats
    held: Floats
    members: NDArray[np.int32]
    met: int


class Sampler:
    """Draws the samples of a problem. Their roots are in proportion to value.

    Attributes
    ----------
    value
        That of each vertex; 0 for one that no candidate can reach, whose sets nobody would meet.
    mean_size
        The nodes in a set, judged by a few. The work is proportional to it.
    """

    def __init__(self, problem: SelectionProblem) -> None:
        self._problem, self._arcs, n = problem, for_imm(problem.scenario), problem.scenario.graph.n
        self.value = np.ones(n) if problem.value is None else problem.value * self._within_reach()
        self._roots = None
        if problem.value is not None and self.value.any():
            upto = np.cumsum(self.value)
            upto /= upto[-1]
            guide = upto.searchsorted(np.arange(n + 1) / n, "right").clip(0, n - 1)
            self._roots = upto, guide.astype(np.int32)
        alone, members = interruptibly(partial(self._kernel("pilot"), range(_PILOT)))
        self.mean_size = (len(members) + int((alone < n).sum())) / _PILOT
        self._stored = len(members) / _PILOT

    def _within_reach(self) -> NDArray[np.bool_]:
        scenario, arcs, n = self._problem.scenario, self._arcs, self._problem.scenario.graph.n
        possible = np.repeat(arcs.chance > 0, np.diff(arcs.offsets))
        forward = sparse.csr_array((possible, arcs.sources, arcs.offsets), (n, n)).T.tocsr()
        forward.eliminate_zeros()
        options = {"unweighted": True, "min_only": True, "limit": scenario.timing.horizon}
        return np.isfinite(csgraph.dijkstra(forward, indices=self._problem.candidates, **options))

    def _kernel(self, stage: str) -> _Draw:
        scenario, key = self._problem.scenario, self._problem.key(stage)
        limits = scenario.is_active, scenario.timing.horizon
        return partial(reverse.sample, self._arcs, self._roots, *limits, key)

    def require_room(self, count: float) -> None:
        """Refuse so many sets, if they would not fit in memory or take hours to draw."""
        remedy = "Use a larger epsilon, or method='greedy'."
        if count > _MOST_SETS:
            raise ValueError(f"IMM would need {count:.2g} samples or more. {remedy}")
        size = count * self._stored * _MEMBER_BYTES + len(self.value) * _NODE_BYTES
        memory.require(size, f"The {count:.2g} samples of IMM", remedy)

    def draw(self, count: int, stage: str) -> Samples:
        """Draw in rounds, so that no second copy of all is held. None is worth a checkpoint."""
        self.require_room(count)
        problem, kernel, n = self._problem.unsaved(), self._kernel(stage), len(self.value)
        block = block_size(_MEMBER_COST * (1 + self._stored), most=_ROUND)
        # A bytearray grows in place.
        alone, held, stored = np.zeros(n + 1), np.zeros(n), bytearray()
        at_once = max(int(_ROUND / (1 + self._stored)), block)
        with progress_bar(count, problem.runner.progress, unit="sample") as bar:
            for first in range(0, count, at_once):
                sets = min(at_once, count - first)
                (total,) = problem.run(Job(partial(_block, kernel, first), sets, block, sets))
                members = total["members"]["vertex"]
                reverse.count(total["alone"]["vertex"], alone)
                reverse.count(members, held)
                stored += members.data
                bar.update(sets)
        members = np.frombuffer(stored, np.int32)
        self._stored = len(members) / count
        return Samples(alone[:n], alone[:n] + held, members, int(alone[n]))


def _block(kernel: _Draw, first: int, block: range, cancelled: Flag) -> Summary:
    alone, members = kernel(range(first + block.start, first + block.stop), cancelled)
    return {"alone": Records(vertex=alone), "members": Records(vertex=members)}


class Cover:
    """The estimate in which a vertex gains the sets that it would be the first to meet.

    Only picks need to know their sets, and an index for all vertices would be larger than the
    samples. So it lists the likeliest picks, and is made anew when another is taken.
    """

    def __init__(self, samples: Samples, tie_order: Vertices, cancelled: Flag) -> None:
        self._samples, self._tie_order, self._cancelled = samples, tie_order, cancelled
        self.gain = samples.held.copy()
        self._met = np.zeros(len(samples.members) // 8 + 1, np.uint8)
        self._listed = np.zeros(len(self.gain), bool)
        self._offsets = self._holders = NOBODY.astype(np.int64)

    def take(self, vertex: int, factor: Floats) -> None:
        """Mark the sets that hold a vertex as met."""
        if self.gain[vertex] == self._samples.alone[vertex]:
            return
        if not self._listed[vertex]:
            self._index_from(vertex, self.gain * factor)
        sets = self._holders[self._offsets[vertex] : self._offsets[vertex + 1]]
        reverse.meet(self._samples.members, sets, self._met, self.gain)

    def _index_from(self, vertex: int, scores: Floats) -> None:
        """List a vertex, and the next best as far as there is room. Better ones are too dear."""
        members, sizes = self._samples.members, (self.gain - self._samples.alone).astype(np.int64)
        room = max(len(members) * _INDEXED_SHARE, _ALWAYS_INDEXED)
        self._listed = scores > 0
        if sizes[self._listed].sum() > room:
            order = np.lexsort((self._tie_order, -scores))
            order = order[(order == vertex).argmax() :]
            self._listed[:] = False
            self._listed[order[: 1 + sizes[order[1:]].cumsum().searchsorted(room)]] = True
        self._offsets = np.append(0, np.cumsum(sizes * self._listed))
        del self._holders  # before its successor takes as much memory
        arguments = members, self._met, self._listed, self._offsets, self._cancelled
        self._holders = reverse.holders(*arguments)
