"""The plot of ways to choose initiators."""

import igraph as ig
import matplotlib.pyplot as plt
import pytest

import netcascade as nc

CLUB = ig.Graph.Famous("Zachary")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def texts(artists):
    return [artist.get_text() for artist in artists]


def test_budgets_give_a_curve_for_each_label():
    results = {"teacher": [nc.spread(CLUB, 0.5, nodes) for nodes in ([0], [0, 1, 2])]}
    ax = nc.plot.strategies(results | {"officer": nc.spread(CLUB, 0.5, 33)})
    assert ax.lines[0].get_xydata().tolist() == [[1, 5 / 34], [3, 12 / 34]]
    assert texts(ax.get_legend().get_texts()) == ["teacher", "officer"]


def test_one_budget_puts_the_methods_along_the_axis():
    ax = nc.plot.strategies([nc.select_initiators(CLUB, 0.5, 2, m) for m in ("degree", "core")])
    assert texts(ax.get_xticklabels()) == ["degree", "core"]


def test_a_sweep_gives_a_curve_for_each_strategy():
    table = nc.sweep(CLUB, 0.5, [0.1, 0.2], strategy=["random", "degree"], rng=1)
    ax = nc.plot.strategies(table)
    assert [y for line in ax.lines for y in line.get_ydata()] == table["cascade_size"].tolist()


def test_what_cannot_be_told_apart_is_refused():
    with pytest.raises(ValueError, match="Tell them apart"):
        nc.plot.strategies([nc.spread(CLUB, 0.5, 0), nc.spread(CLUB, 0.5, 1)])
    with pytest.raises(ValueError, match="lacks the columns 'strategy'"):
        nc.plot.strategies(nc.sweep(CLUB, 0.5, 0.1))
    with pytest.raises(TypeError, match="not str"):
        nc.plot.strategies(["degree"])


def test_a_method_keeps_its_colour_from_plot_to_plot():
    def colour_of_degree(*methods):
        club = nc.datasets.load("karate")
        runs = [(budget, method) for budget in (1, 2) for method in methods]
        legend = nc.plot.strategies(
            [nc.select_initiators(club, 0.5, *run) for run in runs]
        ).get_legend()
        return legend.get_lines()[
            [text.get_text() for text in legend.texts].index("degree")
        ].get_color()

    assert colour_of_degree("degree", "random") == colour_of_degree("core", "auto", "degree")
