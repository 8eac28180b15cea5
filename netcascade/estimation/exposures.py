"""How much of each node's neighbourhood was active at each step."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_int, is_collection
from netcascade._base.array_types import Floats
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.adoption_log import Log, as_log
from netcascade.estimation.periods import Steps
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, PreparedGraph, as_prepared
from netcascade.model.options import IN_TABLE, WEIGHTED, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule, as_rule
from netcascade.runner import analysis

_MOST_ROWS = 10**8  # some gigabytes; more come from seconds that were taken for steps


class Influence(NamedTuple):
    """The arcs in CSR form, by source. Exposure is a node's active weight over its total.

    Without `totals` it is the active weight itself.
    """

    offsets: NDArray[np.int64]
    targets: NDArray[np.int32]
    weights: Floats
    totals: Floats | None

    @classmethod
    def of(cls, graph: PreparedGraph, rule: Rule) -> Self:
        """Weigh the arcs as a rule says."""
        targets = graph.adjacency.targets
        weights = graph.arc_weights(rule.weights).values if rule.weights else np.ones(len(targets))
        sums = np.bincount(targets, weights, graph.n)
        totals = np.where(sums, sums, 1.0) if rule.normalize else None
        return cls(graph.adjacency.offsets, targets, np.asarray(weights, np.float64), totals)

    @property
    def shares(self) -> Floats:
        """What each arc adds to its target's exposure once its source is active."""
        return self.weights / (1 if self.totals is None else self.totals[self.targets])

    @property
    def in_degree(self) -> NDArray[np.intp]:
        """The number of nodes that influence each."""
        return np.bincount(self.targets, minlength=len(self.offsets) - 1)

    def matrix(self, values: Floats) -> Any:
        """Return the sparse matrix with a value for each arc, and a row for each source."""
        from scipy import sparse

        n = len(self.offsets) - 1
        return sparse.csr_array((values, self.targets, self.offsets), (n, n))


class Spells(NamedTuple):
    """At the steps from `first` to `last`, `unit` could adopt and saw `exposure`.

    Spells are sorted by unit and then by step, and each has more exposure than the one before.
    There is at most one for each arc and one more for each node, however many steps there are.
    """

    unit: NDArray[np.int64]
    first: Steps
    last: Steps
    exposure: Floats

    @classmethod
    def of(cls, influence: Influence, log: Log, lag: int) -> Self:
        """Find the spells of all who choose. Nodes see what others had done `lag` steps before."""
        n, final = log.steps.shape[1], log.final.ravel()
        opening = np.maximum(log.start + lag, log.entry.ravel() - (lag == 0))
        chooses = log.chooses.ravel() & (final >= opening)
        cascade, adopter = np.nonzero(log.adopted)
        arcs = influence.matrix(influence.weights)[adopter]
        counts = np.diff(arcs.indptr)
        targets = np.repeat(cascade * n, counts) + arcs.indices
        seen = np.maximum(np.repeat(log.steps[cascade, adopter], counts) + lag, opening[targets])
        matters = chooses[targets] & (seen <= final[targets]) & (arcs.data > 0)

        # Everyone's first spell opens with an event of no weight.
        choosers = np.flatnonzero(chooses)
        unit = np.concatenate([choosers, targets[matters]])
        step = np.concatenate([opening[choosers], seen[matters]])
        gain = np.concatenate([np.zeros(len(choosers)), arcs.data[matters]])
        order = np.lexsort((step, unit))
        unit, step = unit[order], step[order]
        level = pd.Series(gain[order]).groupby(unit).cumsum().to_numpy()
        if influence.totals is not None:
            level = np.minimum(level / influence.totals[unit % n], 1)

        closes = (np.diff(unit, append=-1) != 0) | (np.diff(step, append=0) != 0)
        unit, step, level = unit[closes], step[closes], level[closes]
        # A weight may be too small to change a sum.
        rises = (np.diff(unit, prepend=-1) != 0) | (np.diff(level, prepend=0) > 0)
        unit, step, level = unit[rises], step[rises], level[rises]
        last = np.where(np.diff(unit, append=-1) != 0, final[unit], np.roll(step, -1) - 1)
        return cls(unit, step, last, level)

    @property
    def is_final(self) -> NDArray[np.bool_]:
        """Mark each unit's last spell."""
        return np.diff(self.unit, append=-1) != 0

    @property
    def previous(self) -> Floats:
        """The exposure in the spell before each; 0 for a unit's first."""
        return np.where(np.diff(self.unit, prepend=-1) != 0, 0, np.roll(self.exposure, 1))

    def choices(self, log: Log) -> tuple[NDArray[np.int64], Steps, Floats]:
        """Return the unit, the step and the exposure of every single choice."""
        lengths = self.last - np.maximum(self.first, log.entry.ravel()[self.unit]) + 1
        if (rows := lengths.sum(dtype=float)) > _MOST_ROWS:
            raise ValueError(
                f"The table of exposures would have {rows:,.0f} rows, for {log.length:,} steps. "
                "Make steps longer with period=."
            )
        unit = np.repeat(self.unit, lengths)
        step = np.arange(len(unit)) + np.repeat(self.last + 1 - np.cumsum(lengths), lengths)
        return unit, step, np.repeat(self.exposure, lengths)


@analysis
def exposure(
    graph: GraphLike,
    adoptions: Adoptions,
    *,
    period: Duration | None = None,
    until: Moment | None = None,
    never: Codes | None = None,
    event: str | None = None,
    cascades: str | None = None,
    entry: Adoptions | None = None,
    initiators: Nodes | None = None,
    lag: int = 1,
    attributes: str | Iterable[str] = (),
    rule: Rule | None = None,
) -> pd.DataFrame:
    """Tabulate each node's exposure and choice at every step until it adopts.

    A logistic regression of ``adopted`` on ``exposure`` is then the discrete-time hazard model
    that netdiffuseR's ``diffreg`` fits.

    Parameters
    ----------
    graph
        The network. An arc u → v means that u influences v.
    adoptions
        The step or date at which each node adopted: a Series or dict by node, a table with a
        column of nodes and one of times, a sequence in vertex order, the name of a vertex
        attribute, or the result of `cascade`. A node that is left out, or whose step is missing,
        never adopted.
    period
        How long a step is: a number for numbers; for dates a length such as ``"D"`` or ``"12h"``,
        or the calendar's ``"W"``, ``"M"``, ``"Q"`` or ``"Y"``. Step 0 then holds the first
        adoption. Whole numbers need no period, and keep their values. With a period for dates,
        numbers such as 202311 are dates.
    until
        The last step or date that was observed; by default that of the last row. Later adoptions
        count as not yet made.
    never
        A code, or a list of codes, that stands for "did not adopt" in place of a time. Times that
        look like such a code are refused, unless ``never=()`` says that all are real.
    event
        The column, or else the vertex attribute, that says whether a node had adopted by that
        time; by default a table's column ``adopted`` or ``event``. So a table may have a row for
        each node and wave. A node that never adopted counts up to its last row. One whose outcome
        is missing only influences others, as far as it is known.
    cascades
        The table's column that tells many cascades on the one graph apart. Steps, and `until`, then
        count from each cascade's own start. By default all are observed until the log's last row.
    entry
        The time before which each node cannot adopt: by node, in vertex order, or the name of a
        vertex attribute. A node without one is there from the start.
    initiators
        The nodes that adopted for outside reasons, and have no rows; by default those of the
        earliest step. They keep their own steps, and any without one are active from the start.
    lag
        How many steps before the choice exposure is measured. Rows begin that long after the
        start.
    attributes
        Vertex attributes to add as columns.
    rule
        With weights, exposure is a share (or sum) of incoming weight. Nodes named as immune have
        no rows.

    Returns
    -------
    pandas.DataFrame
        ``node``, ``step``, ``exposure`` (the share of its neighbours active `lag` steps before)
        and ``adopted`` (1 at the step of adoption, else 0). With `period`, ``time`` is when the
        step begins. With `cascades`, the first column is ``cascade``.

    Examples
    --------
    >>> path = ig.Graph.Formula("Ann - Bob - Cy")
    >>> nc.exposure(path, {"Ann": 2001, "Bob": 2002}, until=2003)
      node  step  exposure  adopted
    0  Bob  2002       0.5        1
    1   Cy  2002       0.0        0
    2   Cy  2003       1.0        0
    """
    prepared, rule, lag = as_prepared(graph), as_rule(rule), check_int("lag", lag, 0, 2**31)
    refuse_unsupported("exposure", options_in_use(rule), IN_TABLE | WEIGHTED)
    log = as_log(
        prepared,
        adoptions,
        period=period,
        until=until,
        never=never,
        event=event,
        cascades=cascades,
        entry=entry,
        initiators=initiators,
        rule=rule,
    )
    unit, step, level = Spells.of(Influence.of(prepared, rule), log, lag).choices(log)
    cascade, vertex = np.divmod(unit, prepared.n)
    table = pd.DataFrame(
        {
            "node": prepared.index.take(vertex),
            "step": step,
            "exposure": level,
            # Regression packages take True and False for categories, and may model the False.
            "adopted": (step == log.steps.ravel()[unit]).astype(np.int64),
        }
    )
    table = table.assign(**log.periods.columns(step + log.origin[cascade, 0]) | {"step": step})
    if log.cascades is not None:
        table.insert(0, "cascade", log.cascades.take(cascade))
    for name in dict.fromkeys(attributes if is_collection(attributes) else [attributes]):
        values = pd.Series(prepared.attribute(str(name), "attributes"))
        if name in table:
            raise ValueError(
                f"attributes={name!r} would replace the table's own column of that name. Copy the "
                "vertex attribute to another name."
            )
        table[name] = values.array.take(vertex)
    return table
