"""Nodes that never adopt: those that a rule names, and those that each replicate draws."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from netcascade._base.errors import format_values
from netcascade.graph.nodes import NOBODY, find_vertices, mask_of
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.initiators import Seeding, initiator_count_for
from netcascade.model.rule import Rule

IMMUNE = 2**31 - 1
"""The need of an immune node."""


def named_immune(graph: PreparedGraph, rule: Rule) -> NDArray[np.bool_]:
    """Return the mask of the vertices that are immune in every replicate."""
    vertices = NOBODY if rule.immune is None else find_vertices(graph, rule.immune, "immune")
    return mask_of(vertices, graph.n)


def refuse_immune(
    graph: PreparedGraph, immune: NDArray[np.bool_], vertices: NDArray, role: str = "initiators"
) -> None:
    """Refuse given initiators, or active nodes, that are immune."""
    if (both := vertices[immune[vertices]]).size:
        raise ValueError(f"Immune nodes cannot be {role}: {format_values(graph.index[both])}.")


class Immunity(NamedTuple):
    """How many each replicate draws to be immune: `in_pool`, and `outside` it among `others`.

    Splitting them in proportion leaves the same number free to start in every replicate. Given
    initiators are spared.
    """

    in_pool: int
    outside: int
    others: NDArray[np.int32]

    @classmethod
    def compile(cls, fraction: float, named: NDArray[np.bool_], seeding: Seeding) -> Self:
        """Share a fraction of all nodes out among those that are not `named` immune or active."""
        if not (count := initiator_count_for(fraction, len(named))):
            return cls(0, 0, np.zeros(0, np.int32))
        others = np.setdiff1d(np.flatnonzero(~named), seeding.pool).astype(np.int32)
        pool = 0 if seeding.given else len(seeding.pool)
        if count > pool + len(others):
            raise ValueError(
                f"immune_fraction={fraction} asks for {count:,} nodes, but only "
                f"{pool + len(others):,} are neither initiators nor immune already."
            )
        in_pool = round(count * pool / (pool + len(others)))
        return cls(in_pool, count - in_pool, others)
