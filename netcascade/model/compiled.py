"""All that a kernel needs to run any replicate. `Scenario.model` compiles it."""

from dataclasses import dataclass

from netcascade.graph.adjacency import Adjacency
from netcascade.graph.layered import LayerArcs
from netcascade.graph.nodes import Vertices
from netcascade.model.immunity import Immunity
from netcascade.model.initiators import Seeding
from netcascade.model.table import AdoptionTable
from netcascade.model.weights import Weights


@dataclass(frozen=True, eq=False)
class Model:
    """A graph, the needs of its nodes, who is active, who may start, and the streams' seed.

    With `weights` it is they that hold the thresholds, and the table only tells who is immune.
    The `adjacency` lacks the arcs that the rule cuts, so a need may exceed any degree in it.
    With `layers`, the table has the further rows that ``cython_src/common/layers.pxd`` describes.
    """

    adjacency: Adjacency
    table: AdoptionTable
    active: Vertices
    seeding: Seeding
    immunity: Immunity
    weights: Weights | None
    seed: int
    layers: LayerArcs | None = None

    def __post_init__(self) -> None:
        n, pool = self.adjacency.n, self.seeding.pool
        rows = n * (1 + self.layers.count) if self.layers else n
        if len(self.table.row_of) != rows or len(pool) > n or pool.max(initial=0) >= n:
            raise ValueError("The thresholds or initiators belong to another graph.")

    @property
    def startable(self) -> int:
        """The most initiators that a replicate can have."""
        return len(self.seeding.pool) - self.immunity.in_pool

    @property
    def draws_immune(self) -> bool:
        """Whether each replicate draws immune nodes of its own."""
        return self.immunity.in_pool + self.immunity.outside > 0

    @property
    def is_fixed(self) -> bool:
        """Whether given initiators start the same cascade in every replicate."""
        fixed = self.table.is_fixed if self.weights is None else not self.weights.varies.any()
        return fixed and not self.draws_immune
