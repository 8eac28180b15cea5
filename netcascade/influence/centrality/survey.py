"""What the summaries by node and by community share: their options, tasks and columns."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection, real
from netcascade._base.errors import unknown_choice
from netcascade._base.streams import Rng, as_seed
from netcascade.graph.groups import Groups
from netcascade.graph.nodes import find
from netcascade.graph.prepared import PreparedGraph
from netcascade.influence.centrality.measures import AS_FOLLOWER, SIMULATED, Subject, Task
from netcascade.influence.centrality.precision import SIZES, Effort
from netcascade.influence.centrality.structure import STRUCTURE
from netcascade.model.initiators import Start
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import Thresholds, ThresholdsLike, Uniform, as_thresholds
from netcascade.networks.grid import Network
from netcascade.runner import Total
from netcascade.runner.provenance import provenance

Columns: TypeAlias = dict[str, Any]

UNIFORM = Uniform()
"""The default thresholds."""


@dataclass(frozen=True)
class Survey:
    """The options of a summary, checked. `start` is None without ``p``."""

    thresholds: Thresholds
    start: Start | None
    global_cutoff: float
    rule: Rule
    effort: Effort
    seed: int

    @classmethod
    def of(
        cls,
        thresholds: ThresholdsLike,
        p: float | None,
        global_cutoff: float,
        rule: Rule | None,
        effort: Effort,
        rng: Rng,
    ) -> Self:
        """Check the options."""
        start = None if p is None else Start(p, None, None, None)
        if start is not None and len(start) > 1:
            raise ValueError("A summary takes one p; nc.sweep takes several.")
        cutoff = real("global_cutoff", global_cutoff, 0, 1)
        return cls(as_thresholds(thresholds), start, cutoff, as_rule(rule), effort, as_seed(rng))

    def choose(
        self, columns: Any, directed: bool, before: Sequence[str] = (), after: Sequence[str] = ()
    ) -> list[str]:
        """Resolve ``columns=``. The caller's own stand `before` and `after` the simulated ones."""
        degrees = ["in_degree", "out_degree"] if directed else ["degree"]
        if columns is None:
            simulated = [name for name in SIMULATED if self.start or name not in AS_FOLLOWER]
            return [*degrees, "core", "clustering", *before, *simulated, *after]
        known, chosen = [*STRUCTURE, *before, *SIMULATED, *after], []
        for name in columns if is_collection(columns) else [columns]:
            if isinstance(name, str) and name.removesuffix("_stderr") in SIMULATED:
                name = name.removesuffix("_stderr")
            if not isinstance(name, str) or name not in known:
                raise unknown_choice("columns", name, known)
            if name in AS_FOLLOWER and self.start is None:
                raise ValueError(f"The column {name!r} needs p=, the share of random initiators.")
            chosen += degrees if name == "degree" else [name]
        if not chosen:
            raise ValueError("columns is empty; name one or several, or leave it out for all.")
        if self.effort.precision and not set(SIZES) & set(chosen):
            raise ValueError(f"precision= governs {' and '.join(SIZES)}; columns has neither.")
        return list(dict.fromkeys(chosen))

    def tasks(
        self,
        network: Network,
        columns: Collection[str],
        vertices: NDArray[np.int32],
        groups: Groups | None,
        *,
        pooled: bool = False,
    ) -> list[Task]:
        """Return the tasks for the simulated ones of the columns."""
        graph, seed, count = graph_of(network), network.seed(self.seed), 0
        subject = Subject(
            graph, self.thresholds, self.rule, seed, vertices, groups, pooled, self.global_cutoff
        )
        if self.start and set(AS_FOLLOWER) & set(columns):
            self.start.warn_if_nobody(graph.n)
            (count,) = self.start.counts_among(graph.n, subject.model.startable)
        return subject.tasks(columns, self.effort.replicates, count)

    def record(self, function: str, totals: Sequence[Total]) -> dict[str, Any]:
        """Return the provenance, with the fewest replicates that each measure has on any graph."""
        attrs = provenance(
            function,
            self.seed,
            thresholds=repr(self.thresholds),
            p=self.start and self.start.shares[0],
            global_cutoff=self.global_cutoff,
            rule=self.rule,
            **self.effort._asdict(),
        )
        falling = sorted(totals, key=lambda total: -total.replicates)
        return attrs | {"replicates": {name: t.replicates for t in falling for name in t}}


def graph_of(network: Network) -> PreparedGraph:
    """Return a network's graph, and refuse an ensemble."""
    if network.graph is None:
        raise TypeError(
            "The nodes of an ensemble differ from graph to graph, so they have no measures of "
            f"their own. Draw one graph, with {network.source!r}.sample(rng=1)."
        )
    return network.graph


def chosen_vertices(graph: PreparedGraph, nodes: Any) -> NDArray[np.int32]:
    """Resolve ``nodes=``."""
    return (
        np.arange(graph.n, dtype=np.int32) if nodes is None else find(graph.index, nodes, "nodes")
    )


def estimates(tasks: Sequence[Task], totals: Sequence[Total], n: int) -> Columns:
    """Return each measure and its ``_stderr``, for all nodes or all communities."""
    found = {}
    for task, total in zip(tasks, totals, strict=True):
        for name, tally in total.items():
            unit = n if name == "neighborhood_cascade_size" else 1
            found[name] = mean = tally.mean / unit
            # A node may adopt in one replicate only, which tells nothing of the spread.
            stderr = np.where(tally.w**2 > tally.ww, tally.stderr / unit, np.nan)
            found[f"{name}_stderr"] = 0 * mean if task.exact else stderr
    return found


def arranged(
    found: Columns, columns: Sequence[str], without_community: NDArray[np.bool_]
) -> Columns:
    """Pick columns, each with any standard error. Those without a community have no spillover."""
    picked = {}
    for column in columns:
        for name in [column, f"{column}_stderr"] if column in SIMULATED else [column]:
            values = found[name]
            picked[name] = (
                np.where(without_community, np.nan, values) if column == "spillover" else values
            )
    return picked
