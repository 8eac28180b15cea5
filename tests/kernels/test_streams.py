"""The kernels' random numbers are uniform and independent."""

from collections import Counter

import igraph as ig
import numpy as np
from scipy import stats

import netcascade as nc
from netcascade._kernels import queue
from netcascade.model.timing import Timing
from netcascade.runner import new_flag
from tests.kernels.test_against_reference import model_of

SIGNIFICANCE = 1e-4  # about four standard errors


def uniforms(replicates, nodes):
    model = model_of(ig.Graph(nodes), nc.Uniform())
    return np.array([queue.draws(model, r, new_flag())[0] for r in range(replicates)]) / 2**31


def test_neighbouring_nodes_and_replicates_draw_independent_uniform_numbers():
    u = uniforms(500, 2048)
    for first, second in [(u[:, ::2], u[:, 1::2]), (u[::2], u[1::2]), (u[:, :1024], u[:, 1024:])]:
        counts, _, _ = np.histogram2d(first.ravel(), second.ravel(), 32, [(0, 1), (0, 1)])
        assert SIGNIFICANCE < stats.chisquare(counts.ravel()).pvalue < 1 - SIGNIFICANCE


def test_the_mean_of_a_replicates_numbers_varies_as_that_of_independent_ones():
    means = uniforms(2000, 1000).mean(axis=1)
    assert stats.kstest(means, stats.norm(0.5, (12 * 1000) ** -0.5).cdf).pvalue > SIGNIFICANCE


def test_every_order_of_initiators_is_equally_likely():
    model = model_of(ig.Graph(4), 0.5)
    orders = Counter(
        tuple(queue.cascade(model, r, 4, Timing(), new_flag())[0]) for r in range(6000)
    )
    assert len(orders) == 24
    assert stats.chisquare(list(orders.values())).pvalue > SIGNIFICANCE
