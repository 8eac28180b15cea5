"""Checkpoints of format 1, as netcascade 0.1.0 wrote them. The files must never be written anew.

`calls` has the call behind each file, and ``expected.json`` the `plain` form of its result.
``killed.npz`` is a sweep whose process was killed.
"""

import dataclasses
import json
import shutil
from pathlib import Path

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade._base.streams import STREAMS_VERSION
from tests.analyses import assert_identical
from tests.released import calls

FOLDER = Path(__file__).parent / "version_1"
NAMES = sorted(path.stem for path in FOLDER.glob("*.npz") if path.stem != "killed")


def plain(value):
    """Return a result as JSON values, in a form that does not depend on pandas' version."""
    if dataclasses.is_dataclass(value):
        fields = {name: plain(part) for name, part in vars(value).items() if name[0] != "_"}
        return {"class": type(value).__name__} | fields
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        columns = {str(name): plain(column.tolist()) for name, column in value.items()}
        return {"index": plain(value.index.tolist()), "seed": value.attrs.get("seed")} | columns
    if isinstance(value, dict):
        return {name: plain(part) for name, part in value.items()}
    if isinstance(value, list | np.ndarray):
        return " | ".join(map(plain, value))
    return "missing" if pd.isna(value) else str(value)


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_result_opens_whole(name):
    expected = json.loads((FOLDER / "expected.json").read_text())[name]
    found = plain(nc.read_checkpoint(FOLDER / f"{name}.npz"))
    assert {key: found[key] for key in expected} == expected


def test_a_killed_run_opens_and_resumes_under_the_same_random_streams(tmp_path):
    """If this fails because a seed gives other draws, raise `STREAMS_VERSION`."""

    def sweep(replicates, **options):
        club = ig.Graph.Famous("Zachary")
        return nc.sweep(club, nc.Uniform(), [0.1, 0.2], replicates=replicates, **options)

    path = shutil.copy(FOLDER / "killed.npz", tmp_path)
    part = nc.read_checkpoint(path)
    done = part["replicates"].iloc[0]
    assert 0 < done < part.attrs["parameters"]["replicates"]
    if STREAMS_VERSION == 1:
        resumed = sweep(done + 1000, checkpoint=path)
        pd.testing.assert_frame_equal(resumed, sweep(done + 1000, rng=1), check_exact=True)
    else:
        with pytest.raises(ValueError, match="random streams"):
            sweep(done + 1000, checkpoint=path)


STORED = {name: (call, 3) for name, call in calls.PLAIN.items()} | {
    f"options/{name}": (call, 1100) for name, call in calls.WITH_OPTIONS.items()
}


@pytest.mark.parametrize("name", STORED)
def test_a_stored_run_resumes_without_running_a_replicate_again(name, tmp_path, units_run):
    (call, replicates), path = STORED[name], shutil.copy(FOLDER / f"{name}.npz", tmp_path)
    stored = plain(nc.read_checkpoint(path))
    resumed = plain(call(replicates=replicates, rng=1, checkpoint=path))
    assert units_run == []
    assert {key: resumed[key] for key in stored} == stored

    longer = call(replicates=replicates + 100, rng=1, checkpoint=path)
    assert_identical(longer, call(replicates=replicates + 100, rng=1))
