"""The two classic studies, against the values of an independent prototype."""

import pandas as pd
import pytest

import netcascade as nc

pytestmark = pytest.mark.filterwarnings("ignore::netcascade.DataWarning")

STUDIES = {"medical-innovation": ("city", 18), "brazilian-farmers": ("village", 20)}


def study(data, name):
    """Return the graph, the group and the code for never."""
    group, never = STUDIES[name]
    options = {"id": "id", "nominations": "net*", "group": group, "ties": "directed"}
    table = pd.read_csv(data / "diffusion" / f"{name}.csv")
    return nc.read_nominations(table, **options), group, never


@pytest.mark.parametrize(
    ("name", "statistic", "pvalue"),
    [("medical-innovation", -1.218, 0.67), ("brazilian-farmers", 25.253, 0.0005)],
)
def test_only_the_farmers_show_contagion(data, name, statistic, pvalue):
    graph, group, never = study(data, name)
    fit = nc.estimate_thresholds(graph, "toa", never=never, outside_by=group)
    assert fit.test.statistic == pytest.approx(statistic, abs=0.0005)
    assert abs(fit.test.pvalue - pvalue) < 4 * (2 * pvalue * (1 - pvalue) / 1999) ** 0.5
    assert ("no contagion" in repr(fit)) == (pvalue > 0.05)


@pytest.mark.parametrize(
    ("name", "outside", "alone", "with_thresholds"),
    [
        ("medical-innovation", "constant", -304.56, -304.09),
        # The prototype has -304.22, a lower summit: Bass's model includes the constant rate.
        ("medical-innovation", "bass", -304.43, -304.09),
        ("brazilian-farmers", "constant", -2050.09, -1866.96),
        ("brazilian-farmers", "bass", -1780.81, -1767.19),
    ],
)
def test_the_log_likelihoods(data, name, outside, alone, with_thresholds):
    graph, group, never = study(data, name)
    fit = nc.estimate_thresholds(graph, "toa", never=never, outside=outside, outside_by=group)
    assert fit.log_likelihood == pytest.approx(with_thresholds, abs=0.01)
    rates = fit._study.alone(outside)
    assert rates.log_likelihood(rates.alone()) == pytest.approx(alone, abs=0.01)


@pytest.mark.parametrize("name", STUDIES)
def test_the_code_for_never_is_noticed(data, name):
    graph, _, never = study(data, name)
    with pytest.warns(nc.DataWarning, match=f"never={never}"):
        nc.exposure(graph, "toa")
