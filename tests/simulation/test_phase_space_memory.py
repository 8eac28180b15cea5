"""A phase space that cannot fit is refused, though its length is known only by simulating."""

import igraph as ig
import numpy as np
import pytest

import netcascade as nc
from netcascade._base import memory
from netcascade.runner import Runner

PATH = ig.Graph.Ring(200, circular=False)


@pytest.fixture(autouse=True)
def small_machine(monkeypatch):
    monkeypatch.setattr(memory, "capacity", lambda: 10**8)
    monkeypatch.setattr(memory, "in_use", lambda: 10**7)


def test_long_cascades_are_refused_before_the_run(monkeypatch):
    monkeypatch.delattr(Runner, "execute")
    with pytest.raises(MemoryError, match="about 2,000,000 rows"):  # 200 steps × 10 × 1,000
        nc.phase_space(PATH, 0.5, initiators=0, by=np.arange(200) % 10)


def test_a_few_long_cascades_are_refused_before_the_table_is_built():
    with pytest.raises(MemoryError, match="about 760,000 rows"):  # 200 steps × 200 × 19
        nc.phase_space(PATH, 0.5, initiators=0, by=np.arange(200), replicates=19)


def test_short_cascades_on_the_same_graph_fit():
    assert len(nc.phase_space(PATH, 1.0, initiators=0, by=np.arange(200) % 10)) == 10_000
