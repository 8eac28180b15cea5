"""The claim of each script in examples/papers, checked on the tables of its full run."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

from benchmarks.harness import DATA

PAPERS = Path(__file__).parents[1] / "examples" / "papers"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NETCASCADE_DATA", str(DATA / "diffusion"))
    yield lambda name: runpy.run_path(str(PAPERS / f"{name}.py"), run_name="__main__")
    plt.close("all")


def away_from_jumps(table, x):
    """Leave out the two rows on either side of a step of 0.1 in the prediction."""
    table = table.sort_values(x)
    jumps = (table.predicted.diff().abs() > 0.1).to_numpy()
    return table[np.convolve(jumps, np.ones(4))[2:-1] == 0]


def test_watts_global_cascades_follow_theory_within_the_window(run):
    found = run("watts_2002")
    table = found["table"].set_index("mean_degree")
    inside = table.loc[1.5:5]
    assert np.allclose(inside.global_cascade_probability, inside.theory, atol=0.06)
    assert table.loc[:0.75].global_cascade_probability.max() == 0
    assert table.loc[6.5:].global_cascade_probability.max() < 0.01
    lower, upper = (sizes for _, sizes in found["sizes"].groupby("mean_degree").cascade_size)
    assert lower.between(0.01, 0.9).mean() > 0.05
    assert upper.between(0.1, 0.9).sum() == 0 < (upper > 0.9).sum()


def test_centola_and_macy_long_ties_speed_simple_contagion_and_stop_complex(run):
    table = run("centola_macy_2007")["table"].set_index(["thresholds", "rewiring"])
    simple, complex_ = table.loc["needs 1"], table.loc["needs 3"]
    assert simple.time_to.diff().max() < 0.1
    assert simple.time_to[1] < simple.time_to[0] / 4
    assert complex_.reached[0] == 1
    assert complex_.reached.loc[0.3:].max() < 0.05


def test_eckles_with_noise_long_ties_speed_complex_contagion(run):
    table = run("eckles_2024")["table"].set_index(["noise", "long_ties"])
    assert table.loc["1/√n"].time_to.is_monotonic_decreasing
    assert np.allclose(table.loc["1/√n"].time_to[[0, 5, 20, 50]], [239, 162, 118, 93], rtol=0.08)
    assert table.loc["none"].cascade_size[50] < 0.1


def test_nematzadeh_the_cascade_is_global_only_at_middling_mixing(run):
    table = run("nematzadeh_2014")["table"]
    size = table.set_index("mixing").cascade_size
    assert size.loc[0.23:0.28].min() > 0.99
    assert max(size.loc[:0.19].max(), size.loc[0.33:].max()) < 0.6
    smooth = away_from_jumps(table, "mixing")
    assert (smooth.cascade_size - smooth.predicted).abs().median() < 0.005


def test_hackett_triangles_change_the_cascade_as_predicted(run):
    found = run("hackett_2011")
    for table, x in (found["unprompted"], "mean_degree"), (found["seeded"], "p"):
        for _, rows in table.groupby("triangle_share"):
            smooth = away_from_jumps(rows, x)
            assert np.allclose(smooth.cascade_size, smooth.predicted, atol=0.005)
        sizes = table.pivot(index=x, columns="triangle_share", values="cascade_size")
        assert (sizes[1] - sizes[0]).abs().max() > 0.3


def test_banerjee_only_diffusion_centrality_predicts_take_up(run):
    found = run("banerjee_2013")
    slope, stderr = found["slope"], found["stderr"]
    assert slope["diffusion_centrality"] == pytest.approx(0.022, abs=0.0005)
    assert slope.index[slope.abs() > 2 * stderr].tolist() == ["diffusion_centrality"]


def test_brummitt_two_layers_cascade_where_their_union_does_not(run):
    table = run("brummitt_2012")["table"]
    sizes = table.pivot(index="mean_degree", columns="network", values="cascade_size")
    union, layers = (sizes.index[sizes[x] > 0.05].max() for x in ("their union", "two layers"))
    assert 2.5 < layers / union < 3
    assert sizes.loc[7:10, "their union"].max() < 0.01
    assert sizes.loc[7:10, "two layers"].min() > 0.3


def test_coleman_one_kind_of_tie_goes_further_than_all_kinds(run):
    table = run("coleman_1966")["table"]
    sizes = table.pivot(index="p", columns="network", values="cascade_size").loc[0.05:]
    assert (sizes["any layer"] > sizes["merged"]).all()
    assert (sizes["merged"] > sizes["all layers"]).all()
