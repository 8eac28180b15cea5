"""The plots of measures of nodes."""

import igraph as ig
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import netcascade as nc

CLUB = ig.Graph.Famous("Zachary")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def table():
    return nc.node_summary(CLUB, replicates=200, rng=1)


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_the_ranking_shows_the_highest_with_their_intervals(table):
    ax, best = nc.plot.ranking(table, x="shapley", top=4), table.nlargest(4, "shapley")
    assert texts(ax.get_yticklabels()) == list(map(str, best.index))
    assert ax.yaxis_inverted()
    bars = np.array(ax.collections[0].get_segments())[:, :, 0]
    np.testing.assert_allclose(bars.mean(axis=1), best["shapley"])
    np.testing.assert_allclose(np.ptp(bars, axis=1), 2 * 1.96 * best["shapley_stderr"])


def test_each_panel_has_its_own_ranking_and_names_stay_text():
    star = ig.Graph.TupleList([("$a$", "b"), ("$a$", "c")])
    table = nc.node_summary({"club": CLUB, "star": star}, 1, columns="degree")
    grid = nc.plot.ranking(table, col="network", top=1)
    assert [texts(ax.texts) for ax in grid.axes.flat] == [["33"], [r"\$a\$"]]
    assert texts(nc.plot.ranking(table, top=1).get_yticklabels()) == ["club: 33"]


def test_the_scatter_has_every_node_in_its_community(table):
    ax = nc.plot.scatter(table, top=2)
    groups = table.groupby("community")[["degree", "cascade_centrality"]]
    for dots, (_, rows) in zip(ax.collections, groups, strict=True):
        assert sorted(dots.get_offsets().tolist()) == sorted(rows.to_numpy().tolist())
    assert sorted(texts(ax.texts)) == ["0", "33"]


def test_many_classes_are_merged_and_zeros_stay_on_a_logarithmic_axis():
    table = pd.DataFrame({"degree": np.arange(30), "y": 2.0 ** np.arange(30)})
    ax = nc.plot.scatter(table.assign(community=np.arange(30) // 2), y="y", log=True)
    assert texts(ax.get_legend().get_texts()) == [*"0123456", "all others"]
    assert (ax.get_xscale(), ax.get_yscale()) == ("symlog", "log")
    assert sum(len(dots.get_offsets()) for dots in ax.collections) == 30


def test_a_colour_for_an_amount_goes_by_fifths():
    ax = nc.plot.scatter(pd.DataFrame({"degree": range(21), "y": 1.0}), y="y", hue="degree")
    assert texts(ax.get_legend().get_texts()) == ["0", "4", "8", "12", "16"]
    assert ax.collections[1].get_offsets()[:, 0].tolist() == [4, 5, 6, 7]


def test_the_network_puts_each_value_at_its_node(table):
    layout = [(node, 0) for node in range(34)]
    dots = nc.plot.network(CLUB, table[::-1], hue="clustering", layout=layout).collections[-1]
    nodes = dots.get_offsets()[:, 0].astype(int)
    assert sorted(nodes) == list(range(34))
    np.testing.assert_equal(dots.get_array().filled(np.nan), table["clustering"].to_numpy()[nodes])


def test_the_network_gives_each_class_a_colour(table):
    layout = [(node, 0) for node in range(34)]
    ax = nc.plot.network(CLUB, table, hue="community", size="degree", layout=layout)
    dots, keys = ax.collections[-1], ax.get_legend().legend_handles
    nodes = dots.get_offsets()[:, 0].astype(int)
    expected = [keys[community].get_color() for community in table["community"][nodes]]
    np.testing.assert_allclose(dots.get_facecolors()[:, :3], expected)
    assert nodes[dots.get_sizes().argmax()] == 33


def test_reach_has_sources_in_rows():
    summary = nc.community_summary(ig.Graph([(0, 1)], directed=True), 0.5, by=["a", "b"])
    assert nc.plot.reach(summary).collections[0].get_array().tolist() == [[1, 1], [None, 1]]


def test_bad_arguments(table):
    for call, message in [
        (lambda: nc.plot.ranking(table, x="shapely"), "Did you mean 'shapley'"),
        (lambda: nc.plot.ranking(table.assign(x="a"), x="x"), "column of numbers"),
        (lambda: nc.plot.ranking(CLUB), "nc.node_summary"),
        (lambda: nc.plot.scatter(table.assign(y=np.nan), y="y"), "only missing values"),
        (lambda: nc.plot.network(ig.Graph(3), table), "the graph lacks"),
        (lambda: nc.plot.reach(table), "nc.community_summary"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            call()


def test_the_labels_of_crowded_points_do_not_overlap():
    crowd = pd.DataFrame({"degree": [0, 100, *[50] * 12], "y": [0, 0, *[1] * 12]})
    ax = nc.plot.scatter(crowd.rename(index="node {}".format), y="y", top=12, log=False)
    ax.figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label) for label in ax.texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * 12
    assert {label.xy for label in ax.texts} == {(50, 1)}


def test_labels_without_room_are_counted():
    crowd = pd.DataFrame({"degree": range(10), "y": 1}, [f"{'wide' * 40}{i}" for i in range(10)])
    with pytest.warns(UserWarning, match="10 labels found no room"):
        nc.plot.scatter(crowd, y="y", top=10)


def test_top_counts_within_each_panel_and_labels_name_their_network():
    table = nc.node_summary({"club": CLUB, "star": ig.Graph.Star(4)}, 1, columns="degree")
    grid = nc.plot.scatter(table, y="degree", col="network", top=1)
    assert [texts(ax.texts) for ax in grid.axes.flat] == [["33"], ["0"]]
    assert texts(nc.plot.scatter(table, y="degree", top=2).texts) == ["club: 33", "club: 0"]


@pytest.mark.parametrize("options", [{"hue": "community"}, {"hue": "clustering", "size": "degree"}])
def test_hubs_are_drawn_last(table, options):
    ax = nc.plot.network(CLUB, table, layout=[(node, 0) for node in range(34)], **options)
    assert ax.collections[-1].get_offsets()[-3:, 0].tolist() == [32, 0, 33]


def test_the_legend_of_sizes_has_the_areas_of_the_nodes(table):
    layout = [(node, 0) for node in range(34)]
    ax = nc.plot.network(CLUB, table, hue="community", size="degree", layout=layout)
    (sizes,), dots = ax.artists, ax.collections[-1]
    area = dict(
        zip(CLUB.degree(dots.get_offsets()[:, 0].astype(int)), dots.get_sizes(), strict=True)
    )
    keys = dict(zip(texts(sizes.get_texts()), sizes.legend_handles, strict=True))
    for degree in (1, 5, 10):
        assert keys[str(degree)].get_markersize() ** 2 == pytest.approx(area[degree])


def test_of_forty_classes_the_largest_have_a_colour_each_and_missing_ones_are_named():
    community = pd.Series([*range(40), *range(22, 40), None], name="community", dtype="Int64")
    legend = nc.plot.network(ig.Graph.Ring(59), community).get_legend()
    assert texts(legend.get_texts()) == [*map(str, range(22, 40)), "all others", "missing"]
    assert len({key.get_color() for key in legend.legend_handles}) == 20


def test_a_legend_samples_a_long_scale_but_names_every_class():
    rows = pd.DataFrame({"p": 0.1, "cascade_size": 0.5, "n": range(43)})
    legend = nc.plot.sweep(rows, x="p").get_legend()
    assert texts(legend.get_texts()) == list(map(str, range(0, 43, 7)))
    legend = nc.plot.sweep(rows.rename(columns={"n": "community"}), x="p").get_legend()
    assert len(legend.get_texts()) == 43
