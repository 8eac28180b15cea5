"""A script or a pickle of an earlier release keeps working."""

import pickle
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import netcascade as nc
from tests.released import calls, interface
from tests.released.test_checkpoints import plain

FOLDER = Path(__file__).parent


def stored(name):
    return pickle.loads((FOLDER / "pickles" / f"0.1.0-{name}.pickle").read_bytes())


def test_no_released_name_argument_default_column_or_flag_is_gone():
    released = set((FOLDER / "interface.txt").read_text(encoding="utf-8").splitlines())
    assert released - set(interface.lines()) == set()


def test_a_pickled_function_or_class_is_the_public_one():
    public = dict(interface.public_objects())
    for name, thing in stored("names").items():
        assert thing is public[name]


def test_a_pickle_opens_before_the_package_is_imported():
    script = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['rule'][-1].strict)"
    command = [sys.executable, "-c", script, FOLDER / "pickles" / "0.1.0-arguments.pickle"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "True\n"


@pytest.mark.parametrize("argument", ["network", "thresholds", "rule"])
def test_a_pickled_argument_gives_the_sweep_of_a_new_one(argument):
    others = {"network": calls.WEIGHTED, "thresholds": calls.NORMAL, "p": 0.2}
    for old, new in zip(stored("arguments")[argument], calls.arguments()[argument], strict=True):
        found, expected = (
            nc.sweep(**others | {argument: value}, replicates=5, rng=1) for value in (old, new)
        )
        pd.testing.assert_frame_equal(found, expected)


@pytest.mark.skipif(pd.__version__ < "3", reason="pandas cannot read a later version's pickles")
def test_a_pickled_result_opens_whole():
    results, contents = stored("results")
    for result, expected in zip(results, contents, strict=True):
        found = plain(result)
        assert {key: found[key] for key in expected} == expected
        assert type(result).__name__ in repr(result)
    cascade, estimate, *_ = results
    assert cascade.tree().vcount() == cascade.nodes["adopted"].sum()
    school = nc.datasets.load("synthetic-school")
    rest = nc.spread(school, estimate.thresholds, [], active=estimate.adopters, replicates=2)
    assert rest.cascade_size >= len(estimate.adopters) / school.vcount()
