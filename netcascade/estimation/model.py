"""The model of a log on its graph, resolved once for fits, forecasts and backtests.

At step t, a node whose exposure has met its threshold adopts with the hazard κ·r, and any node with
the hazard a·r − log(1 − bV) from outside. A hazard h is the chance 1 − exp(−h). Here r = exp(η) is
the node's relative rate, from its effects and the trend, and V is the active share of its group.
Each choice of ``outside=`` frees some of these parameters and holds the others at 0.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Literal, NamedTuple, Self, TypeAlias, get_args

import igraph as ig
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import check_choice, check_float
from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import format_values
from netcascade.estimation.adoption_log import Log
from netcascade.estimation.effects import Covariates, Design, Partition, node_terms, read_covariates
from netcascade.estimation.exposures import Influence, Spells
from netcascade.graph.groups import By
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.options import IN_TABLE, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule
from netcascade.model.timing import Timing, Update

Outside: TypeAlias = Literal["varying", "constant", "bass", "period"]

PARAMETERS = ("mean", "sd", "promptness", "outside", "imitation", "trend")

FREE: dict[Outside | None, tuple[str, ...]] = {
    "varying": ("outside", "trend"),
    "constant": ("outside",),
    "bass": ("outside", "imitation"),
    "period": (),  # its rates may be many, so the likelihood maximises them out
    None: (),
}
"""What each preset fits besides the thresholds and the promptness."""

LOG_REFERENCE = 1.3
"""The logarithm of the step, counted from the start, at which the trend changes no rate."""

UNREADY = -2
_MOST_STEPS = 10**5


class Parameters(NamedTuple):
    """The thresholds' density ∝ exp(slope·y + curvature·y²) in y = threshold − 1/2; κ, a, b and γ.

    The first two stay finite as the truncated normal flattens out to the uniform.
    """

    slope: float
    curvature: float
    promptness: float
    outside: float
    imitation: float
    trend: float


class Pieces(NamedTuple):
    """If the threshold of `unit` is in (`low`, `high`], it let `waited` half steps pass when ready.

    A unit's exposures cut [0, 1] into such pieces. Above its last one, `waited` is `UNREADY`. If
    steps merely bin continuous time, it gets ready in the middle of a step; at −1 it adopted within
    that half step.
    """

    unit: NDArray[np.int64]
    low: Floats
    high: Floats
    waited: NDArray[np.int64]

    @classmethod
    def of(cls, spells: Spells, log: Log, lag: int, outside: bool) -> Self:
        """Find the pieces that are not empty, sorted by unit and threshold."""
        unit = spells.unit
        ready_at = np.maximum(2 * spells.first - 1 - lag, 2 * log.entry.ravel()[unit] - 2)
        # Those who held out to the end, or adopted for outside reasons, may never have been ready.
        still = spells.is_final & (outside | ~log.adopted.ravel()[unit])
        pieces = cls(
            np.append(unit, unit[still]),
            np.append(spells.previous, spells.exposure[still]),
            np.append(spells.exposure, np.ones(still.sum())),
            np.append(2 * log.held_until.ravel()[unit] - ready_at, np.full(still.sum(), UNREADY)),
        )
        order = np.argsort(pieces.unit, kind="stable")
        return pieces.take(order[(pieces.high > pieces.low)[order]])

    def take(self, which: NDArray) -> Self:
        """Select by a mask or by positions."""
        return type(self)(*(column[which] for column in self))


@dataclass(frozen=True, eq=False)
class Model:
    """All that a fit depends on. It outlives the user's graph.

    Attributes
    ----------
    nodes
        The graph's nodes and their attributes, without its edges.
    fitted_by, outside_by, groups
        The groups that get a fit each; those whose active share drives imitation; and those that
        have an effect each, and within which contagion is tested.
    promptness
        A given one. At 0 the model is a baseline without thresholds.
    """

    nodes: PreparedGraph
    influence: Influence
    log: Log
    fitted_by: Partition
    outside_by: Partition
    groups: Partition
    covariates: pd.DataFrame
    outside: Outside | None
    promptness: float | None
    asynchronous: bool

    @classmethod
    def of(
        cls,
        user: str,
        graph: PreparedGraph,
        log: Log,
        *,
        by: By | None,
        outside: Outside | None,
        outside_by: By | None,
        covariates: Covariates,
        promptness: float | None,
        update: Update,
        rule: Rule,
    ) -> Self:
        """Check the options that fits and backtests share."""
        refuse_unsupported(user, options_in_use(rule), IN_TABLE | {"weights"})
        if promptness is not None:
            promptness = check_float("promptness", promptness, 1e-9, 1)
        if outside is not None:
            check_choice("outside", outside, get_args(Outside))
        asynchronous = Timing(update=update).asynchronous
        if asynchronous and promptness == 1:
            raise ValueError(
                "With update='asynchronous', promptness=1 would end a cascade in an instant. Leave "
                "the promptness to be fitted."
            )
        if log.length > _MOST_STEPS:
            raise ValueError(f"The log has {log.length:,} steps. Make them longer with period=.")
        table = read_covariates(graph, covariates)
        if len(table.columns) and outside != "varying":
            raise ValueError(f"covariates= needs outside='varying', and not {outside!r}.")
        if taken := [name for name in table if name in (*PARAMETERS, "in_degree", "out_degree")]:
            raise ValueError(
                f"The covariates {format_values(taken)} have names of the model's own parameters. "
                "Copy the vertex attribute to another name."
            )
        attributes = {name: graph.attribute(name, name) for name in graph.attribute_names}
        nodes = ig.Graph(graph.n, graph_attrs=graph.naming, vertex_attrs=attributes)
        peers = Partition.of(outside_by, graph, "outside_by")
        return cls(
            nodes=PreparedGraph(nodes, keeps_integers=graph.integer_ids),
            influence=Influence.of(graph, rule),
            log=log,
            fitted_by=Partition.of(by, graph, "by"),
            outside_by=peers,
            groups=Partition.detect(graph) if outside_by is None else peers,
            covariates=table,
            outside=outside,
            promptness=promptness,
            asynchronous=asynchronous,
        )

    def __getstate__(self) -> dict[str, object]:
        """Leave what is cached, and large, out of a pickle."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def lag(self) -> int:
        """How many steps it takes nodes to see what others did."""
        return 0 if self.asynchronous else 1

    @property
    def coupling(self) -> float:
        """1 if effects, trend and shocks act on the promptness too; 0 if that is given."""
        return float(self.promptness is None)

    @property
    def communities(self) -> Partition:
        """The user's groups, over which forecasts are summed."""
        return self.fitted_by if self.outside_by.labels is None else self.outside_by

    @cached_property
    def spells(self) -> Spells:
        """Everybody's history of exposure."""
        return Spells.of(self.influence, self.log, self.lag)

    @cached_property
    def pieces(self) -> Pieces:
        """Those in which the model gives a history any chance."""
        if self.promptness == 0:
            units = np.flatnonzero(self.log.chooses)
            zeros = np.zeros(len(units))
            return Pieces(units, zeros, zeros + 1, np.full_like(units, UNREADY))
        pieces = Pieces.of(self.spells, self.log, self.lag, self.outside is not None)
        return pieces.take(pieces.waited <= 0) if self.promptness == 1 else pieces

    @cached_property
    def terms(self) -> pd.DataFrame:
        """The degrees and covariates that have an effect, by vertex."""
        terms = node_terms(self.influence, self.covariates)
        return terms if self.outside == "varying" else terms.iloc[:, :0]

    def factors(self, units: Integers) -> dict[str, tuple[Integers, int]]:
        """Return the units' levels, and the number of levels, for all that has an effect each."""
        cascades, n = self.log.steps.shape
        cascade, vertex = np.divmod(units, n)
        factors = {
            "groups": (self.groups.group_of[vertex], self.groups.count),
            "cascades": (cascade, cascades),
            "nodes": (vertex, n if cascades > 1 else 1),
        }
        return {name: f for name, f in factors.items() if f[1] > 1 and self.outside == "varying"}

    def design(self, units: Integers) -> Design:
        """Return the design with a row for each of some units."""
        return Design(self.terms.to_numpy()[units % self.nodes.n], self.factors(units))

    def active_shares(self, units: Integers) -> tuple[Floats, Integers]:
        """Return V, with a row for each group of each cascade and a column for each step.

        The second result is each unit's row. Only Bass's model has any V above 0.
        """
        log, steps = self.log, self.log.length + 1
        if self.outside != "bass":
            return np.zeros((1, steps)), np.zeros_like(units)
        count, group_of = self.outside_by.count, self.outside_by.group_of
        rows = (np.arange(len(log.steps))[:, None] * count + group_of).ravel()
        size, adopted = len(log.steps) * count * steps, log.adopted.ravel()
        memory.require(64 * size, f"Bass's model of {steps:,} steps", "Make steps longer.")
        cells = rows[adopted] * steps + log.steps.ravel()[adopted] - log.start
        active = np.bincount(cells, minlength=size).reshape(-1, steps).cumsum(axis=1)
        return active / np.bincount(rows)[:, None], rows[units]


def log_time(steps: NDArray) -> Floats:
    """Return what the trend multiplies, for steps that count from the start."""
    return np.log(steps) - LOG_REFERENCE
