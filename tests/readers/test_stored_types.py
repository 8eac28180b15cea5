"""R, Parquet, Excel, SPSS, GEXF, SIF and Matlab files mean what their makers document."""

import gzip
import io
import struct

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest
import scipy.io
import scipy.sparse

import netcascade as nc

NOTHING, PAIRS, SYMBOL, TEXT, S4 = 254, 2, 1, 9, 25  # R's codes of types
VECTORS = {int: 13, float: 14, str: 16, bytes: 19}
SPELLINGS = {"class_": "class", "row_names": "row.names"}


def r_text(text):
    return struct.pack(">ii", TEXT | 8 << 12, len(text.encode())) + text.encode()


def r_pairs(items):
    tagged = (
        struct.pack(">ii", PAIRS | 1 << 10, SYMBOL) + r_text(SPELLINGS.get(key, key)) + value
        for key, value in items.items()
    )
    return b"".join(tagged) + struct.pack(">i", NOTHING)


def r(*values, **attributes):
    """Serialise a vector as R does. Values that are serialised already make a list."""
    kind = type(values[0])
    pack = {int: struct.Struct(">i").pack, float: struct.Struct(">d").pack, str: r_text}
    flags = VECTORS[kind] | bool(attributes) << 9 | ("class_" in attributes) << 8
    body = b"".join(map(pack.get(kind, bytes), values))
    return (
        struct.pack(">ii", flags, len(values)) + body + (r_pairs(attributes) if attributes else b"")
    )


def r_frame(rows, **columns):
    names = r(*rows) if isinstance(rows, list) else r(-(2**31), -rows)
    return r(*columns.values(), names=r(*columns), class_=r("data.frame"), row_names=names)


def rds(value):
    return gzip.compress(b"X\n" + struct.pack(">iii", 2, 0x40000, 0x20300) + value)


def integer64(*numbers):
    return r(*np.array(numbers, np.int64).view(float).tolist(), class_=r("integer64"))


def test_rs_classes_are_converted(write):
    frame = r_frame(
        2,
        id=integer64(3_000_000_001, 2**60 + 1),
        day=r(19753.0, 19754.0, class_=r("Date")),
        moment=r(0.0, 90.0, class_=r("POSIXct", "POSIXt"), tzone=r("UTC")),
        age=r(14.0, 99.0, class_=r("haven_labelled_spss", "haven_labelled"), na_values=r(99.0)),
    )
    table = nc.read_table(write(rds(frame), "table.rds"))
    assert table["id"].tolist() == [3_000_000_001, 2**60 + 1]
    assert table["day"][0] == pd.Timestamp(2024, 1, 31)
    assert table["moment"][1] == pd.Timestamp("1970-01-01 00:01:30", tz="UTC")
    assert (table["age"][0], table["age"].isna().tolist()) == (14, [False, True])


def test_an_unknown_class_of_r_is_refused(write):
    with pytest.raises(nc.FormatError, match="yearmon"):
        nc.read_table(write(rds(r_frame(1, when=r(2020.5, class_=r("yearmon")))), "table.rds"))


def test_rs_row_names_and_parquets_index_are_ids(read, write):
    ages = pd.DataFrame({"age": [2, 1]}, index=["b", "a"])
    for nodes in (
        write(rds(r_frame(["b", "a"], age=r(2, 1))), "n.rds"),
        write(ages.to_parquet(), "n"),
    ):
        assert read("a b\n", nodes=nodes).node("age") == {"a": 1, "b": 2}


def test_relation_picks_from_a_list_of_frames(refused):
    waves = [r_frame(1, source=r("a"), target=r(name)) for name in "bc"]
    _, graphs = refused(rds(r(*waves, names=r("spring", "autumn"))), "waves.rds")
    assert [graph.vs["name"] for graph in graphs] == [["a", "b"], ["a", "c"]]


def test_rs_sparse_matrix(read):
    names = r(r("a", "b", "c"), r("a", "b", "c"))
    slots = {"i": r(1, 0), "p": r(0, 1, 2, 2), "Dim": r(3, 3), "Dimnames": names, "x": r(2.0, 2.0)}
    matrix = struct.pack(">i", S4 | 3 << 8 | 16 << 12) + r_pairs(slots | {"class_": r("dgCMatrix")})
    result = read(rds(matrix), "matrix.rds")
    assert (result.names, result.edge("weight")) == (list("abc"), {("a", "b"): 2})


def parquet(**columns):
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def test_parquets_long_ids_stay_exact_beside_a_null(read):
    big = 1_200_000_000_000_000_001
    result = read(parquet(source=[big, big + 1, big + 2], target=[big + 1, None, big]))
    assert (result.names, len(result.edges)) == ([str(big + i) for i in range(3)], 2)


def test_parquets_bytes_are_text_and_its_lists_are_refused(read):
    assert read(parquet(source=[b"a"], target=[b"b"])).names == ["a", "b"]
    with pytest.raises(nc.FormatError, match="lists"):
        read(parquet(source=[1], target=[[2, 3]]))


def test_excels_errors_are_nobody_and_its_escapes_are_undone(read):
    book = openpyxl.Workbook()
    for row in [["from", "to"], ["a", "#N/A"], ["c", "#REF!"], ["a", "b_x000D_"], ["b", "c"]]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    assert read(file.getvalue(), "book.xlsx").edges == {("a", "b"), ("b", "c")}


def test_two_codes_with_one_label_stay_two_villages(tmp_path):
    survey = pd.DataFrame({"village": [1, 1, 2, 2], "id": [1, 2, 1, 2], "friend": [2, 1, 2, 1]})
    labels = {"village": {1: "Newtown", 2: "Newtown"}}
    pyreadstat.write_sav(survey, path := tmp_path / "survey.sav", variable_value_labels=labels)
    graph = nc.read_nominations(path, id="id", nominations="friend", group="village")
    assert (graph.vcount(), graph.ecount(), len(set(graph.vs["village"]))) == (4, 2, 2)


def test_stata_honours_an_encoding(tmp_path):
    disguised = "Гега".encode("cp1251").decode("latin-1")
    pd.DataFrame({"name": [disguised]}).to_stata(path := tmp_path / "old.dta", write_index=False)
    assert nc.read_table(path, encoding="cp1251")["name"].tolist() == ["Гега"]


def test_gexf_keeps_the_latest_weight_and_notes_its_times(read):
    weights = "".join(f'<attvalue for="weight" value="{w}" timestamp="{w}"/>' for w in (7, 3))
    result = read(
        '<gexf version="1.3"><graph mode="dynamic"><attributes class="node">'
        '<attribute id="0" title="age" type="integer"/></attributes><nodes>'
        '<node id="a" timestamps="&lt;[1, 2]&gt;"><attvalues><attvalue for="0" value="null"/>'
        "</attvalues></node>"
        '<node id="b"><attvalues><attvalue for="0" value="9"/></attvalues></node>'
        f'</nodes><edges><edge source="a" target="b"><attvalues>{weights}</attvalues></edge>'
        "</edges></graph></gexf>"
    )
    assert (result.graph.es["weight"], result.graph.vs["age"]) == ([7], [None, 9])
    assert "time" in result.notes


def test_sif_takes_doubled_tabs_for_one_and_knows_no_quotes(read):
    assert read('a\t\tpp\t\tb\nb\tpp\t5" disk\n', "n.sif").names == ['5" disk', "a", "b"]


def test_matlabs_dense_and_sparse_matrices_need_a_relation(refused):
    ring = np.roll(np.eye(3), 1, axis=0)
    scipy.io.savemat(
        file := io.BytesIO(),
        {"A": ring[:2, :2] + ring[:2, :2].T, "B": scipy.sparse.csc_array(ring)},
    )
    _, graphs = refused(file.getvalue(), "two.mat")
    assert [graph.vcount() for graph in graphs] == [2, 3]


@pytest.mark.parametrize(
    "content",
    [
        "id,week\n007,1.5\n12,4\n",
        "Sign-ups\n\nid;week\n007;1,5\n 12\xa0;4\n;\nTotal;5,5\n",
        "sep=|\r\nid|week\r\n007|1.5\r\n12|4\r\n".encode("utf-16"),
        '"","id","week"\n"1","007",1.5\n"2","12",4\n',
        '"id" "week"\n"1" "007" 1.5\n"2" "12" 4\n',
        gzip.compress(b"id\tweek\n007\t1.5\n12\t4\n"),
        parquet(id=["007", "12"], week=[1.5, 4]),
    ],
    ids=["plain", "spreadsheet", "UTF-16", "write.csv", "write.table", "packed", "Parquet"],
)
def test_a_table_reads_the_same_however_it_was_saved(write, content):
    assert nc.read_table(write(content)).to_dict("list") == {"id": ["007", "12"], "week": [1.5, 4]}
