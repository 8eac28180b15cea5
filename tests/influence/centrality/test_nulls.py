"""Each node beside its mean in a null model."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade.cli import main

CLUB = ig.Graph.Famous("Zachary")
CLUB.es["weight"] = range(1, 79)
CENTRALITY = {"columns": "cascade_centrality"}


def test_in_a_complete_graph_every_column_equals_its_null():
    table = nc.node_summary(ig.Graph.Full(8), p=0.25, null="rewired", replicates=200, rng=1)
    plain = nc.node_summary(ig.Graph.Full(8), p=0.25, replicates=200, rng=1)
    pd.testing.assert_frame_equal(table[plain.columns], plain)
    assert table.attrs["replicates"] == plain.attrs["replicates"]
    for name in plain.attrs["replicates"]:
        np.testing.assert_allclose(table[f"{name}_null"], table[name])
        place = table.columns.get_loc(name)
        assert list(table.columns[place + 2 : place + 4]) == [f"{name}_null", f"{name}_null_stderr"]


def test_the_mean_and_its_error_cover_the_draw_of_graphs():
    # Of the 70 graphs of six nodes of degree 2, 60 are rings and 10 are pairs of triangles.
    table = nc.node_summary(ig.Graph.Ring(6), 0.5, null="rewired", graphs=400, rng=1, **CENTRALITY)
    _, error, null, null_error = table.iloc[0]
    expected = 3 * np.sqrt(1 / 7 * 6 / 7 / 400)
    assert error == 0
    assert null == pytest.approx(6 - 3 / 7, abs=4 * expected)
    assert null_error == pytest.approx(expected, rel=0.25)


def test_a_name_is_the_ensemble_that_it_stands_for_on_any_number_of_workers():
    side, run = np.arange(34) % 2, {"replicates": 40, "graphs": 4, "rng": 1, **CENTRALITY}
    named = nc.node_summary(CLUB, by=side, null="community-preserving", workers=1, **run)
    null = nc.Rewired(CLUB, keep="communities", by=side)
    pd.testing.assert_frame_equal(named, nc.node_summary(CLUB, null=null, workers=2, **run))


def test_shuffled_weights_make_the_leaves_of_a_star_alike():
    star = ig.Graph.Star(4)
    star.es["weight"] = [1, 1, 10]
    rule = nc.Rule(weights="weight")
    table = nc.node_summary(
        star, 0.5, null="shuffled-weights", graphs=200, rule=rule, rng=1, **CENTRALITY
    )[1:]
    assert table["cascade_centrality"].tolist() == [1, 1, 4]
    assert (
        table.eval("abs(cascade_centrality_null - 2) / cascade_centrality_null_stderr") < 4
    ).all()


def test_a_checkpoint_is_extended(tmp_path):
    run = {"null": "rewired", "graphs": 4, "rng": 1, **CENTRALITY}
    nc.node_summary(CLUB, replicates=40, checkpoint=tmp_path / "run.npz", **run)
    longer = nc.node_summary(CLUB, replicates=80, checkpoint=tmp_path / "run.npz", **run)
    pd.testing.assert_frame_equal(longer, nc.node_summary(CLUB, replicates=80, **run))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"null": "rewird"}, "Did you mean 'rewired'"),
        ({"null": "erdos-renyi"}, "not one of"),
        ({"null": CLUB}, "an ensemble"),
        ({"null": nc.ErdosRenyi(34, 4)}, "keep the graph's nodes"),
        ({"null": nc.Rewired(ig.Graph.Ring(9))}, "keep the graph's nodes"),
        ({"null": nc.Rewired(ig.Graph.Ring(34))}, "keep the graph's nodes"),
        ({"null": "shuffled-weights"}, "needs weights"),
        ({"null": "rewired", "rule": nc.Rule(cut=[(0, 1)])}, "cut="),
        ({"null": "rewired", "columns": "degree"}, "simulated columns"),
        ({"columns": "shapley_null"}, "needs null="),
        ({"graphs": 5}, "null="),
    ],
)
def test_refusals(options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        nc.node_summary(CLUB, **options)


def test_the_plot_draws_each_ratio_and_names_those_that_clearly_differ():
    table = pd.DataFrame(
        {"degree": [1, 2, 3], "shapley": [4, 1, 2.1], "shapley_null": 2}, ["more", "less", "same"]
    ).assign(shapley_stderr=0.1, shapley_null_stderr=0.1)
    ax = nc.plot.against_null(table)
    np.testing.assert_allclose(ax.collections[0].get_offsets(), [[1, 2], [2, 0.5], [3, 1.05]])
    assert {text.get_text() for text in ax.texts} == {"more", "less"}
    with pytest.raises(ValueError, match="null='rewired'"):
        nc.plot.against_null(table.drop(columns="shapley_null"))


def test_the_command_takes_a_null(tmp_path):
    path, out, plot = (str(tmp_path / name) for name in ("club.txt", "table.csv", "plot.png"))
    CLUB.write_edgelist(path)
    options = ["--null=rewired", "--graphs=3", "--columns=shapley", "--replicates=30", "--seed=1"]
    assert main(["nodes", path, *options, "--out", out, "--plot", plot]) == 0
    expected = nc.node_summary(
        nc.read(path), columns="shapley", null="rewired", graphs=3, replicates=30, rng=1
    )
    pd.testing.assert_frame_equal(pd.read_csv(out), expected.reset_index())
