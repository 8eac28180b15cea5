"""Attributes and nodes from a second file."""

import pytest

import netcascade as nc


@pytest.mark.parametrize(
    "table",
    [
        "Id,age\n3,30\n1,10\n9,90\n2,\n",
        "age;NODE\n30;3\n10;1\n90;9\nNA;2\n",
        "pupil,age\n3,30\n1,10\n9,90\n2,\n",
        ",id,age\n0,3,30\n1,1,10\n2,9,90\n3,2,\n",
        '"","pupil","age"\n"1",3,30\n"2",1,10\n"3",9,90\n"4",2,NA\n',
        ",age\n3,30\n1,10\n9,90\n2,\n",
        '"age"\n"3" 30\n"1" 10\n"9" 90\n"2" NA\n',
        "Class 5\n\nid,age\n3.0,30\n1.0,10\n9.0,90\n2.0,\n",
        "# id age\n3 30\n1 10\n9 90\n2\n",
        "id,age\n3,30\n1,10\n1,10\n9,90\n2,\n",
    ],
)
def test_the_table_gives_order_attributes_and_lone_nodes(read, write, table):
    result = read("1 2\n2 3\n", nodes=write(table, "nodes.csv"))
    assert (result.names, result.graph.vs["age"]) == (["3", "1", "9", "2"], [30, 10, 90, None])
    assert result.edges == {("1", "2"), ("2", "3")}
    assert result.graph.vs.attributes() == ["name", "age"]


def test_rows_of_one_node_may_differ_in_their_own_id(read, write):
    result = read("a b\n", nodes=write("Vertex,X,ID\na,1,3\nb,2,4\nb,2,5\n", "nodes.csv"))
    assert result.node("X") == {"a": 1, "b": 2}


def test_a_list_of_names_alone(read, write):
    result = read("A B,C D\n", nodes=write("C D\nE F\nA B\n", "nodes.txt"))
    assert (result.names, result.notes) == (["C D", "E F", "A B"], "")


def test_a_table_without_a_header(read, write):
    result = read("1 2\n", nodes=write("9 5\n1 6\n2 7\n", "nodes.txt"))
    assert result.node("column_2") == {"9": 5, "1": 6, "2": 7}


def test_a_node_without_a_row_is_kept_and_reported(read, write):
    result = read("a b\nb c\n", nodes=write("id,name\nc,Cy\nb,Bo\n", "nodes.csv"))
    assert result.node("name_2") == {"c": "Cy", "b": "Bo", "a": None}
    assert "no row for 'a'" in result.notes


def test_the_column_that_edges_refer_to_holds_the_ids(read, write):
    result = read("Ann,Bo\n", nodes=write("Id,Label\n1,Bo\n2,Ann\n", "nodes.csv"))
    assert result.node("Id") == {"Bo": 1, "Ann": 2}


def test_an_order_that_the_network_declares_stands(read, write):
    result = read("*Vertices 2\n1 b 0 1\n2 a 2 3\n", nodes=write("id,k\nc,1\na,2\nb,3\n", "n.csv"))
    assert (result.names, result.graph.vs["k"]) == (["b", "a", "c"], [3, 2, 1])
    assert result.graph.vs["y"] == [1, 3, None]


def test_na_is_missing_except_among_country_codes(read, write):
    result = read("a b\n", nodes=write("id,sex,country\na,NA,NA\nb,male,ZA\n", "nodes.csv"))
    assert (result.graph.vs["sex"], result.graph.vs["country"]) == ([None, "male"], ["NA", "ZA"])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("id,age\n1,10\n1,11\n", "line 3 .* second row of its node"),
        ("id,age\nx,10\ny,11\n", "too few of the ids"),
        ("id,age\n1,10\n,11\n", "line 3 .* names no node"),
        ("id,age\n", "no rows under it"),
    ],
)
def test_faults_are_named(read, write, table, cause):
    with pytest.raises(nc.FormatError, match=cause):
        read("1 2\n", nodes=write(table, "nodes.csv"))
