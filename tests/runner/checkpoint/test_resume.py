"""Runs that are killed, extended or refused."""

import errno
import os
import random
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netcascade as nc
from netcascade.runner.checkpoint import file, resume
from tests.runner.checkpoint.changes import retune_blocks, use_another_processor, with_new_fields

CLUB = ig.Graph.Famous("Zachary")
same = partial(pd.testing.assert_frame_equal, check_exact=True)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.npz"


def sweep(**changes):
    arguments = {"network": CLUB, "thresholds": nc.Uniform(), "p": 0.1, "replicates": 600, "rng": 1}
    return nc.sweep(**arguments | changes)


def test_a_finished_run_is_not_run_or_written_again_and_leaves_one_file(path, units_run):
    table = sweep(checkpoint=path)
    written = path.stat().st_mtime_ns
    units_run.clear()
    same(sweep(checkpoint=str(path), workers=3, network=nc.prepare(CLUB)), table)
    assert path.stat().st_mtime_ns == written
    same(sweep(checkpoint=path, rule=nc.Rule(), strategy="random"), table)
    assert not units_run
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("options", [{}, {"per_replicate": True}, {"network": nc.Rewired(CLUB)}])
def test_more_replicates_extend_a_run(path, units_run, options):
    sweep(checkpoint=path, **options, replicates=550)
    units_run.clear()
    table = sweep(checkpoint=path, **options)
    assert sorted(units_run) == list(range(512, 600))
    same(table, sweep(**options))
    same(nc.read_checkpoint(path), table)


def test_more_replicates_on_shared_graphs_give_the_table_of_a_fresh_run(path):
    options = {"network": nc.ErdosRenyi(50, 4), "graphs": 70}
    sweep(checkpoint=path, **options, replicates=300)
    same(sweep(checkpoint=path, **options), sweep(**options))


def test_without_rng_the_stored_seed_is_used(path):
    seed = sweep(checkpoint=path, rng=None, replicates=300).attrs["seed"]
    same(sweep(checkpoint=path, rng=None), sweep(rng=seed))


def scores(factor):
    return lambda graph: np.multiply(graph.degree(), factor)


def named(graph, **attributes):
    graph = graph.copy()
    for name, values in attributes.items():
        (graph.es if len(values) == graph.ecount() else graph.vs)[name] = values
    return graph


HEAVY, SUMS = named(CLUB, w=[4] * 78), nc.Rule(weights="w", normalize=False)


@pytest.mark.filterwarnings("ignore:Most thresholds")
@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({}, {"network": CLUB - [(0, 1)]}),
        ({}, {"network": CLUB.as_directed()}),
        ({}, {"p": 0.2}),
        ({}, {"rng": 2}),
        ({}, {"replicates": 599}),
        ({}, {"per_replicate": True}),
        ({}, {"within": range(20)}),
        ({}, {"rule": nc.Rule(strict=True)}),
        ({"within": iter(range(20))}, {"within": iter(range(21))}),
        ({"by": [0, 1] * 17}, {"by": [1, 0] * 17}),
        (
            {"thresholds": nc.TruncatedNormal(0.5, 0.2)},
            {"thresholds": nc.TruncatedNormal(0.5, 0.1)},
        ),
        ({"thresholds": stats.beta(2, 5)}, {"thresholds": stats.beta(2, 5.001)}),
        ({"thresholds": pd.Series([0.5] * 34)}, {"thresholds": pd.Series([0.5] * 33 + [0.4])}),
        ({"thresholds": nc.Count([1] * 34)}, {"thresholds": nc.Count([2] * 34)}),
        (
            {"thresholds": stats.uniform(3, 5), "network": HEAVY, "rule": SUMS},
            {"thresholds": stats.uniform(30, 50)},
        ),
        ({"strategy": scores(1)}, {"strategy": scores(-1)}),
        ({"strategy": {"a": (v for v in [1, 2])}}, {"strategy": {"a": (v for v in [3, 4])}}),
        (
            {"network": nc.Ensemble(ig.Graph.Erdos_Renyi, 20, 0.2), "graphs": 2},
            {"network": nc.Ensemble(ig.Graph.Erdos_Renyi, 20, 0.200001)},
        ),
        ({"network": nc.ErdosRenyi(50, 4)}, {"network": nc.ErdosRenyi(50, 5)}),
        (
            {"network": nc.Ensemble(lambda: ig.Graph.Ring(30)), "graphs": 2},
            {"network": nc.Ensemble(lambda: ig.Graph.Ring(30, circular=False))},
        ),
        (
            {"network": named(CLUB, phi=[0.5] * 34), "thresholds": "phi"},
            {"network": named(CLUB, phi=[0.4] * 34)},
        ),
        (
            {"network": named(CLUB, w=[1] * 78), "rule": nc.Rule(weights="w")},
            {"network": named(CLUB, w=[1] * 77 + [2])},
        ),
    ],
)
def test_another_call_is_refused_and_the_file_left_as_it_is(path, first, then):
    sweep(checkpoint=path, **first)
    before, (name,) = path.read_bytes(), then
    with pytest.raises(ValueError, match=rf"checkpoint.*{name}.*left as it is"):
        sweep(checkpoint=path, **first | then)
    assert path.read_bytes() == before


def test_another_function_or_other_random_streams_are_refused(path, monkeypatch):
    table = sweep(checkpoint=path)
    with pytest.raises(ValueError, match=r"of nc\.sweep, not of nc\.phase_space"):
        nc.phase_space(CLUB, nc.Uniform(), 0.1, rng=1, checkpoint=path)
    monkeypatch.setattr(resume, "STREAMS_VERSION", resume.STREAMS_VERSION + 1)
    with pytest.raises(ValueError, match="random streams"):
        sweep(checkpoint=path)
    same(nc.read_checkpoint(path), table)


def test_a_damaged_file_is_refused_or_else_the_damage_was_harmless(path):
    table, rng = sweep(checkpoint=path, per_replicate=True), random.Random(1)
    good, refused = path.read_bytes(), 0
    for attempt in range(120):
        at = rng.randrange(len(good))
        flipped = good[:at] + bytes([good[at] ^ 1 << rng.randrange(8)]) + good[at + 1 :]
        path.write_bytes(damaged := flipped if attempt % 4 else good[:at])
        try:
            same(nc.read_checkpoint(path), table)
        except nc.FormatError:
            refused += 1
            with pytest.raises(nc.FormatError, match="damaged"):
                sweep(checkpoint=path, per_replicate=True)
        assert path.read_bytes() == damaged
    assert refused > 100


@pytest.mark.parametrize(
    "write",
    [
        lambda path: path.touch(),
        lambda path: path.write_text("source,target\n1,2\n"),
        lambda path: np.savez(path, values=np.arange(3)),
        lambda path: pd.DataFrame({"a": [1]}).to_pickle(path),
    ],
)
def test_a_file_that_is_no_checkpoint_is_refused(path, write):
    write(path)
    before = path.read_bytes()
    for call in (nc.read_checkpoint, lambda path: sweep(checkpoint=path)):
        with pytest.raises(ValueError, match="not a netcascade checkpoint"):
            call(path)
    assert path.read_bytes() == before


def test_a_later_format_is_refused_with_its_version(path):
    header = '{"format": "netcascade checkpoint", "format_version": 99, "version": "9.0"}'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("header.json", header)
    with pytest.raises(nc.FormatError, match=r"format 99, from netcascade 9\.0"):
        nc.read_checkpoint(path)


def test_a_bad_call_or_a_bad_place_leaves_nothing(path):
    with pytest.raises(ValueError, match="p=20"):
        sweep(checkpoint=path, p=20)
    with pytest.raises(FileNotFoundError, match="folder"):
        sweep(checkpoint=path / "run.npz")
    with pytest.raises(ValueError, match="folder"):
        sweep(checkpoint=path.parent)
    with pytest.raises(TypeError, match="checkpoint must be the path"):
        sweep(checkpoint=True)
    assert not list(path.parent.iterdir())


def test_a_full_disk_keeps_the_last_save_and_the_run_resumes(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    first = sweep(checkpoint=path, replicates=300)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(OSError, match=r"No space left.*resumes"):
            sweep(checkpoint=path)
    same(nc.read_checkpoint(path), first)
    assert list(path.parent.iterdir()) == [path]
    same(sweep(checkpoint=path), sweep())


@pytest.mark.parametrize("share", [1, 0.3], ids=["every graph", "some graphs"])
def test_a_generator_that_reads_a_changed_value_is_refused(path, share):
    def generator():
        return ig.Graph.Ring(30, circular=closed or random.random() >= share)

    closed = True
    sweep(checkpoint=path, network=nc.Ensemble(generator), replicates=5)
    closed = False
    with pytest.raises(ValueError, match="differs in 'network'"):
        sweep(checkpoint=path, network=nc.Ensemble(generator), replicates=5)


def test_a_truncated_normal_resumes_on_another_processor(path, units_run, monkeypatch):
    sweep(checkpoint=path, thresholds={"a": nc.TruncatedNormal(0.4, 0.25)})
    use_another_processor(monkeypatch)
    units_run.clear()
    sweep(checkpoint=path, thresholds={"a": nc.TruncatedNormal(0.4, 0.25)})
    assert not units_run


@pytest.mark.parametrize(
    ("name", "cls", "options"),
    [
        ("rule", nc.Rule, {}),
        ("rule", nc.Rule, {"strict": True}),
        ("thresholds", nc.TruncatedNormal, {"mean": 0.3, "sd": 0.1}),
        ("thresholds", nc.Uniform, {}),
    ],
)
def test_a_new_field_counts_only_if_it_is_set(path, name, cls, options):
    table, later = sweep(checkpoint=path, **{name: cls(**options)}), with_new_fields(cls)
    resumed = sweep(checkpoint=path, **{name: later(**options)})
    same(resumed[["cascade_size"]], table[["cascade_size"]])
    with pytest.raises(ValueError, match=f"differs in '{name}'"):
        sweep(checkpoint=path, **{name: later(**options, later=1)})


@pytest.mark.parametrize("network", [CLUB, nc.ErdosRenyi(20, 3)], ids=["graph", "ensemble"])
def test_a_retuned_block_size_keeps_the_saved_blocks(path, units_run, monkeypatch, network):
    with monkeypatch.context() as patch:
        retune_blocks(patch, lambda block: 40)
        sweep(checkpoint=path, network=network, replicates=100)
    units_run.clear()
    sweep(checkpoint=path, network=network, replicates=100)
    assert not units_run
    table = sweep(checkpoint=path, network=network, replicates=200)
    assert sorted(units_run) == list(range(80, 200))
    same(table, sweep(network=network, replicates=200))


@contextmanager
def read_only(folder):
    """Root may write anywhere, so it acts as the user nobody for the while."""
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o755)


@pytest.mark.skipif(os.name != "posix", reason="needs permissions on folders")
def test_a_read_only_folder_gives_a_finished_run_and_refuses_more_work(units_run):
    with tempfile.TemporaryDirectory() as folder:  # pytest's folders are closed to other users
        path = Path(folder, "run.npz")
        table = sweep(checkpoint=path)
        path.chmod(0o444)
        units_run.clear()
        with read_only(path.parent):
            same(sweep(checkpoint=path), table)
            for more in ({"checkpoint": path, "replicates": 700}, {"checkpoint": f"{path}.new"}):
                with pytest.raises(PermissionError, match=r"cannot be written.*Name a.*run\.npz"):
                    sweep(**more)
    assert not units_run


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOTSUP, errno.ENOSYS])
def test_a_file_system_without_locks_is_named_with_a_remedy(path, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    table = sweep(checkpoint=path)
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    same(sweep(checkpoint=path), table)
    with pytest.raises(OSError, match=r"has no locks.*on a local disk.*run\.npz"):
        sweep(checkpoint=path, replicates=700)


KILLED = """
import sys, time, igraph as ig, netcascade as nc
from netcascade.runner.checkpoint import resume
resume._INTERVAL = resume._WAIT_PER_SAVE = 0  # so that kills often land within a save
networks = {"club": ig.Graph.Famous("Zachary"), "random": nc.ErdosRenyi(20, 3)}

nc.sweep(networks, nc.Uniform(), [0.1, 0.2], replicates=10**7, rng=1, checkpoint=sys.argv[1])
"""


def test_a_process_killed_at_random_moments_resumes_to_the_identical_table(path):
    def sweep_of(networks, replicates, **options):
        return nc.sweep(networks, nc.Uniform(), [0.1, 0.2], replicates=replicates, rng=1, **options)

    def finished():
        has_result = path.exists() and file.load(path).result
        return nc.read_checkpoint(path)["replicates"].sum() if has_result else 0

    networks, rng = {"club": CLUB, "random": nc.ErdosRenyi(20, 3)}, random.Random(1)
    for _ in range(3):
        before = finished()
        with subprocess.Popen([sys.executable, "-c", KILLED, path]) as process:
            try:
                while finished() == before and process.poll() is None:
                    time.sleep(0.02)
                with pytest.raises(ValueError, match="in use by another process"):
                    sweep(checkpoint=path)
                time.sleep(rng.uniform(0, 0.2))
            finally:
                process.kill()
        assert finished() > before

    part = nc.read_checkpoint(path)
    for label, rows in part.groupby("network"):
        expected = sweep_of({label: networks[label]}, rows["replicates"].iloc[0])
        same(rows.reset_index(drop=True), expected)
    replicates = part["replicates"].max() + 300
    same(sweep_of(networks, replicates, checkpoint=path), sweep_of(networks, replicates))
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    "call",
    [
        partial(nc.sweep, CLUB, nc.Uniform(), 0.1, strategy="closeness"),
        partial(nc.select_initiators, CLUB, nc.Uniform(), 2, "ldag"),
        partial(nc.select_initiators, CLUB, 0.5, 2, "balanced-index"),
    ],
)
def test_a_run_from_before_a_method_changed_is_read_but_not_extended(call, path, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(resume.Checkpoint, "require_revision", lambda *_: None)
        stored = call(replicates=10, rng=1, checkpoint=path)
    with pytest.raises(ValueError, match="is of another release"):
        call(replicates=20, rng=1, checkpoint=path)
    assert repr(nc.read_checkpoint(path)) == repr(stored)
