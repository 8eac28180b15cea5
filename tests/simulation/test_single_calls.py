"""What makes a single call cheap must not show: tables built late, and tables kept."""

import copy
import dataclasses
import gc
import pickle
import weakref
from unittest import mock

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netcascade as nc
from netcascade._kernels import queue
from netcascade.graph.prepared import DrawnGraph
from netcascade.model import compile_tables
from netcascade.model.table import AdoptionTable


@pytest.fixture
def path():
    return ig.Graph.Formula("Ann - Bob - Cy - Di")


@pytest.fixture
def compiled():
    """Count the adoption tables that are compiled."""
    with mock.patch.object(AdoptionTable, "from_rows", wraps=AdoptionTable.from_rows) as spy:
        yield spy


def test_each_table_is_built_when_it_is_read_and_only_once(path):
    with mock.patch.object(queue, "earlier_influence", wraps=queue.earlier_influence) as exposure:
        result = nc.cascade(path, 0.5, initiators="Ann")
        assert (result.cascade_size, len(result.phase_space), exposure.call_count) == (1, 4, 0)
        result.nodes["mine"] = 1
        assert "mine" in result.nodes
        assert exposure.call_count == 1


@pytest.mark.parametrize(
    "twin_of",
    [
        copy.copy,
        copy.deepcopy,
        dataclasses.replace,
        lambda result: pickle.loads(pickle.dumps(result)),
        lambda result: nc.Cascade(**vars(result)),
        lambda result: nc.Cascade(**dataclasses.asdict(result)),
    ],
)
def test_an_unread_result_is_copied_whole(path, twin_of):
    twin = twin_of(nc.cascade(path, 0.5, initiators="Ann"))
    assert twin.nodes["step"].to_dict() == {"Ann": 0, "Bob": 1, "Cy": 2, "Di": 3}
    assert twin.phase_space["cascade_size"].tolist() == [0.25, 0.5, 0.75, 1]


def test_an_unread_result_shows_itself_and_is_frozen(path):
    result = nc.cascade(path, 0.5, initiators="Ann")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.nodes = None
    assert not hasattr(result, "node")
    assert all(text in result._repr_html_() for text in ("4 of 4", ".nodes", ".phase_space", "Di"))


@pytest.mark.parametrize("wrap", [lambda graph: graph, lambda graph: nc.Ensemble(lambda: graph)])
@pytest.mark.parametrize("form", ["array", "attribute", "group"])
def test_changes_after_the_call_do_not_reach_its_tables(path, wrap, form):
    shares, immune = np.array([0.5, 0.5, 0.25, 1]), pd.Series(["Di"])
    path.vs["share"] = shares.tolist()
    thresholds = {"array": shares, "attribute": "share", "group": nc.ByGroup([0] * 4, {0: shares})}
    result = nc.cascade(wrap(path), thresholds[form], initiators="Ann", rule=nc.Rule(immune=immune))
    shares[:], immune[0], path.vs["share"], path.vs["name"] = 0.9, "Bob", 0.9, list("abcd")
    path.delete_vertices([1])
    assert result.nodes["threshold"].to_dict() == {"Ann": 0.5, "Bob": 0.5, "Cy": 0.25, "Di": 1}
    assert result.nodes["exposure"].tolist() == [0, 0.5, 0.5, 1]
    assert result.nodes["immune"].tolist() == [False, False, False, True]


@pytest.mark.parametrize("names", [["a", "a", "b", "c"], ["1", 1, "b", "c"], ["a", None, "b", "c"]])
def test_faulty_names_are_refused_by_the_call_itself(path, names):
    path.vs["name"] = names
    with pytest.raises(ValueError, match=r"share a name|have no name"):
        nc.cascade(path, 0.5, p=0.5)


def test_a_prepared_graph_compiles_equal_thresholds_once_and_pickles_no_table(path, compiled):
    graph = nc.prepare(path)
    nc.cascade(graph, stats.uniform(), p=0.5)
    before = pickle.dumps(graph)
    for _ in range(3):
        nc.cascade(graph, nc.TruncatedNormal(0.5, 0.2), p=0.5)
    assert compiled.call_count == 2
    assert pickle.dumps(graph) == before


def test_a_kept_table_serves_only_its_own_rule_and_precision():
    graph = ig.Graph.Star(11)
    graph.es["w"] = [1] * 9 + [100]
    graph, third = nc.prepare(graph), np.float32(0.3)

    def centre_adopts(thresholds, **rule):
        result = nc.cascade(graph, thresholds, initiators=[1, 2, 3], rule=nc.Rule(**rule))
        return result.nodes["adopted"][0]

    assert centre_adopts(third)
    assert not centre_adopts(float(third))  # 0.30000001, with no rounding to excuse it
    for rule in {"strict": True}, {"immune": [0]}, {"weights": "w"}:
        assert not centre_adopts(third, **rule)
    assert centre_adopts(third, immune=[5])


@pytest.mark.parametrize("form", [lambda values: values, nc.Count])
def test_changed_thresholds_are_compiled_again(path, form):
    values, graph = np.ones(4), nc.prepare(path)
    thresholds = form(values)
    assert nc.cascade(graph, thresholds, initiator_count=0).cascade_size == 0
    values[:] = 0
    assert nc.cascade(graph, thresholds, initiator_count=0).cascade_size == 1


@pytest.mark.parametrize(("bound", "value"), [("_MOST_TABLES", 2), ("_LEAST_ROOM", 160)])
def test_the_tables_used_longest_ago_make_room(path, compiled, monkeypatch, bound, value):
    """A table of this path has four nodes and two rows of eight numbers: 80 bytes."""
    monkeypatch.setattr(compile_tables, bound, value)
    graph, counts = nc.prepare(path), []
    for threshold in 0.1, 0.2, 0.1, 0.3, 0.1, 0.2:
        nc.cascade(graph, threshold, p=0.5)
        counts.append(compiled.call_count)
    assert counts == [1, 2, 2, 3, 3, 4]


def test_a_long_grid_on_an_ensemble_tabulates_each_form_once(monkeypatch):
    forms, built = nc.grid(nc.TruncatedNormal, mean=np.linspace(0.2, 0.6, 50), sd=0.1), []
    from_rows = AdoptionTable.from_rows
    monkeypatch.setattr(AdoptionTable, "from_rows", lambda rows: built.append(1) or from_rows(rows))
    nc.sweep(nc.RandomRegular(100, 4), forms, 0.1, replicates=5, rng=1, workers=1)
    assert len(built) == len(forms)


def test_kept_tables_do_not_keep_their_graph_alive(path):
    graph = nc.prepare(path)
    nc.cascade(graph, 0.5, p=0.5)
    reference = weakref.ref(graph)
    del graph
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize(
    "form",
    [
        nc.Count(3),
        nc.Identical(0.3),
        nc.IndependentCascade(0.2),
        nc.TruncatedNormal(0.3, 0.1),
        nc.Uniform(),
        nc.WeightedCascade(),
    ],
    ids=repr,
)
def test_drawn_graphs_share_a_table_that_gives_the_needs_of_their_own(form):
    graph = nc.ErdosRenyi(300, 4).sample(rng=1)
    drawn = DrawnGraph(nc.prepare(graph).adjacency, None)
    ours, own = (nc.sweep(g, form, [0.02, 0.2], replicates=20, rng=1) for g in (drawn, graph))
    assert ours["cascade_size"].tolist() == own["cascade_size"].tolist()
