"""The user's own adoption curves, and counts drawn from a distribution."""

import json

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from tests import reference, strategies

CLUB = ig.Graph.Famous("Zachary")


def hill(m, k):
    return 0.05 + 0.9 * m**2 / (m**2 + k + 1)


@given(st.data(), strategies.graphs(), strategies.seeds)
@pytest.mark.parametrize(
    ("thresholds", "curve"),
    [
        (nc.AdoptionCurve(hill), hill),
        (nc.Count(stats.geom(0.4)), lambda m, k: 1 - 0.6**m),
        (nc.Count(stats.randint(0, 4)), lambda m, k: (m + 1) / 4),
    ],
)
def test_a_curve_gives_the_steps_of_the_reference(thresholds, curve, data, graph, seed):
    start = {"initiators": data.draw(strategies.vertices(graph)), "rng": seed}
    uniforms = nc.cascade(graph, nc.Uniform(), **start).nodes["threshold"]
    expected = reference.steps(graph, reference.by_curve(curve, uniforms), start["initiators"])
    assert nc.cascade(graph, thresholds, **start).nodes["step"].dropna().to_dict() == expected


@pytest.mark.parametrize(
    ("own", "built_in"),
    [
        (nc.AdoptionCurve(lambda m, k: m / np.maximum(k, 1)), nc.Uniform()),
        (nc.AdoptionCurve(lambda m, k: m >= 2), nc.Count(2)),
        (nc.Count(stats.geom(0.2)), nc.IndependentCascade(0.2)),
        (nc.Count(stats.rv_discrete(values=([2], [1]))), nc.Count(2)),
    ],
)
def test_the_curve_of_a_built_in_form_simulates_and_predicts_as_that(own, built_in):
    run = {"theory": True, "replicates": 10, "rng": 1, "workers": 1}
    table = nc.sweep(nc.ErdosRenyi(300, 4), [own, built_in], 0.1, **run)
    assert table["cascade_size"].nunique() == 1
    assert table["predicted"][0] == pytest.approx(table["predicted"][1])


def test_a_drawn_count_of_one_is_as_common_as_its_distribution_says():
    counts = nc.Count(stats.poisson(2, loc=1))
    result = nc.spread(ig.Graph.Star(101), counts, 0, replicates=400, rng=1)
    assert abs(result.cascade_size - (1 + 100 * np.exp(-2)) / 101) < 4 * result.stderr


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (lambda m, k: np.where(m == 2, 0.1, 0.5), "must not fall.* 0.1 at m=2, k=3"),
        (lambda m, k: m / 2, "from 0 to 1, but gives 1.5 at m=3, k=3"),
        (lambda m, k: m - 1, "from 0 to 1, but gives -1 at m=0, k=3"),
        (lambda m, k: np.where(m == 1, np.nan, 1), "gives nan at m=1, k=3"),
        (lambda m, k: [0, 1], "for each of 4 pairs"),
    ],
)
def test_a_wrong_curve_is_refused_with_its_place(curve, message):
    network = nc.RandomRegular(10, 3)
    for analysis in (nc.cascade, nc.theory.final_size):
        with pytest.raises(ValueError, match=message):
            analysis(network, nc.AdoptionCurve(curve), 0.2)


def test_errors_show_the_way_to_a_curve_that_works():
    with pytest.raises(ValueError, match=r"m=0, k=0.*np.maximum\(k, 1\)"):
        nc.cascade(ig.Graph(3), nc.AdoptionCurve(lambda m, k: m / k), initiators=0)
    with pytest.raises(ValueError, match=r"np\.vectorize"):
        nc.cascade(CLUB, nc.AdoptionCurve(lambda m, k: 1 if m > 1 else 0), initiators=0)
    with pytest.raises(TypeError, match=r"use nc\.AdoptionCurve"):
        nc.cascade(CLUB, hill, initiators=0)
    with pytest.raises(TypeError, match="function of m and k"):
        nc.AdoptionCurve([0, 0.5, 1])


@pytest.mark.parametrize(
    "counts", [stats.uniform(1, 2), stats.poisson(2, loc=-1), stats.poisson(2, loc=0.5)]
)
def test_drawn_counts_must_be_whole_numbers_from_0_up(counts):
    with pytest.raises(ValueError, match="whole numbers from 0 up"):
        nc.Count(counts)


def from_table(by_degree):
    return nc.AdoptionCurve(lambda m, k: m >= np.array(by_degree)[k])


def rarely(count):
    return nc.Count(stats.rv_discrete(values=([1, count], [0.999, 0.001])))


@pytest.mark.parametrize(
    ("make", "one", "other"),
    [
        (from_table, [1] * 201, [1] * 200 + [2]),  # only the hub can tell them apart
        (lambda x: nc.ByGroup([0] * 201, {0: nc.AdoptionCurve(lambda m, k: x)}), 0.1, 0.2),
        (lambda mean: nc.Count(stats.poisson(mean)), 2, 2.01),
        (rarely, 50, 60),
    ],
)
def test_a_checkpoint_knows_a_curve_by_what_it_gives(tmp_path, make, one, other):
    def run(parameter, replicates=10, checkpoint=tmp_path / "run.npz"):
        options = {"replicates": replicates, "checkpoint": checkpoint, "rng": 1}
        return nc.sweep(ig.Graph.Star(201), make(parameter), 0.1, **options)

    run(one)
    with pytest.raises(ValueError, match="differs in 'thresholds'"):
        run(other)
    pd.testing.assert_frame_equal(run(one, 20), table := run(one, 20, None))
    assert "0x" not in json.dumps(table.attrs)
