"""What keeps IMM and LDAG within time and memory changes no result that it should not."""

import signal
import time
from dataclasses import replace

import igraph as ig
import numpy as np
import pytest

import netcascade as nc
from netcascade._base import memory
from netcascade.influence.selection import imm, ldag, reverse_samples
from netcascade.influence.selection.reverse_samples import Cover, Sampler
from netcascade.runner import new_flag
from tests.influence.selection.cases import problem_of
from tests.influence.selection.test_methods import CLUB, local_dag

QUICK = {"rng": 1, "workers": 1, "replicates": 2}


def sets_in(samples):
    ends = np.flatnonzero(samples.members < 0)
    nodes = np.where(samples.members < 0, ~samples.members, samples.members)
    return [set(part) for part in np.split(nodes, ends[:-1] + 1)]


def test_a_set_of_one_node_takes_no_room():
    pair = ig.Graph(100, [(0, 1)], directed=True)
    samples = Sampler(problem_of(pair, nc.Uniform())).draw(10_000, "test")
    pairs = sets_in(samples)
    assert pairs == [{0, 1}] * int(samples.held[1])
    assert samples.alone.sum() == 10_000 - len(pairs)


def test_samples_do_not_depend_on_their_rounds(monkeypatch):
    sampler = Sampler(problem_of(CLUB, nc.Uniform(), active=[3]))
    whole = sampler.draw(1000, "test")
    monkeypatch.setattr(reverse_samples, "_ROUND", 300)
    for one, other in zip(whole, sampler.draw(1000, "test"), strict=True):
        np.testing.assert_array_equal(one, other)


@pytest.mark.parametrize("room", [0, 10**6])
def test_gains_are_the_sets_not_yet_met_however_small_the_index(monkeypatch, room):
    monkeypatch.setattr(reverse_samples, "_ALWAYS_INDEXED", room)
    choice = problem_of(CLUB, nc.IndependentCascade(0.15))
    samples = Sampler(choice).draw(600, "test")
    cover, left = Cover(samples, choice.tie_order, new_flag()), sets_in(samples)
    for vertex in np.random.default_rng(1).permutation(34):
        cover.take(vertex, np.ones(34))
        left = [one for one in left if vertex not in one]
        expected = [sum(v in one for one in left) for v in range(34)]
        assert (cover.gain - samples.alone).tolist() == expected


def test_roots_are_in_proportion_to_value():
    value, count = np.array([0, 5, 0, 0, 1, 0.01, 3.99, 0]), 100_000
    choice = replace(problem_of(ig.Graph(8), nc.Uniform()), value=value)
    drawn, expected = Sampler(choice).draw(count, "test").alone, count * value / 10
    assert (np.abs(drawn - expected) <= 4 * np.sqrt(expected)).all()


def test_auto_passes_epsilon_on(monkeypatch):
    counts, draw = [], Sampler.draw

    def counting(sampler, count, stage):
        counts.extend([count] * (stage == "choice"))
        return draw(sampler, count, stage)

    monkeypatch.setattr(Sampler, "draw", counting)
    monkeypatch.setattr(imm, "_FEWEST_SETS", 1)
    for epsilon in 0.4, 0.2:
        nc.select_initiators(CLUB, nc.Uniform(), 2, epsilon=epsilon, **QUICK)
    assert counts[1] == pytest.approx(4 * counts[0], abs=4)
    with pytest.raises(ValueError, match="epsilon=2 must lie between"):
        nc.select_initiators(CLUB, 0.5, 2, epsilon=2)


def test_samples_that_cannot_fit_are_refused_after_the_first_trial(monkeypatch):
    counts, draw = [], Sampler.draw
    monkeypatch.setattr(Sampler, "draw", lambda *a: counts.append(a[1]) or draw(*a))
    monkeypatch.setattr(memory, "capacity", lambda: 10**9)
    with pytest.raises(MemoryError, match=r"samples of IMM would need about .* larger epsilon"):
        nc.select_initiators(ig.Graph.Ring(1000), nc.Uniform(), 2, epsilon=0.005, **QUICK)
    assert counts == [4096]


def test_local_graphs_that_cannot_fit_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "capacity", lambda: 10**8)
    path = ig.Graph.Ring(4000, directed=True, circular=False)  # a DAG holds all earlier nodes
    with pytest.raises(MemoryError, match=r"local graphs of method='ldag' would need about 0\.2"):
        nc.select_initiators(path, nc.Uniform(), 1, "ldag", **QUICK)


@pytest.mark.parametrize("seed", range(3))
def test_weak_arcs_into_hubs_count_within_a_dag_but_do_not_grow_it(seed, monkeypatch):
    n, graph = 25, nc.ErdosRenyi(25, 6).sample(rng=seed).as_directed()
    graph.es["w"] = np.random.default_rng(seed).random(graph.ecount()) ** 8
    weight = np.array(graph.get_adjacency(attribute="w").data)
    weight /= weight.sum(axis=0).clip(1e-12)
    weak = (weight < 1 / 320) & (np.array(graph.indegree()) > 4)
    assert (weight * weak).any()
    dags, value = [local_dag(weight * ~weak, n, root) for root in range(n)], np.arange(n) / n

    def estimate(initiators):
        total = 0
        for members in dags:
            chance = np.zeros(n)
            for v in reversed(members):
                chance[v] = 1 if v in initiators else chance @ weight[:, v]
            total += value[members[0]] * chance[members[0]]
        return total

    monkeypatch.setattr(ldag, "_HUB_DEGREE", 4)
    choice = replace(problem_of(graph, nc.Uniform(), nc.Rule(weights="w"), [0]), value=value)
    arcs = ldag._split(choice.scenario.live_arcs)
    family = ldag._grow_dags(choice, arcs[0])
    influence = ldag.Influence(choice, *arcs, family, family.holders(), new_flag())
    influence.take(7, value)
    gains = [estimate({0, 7, v}) - estimate({0, 7}) for v in range(n)]
    assert influence.gain == pytest.approx(gains, abs=1e-6)


def test_ldag_takes_the_centre_of_a_large_star():
    assert nc.select_initiators(ig.Graph.Star(3000), nc.Uniform(), 1, "ldag").initiators == [0]


@pytest.mark.parametrize(("method", "estimate"), [("imm", Cover), ("ldag", ldag.Influence)])
def test_ctrl_c_stops_the_picks(monkeypatch, method, estimate):
    taken = []

    def take(self, vertex, factor):
        taken.append(vertex)
        signal.raise_signal(signal.SIGINT)
        while not self._cancelled[0]:
            time.sleep(0.01)

    monkeypatch.setattr(estimate, "take", take)
    with pytest.raises(KeyboardInterrupt):
        nc.select_initiators(CLUB, nc.Uniform(), 5, method, **QUICK)
    assert len(taken) == 1


@pytest.mark.parametrize(("method", "unit"), [("imm", "sample"), ("ldag", "node")])
def test_each_stage_has_a_bar(capsys, method, unit):
    nc.select_initiators(CLUB, nc.Uniform(), 2, method, progress=True, **QUICK)
    shown = capsys.readouterr().err
    assert f"{unit}/s" in shown
    assert "initiator/s" in shown
