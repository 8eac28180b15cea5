"""Whole responses over a grid, with each graph of an ensemble shared among all thresholds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from netcascade._base.errors import warn
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.compiled import Model
from netcascade.model.initiators import Seeding
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.networks.grid import Network, threshold_labels
from netcascade.runner import Flag, Plan, Total, Work
from netcascade.runner.summaries import Summary
from netcascade.simulation.replication import replicated

T = TypeVar("T")

Measure: TypeAlias = Callable[[Model, range, Flag], Summary]
"""Summarises the responses of a block of replicates of one model."""


class Cell(NamedTuple):
    """One network with one form of thresholds."""

    network: Network
    thresholds: Thresholds
    labels: dict[str, Any]


@dataclass(frozen=True)
class Responses:
    """What stays the same for all networks of a grid."""

    forms: dict[Any, Thresholds]
    within: Any
    rule: Rule
    seed: int
    replicates: int
    graphs: int | None

    @property
    def parameters(self) -> dict[str, Any]:
        """The arguments, for the record."""
        return {name: getattr(self, name) for name in ("within", "rule", "replicates", "graphs")}

    def cells(self, networks: list[Network]) -> list[Cell]:
        """Return the cells, with the thresholds varying fastest."""
        return [
            Cell(network, form, network.labels | threshold_labels(label, form, network))
            for network in networks
            for label, form in self.forms.items()
        ]

    def plan(self, networks: list[Network], measure: Measure) -> Plan[list[Total]]:
        """Plan a total for each of the `cells`."""
        sizes = self.seed, self.replicates, self.graphs
        jobs = [
            replicated(partial(self._work, network, measure), network, *sizes, one_by_one=True)
            for network in networks
        ]
        return Plan(jobs, lambda totals: [part for total in totals for part in self._split(total)])

    def _split(self, total: Total) -> Iterator[Total]:
        for prefix in (f"{place} " for place in range(len(self.forms))):
            own = {k.removeprefix(prefix): v for k, v in total.items() if k.startswith(prefix)}
            yield Total(own, total.replicates)

    def _work(self, network: Network, measure: Measure, graph: PreparedGraph) -> Work:
        if graph.n != network.labels["n"]:
            raise ValueError(
                "This needs graphs of one size, but the ensemble gave "
                f"{network.labels['n']:,} and {graph.n:,} nodes."
            )
        seeding, seed = Seeding.at_random(graph, self.within), network.seed(self.seed)
        models = [Model.compile(graph, f, self.rule, seeding, seed) for f in self.forms.values()]

        def work(block: range, cancelled: Flag) -> Summary:
            return {
                f"{place} {name}": part
                for place, model in enumerate(models)
                for name, part in measure(model, block, cancelled).items()
            }

        return work


def predictions(cells: list[T], predict: Callable[[T], Any]) -> list[Any]:
    """Predict for each cell, with NaN for None and, with one warning, where no theory is right."""
    values, refusals = [], []
    for cell in cells:
        try:
            value = predict(cell)
        except ValueError as refusal:
            value = None
            refusals.append(refusal)
        values.append(np.nan if value is None else value)
    if refusals:
        warn(f"The column 'predicted' is left empty where no theory applies. {refusals[0]}")
    return values
