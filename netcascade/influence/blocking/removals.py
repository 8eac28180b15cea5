"""The two things that can be taken away, nodes and edges, behind one interface.

Each is known by a place: that of a vertex, or of an arc in the whole graph's adjacency.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from typing import ClassVar, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from netcascade.graph.edges import Edges, arc_places, arc_sources, as_pairs
from netcascade.graph.nodes import Nodes, chosen_vertices, mask_of
from netcascade.model import kernels
from netcascade.model.cut import arcs_named, uncut
from netcascade.model.kernels import Kernel
from netcascade.model.scenario import Scenario
from netcascade.runner.summaries import Sum, Summary

Places: TypeAlias = NDArray[np.intp]


class Removal(ABC):
    """What may be taken out of a scenario in which `count` nodes start.

    Attributes
    ----------
    candidates
        The places that may be chosen.
    most
        How many of them can be taken away together.
    degree
        For each place, its score in the baseline of that name.
    is_near
        For each place, whether it is a first step from the given initiators.
    """

    limits: ClassVar[str]
    """Words for why there are no more candidates."""

    candidates: Places
    most: int
    degree: NDArray[np.int64]
    is_near: NDArray[np.bool_]

    def __init__(self, scenario: Scenario, count: int, candidates: Nodes | Edges | None) -> None:
        self.scenario, self.count = scenario, count
        graph, seeding = scenario.graph, scenario.candidates
        self._sources, self._targets = arc_sources(graph.adjacency), graph.adjacency.targets
        self._is_given = mask_of(seeding.pool, graph.n) & seeding.given
        self._uncut = uncut(graph, scenario.rule)
        self._arcs_out = np.bincount(self._sources[self._uncut], minlength=graph.n)
        self._is_first_step = self._uncut & self._is_given[self._sources]
        self._is_first_step &= ~(self._is_given | scenario.immune)[self._targets]
        self._survey(candidates)

    @property
    def is_fixed(self) -> bool:
        """Whether every replicate is the same."""
        return self.scenario.is_fixed and self.scenario.seeding.given

    @property
    def spare(self) -> int:
        """How many nodes in a replicate are neither initiators nor immune."""
        immunity = self.scenario.immunity
        return self.scenario.able_count - self.count - immunity.in_pool - immunity.outside

    @abstractmethod
    def _survey(self, candidates: Nodes | Edges | None) -> None:
        """Set the attributes."""

    @abstractmethod
    def labels(self, places: Places) -> list[Hashable]:
        """Name some places as the user knows them."""

    @abstractmethod
    def without(self, places: Places) -> Scenario:
        """Return the scenario under the rule with which a user replays a choice."""

    @abstractmethod
    def savings(self, scenario: Scenario, places: Places) -> Kernel:
        """Sum the adopters that each of some places ``"saved"``, and the kernel's ``"work"``."""


class NodeRemoval(Removal):
    """A blocked node is immune."""

    limits = "nodes can be blocked (the candidates, less the initiators and the immune)"

    def _survey(self, candidates: Nodes | Edges | None) -> None:
        scenario, n = self.scenario, self.scenario.graph.n
        named = chosen_vertices(scenario.graph, cast(Nodes | None, candidates), "candidates")
        self.candidates = np.flatnonzero(mask_of(named, n) & ~scenario.immune & ~self._is_given)
        self.most = min(len(self.candidates), self.spare)
        self.degree = self._arcs_out
        self.is_near = mask_of(self._targets[self._is_first_step], n)

    def labels(self, places: Places) -> list[Hashable]:
        """Return nodes."""
        return self.scenario.graph.index[places].tolist()

    def without(self, places: Places) -> Scenario:
        """Add to ``immune``."""
        scenario = self.scenario
        immune = self.labels(np.append(np.flatnonzero(scenario.immune), places))
        return replace(scenario, rule=replace(scenario.rule, immune=cast(Nodes, immune) or None))

    def savings(self, scenario: Scenario, places: Places) -> Kernel:
        """Price vertices."""
        eligible = mask_of(places, scenario.graph.n)
        kernel = kernels.savings(scenario, self.count, eligible, of_arcs=False)
        return kernel.then(lambda _, sums: _summary(sums[0][places], sums[1]))


class EdgeRemoval(Removal):
    """A cut edge carries no influence. An undirected one has the place of its arc upwards."""

    limits = "edges can be cut (the candidates, less those that are cut already)"

    def _survey(self, candidates: Nodes | Edges | None) -> None:
        graph, sources, targets = self.scenario.graph, self._sources, self._targets
        allowed, self.is_near = self._uncut.copy(), self._is_first_step
        if candidates is not None:
            allowed &= arcs_named(graph, cast(Edges, candidates), "candidates")
        self._ways = [np.arange(len(targets))]
        if not graph.adjacency.directed:
            self._ways.append(arc_places(graph.adjacency, targets, sources))
            allowed &= sources < targets
            self.is_near = self.is_near | self.is_near[self._ways[1]]
        self.candidates = np.flatnonzero(allowed)
        self.most = len(self.candidates)
        self.degree = self._arcs_out[sources] * self._arcs_out[targets]

    def labels(self, places: Places) -> list[Hashable]:
        """Return (source, target) pairs."""
        index = self.scenario.graph.index
        sources, targets = (index[ends[places]].tolist() for ends in (self._sources, self._targets))
        return list(zip(sources, targets, strict=True))

    def without(self, places: Places) -> Scenario:
        """Add to ``cut``."""
        rule = self.scenario.rule
        cut = [*as_pairs(rule.cut or (), "cut"), *self.labels(places)]
        return replace(self.scenario, rule=replace(rule, cut=cast(Edges, cut)))

    def savings(self, scenario: Scenario, places: Places) -> Kernel:
        """Add up both ways of an edge: in one replicate only that from the earlier end saves."""
        in_model = np.cumsum(uncut(scenario.graph, scenario.rule)) - 1
        arcs = np.array([in_model[way[places]] for way in self._ways])
        eligible = mask_of(arcs.ravel(), scenario.model.adjacency.arcs)
        kernel = kernels.savings(scenario, self.count, eligible, of_arcs=True)
        return kernel.then(lambda _, sums: _summary(sums[0][arcs].sum(axis=0), sums[1]))


def _summary(saved: NDArray[np.int64], work: int) -> Summary:
    return {"saved": Sum(saved), "work": Sum(np.array([work]))}
