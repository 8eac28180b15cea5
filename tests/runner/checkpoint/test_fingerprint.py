"""Arguments that differ have digests that differ, and copies have the same."""

import copy
import datetime
import operator
from functools import partial
from pathlib import Path

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade.runner.checkpoint.fingerprint import fingerprint

DAYS = pd.Series(pd.to_datetime(["2020-01-01", "2020-01-02"]))
RING = ig.Graph.Ring(4)
VALUES = [
    *(None, True, 1, "1", 0.28, np.float32(0.28), np.inf, np.nan, 10**30, [10**30], [10**30 + 1]),
    *([], [1, 2], [[1], [2]], ["1", "2"], ["12"], {1, 2}, {1: 2}, {2: 1}),
    *(np.ones((2, 1)), np.ones((1, 2)), np.array(["a", "b"]), np.array(["a", "c"])),
    *(pd.Timedelta("1h"), pd.Timedelta("2h"), np.timedelta64(1, "h"), np.timedelta64(1, "D")),
    *(pd.Timestamp("2020-01-01"), pd.Timestamp("2020-01-02"), datetime.date(2020, 1, 1)),
    *(DAYS, DAYS[::-1], DAYS.dt.tz_localize("UTC"), DAYS.shift().dt.tz_localize("UTC")),
    *(DAYS.to_frame("a"), DAYS.to_frame("b"), Path("a"), Path("b")),
    *(ig.Graph.degree, ig.Graph.pagerank, lambda g: g.degree(), lambda g: g.coreness()),
    *(partial(max, 1), partial(max, 2), operator.itemgetter(0), operator.itemgetter(1)),
    *(ig.VertexClustering(RING, [0, 0, 1, 1]), ig.VertexClustering(RING, [0, 1, 1, 1])),
    *(nc.ByGroup("a", {1: 0.5}), nc.ByGroup("a", {1: 0.4}), nc.Rule(immune=1), nc.Rule(immune=2)),
]


def test_different_values_have_different_digests():
    by_digest = {}
    for value in VALUES:
        assert by_digest.setdefault(fingerprint(value), value) is value


@pytest.mark.parametrize("value", VALUES)
def test_a_copy_has_the_same_digest(value):
    assert fingerprint(copy.deepcopy(value)) == fingerprint(value)


def test_the_order_and_the_container_of_edges_do_not_count():
    edges, weights = [(0, 1), (1, 2), (2, 3)], [1.0, 2.0, 3.0]
    graph = ig.Graph(edges, edge_attrs={"w": weights})
    turned = ig.Graph(edges[::-1], edge_attrs={"w": weights[::-1]})
    assert fingerprint(graph) == fingerprint(turned) == fingerprint(nc.prepare(graph))
