"""Every form of ``strategy`` gives the order that it describes."""

import pickle

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade.model.initiators import Start
from netcascade.model.scenario import Scenario
from netcascade.ranking.named import STRUCTURAL
from netcascade.ranking.problem import SelectionProblem
from netcascade.ranking.strategy import as_strategy


@pytest.fixture
def kite():
    """A triangle with a tail, whose names are not its indices."""
    graph = ig.Graph([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4)])
    graph.vs["name"] = ["10", "20", "30", "40", "50"]
    graph.vs["age"] = [3, 1, 1, 7, 5]
    graph["netcascade_names"] = "integer"
    return graph


def runs(graph, strategy, within=None, rule=None):
    """Return the runs of equals, best first."""
    prepared = nc.prepare(graph)
    allowed = Start(within=within).seeding(prepared)
    scenario = Scenario(prepared, nc.Uniform(), allowed, rule or nc.Rule())
    seeding = as_strategy(strategy).seeding(SelectionProblem.of(scenario, 0))
    parts = np.split(seeding.pool, np.unique(seeding.tie_end)[:-1])
    return [set(prepared.index[part]) for part in parts]


BY_AGE = [{40}, {50}, {10}, {20, 30}]


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [
        ("random", [{10, 20, 30, 40, 50}]),
        ("degree", [{30}, {10, 20, 40}, {50}]),
        ("core", [{10, 20, 30}, {40, 50}]),
        (ig.Graph.degree, [{30}, {10, 20, 40}, {50}]),
        ("age", BY_AGE),
        ([3, 1, 1, 7, 5], BY_AGE),
        (np.array([0.3, -np.inf, -np.inf, np.inf, 0.5]), BY_AGE),
        ({50: 5, 40: 7, "30": 1, 20: 1, 10: 3}, BY_AGE),
        (pd.Series([5, 7, 1, 1, 3], [50, 40, 30, 20, 10]), BY_AGE),
        (lambda graph: dict(zip(graph.vs["name"], graph.vs["age"], strict=True)), BY_AGE),
        ([50, 10, 40, 20, 30], [{50}, {10}, {40}, {20}, {30}]),
        ([50.0, 10.0, 40.0, 20.0, 30.0], [{10}, {30}, {50}, {40}, {20}]),
        (["40", "10"], [{40}, {10}, {20, 30, 50}]),
        (pd.Index([40, 10]), [{40}, {10}, {20, 30, 50}]),
        (pd.Series(["40", "10"]), [{40}, {10}, {20, 30, 50}]),
        ([], [{10, 20, 30, 40, 50}]),
    ],
)
def test_each_form_gives_its_order(kite, strategy, expected):
    assert runs(kite, strategy) == expected


def test_within_keeps_the_order_of_the_whole_graph(kite):
    assert runs(kite, "degree", within=[50, 10, 40]) == [{10, 40}, {50}]


def test_loops_and_repeated_edges_count_for_nothing(kite):
    untidy = kite + [(4, 4), (3, 4), (3, 4)]  # noqa: RUF005
    for name in ["degree", "core"]:
        assert runs(untidy, name) == runs(kite, name)


def test_degree_counts_those_whom_a_node_influences():
    assert runs(ig.Graph.Star(4, mode="in"), "degree") == [{1, 2, 3}, {0}]


def test_a_function_cannot_change_the_graph(kite):
    def destructive(graph):
        graph.delete_edges()
        return graph.degree()

    prepared = nc.prepare(kite)
    nc.cascade(prepared, 0.5, initiator_count=1, strategy=destructive)
    assert prepared.source.ecount() == 5


def test_labels():
    forms = ["core", ig.Graph.pagerank, lambda graph: 0, [1], pd.Series([1.0], name="wealth")]
    labels = [as_strategy(form).label for form in forms]
    assert labels[0] == "core"
    assert "pagerank" in labels[1]
    assert labels[2:] == ["custom", "custom", "wealth"]


def test_a_strategy_survives_pickling_and_an_iterator_serves_twice(kite):
    strategy = pickle.loads(pickle.dumps(as_strategy(iter([40, 10]))))
    assert runs(kite, strategy.source) == runs(kite, strategy.source) == [{40}, {10}, {20, 30, 50}]


@pytest.mark.parametrize(
    ("strategy", "error", "message"),
    [
        ("degre", ValueError, "Did you mean 'degree'"),
        (3, TypeError, "strategy must be a name"),
        ({10, 20}, TypeError, "has no order"),
        ([10, 60], ValueError, "lacks: 60"),
        ([0.5, 0.2], ValueError, "has 2 values"),
        ([1, 2, np.nan, 4, 5], ValueError, "NaN for nodes 30"),
        ([True, False, True, True, True], TypeError, "must be numbers"),
        ({10: 1.0}, ValueError, "no value for nodes"),
        ("name", TypeError, "must be numbers"),
        (lambda graph: None, TypeError, "returned None"),
        (lambda graph: [1, 2], ValueError, "The result of strategy has 2 values"),
    ],
)
def test_a_bad_strategy_is_refused_with_the_cause(kite, strategy, error, message):
    with pytest.raises(error, match=message):
        runs(kite, strategy)


def test_a_function_ranks_a_graph_once_for_all_cells_of_a_sweep():
    calls = []

    def scores(graph):
        calls.append(graph)
        return graph.degree()

    nc.sweep(ig.Graph.Star(9), nc.grid(nc.Identical, value=[0.2, 0.5]), [0.2, 0.5], strategy=scores)
    assert len(calls) == 1


@pytest.mark.parametrize("name", STRUCTURAL)
def test_a_cell_under_a_strategy_does_not_depend_on_the_other_cells(name):
    club, forms = ig.Graph.Famous("Zachary"), nc.grid(nc.Identical, value=[0.2, 0.9])
    options = {"initiator_count": [3, 6, 9], "strategy": name, "replicates": 20, "rng": 1}
    apart = pd.concat([nc.sweep(club, form, **options) for form in forms], ignore_index=True)
    pd.testing.assert_frame_equal(nc.sweep(club, forms, **options), apart)
