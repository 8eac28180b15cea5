"""LDAG: greedy picks by the influence within local acyclic graphs (Chen, Yuan and Zhang 2010)."""

import math
from functools import partial
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from netcascade._base import memory
from netcascade._base.array_types import Floats
from netcascade._kernels import local_dags
from netcascade.graph.nodes import Vertices
from netcascade.influence.selection.greedy_runs import lazy_greedy
from netcascade.influence.selection.live_arcs import for_ldag
from netcascade.model.live_arcs import LiveArcs
from netcascade.ranking.problem import SelectionProblem, interruptibly
from netcascade.runner import Flag, Job, block_size
from netcascade.runner.progress import progress_bar
from netcascade.runner.summaries import Records, Summary

_LEAST_INFLUENCE = 1 / 320  # on its root, of a node in a local DAG
_HUB_DEGREE = 320  # above which equal arcs into a node have less than that influence
_DAG_COST = 2**14  # as nodes and arcs crossed, roughly
_PILOT = 256  # DAGs
_AT_ONCE = 2**12  # DAGs that are renewed between two moves of the bar
_MEMBER_BYTES, _ARC_BYTES = 20, 40  # at the peak
_ROUNDING = 1e-10  # of the largest value, in a gain that should be 0


class ChanceArcs(NamedTuple):
    """ChanceArcs in CSR form: the other end of each, and its chance."""

    offsets: NDArray[np.int64]
    members: Vertices
    chance: Floats

    @classmethod
    def of(cls, n: int, rows: Vertices, members: Vertices, chance: Floats) -> Self:
        """Sort arcs into rows, and keep their order within each."""
        order = np.argsort(rows, kind="stable")
        offsets = np.append(0, np.bincount(rows, minlength=n).cumsum(dtype=np.int64))
        return cls(offsets, members[order], chance[order])


class Family(NamedTuple):
    """Sets of vertices in CSR form, one for each vertex."""

    offsets: NDArray[np.int64]
    members: Vertices

    def holders(self) -> Self:
        """Return, for each vertex, the sets that hold it."""
        narrow = self.offsets.astype(np.int32) if len(self.members) < 2**31 else self.offsets
        arrays, n = (np.ones(len(self.members), bool), self.members, narrow), len(narrow) - 1
        turned = sparse.csr_array(arrays, shape=(n, n)).tocsc()
        return type(self)(turned.indptr.astype(np.int64), np.asarray(turned.indices, np.int32))


def ldag(problem: SelectionProblem) -> Vertices:
    """Keep picking the node that adds most over the DAGs of all nodes."""
    strong, weak = _split(for_ldag(problem.scenario))
    dags = _grow_dags(problem, strong)
    start = partial(Influence, problem, strong, weak, dags, dags.holders())
    negligible = -math.inf if problem.is_plain else _ROUNDING * problem.values.max()
    return lazy_greedy(problem, start, negligible).vertices


def _split(arcs: LiveArcs) -> tuple[ChanceArcs, ChanceArcs]:
    """Return the arcs along which DAGs grow by their target, and the others by their source.

    Those are the arcs into hubs that could never bring a node into a DAG on their own.
    """
    degree, chance = np.diff(arcs.offsets), local_dags.chances(arcs)
    n, sources = len(degree), arcs.sources
    targets = np.repeat(np.arange(n, dtype=np.int32), degree)
    weak = (degree > _HUB_DEGREE)[targets] & (chance < _LEAST_INFLUENCE)
    return (
        ChanceArcs.of(n, targets[~weak], sources[~weak], chance[~weak]),
        ChanceArcs.of(n, sources[weak], targets[weak], chance[weak]),
    )


def _grow_dags(problem: SelectionProblem, strong: ChanceArcs) -> Family:
    """Grow all DAGs, if some tell that they will fit. They are too large for a checkpoint."""
    n = problem.scenario.graph.n
    some_roots = range(0, n, -(-n // _PILOT))
    sizes, _ = interruptibly(partial(local_dags.build, strong, _LEAST_INFLUENCE, some_roots))
    memory.require(
        n * sizes.mean() * _MEMBER_BYTES + problem.scenario.size * _ARC_BYTES,
        "The local graphs of method='ldag'",
        "Use method='imm'.",
    )
    job = Job(partial(_block, strong), n, block_size(_DAG_COST), n)
    (total,) = problem.unsaved().runner.run(job)
    offsets = np.append(0, np.cumsum(total["dags"]["size"], dtype=np.int64))
    return Family(offsets, total["members"]["vertex"])


def _block(strong: ChanceArcs, roots: range, cancelled: Flag) -> Summary:
    sizes, members = local_dags.build(strong, _LEAST_INFLUENCE, roots, cancelled)
    return {"dags": Records(size=sizes), "members": Records(vertex=members)}


class Influence:
    """The estimate in which a vertex gains what it adds to the roots of the DAGs that hold it."""

    def __init__(
        self,
        problem: SelectionProblem,
        strong: ChanceArcs,
        weak: ChanceArcs,
        dags: Family,
        holders: Family,
        cancelled: Flag,
    ) -> None:
        n = problem.scenario.graph.n
        self.gain, self._started = np.zeros(n), problem.scenario.is_active.copy()
        self._holders, self._cancelled = holders, cancelled
        state = self._started, np.zeros(len(dags.members)), self.gain
        room = np.zeros(n, np.int32), np.zeros((2, n + 1))
        self._renew = partial(local_dags.renew, strong, weak, dags, problem.values, *state, *room)
        with progress_bar(n, problem.runner.progress, unit="node") as bar:
            for roots in np.array_split(np.arange(n, dtype=np.int32), -(-n // _AT_ONCE)):
                self._renew(roots, cancelled)
                bar.update(len(roots))

    def take(self, vertex: int, factor: Floats) -> None:
        """Start a vertex."""
        offsets, roots = self._holders
        self._started[vertex] = True
        self._renew(roots[offsets[vertex] : offsets[vertex + 1]], self._cancelled)
