"""The summaries with a deadline, with active nodes, and with several forms of thresholds."""

from itertools import combinations, permutations

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade.influence.centrality.measures import SIMULATED
from tests import reference
from tests.influence.selection.cases import cases

CLUB = ig.Graph.Famous("Zachary")
KITE = ig.Graph(
    [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (4, 5)], edge_attrs={"w": [1, 3, 2, 4, 1, 2]}
)
HALVES = [0, 0, 0, 1, 1, 1]
FORMS = {"uniform": nc.Uniform(), "normal": nc.TruncatedNormal(0.4, 0.2), "fixed": 0.5}
RULES = {
    "plain": nc.Rule(),
    "weights": nc.Rule(weights="w"),
    "drawn immune": nc.Rule(immune_fraction=0.2),
}
QUICK = {"replicates": 50, "rng": 1, "workers": 1}


def assert_close(table, name, expected, error=0.0):
    """Allow 4.5 standard errors of the difference."""
    allowed = 4.5 * np.hypot(table[f"{name}_stderr"].fillna(0), error) + 1e-9
    gap = np.abs(table[name] - expected)
    assert ((gap <= allowed) | (table[name].isna() & np.isnan(expected))).all(), name


@settings(max_examples=30)
@given(cases(), st.sampled_from([None, 0, 1, 2, 3]))
def test_known_thresholds_give_the_cascades_of_the_reference(case, steps):
    n = case.graph.vcount()

    def adopters(initiators):
        return [v for v, step in case.steps(initiators).items() if steps is None or step <= steps]

    options = {"by": np.arange(n) % 2, "steps": steps, "global_cutoff": 0.5, "replicates": 1}
    table = nc.node_summary(case.graph, case.thresholds, **options, **case.options)
    assert table["cascade_centrality"].dropna().index.tolist() == case.able
    for v in case.able:
        alone, row = np.array(adopters([v])), table.loc[v]
        joint = adopters({v, *case.graph.successors(v)} & set(case.able))
        assert row["cascade_centrality"] == len(alone)
        assert row["global_cascade_probability"] == (len(alone) >= n / 2)
        assert row["spillover"] == pytest.approx(np.mean(alone % 2 != v % 2))
        assert row["neighborhood_cascade_size"] == pytest.approx(len(joint) / n)
    assert table["shapley"].dropna().index.tolist() == case.free
    assert table["shapley"].sum() == len(case.able) - len(adopters([]))


@pytest.mark.parametrize(("steps", "active"), [(1, []), (2, [5]), (None, [5])])
def test_shapley_and_followers_average_over_all_orders_of_initiators(steps, active):
    free, is_ready = [v for v in range(6) if v not in active], reference.by_share([0.5] * 6)

    def run(initiators):
        adopted = reference.steps(KITE, is_ready, [*initiators, *active])
        return {v: step for v, step in adopted.items() if steps is None or step <= steps}

    sizes = {frozenset(some): len(run(some)) for k in range(7) for some in combinations(free, k)}
    rises, tipped, orders = np.zeros(6), np.zeros(6), list(permutations(free))
    for order in orders:
        jumps = np.diff([sizes[frozenset(order[:i])] for i in range(len(order) + 1)])
        rises[list(order)] += jumps / len(orders)
        tipped[order[jumps.argmax()]] += 1 / len(orders)
    rises[active] = tipped[active] = np.nan
    followed = pd.DataFrame({u: run([u]) | {u: np.nan} for u in free}, range(6))
    others = [len(free) - (v in free) for v in range(6)]

    table = nc.node_summary(KITE, 0.5, 1 / 6, active=active, steps=steps, replicates=4000, rng=1)
    assert_close(table, "shapley", rises)
    assert_close(table, "tipping_probability", tipped)
    assert_close(table, "adoption_probability", followed.count(axis=1) / others)
    assert_close(table, "mean_adoption_step", followed.mean(axis=1))


@pytest.mark.parametrize("form", ["uniform", "normal"])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("steps", "active"), [(2, []), (2, [5]), (None, [5])])
def test_a_node_achieves_what_its_spread_does(form, rule, steps, active):
    options = {"rule": RULES[rule], "steps": steps, "active": active, "replicates": 4000}
    table = nc.node_summary(KITE, FORMS[form], 1 / 6, HALVES, global_cutoff=0.5, rng=1, **options)
    spreads = [nc.spread(KITE, FORMS[form], [v], rng=2, **options) for v in range(6)]
    for v in (0, 3, 5):
        row, alone = table.loc[[v]], spreads[v]
        others = [spreads[u].nodes.loc[v] for u in range(6) if u not in (v, *active)]
        others = pd.DataFrame(others).astype(float)
        followed = others["adoption_probability"]
        assert_close(row, "adoption_probability", followed.mean(), 0.004)
        step = (followed * others["mean_adoption_step"]).sum() / followed.sum()
        assert_close(row, "mean_adoption_step", step, 0.01)
        assert_close(row, "cascade_centrality", 6 * alone.cascade_size, 6 * alone.stderr)
        assert_close(row, "global_cascade_probability", np.mean(alone.sizes >= 0.5), 0.008)
        chances = alone.nodes["adoption_probability"]
        outside = chances[np.not_equal(HALVES, HALVES[v])].sum() / chances.sum()
        assert_close(row, "spillover", outside, 0.008)
        if rule != "drawn immune":  # spread would spare the neighbours
            joint = nc.spread(KITE, FORMS[form], [v, *KITE.neighbors(v)], rng=2, **options)
            assert_close(row, "neighborhood_cascade_size", joint.cascade_size, joint.stderr)


def test_path_sums_stop_at_the_deadline():
    # In K5 there are 4, 4·3, 4·3·2 and 4! paths, and each arc is live with a chance of 1/4.
    expected = np.cumsum([1, 1, 12 / 16, 24 / 64, 24 / 256, 0])
    found = [nc.cascade_centrality(ig.Graph.Full(5), method="exact", steps=s)[0] for s in range(6)]
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("steps", [0, 1, 2, 3])
def test_forests_estimate_the_path_sums(rule, steps):
    options = {"rule": RULES[rule], "steps": steps}
    table = nc.node_summary(KITE, columns="cascade_centrality", replicates=20_000, rng=1, **options)
    assert_close(
        table, "cascade_centrality", nc.cascade_centrality(KITE, method="exact", **options)
    )


@pytest.mark.parametrize("form", FORMS)
def test_a_deadline_beyond_every_cascade_changes_nothing(form):
    endless = nc.node_summary(CLUB, FORMS[form], 0.1, **QUICK)
    for steps in (33, 10**9):
        table = nc.node_summary(CLUB, FORMS[form], 0.1, steps=steps, **QUICK)
        # By a deadline, these come from thresholds even where live arcs would do.
        other = table.filter(regex="shapley|tipping") if (form, steps) == ("uniform", 33) else []
        pd.testing.assert_frame_equal(
            table.drop(columns=list(other)), endless.drop(columns=list(other)), check_exact=True
        )


def test_a_community_reaches_only_as_far_as_time_allows():
    path = ig.Graph([(0, 1), (1, 2), (2, 3)], directed=True)
    for thresholds in (nc.Count(1), nc.Uniform()):
        summary = nc.community_summary(path, thresholds, by=list("aabb"), steps=1, **QUICK)
        assert summary.reach.to_numpy().tolist() == [[0.75, 0.25], [0, 0.75]]
        assert summary.communities["cascade_centrality"].tolist() == [2, 1.5]


@pytest.mark.parametrize("steps", [-1, 1.5, "2", True])
def test_a_deadline_must_be_a_whole_number(steps):
    with pytest.raises((TypeError, ValueError), match="steps"):
        nc.cascade_centrality(KITE, steps=steps)


@pytest.mark.parametrize("options", [{}, {"steps": 2, "active": [1], "nodes": [4, 1, 0]}])
@pytest.mark.parametrize("graphs", [KITE, {"kite": KITE, "club": CLUB}], ids=["one", "several"])
def test_each_form_of_thresholds_gives_the_rows_of_its_own_call(graphs, options):
    options = {"p": 0.2, "columns": ["degree", *SIMULATED], **options, **QUICK}
    table = nc.node_summary(graphs, FORMS, **options)
    assert table["thresholds"].unique().tolist() == list(FORMS)
    for label, form in FORMS.items():
        own, rows = nc.node_summary(graphs, form, **options), table[table["thresholds"] == label]
        pd.testing.assert_frame_equal(rows[own.columns], own, check_exact=True)
