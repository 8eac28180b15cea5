"""Adoption logs in their many forms, and the table of exposures."""

import datetime
from fractions import Fraction

import igraph as ig
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import netcascade as nc
from tests import reference, strategies

PATH = ig.Graph.Formula("a - b - c - d")
STEPS = {"a": 0, "b": 1, "c": 3}


def adoption_steps(steps, **options):
    table = nc.exposure(PATH, steps, **options)
    return table.query("adopted == 1").set_index("node")["step"].to_dict()


@given(st.data(), strategies.graphs(), st.integers(0, 2), st.booleans(), st.booleans())
def test_exposure_is_the_lagged_share_for_all_who_have_not_adopted(data, graph, lag, weighs, share):
    steps = data.draw(strategies.for_each_node(graph, st.none() | st.integers(3, 8)))
    steps[0], until = 3, data.draw(st.integers(3, 9))
    graph.es["w"] = weights = [data.draw(st.integers(0, 3)) for _ in graph.es]
    weight = reference.edge_weights(graph, weights) if weighs else lambda u, v: 1
    rule = nc.Rule(weights="w", normalize=share) if weighs else nc.Rule()

    expected = []
    for v, others in enumerate(reference.influencers(graph)):
        total = sum(weight(u, v) for u in others) if rule.normalize else 1
        for t in range(3 + max(lag, 1), min(steps[v] or until, until) + 1):
            active = sum(weight(u, v) for u in others if (steps[u] or 99) <= t - lag)
            expected.append((v, t, float(Fraction(active, total or 1)), t == steps[v]))
    table = nc.exposure(graph, steps, until=until, lag=lag, rule=rule)
    assert list(table.itertuples(index=False, name=None)) == expected


def test_exposure_at_adoption_is_that_of_the_cascade():
    graph = ig.Graph.Famous("Zachary")
    cascade = nc.cascade(graph, nc.Uniform(), 0.2, rng=1)
    last = nc.exposure(graph, cascade).query("adopted == 1").set_index("node")["exposure"]
    assert last.to_dict() == cascade.nodes.query("adopted and not initiator")["exposure"].to_dict()


@pytest.mark.parametrize(
    "steps",
    [
        [0, 1, 3, None],
        np.array([0, 1, 3, np.inf]),
        "toa",
        {"c": "3", "b": "1", "a": "0", "d": ""},
        pd.Series([3, 1, 0, None], list("cbad"), dtype="Int64"),
        pd.Series([3, 1, 0, 1, None], list("cbabb")),
        pd.DataFrame({"who": list("abc"), "week": [0, 1, 3]}),
        pd.DataFrame({"Time": [0, 1, 3], "who": list("abc")}),
        pd.DataFrame({"age": 30, "user_id": list("abc"), "step": [0, 1, 3]}),
        pd.DataFrame({"week": [0, 1, 3]}, index=list("abc")),
        pd.DataFrame({"age": 30, "step": [0, 1, 3]}, index=pd.Index(list("abc"), name="node")),
        pd.DataFrame({"age": 30, "step": [0, 1, 3]}, index=pd.Index(list("abc"), name="pupil")),
    ],
)
def test_every_form_of_a_log_gives_the_same_table(steps):
    graph = PATH.copy()
    graph.vs["toa"] = [0, 1, 3, None]
    assert nc.exposure(graph, steps).equals(nc.exposure(PATH, STEPS))


def test_nodes_that_the_graph_lacks_are_refused():
    with pytest.raises(ValueError, match=r"lacks \(2\): 'x', 'y'"):
        adoption_steps(STEPS | {"x": 2, "y": 3})


@pytest.mark.parametrize(
    ("period", "steps", "start"),
    [
        ("D", [2, 34], "2024-03-04"),
        ("7D", [0, 4], "2024-02-27"),
        (datetime.timedelta(hours=12), [3, 67], "2024-03-04"),
        ("W", [0, 5], "2024-03-04"),
        ("M", [1, 2], "2024-03-01"),
    ],
)
@pytest.mark.parametrize("convert", [str, pd.Timestamp, datetime.datetime.fromisoformat])
def test_dates_fall_into_periods(period, steps, start, convert):
    dates = {"a": "2024-01-30 23:00", "b": "2024-02-01 01:00", "c": "2024-03-04 00:00"}
    log = {node: convert(date) for node, date in dates.items()}
    expected = {node: step for node, step in zip("bc", steps, strict=True) if step}
    assert adoption_steps(log, period=period) == expected
    assert nc.exposure(PATH, log, period=period)["time"].max() == pd.Timestamp(start)


def test_days_follow_the_local_clock_across_summer_time():
    dates = pd.to_datetime(["2024-03-30 00:10", "2024-04-01 00:10"]).tz_localize("Europe/Paris")
    assert adoption_steps(pd.Series(dates, ["a", "b"]), period="D", until="2024-04-01") == {"b": 2}


def test_numbers_fall_into_periods_despite_rounding():
    assert adoption_steps({"a": 0.1, "b": 0.3, "c": 0.79}, period=0.1) == {"b": 2, "c": 6}


def test_until_hides_later_adoptions_and_a_day_counts_in_full():
    log = {"a": "2024-01-01 09:00", "b": "2024-01-02 18:00", "c": "2024-01-03 00:00"}
    assert adoption_steps(log, period="D", until="2024-01-02") == {"b": 1}
    assert adoption_steps(log, period="D", until="2024-01-02 12:00") == {}
    assert nc.exposure(PATH, log, period="D", until=datetime.date(2024, 1, 9))["step"].max() == 8


def test_given_initiators_keep_their_steps_or_start_before_everyone():
    late = nc.exposure(PATH, STEPS, initiators=["a", "c"], until=4)
    assert late.query("node == 'd'")["exposure"].tolist() == [0, 0, 0, 1]
    assert set(late["node"]) == {"b", "d"}
    unlisted = nc.exposure(PATH, {"b": 5}, initiators="a")
    assert unlisted.iloc[0].tolist() == ["b", 5, 0.5, 1]
    assert nc.exposure(PATH, STEPS, initiators=[]).iloc[0].tolist() == ["a", 0, 0, 1]


def test_immune_nodes_have_no_rows():
    assert set(nc.exposure(PATH, STEPS, rule=nc.Rule(immune="d"))["node"]) == {"b", "c"}


def test_steps_with_regular_gaps_are_refused():
    with pytest.raises(ValueError, match="period=7"):
        nc.exposure(ig.Graph.Ring(10), range(0, 70, 7))


def test_a_negative_code_for_never_is_refused():
    with pytest.raises(ValueError, match="stands for never"):
        nc.exposure(PATH, [0, 1, -1, -1])


@pytest.mark.parametrize(
    "convert",
    [
        lambda dates: dates,
        lambda dates: dates.astype("datetime64[s]"),
        lambda dates: dates.dt.date,
        lambda dates: dates.dt.to_period("D"),
        lambda dates: dates.astype("category"),
        lambda dates: dates.dt.strftime("%d %b %Y").astype("string"),
        lambda dates: dates - dates.min(),
        lambda dates: dates.to_numpy(),
        lambda dates: dates.dt.tz_localize("America/New_York").to_dict(),
    ],
)
def test_dates_of_every_type_give_the_same_steps(convert):
    dates = pd.Series(
        pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-04", None]), list("abcd")
    )
    assert adoption_steps(convert(dates), period="D") == {"b": 1, "c": 3}


def test_a_dict_of_zoned_dates_keeps_its_local_days():
    log = {"a": "2024-01-01 23:30", "b": "2024-01-02 00:30"}
    zoned = {node: pd.Timestamp(date, tz="Asia/Tokyo") for node, date in log.items()}
    assert adoption_steps(zoned, period="D") == {"b": 1}


DATES = {"a": "2024-01-01", "b": "2024-01-05"}


@pytest.mark.parametrize(
    ("steps", "options", "message"),
    [
        (DATES, {}, "period="),
        (DATES, {"period": 7}, "length with a unit"),
        (DATES, {"period": "0D"}, "longer than 0"),
        (DATES, {"period": "W-XYZ"}, "period"),
        (DATES, {"period": "D", "until": 3}, "same kind"),
        ({"a": "01/02/2024"}, {"period": "D"}, "day or the month"),
        ({"a": 0, "b": "never"}, {}, "all numbers or all dates"),
        ({"a": True, "b": False}, {}, "all numbers or all dates"),
        ({"a": 0, "b": 1.5}, {}, "whole numbers.*period="),
        ({"a": 0, "b": 10**9}, {}, "longer with period="),
        ({"a": None}, {}, "no adoption"),
        ({}, {}, "no adoption"),
        ({0: 0, 1: 1}, {}, "none of the graph's"),
        (pd.Series([0, 1]), {}, "row numbers"),
        (pd.DataFrame({"x": ["a"], "y": [1], "z": [2]}), {}, "Cannot tell"),
        ([0, 1], {}, "one value for each"),
        (3, {}, "adoptions must be"),
        (pd.Series([0, 1, 3], list("abb")), {}, "adopt at several times.*cascades="),
        (STEPS, {"entry": {"c": 4}}, "before their entry: 'c'"),
        (STEPS, {"period": "D"}, "plain numbers"),
        (STEPS, {"until": -1}, "before the first"),
        (STEPS, {"until": np.nan}, "until"),
        (STEPS, {"rule": nc.Rule(immune="b")}, "Immune nodes never adopt"),
        (STEPS, {"rule": nc.Rule(immune_fraction=0.1)}, "immune_fraction"),
    ],
)
def test_a_bad_log_is_refused_with_the_cause(steps, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nc.exposure(PATH, steps, **options)


def test_attributes_become_columns():
    graph = PATH.copy()
    graph.vs["age"], graph.vs["job"], graph.vs["step"] = [30, 40, None, 60], list("wxyz"), 0
    rows = nc.exposure(graph, STEPS, attributes=["age", "job"]).drop_duplicates("node")
    assert rows["job"].tolist() == ["x", "y", "z"]
    assert rows["age"].fillna(0).tolist() == [40, 0, 60]
    for name, message in [("agee", "Did you mean 'age'"), ("step", "table's own column")]:
        with pytest.raises(ValueError, match=message):
            nc.exposure(graph, STEPS, attributes=name)


def test_a_node_has_no_rows_before_its_entry():
    rows = nc.exposure(PATH, STEPS, entry={"d": 3}, until=4)
    assert rows.query("node == 'd'")["step"].tolist() == [3, 4]


def test_each_of_many_cascades_counts_from_its_own_start():
    first, second = STEPS, {"d": 1990, "b": 1991, "c": 1992}
    rows = [(name, *row) for name, log in [("x", first), ("y", second)] for row in log.items()]
    log = pd.DataFrame(rows, columns=["policy", "node", "year"])
    found = nc.exposure(PATH, log, cascades="policy", until=3)
    for name, alone in ("x", first), ("y", {node: year - 1990 for node, year in second.items()}):
        own = found[found["cascade"] == name].drop(columns="cascade").reset_index(drop=True)
        pd.testing.assert_frame_equal(own, nc.exposure(PATH, alone, until=3))
    with pytest.raises(ValueError, match="cascades='policy'"):
        nc.exposure(PATH, log)


def test_timed_contacts_are_no_static_graph():
    contacts = pd.DataFrame({"source": list("abc"), "target": list("bcd"), "time": [0, 9, 9]})
    with pytest.raises(ValueError, match=r"contacts.drop\(columns='time'\)"):
        nc.exposure(contacts, STEPS)
    assert nc.exposure(contacts.drop(columns="time"), STEPS).equals(nc.exposure(PATH, STEPS))
