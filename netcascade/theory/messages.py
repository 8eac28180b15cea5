"""Each node's chance to adopt, by message passing on the actual graph."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import real
from netcascade._kernels import messages
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, borrow
from netcascade.model.initiators import Start
from netcascade.model.options import DELAYING, restrict
from netcascade.model.rule import Rule, as_rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsLike, as_thresholds
from netcascade.networks.ensembles.base import RandomNetwork
from netcascade.runner import Flag, Job, Runner, analysis
from netcascade.runner.provenance import provenance
from netcascade.runner.summaries import Records, Summary
from netcascade.theory.chances import HONOURED, Roles, check_room, curves_on

TOLERANCE = 1e-8


@analysis
def message_passing(
    graph: GraphLike,
    thresholds: ThresholdsLike,
    p: float | None = None,
    *,
    initiator_count: int | None = None,
    initiators: Nodes | None = None,
    within: Nodes | None = None,
    rule: Rule | None = None,
    tolerance: float = TOLERANCE,
) -> pd.Series:
    """Predict each node's chance to adopt, on the graph itself.

    Each arc u → v carries the chance that u adopts while v holds out. That is exact on trees.
    Elsewhere it treats a node's neighbours as independent, so it sees degrees, their
    correlations and communities, but not triangles.

    Parameters
    ----------
    graph
        A graph, directed or not.
    thresholds
        One form of thresholds.
    p, initiator_count, initiators, within, rule
        As in `netcascade.cascade`, except that random initiators are drawn independently, so
        that their number is right on average.
    tolerance
        Stop once no message rises by more than this.

    Returns
    -------
    pandas.Series
        ``adoption_probability`` by node. Its mean is the predicted cascade size.

    Examples
    --------
    >>> path = ig.Graph.Formula("Ann - Bob - Cy - Di")
    >>> nc.theory.message_passing(path, nc.Uniform(), initiators="Ann").round(6)
    node
    Ann    1.00
    Bob    0.50
    Cy     0.25
    Di     0.25
    Name: adoption_probability, dtype: float64
    """
    if isinstance(graph, RandomNetwork):
        raise TypeError(
            "Message passing needs one graph. Use the ensemble's .sample(), or "
            "nc.theory.final_size for the ensemble as a whole."
        )
    start = Start.of(locals())
    if len(start) > 1:
        raise ValueError(
            "Message passing takes one p or initiator_count; nc.compare takes several."
        )
    prepared, tolerance = borrow(graph), real("tolerance", tolerance, 1e-14, 1)
    scenario = Scenario(prepared, as_thresholds(thresholds), start.seeding(prepared), as_rule(rule))
    (summary,) = Runner().run(passing_job(scenario, start, tolerance))
    chances = pd.Series(summary["nodes"]["chances"][0], prepared.index, name="adoption_probability")
    chances.attrs = provenance(message_passing, locals() | {"p": start.shares or None})
    return chances


def passing_job(scenario: Scenario, start: Start, tolerance: float = TOLERANCE) -> Job:
    """Make the job whose ``"nodes"`` hold a row of ``"chances"`` for each way to start."""
    restrict("Message passing", scenario.options, HONOURED | DELAYING)
    graph, adjacency = scenario.graph, scenario.graph.adjacency
    curve_of, curves = curves_on(graph, scenario.thresholds, scenario.rule)
    rows = [curve() for curve in curves]
    table, first = np.concatenate(rows), np.cumsum([0, *map(len, rows)], dtype=np.int64)[curve_of]
    place, reply = _routes(adjacency)
    pool, able = Roles.of(graph, scenario.rule, scenario.seeding)
    shares = np.array(start.shares or np.divide(start.counts or [pool.sum()], graph.n))
    check_room(shares, able[pool].sum() / graph.n)

    def work(block: range, cancelled: Flag) -> Summary:
        (share,) = shares[block]
        initiator = np.minimum(pool * (share * adjacency.n / max(pool.sum(), 1)), able)
        chances = messages.probabilities(
            adjacency, place, reply, table, first, initiator, able, tolerance, cancelled
        )
        return {"nodes": Records(chances=chances[None])}

    return Job(work, units=len(shares), block=1, replicates=len(shares))


def _routes(adjacency: Adjacency) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """Return where each arc's message goes, and which of its source's messages comes back."""
    n, targets = adjacency.n, adjacency.targets.astype(np.int64)
    sources = np.repeat(np.arange(n), np.diff(adjacency.offsets))
    order = np.argsort(targets * n + sources)
    place = np.empty(adjacency.arcs, np.int64)
    place[order] = np.arange(adjacency.arcs)
    stored, wanted = np.r_[(targets * n + sources)[order], n * n], sources * n + targets
    back = stored.searchsorted(wanted)
    inbox = np.cumsum(adjacency.degree) - adjacency.degree
    return place, np.where(stored[back] == wanted, back - inbox[sources], -1).astype(np.int32)
