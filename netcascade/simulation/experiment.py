"""A call's arguments, checked once, and the grid of scenarios that they span."""

import dataclasses
import inspect
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import whole
from netcascade._base.errors import some
from netcascade._base.streams import as_seed, substream
from netcascade.graph.groups import By, Groups, as_groups
from netcascade.graph.nodes import NOBODY, Nodes, Vertices, find
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.initiators import Seeding, Start
from netcascade.model.rule import Rule, as_rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import Thresholds, as_thresholds
from netcascade.model.thresholds.base import Floats
from netcascade.model.timing import Timing
from netcascade.model.weights import arc_chances
from netcascade.networks.grid import Network, as_network, network_grid, thresholds_grid
from netcascade.ranking import Strategy, strategy_grid
from netcascade.ranking.choice import Choice
from netcascade.runner import Plan, Runner, worker_count
from netcascade.runner.provenance import provenance

GRID = ("network", "thresholds", "p", "strategy")
"""The arguments of which an analysis may take several. ``p`` stands for the counts too."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """Each network with each strategy, form of thresholds and number of initiators.

    An option that the analysis does not take is at its default.

    Attributes
    ----------
    forms
        The thresholds, by label.
    strategies
        Random initiators alone give None, and so no column in tables.
    replicates
        0 if the call leaves it to the analysis.
    record
        The provenance of the results.
    communities
        In `parts`, the labels of the groups that ``by`` gives.
    """

    networks: list[Network]
    strategies: list[Strategy | None]
    forms: dict[Hashable, Thresholds]
    start: Start
    rule: Rule
    timing: Timing
    active: Nodes | None
    by: By | None
    seed: int
    replicates: int
    graphs: int | None
    runner: Runner
    record: dict[str, Any]
    communities: pd.Index | None = None

    @classmethod
    def of(
        cls,
        function: Callable[..., Any],
        arguments: Mapping[str, Any],
        several: Collection[str] = (),
        **supplied: Any,
    ) -> Self:
        """Check the `arguments` of a public function, which are its ``locals()``.

        `several` are those of `GRID` that it takes several of. What it has `supplied` stands in
        for an argument.
        """
        parameters = inspect.signature(function).parameters
        given = {name: arguments[name] for name in parameters} | supplied
        start, strategies = Start.of(given), strategy_grid(given.get("strategy", "random"))
        for axis, words, count in (
            ("p", "p or initiator_count", len(start)),
            ("strategy", "strategy", len(strategies)),
        ):
            if count > 1 and axis not in several:
                raise ValueError(
                    f"nc.{function.__name__} takes one {words}; nc.sweep takes several."
                )
        if start.initiators is not None and strategies != [None]:
            raise ValueError("strategy= picks the initiators; leave it out with initiators=.")
        forms = thresholds_grid(
            given["thresholds"] if "thresholds" in several else as_thresholds(given["thresholds"])
        )
        rule, seed = as_rule(given["rule"]), as_seed(given["rng"])
        timing = Timing(**_among(given, [field.name for field in dataclasses.fields(Timing)]))
        if given.get("time_to") is None:
            timing.require_end()
        replicates = given.get("replicates", 1)
        is_open = replicates is None and parameters["replicates"].default is None
        replicates = 0 if is_open else whole("replicates", replicates, 1)
        graphs = None if given.get("graphs") is None else whole("graphs", given["graphs"], 1)
        runner = Runner(**_among(given, Runner._fields))
        worker_count(runner.workers)

        where = "network" if "network" in given else "graph"
        networks = (
            network_grid(given[where]) if "network" in several else [as_network(given[where])]
        )
        for network in networks:
            start.warn_if_nobody(network.labels["n"])
        for form in forms.values():
            form._check_scale(rule)
            form._check_timing(timing)
        shown = {
            where: _one_or_all([repr(network.source) for network in networks]),
            "thresholds": _one_or_all(list(map(repr, forms.values()))),
            "p": (start.shares or None)
            if "p" in several or "initiators" in given
            else given.get("p"),
            "initiator_count": start.counts or None,
            "rule": rule,
        }
        record = provenance(function, given | shown, seed)
        active, by = given.get("active"), given.get("by")
        design = networks, strategies, forms, start, rule, timing, active, by
        experiment = cls(*design, seed, replicates, graphs, runner, record)
        if runner.checkpoint and any(one and one.is_function for one in strategies):
            runner.checkpoint.identify("strategy", experiment._orders())
        if runner.checkpoint and (by_edge := [form for form in forms.values() if form._by_edge]):
            # A graph's digest adds repeated edges up, so two of chance 0.3 look like one of 0.6.
            fixed = [network.graph for network in networks if network.graph]
            chances = [arc_chances(graph, form, rule) for graph in fixed for form in by_edge]
            runner.checkpoint.identify("chances", chances)
        return experiment

    def _orders(self) -> list[Any]:
        """Return what the user's functions give, by which a checkpoint knows them."""
        return [
            [part.strategy.label, *part.scenarios[0].seeding[:2]]
            for part in self.parts
            if part.strategy and part.strategy.is_function
        ]

    def execute(self, plan: Plan[pd.DataFrame]) -> pd.DataFrame:
        """Run the plan of a table, and give that its provenance."""

        def stamped(table: pd.DataFrame) -> pd.DataFrame:
            table.attrs = self.record
            return table

        return self.runner.execute(plan.then(stamped))

    @cached_property
    def parts(self) -> list[Self]:
        """An experiment for each network and strategy. The members below are for such a one."""
        parts = []
        for network in self.networks:
            network.check_edges(self.rule, self.forms.values())
            groups = None if self.by is None else as_groups(self.by, network.draw(self.seed, 0))
            part = replace(self, networks=[network], communities=groups and groups.labels)
            parts += [replace(part, strategies=[one]) for one in self.strategies]
        return parts

    @property
    def network(self) -> Network:
        """The only network."""
        (network,) = self.networks
        return network

    @property
    def strategy(self) -> Strategy | None:
        """The only strategy."""
        (strategy,) = self.strategies
        return strategy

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

    def draw(self, number: int) -> list[Scenario]:
        """Return the scenarios on an ensemble's graph of the given number."""
        graph, seed = self.network.draw(self.seed, number), self.network.seed(self.seed)
        seeding, active, groups = self._nodes_of(graph)
        shared = seeding, self.rule, self.timing, active, groups, seed
        scenarios = [Scenario(graph, form, *shared) for form in self.forms.values()]
        if self.strategy is None:
            return scenarios
        orders = list(map(self.strategy.seeding, self._choices(scenarios, number)))
        return [replace(one, seeding=order) for one, order in zip(scenarios, cycle(orders))]

    def _nodes_of(self, graph: PreparedGraph) -> tuple[Seeding, Vertices, Groups | None]:
        """Resolve who may start, who is active and the groups: once, if all draws share them."""
        if self.network.has_fixed_nodes and "_nodes" in vars(self):
            return vars(self)["_nodes"]
        active = NOBODY if self.active is None else find(graph, self.active, "active")
        groups = None if self.by is None else as_groups(self.by, graph)
        if groups and self.communities is not None and not groups.labels.equals(self.communities):
            raise ValueError(
                "by must give the same communities on every graph of an ensemble, but one has "
                f"{some(groups.labels)} and another {some(self.communities)}."
            )
        vars(self)["_nodes"] = nodes = self.start.seeding(graph), active, groups
        return nodes

    def _choices(self, scenarios: list[Scenario], number: int) -> list[Choice]:
        """Ask for one order for all forms of thresholds, unless the strategy looks at them."""
        ranked = scenarios if self.strategy and self.strategy.uses_thresholds else scenarios[:1]
        seed = substream(scenarios[0].seed, "strategy", number)
        return [Choice.of(replace(one, seed=seed), self.seed) for one in ranked]

    def in_replicate(self, scenario: Scenario, replicate: int) -> Scenario:
        """Return a scenario with the order that the strategy draws for one replicate."""
        assert self.strategy is not None
        (choice,) = self._choices([scenario], replicate)
        return scenario.reordered(self.strategy.seeding(choice))

    def counts(self, scenario: Scenario) -> NDArray[np.int32]:
        """Return the number of initiators in each cell."""
        return self.start.counts_among(scenario.graph.n, scenario.model.startable)

    def covered(
        self, stderr: Floats, place: int, counts: Callable[[Scenario], Any] | None = None
    ) -> Floats:
        """Leave out the standard errors of a scenario that would miss a source of chance.

        On a graph, a strategy's order is drawn once for all replicates. Where another draw would
        start other nodes, they cannot tell how much that matters. Each row is for one of the
        `counts` of initiators, which by default run from 0 up.
        """
        if not (self.network.graph and self.scenarios[place].seeding.drawn):
            return stderr
        is_settled = self._settled[place % len(self._settled)]
        is_settled = is_settled[counts(self.scenarios[place]) if counts else slice(len(stderr))]
        return np.where(is_settled, stderr.T, np.nan).T

    @cached_property
    def _settled(self) -> list[NDArray[np.bool_]]:
        assert self.strategy is not None
        return list(map(self.strategy.settled, self._choices(self.scenarios, 1)))


def _among(given: Mapping[str, Any], names: Collection[str]) -> dict[str, Any]:
    return {name: given[name] for name in names if name in given}


def _one_or_all(labels: list[str]) -> str | list[str]:
    return labels if len(labels) > 1 else labels[0]
