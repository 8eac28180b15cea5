"""Checkpoints of format 1, as netcascade 0.1.0 wrote them. The files must never be written anew.

`calls` has the call behind each file, and ``expected.json`` the `plain` form of its result.
``killed.npz`` is a sweep whose process was killed.
"""

import dataclasses
import json
import shutil
from functools import partial
from pathlib import Path

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade._base.streams import STREAMS_VERSION
from netcascade.runner.checkpoint import codec, file
from tests.analyses import assert_identical
from tests.released import calls
from tests.runner.checkpoint.changes import retune_blocks, use_another_processor, with_new_fields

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


def restricted(found, expected):
    """Leave out the fields and columns that later releases have added, at any depth."""
    if not isinstance(expected, dict):
        return found
    return {key: restricted(found[key], part) for key, part in expected.items()}


@pytest.mark.parametrize("name", NAMES)
def test_a_stored_result_opens_whole(name):
    expected = json.loads((FOLDER / "expected.json").read_text())[name]
    found = plain(nc.read_checkpoint(FOLDER / f"{name}.npz"))
    assert restricted(found, expected) == expected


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


WEAK = ["options/sweep-function", "options/sweep-scipy"]
REDRAWN = ["response"]  # their ensembles draw other graphs for a seed than they did
del STORED["compare"]  # whose jobs have changed
REVISED = ["options/spread", "community_summary"]  # one drew live arcs, and the other now does
RESUMED = [name for name in STORED if name not in REVISED]


def stored_call(name, folder):
    """Return the call behind a file, on a copy of that file."""
    (call, replicates), path = STORED[name], shutil.copy(FOLDER / f"{name}.npz", folder)
    return partial(call, replicates=replicates, rng=1, checkpoint=Path(path))


def full_blocks(path):
    """Count the units of a file that lie in full blocks."""
    stages = codec.unpack(file.load(path).state)
    return sum(job.done - job.done % sizes[0] for stage in stages for sizes, job in stage)


def test_a_stored_comparison_is_not_extended(tmp_path):
    path = shutil.copy(FOLDER / "compare.npz", tmp_path)
    with pytest.raises(ValueError, match="another release"):
        calls.PLAIN["compare"](replicates=3, rng=1, checkpoint=path)


@pytest.mark.filterwarnings("ignore:The checkpoint .* could miss a change")
@pytest.mark.parametrize("retuned", [False, True], ids=["own blocks", "other blocks"])
@pytest.mark.parametrize("name", RESUMED)
def test_a_stored_run_resumes_without_running_a_replicate_again(
    name, retuned, tmp_path, units_run, monkeypatch
):
    if retuned:
        retune_blocks(monkeypatch, lambda block: block // 2 + 1)
    call = stored_call(name, tmp_path)
    path, more = call.keywords["checkpoint"], call.keywords["replicates"] + 100
    stored, saved = nc.read_checkpoint(path), full_blocks(path)
    resumed = call()
    assert units_run == []
    old, new = (getattr(result, "curve", result) for result in (stored, resumed))
    if isinstance(old, pd.DataFrame) and "predicted" in old:
        # Theory's last digits depend on the processor. And 0.1.0 took a global cascade from a few
        # initiators for granted.
        unsure = [1, 2, 3] if name == "response" else []
        np.testing.assert_allclose(*(t.pop("predicted").drop(unsure) for t in (new, old)), 1e-9)
    assert restricted(plain(resumed), plain(stored)) == plain(stored)
    assert path.read_bytes() == (FOLDER / f"{name}.npz").read_bytes()
    if name in REDRAWN:
        with pytest.raises(ValueError, match="random streams"):
            call(replicates=more)
        assert units_run == []
        assert path.read_bytes() == (FOLDER / f"{name}.npz").read_bytes()
        return

    fresh = call(replicates=more, checkpoint=None)
    all_units = len(units_run)
    units_run.clear()
    assert_identical(call(replicates=more), fresh)
    assert len(units_run) <= all_units - saved
    units_run.clear()
    assert_identical(call(replicates=more), fresh)
    assert units_run == []


@pytest.mark.parametrize("name", RESUMED)
def test_only_a_function_or_a_scipy_distribution_resumes_with_a_warning(name, tmp_path, recwarn):
    stored_call(name, tmp_path)()
    assert [w.category for w in recwarn] == [nc.DataWarning] * (name in WEAK)


@pytest.mark.parametrize("name", REVISED)
def test_a_run_with_other_draws_is_read_but_not_extended(name, tmp_path):
    call = stored_call(name, tmp_path)
    with pytest.raises(ValueError, match="under uniform thresholds differs"):
        call(replicates=1200)
    assert plain(nc.read_checkpoint(call.keywords["checkpoint"]))


def test_new_work_is_saved_in_the_present_format(tmp_path):
    call = stored_call("sweep", tmp_path)
    call(replicates=4)
    assert file.load(call.keywords["checkpoint"]).header["format_version"] == file.FORMAT_VERSION


def test_new_fields_leave_a_stored_run_valid_unless_they_are_set(tmp_path, units_run):
    rule, normal = with_new_fields(nc.Rule), with_new_fields(nc.TruncatedNormal)
    stored = stored_call("options/tipping_points", tmp_path)
    call = partial(nc.tipping_points, calls.CLUB, **stored.keywords)
    call([normal(0.3, 0.15), nc.Uniform()], rule=rule(strict=True))
    assert units_run == []
    with pytest.raises(ValueError, match="differs in 'rule', 'thresholds'"):
        call([normal(0.3, 0.15, later=1), nc.Uniform()], rule=rule(strict=True, later=1))


@pytest.mark.parametrize("name", ["sweep", "jump_scaling", "node_summary", "spread"])
def test_on_another_processor_a_truncated_normal_is_known_by_the_stored_labels(
    name, tmp_path, units_run, monkeypatch
):
    def with_normal(normal, other):
        network, thresholds, *rest = stored.args
        thresholds = [normal, other] if isinstance(thresholds, list) else normal
        return stored.func(network, thresholds, *rest, **stored.keywords)

    stored = stored_call(name, tmp_path)
    use_another_processor(monkeypatch)
    with_normal(nc.TruncatedNormal(0.3, 0.15), nc.Count(2))
    assert units_run == []
    with pytest.raises(ValueError, match="differs in 'thresholds'"):
        with_normal(nc.TruncatedNormal(0.3, 0.150001), nc.Count(2))
