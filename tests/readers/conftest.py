"""Fixtures that write a file and read it back."""

import warnings
from dataclasses import asdict

import pytest

import netcascade as nc


class Result:
    """A graph as plain values, with its notes and the text of any warning."""

    def __init__(self, graph, warning):
        self.graph, self.warning = graph, warning
        self.notes = graph["notes"] if "notes" in graph.attributes() else ""
        self.names = graph.vs["name"]
        order = tuple if graph.is_directed() else sorted
        self.pairs = [tuple(order(self.names[v] for v in edge.tuple)) for edge in graph.es]
        self.edges = set(self.pairs)

    def edge(self, key):
        return dict(zip(self.pairs, self.graph.es[key], strict=True))

    def node(self, key):
        return dict(zip(self.names, self.graph.vs[key], strict=True))


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files with spaces")

    def write(content, name="network.txt"):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def read(write):
    """Read a path, or text or bytes as if from a file of the given name."""

    def read(content, name="network.txt", reader=nc.read, **options):
        path = write(content, name) if isinstance(content, str | bytes) else content
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", nc.DataWarning)
            graph = reader(path, **options)
        assert len(caught) <= 1
        assert graph.is_simple()
        return Result(graph, str(caught[0].message) if caught else "")

    return read


@pytest.fixture
def limits():
    saved = asdict(nc.limits)
    yield nc.limits
    for name, value in saved.items():
        setattr(nc.limits, name, value)


@pytest.fixture(scope="session")
def refused(write):
    """Return the message that refuses a file, and the result of pasting each call in it."""

    def refused(content, name="network.txt", reader=nc.read, **options):
        with pytest.raises(nc.FormatError) as error:
            reader(write(content, name), **options)
        calls = [
            line.strip() for line in str(error.value).split("\n") if line.startswith("    nc.")
        ]
        return str(error.value), [eval(call, {"nc": nc}) for call in calls]

    return refused
