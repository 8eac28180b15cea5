"""A list that is read a block at a time gives what the general reader gives."""

import gzip

import numpy as np
import pytest

import netcascade as nc
from netcascade.readers import streaming

ROWS = "".join(f"{u} {v}\n" for u, v in np.random.default_rng(1).integers(40, size=(200, 2)) * 3)

PLAIN = {
    "bare": ROWS,
    "SNAP": "# Directed graph\n# Nodes: 130 Edges: 200\n" + ROWS.replace(" ", "\t"),
    "an unknown header": "boss worker\n" + ROWS,
    "CSV": ("source target\n" + ROWS).replace(" ", ",").replace("\n", "\r\n").rstrip(),
    "large ids": ROWS + "999999999999999999 9007199254740993\n",
    "packed": gzip.compress(ROWS.encode()),
}
OTHER = {
    "zeros at the end": ROWS + "007 7\n",
    "ends swapped": "to from\n" + ROWS,
    "a size line": "150 200\n" + ROWS,
    "KONECT": "# bip unweighted\n" + ROWS,
}


@pytest.fixture(autouse=True)
def _small_blocks(monkeypatch):
    monkeypatch.setattr(streaming, "_BLOCK", 256)


def prepared(path, **options):
    return nc.as_graph(nc.prepare(path, **options))


@pytest.mark.parametrize("options", [{}, {"directed": True, "reverse": True}])
@pytest.mark.parametrize("form", PLAIN | OTHER)
def test_nodes_edges_and_notes_are_the_same(read, write, form, options):
    path = write((PLAIN | OTHER)[form])
    assert (streaming.stream_edges(path) is not None) == (form in PLAIN)
    found, expected = read(path, reader=prepared, **options), read(path, **options)
    assert (found.names, found.pairs) == (expected.names, expected.pairs)
    assert found.notes == expected.notes


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (ROWS + "5\n", "line 201 .* has 1 cell"),
        ("# Nodes: 40 Edges: 500\n" + ROWS, "declares 500 edges"),
        (gzip.compress(ROWS.encode())[:-20], "cut short"),
        (gzip.compress(2 * ROWS.encode()), "limits.unpacked_bytes"),
        ("# Nodes: 2000000000 Edges: 200\n" + ROWS, "limits.nodes"),
    ],
    ids=["a lone node", "too few edges", "damage", "unpacked size", "declared nodes"],
)
def test_faults_and_limits_are_the_same(write, limits, content, cause):
    limits.unpacked_bytes = len(ROWS) + 1
    with pytest.raises(nc.FormatError, match=cause):
        nc.prepare(write(content))
