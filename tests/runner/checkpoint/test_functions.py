"""A user's function is known by what it returns."""

import types
from functools import partial

import igraph as ig
import numpy as np
import pytest

import netcascade as nc
from netcascade.runner import Job, Plan, Runner, analysis
from netcascade.runner.summaries import Tally

CLUB = ig.Graph.Famous("Zachary")
SIGN = 1
settings = types.ModuleType("settings")
settings.sign = 1


@analysis
def summed(strategy, *, identifies=True, rng=None, checkpoint=None):
    if identifies:
        checkpoint.identify("strategy", ["label", np.argsort(strategy(CLUB), kind="stable")])
    job = Job(lambda block, cancelled: {"sum": Tally.of(block)}, 4, 2, 4)
    plan = Plan([job], lambda totals: float(totals[0]["sum"].x))
    return Runner(checkpoint=checkpoint).execute(plan)


def in_a_comprehension(graph):
    return [SIGN * degree for degree in graph.degree()]


def through_a_helper(graph):
    return in_a_comprehension(graph)


def from_a_module(graph):
    return np.multiply(graph.degree(), settings.sign)


class Scorer:
    def __call__(self, graph):
        return in_a_comprehension(graph)


FUNCTIONS = [
    *(in_a_comprehension, through_a_helper, from_a_module),
    *(partial(through_a_helper), Scorer(), Scorer().__call__),
]


def turn_the_order(monkeypatch):
    monkeypatch.setitem(globals(), "SIGN", -1)
    monkeypatch.setattr(settings, "sign", -1)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_the_outcome_of_a_function_counts_and_not_its_code(
    function, tmp_path, monkeypatch, units_run
):
    path = tmp_path / "run.npz"
    assert summed(function, checkpoint=path) == summed(ig.Graph.degree, checkpoint=path) == 6
    assert sorted(units_run) == [0, 1, 2, 3]
    before = path.read_bytes()
    turn_the_order(monkeypatch)
    with pytest.raises(ValueError, match=r"differs in 'strategy'.*left as it is"):
        summed(function, checkpoint=path)
    assert path.read_bytes() == before


def test_an_analysis_cannot_forget_to_identify_a_function(tmp_path):
    with pytest.raises(AssertionError, match="identify"):
        summed(from_a_module, identifies=False, checkpoint=tmp_path / "run.npz")


@pytest.mark.parametrize("function", FUNCTIONS[:3])
@pytest.mark.parametrize(
    "hold", [lambda f: f, lambda f: ["core", f], lambda f: {"a": f}], ids=["alone", "list", "dict"]
)
def test_a_sweep_refuses_a_strategy_that_now_gives_another_order(
    function, hold, tmp_path, monkeypatch
):
    options = {"strategy": hold(function), "replicates": 5, "checkpoint": tmp_path / "run.npz"}
    sweep = partial(nc.sweep, CLUB, nc.Uniform(), 0.1, **options)
    assert sweep().equals(sweep())
    turn_the_order(monkeypatch)
    with pytest.raises(ValueError, match="differs in 'strategy'"):
        sweep()
