"""Truncated normal thresholds have the moments asked for, after truncation."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import netcascade as nc


@pytest.mark.parametrize(
    ("mean", "sd", "loc", "scale"),
    [
        (0.5, 0.1, 0.5, 0.100001),
        (0.5, 0.2, 0.5, 0.213548),
        (0.5, 0.24, 0.5, 0.304204),
        (0.5, 0.26, 0.5, 0.403247),
        (0.5, 0.28, 0.5, 0.741987),
        (0.5, 0.288, 0.5, 2.668848),
        (0.3, 0.15, 0.284589, 0.164709),
    ],
)
def test_the_parent_normal_has_the_reference_values(mean, sd, loc, scale):
    thresholds = nc.TruncatedNormal(mean, sd)
    assert (thresholds.loc, thresholds.scale) == pytest.approx((loc, scale), abs=5e-7)
    x = np.linspace(-0.5, 1.5, 41)
    expected = stats.truncnorm.cdf(x, -loc / scale, (1 - loc) / scale, loc, scale)
    assert thresholds.cdf(x) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("mean", "sd"), [(0.5, 0.001), (0.5, 0.288675), (0.2, 0.187), (0.8, 0.187), (0.01, 0.0099)]
)
def test_the_moments_hold_out_to_the_limits(mean, sd):
    thresholds, x = nc.TruncatedNormal(mean, sd), np.linspace(0, 1, 20_001)
    above = 1 - thresholds.cdf(x)
    first, second = integrate.simpson(above, x=x), integrate.simpson(2 * x * above, x=x)
    assert (first, math.sqrt(second - first**2)) == pytest.approx((mean, sd), rel=1e-5)
    assert (thresholds.mean, thresholds.sd) == (mean, sd)


def test_the_largest_sd_is_the_uniform_distribution():
    x = np.linspace(0, 1, 11)
    assert nc.TruncatedNormal(0.5, 1 / math.sqrt(12)).cdf(x) == pytest.approx(x, abs=1e-7)


@pytest.mark.parametrize(
    "thresholds", [nc.TruncatedNormal(0.3, 0.15), nc.TruncatedNormal(0.8, 0.18), nc.Uniform()]
)
def test_samples_follow_the_cdf_and_the_seed(thresholds):
    sample = thresholds.sample(1e4, rng=1)
    assert stats.kstest(sample, thresholds.cdf).pvalue > 1e-4
    assert np.array_equal(sample, thresholds.sample(10_000, rng=1))
    assert thresholds.sample((2, 3)).shape == (2, 3)
    assert 0 <= thresholds.sample() <= 1


@pytest.mark.parametrize(
    ("mean", "sd", "message"),
    [
        (0.5, 0.289, "largest sd for that mean is 0.288675"),
        (0, 0.1, r"largest sd for that mean is 0\."),
        (50, 10, "mean=50 must be a finite number from 0 to 1"),
        (0.5, np.nan, "sd=nan"),
    ],
)
def test_an_impossible_pair_is_refused(mean, sd, message):
    with pytest.raises(ValueError, match=message):
        nc.TruncatedNormal(mean, sd)
