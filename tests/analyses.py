"""A small call of every replicated analysis, and a comparison of any two results."""

import dataclasses
from functools import partial

import numpy as np
import pandas as pd

import netcascade as nc
from tests.released.calls import CLUB, NORMAL, PLAIN

GRAPH = nc.ErdosRenyi(200, 6).sample(rng=1)
LOG = nc.cascade(GRAPH, nc.TruncatedNormal(0.3, 0.15), 0.1, promptness=0.5, rng=1).nodes["step"]
LATER = {
    "backtest": partial(nc.backtest, GRAPH, LOG, 4, 2),
    "complex_centrality": partial(nc.complex_centrality, CLUB, NORMAL),
    "select_blockers": partial(nc.select_blockers, CLUB, NORMAL, 2, p=0.1, samples=50),
}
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
