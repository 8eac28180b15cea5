"""Checkpoints of format 2, as netcascade 0.2.0 wrote them. The files must never be written anew.

``version_2/NAME.npz`` holds each call with rng=1 and 70 replicates, so the calls must never change.
"""

import json
import shutil
from functools import partial
from pathlib import Path

import pytest
from scipy import stats

import netcascade as nc
from tests.analyses import assert_identical
from tests.released.calls import BY_HOURS, BY_SIDE, CLUB, CONTACTS, NORMAL, WEIGHTED, by_degree
from tests.released.test_checkpoints import plain, restricted

FOLDER = Path(__file__).parent / "version_2"
OUTCOMES = {"time_to": 0.5, "global_cutoff": 0.3, "noise": 0.1, "promptness": 0.9}
LEFT, TIE = nc.Where("side", "left"), ("member 0", "member 1")
CALLS = {
    "outcomes": partial(
        nc.sweep, nc.SmallWorld(30, 4, 0.1), nc.Count(2), 0.1, strategy="neighborhood", **OUTCOMES
    ),
    "function": partial(nc.sweep, CLUB, stats.uniform(0.1, 0.5), 0.1, strategy=by_degree),
    "groups": partial(nc.sweep, CLUB, BY_SIDE, 0.1, within=LEFT, by="side"),
    "response": partial(nc.response, nc.ErdosRenyi(30, 4), NORMAL, theory=True),
    "compare": partial(nc.compare, CLUB, NORMAL, [0.1, 0.2], models=["empirical", "rewired"]),
    "phase_space": partial(nc.phase_space, CLUB, NORMAL, 0.1, active=["member 3"]),
    "deadline": partial(nc.node_summary, CLUB, NORMAL, 0.2, "side", steps=2),
    "weights": partial(nc.cascade_centrality, WEIGHTED, rule=BY_HOURS),
    "spread": partial(nc.spread, CLUB, nc.IndependentCascade(0.2), ["member 0"]),
    "by_edge": partial(nc.sweep, WEIGHTED, nc.WeightedCascade(), 0.1, rule=nc.Rule(cut=[TIE])),
    "blockers": partial(nc.select_blockers, CLUB, NORMAL, 2, "greedy", p=0.1, samples=50),
    "temporal": partial(nc.temporal_cascade, CONTACTS, NORMAL, 0.1, window="5h"),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_stored_run_opens_whole_and_resumes(name, tmp_path, units_run):
    path = shutil.copy(FOLDER / f"{name}.npz", tmp_path)
    expected = json.loads((FOLDER / "expected.json").read_text())[name]
    assert restricted(plain(nc.read_checkpoint(path)), expected) == expected

    call = partial(CALLS[name], rng=1)
    if name == "compare":  # whose jobs have changed
        with pytest.raises(ValueError, match="another release"):
            call(replicates=100, checkpoint=path)
        return
    call(replicates=70, checkpoint=path)
    assert units_run == []
    assert_identical(call(replicates=100, checkpoint=path), call(replicates=100))
