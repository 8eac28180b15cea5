"""Edge lists, as people and programs save them."""

import pytest

import netcascade as nc

TRIANGLE_AND_TAIL = {("1", "2"), ("2", "3"), ("1", "3"), ("3", "4")}
BODY = "1,2\n2,3\n1,3\n3,4\n"
NAMED = "Ann Lee,Bo\nBo,Cy\nAnn Lee,Cy\nCy,Di\n"
NAMED_EDGES = {("Ann Lee", "Bo"), ("Bo", "Cy"), ("Ann Lee", "Cy"), ("Cy", "Di")}

SAVED_CLEANLY = {
    "tabs": BODY.replace(",", "\t"),
    "semicolons": BODY.replace(",", ";"),
    "bars": BODY.replace(",", " | "),
    "runs of spaces": "  1   2\n 2 3 \n1  3\n3 4",
    "tabs mixed with spaces": "1  2\n2\t3\n1\t3\n3\t4\n",
    "doubled tabs": BODY.replace(",", "\t\t"),
    "comma and tab": BODY.replace(",", ",\t"),
    "CRLF": BODY.replace("\n", "\r\n"),
    "CR": BODY.replace("\n", "\r"),
    "BOM": "\ufeffsource,target\n" + BODY,
    "UTF-16": BODY.encode("utf-16"),
    "DOS end of file": BODY + "\x1a",
    "empty rows": "\n\n1,2\n,\n2,3\n   \n1,3\n3,4\n,,\n",
    "trailing separators": "source,target,\n" + BODY.replace("\n", ",\n"),
    "all quoted": '"1","2"\n"2","3"\n"1","3"\n"3","4"\n',
    "Excel's hint": "sep=;\n" + BODY.replace(",", ";"),
    "comments": '# a "lone quote\n% more\n1 2 # why\n2 3\n#\n1 3\n3 4\n',
    "code fence": f"```csv\n{BODY}```\n",
    "pandas index": ",source,target\n0,1,2\n1,2,3\n2,1,3\n3,3,4\n",
    "pandas index without labels": ",0,1\n0,1,2\n1,2,3\n2,1,3\n3,3,4\n",
    "R write.csv": '"","V1","V2"\n"1",1,2\n"2",2,3\n"3",1,3\n"4",3,4\n',
    "arrows": BODY.replace(",", " -> "),
    "networkx": "1 2 {}\n2 3 {}\n1 3 {}\n3 4 {}\n",
    "unknown header": "boss,worker\n" + BODY,
    "units": "from,to\n(id),(id)\n" + BODY,
    "joined files": "from,to\n1,2\n2,3\n\ufefffrom,to\n1,3\n3,4\n",
    "floats": "1.0,2.0\n2.0,3.0\n1.0,3.0\n3.0,4.0\n",
    "exponents": "1E+00,2E+00\n2E+00,3E+00\n1E+00,3E+00\n3E+00,4E+00\n",
    "floats beside integers": "1,2.0\n2,3.0\n1,3\n3,4.0\n",
    "savetxt": "".join(f"{a:.18e} {b:.18e}\n" for a, b in [(1, 2), (2, 3), (1, 3), (3, 4)]),
    "R write.table": '"from" "to"\n"1" 1 2\n"2" 2 3\n"3" 1 3\n"4" 3 4\n',
}
SAVED_WITH_EXTRAS = {
    "title": ("Survey, wave 1\n\nfrom,to\n" + BODY, "line 1: skipped 'Survey,wave 1'"),
    "title without header": ("Friends in class 5\n" + BODY, "as a title"),
    "sentence": ("letters from Fox to Penn\n" + BODY.replace(",", " "), "as a title"),
    "two titles": ("Made on,Monday\nBy,us\nsource,target\n" + BODY, "as a title"),
    "footer": (BODY + "(4 rows)\n", "line 5 ('(4 rows),')"),
    "total": (BODY + "Total,4\n", "as a footer"),
    "unspaced comment": ("#made today\n#1 9\n" + BODY.replace(",", " "), "'#made today'"),
}


@pytest.mark.parametrize("form", SAVED_CLEANLY)
def test_the_way_of_saving_changes_nothing(read, form):
    result = read(SAVED_CLEANLY[form])
    assert (result.names, result.edges) == (["1", "2", "3", "4"], TRIANGLE_AND_TAIL)
    assert (result.graph.es.attributes(), result.notes) == ([], "")


@pytest.mark.parametrize("form", SAVED_WITH_EXTRAS)
def test_what_is_skipped_is_noted(read, form):
    content, report = SAVED_WITH_EXTRAS[form]
    result = read(content)
    assert (result.names, result.edges) == (["1", "2", "3", "4"], TRIANGLE_AND_TAIL)
    assert report in result.notes


@pytest.mark.parametrize(
    "header",
    [
        *["Source,Target", "FROM,TO", "node_1,node_2", "# source, target", "#source,target"],
        *["Person A,Person B", "user_id,friend_id", "ego,alter", "V1,V2", "FromNodeId,ToNodeId"],
    ],
)
@pytest.mark.parametrize(("body", "edges"), [(BODY, TRIANGLE_AND_TAIL), (NAMED, NAMED_EDGES)])
def test_a_header_is_never_an_edge(read, header, body, edges):
    result = read(f"{header}\n{body}")
    assert (result.edges, result.notes) == (edges, "")


@pytest.mark.parametrize(
    "content",
    ["a b\nb c\n", "node1 node2\nnode3 node1\n", "x y\nfrom to\nto x\n", "A B\n"],
)
def test_names_that_resemble_a_header_are_nodes(read, content):
    assert read(content).edges == {tuple(sorted(line.split())) for line in content.splitlines()}


def test_a_doubtful_first_row_is_refused_and_can_be_settled(read, refused):
    message, (header, data) = refused("boss,worker\n" + NAMED)
    assert "    boss,worker\n    Ann Lee,Bo\n" in message
    assert (header.ecount(), data.ecount()) == (4, 5)
    assert ("from", "to") in read("from,to\na,b\n", header=False).edges


@pytest.mark.parametrize(
    "names",
    [
        ["7", "007", "8"],
        ["1", "1.0", "1.10"],
        ["NA", "nan", "null"],
        ["None", "N/A", "True"],
        ["#metoo", "#blm", "%x"],
        ["9007199254740993", "9007199254740992", "123456789012345678901234567890"],
        ["O'Neil", "C#", 'a"b'],
        ["Zoë", "Гега", "毙激"],
    ],
)
@pytest.mark.parametrize("sep", [" ", ",", "\t"])
def test_ids_are_kept_as_typed(read, names, sep):
    a, b, c = names
    result = read(f"{a}{sep}{b}\n{b}{sep}{c}\n{c}{sep}{a}\n")
    assert (sorted(result.names), len(result.edges)) == (sorted(names), 3)


@pytest.mark.parametrize(
    "content",
    [
        '"Fox, George","Penn ""W"""\n"Penn ""W""",Zoë\n',
        '"Fox, George" "Penn ""W"""\n"Penn ""W""" Zoë\n',
        'Fox, George\tPenn "W"\nPenn "W"\tZoë\n',
        'Fox, George;Penn "W"\nPenn "W";Zoë\n'.encode("cp1252"),
        'Fox, George;Penn "W"\nPenn "W"\xa0;Zoe\u0308\n',
    ],
)
def test_names_are_kept_whole(read, content):
    assert read(content).names == ["Fox, George", 'Penn "W"', "Zoë"]


def test_another_encoding_can_be_named(read):
    assert read("Гега,Бо\n".encode("cp1251"), encoding="cp1251").names == ["Бо", "Гега"]
    assert "encoding=" in read("Гега,Бо\n".encode("cp1251")).warning
    assert read(BODY.encode("utf-16-be"), encoding="utf-16-be").edges == TRIANGLE_AND_TAIL


def test_vertices_are_sorted_by_value_whatever_the_row_order(read):
    one, other = (read(x, missing=()) for x in ("10 9\n100 9\n-1 x\n", "9 100\nx -1\n9 10\n"))
    assert one.names == other.names == ["-1", "9", "10", "100", "x"]
    assert one.graph.get_edgelist() == other.graph.get_edgelist()


@pytest.mark.parametrize(
    ("content", "doubt", "node_counts"),
    [
        ("Ann,Bo\nann,Bo\n", "differ only in case", [2, 3]),
        ("from,to\n(1, 2)\n(2, 3)\n", "brackets", [4]),
        ("Ann Lee Bo Li\nBo Li Cy Fox\n", "need quotes", [3, 4]),
        ("1,2\n2,3\n3,4\n4,5\n5,NA\n", "code for nobody", [5, 6]),
        ("1.23457E+11,2\n2,3\n", "have been rounded", []),
        ('from,to\n"Ann,Bo\nBo",Cy\n', "several lines", [2]),
        ("a likes b\nb helps c\n", "match less well", [3, 4]),
        ("a,b,1\nb,c,0\n", "has no label", [3, 3]),
        ("1 2\n2 3\n3 1 4 5\n", "line 3", [3, 5]),
        (",x,y\na,0,1\nb,1,1\n", "only 0 and 1", [4, 2]),
    ],
)
def test_each_call_that_an_error_suggests_can_be_pasted(refused, content, doubt, node_counts):
    message, graphs = refused(content)
    assert doubt in message
    assert [graph.vcount() for graph in graphs] == node_counts


@pytest.mark.parametrize(
    "content",
    [
        "a b 0.5\nb c 1200\n",
        "a b 0,5\nb c 1200\n",
        "a;b;0,5\nb;c;1.200,0\n",
        'a,b,0.5\nb,c,"1,200.0"\n',
        'a,b,"0,5"\nb,c,1.2e3\n'.replace("1.2e3", '"1,2e3"'),
        "Weight,Target,Source\n0.5,b,a\n1200,c,b\n",
        "a -- b 0.5\nb -- c 1200\n",
        "from\tto\tWEIGHT\na\tb\t0,5\nb\tc\t1\xa0200\n",
        "a b {'weight': 0.5}\nb c {'weight': np.float64(1200.0)}\n",
        "from,to,weight\na,b,0.5\nb,c,1200\nTotal,,1200.5\n",
    ],
)
def test_a_third_column_is_an_attribute(read, content):
    assert read(content, directed=True).edge("weight") == {("a", "b"): 0.5, ("b", "c"): 1200}


def test_a_doubtful_decimal_mark_is_refused_and_can_be_settled(refused):
    _, graphs = refused("a;b;1.234\nb;c;2\n")
    assert [graph.es["weight"] for graph in graphs] == [[1.234, 2], [1234, 2]]


def test_attributes_keep_their_types_and_gaps(read):
    result = read("from,to,n,zip,ok,note\na,b,NA,01234,TRUE,x\nb,c,3,20000,FALSE,\n")
    assert [edge.attributes() for edge in result.graph.es] == [
        {"n": None, "zip": "01234", "ok": True, "note": "x"},
        {"n": 3, "zip": "20000", "ok": False, "note": None},
    ]


@pytest.mark.parametrize(("last", "value"), [("7", 7), ("0.5", 0.5), ("NA", None)])
def test_the_end_of_a_long_column_counts_as_much_as_its_start(read, last, value):
    count = 2**16 + 5
    content = "".join(f"0 {i} {i}\n" for i in range(1, count)) + f"0 {count} {last}\n"
    assert read(content, source=0, target=1).graph.es["weight"] == [*range(1, count), value]


def test_a_word_among_weights_is_located(refused):
    message, _ = refused("from,to,weight\n" + "".join(f"a,{i},1\n" for i in "bcde") + "a,f,about 2")
    assert "line 6 ('a,f,about 2') has a weight that is no number" in message


def test_columns_can_be_named(read):
    content = "when,boss,worker\n2020,a,b\n2021,b,c\n"
    for source, target in [("worker", "Boss"), (2, 1), ("2", "1")]:
        result = read(content, source=source, target=target, directed=True)
        assert result.edge("when") == {("b", "a"): 2020, ("c", "b"): 2021}
    assert read("# time target source\n9 a b\n", directed=True).edges == {("b", "a")}


def test_loops_and_repeats_are_counted_in_the_notes(read):
    result = read("1 2\n2 1\n1 2\n3 3\n")
    assert (result.names, result.edges) == (["1", "2", "3"], {("1", "2")})
    assert "1 loop." in result.notes
    assert "2 repeated" in result.notes


@pytest.mark.parametrize(
    ("combine", "weight", "time"),
    [
        *[("sum", 9, 10), ("mean", 3, 10), ("median", 2, 10), ("min", 1, 10), ("max", 6, 10)],
        *[("first", 2, 10), ("last", 1, 10), ({"weight": "max", "time": "last"}, 6, 30)],
    ],
)
def test_combine_merges_weights_and_never_adds_times(read, combine, weight, time):
    content = "from,to,time,weight,tag\na,b,20,2,y\nb,a,10,6,x\nb,c,5,,z\na,b,30,1,\n"
    merged, single = read(content, combine=combine).graph.es
    assert merged.attributes() == {"time": time, "weight": weight, "tag": "x"}
    assert single.attributes() == {"time": 5, "weight": None, "tag": "z"}


def test_direction(read):
    content = "# Directed graph\n1 2\n3 2\n"
    assert not read(content, directed=False).graph.is_directed()
    assert not read("1 2\n3 2\n").graph.is_directed()
    assert not read("# Directed graph\n1 2\n2 1\n").graph.is_directed()
    assert read(content).edges == {("1", "2"), ("3", "2")}
    assert read(content, directed=True, reverse=True).edges == {("2", "1"), ("2", "3")}
    gephi = "Source,Target,Type\na,b,Directed\nb,c,Undirected\n"
    assert read(gephi, directed=True).edges == {("a", "b"), ("b", "c"), ("c", "b")}


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("% sym unweighted\n% 2 4 4\n1 2\n2 4\n", ["1", "2", "3", "4"]),
        ("# Nodes: 4 Edges: 2\n0 1\n1 3\n", ["0", "1", "2", "3"]),
        ("% bip unweighted\n% 2 2 2\n1 1\n2 1\n", ["c1", "r1", "r2"]),
    ],
)
def test_declared_counts_and_kinds_decide_the_nodes(read, content, names):
    result = read(content)
    assert (result.names, len(result.edges)) == (names, 2)


def test_adjacency_lists(read):
    result = read("1,2,,3\n2,3\n3,4\n5\n", format="adjlist")
    assert (result.names, result.edges) == (["1", "2", "3", "4", "5"], TRIANGLE_AND_TAIL)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("", {}, "empty"),
        ("# only this\n", {}, "only comments"),
        ("source,target\n", {}, "no rows under it"),
        ("1 2\n\n3\n4 5\n", {}, "line 3 .* has 1 cell"),
        ("1,2\n3,4\n5", {}, "line 3 .* has 1 cell"),
        ("a,b,1\nc,,1\nb,c,1\n", {}, "line 2 .* lacks one of its two nodes"),
        ("source,target\n1,2,5\n2,3,7\n", {}, "one label short"),
        ("# Nodes: 4 Edges: 9\n1 2\n2 3\n", {}, "declares 9 edges but lists 2"),
        ("ego,friend1,friend2,friend3\n1,2,3,4\n", {}, "nc.read_nominations"),
        ("a:b\nb:c\n", {}, "sep="),
        ('a,b\n"c,d\n', {}, "line 2: a quote is never closed"),
        ("from,to\nFox, George,Penn\na,b\nb,c\n", {}, "line 2 .* has 3 cells, not 2"),
        ("a b\nGeorge Fox Penn\nb c\n", {}, "line 2 .* has 3 cells, not 2"),
        ("1 2\n2 3\n3 1 4 5 6 7\n", {}, "format='adjlist'"),
        ("Source,Weight\na,1\n", {}, "not labelled as nodes"),
        ("1 2\n3 \0 4\n", {}, "line 2: found the byte 0x00"),
        ("a b {'x': 1}\nb c {'x': open()}\n", {}, "line 2 .* attributes that cannot be read"),
        (BODY, {"source": "a", "target": "b"}, "no header"),
        (BODY, {"source": 0, "target": 2}, "columns are 0 to 1"),
        (BODY, {"relation": "x"}, "relation= does not apply"),
        ("404: Not Found", {}, "error message"),
        ('{"nodes": []}', {}, "JSON"),
        (b"\x80\x04N.", {}, "pickle"),
    ],
)
def test_faults_are_named(read, content, options, cause):
    with pytest.raises(nc.FormatError, match=cause):
        read(content, **options)


@pytest.mark.parametrize(
    ("options", "error", "advice"),
    [
        ({"format": "graphxml"}, ValueError, "Did you mean 'graphml'"),
        ({"combine": "add"}, ValueError, "'sum'"),
        ({"combine": {"w": "sum"}}, ValueError, "edge attributes"),
        ({"reverse": True}, ValueError, "directed=True"),
        ({"source": "a"}, ValueError, "both"),
        ({"sep": r"\s+"}, ValueError, "run of blanks"),
        ({"encoding": "utf-9"}, ValueError, "unknown"),
        ({"header": 0}, TypeError, "True, False or None"),
        ({"directed": "no"}, TypeError, "True or False"),
    ],
)
def test_bad_options_say_what_would_work(read, options, error, advice):
    with pytest.raises(error, match=advice):
        read(BODY, **options)


def test_rows_that_split_as_well_at_commas_as_at_semicolons_ask_for_sep(tmp_path):
    path, rows = tmp_path / "ties.csv", "Fox,George;Penn,Will\nFell,Margaret;Fox,George\n"
    names = ["Fell,Margaret", "Fox,George", "Penn,Will"]
    path.write_text(rows)
    with pytest.raises(nc.FormatError, match="sep=';'"):
        nc.read(path)
    assert nc.read(path, sep=";").vs["name"] == names
    path.write_text("from;to\n" + rows)
    assert nc.read(path).vs["name"] == names
