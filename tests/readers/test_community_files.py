"""Communities from files."""

import igraph as ig
import pytest

import netcascade as nc


@pytest.fixture
def graph():
    graph = ig.Graph.Ring(5)
    graph.vs["name"] = ["50", "40", "30", "20", "10"]
    return graph


def by_name(communities):
    names = communities.graph.vs["name"]
    return {
        label: {int(names[vertex]) for vertex in members}
        for label, members in zip(communities.names, communities, strict=True)
    }


@pytest.mark.parametrize(
    ("content", "name", "labels"),
    [
        ("10 1\n20 1\n30 1\n40 2\n50 2\n", "labels.txt", [1, 2]),
        ("10 10\n20 10\n30 10\n40 40\n50 40\n", "labels.txt", [10, 40]),
        ("team;Node\nred;40\nblue;10\nblue;20\nblue;30\nred;50\n", "t.csv", ["blue", "red"]),
        ("10\t20\t30\n40\t50\n", "top.cmty.txt", [0, 1]),
        ("10 20 30\n40 50\n", "found.txt", [0, 1]),
        ("kin\t10\t20\t30\nwork\t40\t50\n", "7.circles", ["7/kin", "7/work"]),
        ("kin,10,20,30\nwork,40,50\n", "groups.csv", ["kin", "work"]),
        ("*Vertices 5\n2\n2\n1\n1\n1\n", "p.clu", [1, 2]),
        ("2\n2\n1\n1\n1\n", "membership.txt", [1, 2]),
        (
            "*Network n\n*Vertices 5\n1 10\n2 20\n3 30\n4 40\n5 50\n"
            "*Partition p\n*Vertices 5\n1\n1\n1\n2\n2\n",
            "project.paj",
            [1, 2],
        ),
    ],
)
def test_every_form_gives_the_same_clustering(write, graph, content, name, labels):
    communities = nc.read_communities(write(content, name), graph)
    assert isinstance(communities, ig.VertexClustering)
    assert by_name(communities) == dict(zip(labels, [{10, 20, 30}, {40, 50}], strict=True))


@pytest.mark.parametrize("content", ["10 20 30\n30 40\n", "10 0\n20 0\n30 0\n30 1\n40 1\n"])
def test_overlapping_communities_give_a_cover(write, graph, content):
    cover = nc.read_communities(write(content), graph)
    assert isinstance(cover, ig.VertexCover)
    assert by_name(cover) == {0: {10, 20, 30}, 1: {30, 40}}


def test_nodes_without_a_community_are_not_lost(write, graph):
    teams = nc.read_communities(write("id,team\n10,a\n20,a\n30,\n99,b\n"), graph)
    assert "lacks: '99'" in teams.notes
    assert by_name(teams) == {"a": {10, 20}, None: {30, 40, 50}}
    table = nc.sweep(graph, 1.0, initiators=[10], by=teams, replicates=1)
    assert table["community"].isna().tolist() == [False, True]
    assert table["cascade_size"].tolist() == [0.5, 0]


def test_format_settles_pairs_that_look_like_a_table(write, graph):
    cover = nc.read_communities(write("10 20\n20 30\n"), graph, format="lines")
    assert by_name(cover) == {0: {10, 20}, 1: {20, 30}}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,sex,age\n10,f,3\n", "'sex', 'age'. Pick one with column="),
        ("*Vertices 2\n1\n2\n", "2 labels in vertex order, but the graph has 5"),
        ("1 1\n2 1\n", "too few of the ids"),
        ("id\n10\n20\n30\n40\n50\n", "no labels"),
        ("", "empty"),
    ],
)
def test_faults_are_named(write, graph, content, cause):
    with pytest.raises(nc.FormatError, match=cause):
        nc.read_communities(write(content), graph)


def test_the_departments_of_email_eu_core(read, data):
    graph = read(data / "snap/email-Eu-core.txt").graph
    departments = nc.read_communities(data / "snap/email-Eu-core-department-labels.txt", graph)
    assert departments.names == list(range(42))
    assert departments.membership[:3] == [1, 1, 21]


def test_the_circles_of_facebook(data):
    graph = nc.read(data / "snap/facebook_combined.txt")
    circles = nc.read_communities(data / "snap/facebook.tar.gz", graph)
    assert (len(circles), len(set(circles.names))) == (193, 193)
    assert sum(map(bool, circles.membership)) == 2884


def test_a_partition_of_a_project_is_picked_by_name(data):
    graph = nc.read(path := data / "formats/mexican_power.paj")
    military = nc.read_communities(path, graph, column="mexican_military")
    assert [military.names[c] for c in military.membership] == graph.vs["mexican_military"]
