"""A plot averages only the replicates of one cell."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

SIZES = pd.DataFrame({"p": [0.1, 0.2], "cascade_size": [0.2, 0.4], "stderr": 0.01})
REPLICATES = pd.DataFrame({"p": [0.1, 0.1, 0.2, 0.2], "replicate": [0, 1, 0, 1]}).assign(
    cascade_size=[0.1, 0.3, 0.3, 0.5]
)
POINTS = {"threshold_mean": [0.3, 0.4], "tipping_point": [0.2, 0.4], "low": 0.0, "high": 0.5}
JUMPS = {"n": [10, 100], "thresholds": "a", "dp": [0.1, 0.01], "max_jump": [0.2, 0.4]}
STEPS = {"replicate": 0, "step": [0, 1], "cascade_size": [0.2, 0.4], "rate": [0.2, 0]}
CASES = {
    "sweep": (nc.plot.sweep, SIZES, "cascade_size"),
    "replicates": (nc.plot.sweep, REPLICATES, "cascade_size"),
    "response": (nc.plot.response, SIZES, "cascade_size"),
    "strategies": (nc.plot.strategies, SIZES.assign(strategy="custom"), "cascade_size"),
    "comparison": (nc.plot.comparison, SIZES.assign(model="rewired", difference=0), "cascade_size"),
    "tipping_points": (nc.plot.tipping_points, pd.DataFrame(POINTS), "tipping_point"),
    "jump_scaling": (nc.plot.jump_scaling, pd.DataFrame(JUMPS), "max_jump"),
    "phase_space": (
        lambda table: nc.plot.phase_space(table, x="step", y="cascade_size"),
        pd.DataFrame(STEPS),
        "cascade_size",
    ),
}
every_plot = pytest.mark.parametrize(("plot", "table", "y"), CASES.values(), ids=CASES)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def heights(drawn):
    lines = [line.get_ydata() for ax in drawn.figure.axes for line in ax.lines]
    return [line for line in lines if not np.isnan(line).all()]


def halved(table, y="cascade_size"):
    return table.assign(**{y: table[y] / 2})


@every_plot
def test_two_calls_with_the_same_labels_are_refused(plot, table, y):
    both = pd.concat([table, halved(table, y)])
    with pytest.raises(ValueError, match="add a column that tells them apart"):
        plot(both.assign(note="the same in all"))


@every_plot
def test_a_column_of_the_users_tells_them_apart(plot, table, y):
    drawn = plot(pd.concat([table.assign(steps=1), halved(table, y).assign(steps=5)]))
    np.testing.assert_allclose(heights(drawn), [[0.2, 0.4], [0.1, 0.2]])


@every_plot
def test_exact_repeats_are_drawn_once(plot, table, y):
    once, twice = plot(table), plot(pd.concat([table, table]))
    np.testing.assert_allclose(heights(twice), [[0.2, 0.4]])
    bands = [[path.vertices for path in ax.collections[-1].get_paths()] for ax in (once, twice)]
    np.testing.assert_allclose(*bands)


def test_a_measure_that_the_user_derived_is_no_label():
    both = pd.concat([SIZES, halved(SIZES)])
    with pytest.raises(ValueError, match="same labels"):
        nc.plot.sweep(both.assign(adopters=both["cascade_size"] * 100, tags=[[]] * 4))


def test_a_mean_is_no_replicate():
    with pytest.raises(ValueError, match="same labels"):
        nc.plot.sweep(pd.concat([REPLICATES, halved(SIZES)]))


def test_a_prediction_may_come_in_rows_of_its_own():
    theory = pd.DataFrame({"p": [0.1, 0.2], "predicted": [0.3, 0.5]})
    for table in (SIZES, REPLICATES):
        drawn = nc.plot.sweep(pd.concat([table, theory]))
        np.testing.assert_allclose(heights(drawn), [[0.2, 0.4], [0.3, 0.5]])


def test_a_phase_diagram_gives_each_call_a_panel():
    table = pd.concat([SIZES.assign(threshold_sd=sd) for sd in (0, 0.1)])
    with pytest.raises(ValueError, match="same labels"):
        nc.plot.phase_diagram(pd.concat([table, halved(table)]))
    grid = nc.plot.phase_diagram(pd.concat([table.assign(run="a"), halved(table).assign(run="b")]))
    assert [ax.collections[0].get_array().max() for ax in grid.axes.flat] == [0.4, 0.2]


@pytest.mark.parametrize("value", [[], np.array(["a", "b"])], ids=repr)
@pytest.mark.parametrize("option", ["x", "hue", "col"])
def test_what_can_name_no_column_is_refused_by_name(option, value):
    plots = [(plot, table) for name, (plot, table, _) in CASES.items() if name != "phase_space"]
    plots += [(nc.plot.phase_space, pd.DataFrame(STEPS)), (nc.plot.scatter, SIZES.assign(degree=1))]
    for plot, table in [*plots, (nc.plot.ranking, SIZES)]:
        with pytest.raises(ValueError, match=f"^{option}=.* is not one of"):
            plot(table, **{option: value})
