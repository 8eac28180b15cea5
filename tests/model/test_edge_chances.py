"""Independent cascades in which each arc has a chance of its own."""

from itertools import product
from math import prod, sqrt

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade.model.weights import Weights
from tests import reference

BY_EDGE = nc.IndependentCascade("q")


def graph_of(chances, directed=True):
    edges, values = zip(*(chances.items() if isinstance(chances, dict) else chances), strict=True)
    return ig.Graph(edges, directed=directed, edge_attrs={"q": list(values)})


TRIANGLE = graph_of({(0, 1): 0.5, (0, 2): 0.2, (1, 2): 0.4})
CHANCES = {(0, 1): 0.6, (0, 2): 0.1, (1, 2): 1, (2, 1): 0.3, (2, 3): 0.5, (1, 3): 0, (3, 4): 0.9}


def exact_size(chances, initiator, steps=None, immune=()):
    """Sum over all sets of live arcs."""
    graph, total = graph_of(chances), 0
    for states in product([False, True], repeat=len(chances)):
        live = {arc for arc, state in zip(chances, states, strict=True) if state}

        def is_ready(v, active, neighbours, live=live):
            return any((u, v) in live for u in active)

        adopted = reference.steps(graph, is_ready, [initiator], immune)
        weight = prod(q if arc in live else 1 - q for arc, q in chances.items())
        total += weight * sum(steps is None or step <= steps for step in adopted.values())
    return total


def test_the_triangle_has_1_86_adopters():
    result = nc.spread(TRIANGLE, BY_EDGE, 0, replicates=40_000, rng=1)
    assert result.cascade_size == pytest.approx(1.86 / 3, abs=4 * result.stderr)


@pytest.mark.parametrize("steps", [None, 2])
@pytest.mark.parametrize("immune", [None, [2]])
def test_sweeps_and_centrality_have_the_means_of_live_arcs(steps, immune):
    graph, nodes = graph_of(CHANCES), [0, 1, 3]
    options = {"steps": steps, "rule": nc.Rule(immune=immune), "replicates": 20_000, "rng": 1}
    exact = [exact_size(CHANCES, v, steps, immune or ()) for v in nodes]
    error = 4 * 2 / sqrt(20_000)  # a size from 1 to 5 has an sd of at most 2
    sizes = nc.cascade_centrality(graph, BY_EDGE, **options)
    assert sizes[nodes].tolist() == pytest.approx(exact, abs=error)
    table = nc.sweep(graph, BY_EDGE, initiators=0, **options)
    assert 5 * table["cascade_size"][0] == pytest.approx(exact[0], abs=error)


def test_a_response_starts_at_the_mean_of_single_initiators():
    curve = nc.response(graph_of(CHANCES), BY_EDGE, replicates=20_000, rng=1).curve
    exact = np.mean([exact_size(CHANCES, v) for v in range(5)]) / 5
    assert curve["cascade_size"][1] == pytest.approx(exact, abs=4 * curve["stderr"][1])


def test_one_chance_on_all_edges_gives_the_very_replicates_of_that_number():
    club, rule = ig.Graph.Famous("Zachary"), nc.Rule(immune_fraction=0.1, cut=[(0, 1)])
    club.es["q"] = 0.2
    options = {"rule": rule, "noise": 0.05, "steps": 3, "update": "asynchronous", "rng": 1}
    ours, plain = (nc.spread(club, f, 0, **options) for f in (BY_EDGE, nc.IndependentCascade(0.2)))
    assert ours.sizes.tolist() == plain.sizes.tolist()


def test_chances_of_0_and_1_are_exact():
    stars = {(0, leaf): leaf % 2 for leaf in range(1, 2001)}
    result = nc.spread(graph_of(stars), BY_EDGE, 0, replicates=1000, rng=1)
    assert result.nodes["adoption_probability"][1:].tolist() == list(stars.values())


def test_tiny_chances_are_kept():
    star = graph_of({(0, leaf): 2e-5 for leaf in range(1, 2001)})
    result = nc.spread(star, BY_EDGE, 0, replicates=5000, rng=1)
    assert (result.sizes * 2001 - 1).sum() == pytest.approx(200, abs=4 * sqrt(200))


def test_a_faint_arc_counts_beside_thousands_of_certain_ones():
    hub = graph_of({(leaf, 0): 1 if leaf > 1 else 0.001 for leaf in range(1, 5001)})
    model = nc.prepare(hub)
    weights = Weights.of(model, BY_EDGE, nc.Rule())
    assert -np.expm1(-weights.units[0] / weights.scale[0]) == pytest.approx(0.001, rel=1e-9)
    assert weights.slack[0] == 0


@pytest.mark.parametrize("method", ["auto", "imm", "greedy", "cascade-centrality"])
def test_selection_goes_by_each_arcs_own_chance(method):
    # Node 0 has more arcs, but only the arcs of 1 and 2 into the same nodes are likely.
    chances = {(0, v): 0.05 for v in range(3, 13)} | {(1, v): 0.9 for v in range(3, 8)}
    graph = graph_of(chances | {(2, v): 0.6 for v in range(8, 13)})
    assert nc.select_initiators(graph, BY_EDGE, 2, method, rng=1).initiators == [1, 2]


def test_one_cascade_has_no_needs_and_no_arc_of_chance_0():
    result = nc.cascade(graph_of({(0, 1): 1, (1, 2): 1, (0, 2): 0}), BY_EDGE, initiators=0)
    assert result.nodes[["threshold", "need"]].isna().all(axis=None)
    assert result.nodes["step"].tolist() == [0, 1, 2]
    assert result.tree().get_edgelist() == [(0, 1), (1, 2)]


def test_groups_may_mix_independent_cascades_but_nothing_else():
    graph = graph_of({(0, 1): 0.2, (0, 2): 0.2, (0, 3): 0.2, (4, 3): 0.2})
    forms = {"a": BY_EDGE, "b": nc.IndependentCascade(0.8), "c": nc.WeightedCascade()}
    result = nc.spread(graph, nc.ByGroup(list("aabca"), forms), 0, replicates=10_000, rng=1)
    chances = result.nodes["adoption_probability"].tolist()
    assert chances == pytest.approx([1, 0.2, 0.8, 0.5, 0], abs=4 * 0.005)
    with pytest.raises(ValueError, match=r"ByGroup cannot mix Uniform\(\)"):
        nc.spread(graph, nc.ByGroup(list("aabca"), forms | {"c": nc.Uniform()}), 0)


@pytest.mark.parametrize("value", [1.5, -0.1, None, np.nan, "high"])
def test_what_is_no_chance_names_its_edge(value):
    graph = graph_of({(0, 1): 0.5, (1, 2): value})
    graph.vs["name"] = ["Ann", "Bob", "Cy"]
    with pytest.raises(ValueError, match="from 0 to 1, but the edge 'Bob' → 'Cy' has"):
        nc.spread(graph, BY_EDGE, "Ann")


def test_repeated_edges_count_once_and_must_agree():
    twice = graph_of([((0, 1), 0.3), ((1, 0), 0.3), ((1, 1), 7)], directed=False)
    once = graph_of({(0, 1): 0.3}, directed=False)
    assert nc.spread(twice, BY_EDGE, 0, rng=1).nodes.equals(
        nc.spread(once, BY_EDGE, 0, rng=1).nodes
    )
    twice.es[1]["q"] = 0.4
    with pytest.raises(ValueError, match=r"the edge 0 – 1 has both 0\.3 and 0\.4"):
        nc.spread(twice, BY_EDGE, 0)


def test_chances_that_a_reader_has_summed_give_a_warning():
    graph = TRIANGLE.copy()
    graph["summed"] = "qq,weight"
    nc.spread(graph, BY_EDGE, 0)
    graph["summed"] = "weight,q"
    with pytest.raises(ValueError, match="combine="):
        nc.spread(graph, BY_EDGE, 0)


def test_a_chance_that_a_file_lists_both_ways_is_kept(tmp_path):
    (path := tmp_path / "edges.csv").write_text("from,to,weight\nA,B,0.5\nB,A,0.5\n")
    kept = nc.read(path)
    result = nc.spread(kept, nc.IndependentCascade("weight"), "A", rng=1)
    assert result.cascade_size == pytest.approx(0.75, abs=4 * result.stderr)


def test_a_checkpoint_tells_apart_graphs_whose_chances_differ(tmp_path):
    path = tmp_path / "run.npz"
    nc.spread(graph_of({(0, 1): 0.5}), BY_EDGE, 0, checkpoint=path)
    for other in ([((0, 1), 0.4)], [((0, 1), 0.25)] * 2):
        with pytest.raises(ValueError, match="a call that differs in"):
            nc.spread(graph_of(other), BY_EDGE, 0, checkpoint=path)


CONTACTS = pd.DataFrame({"source": [0], "target": [1], "time": [0]})
RING = graph_of({(0, 1): 0.5, (1, 2): 0.5, (2, 0): 0.5}, directed=False)


@pytest.mark.parametrize(
    "call",
    [
        lambda: nc.theory.final_size(nc.Rewired(RING), BY_EDGE, 0.4),
        lambda: nc.theory.message_passing(RING, BY_EDGE, 0.4),
        lambda: nc.theory.cascade_condition(nc.ErdosRenyi(100, 3), BY_EDGE),
        lambda: nc.sweep(RING, BY_EDGE, 0.4, theory=True),
        lambda: nc.sweep(nc.Rewired(RING), BY_EDGE, 0.4),
        lambda: nc.complex_centrality(RING, BY_EDGE),
        lambda: nc.temporal_cascade(CONTACTS, BY_EDGE, 0.5, window=1),
    ],
)
def test_what_cannot_honour_chances_by_edge_says_so(call):
    with pytest.raises(ValueError, match="cannot honour IndependentCascade"):
        call()


@pytest.mark.parametrize("rule", [{"strict": True}, {"weights": "q"}])
def test_options_for_shares_are_refused(rule):
    with pytest.raises(ValueError, match="is for shares"):
        nc.spread(TRIANGLE, BY_EDGE, 0, rule=nc.Rule(**rule))


def test_the_weighted_cascade_gives_each_arc_one_over_its_targets_degree():
    graph = graph_of(CHANCES)
    chances = {(u, v): 1 / graph.indegree(v) for u, v in CHANCES}
    result = nc.spread(graph, nc.WeightedCascade(), 0, replicates=20_000, rng=1)
    assert result.cascade_size == pytest.approx(exact_size(chances, 0) / 5, abs=4 * result.stderr)


def test_on_a_regular_graph_theory_takes_the_weighted_cascade_for_one_chance():
    forms = nc.WeightedCascade(), nc.IndependentCascade(1 / 4)
    ours, plain = (nc.theory.final_size(nc.RandomRegular(1000, 4), form, 0.1) for form in forms)
    assert ours == plain > 0.1
