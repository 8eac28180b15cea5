"""Surveys and edge lists in which some respondents name nobody."""

import pytest

import netcascade as nc

SURVEY = {"format": "adjlist", "header": True}
NAMES, EDGES = ["1", "2", "3", "4"], {("1", "2"), ("1", "3")}


def survey(code):
    return f"id,pal1,pal2\n1,2,3\n2,{code},{code}\n3,1,{code}\n4,{code},{code}\n", SURVEY


def edge_list(code):
    return f"ego,alter\n1,2\n3,1\n2,{code}\n4,{code}\n", {}


@pytest.mark.parametrize("form", [survey, edge_list])
@pytest.mark.parametrize("code", [0, 99, 998, -9])
def test_a_code_is_refused_until_it_is_named(read, refused, form, code):
    content, options = form(code)
    _, (without, kept) = refused(content, **options)
    assert (without.vs["name"], kept.vcount()) == (NAMES, 5)
    for missing in (code, str(code), [7.0, float(code)]):
        result = read(content, missing=missing, directed=True, **options)
        assert (result.names, result.notes) == (NAMES, "")
        assert {tuple(sorted(edge)) for edge in result.edges} == EDGES


@pytest.mark.parametrize("form", [survey, edge_list])
@pytest.mark.parametrize("mark", ["", ".", ".a", "NA", "nan", "#N/A"])
def test_what_programs_write_for_a_missing_value_is_nobody(read, form, mark):
    content, options = form(mark)
    result = read(content, **options)
    assert (result.names, result.edges) == (NAMES, EDGES)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("id,pal1,pal2\n1,2.0,3.0\n2,,\n3,1.0,\n4,,\n", SURVEY),
        (",id,pal1,pal2\n0,1,2,3.0\n1,2,99,NA\n2,3,1,99.0\n3,4,99,\n", SURVEY | {"missing": 99}),
        ("Class 5\nid;pal1;pal2\n1;2.0;3.0\n2;;\n3;1.0;\n4;;\n", SURVEY),
        ("ego,alter\n1,2.0\n1,3.0\n4,\n", {}),
    ],
)
def test_a_column_with_a_gap_is_saved_as_floats(read, content, options):
    result = read(content, **options)
    assert (result.names, result.edges) == (NAMES, EDGES)


def test_attributes_stay_with_their_edges(read):
    result = read("ego,alter,weight\n1,0,9\n1,2,3\n0,4,9\n2,3,5\n", missing=0)
    assert (result.names, result.edge("weight")) == (NAMES, {("1", "2"): 3, ("2", "3"): 5})


@pytest.mark.parametrize(
    "content",
    [
        "".join(f"{i} {i + 1}\n" for i in range(99)),
        "".join(f"{i} 0\n" for i in range(1, 9)),
        "".join(f"0 {i}\n" for i in range(1, 100)),
        "1 99\n99 2\n",
        "from,to\nJon,Nan\nArya,Nan\n",
    ],
)
def test_ordinary_ids_raise_no_doubt(read, content):
    assert read(content).notes == ""


def test_a_respondent_may_have_an_id_that_looks_like_a_code(read):
    result = read("id,pal1\n0,99\n99,NA\nNA,7\n", **SURVEY)
    assert (len(result.edges), "missing=" in result.notes) == (3, False)


@pytest.mark.parametrize("options", [SURVEY, {}])
def test_other_answers_point_to_the_reader_of_surveys(refused, options):
    content = "id,grade,friend1,friend2\n1,9,2,3\n2,9,1,3\n"
    _, (graph, *_) = refused(content, **options)
    assert (graph.vs["grade"], graph.get_edgelist()) == ([9, 9], [(0, 1)])


def test_a_row_that_repeats_the_questions_is_refused(read):
    with pytest.raises(nc.FormatError, match=r"line 2 .* repeat the questions"):
        read("id,pal1,pal2\nYou,A pal,Another\n1,2,3\n2,,\n3,1,\n", **SURVEY)


def test_a_row_without_the_empty_cell_may_be_cut_short(read):
    with pytest.raises(nc.FormatError, match=r"line 3 .* has 1 cell"):
        read("ego,alter\n1,2\n3")


@pytest.mark.parametrize("missing", [True, [None], {"a": 1}.items()])
def test_odd_codes_are_refused(read, missing):
    with pytest.raises(TypeError, match="missing must be"):
        read("1 2\n", missing=missing)
