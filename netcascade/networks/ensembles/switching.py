"""Switching the ends of edges, which changes no degree."""

from concurrent.futures import CancelledError

import igraph as ig
import numpy as np
from numpy.typing import NDArray

from netcascade._kernels import switching
from netcascade.graph.adjacency import Adjacency
from netcascade.runner.pools import current_flag

SWITCHES = 10
"""How many are tried for each edge, to shuffle a graph."""

ATTEMPTS = 1000
"""How often a draw starts again where switches end short of a goal that a trial has reached."""

_FEW_EDGES = 10_000  # with fewer, how far switches get is much a matter of chance
_TRIALS = 10
_MOST_EDGES = 2**30  # the kernel numbers their ends in 32 bits
_AT_ONCE = 2**16  # switches between two chances for Ctrl-C
_SHORTFALL = 0.01  # the share of edges by which moving some may fall short
_ROUNDS = 1000
_TRIES = 20


def require_switchable(adjacency: Adjacency) -> None:
    """Refuse a graph that is too large for the kernel."""
    if adjacency.edge_count >= _MOST_EDGES:
        raise ValueError(f"Rewiring takes a graph of fewer than {_MOST_EDGES:,} edges.")


class Switcher:
    """A graph laid out for the kernel, in which nodes of one block exchange neighbours.

    Each node of a directed graph splits into a vertex for its arcs out and one for its arcs in.
    Vertices are numbered block by block, so that the ends of each block are one range. Nodes that
    have the same label in `apart` are never joined; read such a graph with `node_pairs`.

    Attributes
    ----------
    edges
        The two vertices of each edge, before any switch.
    degree
        That of each vertex.
    """

    def __init__(
        self,
        adjacency: Adjacency,
        blocks: NDArray[np.int32] | None = None,
        apart: NDArray[np.int32] | None = None,
    ) -> None:
        require_switchable(adjacency)
        self.original, n, split = adjacency, adjacency.n, adjacency.directed
        blocks = np.zeros(n, np.int32) if blocks is None else blocks
        if split:
            blocks = np.r_[blocks, blocks + blocks.max() + 1]
        vertex_at = np.argsort(blocks, kind="stable")
        place, blocks = np.argsort(vertex_at).astype(np.int32), blocks[vertex_at]
        self._receiver = place[n * split :]
        sources, targets = adjacency.edges()
        self.edges = np.column_stack([place[sources], self._receiver[targets]])
        self.degree = np.bincount(self.edges.ravel(), minlength=len(blocks))
        self._offsets = np.r_[0, np.cumsum(self.degree, dtype=np.int64)]
        self._node = (vertex_at % n).astype(np.int32)
        self._label = self._node if apart is None else apart[self._node]
        self._first = blocks.searchsorted(blocks, "left").astype(np.int32)
        self._stop = blocks.searchsorted(blocks, "right").astype(np.int32)

    def _start(self) -> switching.Switching:
        return switching.Switching(self.edges, self._offsets, self._label, self._first, self._stop)

    def shuffled(self, rng: np.random.Generator, switches: int = SWITCHES) -> switching.Switching:
        """Try so many `switches` for each edge."""
        state, ends = self._start(), self.edges.size
        for key in rng.integers(2**63, size=switches // 2).tolist():
            for start in range(0, ends, _AT_ONCE):
                if current_flag()[0]:
                    raise CancelledError
                state.shuffle(start, min(start + _AT_ONCE, ends), key)
        return state

    def require_movable(self, argument: str, share: float) -> None:
        """Refuse a share now, and not in the middle of a run."""
        self.moved(np.random.default_rng(0), argument, share, self.trials)

    @property
    def trials(self) -> int:
        """The attempts in which a goal must be reached, for `ATTEMPTS` to be all but sure."""
        return _TRIALS if len(self.edges) < _FEW_EDGES else 1

    def moved(
        self, rng: np.random.Generator, argument: str, share: float, attempts: int = ATTEMPTS
    ) -> Adjacency:
        """Replace a share of the edges by new ones. `argument` is the user's name for it."""
        count = len(self.edges)
        # A switch moves two edges. Rounding at random keeps the mean share right.
        wanted = min(2 * int(share * count / 2 + rng.random()), count)
        for _ in range(attempts):
            state = self._start()
            moved = state.move(wanted, self.original.directed, int(rng.integers(2**63)))
            if moved >= wanted - _SHORTFALL * count:
                return self.adjacency(state)
        raise ValueError(
            f"{argument}={share:g} is out of reach: with these degrees, switches replaced only "
            f"{moved / count:.2f} of the edges by new ones."
        )

    def adjacency(self, state: switching.Switching) -> Adjacency:
        """Return the graph that switches have led to."""
        offsets = self.original.offsets
        return Adjacency(offsets, state.targets(offsets, self._receiver), self.original.directed)

    def node_pairs(self, state: switching.Switching) -> NDArray[np.int32]:
        """Return the edges of that graph, block by block."""
        ends = np.column_stack([state.holder, state.neighbor])
        return self._node[ends[ends[:, 0] < ends[:, 1]]]


def make_simple(graph: ig.Graph, rng: np.random.Generator) -> None:
    """Switch the ends of each loop and repeat with those of a random edge, in place.

    This is for undirected graphs from the configuration model, which has few such edges.
    igraph's own samplers of simple graphs are far slower, or biased.
    """
    for _ in range(_ROUNDS):
        if graph.is_simple():
            return
        removed: set[int] = set()
        added: list[tuple[int, int]] = []
        for edge in np.flatnonzero(np.logical_or(graph.is_multiple(), graph.is_loop())).tolist():
            for other in rng.integers(graph.ecount(), size=_TRIES).tolist():
                if edge == other or not removed.isdisjoint((edge, other)):
                    continue
                ends = graph.es[other].tuple[:: rng.choice((1, -1))]
                new = list(zip(graph.es[edge].tuple, ends, strict=True))
                if not any(u == v or graph.are_adjacent(u, v) for u, v in new):
                    removed.update((edge, other))
                    added += new
        # Two switches of one round may add the same edge, which the next round mends.
        graph.delete_edges(removed)
        graph.add_edges(added)
    raise ValueError("No simple graph with these degrees was found.")
