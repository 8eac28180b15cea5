"""Any bytes give a graph or a FormatError, and any graph that a form can hold reads back equal."""

import csv
import gzip
import html
import io
import json
import os
import unicodedata
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import netcascade as nc
from netcascade.graph.ids import without_float_marks
from netcascade.readers.document import Document
from netcascade.readers.formats.detection import FORMATS
from netcascade.readers.rows import split_rows

EXAMPLES = int(os.environ.get("NETCASCADE_FUZZ_EXAMPLES", 40))


def as_csv(rows, sep=","):
    csv.writer(text := io.StringIO(), delimiter=sep, quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue()


def dense(names, arcs):
    return [[arcs.get((u, v), 0) for v in range(len(names))] for u in range(len(names))]


def numbered(arcs):
    return "".join(f"{u + 1} {v + 1} {weight}\n" for (u, v), weight in arcs.items())


def edge_list(names, arcs, sep=","):
    rows = [(names[u], names[v], weight) for (u, v), weight in arcs.items()]
    loops = [(name, name, 1) for name in names]
    return as_csv([("source", "target", "weight"), *rows, *loops], sep)


def matrix(names, arcs):
    rows = ([name, *row] for name, row in zip(names, dense(names, arcs), strict=True))
    return as_csv([["", *names], *rows])


def gml(names, arcs):
    nodes = (f'node [ id {i} label "{html.escape(name)}" ]' for i, name in enumerate(names))
    edges = (f"edge [ source {u} target {v} weight {w} ]" for (u, v), w in arcs.items())
    return "\n".join(["graph [ directed 1", *nodes, *edges, "]"])


def graphml(names, arcs):
    ids = list(map(html.escape, names))
    nodes = "".join(f'<node id="{name}"/>' for name in ids)
    edges = "".join(
        f'<edge source="{ids[u]}" target="{ids[v]}"><data key="w">{weight}</data></edge>\n'
        for (u, v), weight in arcs.items()
    )
    key = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
    return f'<graphml>{key}<graph edgedefault="directed">{nodes}{edges}</graph></graphml>'


def pajek(names, arcs):
    vertices = as_csv(enumerate(names, start=1), " ")
    return f"*Vertices {len(names)}\n{vertices}*Arcs\n{numbered(arcs)}"


def dl(names, arcs):
    rows = "\n".join(" ".join(map(str, row)) for row in dense(names, arcs))
    return f"DL N={len(names)}\nLABELS:\n{as_csv([names])}DATA:\n{rows}"


def matrix_market(names, arcs):
    size = f"{len(names)} {len(names)} {len(arcs)}"
    return f"%%MatrixMarket matrix coordinate real general\n{size}\n{numbered(arcs)}"


def gexf(names, arcs):
    nodes = "".join(f'<node id="{i}" label="{html.escape(x)}"/>' for i, x in enumerate(names))
    edges = "".join(f'<edge source="{u}" target="{v}" weight="{w}"/>' for (u, v), w in arcs.items())
    body = f"<nodes>{nodes}</nodes><edges>{edges}</edges>"
    return f'<gexf><graph defaultedgetype="directed">{body}</graph></gexf>'


def node_link(names, arcs):
    edges = [{"source": names[u], "target": names[v], "weight": w} for (u, v), w in arcs.items()]
    return json.dumps({"directed": True, "nodes": [{"id": x} for x in names], "edges": edges})


def d3(names, arcs):
    links = [{"source": u, "target": v, "weight": w} for (u, v), w in arcs.items()]
    return json.dumps({"nodes": [{"name": x} for x in names], "links": links}, ensure_ascii=False)


def cytoscape(names, arcs):
    nodes = [{"data": {"id": str(i + 50), "name": x}} for i, x in enumerate(names)]
    edges = [{"data": {"source": u + 50, "target": v + 50, "weight": arcs[u, v]}} for u, v in arcs]
    return json.dumps({"elements": {"nodes": nodes, "edges": edges}})


def matlab(names, arcs):
    matrix = scipy.sparse.csc_array(np.array(dense(names, arcs), float))
    scipy.io.savemat(file := io.BytesIO(), {"A": matrix, "n": len(names)})
    return b"MATLAB 5.0 MAT-file".ljust(116) + file.getvalue()[116:]  # without the date


def parquet(names, arcs):
    rows = [(names[u], names[v], weight) for (u, v), weight in arcs.items()]
    rows += [(name, name, 1.0) for name in names]
    return pd.DataFrame(rows, columns=["source", "target", "weight"]).to_parquet()


WRITERS = {
    "commas": edge_list,
    "tabs": lambda *graph: edge_list(*graph, "\t"),
    "semicolons": lambda *graph: edge_list(*graph, ";"),
    "spaces": lambda *graph: edge_list(*graph, " "),
    **{write.__name__: write for write in (matrix, gml, graphml, pajek, dl, matrix_market)},
    **{write.__name__: write for write in (gexf, node_link, d3, cytoscape, matlab, parquet)},
}
LETTERS = st.sampled_from("07.,;'\"#%*!& \\") | st.characters(categories=["L", "N", "P", "S"])
NAMES = (
    st.text(LETTERS, min_size=1, max_size=6)
    .map(lambda name: unicodedata.normalize("NFC", name).strip())
    .filter(bool)
    .filter(lambda name: '\\"' not in name)  # an escape in Pajek
)


@st.composite
def graphs(draw):
    names = draw(st.lists(NAMES, min_size=1, max_size=7, unique=True))
    nodes = st.integers(0, len(names) - 1)
    arcs = draw(st.dictionaries(st.tuples(nodes, nodes), st.floats(2, 1e30)))
    return names, {(u, v): weight for (u, v), weight in arcs.items() if u != v}


@pytest.mark.parametrize("form", WRITERS)
@settings(max_examples=EXAMPLES)
@given(graph=graphs())
def test_a_graph_reads_back_equal(read, form, graph):
    names, arcs = graph
    if form in ("matrix_market", "matlab"):
        names = [str(number + 1) for number in range(len(names))]
    assume(form != "matlab" or len(names) > 1)  # to Matlab, a number is a matrix too
    # Odd names may look like lists or codes, until options say that they are names.
    settled = {"source": 0, "target": 1, "missing": (), "ignore_case": False}
    options = settled if form in ("commas", "tabs", "semicolons", "spaces", "parquet") else {}
    assume(not options or without_float_marks(names) == names)
    result = read(WRITERS[form](names, arcs), directed=True, **options)
    assert sorted(result.names) == sorted(names)
    expected = {(names[u], names[v]): weight for (u, v), weight in arcs.items()}
    assert (result.edge("weight") if result.edges else {}) == expected


@settings(max_examples=3 * EXAMPLES)
@given(
    edges=st.lists(st.tuples(*[st.integers(2, 12) | st.integers(2, 10**20)] * 2), min_size=1),
    sep=st.sampled_from(" \t,;"),
)
def test_integer_edges_without_a_header_read_back_equal(read, edges, sep):
    result = read(
        "".join(f"{u}{sep}{v}\n" for u, v in edges), directed=True, source=0, target=1, missing=()
    )
    assert result.names == [str(node) for node in sorted({n for edge in edges for n in edge})]
    assert result.edges == {(str(u), str(v)) for u, v in edges if u != v}


@settings(max_examples=EXAMPLES)
@given(graph=graphs())
def test_a_graph_reads_back_equal_from_sif(read, graph):
    names, arcs = graph
    rows = [[x, "pp", *(names[v] for u, v in arcs if u == i)] for i, x in enumerate(names)]
    content = "".join("\t".join(row if row[2:] else [row[0], ""]) + "\n" for row in rows)
    assume(without_float_marks(names) == names and not any(x.startswith("# ") for x in names))
    result = read(content, "network.sif", directed=True, ignore_case=False)
    assert sorted(result.names) == sorted(names)
    assert result.edges == {(names[u], names[v]) for u, v in arcs}


@settings(max_examples=EXAMPLES)
@given(pairs=st.sets(st.tuples(st.integers(1, 4), st.integers(1, 4)), min_size=1))
def test_a_list_and_a_table_of_two_modes_agree(read, pairs):
    listed = as_csv([("row", "column"), *pairs])
    rows, columns = (sorted(set(side)) for side in zip(*pairs, strict=True))
    cells = ([u, *(int((u, v) in pairs) for v in columns)] for u in rows)
    one = read(listed, two_mode=True, header=True)
    other = read(as_csv([["", *columns], *cells]), two_mode=True, format="matrix")
    assert (one.node("type"), one.edges) == (other.node("type"), other.edges)
    assert (len(one.names), len(one.edges)) == (len(rows) + len(columns), len(pairs))


@given(st.lists(st.lists(st.text('ab ,"\n#').filter(str.strip), min_size=1), min_size=1))
def test_cells_split_as_the_csv_module_joined_them(rows):
    found = split_rows(Document("", as_csv(rows).encode()), ",").head(len(rows) + 1)
    assert [list(map(str.strip, row)) for row in found] == [list(map(str.strip, x)) for x in rows]


WRITTEN = [write(["a", "b c", "3"], {(0, 1): 2.5, (2, 0): 1}) for write in WRITERS.values()]
SAMPLES = [
    *(text.encode() if isinstance(text, str) else text for text in WRITTEN),
    b"% sym dynamic\n1 2 +1 7\n2 1 -1 8\n",
    b",a,b,Total\na,,x,1\nb,x,,1\nTotal,1,1,2\n",
    b"id,friend1,friend2\n1,2.0,.\n2,99,\n",
    b"dl nr=2 nc=2 format=edgelist2\nlabels embedded\ndata:\na x\nA y\n",
    b"dl n=2 format=nodelist1b\ndata:\n1 2\n0\n",
    b"a\tpp\tb\tc\nd\n",
    b"% sym weighted\n% 2 3 3\n1 2 1 7\n2 3 1 8\n",
    b"a b {'weight': 1}\nb c {}\n",
    b"dl n=2 nm=2 format=nodelist1\nlabels embedded\ndata:\na b\n!\nb a\n",
    b"dl n=2 format=lowerhalf\nlabels embedded\ndata:\na b\na 0\nb 1 0\n",
    b"*Network n\n*Vertices 3 1\n*Matrix :1 x\n0 1\n*Partition p\n*Vertices 3\n1\n2\n2\n",
    b"*Vertices 2\n1 a 0 0 ic Red\n*Arcslist\n1 2\n*Edges\n1 2 3 c Blue\n",
    gzip.compress(b"1 2\n2 3\n", mtime=0),
]
SPLICES = st.binary(max_size=3) | st.sampled_from(
    [b"", b"\n", b" ", b",", b'"', b"0", b"9" * 20, b"-1", b"nan", b"x", b"#", b"\t", b"[", b"!\n"]
)


@st.composite
def damaged_files(draw):
    content = draw(st.sampled_from(SAMPLES) | st.binary())
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(content)))
        content = (
            content[:at] + draw(SPLICES) + content[at + draw(st.sampled_from([0, 1, 5, 999])) :]
        )
    return content


@settings(max_examples=20 * EXAMPLES)
@given(
    content=damaged_files(),
    format=st.none() | st.sampled_from(list(FORMATS)),
    options=st.sampled_from([{}, {}, {"two_mode": True}, {"missing": 2}, {"header": True}]),
)
def test_any_bytes_give_a_graph_or_a_format_error(read, content, format, options):
    with suppress(nc.FormatError):
        names = read(content, format=format, **options).names
        assert len(set(names)) == len(names)
        assert all(name and isinstance(name, str) for name in names)


@settings(max_examples=5 * EXAMPLES)
@given(content=damaged_files())
def test_any_node_table_keeps_the_edges_or_gives_a_format_error(read, write, content):
    with suppress(nc.FormatError):
        assert read("a,3\n", nodes=write(content, "nodes.csv")).edges == {("3", "a")}
