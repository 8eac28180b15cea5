"""Plots of predictions, comparisons, tipping points and cascades on the network."""

import igraph as ig
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

CLUB, NORMAL = ig.Graph.Famous("Zachary"), nc.TruncatedNormal(0.5, 0.2)
ER = nc.ErdosRenyi(200, 10)
FEW = {"replicates": 10, "graphs": 2, "rng": 1}


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def lines(ax, style):
    """Return the points of the visible lines of one style."""
    drawn = [line.get_xydata() for line in ax.lines if line.get_linestyle() == style]
    return [points for points in drawn if np.isfinite(points).all(axis=1).any()]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_predicted_column_is_drawn_dotted():
    swept = nc.sweep(CLUB, NORMAL, [0.1, 0.2], theory=True, **FEW)
    response = nc.response(CLUB, NORMAL, theory=True, **FEW)
    steps = nc.phase_space(CLUB, NORMAL, 0.2, theory=True, **FEW)
    for ax, expected in [
        (nc.plot.sweep(swept), swept[["p", "predicted"]]),
        (nc.plot.response(response), response.curve[["p", "predicted"]]),
        (
            nc.plot.phase_space(steps),
            steps.groupby("step")[["predicted", "predicted_rate"]].first(),
        ),
    ]:
        np.testing.assert_allclose(lines(ax, ":"), [expected])
        assert "predicted (rewired graph)" in legend(ax)


def test_finite_size_theory_has_a_line_of_its_own():
    table = nc.sweep(ER, NORMAL, [0.1, 0.2], theory=True, **FEW)
    ax = nc.plot.sweep(table)
    np.testing.assert_allclose(lines(ax, "-."), [table[["p", "predicted_finite"]]])
    assert legend(ax) == ["predicted", "predicted at this size"]


def test_the_ladder_has_each_models_largest_gap_in_the_order_of_what_they_keep():
    models = ["block-model", "empirical", "rewired", "tree-like"]
    table = nc.compare(CLUB, NORMAL, [0.1, 0.2], models=models, **FEW)
    rungs = ["tree-like", "rewired", "block-model"]
    gaps = table["difference"].abs().groupby(table["model"]).max()[rungs]
    for ax in nc.plot.ladder(table), nc.plot.comparison(table).figure.axes[1]:
        assert [label.get_text().split()[0] for label in ax.get_yticklabels()] == rungs
        bars = sorted(ax.patches, key=lambda bar: bar.get_y())
        assert [bar.get_width() for bar in bars] == pytest.approx(gaps.tolist())


@pytest.mark.parametrize("y", ["cascade_size", "difference"])
def test_a_comparison_draws_simulations_solid_and_theories_dotted(y):
    models = ["empirical", "rewired", "tree-like"]
    table = nc.compare(CLUB, NORMAL, [0.1, 0.2], models=models, **FEW)
    ax = nc.plot.comparison(table, y=y)
    expected = table[["p", y]].to_numpy().reshape(3, 2, 2)
    np.testing.assert_allclose(lines(ax, "-"), expected[:2])
    np.testing.assert_allclose(lines(ax, ":"), expected[2:])
    assert legend(ax) == models


def test_a_comparison_at_one_p_puts_the_models_side_by_side():
    table = nc.compare(CLUB, NORMAL, 0.2, models=["tree-like", {"$5 $6": CLUB}], **FEW)
    labels = nc.plot.comparison(table).get_xticklabels()
    assert [label.get_text() for label in labels] == ["tree-like", r"\$5 \$6"]


def test_tipping_points_are_drawn_with_their_interval():
    table = nc.tipping_points(ER, nc.grid(nc.Identical, value=[0.3, 0.5]), **FEW)
    ax = nc.plot.tipping_points(table)
    np.testing.assert_allclose(lines(ax, "-"), [table[["threshold_mean", "tipping_point"]]])
    np.testing.assert_allclose(lines(ax, ":"), [table[["threshold_mean", "predicted"]]])
    band = ax.collections[-2].get_paths()[0].vertices[:, 1]
    assert set(band) == {*table["low"], *table["high"]}
    predicted = [ends[:, 1] for ends in ax.collections[-1].get_segments()]
    np.testing.assert_allclose(predicted[1], table[["predicted_low", "predicted_high"]].iloc[1])


@pytest.mark.parametrize(
    ("network", "dp", "x"), [([CLUB, ig.Graph.Full(9)], None, "n"), (ER, [0.01, 0.1], "dp")]
)
def test_jumps_are_one_line_on_logarithmic_axes(network, dp, x):
    result = nc.jump_scaling(network, NORMAL, dp=dp, **FEW)
    ax = nc.plot.jump_scaling(result)
    np.testing.assert_allclose(lines(ax, "-"), [result.table.sort_values(x)[[x, "max_jump"]]])
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")


def test_the_tipping_line_follows_the_tipping_points_and_ends_with_them():
    thresholds = nc.grid(nc.TruncatedNormal, mean=0.5, sd=[0, 0.2, 0.24, 0.26])
    table = nc.theory.sweep(ER, thresholds, np.linspace(0, 0.4, 201))
    ax = nc.plot.phase_diagram(table)
    (line,) = lines(ax, "-")
    np.testing.assert_allclose(line[:, 0], [0.252636, 0.156365, 0.116808, np.nan], atol=0.001)
    np.testing.assert_allclose(ax.collections[0].get_array().ravel(), table["cascade_size"])


def test_a_third_parameter_of_a_phase_diagram_gets_panels():
    thresholds = nc.grid(nc.Identical, value=[0.3, 0.5])
    table = nc.theory.sweep({"a": ER, "b": nc.Rewired(CLUB)}, thresholds, [0.1, 0.3])
    assert [ax.get_title() for ax in nc.plot.phase_diagram(table).axes.flat] == ["a", "b"]
    with pytest.raises(ValueError, match="also varies"):
        nc.plot.phase_diagram(table, ax=plt.gca())


def test_a_phase_diagram_colours_any_column_and_ends_at_its_values():
    cells = pd.DataFrame({"p": [0, 0.5, 0, 0.5], "threshold_sd": [0, 0, 0.1, 0.1]})
    ax = nc.plot.phase_diagram(cells.assign(cascade_size=1, time_to=[9, 3, 7, 2]), hue="time_to")
    assert ax.collections[0].get_array().tolist() == [[9, 3], [7, 2]]
    assert (ax.collections[0].get_clim(), ax.get_ylim()) == ((2, 9), (0, 0.1))


def test_snapshots_colour_each_node_by_its_state_on_the_users_layout():
    cascade = nc.cascade(ig.Graph.Formula("Ann - Bob - Cy"), 0.5, initiators="Ann")
    layout = {"Cy": (2, 0), "Ann": (0, 0), "Bob": (1, 0)}
    axes = nc.plot.snapshots(cascade, steps=[0, 1], layout=layout)
    keys = axes[0].figure.legends[0]
    state = {
        plt.matplotlib.colors.to_hex(handle.get_color()): text.get_text()
        for handle, text in zip(keys.legend_handles, keys.get_texts(), strict=True)
    }
    for ax, bob in zip(axes, ["inactive", "adopter"], strict=True):
        nodes = ax.collections[-1]
        colours = nodes.get_facecolors()[nodes.get_offsets()[:, 0].argsort()]
        drawn = [state[plt.matplotlib.colors.to_hex(colour)] for colour in colours]
        assert drawn == ["initiator", bob, "inactive"]


def test_snapshots_of_several_cascades_share_a_seeded_layout():
    cascades = {name: nc.cascade(CLUB, 0.5, initiators=name) for name in (0, 33)}
    axes = [*nc.plot.snapshots(cascades, steps=1), nc.plot.snapshots(cascades[0], steps=0)]
    first, *others = (ax.collections[-1].get_offsets() for ax in axes)
    np.testing.assert_array_equal(others, [first, first])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"layout": "spiral"}, "layout='spiral'"),
        ({"layout": [(0, 0)]}, "layout"),
        ({"layout": "sphere"}, "two finite"),
        ({"steps": []}, "steps is empty"),
        ({"steps": -1}, "steps"),
    ],
)
def test_snapshots_refuse(options, words):
    with pytest.raises(ValueError, match=words):
        nc.plot.snapshots(nc.cascade(CLUB, 0.5, initiators=0), **options)


@pytest.mark.parametrize("plot", ["comparison", "tipping_points", "jump_scaling", "phase_diagram"])
def test_a_plot_says_what_its_table_lacks(plot):
    with pytest.raises(ValueError, match=r"lacks|two numeric"):
        getattr(nc.plot, plot)(nc.theory.sweep(ER, 0.5, 0.1))
