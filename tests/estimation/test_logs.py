"""Adoption logs as people keep them: codes for never, outcomes, panels and months."""

import igraph as ig
import numpy as np
import pandas as pd
import pytest

import netcascade as nc

PATH = ig.Graph.Formula("a - b - c - d")
EXPECTED = nc.exposure(PATH, {"a": 1, "b": 2, "c": 4})
RING = ig.Graph.Ring(40)


def table(**columns):
    return pd.DataFrame({"id": list("abcd")} | columns)


def panel(label="adopted", words=(0, 1)):
    steps = {"a": 1, "b": 2, "c": 4, "d": 9}
    rows = [(v, wave, words[wave >= steps[v]]) for wave in range(1, 5) for v in steps]
    return pd.DataFrame(rows, columns=["id", "wave", label])


@pytest.mark.parametrize(
    ("steps", "options"),
    [
        ([1, 2, 4, 99], {"never": 99}),
        ([1.0, 2.0, 4.0, 0.0], {"never": [0, 99]}),
        (["1", "2", "4", "99.0"], {"never": 99}),
        ([1, 2, 4, "never"], {"never": "never"}),
        (table(adopted=[1, 1, 1, 0], time=[1, 2, 4, 4]), {}),
        (table(Event=[True, True, True, False], time=[1, 2, 4, None]), {}),
        (table(adopted=[1, 1, 1, 0], time=[1, 2, 4, 0]), {"never": 0}),
        (table(bought=["Yes", "yes", "YES", "no"], t=[1, 2, 4, 4]), {"event": "bought"}),
        (table(adopted=[1, 1, 1, 0], time=[1, 2, 4, 4]).set_index("id"), {}),
        (table(event="signup", time=[1, 2, 4, None]), {}),
        (table(adopted=[1, 2, 4, None]), {}),
        ([1, 2, 4, 4], {"event": "took"}),
        (panel(), {}),
        (panel().assign(age=30)[::-1], {}),
        (panel("uses", ("no", "yes")), {"event": "uses"}),
    ],
)
def test_every_way_to_say_never_gives_the_same_table(steps, options):
    graph = PATH.copy()
    graph.vs["took"] = [1, 1, 1, 0]
    assert nc.exposure(graph, steps, **options).equals(EXPECTED)


def test_a_date_can_stand_for_never():
    dates = pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-04", "2099-12-31"])
    rows = nc.exposure(PATH, table(date=dates), period="D", never="2099-12-31")
    assert rows["adopted"].tolist() == EXPECTED["adopted"].tolist()


def test_a_node_counts_until_its_last_row_and_the_log_until_anybodys():
    rows = nc.exposure(PATH, table(adopted=[1, 1, 0, 0], time=[1, 2, 3, 6]))
    assert rows.groupby("node")["step"].max().to_dict() == {"b": 2, "c": 3, "d": 6}


@pytest.mark.parametrize(
    "columns",
    [
        {"month": [202311, 202312, 202402, None]},
        {"month": ["2023-11", "2023-12", "2024-02", None]},
        {"when": ["Nov 2023", "12/2023", "2024m2", ""]},
        {"date": [20231130, 20231201, 20240229, None]},
        {"year": [2023, 2023, 2024, None], "month": [11, 12, 2, None]},
        {"Year": [2023, 2023, 2024, None], "Month": ["Nov", "December", "feb", None], "age": 30},
    ],
)
@pytest.mark.parametrize("until", [None, "2024-02", 202402])
def test_months_run_on_across_the_turn_of_a_year(columns, until):
    rows = nc.exposure(PATH, table(**columns), period="M", until=until)
    assert (rows["step"] + 1).equals(EXPECTED["step"])
    assert rows["adopted"].equals(EXPECTED["adopted"])
    assert rows["time"].max() == pd.Timestamp("2024-02-01")


@pytest.mark.parametrize(
    ("graph", "steps", "message"),
    [
        (PATH, [1, 2, 3, 999999], "1 rows at 999999, far from .* never=999999"),
        (PATH, [1961, 1962, 1965, 0], "never=0"),
        (RING, [*range(1, 37), 66, 66, 66, 66], "never=66"),
        (RING, [*range(1, 11)] * 2 + [11] * 20, "20 rows at 11, the last time"),
        (RING, [*range(1, 11)] + [0] * 30, "never=0"),
        (RING, [0, 1] * 20, "looks like an outcome"),
        (PATH, [202311, 202312, 202401, None], "look like dates.*period='M'"),
        (PATH, table(adopted=[1, 1, 1, 1], time=[1, 2, 4, None]), "'d' adopted, but not when"),
        (PATH, table(adopted=[1, 1, 1, 2], time=[1, 2, 4, 4]), "'adopted' must say"),
        (PATH, table(adopted=[1, 1, 1, 0.5], time=[1, 2, 4, 4]), "'adopted' must say"),
        (PATH, table(time=[1, 2, 4, 4], bought=[1, 1, 1, 0]), "event='bought'"),
        (PATH, panel().assign(adopted=[1] * 4 + [0] * 12), "give up after they adopted"),
        (PATH, table(adopted=[1, 1, 1, 0], time=[1, 2, 4, 0]), "count for nothing"),
    ],
)
def test_what_looks_like_a_code_is_refused(graph, steps, message):
    with pytest.raises(ValueError, match=message):
        nc.exposure(graph, steps)


def test_a_missing_outcome_is_no_refusal():
    rows = nc.exposure(PATH, table(adopted=[1, 1, 1, None], time=[1, 2, 4, 4]))
    assert set(rows["node"]) == {"b", "c"}


def test_honest_logs_are_not_taken_for_codes():
    graph = ig.Graph.Ring(300)
    for seed in range(30):
        steps = np.random.default_rng(seed).geometric(0.2, 300)
        assert nc.exposure(graph, steps)["adopted"].sum() == (steps > steps.min()).sum()


@pytest.mark.parametrize(
    ("steps", "options", "message"),
    [
        (panel(), {"event": "adoptd"}, "Did you mean 'adopted'"),
        (panel(words=(1, 2)), {"event": "adopted"}, "but it has 2"),
        (panel(words=(0, 0)), {}, "no adoption"),
        (panel(), {"event": 2}, "event must be"),
        ([1, 2, 3, 4], {"event": "took"}, "not a vertex attribute"),
        (table(year=[2023] * 4, month=[1, 2, 3, None]), {"period": "M"}, "part of the date"),
        (table(month=["2023-11", "2023-12", "2023-13", None]), {"period": "M"}, "'2023-13'"),
        ([1, 2, 3, 4], {"never": [[4]]}, "never must be"),
    ],
)
def test_a_bad_log_is_refused_with_the_cause(steps, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nc.exposure(PATH, steps, **options)
