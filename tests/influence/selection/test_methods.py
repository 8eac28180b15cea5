"""Each way of choosing initiators against brute force or its definition."""

import math
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import igraph as ig
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from netcascade.influence.selection import imm, simulated
from netcascade.influence.selection.reverse_samples import Sampler
from netcascade.influence.selection.select_initiators import _METHODS
from tests import reference, strategies
from tests.influence.selection.cases import cases, problem_of

CLUB = ig.Graph.Famous("Zachary")
SMALL = ig.Graph(
    [(0, 1), (0, 2), (1, 2), (2, 0), (2, 3), (4, 3), (3, 5), (4, 6), (6, 5), (6, 4), (5, 1)],
    directed=True,
    edge_attrs={"w": [0.2, 0.1, 0.7, 0.9, 0.05, 0.9, 0.5, 0.3, 0.1, 0.2, 0.6]},
)
LIVE = {
    "uniform": (nc.Uniform(), nc.Rule()),
    "immune": (nc.Uniform(), nc.Rule(immune=[2])),
    "shares of weight": (nc.Uniform(), nc.Rule(weights="w", immune=[1])),
    "sums of weight": (nc.Uniform(), nc.Rule(weights="w", normalize=False)),
    "wide": (stats.uniform(0, 2), nc.Rule()),
    "independent": (nc.IndependentCascade(0.4), nc.Rule()),
}


@cache
def live_worlds(name):
    """Return the chance of each way to draw live arcs, and who then reaches whom."""
    rule, choices = LIVE[name][1], []
    for v in SMALL.vs:
        arcs = [] if v.index in (rule.immune or ()) else v.in_edges()
        if name == "independent":
            choices += [[(0.4, [e.tuple]), (0.6, [])] for e in arcs]
            continue
        weights = np.array([e["w"] if rule.weights else 1.0 for e in arcs])
        weights /= (weights.sum() if rule.normalize else 1) * (2 if name == "wide" else 1)
        one = [(w, [e.tuple]) for w, e in zip(weights, arcs, strict=True)]
        choices.append([*one, (1 - weights.sum(), [])])
    worlds = [
        (math.prod(p for p, _ in w), [a for _, arcs in w for a in arcs]) for w in product(*choices)
    ]
    reach = [np.isfinite(ig.Graph(7, arcs, directed=True).distances()) for _, arcs in worlds]
    return np.array([p for p, _ in worlds]), np.array(reach)


def exact_adopters(name, initiators):
    chances, reach = live_worlds(name)
    return chances @ reach[:, list(initiators)].any(axis=1).sum(axis=1)


@pytest.mark.parametrize("name", LIVE)
@pytest.mark.parametrize("active", [[], [4]])
def test_reverse_samples_estimate_the_exact_spread(name, active):
    choice, count = problem_of(SMALL, *LIVE[name], active), 100_000
    samples = Sampler(choice).draw(count, "test")
    for v in choice.candidates:
        share = (samples.held[v] + samples.met) / count
        assert share == pytest.approx(exact_adopters(name, [v, *active]) / 7, abs=2 / count**0.5)


@pytest.mark.parametrize("name", LIVE)
@pytest.mark.parametrize("method", ["auto", "imm", "greedy"])
def test_each_pick_has_the_largest_exact_gain(name, method):
    thresholds, rule = LIVE[name]
    result = nc.select_initiators(SMALL, thresholds, 3, method, active=5, rule=rule, rng=1)
    chosen, free = [5], set(range(7)) - set(rule.immune or ())
    for pick in result.initiators:
        best = max(exact_adopters(name, [*chosen, v]) for v in free)
        chosen.append(pick)
        assert exact_adopters(name, chosen) > best - 0.1
    exact = exact_adopters(name, chosen)
    assert result.cascade_size * 7 == pytest.approx(exact, abs=4 * 7 * result.stderr + 1e-6)
    assert exact >= (1 - 1 / math.e) * max(
        exact_adopters(name, [5, *s]) for s in combinations(free, 3)
    )


def local_dag(weight, n, root):
    influence, members = Counter({root: 1.0}), []
    while (
        best := max(set(range(n)) - set(members), key=influence.__getitem__, default=None)
    ) is not None:
        if influence[best] < 1 / 320:
            break
        members.append(best)
        influence.update({u: weight[u, best] * influence[best] for u in range(n)})
    return members


@pytest.mark.parametrize("seed", range(4))
def test_ldag_is_greedy_within_the_local_graphs(seed):
    n, graph = 25, nc.ErdosRenyi(25, 4).sample(rng=seed).as_directed()
    graph.es["w"] = np.random.default_rng(seed).random(graph.ecount()) ** 3
    weight = np.array(graph.get_adjacency(attribute="w").data)
    weight /= weight.sum(axis=0).clip(1e-12)
    dags = [local_dag(weight, n, root) for root in range(n)]

    def estimate(initiators):
        total = 0
        for members in dags:
            chance = np.zeros(n)
            for v in reversed(members):
                chance[v] = 1 if v in initiators else chance @ weight[:, v]
            total += chance[members[0]]
        return total

    chosen, options = [0], {"rule": nc.Rule(weights="w"), "active": 0, "rng": 1}
    for pick in nc.select_initiators(graph, nc.Uniform(), 4, "ldag", **options).initiators:
        best = max(estimate([*chosen, v]) for v in range(n))
        chosen.append(pick)
        assert estimate(chosen) == pytest.approx(best)


@pytest.mark.parametrize("method", ["greedy", "auto"])
def test_greedy_is_not_lazy_where_a_gain_can_rise(method):
    graph = ig.Graph.Formula("A:B --> p:q:r, A --> u:v, C --> s")
    result = nc.select_initiators(graph, 1, 2, method)
    assert set(result.initiators) == {"A", "B"}
    assert result.nodes["adoption_probability"].sum() == 7


def test_laziness_spares_work_and_changes_no_pick(monkeypatch):
    graph, tried = nc.ErdosRenyi(300, 2).sample(rng=1).as_directed("acyclic"), []
    original = simulated._adopters_with_each

    def counting(scenario, vertices, *rest):
        tried[-1] += len(vertices)
        return original(scenario, vertices, *rest)

    monkeypatch.setattr(simulated, "_adopters_with_each", counting)
    picks = []
    for concave in (True, False):
        tried.append(0)
        choice = problem_of(graph, nc.Count(1))
        assert choice.scenario.shape.concave
        vars(choice.scenario).update(shape=choice.scenario.shape._replace(concave=concave))
        picks.append(simulated.greedy(replace(choice, count=8)).tolist())
    assert picks[0] == picks[1]
    assert tried[0] < tried[1] / 2


@pytest.mark.parametrize(
    ("thresholds", "weights", "concave", "live"),
    [
        (nc.Uniform(), None, True, True),
        (nc.IndependentCascade(0.1), None, True, True),
        (nc.ByGroup([0, 1] * 17, {0: nc.Uniform(), 1: nc.Count(1)}), None, True, True),
        (stats.beta(1, 3), None, True, False),
        (stats.beta(1, 3), "w", True, False),
        (stats.uniform(0, 0.5), None, True, False),
        (nc.TruncatedNormal(0.5, 0.288), None, False, False),
        (nc.TruncatedNormal(0.5, 0.288), "w", False, False),
        (0.5, None, False, False),
        (0.5, "w", False, False),
    ],
)
def test_validity_is_read_from_the_chances_to_adopt(thresholds, weights, concave, live):
    graph = ig.Graph(CLUB.get_edgelist(), edge_attrs={"w": range(1, 79)})
    shape = problem_of(graph, thresholds, nc.Rule(weights=weights)).scenario.shape
    assert (shape.concave, shape.has_live_arcs) == (concave, live)


@settings(max_examples=40)
@given(cases(), st.integers(0, 3))
def test_greedy_takes_the_largest_gain_under_known_thresholds(case, budget):
    budget, chosen = min(budget, len(case.free)), []
    result = nc.select_initiators(case.graph, case.thresholds, budget, "greedy", **case.options)
    assert len(set(result.initiators)) == budget
    for pick in result.initiators:
        best = max(case.adopters([*chosen, v]) for v in case.free)
        chosen.append(pick)
        assert case.adopters(chosen) == best


@settings(max_examples=15)
@given(cases(), st.integers(1, 3))
def test_auto_finds_the_best_set_of_a_small_graph(case, budget):
    budget = min(budget, len(case.free))
    result = nc.select_initiators(case.graph, case.thresholds, budget, **case.options)
    assert case.adopters(result.initiators) == case.most_adopters(budget)


def layers(start, depth, follow):
    """Return the nodes at each distance from the start."""
    found = [{start}]
    for _ in range(depth):
        found.append({v for u in found[-1] for v in follow(u)}.difference(*found))
    return found


@given(cases(max_nodes=16), st.sampled_from([None, (0, 2, 1), (1, 0, 0), (3, 2, 1)]))
def test_the_threshold_indices_follow_their_definitions(case, balance):
    if case.rule.weights and balance:
        balance = (0, 1, 1)  # resistance is then no whole number
    method = "balanced-index" if balance else "collective-influence"
    (a, b, c), length = balance or (0, 1, 1), 1 if balance else 3
    sources, back = reference.influencers(case.graph), not case.graph.is_directed()

    def index(v, adopted, left):
        def out(u):
            return [w for w in left if u in sources[w]]

        def convinced(u):
            return [w for w in out(u) if case.is_ready(w, sources[w] & adopted | {u}, sources[w])]

        have, k = len(sources[v] & adopted), len(sources[v])
        ready = (m for m in range(k + 1) if case.is_ready(v, list(sources[v])[:m], sources[v]))
        paths = sum(len(out(u)) - back for layer in layers(v, length, convinced)[1:] for u in layer)
        return a * (next(ready, k + 1) - have) + b * len(out(v)) + c * paths

    options, chosen = case.options | {"balance": balance}, []
    result = nc.select_initiators(case.graph, case.thresholds, len(case.free), method, **options)
    for pick in result.initiators:
        adopted = set(case.steps(chosen))
        if left := set(case.able) - adopted:
            assert pick in left
            assert index(pick, adopted, left) == max(index(v, adopted, left) for v in left)
        chosen.append(pick)


@given(strategies.graphs(max_nodes=20))
def test_optimal_percolation_follows_its_definition(graph):
    sources, back = reference.influencers(graph), not graph.is_directed()
    left = set(range(graph.vcount()))

    def out(u):
        return [w for w in left if u in sources[w]]

    def influence(v):
        frontier = sum(len(out(u)) - back for u in layers(v, 2, out)[2])
        return (len(out(v)) - back) * frontier, len(out(v))

    for pick in nc.select_initiators(graph, 0.5, len(left), "optimal-percolation").initiators:
        assert influence(pick) == max(map(influence, left))
        left.remove(pick)


def test_cascade_centrality_takes_the_largest_lone_cascades():
    assert nc.select_initiators(CLUB, 0.5, 3, "cascade-centrality").initiators == [33, 32, 0]


@pytest.mark.parametrize("method", ["random", "degree", "core", "collective-influence", "greedy"])
def test_ties_break_at_random(method):
    ring = nc.prepare(ig.Graph.Ring(4))
    picks = {nc.select_initiators(ring, 1, 1, method, rng=r).initiators[0] for r in range(20)}
    assert picks == {0, 1, 2, 3}


@pytest.mark.parametrize("method", _METHODS)
def test_every_method_keeps_to_the_candidates_with_weights_and_any_workers(method):
    graph = ig.Graph(CLUB.get_edgelist(), edge_attrs={"w": range(1, 79)})
    thresholds = 0.5 if method == "balanced-index" else nc.Uniform()
    weights = None if method == "complex-centrality" else "w"  # which refuses them
    shared = {"rule": nc.Rule(weights=weights, immune=[2]), "active": [0], "rng": 4}
    options = shared | {"candidates": range(9)} | ({"samples": 500} if method == "greedy" else {})
    one, many = (
        nc.select_initiators(graph, thresholds, 5, method, workers=w, **options) for w in (1, 3)
    )
    assert one.initiators == many.initiators
    assert len(set(one.initiators) & {1, 3, 4, 5, 6, 7, 8}) == 5
    assert (
        one.sizes.tolist() == nc.spread(graph, thresholds, one.initiators, **shared).sizes.tolist()
    )


@pytest.mark.parametrize("method", _METHODS)
@pytest.mark.parametrize("n", [1, 3])
def test_every_method_takes_a_graph_without_edges(method, n):
    thresholds = 0.5 if method == "balanced-index" else nc.Uniform()
    assert nc.select_initiators(ig.Graph(n), thresholds, 1, method).cascade_size == 1 / n


def test_the_size_is_not_that_of_the_replicates_that_chose():
    """In any one replicate some pair of many tips together. On average a leaf adopts with 0.1."""
    pairs = ig.Graph([(2 * i, 2 * i + 1) for i in range(50)])
    options = {"samples": 1, "replicates": 1}
    sizes = [
        nc.select_initiators(pairs, nc.IndependentCascade(0.1), 1, "greedy", **options, rng=r).sizes
        for r in range(40)
    ]
    assert np.mean(sizes) * 100 == pytest.approx(1.1, abs=4 * 0.3 / 40**0.5)


def test_auto_is_no_worse_than_the_others_and_resumes(tmp_path):
    options = {"rule": nc.Rule(immune_fraction=0.1), "rng": 1, "replicates": 4000}
    call = CLUB, nc.TruncatedNormal(0.5, 0.2), 3
    best = nc.select_initiators(*call, samples=1000, **options, checkpoint=tmp_path / "run")
    for method in ("random", "degree", "core", "collective-influence"):
        other = nc.select_initiators(*call, method, **options)
        assert best.cascade_size >= other.cascade_size - 2 * other.stderr
    again = nc.select_initiators(*call, samples=1000, **options, checkpoint=tmp_path / "run")
    assert (again.initiators, again.cascade_size) == (best.initiators, best.cascade_size)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "imm", "thresholds": 0.5}, r"'imm' is valid only for nc.Uniform\(\) and"),
        ({"method": "ldag", "thresholds": nc.IndependentCascade(0.1)}, "'ldag' is valid only"),
        ({"method": "balanced-index"}, "'balanced-index' needs known thresholds"),
        ({"method": "imm", "rule": nc.Rule(immune_fraction=0.1)}, "cannot honour Rule"),
        ({"method": "imm", "rule": nc.Rule(weights="w", normalize=False)}, "at most 1 in all"),
        ({"method": "imm", "epsilon": 0}, "epsilon=0 must lie between"),
        ({"method": "imm", "epsilon": 1e-200}, "Use a larger epsilon"),
        ({"method": "degree", "epsilon": 0.1}, "epsilon= is for the methods 'auto', 'imm'"),
        ({"method": "balanced-index", "balance": (1, 2)}, "must be three weights"),
        ({"method": "gredy"}, "Did you mean 'greedy'"),
        ({"samples": 0}, "samples=0"),
        ({"budget": 0.1}, "must be a number of nodes"),
        ({"budget": 35}, "only 34 nodes can be chosen"),
        ({"candidates": [0, 1], "active": 0}, "only 1 nodes can be chosen"),
    ],
)
def test_bad_arguments_are_named(options, message):
    graph = ig.Graph(CLUB.get_edgelist(), edge_attrs={"w": [1] * 78})
    with pytest.raises(ValueError, match=message):
        nc.select_initiators(graph, **{"thresholds": nc.Uniform(), "budget": 2} | options)


@pytest.mark.parametrize("name", LIVE)
def test_the_bound_behind_the_guarantee_is_just_below_the_optimum(name):
    choice = replace(problem_of(SMALL, *LIVE[name]), count=2)
    best = max(exact_adopters(name, pair) for pair in combinations(choice.candidates, 2))
    assert 0.85 * best < 7 * imm._optimum_lower_bound(choice, Sampler(choice), 9, 1) < best
