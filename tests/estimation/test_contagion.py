"""The permutation test. ``verification/test_estimation.py`` measures its level."""

import itertools
import warnings

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import netcascade as nc
from tests import reference, strategies
from tests.estimation.simulated import placebo, villages


def slow_statistic(graph, steps, **options):
    """Follow the definition, on the table of exposures."""
    rows = nc.exposure(graph, steps, attributes="group", **options)
    degree = np.array([len(others) for others in reference.influencers(graph)])
    rows["class"] = np.log2(degree[rows["node"]] + 1).astype(int)
    share = rows.groupby(["group", "class", "step"])["adopted"].transform("mean")
    return ((rows["adopted"] - share) * rows["exposure"]).sum()


@given(st.data(), strategies.graphs(), st.sampled_from([None, "w"]))
def test_the_statistic_is_that_of_its_definition(data, graph, weights):
    def each(values):
        return data.draw(strategies.for_each_node(graph, values))

    graph.vs["group"] = each(st.integers(0, 2))
    graph.es["w"] = [data.draw(st.integers(0, 3)) for _ in graph.es]
    log = pd.DataFrame({"time": each(st.integers(0, 5)), "adopted": each(st.booleans())})
    log.loc[0] = 0, True
    log = log.rename_axis("node")
    options = {"rule": nc.Rule(weights=weights), "until": data.draw(st.integers(0, 6)), "never": ()}
    options["initiators"] = data.draw(st.sampled_from([None, [], [0, graph.vcount() - 1]]))
    found = nc.contagion_test(graph, log, by="group", permutations=1, **options)
    assert found.statistic == pytest.approx(slow_statistic(graph, log, **options), abs=1e-12)


def test_the_null_distribution_is_that_of_all_permutations_within_groups():
    # Within a group, all but the initiator are in one class of degree.
    graph = ig.Graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (4, 5)])
    graph.vs["group"] = list("xxxxyy")
    exact = np.array(
        [
            slow_statistic(graph, [0, *first, *second])
            for first in itertools.permutations([1, 2, 4])
            for second in itertools.permutations([3, None])
        ]
    )
    test = nc.contagion_test(graph, [0, 1, 2, 4, 3, None], by="group", permutations=6000, rng=1)
    values, counts = np.unique(exact.round(9), return_counts=True)
    found = [np.isclose(test.null_distribution, value).sum() for value in values]
    assert stats.chisquare(found, counts * 500).pvalue > 1e-3
    pvalue = np.mean(exact >= exact[0] - 1e-9)
    assert abs(test.pvalue - pvalue) < 4 * np.sqrt(pvalue * (1 - pvalue) / 6000)


def test_a_seed_repeats_the_test_on_any_workers():
    graph, steps = villages(200), np.random.default_rng(1).geometric(0.2, 200)
    one = nc.contagion_test(graph, steps, workers=1)
    other = nc.contagion_test(graph, steps, workers=2, rng=one.seed)
    assert one.null_distribution.tolist() == other.null_distribution.tolist()


@pytest.mark.parametrize("kind", ["villages", "trend", "degree", "trait"])
def test_a_placebo_is_rejected_at_about_the_level(kind):
    graph, rejected = villages(300), 0
    options = {"permutations": 99, "until": 12, "covariates": ["trait"] * (kind == "trait")}
    for seed in range(40):
        rejected += (
            nc.contagion_test(graph, placebo(kind, graph, seed), **options, rng=seed).pvalue <= 0.05
        )
    assert rejected <= stats.binom.ppf(0.999, 40, 0.05)


def test_a_shared_trait_passes_for_contagion_unless_it_is_a_covariate():
    steps = placebo("trait", graph := villages(1000), seed=1)
    assert nc.contagion_test(graph, steps, rng=1).pvalue < 0.01
    assert nc.contagion_test(graph, steps, covariates="trait", rng=1).pvalue > 0.05


def test_contagion_is_found_around_hubs():
    rng = np.random.default_rng(1)
    graph = nc.ErdosRenyi(600, 4).sample(rng=1)
    graph.add_edges([(hub, v) for hub in range(8) for v in range(8, 600) if rng.random() < 0.7])
    observed = nc.cascade(graph.simplify(), nc.IndependentCascade(0.1), 0.02, rng=1)
    assert nc.contagion_test(graph, observed, rng=1).pvalue < 0.01


@pytest.mark.parametrize("outside", ["constant", None])
def test_a_fit_to_coin_flips_says_that_they_show_no_contagion(outside):
    graph, steps = villages(1000), np.random.default_rng(1).geometric(0.1, 1000)
    with pytest.warns(nc.DataWarning, match="no contagion"):
        fit = nc.estimate_thresholds(graph, steps, outside=outside)
    assert "no contagion" in repr(fit)
    assert fit.test.pvalue == nc.contagion_test(graph, steps, rng=fit.test.seed).pvalue
    if outside:
        table = fit.parameters
        assert table.loc["outside", "low"] < 0.1 < table.loc["outside", "high"]
        assert table.loc["mean", ["low", "high"]].tolist() == [0, 1]


def test_a_fit_to_a_cascade_has_the_full_test_and_no_doubt():
    graph = villages(600)
    observed = nc.cascade(graph, nc.TruncatedNormal(0.4, 0.2), 0.1, rng=1)
    with warnings.catch_warnings(action="error"):
        fit = nc.estimate_thresholds(graph, observed, outside_by="village")
    assert "no contagion" not in repr(fit)
    assert fit.test.pvalue == 1 / 2000
    assert fit.test.statistic == nc.contagion_test(graph, observed, by="village").statistic
