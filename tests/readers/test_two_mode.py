"""Two kinds of node stay apart."""

import pytest

import netcascade as nc

TYPES = {"Eve": False, "Ida": False, "Max": False, "band": True, "golf": True}
EDGES = {("Eve", "band"), ("Ida", "band"), ("Ida", "golf"), ("Max", "golf")}
PAIRS = "Eve band\nIda band\nIda golf\nMax golf\n"
TABLE = "Eve 1 0\nIda 1 1\nMax 0 1\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (PAIRS, {}),
        ("person,club\n" + PAIRS.replace(" ", ","), {}),
        (",band,golf\n" + TABLE.replace(" ", ","), {}),
        ("name;band;golf\nEve;x;\nIda;x;x\nMax;;x\n", {}),
        ('"band" "golf"\n"Eve" 1 0\n"Ida" 1 1\n"Max" 0 1\n', {}),
        (
            "who,band,golf,Total\nEve,2,0,2\nIda,1,3,4\nMax,0,1,1\nTotal,3,4,7\n",
            {"format": "matrix"},
        ),
        ("Eve band\nIda band golf\nMax golf\n", {"format": "adjlist"}),
    ],
)
def test_lists_and_tables(read, content, options):
    result = read(content, two_mode=True, **options)
    assert (result.node("type"), result.edges) == (TYPES, EDGES)


@pytest.mark.parametrize("options", [{}, {"two_mode": True}])
@pytest.mark.parametrize(
    "content",
    [
        "dl nr=3 nc=2\nlabels embedded\ndata:\nband golf\n" + TABLE,
        "dl nr=3 nc=2 format=edgelist2\nlabels embedded\ndata:\n" + PAIRS,
        "dl nr=3 nc=2 format=nodelist2\nrow labels:\nEve,Ida,Max\ncolumn labels:\nband,golf\n"
        "data:\n1 1\n2 1 2\n3 2\n",
        "*Vertices 5 3\n1 Eve\n2 Ida\n3 Max\n4 band\n5 golf\n*Matrix\n1 0\n1 1\n0 1\n",
    ],
)
def test_a_file_may_declare_two_modes(read, content, options):
    result = read(content, **options)
    assert (result.node("type"), result.edges) == (TYPES, EDGES)


@pytest.mark.parametrize(
    ("content", "first", "second"),
    [
        ("user,item,rating\n1,1,5\n2,1,4\n10,2,3\n", "user", "item"),
        ("1 1\n2 1\n10 2\n", "source", "target"),
        ("pupil,1,2\n1,1,0\n2,1,0\n10,0,1\n", "pupil", "column"),
    ],
)
def test_ids_that_collide_get_their_column(read, content, first, second):
    graph = read(content, two_mode=True).graph
    assert graph.vs["name"] == [*(f"{first}:{i}" for i in (1, 2, 10)), f"{second}:1", f"{second}:2"]
    assert graph.get_edgelist() == [(0, 3), (1, 3), (2, 4)]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("dl nr=2 nc=2 format=edgelist2\ndata:\n1 1\n2 1\n2 2\n", {}),
        ("dl nr=2 nc=2\nlabels embedded\ndata:\nx y\na 1 0\nb 1 1\n", {}),
        ("% bip unweighted\n1 1\n2 1\n2 2\n", {}),
        ("%%MatrixMarket matrix array real general\n2 2\n1\n1\n0\n1\n", {"two_mode": True}),
        ("2 2 3\n1 1\n2 1\n2 2\n", {"two_mode": True, "format": "mtx"}),
        ("1,0\n1,1\n", {"two_mode": True, "format": "matrix"}),
    ],
)
def test_as_many_of_one_kind_as_of_the_other(read, content, options):
    graph = read(content, **options).graph
    people, clubs = graph.bipartite_projection()
    assert (graph.ecount(), people.ecount(), clubs.ecount(), people.vcount()) == (3, 1, 1, 2)


def test_the_option_is_asked_for(read, refused):
    _, graphs = refused("user_id,event_id\n1,2\n2,3\n")
    assert [graph.vcount() for graph in graphs] == [4, 3]
    with pytest.raises(nc.FormatError, match="two_mode=True"):
        read(",band,golf\n" + TABLE.replace(" ", ","))


@pytest.mark.parametrize("content", ["*Vertices 2\n*Edges\n1 2\n", "graph [ node [ id 1 ] ]"])
def test_the_option_is_never_ignored(read, content):
    with pytest.raises(nc.FormatError, match="two_mode="):
        read(content, two_mode=True)
