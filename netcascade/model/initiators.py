"""Who starts: a share, a count or given nodes, as an order from which kernels take the first."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import Numbers, check_float, check_int, is_collection
from netcascade._base.errors import format_values
from netcascade.graph.nodes import Nodes, Vertices, chosen_vertices, find_vertices
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.rule import TIE


class Seeding(NamedTuple):
    """The vertices that may start, best first, and for each the end of its run of equals.

    In each replicate the kernels shuffle every run of equals, and take the first of the pool.
    """

    pool: NDArray[np.int32]
    tie_end: NDArray[np.int32]
    given: bool = False
    """Whether the user named these very nodes as initiators, so that none may be immune."""
    drawn: bool = False
    """Whether chance had a part in the order, once for all replicates."""

    @classmethod
    def shuffled(cls, vertices: Vertices) -> Self:
        """Treat some vertices as equals, in whatever order they come."""
        ordered = np.sort(vertices, kind="stable")  # which takes one pass if they are in order
        return cls(ordered, np.full(len(vertices), len(vertices), np.int32))

    @classmethod
    def among(cls, vertices: Vertices) -> Self:
        """Take given initiators."""
        return cls.shuffled(vertices)._replace(given=True)

    def without(self, excluded: NDArray[np.bool_]) -> Self:
        """Drop the vertices in a mask, and keep the order and the ties of the others."""
        kept = ~excluded[self.pool]
        tie_end = np.cumsum(kept, dtype=np.int32)[self.tie_end - 1]
        return self._replace(pool=self.pool[kept], tie_end=tie_end[kept])


def initiator_count_for(p: float, n: int) -> int:
    """Return round(p·n), halves up, also where the product falls just short in floating point.

    >>> initiator_count_for(0.29, 100), initiator_count_for(0.145, 100)
    (29, 15)
    """
    return math.floor(p * n * (1 + TIE) + 0.5)


def least_adopters(share: float, n: int) -> int:
    """Return the fewest of `n` nodes that make up a share, and at least one."""
    return max(math.ceil(share * n * (1 - TIE)), 1)


class Start:
    """The arguments that say who starts. `p` and `initiator_count` may each be several."""

    def __init__(
        self,
        *,
        p: Numbers | None = None,
        initiator_count: Numbers | None = None,
        initiators: Nodes | None = None,
        within: Nodes | None = None,
    ) -> None:
        if initiators is not None and within is not None:
            raise ValueError("within= confines random initiators; leave it out with initiators=.")
        self.shares = [_check_share(value) for value in _as_list("p", p)]
        self.counts = [
            check_int("initiator_count", value)
            for value in _as_list("initiator_count", initiator_count)
        ]
        self.initiators, self.within = initiators, within

    def required(self) -> Self:
        """Insist on exactly one way to start, for an analysis that has no default for it."""
        ways = {"p": self.shares, "initiator_count": self.counts}
        given = [name for name in ways if ways[name]] + ["initiators"] * (
            self.initiators is not None
        )
        if len(given) != 1:
            raise ValueError(
                "Say who starts with exactly one of p= (a share of the nodes), initiator_count= or "
                f"initiators= (nodes); got {' and '.join(given) or 'none'}."
            )
        return self

    def require_single(self) -> None:
        """Refuse several numbers of initiators."""
        if len(self) > 1:
            raise ValueError("This takes one p or initiator_count; nc.sweep takes several.")

    def __len__(self) -> int:
        return len(self.shares or self.counts) or 1

    def seeding(self, graph: PreparedGraph) -> Seeding:
        """Return who may start on a graph."""
        if self.initiators is not None:
            return Seeding.among(find_vertices(graph, self.initiators, "initiators"))
        return Seeding.shuffled(chosen_vertices(graph, self.within, "within"))

    def counts_among(self, n: int, startable: int) -> NDArray[np.int32]:
        """Return each cell's count of initiators, where `startable` of `n` nodes may start."""
        counts = self.counts or [initiator_count_for(p, n) for p in self.shares] or [startable]
        if max(counts) > startable:
            asked = f"p={max(self.shares)} of all nodes" if self.shares else "initiator_count"
            reason = " (those in within= or the strategy, less the immune and the active)" * (
                startable < n
            )
            raise ValueError(
                f"{asked} asks for {max(counts):,} initiators, but only {startable:,} nodes can "
                f"start{reason}."
            )
        return np.array(counts, np.int32)

    def require_somebody(self, n: int) -> None:
        """Refuse shares above 0 if all of them round to no initiators among `n` nodes."""
        shares = [p for p in self.shares if p > 0]
        if shares and not initiator_count_for(max(shares), n):
            raise ValueError(
                f"p={format_values(shares)} of {n:,} nodes rounds to no initiators. For one, use "
                f"initiator_count=1 or p={1 / n:.2g}."
            )


def _as_list(name: str, values: Any) -> list[Any]:
    if not is_collection(values):
        return [] if values is None else [values]
    if isinstance(values, Mapping):
        raise TypeError(f"{name} must be a number or a list of them, not a dict.")
    if not (listed := sorted(values) if isinstance(values, set | frozenset) else list(values)):
        raise ValueError(f"{name} is empty; give one value or several.")
    return listed


def _check_share(p: Any) -> float:
    share = check_float("p", p)
    if share > 1 + TIE:
        raise ValueError(
            f"p={p} is above 1, but p is a share of the nodes. For a percentage use "
            f"p={share / 100:g}; for a number of nodes use initiator_count={math.ceil(share)}."
        )
    return check_float("p", 0 if -TIE < share < 0 else min(share, 1), 0, 1)
