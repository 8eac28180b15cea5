"""The choice of nodes to block and of edges to cut."""

import io
import pickle
from functools import partial
from itertools import combinations

import igraph as ig
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade.cli import main
from tests import reference
from tests.analyses import assert_identical

DIAMOND = ig.Graph([(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)], directed=True)
CLUB = ig.Graph.Famous("Zachary")
CLUB.vs["name"] = [f"m{v}" for v in range(34)]
CLUB.es["w"] = [(1 + edge % 5) / 10 for edge in range(78)]
NORMAL = nc.TruncatedNormal(0.3, 0.2)
OPTION = {"nodes": "immune", "edges": "cut"}
select = partial(nc.select_blockers, samples=50, replicates=200, rng=1, workers=1)


def test_the_diamond_loses_two_of_its_five_adopters_to_one_blocker():
    for remove in OPTION:
        result = nc.select_blockers(DIAMOND, nc.Uniform(), 2, initiators=0, remove=remove, rng=1)
        assert result.unblocked == 1
        assert result.curve[0] * 5 == pytest.approx(3, abs=4 * 1 / np.sqrt(1000))
        assert result.curve[1] == result.cascade_size == 1 / 5


@pytest.mark.parametrize("remove", OPTION)
@pytest.mark.parametrize("steps", [None, 2])
@pytest.mark.parametrize(
    ("thresholds", "options"),
    [
        (nc.Uniform(), {}),
        (nc.Uniform(), {"weights": "w", "immune_fraction": 0.1}),
        (nc.IndependentCascade("w"), {"immune": ["m2"], "cut": [("m0", "m1")]}),
        (NORMAL, {}),
        (0.25, {"strict": True}),
    ],
)
def test_a_rule_replays_the_result_and_each_point_of_its_curve(thresholds, options, steps, remove):
    start, option = ["m5", "m0"], OPTION[remove]
    result = select(
        CLUB, thresholds, 3, initiators=start, remove=remove, steps=steps, rule=nc.Rule(**options)
    )

    def replayed(count):
        rule = nc.Rule(**options | {option: [*options.get(option, []), *result.blockers[:count]]})
        return nc.spread(
            CLUB, thresholds, initiators=start, rule=rule, steps=steps, replicates=200, rng=1
        )

    assert len(set(result.blockers) - {*start, *options.get(option, [])}) == 3
    assert result.initiators == start
    assert result.nodes.equals(replayed(3).nodes)
    assert result.sizes.tolist() == replayed(3).sizes.tolist()
    assert result.curve.tolist() == [replayed(count).cascade_size for count in (1, 2, 3)]
    assert (np.diff([result.unblocked, *result.curve]) <= 0).all() or "immune_fraction" in options
    assert result.cascade_size < result.unblocked


@pytest.mark.parametrize("remove", OPTION)
def test_random_initiators_are_drawn_among_those_left(remove):
    result = select(CLUB, NORMAL, 4, p=0.1, remove=remove)
    rule = nc.Rule(**{OPTION[remove]: result.blockers})
    sizes = [
        nc.sweep(CLUB, NORMAL, 0.1, rule=one, replicates=200, rng=1)["cascade_size"][0]
        for one in (None, rule)
    ]
    assert [result.unblocked, result.cascade_size] == pytest.approx(sizes, abs=1e-12)
    assert result.nodes["adoption_probability"].mean() == pytest.approx(result.cascade_size)
    assert result.initiators == []


def test_random_initiators_vary_even_where_thresholds_do_not():
    stars = ig.Graph.Star(8) + ig.Graph.Star(3)
    result = nc.select_blockers(stars, nc.Count(1), 1, initiator_count=1, rng=1)
    assert result.blockers == [0]
    # Seven of the ten that can start stay alone, and three take their whole star.
    assert result.cascade_size == pytest.approx(1.6 / 11, abs=4 * result.stderr)


@pytest.mark.parametrize("remove", OPTION)
def test_small_graphs_get_the_sets_of_brute_force(remove):
    found, best, single = [], [], []
    for seed in range(6):
        rng = np.random.default_rng(seed)
        graph = ig.Graph(12, [(0, 1), (0, 2), *rng.integers(12, size=(17, 2)).tolist()]).simplify()
        needs = rng.choice([1, 1, 1, 2], 12).tolist()
        options = range(1, 12) if remove == "nodes" else graph.get_edgelist()

        def size(taken, graph=graph, needs=needs):
            def is_ready(v, active, neighbours):
                return sum((min(u, v), max(u, v)) not in taken for u in active) >= needs[v]

            return len(reference.steps(graph, is_ready, [0], immune=taken))

        choose = partial(nc.select_blockers, graph, nc.Count(needs), initiators=0, remove=remove)
        single.append(
            size(choose(1, "greedy", rng=1).blockers) - min(size([one]) for one in options)
        )
        found.append(size(choose(2, samples=500, rng=1).blockers))
        best.append(min(map(size, combinations(options, 2))))
    assert not any(single)
    assert found == best


def test_auto_closes_two_ways_of_which_neither_pays_alone():
    # Node 0 reaches a clique through 1 and 2, and a tail through 3. Node 12 is an idle hub.
    graph = ig.Graph(30, [(0, 1), (0, 2), (0, 3), (3, 4), *combinations(range(5, 12), 2)])
    graph.add_edges([(1, 5), (1, 6), (2, 7), (2, 8), *((12, leaf) for leaf in range(13, 30))])
    auto, greedy = (select(graph, nc.Count(1), 2, m, initiators=0) for m in ("auto", "greedy"))
    assert sorted(auto.blockers) == [1, 2]
    assert (auto.cascade_size, greedy.cascade_size) == (3 / 30, 9 / 30)


def test_a_deadline_prefers_the_near_crowd_to_the_far_one():
    graph = ig.Graph(16, [(0, 1), (1, 2), (1, 3), (1, 4), (0, 5), (5, 6), (6, 7)])
    graph.add_edges([(7, leaf) for leaf in range(8, 16)])
    assert select(graph, nc.Count(1), 1, initiators=0).blockers == [5]
    assert select(graph, nc.Count(1), 1, initiators=0, steps=2).blockers == [1]


def test_baselines_and_candidates():
    choose = partial(nc.select_blockers, CLUB, 0.3, initiators="m33", rng=1)
    assert choose(2, "degree").blockers == ["m0", "m32"]
    assert choose(1, "degree", remove="edges").blockers == [("m32", "m33")]
    assert choose(5, "random").blockers != choose(5, "random", rng=2).blockers
    assert sorted(choose(2, candidates=["m33", "m4", "m5"]).blockers) == ["m4", "m5"]
    assert choose(1, remove="edges", candidates=[("m4", "m0")]).blockers == [("m0", "m4")]
    nothing = choose(0)
    assert (nothing.blockers, len(nothing.curve)) == ([], 0)
    assert nothing.unblocked == nothing.cascade_size


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 34}, "only 33 nodes can be blocked"),
        ({"budget": 31, "initiators": None, "initiator_count": 4}, "only 30 nodes"),
        ({"budget": 79, "remove": "edges"}, "only 78 edges can be cut"),
        ({"initiators": None}, "Say who starts"),
        ({"p": 0.1}, "exactly one of"),
        ({"remove": "arcs"}, "remove='arcs' is not one of"),
        ({"method": "imm"}, "method='imm' is not one of"),
        ({"method": "degree", "samples": 5}, "samples= is for"),
        ({"remove": "edges", "candidates": [("m0", "m33")]}, "candidates has edges that the graph"),
        ({"remove": "edges", "candidates": ["m0", "m1"]}, "candidates must list edges"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nc.select_blockers(CLUB, 0.3, **{"budget": 1, "initiators": "m0"} | options)


@pytest.mark.parametrize("remove", OPTION)
def test_workers_checkpoints_and_pickles_change_nothing(remove, tmp_path):
    call = partial(select, CLUB, NORMAL, 2, initiators="m0", remove=remove, samples=2500)
    expected, path = call(), tmp_path / "run.npz"
    assert isinstance(expected, nc.Spread)
    for found in (call(workers=2), call(checkpoint=path), call(checkpoint=path)):
        assert_identical(found, expected)
    assert_identical(nc.read_checkpoint(path), expected)
    assert_identical(pickle.loads(pickle.dumps(expected)), expected)
    assert call(replicates=300, checkpoint=path).blockers == expected.blockers


def test_the_plot_has_each_curve_from_no_blockers_on():
    result = select(CLUB, NORMAL, 3, initiators="m0", remove="edges")
    ax = nc.plot.strategies([result], ax=plt.figure().subplots())
    assert ax.get_xlabel() == "Number of cut edges"
    assert ax.lines[0].get_ydata().tolist() == [result.unblocked, *result.curve]
    plt.close(ax.figure)
    with pytest.raises(ValueError, match="a plot of their own"):
        nc.plot.strategies([result, nc.spread(CLUB, 0.5, "m0")])


def test_the_command_lists_blockers_with_what_is_left(tmp_path, capsys):
    (path := tmp_path / "edges.csv").write_text("from,to,q\nA,B,1\nB,C,1\nA,D,1\nD,E,0\n")

    def table(*arguments):
        shared = ["blockers", str(path), "--initiators", "A", "--budget", "2", "--chance", "q"]
        assert main([*shared, *arguments]) == 0
        return pd.read_csv(io.StringIO(capsys.readouterr().out)).fillna("")

    nodes, edges = table(), table("--remove", "edges")
    assert nodes["node"].tolist() == edges["target"].tolist() == ["", "B", "D"]
    assert nodes["cascade_size"].tolist() == edges["cascade_size"].tolist() == [0.8, 0.4, 0.2]
