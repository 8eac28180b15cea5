"""Every public function, crossed with every option: it is honoured, or refused by name."""

import dataclasses
import inspect
import json
import sys
import typing
import warnings
from functools import partial

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc
from netcascade.model.timing import Timing
from tests.public import public_objects

GRAPH = nc.Ensemble(ig.Graph.Static_Power_Law, 120, 260, 3).sample(1)
GRAPH.vs["side"] = [int(degree > 3) for degree in GRAPH.degree()]
GRAPH.es["hours"] = [(1 + edge % 4) / 20 for edge in range(GRAPH.ecount())]
CONTACTS = pd.DataFrame(GRAPH.get_edgelist() * 2, columns=["source", "target"]).assign(
    time=np.random.default_rng(1).permutation(2 * GRAPH.ecount())
)
# Thresholds that often tie with a share, so that the strict rule shows.
TIED = nc.ByGroup("side", {0: 0.5, 1: nc.Uniform()})
STEPS = nc.cascade(GRAPH, nc.TruncatedNormal(0.3, 0.15), 0.1, rng=1).nodes["step"]
NEVER = STEPS.index[STEPS.isna() | (STEPS > 3)]
STEPS = STEPS.drop(NEVER)
HUBS = np.argsort(GRAPH.degree())[-6:].tolist()

CALLS = {
    "cascade": partial(nc.cascade, GRAPH, TIED, 0.1),
    "sweep": partial(nc.sweep, GRAPH, TIED, 0.1),
    "phase_space": partial(nc.phase_space, GRAPH, TIED, 0.1),
    "response": partial(nc.response, GRAPH, TIED),
    "spread": partial(nc.spread, GRAPH, TIED, range(10)),
    "temporal_cascade": partial(
        nc.temporal_cascade, CONTACTS, 0.5, 0.1, window=90, nodes=GRAPH.get_vertex_dataframe()
    ),
    "compare": partial(nc.compare, GRAPH, TIED, 0.1, graphs=2, models=["empirical", "block-model"]),
    "tipping_points": partial(nc.tipping_points, GRAPH, TIED),
    "best_sd": partial(nc.best_sd, GRAPH, 0.25, sd=[0]),
    "jump_scaling": partial(nc.jump_scaling, GRAPH, TIED, dp=[0.1, 0.2]),
    "cascade_centrality": partial(nc.cascade_centrality, GRAPH, TIED),
    "complex_centrality": partial(nc.complex_centrality, GRAPH, TIED),
    "diffusion_centrality": partial(nc.diffusion_centrality, GRAPH),
    "node_summary": partial(nc.node_summary, GRAPH, TIED, 0.1),
    "community_summary": partial(nc.community_summary, GRAPH, TIED, 0.1),
    "select_initiators": partial(nc.select_initiators, GRAPH, TIED, 4, "greedy", samples=10),
    "select_blockers": partial(nc.select_blockers, GRAPH, TIED, 2, p=0.1, samples=10),
    "target_set": partial(nc.target_set, GRAPH, 0.5, "greedy", coverage=0.5),
    "describe": partial(nc.describe, GRAPH),
    "theory.final_size": partial(nc.theory.final_size, nc.Rewired(GRAPH), TIED, 0.1),
    "theory.sweep": partial(nc.theory.sweep, nc.Rewired(GRAPH), TIED, 0.1),
    "theory.trajectory": partial(nc.theory.trajectory, nc.Rewired(GRAPH), TIED, 0.1),
    "theory.message_passing": partial(nc.theory.message_passing, GRAPH, TIED, 0.1),
    "theory.max_jump": partial(nc.theory.max_jump, nc.Rewired(GRAPH), 0.5, 0.05),
    "theory.tipping_point": partial(nc.theory.tipping_point, nc.Rewired(GRAPH), 0.5),
    "theory.cascade_condition": partial(nc.theory.cascade_condition, nc.Rewired(GRAPH), 0.25),
    "theory.cascade_probability": partial(nc.theory.cascade_probability, nc.Rewired(GRAPH), 0.2),
}

RULES = {
    "strict": {"strict": True},
    "weights": {"weights": "hours"},
    "normalize": {"weights": "hours", "normalize": False},
    "immune": {"immune": range(10, 120, 3)},
    "immune_fraction": {"immune_fraction": 0.2},
    "cut": {"cut": GRAPH.get_edgelist()[::3]},
}
# An option comes last, after any that it needs.
OPTIONS = {
    "steps": {"steps": 1},
    "spontaneous": {"steps": 2, "spontaneous": 0.1},
    "noise": {"noise": 0.1},
    "promptness": {"steps": 2, "promptness": 0.5},
    "update": {"steps": 2, "update": "asynchronous"},
    "active": {"active": HUBS},
    "within": {"within": range(0, 120, 2)},
    "candidates": {"candidates": [v for v in range(120) if v not in HUBS]},
    "by": {"by": "side"},
    "strategy": {"strategy": "degree"},
}
FUNCTIONS = {
    name.removeprefix("netcascade."): thing
    for name, thing in public_objects()
    if inspect.isfunction(thing)
}
TAKING_A_RULE = [name for name, f in FUNCTIONS.items() if "rule" in inspect.signature(f).parameters]


def outcome(name, **options):
    """Return all values of a result, without its provenance."""

    def values(result):
        if dataclasses.is_dataclass(result):
            names = [field.name for field in dataclasses.fields(result) if field.name[0] != "_"]
            return [values(getattr(result, name)) for name in names]
        return result.to_csv() if hasattr(result, "to_csv") else repr(result)

    return values(run(name, **options))


def run(name, **options):
    call, parameters = CALLS[name], inspect.signature(FUNCTIONS[name]).parameters
    quick = {key: value for key, value in {"rng": 1, "replicates": 8}.items() if key in parameters}
    with warnings.catch_warnings(action="ignore", category=nc.DataWarning):
        return call(**quick, **options)


def test_every_field_of_the_rule_and_of_the_timing_is_tried_here():
    assert {field.name for field in dataclasses.fields(nc.Rule)} == set(RULES)
    assert {field.name for field in dataclasses.fields(Timing)} <= set(OPTIONS)


def takes(name, option):
    return option in inspect.signature(FUNCTIONS[name]).parameters


@pytest.mark.parametrize(
    ("name", "option"),
    [(name, option) for name in CALLS for option in OPTIONS if takes(name, option)],
)
def test_an_option_that_an_analysis_takes_changes_its_result(name, option):
    before = {key: value for key, value in OPTIONS[option].items() if key != option}
    assert outcome(name, **OPTIONS[option]) != outcome(name, **before)


@pytest.mark.parametrize("name", CALLS)
def test_any_other_option_is_refused_with_those_that_there_are(name):
    offered = ", ".join(inspect.signature(FUNCTIONS[name]).parameters)
    for option in (option for option in OPTIONS if not takes(name, option)):
        with pytest.raises(TypeError, match=f"has no option '{option}'.* It takes {offered}"):
            CALLS[name](**{option: OPTIONS[option][option]})


@pytest.mark.parametrize("field", RULES)
@pytest.mark.parametrize("name", [name for name in CALLS if name in TAKING_A_RULE])
def test_a_field_of_the_rule_changes_the_result_or_is_refused_by_name(name, field):
    before = {key: value for key, value in RULES[field].items() if key != field}
    try:
        found = outcome(name, rule=nc.Rule(**RULES[field]))
    except ValueError as refusal:
        found = str(refusal)
        assert any(f"cannot honour Rule({key}=" in found for key in RULES[field])
    else:
        assert found != outcome(name, rule=nc.Rule(**before))


@dataclasses.dataclass(frozen=True, kw_only=True)
class LaterRule(nc.Rule):
    novelty: int = 0


WITH_RULE = CALLS | {
    "exposure": partial(nc.exposure, GRAPH, STEPS),
    "estimate_thresholds": partial(nc.estimate_thresholds, GRAPH, STEPS),
    "contagion_test": partial(nc.contagion_test, GRAPH, STEPS),
    "backtest": partial(nc.backtest, GRAPH, STEPS, 2, 1),
    "theory.critical_sd": partial(nc.theory.critical_sd, nc.Rewired(GRAPH)),
    "theory.cascade_window": partial(nc.theory.cascade_window, 0.2),
}


@pytest.mark.parametrize("name", TAKING_A_RULE)
@pytest.mark.filterwarnings("ignore::netcascade.DataWarning")
def test_a_field_that_nobody_has_declared_is_refused(name):
    with pytest.raises(ValueError, match=r"cannot honour Rule\(novelty="):
        WITH_RULE[name](rule=LaterRule(novelty=1))


@pytest.mark.parametrize("name", CALLS)
def test_the_provenance_of_a_table_has_every_argument_that_decides_it(name):
    result, parameters = run(name), inspect.signature(FUNCTIONS[name]).parameters
    parts = [result]
    if dataclasses.is_dataclass(result):
        parts = [getattr(result, field.name) for field in dataclasses.fields(result)]
    for table in (part for part in parts if isinstance(part, pd.DataFrame | pd.Series)):
        record = json.loads(json.dumps(table.attrs, allow_nan=False))
        assert record["function"] == name
        deciding = parameters.keys() - {"rng", "workers", "progress", "checkpoint"}
        assert record["parameters"].keys() == deciding


def test_the_provenance_tells_plain_options_in_full():
    rule = nc.Rule(strict=True)
    shown = nc.sweep(GRAPH, [nc.Uniform()], [0.1, 0.2], rule=rule, replicates=1).attrs["parameters"]
    assert (shown["thresholds"], shown["p"]) == (["Uniform()"], [0.1, 0.2])
    assert shown["rule"]["strict"] is True


def test_the_provenance_and_the_checkpoint_hold_no_node_and_no_value_by_node(tmp_path):
    names, path = [f"secret {v}" for v in range(5)], tmp_path / "run.npz"
    graph = ig.Graph.Ring(5)
    graph.vs["name"] = names
    table = nc.sweep(
        graph,
        dict.fromkeys(names, 0.4321) | {names[0]: 0.5},
        initiators=graph.vs[:2],
        active=names[2],
        by=dict.fromkeys(names, "all"),
        rule=nc.Rule(immune=nc.Where("name", names[3]), cut=[names[:2]]),
        checkpoint=path,
    )
    ranked = nc.sweep(graph, pd.Series(0.4321, names), 0.4, strategy=names, within=set(names))
    assert table.attrs["parameters"]["initiators"] == "<VertexSeq of 2>"
    for text in (json.dumps([table.attrs, ranked.attrs]), path.read_text("latin-1")):
        assert "secret" not in text
    assert "4321" not in json.dumps([table.attrs, ranked.attrs])


def test_each_table_of_a_result_has_its_own_provenance():
    result = run("response")
    result.curve.attrs["parameters"]["replicates"] = None
    assert result.jumps.attrs["parameters"]["replicates"] == 8


def test_a_strategy_may_be_annotated_with_a_name_that_only_a_type_checker_knows():
    def by_degree(graph: "Unknown"):  # noqa: F821
        return graph.degree()

    if sys.version_info >= (3, 14):  # where annotations are evaluated only when asked for

        def by_degree(graph: Unknown):  # noqa: F821
            return graph.degree()

    assert run("sweep", strategy=by_degree)["strategy"].item() == "by_degree"


@pytest.mark.parametrize(
    ("name", "thing"), [item for item in public_objects() if callable(item[1])]
)
def test_no_public_parameter_is_any(name, thing):
    is_plain_class = isinstance(thing, type) and not dataclasses.is_dataclass(thing)
    for parameter, hint in typing.get_type_hints(
        thing.__init__ if is_plain_class else thing
    ).items():
        assert typing.Any not in (hint, *typing.get_args(hint) * _is_union(hint)), parameter


def _is_union(hint):
    return "Union" in str(typing.get_origin(hint))
