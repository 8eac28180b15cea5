"""A log on its graph with the options of a fit, resolved once for fits, forecasts and backtests."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_choice, check_float
from netcascade._base.array_types import Integers
from netcascade._base.errors import format_values
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.arcs import Arcs
from netcascade.estimation.likelihood import Likelihood, Pieces
from netcascade.estimation.log import Log, as_log
from netcascade.estimation.outside import Outside, OutsideKind, RateByStep, Rates, Runs
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.estimation.spells import Spells
from netcascade.estimation.surface import Surface
from netcascade.graph.groups import By, as_groups
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.options import IN_TABLE, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule
from netcascade.model.timing import Timing, Update

_NAMED = 30  # communities in a message


@dataclass(frozen=True, eq=False)
class Partition:
    """Each vertex's group. Without `labels`, all are in one."""

    group_of: NDArray[np.int32]
    labels: pd.Index | None

    @classmethod
    def of(cls, by: By, graph: PreparedGraph, user: str) -> Self:
        """Resolve groups that must not overlap."""
        if by is None:
            return cls(np.zeros(graph.n, np.int32), None)
        groups = as_groups(by, graph)
        return cls(groups.partition(user), groups.labels)

    @property
    def count(self) -> int:
        """The number of groups."""
        return 1 if self.labels is None else len(self.labels)

    def places(self, vertices: Integers) -> list[Integers]:
        """Return, for each group, where its members are among some vertices."""
        groups = self.group_of[vertices]
        ends = np.cumsum(np.bincount(groups, minlength=self.count))
        return np.split(np.argsort(groups, kind="stable"), ends[:-1])

    def stack(self, tables: list[pd.DataFrame]) -> pd.DataFrame:
        """Join a table for each group, with the column ``community`` if there are labels."""
        table = pd.concat(tables, ignore_index=True)
        if self.labels is not None:
            table.insert(0, "community", self.labels.repeat(list(map(len, tables))))
        return table

    def naming(self, chosen: list[bool]) -> str:
        """Word some of the groups for a message, as a phrase to append."""
        if self.labels is None:
            return ""
        return f" in the communities {format_values(self.labels[chosen], _NAMED)}"


@dataclass(frozen=True, eq=False)
class Study:
    """All that a fit depends on. It holds arrays only, so it outlives the user's graph.

    Attributes
    ----------
    fitted_by, outside_by
        The groups that get a fit each, and those whose active share drives imitation.
    """

    index: pd.Index
    arcs: Arcs
    log: Log
    spells: Spells
    fitted_by: Partition
    outside_by: Partition
    outside: OutsideKind | None
    promptness: float | None
    asynchronous: bool

    @classmethod
    def of(
        cls,
        user: str,
        graph: PreparedGraph,
        steps: Adoptions,
        *,
        period: Duration | None,
        until: Moment | None,
        never: Codes | None,
        event: str | None,
        initiators: Nodes | None,
        by: By | None,
        outside: OutsideKind | None,
        outside_by: By | None,
        promptness: float | None,
        update: Update,
        rule: Rule,
    ) -> Self:
        """Check the arguments that fits and backtests share."""
        refuse_unsupported(user, options_in_use(rule), IN_TABLE | {"weights"})
        if promptness is not None:
            promptness = check_float("promptness", promptness, 1e-9, 1)
        if outside is not None:
            check_choice("outside", outside, get_args(OutsideKind))
        asynchronous = Timing(update=update).asynchronous
        if asynchronous and promptness == 1:
            raise ValueError(
                "With update='asynchronous', promptness=1 would end a cascade in an instant. Leave "
                "the promptness to be fitted."
            )
        log = as_log(graph, steps, period, until, never, event, initiators, rule)
        fitted_by = Partition.of(by, graph, user)
        try:
            outside_by = Partition.of(outside_by, graph, user)
        except (TypeError, ValueError) as error:
            raise type(error)(re.sub(r"^by\b", "outside_by", str(error))) from None
        spells = Spells.of(graph, log, rule, lag=0 if asynchronous else 1)
        arcs, options = Arcs.of(graph, rule), (outside, promptness, asynchronous)
        return cls(graph.index, arcs, log, spells, fitted_by, outside_by, *options)

    @property
    def lag(self) -> int:
        """How many steps it takes nodes to see what others did."""
        return 0 if self.asynchronous else 1

    @property
    def communities(self) -> Partition:
        """The groups within which contagion is tested, and forecasts are summed."""
        return self.fitted_by if self.outside_by.labels is None else self.outside_by

    @cached_property
    def pieces(self) -> Pieces:
        """Those in which the model gives a history any chance."""
        pieces = Pieces.of(self.spells, self.log, self.asynchronous, self.outside is not None)
        return pieces.take(pieces.waited == 0) if self.promptness == 1 else pieces

    @cached_property
    def surfaces(self) -> list[Surface]:
        """The likelihood of each group that gets a fit."""
        parts = list(map(self.pieces.take, self.fitted_by.places(self.pieces.vertex)))
        # A node that was never exposed has the one piece (0, 1], and has not waited.
        lacking = [not ((part.high - part.low < 1) | (part.waited > 0)).any() for part in parts]
        if any(lacking):
            merge = "" if self.fitted_by.labels is None else ", or merge those communities"
            raise ValueError(
                f"The data say nothing about thresholds{self.fitted_by.naming(lacking)}: apart "
                "from the initiators, no node was seen to choose with only some of its neighbours "
                f"active. Check initiators=, period= and until={merge}."
            )
        likelihoods = (Likelihood(part, self.log.adopted, self._outside(part)) for part in parts)
        return [Surface(likelihood, self.promptness) for likelihood in likelihoods]

    def alone(self, kind: OutsideKind) -> Rates:
        """Return outside influence as the only reason for which anybody adopts."""
        return Rates(kind, self._runs, np.flatnonzero(self.log.chooses), self.log)

    def _outside(self, pieces: Pieces) -> Outside | None:
        if self.outside is None:
            return None
        vertices = np.unique(pieces.vertex)
        if self.outside == "period":
            return RateByStep(vertices, self.log)
        return Rates(self.outside, self._runs, vertices, self.log)

    @cached_property
    def _runs(self) -> Runs:
        return Runs.of(self.log, self.outside_by.group_of)
