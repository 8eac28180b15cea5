"""Settings and fixtures that all tests share."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from netcascade.runner import pools

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data():
    """The folder of real networks, which is not part of the project."""
    named = os.environ.get("NETCASCADE_TEST_DATA")
    folder = Path(named or DATA)
    if not folder.is_dir():
        reason = f"the real networks are not in {folder}; set NETCASCADE_TEST_DATA"
        (pytest.fail if named else pytest.skip)(reason)
    return folder


@pytest.fixture
def units_run(monkeypatch):
    """The units, such as replicates, of all blocks that this process's workers are given."""
    seen, run_batch = [], pools.run_batch

    def counting(work, blocks, cancelled):
        seen.extend(unit for block in blocks for unit in block)
        return run_batch(work, blocks, cancelled)

    monkeypatch.setattr(pools, "run_batch", counting)
    return seen
