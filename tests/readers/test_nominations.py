"""Surveys of nominations, in every form that they come in. All small ones are invented."""

import io
import pickle
import sys

import pandas as pd
import polars as pl
import pyreadstat
import pytest
import rdata

import netcascade as nc

SURVEY = "id,age,friend1,friend2\n1,14,2,3\n2,15,1,\n3,,4,\n4,16,,\n"
COLUMNS = {"id": "id", "nominations": "friend*"}


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "survey.csv").write_text(text, encoding="utf-8")
        return nc.read_nominations(path, **COLUMNS | options)

    return read


def ties(graph):
    names = graph.vs["name"]
    return " ".join(f"{names[u]}-{names[v]}" for u, v in graph.get_edgelist())


def frame(text=SURVEY):
    return pd.read_csv(io.StringIO(text))


WRITERS = {
    "csv": lambda table, path: table.to_csv(path),
    "csv.gz": lambda table, path: table.to_csv(path, sep=";", decimal=",", index=False),
    "xlsx": lambda table, path: table.to_excel(path, index=False),
    "dta": lambda table, path: table.to_stata(path, write_index=False),
    "118.dta": lambda table, path: table.to_stata(path, write_index=False, version=118),
    "sav": pyreadstat.write_sav,
    "zsav": lambda table, path: pyreadstat.write_sav(table, path, compress=True),
    "xpt": pyreadstat.write_xport,
    "5.xpt": lambda table, path: pyreadstat.write_xport(table, path, file_format_version=5),
    "rds": lambda table, path: rdata.write_rds(path, table),
    "rda": lambda table, path: rdata.write_rda(path, {"survey": table, "year": 1966}),
    "parquet": lambda table, path: table.set_index("id").to_parquet(path),
}


def written(folder, suffix):
    WRITERS[suffix](frame(), path := folder / f"survey.{suffix}")
    return path


@pytest.mark.parametrize("form", [*WRITERS, "pandas", "indexed", "polars"])
def test_every_form_gives_the_same_graph(form, tmp_path):
    frames = {
        "pandas": frame().set_axis([7, 7, 2, 1]),
        "indexed": frame().set_index("id"),
        "polars": pl.read_csv(io.StringIO(SURVEY)),
    }
    graph = nc.read_nominations(
        frames[form] if form in frames else written(tmp_path, form), **COLUMNS
    )
    assert ties(graph) == "1-2 1-3 3-4"
    assert graph.vs.attributes() == ["name", "age"]
    assert repr(graph.vs["age"]) == "[14, 15, None, 16]"


def test_a_portable_file_has_labels_in_capitals(tmp_path):
    pyreadstat.write_por(frame(), path := tmp_path / "survey.por")
    assert ties(nc.read_nominations(path, id="ID", nominations="FRIEND*")) == "1-2 1-3 3-4"


def test_arcs_run_from_the_person_named(read):
    assert ties(read(SURVEY, ties="directed")) == "1-2 2-1 3-1 4-3"
    assert ties(read(SURVEY, ties="mutual")) == "1-2"
    assert nc.spread(read(SURVEY, names="text"), 0.5, ["1"]).initiators == ["1"]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("1,2.0,.\n2,.a,NA\n100000,1.0,\n3,1e+05,", "1-2 1-100000 100000-3"),
        ("007,8.0,\n008,,", "007-008"),
        ("Na,Bo,none\nBo,-,\nCy, Na ,", "Na-Bo Na-Cy"),
        ("9007199254740993,5,\n9007199254740992,,\n5,,", "9007199254740993-5"),
        ("1,,\n,,\n2,,", ""),
        ("1,2,2,\n2,,,", "1-2"),
    ],
)
def test_ids_are_matched_by_what_they_mean(read, rows, expected):
    assert ties(read(f"id,friend1,friend2\n{rows}\n")) == expected


@pytest.mark.parametrize("outsiders", ["drop", "keep"])
def test_codes_for_nobody_are_listed_or_refused(read, outsiders):
    text = "id,friend1,friend2\n1,2,0\n2,99,-9\n3,refused,1\n"
    graph = read(text, missing=[0, "99", -9.0, "refused"], outsiders=outsiders)
    assert (graph.vcount(), ties(graph)) == (3, "1-2 1-3")
    with pytest.raises(nc.FormatError, match=r"missing=\[0, 99, -9, 'refused'\]"):
        read(text, outsiders=outsiders)


def test_a_code_that_is_also_an_id_is_refused(read):
    text = "id,friend1,friend2\n1,2,99\n2,99,99\n99,1,\n"
    with pytest.raises(nc.FormatError, match="99 may be a code"):
        read(text)
    assert ties(read(text, missing=99)) == "1-2 1-99"


def test_ids_count_within_groups(read):
    text = "village,id,age,friend\n10.0,2,30,1\n10.0,1,40,1\n7.0,1,50,2\n"
    graph = read(text, group="village")
    assert graph.vs["name"] == ["10:2", "10:1", "7:1"]
    assert "'7:2'" in graph["notes"]
    graph = read(text, group="village", outsiders="keep")
    assert ties(graph) == "10:2-10:1 7:1-7:2"
    assert (graph.vs["village"], graph.vs["age"]) == ([10, 10, 7, 7], [30, 40, 50, None])
    with pytest.raises(nc.FormatError, match=r"different rows: '1'.*group="):
        read(text)


def test_rows_of_one_respondent_are_merged_if_they_agree(read):
    assert read(SURVEY + "1,14,2,3\n").vcount() == 4
    assert ties(read("id,friend\n1,2\n1,3\n2,\n4,\n", outsiders="keep")) == "1-2 1-3"


@pytest.mark.parametrize("suffix", ["sav", "dta"])
def test_value_labels_name_attributes_but_not_people(suffix, tmp_path):
    table, path = frame("id,sex,age,friend\n1,1,14,2\n2,2,99,99\n"), tmp_path / f"s.{suffix}"
    labels = {"sex": {1: "boy", 2: "girl"}, "age": {99: "refused"}, "friend": {2: "Bo", 99: "none"}}
    getattr(pyreadstat, f"write_{suffix}")(table, path, variable_value_labels=labels)
    graph = nc.read_nominations(path, **COLUMNS, missing=99)
    assert (ties(graph), graph.vs["sex"], graph.vs["age"]) == ("1-2", ["boy", "girl"], [14, 99])


def test_one_of_several_data_frames_is_picked_by_name(tmp_path):
    rdata.write_rda(path := tmp_path / "waves.rda", {"first": frame()[:1], "second": frame()})
    with pytest.raises(nc.FormatError, match=r"'first', 'second'.*relation="):
        nc.read_nominations(path, **COLUMNS)
    assert nc.read_nominations(path, **COLUMNS, relation="second").vcount() == 4


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (SURVEY, {"id": "idd"}, "Did you mean 'id'"),
        (SURVEY, {"nominations": ["friend1", "friend3"]}, "'friend3' matches no one column"),
        (SURVEY, {"nominations": []}, "different columns"),
        (SURVEY, {"group": "age"}, "line 4 .* has no group"),
        ("id,age,friend1\n1,9,2\n2,NA,1\n", {"group": "age"}, "line 3 .* has no group"),
        (SURVEY, {"outsiders": "kep"}, "Did you mean 'keep'"),
        (SURVEY + ",14,1,\n", {}, "line 6 .* has no id"),
        (SURVEY + "1,14,2,4\n", {}, "different rows: '1'"),
        ("id,friend1\n", {}, "no rows under it"),
    ],
)
def test_faults_are_named(read, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, **options)


@pytest.mark.parametrize("suffix", ["dta", "sav", "xpt", "rds", "parquet"])
def test_a_file_that_is_cut_short_is_refused(suffix, tmp_path):
    path = written(tmp_path, suffix)
    path.write_bytes(path.read_bytes()[:-70])
    with pytest.raises(nc.FormatError, match="damaged"):
        nc.read_nominations(path, **COLUMNS)


@pytest.mark.parametrize("suffix", ["zsav", "rds", "parquet"])
def test_limits_hold(suffix, tmp_path, monkeypatch):
    monkeypatch.setattr(nc.limits, "unpacked_bytes", 100)
    with pytest.raises(nc.FormatError, match="unpacked_bytes"):
        nc.read_nominations(written(tmp_path, suffix), **COLUMNS)


def test_a_pickle_is_never_loaded(tmp_path):
    (path := tmp_path / "survey.rds").write_bytes(pickle.dumps(frame()))
    with pytest.raises(nc.FormatError, match="pickle"):
        nc.read_nominations(path, **COLUMNS)


def test_a_missing_library_is_named(tmp_path, monkeypatch):
    path = written(tmp_path, "sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(ImportError, match="pip install pyreadstat"):
        nc.read_nominations(path, **COLUMNS)


@pytest.mark.parametrize(
    ("files", "group", "counts"),
    [
        (["medical-innovation.csv", "medInnovations.rdata"], "city", (125, 294)),
        (["brazilian-farmers.csv", "brfarmers.rdata"], "village", (692, 1854)),
    ],
)
def test_real_surveys_have_their_published_counts(files, group, counts, data):
    options = {"id": "id", "nominations": "net*", "group": group, "ties": "directed"}
    csv, r = (nc.read_nominations(data / "diffusion" / file, **options) for file in files)
    assert (csv.vcount(), csv.ecount()) == counts
    assert (ties(csv), csv.vs["toa"], csv.vs[group]) == (ties(r), r.vs["toa"], r.vs[group])
