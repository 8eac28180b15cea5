"""One cell of an experiment on one graph, and the only place where a model is compiled."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from netcascade._kernels import forests
from netcascade.graph.groups import Groups
from netcascade.graph.layered import LayeredGraph
from netcascade.graph.nodes import NOBODY, Vertices, mask_of
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compile_tables import compile_tables
from netcascade.model.compiled import Model
from netcascade.model.cut import with_cut
from netcascade.model.immunity import Immunity, named_immune, refuse_immune
from netcascade.model.initiators import Seeding
from netcascade.model.live_arcs import Influencers, LiveArcs, Shape
from netcascade.model.options import (
    BY_EDGE,
    IN_TABLE,
    LAYERS,
    ON_ARCS,
    WEIGHTED,
    options_in_use,
    refuse_unsupported,
)
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.model.timing import Timing
from netcascade.runner import new_flag

COMPILED = IN_TABLE | WEIGHTED | ON_ARCS | {"immune_fraction", "active"}
"""The options that `Scenario.model` expresses."""


@dataclass(frozen=True, eq=False)
class Scenario:
    """All that decides the cascades on one graph. What follows from it is computed on first use.

    Attributes
    ----------
    seeding
        Who may start, and in which order. The immune and the active among them are passed over.
    active
        Those who have adopted already.
    groups
        The communities within which cascades are measured.
    seed
        That of the kernels' random streams.
    """

    graph: PreparedGraph
    thresholds: Thresholds
    seeding: Seeding
    rule: Rule = field(default_factory=Rule)
    timing: Timing = field(default_factory=Timing)
    active: Vertices = field(default_factory=NOBODY.copy)
    groups: Groups | None = None
    seed: int = 0

    def starting(self, initiators: Vertices) -> Self:
        """Return the scenario in which these very vertices start."""
        return replace(self, seeding=Seeding.among(initiators))

    def reordered(self, candidates: Seeding) -> Self:
        """Return the scenario with the same candidates in another order, compiled at no cost."""
        return self.with_model(replace(self.model, seeding=candidates))

    def with_model(self, model: Model) -> Self:
        """Return the scenario with a variant of its compiled model."""
        scenario = replace(self, seeding=model.seeding)
        vars(scenario).update(candidates=model.seeding, immunity=model.immunity, model=model)
        return scenario

    @cached_property
    def options(self) -> list[str]:
        """The names of the options that are in use."""
        others = ["active"] * bool(len(self.active)) + [BY_EDGE] * self.thresholds._by_edge
        others += [LAYERS] * isinstance(self.graph, LayeredGraph)
        return options_in_use(self.rule, self.timing) + others

    @property
    def size(self) -> int:
        """The nodes and arcs, to which the work of a cascade is proportional."""
        return self.graph.n + self.graph.adjacency.arcs

    @property
    def group_sizes(self) -> NDArray[np.intp]:
        """The nodes in each group; without groups, in the graph."""
        return self.groups.sizes if self.groups else np.array([self.graph.n])

    @cached_property
    def immune(self) -> NDArray[np.bool_]:
        """The mask of those who are immune in every replicate."""
        return named_immune(self.graph, self.rule)

    @property
    def able_count(self) -> int:
        """The number of the others."""
        return self.graph.n - int(self.immune.sum())

    @cached_property
    def is_active(self) -> NDArray[np.bool_]:
        """The mask of the active."""
        return mask_of(self.active, self.graph.n)

    @cached_property
    def candidates(self) -> Seeding:
        """The seeding without the immune and the active."""
        refuse_immune(self.graph, self.immune, self.active, "active")
        if self.seeding.given:
            refuse_immune(self.graph, self.immune, self.seeding.pool)
        excluded = self.immune | self.is_active
        return self.seeding.without(excluded) if excluded.any() else self.seeding

    @cached_property
    def immunity(self) -> Immunity:
        """How many more each replicate draws to be immune."""
        exempt = self.immune | self.is_active
        return Immunity.compile(self.rule.immune_fraction, exempt, self.candidates)

    @property
    def startable(self) -> int:
        """The most initiators that a replicate can have."""
        return len(self.candidates.pool) - self.immunity.in_pool

    @cached_property
    def model(self) -> Model:
        """The arrays that kernels read."""
        refuse_unsupported("A simulation", options_in_use(self.rule), COMPILED)
        table, weights = compile_tables(self.graph, self.thresholds, self.rule, self.immune)
        uncut_model = Model(
            adjacency=self.graph.adjacency,
            table=table,
            active=self.active,
            seeding=self.candidates,
            immunity=self.immunity,
            weights=weights,
            seed=self.seed,
            layers=self.graph.arcs if isinstance(self.graph, LayeredGraph) else None,
        )
        return with_cut(uncut_model, self.graph, self.rule)

    @property
    def is_fixed(self) -> bool:
        """Whether given initiators start the same cascade, step by step, in every replicate."""
        return self.model.is_fixed and not self.timing.is_random

    @cached_property
    def shape(self) -> Shape:
        """How each node's chance to adopt grows with its active neighbours."""
        return Shape.of(self.model)

    @property
    def is_uniform(self) -> bool:
        """Whether the thresholds amount to uniform ones, whatever their class."""
        return bool((self.shape.uniform | self.immune).all())

    @cached_property
    def influencers(self) -> Influencers:
        """The arcs into each node."""
        return forests.influencers(self.model, new_flag())

    @property
    def live_arcs(self) -> LiveArcs:
        """The arcs with their chances, where the `shape` allows live arcs."""
        return LiveArcs.of(self.model, self.influencers, self.shape)
