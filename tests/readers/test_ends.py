"""The ends of edges are a matching pair of columns, in files and in DataFrames alike."""

import io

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
        ("Source,Recipient,Source Name,Target Name", "{u},{v},p{u},p{v}"),
        ("from,to,source_label,target_label", "{u},{v},p{u},p{v}"),
        ("member1,member2,from,to", "{u},{v},1,{u}"),
    ],
)
def test_one_labelled_pair_leaves_no_doubt(read, reader, header, row):
    result = read(table(header, row), reader=reader, directed=True)
    assert (result.edges, result.notes) == (PATH, "")


@pytest.mark.parametrize("reader", [nc.read, from_frame])
@pytest.mark.parametrize(
    ("header", "row", "ends"),
    [
        ("husband,wife,from,to", "{u},{v},{year},{later}", ("husband", "wife")),
        ("husband,wife,from,to", "{u},{v},{year}-01-01,", ("husband", "wife")),
        ("wave,boss,worker", "1,{u},{v}", ("boss", "worker")),
        ("met,boss,worker", "{year},{u},{v}", ("boss", "worker")),
        ("share,boss,worker", "0.{u},{u},{v}", ("boss", "worker")),
        ("village,hh1,hh2", "1,{u},{v}", ("hh1", "hh2")),
    ],
)
def test_of_two_plausible_pairs_the_error_offers_the_right_one(read, reader, header, row, ends):
    source, target = ends
    with pytest.raises(nc.FormatError, match=f"source='{source}', target='{target}'"):
        read(table(header, row), reader=reader, directed=True)
    assert read(table(header, row), source=source, target=target).edges == PATH


@pytest.mark.parametrize(
    "content",
    [
        "from,to,kind\n1990,1991,a\n1991,1992,b\n",
        "rater,rated,stars\n1990,1991,4\n1991,1992,4\n",
        "1990 1991 1\n1991 1992 2\n",
    ],
)
def test_ids_may_look_like_years(read, content):
    assert read(content).edges == {("1990", "1991"), ("1991", "1992")}


@pytest.mark.parametrize(
    "content", ["140 5 6\n160 6 7\n160 5 7\n500 7 8\n", "5 likes 6\n6 helps 7\n7 likes 8\n"]
)
def test_a_time_or_a_word_is_never_taken_for_an_end(refused, content):
    _, (right, _) = refused(content)
    assert right.vs["name"] == ["5", "6", "7", "8"]


def test_contacts_choose_their_nodes_by_the_same_rule(write):
    path = write(table("person_a,person_b,from,to", "{u},{v},{year},{later}"))
    contacts = nc.read_contacts(path, time="from")
    assert contacts[["source", "time"]].to_numpy().tolist() == [[5, 1995], [6, 1996], [7, 1997]]


@pytest.mark.parametrize("start", [1_600_000_000, 5000])
def test_a_rating_is_never_taken_for_a_node(write, start):
    path = write(f"9,2,4,{start}\n9,4,2,{start + 1}\n1,7,1,{start + 2}\n")
    with pytest.raises(nc.FormatError, match=r"time=3|source=0, target=1"):
        nc.read_contacts(path)
    assert nc.read_contacts(path, source=0, target=1, time=3)["source"].tolist() == [9, 9, 1]


def test_a_frame_of_nominations_points_to_its_reader():
    survey = pd.read_csv(io.StringIO("id,age,friend1,friend2\n1,9,2,3\n2,9,1,3\n"))
    with pytest.raises(nc.FormatError, match="read_nominations"):
        nc.as_graph(survey)


def test_the_margins_of_a_crosstab_are_no_node():
    ends = pd.Series(list("abbc")), pd.Series(list("bacb"))
    graph = nc.as_graph(pd.crosstab(*ends, margins=True))
    assert (graph.vs["name"], graph.get_edgelist()) == (list("abc"), [(0, 1), (1, 2)])
