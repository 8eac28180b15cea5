"""A small call of every replicated analysis, and a comparison of any two results."""

import dataclasses
from functools import partial

import numpy as np
import pandas as pd

import netcascade as nc
from tests.released.calls import CLUB, NORMAL, PLAIN

LATER = {"complex_centrality": partial(nc.complex_centrality, CLUB, NORMAL)}
ANALYSES = {name: partial(call, rng=1) for name, call in (PLAIN | LATER).items()}


def assert_identical(found, expected):
    assert type(found) is type(expected)
    if dataclasses.is_dataclass(expected):
        for field in dataclasses.fields(expected):
            assert_identical(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, pd.DataFrame):
        pd.testing.assert_frame_equal(found, expected, check_exact=True)
    elif isinstance(expected, pd.Series):
        pd.testing.assert_series_equal(found, expected, check_exact=True)
    else:
        np.testing.assert_equal(found, expected)
