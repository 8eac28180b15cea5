"""Live arcs, and the shape of each node's chance to adopt, which tells where they are valid.

Under uniform thresholds at most one arc into each node is live; in an independent cascade each is
on its own. A node adopts if live arcs lead to it from an initiator (Kempe et al. 2003). The shape
is read from the compiled model and not from the thresholds' class, so it holds for any form.
"""

from typing import NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade.model.compiled import Model
from netcascade.model.table import UNIFORM_BITS
from netcascade.model.weights import Weights

_ROUNDING = 3 / 2**UNIFORM_BITS  # of a difference of chances in the adoption table

Influencers: TypeAlias = tuple[NDArray[np.int64], NDArray[np.int32], NDArray[np.uint32] | None]
"""The arcs into each node in CSR form and, with weights, their summed chances."""


class LiveArcs(NamedTuple):
    """What ``cython_src/common/live.pxd`` describes."""

    offsets: NDArray[np.int64]
    sources: NDArray[np.int32]
    cutoffs: NDArray[np.uint32] | None
    chance: NDArray[np.float64]
    independent: NDArray[np.bool_]
    thinning: NDArray[np.float64] | None = None

    @classmethod
    def of(cls, model: Model, influencers: Influencers, shape: "Shape") -> Self:
        """Give the arcs into each node their chances."""
        if model.weights is None or (chances := model.weights.chances) is None:
            return cls(*influencers, shape.chance, shape.independent)
        targets = model.adjacency.targets
        shares = chances / np.where(shape.chance, shape.chance, 1)[targets]
        thinning = shares[np.argsort(targets, kind="stable")]
        return cls(*influencers[:2], None, shape.chance, shape.independent, thinning)


class Shape(NamedTuple):
    """How the chance F(m) that a node has adopted grows with its m active neighbours.

    Attributes
    ----------
    concave
        Whether every node's F is, which makes the expected spread submodular.
    linear, independent
        The masks of the nodes with F(m) = m · chance, and else with F(m) = 1 − (1 − chance)^m.
        With weights, m is a share of weight and `chance` is 1, or 0 for an immune node.
        Where each arc has a chance of its own, `chance` is the largest into the node.
    uniform
        The mask of the linear nodes whose F is that of uniform thresholds.
    """

    concave: bool
    linear: NDArray[np.bool_]
    independent: NDArray[np.bool_]
    chance: NDArray[np.float64]
    uniform: NDArray[np.bool_]

    @classmethod
    def of(cls, model: Model) -> Self:
        """Look at all nodes."""
        table, degree = model.table, model.adjacency.degree
        if model.weights is not None:
            able = table.rows[table.row_of, 0] == 1
            if model.weights.chances is None:
                return cls._of_weights(model.weights, able)
            largest = np.zeros(len(able))
            np.maximum.at(largest, model.adjacency.targets, model.weights.chances)
            return cls(True, ~able, able, largest * able, np.zeros_like(able))
        kinds, kind_of = np.unique(
            table.row_of.astype(np.int64) << 32 | degree, return_inverse=True
        )
        (least, first, length), k = table.rows[kinds >> 32, :3].T, kinds & 0xFFFFFFFF
        starts, kind = np.cumsum(k + 1) - (k + 1), np.repeat(np.arange(len(k)), k + 1)
        m = np.arange(len(kind)) - starts[kind]
        cutoff = table.cutoffs[first[kind] + np.clip(m - least[kind], 0, length[kind])]
        chances = (m >= least[kind]) * (cutoff + 1.0) / 2**UNIFORM_BITS

        def follow(expected: NDArray[np.float64]) -> NDArray[np.bool_]:
            return np.logical_and.reduceat(np.abs(chances - expected) <= m * _ROUNDING, starts)

        slope, single = chances[starts + k] / k.clip(1), chances[starts + k.clip(0, 1)]
        linear = follow(m * slope[kind])
        independent = follow(1 - (1 - single[kind]) ** m) & ~linear
        concave = bool((np.diff(chances, 2)[m[2:] >= 2] <= _ROUNDING).all())
        chance = np.where(linear, slope, single)
        uniform = linear & ((k == 0) | (chances[starts + k] == 1))
        return cls(
            concave, linear[kind_of], independent[kind_of], chance[kind_of], uniform[kind_of]
        )

    @classmethod
    def _of_weights(cls, weights: Weights, able: NDArray[np.bool_]) -> Self:
        """Only one distribution for all is recognised. Its knots trace the inverse of F."""
        knots, nobody = weights.knots, np.zeros_like(able)
        shared = bool(weights.varies.all() and not weights.first.any())
        # A gentle bend shows above the rounding only between knots that are far apart.
        bends = np.append(np.diff(knots, 2), np.diff(knots[::256], 2))
        concave = shared and knots[0] <= _ROUNDING and (bends >= -_ROUNDING).all()
        uniform = shared and np.abs(knots - np.linspace(0, 1, len(knots))).max() <= _ROUNDING
        # The scale is 2**60 over the incoming weight, and a sum above 1 is no chance.
        linear = uniform & (weights.scale >= 2**60 * (1 - 1e-12))
        return cls(bool(concave), linear | ~able, nobody, able.astype(float), linear)

    @property
    def has_live_arcs(self) -> bool:
        """Whether the cascade is that along arcs drawn beforehand."""
        return bool((self.linear | self.independent).all())
