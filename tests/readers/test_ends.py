"""The ends of edges are a matching pair of columns, in files and in DataFrames alike."""

import io
import warnings

import pandas as pd
import pytest

import netcascade as nc

PATH = {("5", "6"), ("6", "7"), ("7", "8")}


def table(header, row):
    rows = (row.format(u=u, v=u + 1, year=1990 + u, later=2000 + 2 * u) for u in (5, 6, 7))
    return "\n".join([header, *rows, ""])


def from_frame(path, **options):
    return nc.as_graph(pd.read_csv(path), **options)


@pytest.mark.parametrize("reader", [nc.read, from_frame])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("year,ego,alter", "{year},{u},{v}"),
        ("alter_id,ego_id", "{v},{u}"),
        ("source,target,source_name,target_name", "{u},{v},p{u},p{v}"),
        ("from,to,start,end", "{u},{v},{year},{later}"),
        ("from,to,from_age,to_age", "{u},{v},3{u},3{v}"),
        ("source,user_a,user_b", "web,{u},{v}"),
        ("sent,sender,receiver", "2020-01-0{u},{u},{v}"),
        ("source_id,target,weight", "{u},{v},{u}"),
    ],
)
def test_one_labelled_pair_leaves_no_doubt(read, reader, header, row):
    result = read(table(header, row), reader=reader, directed=True)
    assert (result.edges, result.notes) == (PATH, "")


@pytest.mark.parametrize("reader", [nc.read, from_frame])
@pytest.mark.parametrize(
    ("header", "row", "taken", "rival"),
    [
        ("Source,Dest,Source Name,Target Name", "{u},{v},p{u},p{v}", (0, 1), (2, 3)),
        ("from,to,source_label,target_label", "{u},{v},p{u},p{v}", (0, 1), (2, 3)),
        ("member1,member2,from,to", "{u},{v},1,{u}", (0, 1), (2, 3)),
        ("husband,wife,from,to", "{u},{v},{year},{later}", (0, 1), (2, 3)),
        ("husband,wife,from,to", "{u},{v},{year}-01-01,", (0, 1), (2, 3)),
        ("wave,boss,worker", "1,{u},{v}", (1, 2), (0, 1)),
        ("met,boss,worker", "{year},{u},{v}", (1, 2), (0, 1)),
        ("share,boss,worker", "0.{u},{u},{v}", (1, 2), (0, 1)),
        ("village,hh1,hh2", "1,{u},{v}", (1, 2), (0, 1)),
    ],
)
def test_of_two_plausible_pairs_the_warning_names_both(read, reader, header, row, taken, rival):
    result, labels = read(table(header, row), reader=reader, directed=True), header.split(",")
    one, other = (" and ".join(repr(labels[end]) for end in pair) for pair in (taken, rival))
    assert result.edges == PATH
    assert f"took {one} for the ends of each edge, not {other}" in result.notes


@pytest.mark.parametrize(
    "content",
    [
        "from,to,kind\n1990,1991,a\n1991,1992,b\n",
        "user,film,stars\n1990,1991,4\n1991,1992,4\n",
        "1990 1991 1\n1991 1992 2\n",
    ],
)
def test_ids_may_look_like_years(read, content):
    assert read(content).edges == {("1990", "1991"), ("1991", "1992")}


def test_ratings_that_coincide_with_ids_are_no_end(read):
    result = read("10 1 1\n20 2 1\n30 1 2\n30 2 2\n")
    assert result.names == ["1", "2", "10", "20", "30"]
    assert "7039" in read("7039 2 1\n7043 4 2\n7082 5 1\n").names


def test_a_first_column_of_rising_times_is_no_end(read):
    result = read("140 5 6\n160 6 7\n160 5 6\n500 7 8\n")
    assert result.edges == PATH
    assert "columns 1 and 2 for the ends of each edge, not 0 and 1" in result.notes


def test_a_word_between_two_ids_is_no_end(read):
    assert read("15 likes 16\n16 helps 17\n").edges == {("15", "16"), ("16", "17")}


def test_contacts_choose_their_nodes_by_the_same_rule(write):
    path = write(table("person_a,person_b,from,to", "{u},{v},{year},{later}"))
    with pytest.warns(nc.DataWarning, match="not 'from' and 'to'"):
        contacts = nc.read_contacts(path, time="from")
    assert contacts[["source", "time"]].to_numpy().tolist() == [[5, 1995], [6, 1996], [7, 1997]]


@pytest.mark.parametrize("start", [1_600_000_000, 5000])
def test_the_time_of_a_rating_comes_last(write, start):
    path = write(f"9,2,4,{start}\n9,4,2,{start + 1}\n1,7,1,{start + 2}\n")
    with warnings.catch_warnings(action="ignore" if start == 5000 else "error"):
        contacts = nc.read_contacts(path)
    assert contacts["time"].tolist() == [start, start + 1, start + 2]
    assert contacts["source"].tolist() == [9, 9, 1]


def test_a_frame_of_nominations_points_to_its_reader():
    survey = pd.read_csv(io.StringIO("id,age,friend1,friend2\n1,9,2,3\n2,9,1,3\n"))
    with pytest.warns(nc.DataWarning, match="read_nominations"):
        nc.as_graph(survey)


def test_the_margins_of_a_crosstab_are_no_node():
    ends = pd.Series(list("abbc")), pd.Series(list("bacb"))
    with pytest.warns(nc.DataWarning, match="totals"):
        graph = nc.as_graph(pd.crosstab(*ends, margins=True))
    assert (graph.vs["name"], graph.get_edgelist()) == (list("abc"), [(0, 1), (1, 2)])
