"""Pickles of earlier releases open whole. The files must never be written anew."""

import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import netcascade as nc
from tests.public import public_objects
from tests.released import calls, pickled_0_2
from tests.released.test_checkpoints import plain, restricted

FOLDER = Path(__file__).parent


RELEASES = {"0.1.0": calls, "0.2.0": pickled_0_2}
needs_pandas_3 = pytest.mark.skipif(
    pd.__version__ < "3", reason="pandas cannot read a later version's pickles"
)


def stored(release, name):
    return pickle.loads((FOLDER / "pickles" / f"{release}-{name}.pickle").read_bytes())


@pytest.mark.parametrize("release", RELEASES)
def test_a_pickled_function_or_class_is_the_public_one(release):
    public = dict(public_objects())
    for name, thing in stored(release, "names").items():
        assert thing is public[name]


def test_pickled_errors_and_limits_open():
    refusal, too_large, limits = stored("0.2.0", "others")
    assert isinstance(refusal, ValueError)
    assert isinstance(too_large, MemoryError)
    assert limits.nodes == nc.limits.nodes


@needs_pandas_3
def test_a_pickle_opens_before_the_package_is_imported():
    script = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['rule'][-1].strict)"
    command = [sys.executable, "-c", script, FOLDER / "pickles" / "0.1.0-arguments.pickle"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "True\n"


@needs_pandas_3
@pytest.mark.parametrize("argument", ["network", "thresholds", "rule"])
@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_pickled_argument_gives_the_sweep_of_a_new_one(release, argument):
    others = {"network": calls.WEIGHTED, "thresholds": calls.NORMAL, "p": 0.2}
    pickled, made = stored(release, "arguments"), RELEASES[release].arguments()
    for old, new in zip(pickled[argument], made[argument], strict=True):
        found, expected = (
            nc.sweep(**others | {argument: value}, replicates=5, rng=1) for value in (old, new)
        )
        pd.testing.assert_frame_equal(found, expected)


@needs_pandas_3
def test_a_pickled_result_of_0_1_opens_whole():
    results, contents = stored("0.1.0", "results")
    for result, expected in zip(results, contents, strict=True):
        found = plain(result)
        assert {key: found[key] for key in expected} == expected
        assert type(result).__name__ in repr(result)
    cascade, estimate, *_ = results
    assert cascade.tree().vcount() == cascade.nodes["adopted"].sum()
    school = nc.datasets.load("synthetic-school")
    rest = nc.spread(school, estimate.thresholds, [], active=estimate.adopters, replicates=2)
    assert rest.cascade_size >= len(estimate.adopters) / school.vcount()


@needs_pandas_3
def test_a_pickled_result_of_0_2_opens_whole():
    results, contents = stored("0.2.0", "results")
    for name, result in results.items():
        assert restricted(plain(result), contents[name]) == contents[name], name
        assert "<pre>" in result._repr_html_()
    for name in ("cascade", "cascade on an ensemble"):
        adopted = results[name].nodes["adopted"]
        assert results[name].tree().vs["name"] == list(map(str, adopted.index[adopted]))
        assert results[name].annotate().vs["adopted"] == adopted.tolist()


@needs_pandas_3
@pytest.mark.parametrize("name", ["fit constant", "fit bass", "fit None", "fit by group"])
def test_a_pickled_fit_still_forecasts(name):
    fit = stored("0.2.0", "results")[0][name]
    forecast = fit.forecast(2, 20, rng=1)
    assert forecast.nodes["adoption_probability"].sum() >= len(fit.adopters)


def test_a_new_pickle_names_only_public_modules():
    things = [nc.sweep, nc.theory.sweep, nc.plot.sweep, calls.NORMAL, calls.STRICT, nc.Spread]
    pickled = pickletools.genops(pickle.dumps(things))
    modules = {text for _, text, _ in pickled if str(text).startswith("netcascade")}
    assert modules == {"netcascade", "netcascade.theory", "netcascade.plot"}


def test_a_module_that_never_existed_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        __import__("netcascade.core.typo")
