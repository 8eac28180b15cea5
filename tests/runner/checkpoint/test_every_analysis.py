"""Each replicated analysis is saved, cut short, resumed and extended without a trace."""

import inspect

import pytest

import netcascade as nc
from netcascade.runner.checkpoint import file, resume
from tests.analyses import ANALYSES, assert_identical


def test_whatever_is_replicated_is_listed_and_takes_a_checkpoint():
    functions = [f for f in map(nc.__dict__.get, nc.__all__) if inspect.isfunction(f)]
    options = {f.__name__: inspect.signature(f).parameters for f in functions}
    replicated = {name for name in options if "replicates" in options[name]}
    assert replicated == set(ANALYSES)
    assert all({"rng", "workers", "progress", "checkpoint"} <= set(options[n]) for n in replicated)


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_a_run_is_read_back_and_extended(analysis, tmp_path):
    path = tmp_path / "run.npz"
    for replicates in (70, 70, 300):
        expected = analysis(replicates=replicates)
        assert_identical(analysis(replicates=replicates, checkpoint=path), expected)
        assert_identical(nc.read_checkpoint(path), expected)


@pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)
def test_a_run_that_is_stopped_after_every_save_ends_the_same(analysis, tmp_path, monkeypatch):
    def save_and_stop(*arguments, save=file.save):
        save(*arguments)
        raise KeyboardInterrupt

    path, expected, stops = tmp_path / "run.npz", analysis(replicates=1100), 0
    monkeypatch.setattr(file, "save", save_and_stop)
    monkeypatch.setattr(resume, "_INTERVAL", 0)
    while True:
        try:
            found = analysis(replicates=1100, checkpoint=path, workers=1)
            break
        except KeyboardInterrupt:
            stops += 1
            if file.load(path).result:
                assert type(nc.read_checkpoint(path)) is type(expected)
    assert stops
    assert_identical(found, expected)
