"""The objects in ``pickles/0.2.0-*.pickle``, as a script written for release 0.2.0 makes them.

The files must never be written anew, so these calls must never change.
"""

import igraph as ig
import networkx as nx
import pandas as pd
from scipy import stats

import netcascade as nc
from tests.released.calls import BY_HOURS, BY_SIDE, CLUB, CONTACTS, NORMAL, WEIGHTED

# Its ids are integers, and are not the vertices' indices.
NUMBERED = ig.Graph.Famous("Zachary")
NUMBERED.vs["name"] = [str(33 - v) for v in range(34)]


def arguments():
    """Return an object of each public class that a user passes, by how a sweep takes it."""
    used = nc.prepare(WEIGHTED)
    nc.sweep(used, NORMAL, 0.1, rule=BY_HOURS, replicates=1)
    edges = pd.DataFrame(CLUB.get_edgelist(), columns=["source", "target"]).assign(hours=1.5)
    return {
        "network": [
            *(nc.ErdosRenyi(30, 4, directed=True), nc.ScaleFree(100, 4), nc.RandomRegular(30, 4)),
            *(nc.SmallWorld(30, 4, 0.2), nc.PlantedPartition(40, 4, 0.2), nc.Clustered(40, 4, 0.5)),
            *(nc.ConfigurationModel(40, {2: 0.5, 5: 0.5}), nc.BlockModel(CLUB, "side")),
            *(nc.Rewired(CLUB, fraction=0.2), nc.Rewired(CLUB, keep="degree-correlations")),
            *(nc.Rewired(CLUB, assortativity=-0.4), nc.Ensemble(ig.Graph.Barabasi, n=30, m=2)),
            *(used, nc.prepare(edges), nc.prepare(nx.path_graph([2, 0, 1, 5, 4]))),
        ],
        "thresholds": [
            *(NORMAL, nc.Identical(0.4), nc.Uniform(), BY_SIDE, nc.Count(2), nc.Count([2] * 34)),
            *(nc.IndependentCascade(0.2), nc.WeightedCascade()),
            nc.ByGroup("side", {"left": [0.2] * 34}, stats.beta(2, 5)),
        ],
        "rule": [
            *(BY_HOURS, nc.Rule(cut=[("member 0", "member 1")], immune_fraction=0.1)),
            nc.Rule(immune=nc.Where("side", "left")),
        ],
    }


def results():
    """Return an object of each public class that a function returns."""
    graph = nc.ErdosRenyi(300, 6).sample(rng=1)
    graph.vs["side"] = [v % 2 for v in range(300)]
    log = nc.cascade(graph, NORMAL, 0.1, promptness=0.5, spontaneous=0.01, steps=7, rng=1)
    log, quick = log.nodes["step"], {"replicates": 5, "rng": 1}
    fits = {
        f"fit {outside}": nc.estimate_thresholds(graph, log, outside=outside)
        for outside in ("constant", "bass", "period", None)
    }
    return fits | {
        "fit by group": nc.estimate_thresholds(graph, log, by="side", outside_by="side"),
        "contagion_test": nc.contagion_test(graph, log, permutations=99, rng=1),
        "forecast": fits["fit constant"].forecast(2, 50, rng=1),
        "cascade": nc.cascade(NUMBERED, NORMAL, 0.2, rng=1),
        "cascade on an ensemble": nc.cascade(nc.Rewired(CLUB), NORMAL, 0.2, rng=1),
        "response": nc.response(CLUB, NORMAL, **quick),
        "jump_scaling": nc.jump_scaling(CLUB, NORMAL, dp=[0.2, 0.4], **quick),
        "community_summary": nc.community_summary(CLUB, by="side", **quick),
        "spread": nc.spread(CLUB, NORMAL, ["member 0"], by="side", **quick),
        "blockers": nc.select_blockers(CLUB, NORMAL, 2, "degree", p=0.1, **quick),
        "temporal": nc.temporal_cascade(
            CONTACTS, NORMAL, 0.1, window="5h", compare_shuffled=True, **quick
        ),
    }
