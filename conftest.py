"""The names that examples in docstrings take for granted, and a clean slate for each test."""

import signal
import sys
from collections.abc import Iterator

import igraph as ig
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

mpl.use("agg")
dir(nc)  # which loads the public names, so that their examples are found


@pytest.fixture(autouse=True, scope="session")
def _doctest_names(doctest_namespace: dict[str, object]) -> None:
    doctest_namespace.update(ig=ig, nc=nc, np=np, pd=pd)


@pytest.fixture(autouse=True)
def _close_figures() -> Iterator[None]:
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(autouse=True)
def _hear_ctrl_c() -> None:
    """Undo what a shell does to a job in the background, which it starts with SIGINT ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
