"""The calls behind the stored files, as a script written for release 0.1.0 makes them.

The files must never be written anew, so these calls must never change.
"""

from functools import partial

import igraph as ig
import numpy as np
import pandas as pd
from scipy import stats

import netcascade as nc

CLUB = ig.Graph.Famous("Zachary")
CLUB.vs["name"] = [f"member {v}" for v in range(34)]
CLUB.vs["side"] = ["left", "right"] * 16 + [None, None]
CONTACTS = pd.DataFrame(CLUB.get_edgelist(), columns=["source", "target"]).assign(
    time=pd.date_range("2020-01-01", periods=78, freq="h", tz="UTC")
)
NORMAL = nc.TruncatedNormal(0.3, 0.15)

WEIGHTED = CLUB.copy()
WEIGHTED.es["hours"] = [1 + edge % 3 for edge in range(78)]
BY_HOURS = nc.Rule(weights="hours", immune=["member 5"])
SOME_IMMUNE = nc.Rule(immune_fraction=0.1)
STRICT = nc.Rule(strict=True)
BY_SIDE = nc.ByGroup("side", {"left": NORMAL, "right": nc.Count([2] * 34)}, default=0.5)


def by_degree(graph):
    return graph.degree()


# ``version_1/NAME.npz`` holds each of these with rng=1 and 3 replicates.
PLAIN = {
    call.func.__name__: call
    for call in [
        partial(nc.sweep, CLUB, [NORMAL, nc.Count(2)], [0.1, 0.2], by="side"),
        partial(nc.response, nc.ErdosRenyi(30, 4), NORMAL, theory=True),
        partial(nc.phase_space, CLUB, NORMAL, 0.1),
        partial(nc.compare, CLUB, NORMAL, [0.1, 0.2], graphs=3),
        partial(nc.tipping_points, CLUB, [NORMAL, nc.Uniform()]),
        partial(nc.best_sd, CLUB, [0.1, 0.2], sd=[0, 0.2]),
        partial(nc.jump_scaling, CLUB, NORMAL, dp=[0.2, 0.4]),
        partial(nc.cascade_centrality, CLUB),
        partial(nc.node_summary, {"a": CLUB, "b": ig.Graph.Ring(5)}, NORMAL, p=0.2),
        partial(nc.community_summary, CLUB, p=0.1, by="side"),
        partial(nc.spread, CLUB, NORMAL, ["member 0"]),
        partial(nc.select_initiators, CLUB, NORMAL, 2, method="greedy", samples=200),
        partial(nc.temporal_cascade, CONTACTS, NORMAL, 0.1, window="5h", compare_shuffled=True),
    ]
}

# ``version_1/options/NAME.npz`` holds each of these with rng=1 and 1,100 replicates.
WITH_OPTIONS = {
    "sweep-weights": partial(nc.sweep, WEIGHTED, [NORMAL, nc.Uniform()], 0.1, rule=BY_HOURS),
    "sweep-strict": partial(nc.sweep, CLUB, 0.5, 0.2, rule=STRICT, strategy=["degree", "core"]),
    "sweep-by-group": partial(nc.sweep, CLUB, BY_SIDE, 0.1, within=CLUB.vs[:20], rule=SOME_IMMUNE),
    "sweep-per-node": partial(nc.sweep, CLUB, np.linspace(0.1, 0.6, 34), 0.1, per_replicate=True),
    "sweep-function": partial(nc.sweep, CLUB, NORMAL, 0.1, strategy=by_degree),
    "sweep-scipy": partial(nc.sweep, CLUB, stats.uniform(0.1, 0.5), 0.1),
    "response": partial(nc.response, CLUB, nc.TruncatedNormal(0.5, 0), rule=SOME_IMMUNE),
    "phase_space": partial(nc.phase_space, CLUB, 0.5, 0.1, spontaneous=0.01, steps=2, rule=STRICT),
    "tipping_points": partial(nc.tipping_points, CLUB, [NORMAL, nc.Uniform()], rule=STRICT),
    "cascade_centrality": partial(nc.cascade_centrality, WEIGHTED, rule=BY_HOURS),
    "node_summary": partial(nc.node_summary, CLUB, NORMAL, 0.2, "side", rule=SOME_IMMUNE),
    "spread": partial(
        nc.spread, WEIGHTED, nc.Uniform(), ["member 0"], active=["member 33"], rule=BY_HOURS
    ),
    "select_initiators": partial(
        nc.select_initiators, CLUB, NORMAL, 2, "greedy", samples=200, rule=SOME_IMMUNE
    ),
    "temporal_cascade": partial(
        nc.temporal_cascade, CONTACTS, NORMAL, 0.1, window="5h", rule=STRICT
    ),
}


def arguments():
    """Return an object of each public class that a user passes, by how a sweep takes it."""
    return {
        "network": [
            *(nc.ErdosRenyi(30, 4), nc.ScaleFree(100, 4), nc.RandomRegular(30, 4)),
            *(nc.Rewired(CLUB), nc.BlockModel(CLUB, "side"), nc.prepare([0, 1, 2], [1, 2, 9])),
            nc.Ensemble(ig.Graph.Barabasi, n=30, m=2),
        ],
        "thresholds": [
            *(NORMAL, nc.TruncatedNormal(0.5, 0), nc.Identical(0.4), nc.Uniform(), BY_SIDE),
            *(nc.IndependentCascade(0.2), nc.ByGroup("side", {"left": [0.2] * 34}, 0.5)),
        ],
        "rule": [BY_HOURS, SOME_IMMUNE, STRICT],
    }


def results():
    """Return an object of each public class that a function returns."""
    school = nc.datasets.load("synthetic-school")
    observed = nc.cascade(school, NORMAL, 0.1, rng=1)
    named = ("response", "jump_scaling", "community_summary", "spread", "temporal_cascade")
    return [
        nc.cascade(WEIGHTED, NORMAL, 0.1, rule=BY_HOURS, rng=1),
        nc.estimate_thresholds(school, observed),
        *(PLAIN[name](replicates=3, rng=1) for name in named),
    ]
