"""Cut edges carry no influence, and still count in their targets' degrees."""

import pickle
from fractions import Fraction

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from tests import reference

DIAMOND = ig.Graph([(0, 1), (0, 2), (1, 3), (2, 3), (3, 4)], directed=True)
CUT = nc.Rule(cut=[(1, 3)])


def test_the_diamond_keeps_four_of_its_five_adopters():
    result = nc.spread(DIAMOND, nc.Uniform(), 0, rule=CUT, replicates=10_000, rng=1)
    assert result.cascade_size == pytest.approx(4 / 5, abs=4 * result.stderr)
    sizes = nc.cascade_centrality(DIAMOND, nc.Uniform(), rule=CUT, replicates=10_000, rng=1)
    assert sizes.tolist() == pytest.approx([4, 1, 2, 2, 1], abs=4 / 100)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 2**32), st.booleans(), st.booleans(), st.sampled_from([None, 2]))
def test_every_kernel_agrees_with_the_reference(seed, directed, weighted, steps):
    rng, n = np.random.default_rng(seed), 10
    graph = ig.Graph(n, [(0, 1), *rng.integers(n, size=(22, 2)).tolist()], directed).simplify()
    graph.es["w"] = rng.integers(1, 4 if weighted else 2, graph.ecount()).tolist()
    cut = [edge for edge in graph.get_edgelist() if rng.random() < 0.3]
    closed = {*cut, *(edge[::-1] for edge in cut if not directed)}
    sixths, weight = rng.integers(1, 4, n), reference.edge_weights(graph, graph.es["w"])
    by_share = reference.by_share([Fraction(int(s), 6) for s in sixths], weight=weight)

    def expected(initiators):
        def is_ready(v, active, neighbours):
            return by_share(v, {u for u in active if (u, v) not in closed}, neighbours)

        adopted = reference.steps(graph, is_ready, initiators)
        return {v: step for v, step in adopted.items() if steps is None or step <= steps}

    model = graph, sixths / 6
    options = {"rule": nc.Rule(weights="w" if weighted else None, cut=cut), "steps": steps}
    one, adopted = nc.cascade(*model, initiators=[0, 1], **options), expected([0, 1])
    assert one.nodes["step"].dropna().to_dict() == adopted
    tree = one.tree()
    assert not closed & {tuple(map(int, tree.vs[arc]["name"])) for arc in tree.get_edgelist()}
    tipped = one.nodes[~one.nodes["initiator"]]
    if steps is None:
        assert ((tipped["exposure"] >= tipped["threshold"] - 1e-9) == tipped["adopted"]).all()
        members = nc.target_set(*model, rule=options["rule"], effort=1, workers=1, rng=1).initiators
        assert len(expected(members)) == n
    table = nc.sweep(*model, initiators=[0, 1], replicates=300, workers=1, **options)
    assert table["cascade_size"][0] == pytest.approx(len(adopted) / n)
    sizes = nc.cascade_centrality(*model, workers=1, **options)
    assert sizes.tolist() == [len(expected([v])) for v in range(n)]


@pytest.mark.parametrize("left", [10, 400])
def test_a_hub_that_has_lost_most_edges_still_needs_its_share_of_all(left):
    star, rule = ig.Graph.Star(1001), nc.Rule(cut=[(leaf, 0) for leaf in range(left + 1, 1001)])
    result = nc.spread(star, nc.Uniform(), range(1, 1001), rule=rule, replicates=5000, rng=1)
    chance = left / 1000
    error = 4 * np.sqrt(chance * (1 - chance) / 5000)
    assert result.nodes["adoption_probability"][0] == pytest.approx(chance, abs=error)


@pytest.mark.parametrize("method", ["imm", "ldag", "greedy", "cascade-centrality"])
def test_selection_avoids_a_hub_that_is_cut_off(method):
    stars = ig.Graph.Star(9, "out") + ig.Graph.Star(4, "out")
    rule = nc.Rule(cut=[(0, leaf) for leaf in range(1, 8)])
    assert nc.select_initiators(stars, nc.Uniform(), 1, method, rule=rule, rng=1).initiators == [9]


def test_pairs_come_in_many_forms():
    table = pd.DataFrame({"target": [3], "source": [1], "note": ["x"]})
    forms = [np.array([[1, 3]]), table, DIAMOND.es[[2]], iter([[1, 3]]), [DIAMOND.vs[1, 3]]]
    assert {nc.Rule(cut=form) for form in forms} == {CUT}
    assert nc.Rule(cut=[]) == nc.Rule()


@pytest.mark.parametrize("cut", [(1, 3), "13", ["ab"], [(1, 2, 3)], [{1, 3}], 4, {(1, 3): 1}])
def test_what_is_no_list_of_pairs_is_refused(cut):
    with pytest.raises(TypeError, match=r"cut must list edges as \(source, target\) pairs"):
        nc.Rule(cut=cut)


@pytest.mark.parametrize("pair", [(3, 1), (0, 4), (2, 2), (1, 7), (9, 0), ("Ann", 1)])
def test_an_edge_that_the_graph_lacks_is_named(pair):
    with pytest.raises(ValueError, match="cut has edges that the graph lacks") as error:
        nc.cascade(DIAMOND, 0.5, initiators=0, rule=nc.Rule(cut=[(0, 1), pair]))
    assert str(pair) in str(error.value)


def test_an_ensemble_refuses_a_cut():
    with pytest.raises(ValueError, match=r"cannot honour Rule\(cut="):
        nc.sweep(nc.ErdosRenyi(20, 3), 0.5, 0.1, rule=CUT)


def test_a_rule_that_was_pickled_without_the_field_cuts_nothing():
    old = nc.Rule(strict=True)
    del vars(old)["cut"]
    assert pickle.loads(pickle.dumps(old)) == nc.Rule(strict=True)


def test_a_checkpoint_tells_cuts_apart(tmp_path):
    nc.spread(DIAMOND, 0.5, 0, rule=CUT, checkpoint=tmp_path / "run.npz")
    with pytest.raises(ValueError, match="differs in 'rule'"):
        nc.spread(DIAMOND, 0.5, 0, rule=nc.Rule(cut=[(2, 3)]), checkpoint=tmp_path / "run.npz")
