"""Target sets against brute force, the definitions and the published records."""

import _thread
import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count
from types import SimpleNamespace

import igraph as ig
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade._kernels import annealing, targets
from netcascade.influence.selection import target_search, target_sets
from netcascade.influence.selection.target_search import AnnealingGraph
from netcascade.runner import new_flag
from tests import reference, strategies
from tests.influence.selection.cases import cases, problem_of

CLUB = ig.Graph.Famous("Zachary")
RANDOM = nc.ErdosRenyi(150, 8).sample(rng=1)
coverages = st.sampled_from([Fraction(1), Fraction(1), Fraction(2, 3), Fraction(3, 10)])


@settings(max_examples=40)
@given(cases(), coverages)
def test_the_search_finds_a_smallest_set_of_a_small_graph(case, coverage):
    wanted = math.ceil(coverage * len(case.able))
    result = nc.target_set(case.graph, case.thresholds, coverage=float(coverage), **case.options)
    assert result.cascade_size * case.graph.vcount() == pytest.approx(
        case.adopters(result.initiators)
    )
    assert case.adopters(result.initiators) >= wanted
    assert len(result.initiators) == case.fewest_initiators(wanted)


@settings(max_examples=40)
@given(cases(max_nodes=14), coverages, st.sampled_from(["greedy", "tip-decomp"]))
def test_the_quick_methods_reach_the_coverage_and_pruning_leaves_nobody_spare(
    case, coverage, method
):
    wanted, options = math.ceil(coverage * len(case.able)), {"coverage": float(coverage)}
    members = nc.target_set(case.graph, case.thresholds, method, **options, **case.options)
    assert case.adopters(members := set(members.initiators)) >= wanted
    if method == "greedy":
        assert all(case.adopters(members - {v}) < wanted for v in members)


@pytest.mark.parametrize("method", ["auto", "greedy", "tip-decomp"])
@settings(max_examples=30)
@given(cases(), coverages, st.data())
def test_only_candidates_are_chosen_and_too_few_are_refused(method, case, coverage, data):
    allowed = data.draw(strategies.for_each_node(case.graph, st.sampled_from([True, True, False])))
    candidates, wanted = np.flatnonzero(allowed).tolist(), math.ceil(coverage * len(case.able))
    options = {"coverage": float(coverage), "candidates": candidates} | case.options
    free = [v for v in candidates if v in case.free]
    if case.adopters(free) < wanted:
        with pytest.raises(ValueError, match=f"only {case.adopters(free)} nodes, and {wanted} "):
            nc.target_set(case.graph, case.thresholds, method, **options)
        return
    members = nc.target_set(case.graph, case.thresholds, method, **options).initiators
    assert set(members) <= set(free)
    assert case.adopters(members) >= wanted
    if method == "auto" and members:
        assert max(map(case.adopters, combinations(free, len(members) - 1))) < wanted


@pytest.mark.parametrize("method", ["auto", "greedy", "tip-decomp"])
def test_no_candidates_are_enough_only_if_the_active_do_the_job(method):
    star = ig.Graph.Star(5)
    assert nc.target_set(star, 0.5, method, candidates=[], active=[0]).initiators == []
    with pytest.raises(ValueError, match="only 1 nodes, and 5 must adopt"):
        nc.target_set(star, 0.5, method, candidates=[], active=[1])


@given(strategies.graphs(max_nodes=14), st.integers(1, 3))
def test_tip_decomp_follows_its_definition(graph, need):
    choice = problem_of(graph, nc.Count(need))
    sources, left = reference.influencers(graph), set(range(graph.vcount()))
    while removable := [v for v in left if len(sources[v] & left) >= need]:
        left.remove(min(removable, key=lambda v: (len(sources[v] & left), choice.tie_order[v])))
    assert nc.target_set(graph, nc.Count(need), "tip-decomp", rng=1).initiators == sorted(left)


@settings(max_examples=30)
@given(cases(max_nodes=14, weighted=False), st.integers(0, 3))
def test_annealing_tells_who_lacks_earlier_neighbours(case, may_stay_out):
    choice = problem_of(case.graph, case.thresholds, case.rule, case.active)
    goal = target_search.Goal.of(choice, 0)
    undecided, graph = goal.undecided, AnnealingGraph.of(goal.model, goal.missing, goal.undecided)
    places, lacking = annealing.anneal(graph, may_stay_out, 5, math.inf, 1, new_flag())
    for v, sources in enumerate(reference.influencers(case.graph)):
        earlier = sum(undecided[u] and places[u] < places[v] for u in sources)
        in_order = undecided[v] and places[v] < 2**31 - 1
        assert lacking[v] == (in_order and earlier < goal.missing[v])


def test_crossing_takes_the_better_half_of_each_set():
    """Each of two stars needs either its hub or all five of its leaves."""
    choice = problem_of(ig.Graph.Star(6) + ig.Graph.Star(6), 1)
    first, second = np.int32([0, 7, 8, 9, 10, 11]), np.int32([1, 2, 3, 4, 5, 6])
    edges = choice.scenario.graph.adjacency
    blends = [
        targets.cross(
            choice.scenario.model, edges, first, second, 12, key, (math.inf, math.inf), new_flag()
        ).tolist()
        for key in range(10)
    ]
    assert min(blends, key=len) == [0, 6]


@settings(max_examples=30)
@given(cases(max_nodes=14), st.data())
def test_each_initiator_gains_the_adopters_that_it_adds_to_those_before(case, data):
    order = data.draw(st.permutations(case.free))
    model = problem_of(case.graph, case.thresholds, case.rule, case.active).scenario.model
    adopters = [case.adopters(order[:taken]) for taken in range(len(order) + 1)]
    gains = targets.gains(model, np.int32(order), case.graph.vcount(), new_flag())
    assert gains.tolist() == np.diff(adopters).tolist()


@settings(max_examples=30)
@given(cases(max_nodes=14), coverages, st.integers(0, 3000))
def test_swapping_returns_a_target_set_whenever_its_work_runs_out(case, coverage, work):
    wanted, free = math.ceil(coverage * len(case.able)), np.int32(case.free)
    assume(len(free))
    model = problem_of(case.graph, case.thresholds, case.rule, case.active).scenario.model
    members = targets.swap(model, free, free, 1.0, wanted, 1, (work, math.inf), new_flag())
    assert case.adopters(members.tolist()) >= wanted


def test_swapping_trades_leaves_for_their_hubs():
    model = problem_of(ig.Graph.Star(6) + ig.Graph.Star(6), 1).scenario.model
    leaves, everyone = np.int32([1, 2, 3, 4, 5, 7, 8, 9, 10, 11]), np.arange(12, dtype=np.int32)
    members = targets.swap(model, leaves, everyone, 0.1, 12, 1, (10**4, math.inf), new_flag())
    assert sorted(members) == [0, 6]


def test_only_the_members_who_tip_the_cascade_are_swapped():
    """Thirty tip a clique of 61. Each of three pairs needs a member too, who brings little."""
    choice = problem_of(ig.Graph.Full(61) + ig.Graph.Full(2) * 3, 0.5)
    members = np.int32([*range(30), 61, 63, 65])
    count, adopters = target_search.Goal.of(choice, 67)._tipping(members, new_flag())
    assert count == 30
    assert 30 < adopters <= 61


def test_swapping_beats_the_record_on_a_graph_with_hubs(data):
    choice = problem_of(nc.read(data / "target_sets" / "musae_git.txt.gz"), 0.5)
    goal = replace(target_search.Goal.of(choice, choice.scenario.graph.n), allowance=4 * 10**8)
    assert len(goal.swapped(target_sets.by_degree(choice, goal), 1, new_flag())) <= 171


@pytest.mark.parametrize(("name", "record"), [("Karate", 3), ("Dolphins", 6), ("Jazz", 20)])
def test_the_search_matches_the_records(data, name, record):
    graph = nc.read(data / "target_sets" / f"{name}.txt")
    assert len(nc.target_set(graph, 0.5, effort=6, rng=1).initiators) <= record


def test_a_seed_gives_one_set_for_any_workers_and_effort_never_hurts():
    with ThreadPoolExecutor(2) as executor:
        sets = [nc.target_set(RANDOM, 0.5, rng=3, workers=w).initiators for w in (1, 5, executor)]
    assert sets[0] == sets[1] == sets[2]
    brief, greedy = (
        nc.target_set(RANDOM, 0.5, rng=3, **o) for o in ({"effort": 1}, {"method": "greedy"})
    )
    assert len(sets[0]) <= len(brief.initiators) < len(greedy.initiators)


@pytest.mark.parametrize("seconds", [0, 0.2])
def test_a_time_limit_ends_the_search_with_a_target_set(seconds):
    assert nc.target_set(RANDOM, 0.5, time_limit=seconds).cascade_size == 1


def test_ctrl_c_gives_the_best_set_so_far_even_within_the_first_round(monkeypatch):
    calls = count()

    def anneal(*arguments):
        if next(calls) == 12:
            _thread.interrupt_main()
        return annealing.anneal(*arguments)

    monkeypatch.setattr(target_search, "annealing", SimpleNamespace(anneal=anneal))
    with pytest.warns(UserWarning, match="Interrupted; the best set so far"):
        result = nc.target_set(RANDOM, 0.5, effort=10**6, rng=1, workers=1)
    assert result.cascade_size == 1
    assert len(result.initiators) < len(nc.target_set(RANDOM, 0.5, "greedy", rng=1).initiators)


def test_a_set_that_fails_its_replay_is_never_returned(monkeypatch):
    monkeypatch.setitem(target_sets._METHODS, "greedy", lambda choice, goal: np.int32([33]))
    with pytest.raises(RuntimeError, match="converts 14 nodes and not 34"):
        nc.target_set(CLUB, 0.5, "greedy")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thresholds": nc.Uniform()}, r"needs known thresholds, but Uniform\(\)"),
        ({"rule": nc.Rule(immune_fraction=0.1)}, r"cannot honour Rule\(immune_fraction"),
        ({"method": "tip_decomp"}, "Did you mean 'tip-decomp'"),
        ({"method": "greedy", "effort": 3}, "are for method='auto'"),
        ({"coverage": 90}, "coverage=90"),
        ({"effort": 0}, "effort=0"),
        ({"time_limit": -1}, "time_limit=-1"),
        ({"time_limit": 1, "workers": ThreadPoolExecutor(1)}, "use effort="),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        nc.target_set(CLUB, **{"thresholds": 0.5} | options)
