"""The sweep command."""

import io

import igraph as ig
import matplotlib.pyplot as plt
import pandas as pd
import pytest

import netcascade as nc
from netcascade.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run the command in a folder that holds club.txt and clique.txt."""
    monkeypatch.chdir(tmp_path)
    ig.Graph.Famous("Zachary").write_edgelist("club.txt")
    ig.Graph.Full(25).write_edgelist("clique.txt")

    def run(arguments):
        try:
            status = main(["sweep", *arguments.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_it_prints_the_table_of_the_function(run):
    status, out, err = run("club.txt --mean 0.4 --sd 0 0.2 --p 0.1 0.2 --replicates 20 --seed 1")
    thresholds = nc.grid(nc.TruncatedNormal, mean=0.4, sd=[0, 0.2])
    expected = nc.sweep(nc.read("club.txt"), thresholds, p=[0.1, 0.2], replicates=20, rng=1)
    assert (status, err) == (0, "")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), expected, check_dtype=False)


@pytest.mark.parametrize(
    ("option", "column", "value"),
    [
        ("", "cascade_size", 1),
        ("--strict", "cascade_size", 0.48),
        ("--directed", "mean_degree", 12),
    ],
)
def test_options_reach_the_rule_and_the_reader(run, option, column, value):
    _, out, _ = run(f"clique.txt --p 0.48 --replicates 2 {option}")
    assert pd.read_csv(io.StringIO(out))[column].item() == value


def test_it_writes_a_table_and_a_figure(run):
    assert run("club.txt --seed 1 --p 0.1 0.2 --replicates 5 --out t.csv --plot f.png") == (
        0,
        "",
        "",
    )
    assert pd.read_csv("t.csv")["p"].tolist() == [0.1, 0.2]
    assert plt.imread("f.png").std() > 0
    plt.close("all")


def test_names_stay_text_in_a_spreadsheet_and_a_warning_is_one_line(run, tmp_path):
    (tmp_path / "edges.csv").write_text("from,to,café\na,b,1\n", "cp1252")
    (tmp_path / "nodes.csv").write_text("id,team\na,=1+1\nb,@red\n")
    status, out, err = run("edges.csv --nodes nodes.csv --by team --seed 1 --p 0.5 --replicates 2")
    assert pd.read_csv(io.StringIO(out))["community"].tolist() == ["'=1+1", "'@red"]
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("netcascade: warning: edges.csv is not UTF-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("club.txt", "--p --initiator-count --initiators is required"),
        ("club.txt --p ten", "is not a number"),
        ("club.txt --p 20", "p is a share of the nodes"),
        ("club.txt --p 0.1 --sd 0.4", "largest sd"),
        ("club.txt --p 0.1 --by team", "not a vertex attribute"),
        ("nowhere.txt --p 0.1", "nowhere.txt: No such file"),
        ("club.txt --p 0.1 --out club.txt", "would overwrite"),
        ("club.txt --p 0.1 --out nowhere/t.csv", "folder that exists"),
        ("club.txt --p 0.1 --plot f.pgn", "format of --plot"),
    ],
)
def test_an_error_is_one_line_and_no_file_changes(run, tmp_path, arguments, cause):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    status, out, err = run(arguments)
    assert (status > 0, out, err.count("\n")) == (True, "", 1)
    assert cause in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
