"""nc.Where picks the same nodes as a list of them, on each graph."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

LEADERS, LEADER = [0, 5, 33], nc.Where("leader")


@pytest.fixture
def club():
    graph = ig.Graph.Famous("Zachary")
    graph.vs["leader"] = [int(v in LEADERS) for v in range(34)]
    return graph


def picked(values, *value):
    graph = ig.Graph(len(values), vertex_attrs={"x": values})
    return nc.vertices(graph, nc.Where("x", *value)).indices


@pytest.mark.parametrize(
    ("values", "value", "expected"),
    [
        ([True, False, None, np.True_], (), [0, 3]),
        ([0, 2, np.nan, -0.5, pd.NA, 0.0], (), [1, 3]),
        (["0", "1", "False", "TRUE", "no", " Yes", "", "0.0", "NA"], (), [1, 3, 5]),
        ([0, 1, None, "no", np.nan], (False,), [0, 3]),
        ([9, "9", 9.0, "9.0", 90, None, "nine"], (9,), [0, 1, 2, 3]),
        ([9, 10], ("9",), [0]),
        (["1.1", "1.10"], ("1.1",), [0]),
        (["1.1", "1.10"], (1.1,), [0]),
        (["007", "7"], ("7",), [1]),
        (["007", "7"], (7,), [1]),
        ([None, "Nan", "nan", np.nan], ("Nan",), [1]),
        ([1, 2, 0], (1,), [0]),
        ([np.float32(0.1), 0.2], (0.1,), [0]),
        ([2**60, 2**60 + 1], (str(2**60 + 1),), [1]),
        (["1_0", "10"], (10,), [1]),
        ([7, 8, 9], ({7, 9},), [0, 2]),
        ([["a", "b"], [], ["b"], "a"], ("a",), [0, 3]),
        ([1, None, np.nan, ""], (None,), [1, 2, 3]),
    ],
)
def test_values_are_matched_by_what_they_mean(values, value, expected):
    assert picked(values, *value) == expected


def test_what_is_unclear_is_named(club):
    with pytest.raises(ValueError, match=r"nc.Where\('x', 'male'\)"):
        picked(["male", "female"])
    with pytest.raises(ValueError, match=r"picks no node.*are 7, 8"):
        picked([7, 8], 9)
    with pytest.raises(ValueError, match="Did you mean 'leader'"):
        nc.spread(club, 0.5, nc.Where("leeder"))
    with pytest.raises(ValueError, match=r"within.*'leader' is not a vertex attribute"):
        nc.theory.final_size(nc.ErdosRenyi(100, 4), 0.3, p=0.01, within=LEADER)
    with pytest.raises(TypeError, match="one value or a list"):
        nc.Where("age", lambda age: age > 9)
    with pytest.raises(TypeError, match="name of a vertex attribute"):
        nc.Where([True, False])


UNIFORM, FEW = nc.Uniform(), {"replicates": 20, "rng": 1}
STEPS = [0 if v in LEADERS else 1 + v % 3 for v in range(34)]
CALLS = {
    "cascade": lambda g, x: nc.cascade(g, 0.3, initiators=x, rng=1).nodes,
    "spread": lambda g, x: nc.spread(g, UNIFORM, x, **FEW).nodes,
    "active": lambda g, x: nc.spread(g, UNIFORM, [1], active=x, **FEW).nodes,
    "within": lambda g, x: nc.sweep(g, UNIFORM, initiator_count=2, within=x, **FEW),
    "immune": lambda g, x: nc.sweep(g, UNIFORM, p=0.1, rule=nc.Rule(immune=x), **FEW),
    "rewired": lambda g, x: nc.sweep(nc.Rewired(g), UNIFORM, initiators=x, graphs=2, **FEW),
    "nodes": lambda g, x: nc.cascade_centrality(g, nodes=x, **FEW),
    "summary": lambda g, x: nc.node_summary(g, nodes=x, **FEW),
    "candidates": lambda g, x: nc.select_initiators(g, UNIFORM, 2, candidates=x, **FEW).nodes,
    "theory": lambda g, x: nc.theory.sweep(nc.Rewired(g), UNIFORM, p=0.05, within=x),
    "exposure": lambda g, x: nc.exposure(g, STEPS, initiators=x),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_it_stands_for_the_list_of_its_nodes(club, call):
    assert call(club, LEADER).equals(call(club, LEADERS))


def test_each_graph_of_a_dict_has_its_own(club):
    other = club.copy()
    other.vs["leader"] = [True] * 17 + [False] * 17
    table = nc.sweep({"few": club, "half": other}, 1.0, initiators=LEADER, steps=0, **FEW)
    assert table.cascade_size.tolist() == pytest.approx([3 / 34, 0.5])
    assert table.attrs["parameters"]["initiators"] == {"attribute": "leader", "value": True}


def test_each_graph_of_an_ensemble_has_its_own():
    counts = []

    def isolated(rng):
        counts.append(count := int(rng.integers(1, 20)))
        return ig.Graph(20, vertex_attrs={"leader": [v < count for v in range(20)]})

    table = nc.sweep(nc.Ensemble(isolated), 0.5, initiators=LEADER, graphs=10, workers=1, **FEW)
    assert min(counts) / 20 < table.cascade_size.item() < max(counts) / 20
    assert table.stderr.item() > 0
    with pytest.raises(ValueError, match="same number of initiators"):
        nc.sweep(nc.Ensemble(isolated), 0.5, initiators=LEADER, theory=True, **FEW)


def test_contacts_take_attributes_from_their_table_of_nodes():
    contacts = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "time": [1, 2]})
    nodes = pd.DataFrame({"leader": [1, 0, 0]}, index=["a", "b", "c"])
    by_where, by_name = (
        nc.temporal_cascade(contacts, 0.5, window=5, nodes=nodes, initiators=x, rng=1).nodes
        for x in (LEADER, ["a"])
    )
    assert by_where.equals(by_name)


def test_a_checkpoint_knows_which_nodes_were_meant(club, tmp_path):
    def run(where):
        return nc.sweep(club, UNIFORM, initiators=where, checkpoint=tmp_path / "run", **FEW)

    assert run(LEADER).equals(run(nc.Where("leader")))
    with pytest.raises(ValueError, match="initiators"):
        run(nc.Where("leader", 0))
