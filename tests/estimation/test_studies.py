"""Four studies of real adoption, against the values of an independent prototype."""

import numpy as np
import pandas as pd
import pytest

import netcascade as nc

pytestmark = pytest.mark.filterwarnings("ignore:The data s:netcascade.DataWarning")

SURVEYS = {"medical-innovation": ("city", 18), "brazilian-farmers": ("village", 20)}


def survey(data, name):
    """Return the graph, the group and the code for never."""
    group, never = SURVEYS[name]
    options = {"id": "id", "nominations": "net*", "group": group, "ties": "directed"}
    return nc.read_nominations(data / "diffusion" / f"{name}.csv", **options), group, never


def study(data, name):
    """Return the graph and the log, and the options that reading that takes."""
    folder = data / "diffusion"
    if name in SURVEYS:
        graph, _, never = survey(data, name)
        return (graph, "toa"), {"never": never}
    if name == "epigames":
        graph = nc.read(folder / "epigames-edges.csv", nodes=folder / "epigames-players.csv")
        return (graph, "toa"), {}
    log = nc.read_table(folder / "state-policies.csv")
    return (nc.read(folder / "state-borders.csv"), log), {"cascades": "policy", "until": 15}


@pytest.mark.parametrize(
    ("name", "pvalue"), [("medical-innovation", 0.62), ("brazilian-farmers", 0.0005)]
)
def test_only_the_farmers_show_contagion(data, name, pvalue):
    arguments, options = study(data, name)
    fit = nc.estimate_thresholds(*arguments, **options)
    assert abs(fit.test.pvalue - pvalue) < 4 * (2 * pvalue * (1 - pvalue) / 1999) ** 0.5
    assert ("no contagion" in repr(fit)) == (pvalue > 0.05)


def test_the_farmers_times_shuffled_within_villages_show_no_contagion(data):
    graph, group, never = survey(data, "brazilian-farmers")
    times, rng, rejected = pd.Series(graph.vs["toa"]), np.random.default_rng(1), 0
    for seed in range(40):
        shuffled = times.groupby(graph.vs[group]).transform(rng.permutation).tolist()
        test = nc.contagion_test(graph, shuffled, never=never, permutations=99, rng=seed)
        rejected += test.pvalue <= 0.05
    assert rejected <= 7  # which a level of 5% exceeds once in a thousand


def test_groups_and_a_trend_leave_little_to_the_farmers_neighbours(data):
    arguments, options = study(data, "brazilian-farmers")
    fit = nc.estimate_thresholds(*arguments, **options, outside_by="village")
    assert fit.parameters.loc["promptness", "estimate"] == pytest.approx(0.009, abs=0.001)
    assert fit.log_likelihood > -1717.5  # which they reach without the degrees


@pytest.mark.parametrize(
    ("name", "outside", "log_likelihood"),
    [
        ("medical-innovation", "constant", -304.09),
        # The prototype has -304.22, a lower summit: Bass's model includes the constant rate.
        ("medical-innovation", "bass", -304.09),
        ("brazilian-farmers", "constant", -1866.96),
        ("brazilian-farmers", "bass", -1767.19),
    ],
)
def test_the_log_likelihoods(data, name, outside, log_likelihood):
    graph, group, never = survey(data, name)
    fit = nc.estimate_thresholds(graph, "toa", never=never, outside=outside, outside_by=group)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=0.01)


@pytest.mark.parametrize("name", SURVEYS)
def test_the_code_for_never_is_asked_for(data, name):
    graph, _, never = survey(data, name)
    with pytest.raises(ValueError, match=f"never={never}"):
        nc.exposure(graph, "toa")
