"""Named networks. Downloads go to a server on the loopback interface, and nowhere else."""

import gzip
import os
import sys
import tarfile
import threading
from collections import Counter
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import igraph as ig
import pytest
from netcascade._data import make_synthetic_school

import netcascade as nc
from netcascade import datasets

FACEBOOK = "facebook_combined.txt.gz"
STUDY = "medInnovations.rdata"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if len(self.server.requests) <= self.server.failures:
            self.send_error(503)
            return
        content = self.server.files.get(self.path[1:])
        if content is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(content) + self.server.withheld))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(monkeypatch, tmp_path):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.requests, server.withheld, server.failures = {}, [], 0, 0
        server.address = f"http://127.0.0.1:{server.server_port}/"
        server.cache = tmp_path / "cache"
        registry = {
            name: replace(entry, address=entry.address and server.address)
            for name, entry in datasets._registry().items()
        }
        monkeypatch.setattr(datasets, "_registry", lambda: registry)
        monkeypatch.setattr(datasets, "_cache", lambda: server.cache)
        monkeypatch.setattr(datasets, "_PAUSES", (0, 0))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("NETCASCADE_DATA", raising=False)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def facebook(data):
    return (data / "snap/facebook_combined.txt").read_bytes()


@pytest.mark.parametrize("name", datasets.catalog().index)
def test_every_network_is_as_the_catalog_says(name, data, monkeypatch, server):
    monkeypatch.setenv("NETCASCADE_DATA", f"{data / 'snap'}{os.pathsep}{data / 'diffusion'}")
    graph, entry = datasets.load(name), datasets.catalog().loc[name]
    assert (graph.vcount(), graph.ecount(), graph["name"]) == (entry.nodes, entry.edges, name)
    attributes = [key for key in graph.vs.attributes() + graph.es.attributes() if key != "name"]
    assert ", ".join(attributes) == entry.attributes
    assert server.requests == []


def test_departments_and_directions(data, monkeypatch):
    monkeypatch.setenv("NETCASCADE_DATA", str(data / "snap"))
    sent = datasets.load("email-Eu-core", directed=True)
    assert (sent.ecount(), len(set(sent.vs["department"]))) == (24929, 42)
    assert sent.vs.find("2")["department"] == 21
    received = datasets.load("email-eu-core", directed=True, reverse=True)
    assert received.indegree() == sent.outdegree()


def test_an_unpacked_ego_archive_is_found(data, monkeypatch, tmp_path):
    with tarfile.open(data / "snap/facebook.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.setenv("NETCASCADE_DATA", str(tmp_path))
    circles = datasets.load("facebook-circles").vs["circles"]
    assert len({circle for own in circles for circle in own}) == 193


def test_a_download_happens_once_and_shows_a_bar(server, facebook, capsys):
    server.files[FACEBOOK] = gzip.compress(facebook, 1)
    assert datasets.load("facebook", progress=True).ecount() == 88234
    assert "B/s" in capsys.readouterr().err
    assert datasets.load("facebook").ecount() == 88234
    assert server.requests == [f"/{FACEBOOK}"]
    assert [path.name for path in server.cache.iterdir()] == [FACEBOOK]


@pytest.mark.parametrize(
    ("content", "withheld", "error", "cause"),
    [
        (None, 0, ConnectionError, "Could not download"),
        (b"0 1\n", 100, ConnectionError, "Could not download"),
        (b"<html>Please sign in</html>", 0, nc.FormatError, "web page"),
        (gzip.compress(b"0 1\n")[:-4], 0, nc.FormatError, "cut short"),
        (b"0 1\n", 0, nc.FormatError, "2 nodes and 1 edges, but facebook has 4,039 and 88,234"),
    ],
    ids=["not found", "connection lost", "error page", "damaged", "other counts"],
)
def test_a_broken_download_leaves_nothing_behind(server, content, withheld, error, cause):
    server.files[FACEBOOK], server.withheld = content, withheld
    with pytest.raises(error, match=cause) as caught:
        datasets.load("facebook")
    assert list(server.cache.iterdir()) == []
    for advice in (server.address + FACEBOOK, str(server.cache), "NETCASCADE_DATA"):
        assert advice in str(caught.value)


def test_offline_the_error_gives_the_address(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(ConnectionError, match=server.address + FACEBOOK):
        datasets.load("facebook")


def test_labels_that_are_cut_short_are_not_kept(server, data):
    server.files["email-Eu-core.txt.gz"] = (data / "snap/email-Eu-core.txt").read_bytes()
    server.files["email-Eu-core-department-labels.txt.gz"] = b"0 1\n1 1\n"
    with pytest.raises(nc.FormatError, match="department-labels"):
        datasets.load("email-eu-core")
    assert list(server.cache.iterdir()) == []


def test_a_wrong_file_of_the_users_is_named_and_left_alone(monkeypatch, tmp_path):
    (path := tmp_path / "wiki-Vote.txt").write_text("1 2\n")
    monkeypatch.setenv("NETCASCADE_DATA", str(tmp_path))
    with pytest.raises(nc.FormatError, match=r"wiki-Vote\.txt: found 2 nodes"):
        datasets.load("wiki-vote")
    assert path.exists()


@pytest.mark.parametrize(
    ("name", "group", "groups", "arcs", "adopters", "last"),
    [
        ("medical-innovation", "city", 4, 294, 109, 17),
        ("brazilian-farmers", "village", 11, 1854, 540, 19),
    ],
)
def test_an_adoption_study_has_its_published_counts(
    name, group, groups, arcs, adopters, last, data, monkeypatch
):
    monkeypatch.setenv("NETCASCADE_DATA", str(data / "diffusion"))
    graph = datasets.load(name, directed=True)
    times = [time for time in graph.vs["toa"] if time is not None]
    assert (graph.ecount(), len(times), max(times)) == (arcs, adopters, last)
    assert len(nc.split(graph, group)) == groups
    assert max(graph.indegree()) <= 10 < max(graph.outdegree())  # nobody could name more
    assert datasets.load(name, directed=True, reverse=True).indegree() == graph.outdegree()


def test_a_download_is_tried_again_and_checked_by_hash(server, data):
    content = (data / "diffusion" / STUDY).read_bytes()
    server.files[STUDY] = gzip.compress(content)
    with pytest.raises(nc.FormatError, match=r"SHA-256.*not kept"):
        datasets.load("medical-innovation")
    assert list(server.cache.iterdir()) == []
    server.files[STUDY], server.requests, server.failures = content, [], 2
    assert [datasets.load("medical-innovation").vcount() for _ in range(2)] == [125, 125]
    assert len(server.requests) == 3


@pytest.mark.parametrize(("failures", "requests"), [(9, 3), (0, 1)], ids=["busy", "not found"])
def test_tries_come_to_an_end(server, failures, requests):
    server.failures = failures
    with pytest.raises(ConnectionError):
        datasets.load("facebook")
    assert len(server.requests) == requests


def test_nothing_is_downloaded_that_could_not_be_read(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(ImportError, match="pip install rdata"):
        datasets.load("brazilian-farmers")
    assert server.requests == []


@pytest.mark.parametrize("name", ["karate", "synthetic-school"])
def test_names_as_text(name):
    assert nc.spread(datasets.load(name, names="text"), 0.5, [3]).initiators == ["3"]


def test_bad_arguments():
    with pytest.raises(ValueError, match="Did you mean 'karate'"):
        datasets.load("karat")
    with pytest.raises(ValueError, match="no direction"):
        datasets.load("karate", directed=True)


def test_the_synthetic_school_is_like_a_school():
    school = datasets.load("synthetic-school")
    assert school.is_connected()
    assert round(2 * school.ecount() / school.vcount(), 2) == 5.96
    assert sorted(Counter(school.vs["school"]).values()) == [460, 461]
    assert len(set(zip(school.vs["school"], school.vs["grade"], strict=True))) == 6
    assert ig.VertexClustering.FromAttribute(school, "school").modularity > 0.4
    assert ig.VertexClustering.FromAttribute(school, "grade").modularity > 0.5
    assert school.transitivity_avglocal_undirected("zero") > 25 * school.density()


def test_the_script_makes_the_synthetic_school_that_is_shipped(tmp_path):
    make_synthetic_school.write(tmp_path)
    for kind in ("nodes", "edges"):
        file = f"synthetic-school-{kind}.csv"
        assert (tmp_path / file).read_text() == (datasets._built_in() / file).read_text()
