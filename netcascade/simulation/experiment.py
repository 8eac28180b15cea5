"""The cells of a grid on one network: what `sweep` and `phase_space` have in common."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection
from netcascade._base.errors import some
from netcascade.graph.groups import By, Groups, as_groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compiled import Model
from netcascade.model.initiators import Seeding, Start, reusable
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import Thresholds, ThresholdsLike
from netcascade.networks.grid import Network, network_grid, threshold_labels, thresholds_grid
from netcascade.ranking import Strategy, StrategyLike, as_strategy
from netcascade.ranking.structure import STRUCTURAL


class Compiled(NamedTuple):
    """An experiment on one graph: a model for each form of thresholds, and the counts to start."""

    models: list[Model]
    counts: NDArray[np.int32]
    groups: Groups | None

    @property
    def group_sizes(self) -> NDArray[np.intp]:
        """The nodes in each group; without groups, in the graph."""
        return self.groups.sizes if self.groups else np.array([self.models[0].adjacency.n])


@dataclass(frozen=True)
class Experiment:
    """Each form of thresholds with each way to start, on one network."""

    network: Network
    thresholds: dict[Any, Thresholds]
    start: Start
    by: By
    rule: Rule
    seed: int
    communities: pd.Index | None
    strategy: Strategy | None

    def compile(self, graph: PreparedGraph) -> Compiled:
        """Compile for the network's graph, or for one that its ensemble gave."""
        seed, forms = self.network.seed(self.seed), list(self.thresholds.values())
        if self.strategy and self.strategy.uses_thresholds:
            seedings = [self._seeding(graph, form) for form in forms]
        else:
            seedings = [self._seeding(graph, forms[0])] * len(forms)
        models = [
            Model.compile(graph, form, self.rule, seeding, seed)
            for form, seeding in zip(forms, seedings, strict=True)
        ]
        counts = self.start.counts_among(graph.n, models[0].startable)
        groups = None if self.by is None else as_groups(self.by, graph)
        if groups and not groups.labels.equals(self.communities):
            raise ValueError(
                "by must give the same communities on every graph of an ensemble, but one has "
                f"{some(groups.labels)} and another {some(self.communities)}."  # type: ignore[arg-type]
            )
        return Compiled(models, counts, groups)

    def _seeding(self, graph: PreparedGraph, thresholds: Thresholds) -> Seeding:
        if self.strategy is None:
            return self.start.seeding(graph)
        return self.strategy.seeding(graph, self.start.within, thresholds, self.rule, self.seed)

    @property
    def rows(self) -> int:
        """The cells times the communities."""
        groups = 1 if self.communities is None else len(self.communities)
        return len(self.thresholds) * len(self.start) * groups

    @cached_property
    def cells(self) -> pd.DataFrame:
        """The labels of the cells, with the ways to start varying fastest."""
        n, starts = self.network.labels["n"], self.start
        if starts.shares:
            start_labels = [{"p": p} for p in starts.shares]
        elif starts.counts:
            start_labels = [{"p": count / n, "initiator_count": count} for count in starts.counts]
        else:
            start_labels = [{"p": len(starts.seeding(self.network.draw(self.seed, 0)).pool) / n}]
        forms = [threshold_labels(*item, self.network) for item in self.thresholds.items()]
        order = {} if self.strategy is None else {"strategy": self.strategy.label}
        return pd.DataFrame(
            [self.network.labels | form | order | start for form in forms for start in start_labels]
        )

    def table(
        self, cell: NDArray[np.integer], community_size: NDArray[Any], **columns: NDArray[Any]
    ) -> pd.DataFrame:
        """Label results. Each column has a row for each entry of `cell`, and a column by group."""
        groups = 1 if self.communities is None else len(self.communities)

        def flat(values: NDArray[Any]) -> NDArray[Any]:
            return np.broadcast_to(values, (len(cell), groups)).ravel()

        table = self.cells.take(np.repeat(cell, groups)).reset_index(drop=True)
        if self.communities is not None:
            table["community"] = self.communities.take(flat(np.arange(groups)))
            # It is a mean where the graphs of an ensemble differ in it.
            exact = (community_size % 1 == 0).all()
            table["community_size"] = flat(community_size.astype(int) if exact else community_size)
        return table.assign(**{name: flat(values) for name, values in columns.items()})


def experiments(
    networks: Any,
    thresholds: ThresholdsLike,
    start: Start,
    by: By,
    strategy: StrategyLike,
    rule: Rule | None,
    seed: int,
) -> list[Experiment]:
    """Resolve the arguments of an analysis to an experiment for each network and strategy."""
    forms, rule, by = thresholds_grid(thresholds), as_rule(rule), reusable(by)
    strategies, resolved = strategy_grid(strategy), []
    if start.initiators is not None and strategies != [None]:
        raise ValueError("strategy= picks the initiators; leave it out with initiators=.")
    for network in network_grid(networks):
        start.warn_if_nobody(network.labels["n"])
        communities = None if by is None else as_groups(by, network.draw(seed, 0)).labels
        resolved += [
            Experiment(network, forms, start, by, rule, seed, communities, one)
            for one in strategies
        ]
    return resolved


def strategy_grid(strategy: StrategyLike) -> list[Strategy | None]:
    """Resolve one strategy, a list of names and functions, or a dict of strategies by label.

    Random initiators alone give None, and so no column in the table.
    """

    def is_ranking(item: object) -> bool:
        return callable(item) or (isinstance(item, str) and item in STRUCTURAL)

    if isinstance(strategy, str) and strategy == "random":
        return [None]
    if isinstance(strategy, list | tuple) and strategy and all(map(is_ranking, strategy)):
        return [as_strategy(item) for item in strategy]
    if isinstance(strategy, Mapping) and any(
        is_ranking(item) or is_collection(item) for item in strategy.values()
    ):
        return [replace(as_strategy(item), label=label) for label, item in strategy.items()]
    return [as_strategy(strategy)]


def stack(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Join the tables of several networks, with the parameters of all ensembles side by side."""
    table = pd.concat(tables, ignore_index=True)
    first = [name for part in tables for name in part.columns[: part.columns.get_loc("thresholds")]]
    return table[list(dict.fromkeys([*first, *table.columns]))]
