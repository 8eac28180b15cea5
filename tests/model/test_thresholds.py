"""Every form of thresholds, as the needs that it gives."""

import math
from decimal import Decimal
from fractions import Fraction

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netcascade as nc

CLIQUE = ig.Graph.Full(9)
CLIQUE.vs["name"] = list("abcdefghi")
CLIQUE.vs["share"] = SHARES = [-1, 0, 0.01, 0.125, 0.126, 0.5, 0.99, 1, 1.01]
CLIQUE.vs["count"] = NEEDS = [0, 0, 1, 1, 2, 4, 8, 8, 9]
CLIQUE.vs["role"] = ["keen"] * 3 + ["wary"] * 5 + [None]


def needs(thresholds, graph=CLIQUE, **options):
    return nc.cascade(graph, thresholds, initiators=[], rng=1, **options).nodes["need"].tolist()


def by_node(values):
    return dict(reversed(list(zip(CLIQUE.vs["name"], values, strict=True))))


@pytest.mark.parametrize(
    "half",
    [
        *[0.5, np.float32(0.5), np.array(0.5), Fraction(1, 2), Decimal("0.5"), nc.Count(4)],
        *[nc.Identical(0.5), nc.TruncatedNormal(0.5, 0), stats.rv_discrete(values=([0.5], [1]))],
    ],
)
def test_half_of_eight_neighbours_is_four(half):
    assert needs(half) == [4] * 9


@pytest.mark.parametrize(
    "form", [list, tuple, iter, np.array, by_node, lambda v: pd.Series(by_node(v))]
)
def test_one_value_for_each_node(form):
    assert needs(form(SHARES)) == NEEDS
    assert needs(nc.Count(form(NEEDS))) == NEEDS


def test_the_name_of_an_attribute():
    assert needs("share") == needs(nc.Count("count")) == NEEDS


def test_the_strict_rule_needs_more_than_the_share():
    assert needs(SHARES, rule=nc.Rule(strict=True)) == [0, 1, 1, 2, 2, 5, 8, 9, 9]


def test_an_isolated_node_adopts_only_unprompted():
    nodes = nc.cascade(ig.Graph(3), [0, 1e-300, 1], initiators=[]).nodes
    assert nodes["step"].tolist() == [1, pd.NA, pd.NA]


def test_each_group_has_its_own_form():
    forms = {"keen": 0.1, "wary": nc.Count(3)}
    assert needs(nc.ByGroup("role", forms, default=1)) == [1] * 3 + [3] * 5 + [8]
    assert needs(nc.ByGroup("role", {"keen": "share"}, default=0.5)) == NEEDS[:3] + [4] * 6


@pytest.mark.parametrize(
    ("thresholds", "chances"),
    [
        (nc.Uniform(), [0, 0.25, 0.5, 0.75, 1]),
        (stats.beta(2, 1), [0, 1 / 16, 4 / 16, 9 / 16, 1]),
        (stats.uniform(-0.5, 2), [0.25, 0.375, 0.5, 0.625, 0.75]),
        (nc.IndependentCascade(0.3), [1 - 0.7**m for m in range(5)]),
    ],
)
def test_needs_follow_the_distribution(thresholds, chances):
    n, chances = 10_000, np.array(chances)
    found = np.array(needs(thresholds, ig.Graph.Lattice([100, 100])))
    shares = (found <= np.arange(5)[:, None]).mean(axis=1)
    assert (abs(shares - chances) <= 4 * np.sqrt(chances * (1 - chances) / n)).all()


def test_the_threshold_shown_is_the_one_applied():
    graph = ig.Graph.Famous("Zachary")
    nodes = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), p=0.1, rng=1).nodes
    assert nodes["need"].tolist() == np.ceil(nodes["threshold"] * graph.degree()).tolist()


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("degree", [25, 50, 100])
@pytest.mark.parametrize(
    "hundredths",
    [
        np.arange(101) / 100,
        np.linspace(0, 1, 101),
        np.linspace(0, 1, 101, dtype=np.float32),
        1 - np.arange(100, -1, -1) / 100,
    ],
)
def test_a_tie_is_a_tie_despite_rounding(hundredths, degree, strict):
    graph = ig.Graph.Full_Bipartite(101, degree)
    exact = [Fraction(i, 100) * degree for i in range(101)]
    expected = [math.floor(x) + 1 if strict else math.ceil(x) for x in exact]
    thresholds = np.r_[hundredths, np.ones(degree, hundredths.dtype)]
    assert needs(thresholds, graph, rule=nc.Rule(strict=strict))[:101] == expected


@pytest.mark.parametrize("kind", [float, np.float32, lambda x: nc.TruncatedNormal(x, 0)])
@pytest.mark.parametrize(
    ("share", "degree", "need"), [(0.28, 25, 7), (0.14, 50, 7), (0.55, 100, 55)]
)
def test_identical_thresholds_tie_too(kind, share, degree, need):
    star = ig.Graph.Star(degree + 1)
    assert needs(kind(share), star)[0] == need
    assert needs(share + 1e-12, star)[0] == need + 1


@pytest.mark.parametrize(
    "thresholds",
    [[2] * 9, [1.5] * 9, [0, 2, 3] * 3, [1, 2, 3] * 3, [20, 35.5, 50] * 3, stats.poisson(3)],
)
def test_counts_or_percentages_in_place_of_shares_are_refused(thresholds):
    with pytest.raises(ValueError, match=r"use nc.Count; for percentages divide by 100"):
        needs(thresholds)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda: np.nan, ValueError, "finite number"),
        (lambda: True, TypeError, "not True"),
        (lambda: nc.Uniform, TypeError, "call it"),
        (lambda: stats.norm, TypeError, "SciPy's family 'norm'"),
        (lambda: stats.beta, TypeError, "SciPy's family 'beta'"),
        (lambda: stats.norm(0.5, 0), ValueError, "one valid number for each parameter"),
        (lambda: stats.norm([0.1, 0.2]), ValueError, "one valid number for each parameter"),
        (lambda: [0.1, 0.2], ValueError, "2 values.*9 nodes.*nc.grid"),
        (lambda: [0.5] * 8 + [np.nan], ValueError, "NaN for nodes 'i'"),
        (lambda: ["0.5"] * 9, TypeError, "must be numbers"),
        (lambda: set(SHARES), TypeError, "no order"),
        (lambda: "shares", ValueError, "Did you mean 'share'"),
        (lambda: [nc.Uniform(), 0.5], TypeError, "nc.sweep and nc.phase_space take several"),
        (lambda: nc.Identical([[0.1], 0.2]), TypeError, "must be a number"),
        (lambda: nc.Count(0.5), ValueError, "whole number"),
        (lambda: nc.Count("share"), ValueError, "whole numbers from 0 up, but is -1.0"),
        (lambda: nc.IndependentCascade(10), ValueError, "from 0 to 1"),
        (lambda: nc.ByGroup("role", {"keen": 0.1}), ValueError, "group 'wary'.*default="),
        (lambda: nc.ByGroup("role", {"kean": 0.1}, 1), ValueError, "groups are 'keen', 'wary'"),
        (lambda: nc.ByGroup([[1, 2]] * 9, {1: 0.1}, 1), ValueError, "do not overlap"),
    ],
)
def test_bad_thresholds_are_named(make, error, message):
    with pytest.raises(error, match=message):
        needs(make())


@pytest.mark.parametrize("counts", [nc.Count(2), nc.IndependentCascade(0.5)])
def test_counts_refuse_the_strict_rule(counts):
    with pytest.raises(ValueError, match="is for shares"):
        needs(counts, rule=nc.Rule(strict=True))
