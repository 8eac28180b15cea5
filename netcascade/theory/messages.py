"""Each node's approximate chance to adopt, by message passing on the actual graph."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from netcascade._base.arguments import check_float
from netcascade._kernels import messages
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.nodes import Nodes
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.model.initiators import Start
from netcascade.model.options import DELAYING, refuse_unsupported
from netcascade.model.rule import Rule, as_rule
from netcascade.model.scenario import Scenario
from netcascade.model.thresholds import ThresholdsLike, as_thresholds
from netcascade.networks.ensembles.base import RandomNetwork
from netcascade.runner import Flag, Job, Runner, analysis
from netcascade.runner.progress import Meter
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
    progress: bool | None = None,
) -> pd.Series:
    """Approximate each node's chance to be active in the end, on the graph itself.

    Each arc u → v carries the chance that u adopts while v holds out. That is exact on trees.
    Elsewhere it treats a node's neighbours as independent, so it sees degrees, their
    correlations and communities, but not short cycles. On a clustered graph, single nodes can be
    off by more than 0.5.

    `netcascade.node_summary` measures the chance, as its ``adoption_probability``. That differs
    in a second way too: it is given that the node is no initiator, while here being one counts.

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
    progress
        As in `netcascade.sweep`. The bar is a guess, since the number of rounds is not known.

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
    start = Start(
        p=p, initiator_count=initiator_count, initiators=initiators, within=within
    ).required()
    if len(start) > 1:
        raise ValueError(
            "Message passing takes one p or initiator_count; nc.compare takes several."
        )
    prepared, tolerance = as_prepared(graph), check_float("tolerance", tolerance, 1e-14, 1)
    scenario = Scenario(prepared, as_thresholds(thresholds), start.seeding(prepared), as_rule(rule))
    (summary,) = Runner(progress=progress).run(passing_job(scenario, start, tolerance))
    return pd.Series(summary["nodes"]["chances"][0], prepared.index, name="adoption_probability")


def passing_job(scenario: Scenario, start: Start, tolerance: float = TOLERANCE) -> Job:
    """Make the job whose ``"nodes"`` hold a row of ``"chances"`` for each way to start."""
    refuse_unsupported("Message passing", scenario.options, HONOURED | DELAYING)
    graph, adjacency = scenario.graph, scenario.graph.adjacency
    curve_of, curves = curves_on(graph, scenario.thresholds, scenario.rule)
    rows = [curve() for curve in curves]
    table, first = np.concatenate(rows), np.cumsum([0, *map(len, rows)], dtype=np.int64)[curve_of]
    place, reply = _routes(adjacency)
    pool, able = Roles.of(graph, scenario.rule, scenario.seeding)
    shares = np.array(start.shares or np.divide(start.counts or [pool.sum()], graph.n))
    check_room(shares, able[pool].sum() / graph.n)
    arcs = sparse.csr_array(
        (np.ones(adjacency.arcs), adjacency.targets, adjacency.offsets), (graph.n, graph.n)
    )
    order, meter = _breadth_first(arcs), Meter()
    one_suffices = table[first + np.minimum(adjacency.degree, 1)] * able == 1
    cluster, has_cycle = _clusters(arcs, one_suffices)

    def work(block: range, cancelled: Flag) -> Summary:
        (share,) = shares[block]
        initiator = np.minimum(pool * (share * adjacency.n / max(pool.sum(), 1)), able)
        # Around a cycle of nodes that need one neighbour, any chance to start feeds on itself
        # until it is 1. That would take about as many rounds as one over that chance.
        can_start = np.bincount(cluster, initiator + table[first]) > 0
        initiator[(has_cycle & can_start)[cluster]] = 1
        model = adjacency, place, reply, table, first, initiator, able
        chances = messages.probabilities(*model, order, tolerance, meter.replicates, cancelled)
        return {"nodes": Records(chances=chances[None])}

    return Job(work, units=len(shares), block=1, replicates=len(shares), meter=meter)


def _breadth_first(arcs: sparse.csr_array) -> NDArray[np.int32]:
    """Order the nodes by their distance from one node of their component, ignoring direction."""
    from scipy.sparse import csgraph

    _, component = csgraph.connected_components(arcs, directed=False)
    n, roots = len(component), np.unique(component, return_index=True)[1]
    # One search covers all components, from an extra node that is tied to each.
    targets, offsets = np.r_[arcs.indices, roots], np.r_[arcs.indptr, arcs.nnz + len(roots)]
    joined = sparse.csr_array((np.ones(len(targets)), targets, offsets), (n + 1, n + 1))
    return csgraph.breadth_first_order(joined, n, directed=False, return_predecessors=False)[1:]


def _clusters(
    arcs: sparse.csr_array, members: NDArray[np.bool_]
) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """Return each node's strong component among some members, and which of those have a cycle.

    Any other node is a component alone. An arc and its reverse are no cycle.
    """
    from scipy.sparse import csgraph

    kept = sparse.diags_array(members.astype(float))
    among = kept @ arcs @ kept
    count, cluster = csgraph.connected_components(among, connection="strong")
    sources, targets = (among + among.T).nonzero()
    inside = cluster[sources][cluster[sources] == cluster[targets]]
    return cluster, np.bincount(inside, minlength=count) >= 2 * np.bincount(cluster)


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
