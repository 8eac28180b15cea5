"""What each figure of Karampourniotis et al. (2015) must show, and theory at N = 100,000.

A claim that does not hold on some network is an expected failure, whose reason says what happens
instead. It is strict, so the list in docs/study.md cannot go out of date unnoticed.
"""

from functools import cache

import numpy as np
import pytest

import netcascade as nc
from benchmarks.harness import facebook

KINDS = {"erdos-renyi": nc.ErdosRenyi, "scale-free": nc.ScaleFree}
SYNTHETIC, REAL = list(KINDS), ["synthetic-school", "facebook"]
SDS = [0, 0.01, 0.05, 0.1, 0.15, 0.2, 0.22, 0.24, 0.26, 0.27, 0.28, 0.288]
P = np.arange(101) / 200
RUN = {"replicates": 1000, "graphs": 50, "rng": 1}
FEWER = {"replicates": 200, "graphs": 10, "rng": 1}
SURE = 3  # standard errors

on_synthetic = pytest.mark.parametrize("name", SYNTHETIC)
on_all = pytest.mark.parametrize("name", SYNTHETIC + REAL)


def fails(*values, reason):
    mark = pytest.mark.xfail(reason=reason, raises=AssertionError, strict=True)
    return pytest.param(*values, marks=mark)


@cache
def network(name):
    if name in KINDS:
        return KINDS[name](10_000, 10)
    return nc.prepare(facebook() if name == "facebook" else nc.datasets.load(name))


def normal(*sds):
    return nc.grid(nc.TruncatedNormal, mean=0.5, sd=sds)


@cache
def swept(name):
    """Cascade sizes and their standard errors, by p (rows) and sd (columns)."""
    table = nc.sweep(network(name), normal(*SDS), P, **RUN)
    return table.pivot(index="p", columns="threshold_sd", values=["cascade_size", "stderr"])


def rise(name, p, before, after):
    """Return the change in size from one sd to another, in standard errors."""
    row = swept(name).loc[p]
    change = row["cascade_size", after] - row["cascade_size", before]
    return change / np.hypot(row["stderr", after], row["stderr", before])


@on_all
@pytest.mark.parametrize("p", [0.05, 0.1, 0.15, 0.2, 0.25])
def test_figure_1_size_dips_just_above_sd_0(name, p):
    assert rise(name, p, 0, 0.01) < -SURE


@pytest.mark.parametrize("p", [0.25, 0.26, 0.27])
def test_figure_1_the_dip_on_erdos_renyi_is_large(p):
    sizes = swept("erdos-renyi").loc[p, "cascade_size"]
    assert sizes[0] - sizes[0.01] > 0.1


@pytest.mark.parametrize(
    "p",
    [fails(0.28, reason="at N = 10,000 the transition at 0.2785 is still under way"), 0.29, 0.3],
)
def test_figure_1_the_dip_on_erdos_renyi_is_gone(p):
    sizes = swept("erdos-renyi").loc[p, "cascade_size"]
    assert sizes[0] - sizes.loc[0.01:0.1].min() < 0.01


def test_figure_1_in_theory_the_dip_is_gone_from_p_028():
    table = nc.theory.sweep(network("erdos-renyi"), normal(0, 0.001, 0.01, 0.05, 0.1), 0.28)
    assert table["cascade_size"].min() > 0.999


@pytest.mark.parametrize(
    ("name", "p"),
    [
        *((name, 0.05) for name in SYNTHETIC + REAL),
        *((name, 0.1) for name in [*SYNTHETIC, "synthetic-school"]),
        fails("facebook", 0.1, reason="the size peaks at sd 0.28, and then falls by 0.01"),
    ],
)
def test_figure_1_beyond_the_dip_size_rises_for_small_p(name, p):
    assert swept(name).loc[p, "cascade_size"].loc[0.01:].is_monotonic_increasing


@pytest.mark.parametrize(
    ("name", "p"),
    [
        *((name, p) for name in [*SYNTHETIC, "facebook"] for p in (0.12, 0.15, 0.2, 0.25)),
        *(fails("synthetic-school", p, reason="the size never falls") for p in (0.12, 0.15, 0.2)),
        ("synthetic-school", 0.25),
    ],
)
def test_figure_1_larger_p_have_a_best_sd(name, p):
    best = swept(name).loc[p, "cascade_size"].loc[0.01:].idxmax()
    assert min(rise(name, p, 0.01, best), rise(name, p, 0.288, best)) > SURE


def test_figure_2_the_same_initiators_spread_far_more_at_sd_02():
    same, varied = (nc.cascade(network("facebook"), f, p=0.2, rng=1) for f in normal(0, 0.2))
    assert same.nodes["initiator"].equals(varied.nodes["initiator"])
    assert varied.cascade_size > 3 * same.cascade_size


@on_all
def test_figure_3_from_sd_01_the_jump_comes_earlier(name):
    steepest = swept(name)["cascade_size"].diff(4).idxmax()
    assert (np.diff(steepest[[0.1, 0.15, 0.2, 0.24, 0.26]]) < 0).all()


@pytest.mark.parametrize(
    "name",
    [
        *SYNTHETIC,
        "synthetic-school",
        fails("facebook", reason="the mean curve is smooth already at sd 0.1"),
    ],
)
def test_figure_3_then_it_turns_smooth(name):
    largest = swept(name)["cascade_size"].diff().loc[0.05:].max()
    assert largest[0.28] < 0.05
    assert largest[0.28] < largest[0.1] / 1.5


@on_all
def test_figure_3_uniform_thresholds_give_a_concave_curve(name):
    sizes = nc.sweep(network(name), nc.Uniform(), np.arange(21) / 20, **RUN)["cascade_size"]
    assert (np.diff(sizes, 2) < 0).all()


@cache
def beside_theory(name, n):
    thresholds = [*normal(0, 0.1, 0.2, 0.24, 0.26, 0.28), nc.Uniform()]
    table = nc.sweep(KINDS[name](n, 10), thresholds, P, theory=True, **RUN)
    return table.assign(error=table.eval("abs(cascade_size - predicted)"))


@on_synthetic
@pytest.mark.parametrize("sd", [0, 0.2, 0.26, 0.28])
def test_figures_4_and_5_curves_converge_as_n_grows(name, sd):
    tables = [beside_theory(name, n) for n in (500, 5000, 100_000)]
    errors = [table.loc[table["threshold_sd"] == sd, "error"].mean() for table in tables]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < 0.005


@on_synthetic
def test_simulation_meets_theory_within_0005_away_from_the_tipping_point(name):
    for label, rows in beside_theory(name, 100_000).groupby("thresholds"):
        # At sd 0.26 the curve is smooth, but steep enough for finite size to round it off.
        steepest = rows["p"][rows["predicted"].diff().idxmax()]
        away = rows[(rows["p"] - steepest).abs() > 0.02]
        assert away["error"].max() < 0.005, label


MEANS = [0.2, 0.3, 0.32, 0.4, 0.5, 0.6, 0.7]
STEPS = [step + offset for step in (1 / 2, 1 / 3, 1 / 4) for offset in (-0.01, 0, 0.01)]


@cache
def tipping_points(name):
    """Measured tipping points, by mean (rows) and sd (columns)."""
    thresholds = nc.grid(nc.TruncatedNormal, mean=MEANS, sd=[0, 0.01, 0.1, 0.15])
    table = nc.tipping_points(network(name), thresholds, **RUN | {"replicates": 400})
    return table.pivot(index="threshold_mean", columns="threshold_sd", values="tipping_point")


@on_synthetic
@pytest.mark.parametrize("sd", [0.1, 0.15])
def test_figure_6_varied_thresholds_tip_earlier(name, sd):
    table = tipping_points(name)
    assert (table[sd] < table[0]).all(), table


@on_synthetic
def test_figure_6_a_very_small_sd_can_raise_the_tipping_point(name):
    assert tipping_points(name).loc[0.5, 0.01] > tipping_points(name).loc[0.5, 0] + 0.01


@on_synthetic
def test_figure_6_identical_thresholds_step_at_a_half_a_third_and_a_quarter(name):
    table = nc.tipping_points(network(name), nc.grid(nc.Identical, value=STEPS), **FEWER)
    before, across = np.diff(table["tipping_point"].to_numpy().reshape(3, 3)).T
    assert (across > 0.01).all()
    assert (np.abs(before) < across / 4).all()


@pytest.mark.parametrize(
    ("mean", "sd"),
    [
        *((mean, 0) for mean in MEANS if mean != 0.32),
        *((mean, 0.1) for mean in (0.3, 0.4, 0.5, 0.6)),
        fails(0.32, 0, reason="just below a step, scale-free networks can tip first"),
        fails(0.7, 0.1, reason="with high, varied thresholds, scale-free networks tip first"),
    ],
)
def test_figure_6_erdos_renyi_tips_earlier_than_scale_free(mean, sd):
    assert tipping_points("erdos-renyi").loc[mean, sd] < tipping_points("scale-free").loc[mean, sd]


@cache
def mean_path(name, thresholds, p):
    """The mean size by step, with finished runs held, and the rate at each step."""
    runs = nc.phase_space(network(name), thresholds, p, **RUN)
    sizes = runs.pivot(index="step", columns="replicate", values="cascade_size").ffill()
    size = sizes.mean(axis="columns").to_numpy()
    return size[:-1], np.diff(size)


def bend(size, rate):
    """Return the largest distance from the chord of a path, as a share of its first rate."""
    return np.abs(rate - np.interp(size, size[[0, -1]], rate[[0, -1]])).max() / rate[0]


@on_all
def test_figure_7_at_sd_0_the_rate_falls_at_once(name):
    size, rate = mean_path(name, *normal(0), 0.15)
    assert (np.diff(rate[:6]) < 0).all()
    assert size[-1] < 0.25


@pytest.mark.parametrize(
    "name",
    [*SYNTHETIC, fails("synthetic-school", reason="the path bends only slightly"), "facebook"],
)
def test_figure_7_at_sd_02_the_path_turns(name):
    size, rate = mean_path(name, *normal(0.2), 0.15)
    assert bend(size, rate) > 0.2


@on_all
def test_figure_7_at_sd_0288_the_path_is_straight(name):
    assert bend(*mean_path(name, *normal(0.288), 0.15)) < 0.1


@on_synthetic
@pytest.mark.parametrize("p", [0.05, 0.15, 0.25])
def test_figure_8_both_synthetic_networks_follow_one_straight_line(name, p):
    (line,) = nc.theory.uniform_closed_form(network("erdos-renyi"), p).itertuples()
    size, rate = mean_path(name, nc.Uniform(), p)
    assert rate == pytest.approx(line.intercept + line.slope * size, abs=0.002)


@pytest.mark.parametrize("name", REAL)
@pytest.mark.parametrize("p", [0.05, 0.15, 0.25])
def test_figure_8_real_networks_are_nearly_straight(name, p):
    assert bend(*mean_path(name, nc.Uniform(), p)) < 0.1


JUMP_SDS = [0, 0.24, 0.26, 0.28, 0.288]


@on_synthetic
def test_figure_9_jumps_stay_as_n_grows_up_to_sd_024_and_vanish_from_026(name):
    sizes = nc.grid(KINDS[name], n=[10_000, 30_000, 100_000], mean_degree=10)
    fits = nc.jump_scaling(sizes, normal(*JUMP_SDS), **FEWER).fits
    assert fits["verdict"].tolist() == ["discontinuous"] * 2 + ["smooth"] * 3, fits


@on_synthetic
def test_figure_9_and_so_they_do_as_the_step_shrinks(name):
    large, steps = KINDS[name](100_000, 10), [0.004, 0.008, 0.016]
    fits = nc.jump_scaling(large, normal(*JUMP_SDS), dp=steps, **FEWER | {"graphs": 5}).fits
    assert fits["verdict"].tolist() == ["discontinuous"] * 2 + ["smooth"] * 3, fits


@on_synthetic
def test_figure_9_and_in_theory(name):
    jumps = np.array(
        [nc.theory.max_jump(network(name), f, [1e-5, 1e-6]) for f in normal(*JUMP_SDS)]
    )
    assert jumps[:, 1] / jumps[:, 0] == pytest.approx([1, 1, 0.1, 0.1, 0.1], rel=0.02)


def test_table_has_the_sizes_of_the_two_real_networks():
    table = nc.describe({name: network(name) for name in REAL})
    assert table["nodes"].tolist() == [921, 4039]
    assert table["mean_degree"].round(2).tolist() == [5.96, 43.69]
    assert table["mean_clustering"].iloc[1] == pytest.approx(0.60555, abs=5e-6)
