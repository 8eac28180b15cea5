"""Runs that are killed, extended or refused."""

import errno
import os
import random
import subprocess
import sys
import time
import zipfile
from functools import partial

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import netcascade as nc
from netcascade.runner.checkpoint import file, resume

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
    sweep(checkpoint=path, **options, replicates=300)
    units_run.clear()
    table = sweep(checkpoint=path, **options)
    assert sorted(units_run) == list(range(256, 600))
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
        ({"strategy": scores(1)}, {"strategy": scores(-1)}),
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
