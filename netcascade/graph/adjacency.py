"""The arrays that kernels see of a graph."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, pairwise
from typing import Any, Self, TypeAlias

import igraph as ig
import numpy as np
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._kernels import igraph_index

MAX_NODES = 2**30
"""Node numbers and countdowns are 32-bit, and half of a countdown's range marks the immune."""

_TESTED_SERIES = "1.0."
"""That of the package and its C core, on which ``tests/kernels`` has read the index."""

_Csr: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int32]]

_BYTES_TO_SORT = 32  # for each node
_ARCS_IN_LISTS = 2**14
_ARCS_IN_CHUNK = 2**16


@dataclass(frozen=True, eq=False)
class Adjacency:
    """A simple graph in CSR form. An undirected edge is an arc each way.

    Node ``v`` influences ``targets[offsets[v]:offsets[v + 1]]``, and ``degree[v]`` nodes
    influence it. Each row is sorted. The arrays are checked here, once, and are read-only from
    then on.
    """

    offsets: NDArray[np.int64]
    targets: NDArray[np.int32]
    directed: bool
    degree: NDArray[np.int32] = field(init=False)

    def __post_init__(self) -> None:
        out_degree = np.diff(self.offsets)
        if (
            self.offsets[0] != 0
            or self.offsets[-1] != len(self.targets)
            or out_degree.min() < 0
            or self.targets.min(initial=0) < 0
            or self.targets.max(initial=0) >= self.n
        ):
            raise ValueError("offsets and targets do not describe a graph.")
        degree = np.zeros(self.n, np.int32) if self.directed else out_degree.astype(np.int32)
        if self.directed:
            for chunk in chunks(self.arcs):
                np.add.at(degree, self.targets[chunk], np.int32(1))
        object.__setattr__(self, "degree", degree)
        for array in (self.offsets, self.targets, self.degree):
            array.flags.writeable = False

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.offsets) - 1

    @property
    def arcs(self) -> int:
        """The number of arcs: twice the edges of an undirected graph."""
        return len(self.targets)

    @property
    def edge_count(self) -> int:
        """The number of edges, of which an undirected one counts once."""
        return self.arcs if self.directed else self.arcs // 2

    @classmethod
    def from_igraph(cls, graph: ig.Graph) -> Self:
        """Convert a graph, leaving out its loops and repeated edges."""
        _checked(graph.vcount())
        arcs = _from_index(graph) if _index_is_known() else None
        return cls(*(arcs or _from_lists(graph)), graph.is_directed())

    @classmethod
    def from_edges(
        cls, n: int, sources: NDArray[Any], targets: NDArray[Any], directed: bool
    ) -> Self:
        """Convert edges between the vertices 0 to ``n - 1``, leaving out loops and repeats.

        This is a counting sort, a chunk at a time, which needs little more than its result.

        >>> Adjacency.from_edges(3, np.array([2, 0, 0, 1]), np.array([0, 2, 1, 1]), False).targets
        array([1, 2, 0, 0], dtype=int32)
        """
        size = _checked(n) * _BYTES_TO_SORT + 4 * len(sources) * (1 if directed else 2)
        memory.require(size, f"A graph of {n:,} nodes and {len(sources):,} edges", "Use fewer.")
        offsets = np.zeros(n + 1, np.int64)
        for tails, _ in _arcs(sources, targets, directed):
            np.add.at(offsets[1:], tails, 1)
        np.cumsum(offsets, out=offsets)
        heads, free = np.empty(offsets[-1], np.int32), offsets[:-1].copy()
        for arcs in _arcs(sources, targets, directed):
            tails, part = _sorted(*arcs)
            starts = np.flatnonzero(np.diff(tails, prepend=-1))
            rows, lengths = tails[starts], np.diff(starts, append=len(tails))
            heads[np.repeat(free[rows] - starts, lengths) + np.arange(len(part))] = part
            free[rows] += lengths
        offsets = _sort_and_merge_rows(offsets, heads)
        heads.resize(offsets[-1], refcheck=False)  # gives back the room of the repeats
        return cls(offsets, heads, directed)

    def edges(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Return the sources and targets of the edges, in order. An undirected edge comes once."""
        sources = np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.offsets))
        kept = slice(None) if self.directed else sources < self.targets
        return sources[kept], self.targets[kept]


@cache
def _index_is_known() -> bool:
    """Tell whether this igraph keeps its edges as the kernel that reads them expects."""
    versions = ig.__version__, ig.__igraph_version__
    if not all(version.startswith(_TESTED_SERIES) for version in versions) or sys.maxsize < 2**32:
        return False
    for directed in (False, True):
        probe = ig.Graph(6, [(3, 1), (0, 4), (1, 1), (1, 0), (4, 3), (1, 3), (3, 1)], directed)
        arcs, listed = _from_index(probe), _from_lists(probe)
        if arcs is None or not all(np.array_equal(arcs[i], listed[i]) for i in (0, 1)):
            return False
    return True


def _from_index(graph: ig.Graph) -> _Csr | None:
    return igraph_index.arcs(graph, graph.vcount(), graph.ecount(), graph.is_directed())


def _from_lists(graph: ig.Graph) -> _Csr:
    """Ask for the neighbours through igraph's public interface, which is many times slower."""
    # igraph hands out neighbours as Python lists, so take a chunk of nodes at a time. Each call
    # also costs it O(n), which is why chunks grow with n.
    n, ends = graph.vcount(), np.cumsum(graph.degree(mode="out"), dtype=np.int64)
    offsets, targets = np.zeros(n + 1, np.int64), np.empty(ends[-1], np.int32)
    with _collector_paused():
        for start, stop in _runs_of_rows(ends, max(_ARCS_IN_LISTS, n // 8)):
            rows = graph.neighborhood(range(start, stop), mode="out", mindist=1)
            offsets[start + 1 : stop + 1] = offsets[start] + np.cumsum(list(map(len, rows)))
            part = targets[offsets[start] : offsets[stop]]
            part[:] = np.fromiter(chain.from_iterable(rows), np.int32, len(part))
    return offsets, targets[: offsets[-1]]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Spare the search for cycles that many new lists set off, and which doubles their cost."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def chunks(length: int) -> Iterator[slice]:
    """Cut a long array into pieces whose temporaries stay in the cache."""
    return (slice(start, start + _ARCS_IN_CHUNK) for start in range(0, length, _ARCS_IN_CHUNK))


def _checked(n: int) -> int:
    if not 0 < n <= MAX_NODES:
        raise ValueError(f"The graph has {n or 'no'} nodes; it needs 1 to {MAX_NODES:,}.")
    return n


def _runs_of_rows(ends: NDArray[np.int64], arcs: int) -> Iterator[tuple[int, int]]:
    """Cut the rows that end at these offsets into runs of about so many arcs."""
    cuts = ends.searchsorted(np.arange(arcs, ends[-1], arcs))
    return pairwise(np.unique([0, *cuts, len(ends)]).tolist())


def _arcs(
    sources: NDArray[Any], targets: NDArray[Any], directed: bool
) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """Yield the tails and heads of all arcs but loops, a chunk at a time."""
    for chunk in chunks(len(sources)):
        tails, heads = sources[chunk].astype(np.int64), targets[chunk].astype(np.int64)
        if (loops := tails == heads).any():
            tails, heads = tails[~loops], heads[~loops]
        yield tails, heads
        if not directed:
            yield heads, tails


def _sorted(
    tails: NDArray[np.int64], heads: NDArray[Any]
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    keys = tails << 32 | heads
    keys.sort()
    return keys >> 32, keys.astype(np.int32)


def _sort_and_merge_rows(offsets: NDArray[np.int64], heads: NDArray[np.int32]) -> NDArray[np.int64]:
    """Move the distinct heads of each row to the front, in order, and return the new offsets."""
    merged = np.zeros_like(offsets)
    for start, stop in _runs_of_rows(offsets[1:], _ARCS_IN_CHUNK):
        rows = np.repeat(np.arange(stop - start), np.diff(offsets[start : stop + 1]))
        rows, part = _sorted(rows, heads[offsets[start] : offsets[stop]])
        is_new = np.ones(len(part), bool)
        is_new[1:] = (part[1:] != part[:-1]) | (rows[1:] != rows[:-1])
        lengths = np.bincount(rows[is_new], minlength=stop - start)
        merged[start + 1 : stop + 1] = merged[start] + np.cumsum(lengths)
        heads[merged[start] : merged[stop]] = part[is_new]
    return merged
