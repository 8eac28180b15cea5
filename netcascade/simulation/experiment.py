"""From the arguments of an analysis to its scenarios.

A `Design` holds the options that all cells share. It gives an `Experiment` for each network and
strategy, and that gives a `Scenario` for each graph and form of thresholds.
"""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_bool, check_int
from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError
from netcascade._base.streams import Rng, as_seed, substream
from netcascade.graph.groups import By, Groups, as_groups, require_same_groups
from netcascade.graph.nodes import NOBODY, Nodes, Vertices, find_vertices
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.initiators import Seeding, Start
from netcascade.model.options import BY_EDGE, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule, as_rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds.base import Distribution, Thresholds
from netcascade.model.thresholds.forms import (
    ThresholdsGrid,
    ThresholdsLike,
    as_thresholds,
    thresholds_grid,
)
from netcascade.model.timing import Timing
from netcascade.model.weights import arc_chances
from netcascade.networks.network import Network, NetworkGrid, NetworkLike, as_network, network_grid
from netcascade.ranking.problem import SelectionProblem
from netcascade.ranking.strategy import Strategy, StrategyGrid, StrategyLike, strategy_grid
from netcascade.runner.checkpoint.fingerprint import walk
from netcascade.runner.checkpoint.resume import Checkpoint
from netcascade.runner.loop import Runner

_COMMON_DEGREES = np.arange(129)  # at which a checkpoint knows a curve, besides those of the graphs


class Design:
    """The options that analyses share, checked. One that an analysis lacks is at its default.

    Each has the name and the meaning that it has in `netcascade.sweep`. With `stops_itself`, the
    analysis has a goal at which cascades end, so they need no last step. Unless it `takes_layers`,
    it refuses them.
    """

    def __init__(
        self,
        *,
        start: Start | None = None,
        active: Nodes | None = None,
        by: By | None = None,
        rule: Rule | None,
        timing: Timing | None = None,
        lasting: bool = False,
        replicates: int = 1,
        graphs: int | None = None,
        rng: Rng,
        runner: Runner | None = None,
        stops_itself: bool = False,
        takes_layers: bool = False,
    ) -> None:
        self.start, self.active, self.by = start or Start(), active, by
        self.rule, self.timing = as_rule(rule), timing or Timing()
        self.replicates = check_int("replicates", replicates, 1)
        self.graphs = None if graphs is None else check_int("graphs", graphs, 1)
        self.seed, self.runner = as_seed(rng), runner or Runner()
        self.takes_layers = takes_layers
        self.lasting = check_bool("lasting", lasting)
        if self.lasting:
            refuse_unsupported("lasting=True", options_in_use(self.timing), ())
        if not stops_itself:
            self.timing.require_end()

    def experiment(
        self, network: NetworkLike, thresholds: ThresholdsLike, strategy: StrategyLike = "random"
    ) -> "Experiment":
        """Return the experiment of an analysis that takes one of everything."""
        self.start.require_single()
        if len(strategies := strategy_grid(strategy)) > 1:
            raise ValueError("This takes one strategy; nc.sweep takes several.")
        forms = thresholds_grid(as_thresholds(thresholds))
        resolved = as_network(network, takes_layers=self.takes_layers)
        return self._crossed([resolved], forms, strategies)[0]

    def experiments(
        self, network: NetworkGrid, thresholds: ThresholdsGrid, strategy: StrategyGrid = "random"
    ) -> list["Experiment"]:
        """Return an experiment for each network and strategy, with all forms of thresholds."""
        networks = network_grid(network, takes_layers=self.takes_layers)
        return self._crossed(networks, thresholds_grid(thresholds), strategy_grid(strategy))

    def _crossed(
        self,
        networks: list[Network],
        forms: dict[Hashable, Thresholds],
        strategies: list[Strategy | None],
    ) -> list["Experiment"]:
        if self.start.initiators is not None and strategies != [None]:
            raise ValueError("strategy= picks the initiators; leave it out with initiators=.")
        self.start.require_somebody(max(network.labels["n"] for network in networks))
        for form in forms.values():
            form._check_timing(self.timing)
            if self.lasting:
                refuse_unsupported("lasting=True", [BY_EDGE] * form._by_edge, ())
        experiments = [Experiment(self, net, forms, one) for net in networks for one in strategies]
        if self.runner.checkpoint:
            _identify(self.runner.checkpoint, experiments, len(strategies))
        return experiments


def _identify(checkpoint: Checkpoint, experiments: list["Experiment"], strategies: int) -> None:
    """Tell a checkpoint what the digests of the arguments cannot show."""
    orders = []
    for experiment in experiments:
        if strategy := experiment.strategy:
            strategy.require_revision(checkpoint)
            if strategy.is_function:
                orders.append([strategy.label, *experiment.scenarios[0].seeding[:2]])
    if orders:
        checkpoint.identify("strategy", orders)
    # A graph's digest adds repeated edges up, so two of chance 0.3 look like one of 0.6.
    if by_edge := [form for form in experiments[0].forms.values() if form._by_edge]:
        graphs = filter(None, (one.network.graph for one in experiments[::strategies]))
        rule = experiments[0].design.rule
        checkpoint.identify("chances", [arc_chances(g, f, rule) for g in graphs for f in by_edge])
    parts = walk(experiments[0].forms)
    if curves := [f for f in parts if isinstance(f, Distribution) and f._is_users_curve]:
        first_graphs = (one.network.draw(one.design.seed, 0) for one in experiments[::strategies])
        found = [layer.adjacency.degree for graph in first_graphs for layer in graph.layer_graphs]
        degrees = np.union1d(_COMMON_DEGREES, np.concatenate(found))
        checkpoint.identify("thresholds", [_values_of(curve, degrees) for curve in curves])


def _values_of(curve: Distribution, degrees: NDArray[np.integer]) -> list[NDArray[np.float32]]:
    """Return a curve without its last digits. It may be undefined at degrees that nobody has."""
    values = []
    for k in degrees.tolist():
        with suppress(LookupError, ValueError):
            values.append(curve._chance(np.arange(k + 1), np.array([k]), Rule()).astype(np.float32))
    return values


@dataclass(frozen=True, eq=False)
class Experiment:
    """One network and one strategy, with each form of thresholds and number of initiators.

    Attributes
    ----------
    forms
        The thresholds, by label.
    strategy
        Random initiators alone give None, and so no column in tables.
    """

    design: Design
    network: Network
    forms: dict[Hashable, Thresholds]
    strategy: Strategy | None

    def __post_init__(self) -> None:
        self.network.check_edges(self.design.rule, self.forms.values())
        if self.network.has_layers and self.strategy and self.strategy.reads_edges:
            raise NotApplicableError(
                f"nc.Layers cannot honour strategy={self.strategy.label!r}, which ranks the nodes "
                "of one graph. Give scores by node, such as the degrees in one layer, or nodes in "
                "order."
            )

    @cached_property
    def scenarios(self) -> list[Scenario]:
        """A scenario for each form of thresholds, on the graph or on an ensemble's first."""
        return self.draw(0)

    @property
    def scenario(self) -> Scenario:
        """The only scenario, for an analysis that takes no ensemble."""
        self.network.require_graph()
        (scenario,) = self.scenarios
        return scenario

    @cached_property
    def communities(self) -> pd.Index | None:
        """The labels of the groups that ``by`` gives."""
        if self.design.by is None:
            return None
        nodes = self._fixed_nodes or self._nodes_of(self.network.draw(self.design.seed, 0))
        return nodes.groups and nodes.groups.labels

    def draw(self, number: int) -> list[Scenario]:
        """Return the scenarios on an ensemble's graph of the given number."""
        design, graph = self.design, self.network.draw(self.design.seed, number)
        nodes = self._nodes_of(graph) if self._fixed_nodes is None else self._fixed_nodes
        if nodes.groups and self._fixed_nodes is None:
            require_same_groups(nodes.groups.labels, self.communities)
        scenarios = [
            Scenario(
                graph=graph,
                thresholds=thresholds,
                seeding=nodes.seeding,
                rule=design.rule,
                timing=design.timing,
                active=nodes.active,
                groups=nodes.groups,
                seed=self.network.seed(design.seed),
            )
            for thresholds in self.forms.values()
        ]
        if self.strategy is None:
            return scenarios
        orders = list(map(self.strategy.seeding, self._problems(scenarios, number)))
        return [replace(one, seeding=order) for one, order in zip(scenarios, cycle(orders))]

    @cached_property
    def _fixed_nodes(self) -> "_Nodes | None":
        """The nodes' roles, if they are the same in all draws."""
        nodes = self.network.fixed_nodes()
        return None if nodes is None else self._nodes_of(nodes)

    def _nodes_of(self, graph: PreparedGraph) -> "_Nodes":
        design = self.design
        return _Nodes(
            design.start.seeding(graph),
            NOBODY if design.active is None else find_vertices(graph, design.active, "active"),
            None if design.by is None else as_groups(design.by, graph),
        )

    def _problems(self, scenarios: list[Scenario], number: int) -> list[SelectionProblem]:
        """Ask for one order for all forms of thresholds, unless the strategy looks at them."""
        ranked = scenarios if self.strategy and self.strategy.uses_thresholds else scenarios[:1]
        seed = substream(scenarios[0].seed, "strategy", number)
        return [SelectionProblem.of(replace(one, seed=seed), self.design.seed) for one in ranked]

    def with_fresh_order(self, scenario: Scenario, replicate: int) -> Scenario:
        """Return a scenario with the order that the strategy draws for one replicate."""
        assert self.strategy is not None
        (problem,) = self._problems([scenario], replicate)
        return scenario.reordered(self.strategy.seeding(problem))

    def counts(self, scenario: Scenario) -> NDArray[np.int32]:
        """Return the number of initiators in each cell."""
        return self.design.start.counts_among(scenario.graph.n, scenario.startable)

    def mask_unreliable_stderr(
        self, stderr: Floats, place: int, counts: NDArray[np.integer] | None = None
    ) -> Floats:
        """Leave out the standard errors of a scenario that would miss a source of chance.

        On a graph, a strategy's order is made once for all replicates. Where chance in that order
        decides who starts, they cannot tell how much that matters. Each row of `stderr` is for one
        of the `counts` of initiators, by default those of the cells.
        """
        if not (self.network.graph and (seeding := self.scenarios[place].seeding).drawn):
            return stderr
        counts = self.counts(self.scenarios[place]) if counts is None else counts
        certain = self._certain_counts[place % len(self._certain_counts)]
        is_reliable = (counts <= certain) | (counts == len(seeding.pool))
        return np.where(is_reliable, stderr.T, np.nan).T

    @cached_property
    def _certain_counts(self) -> list[int]:
        assert self.strategy is not None
        return list(map(self.strategy.certain_count, self._problems(self.scenarios, 0)))


class _Nodes(NamedTuple):
    """Who may start on a graph, who is active, and the groups."""

    seeding: Seeding
    active: Vertices
    groups: Groups | None
