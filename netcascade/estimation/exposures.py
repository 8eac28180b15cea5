"""The table for a regression of adoption on lagged exposure."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from netcascade._base.arguments import check_int, is_collection
from netcascade._base.timestamps import Duration, Moment
from netcascade.estimation.log import as_log
from netcascade.estimation.rows import Adoptions, Codes
from netcascade.estimation.spells import Spells
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model.options import IN_TABLE, WEIGHTED, options_in_use, refuse_unsupported
from netcascade.model.rule import Rule, as_rule
from netcascade.runner import analysis

_MOST_ROWS = 10**8  # some gigabytes; more come from seconds that were taken for steps


@analysis
def exposure(
    graph: GraphLike,
    steps: Adoptions,
    *,
    period: Duration | None = None,
    until: Moment | None = None,
    never: Codes | None = None,
    event: str | None = None,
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
    steps
        The step or date at which each node adopted: a Series or dict by node, a table with a
        column of nodes and one of times, a sequence in vertex order, the name of a vertex
        attribute, or the result of `cascade`. A node that is left out, or whose step is missing,
        never adopted. Of repeated rows, the earliest counts.
    period
        How long a step is: a number for numbers; for dates a length such as ``"D"`` or ``"12h"``,
        or the calendar's ``"W"``, ``"M"``, ``"Q"`` or ``"Y"``. Step 0 then holds the first
        adoption. Whole numbers need no period, and keep their values. With a period for dates,
        numbers such as 202311 are dates.
    until
        The last step or date that was observed; by default that of the last row. Later adoptions
        count as not yet made.
    never
        A code, or a list of codes, that stands for "did not adopt" in place of a time.
    event
        The column, or else the vertex attribute, that says whether a node had adopted by that
        time; by default a table's column ``adopted`` or ``event``. So a table may have a row for
        each node and wave. A node that never adopted counts up to its last row.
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
        step begins.

    Warns
    -----
    DataWarning
        If `steps` has nodes that the graph lacks, or times that look like codes.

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
    log = as_log(prepared, steps, period, until, never, event, initiators, rule)
    spells = Spells.of(prepared, log, rule, lag)
    lengths = spells.last - np.maximum(spells.first, log.start + 1) + 1
    if (rows := lengths.sum(dtype=float)) > _MOST_ROWS:
        raise ValueError(
            f"The table would have {rows:,.0f} rows, for {log.end - log.start:,} steps. Make "
            "steps longer with period=."
        )
    vertex = np.repeat(spells.vertex, lengths)
    step = np.arange(len(vertex)) + np.repeat(spells.last + 1 - np.cumsum(lengths), lengths)
    table = pd.DataFrame(
        {
            "node": prepared.index.take(vertex),
            "step": step,
            "exposure": np.repeat(spells.exposure, lengths),
            # Regression packages take True and False for categories, and may model the False.
            "adopted": (step == log.steps[vertex]).astype(np.int64),
        }
    )
    table = table.assign(**log.periods.columns(step))
    for name in dict.fromkeys(attributes if is_collection(attributes) else [attributes]):
        values = pd.Series(prepared.attribute(str(name), "attributes"))
        if name in table:
            raise ValueError(
                f"attributes={name!r} would replace the table's own column of that name. Copy the "
                "vertex attribute to another name."
            )
        table[name] = values.array.take(vertex)
    return table
