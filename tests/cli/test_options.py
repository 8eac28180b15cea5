"""The options that commands share, and datasets in place of files."""

import io

import pandas as pd
import pytest

import netcascade as nc
from netcascade.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command beside path.csv: a - b - c - d, whose first edge is heavy, and e - f."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "path.csv").write_text("from,to,w\na,b,9\nb,c,1\nc,d,1\ne,f,1\n")

    def run(arguments):
        try:
            status = main(arguments.split())
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return err if status else pd.read_csv(io.StringIO(out))

    return run


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ("", 4 / 6),
        ("--giant", 1),
        ("--steps 1", 2 / 6),
        ("--immune c", 2 / 6),
        ("--mean 0.8", 1 / 6),
        ("--mean 0.8 --weights w", 2 / 6),
        ("--mean 0.8 --noise 1", 4 / 6),
        ("--spontaneous 1 --steps 1", 1),
        ("--promptness 1e-12 --steps 5", 1 / 6),
    ],
)
def test_each_option_changes_the_cascade_as_it_says(run, options, size):
    table = run(f"sweep path.csv --p 0 --active a --replicates 3 --seed 1 {options}")
    assert table["cascade_size"].item() == pytest.approx(size)


@pytest.mark.parametrize("command", ["sweep", "compare"])
def test_strategies_and_immunity_give_the_table_of_the_function(run, command):
    models = {"models": ["empirical"]} if command == "compare" else {}
    flags = "--strategy random degree --immune-fraction 0.2 --replicates 20 --seed 1"
    table = run(f"{command} karate --p 0.1 {flags}" + " --models empirical" * len(models))
    options = {"strategy": ["random", "degree"], "rule": nc.Rule(immune_fraction=0.2), **models}
    expected = getattr(nc, command)(
        nc.datasets.load("karate"), 0.5, [0.1], replicates=20, rng=1, **options
    )
    assert table["strategy"].tolist() == ["random", "degree"]
    assert table["cascade_size"].tolist() == pytest.approx(expected["cascade_size"].tolist())


def test_nodes_takes_a_deadline(run):
    table = run("nodes path.csv --mean 0.5 --columns cascade_centrality --steps 1")
    assert table["cascade_centrality"].tolist() == [2, 3, 3, 2, 2, 2]


def test_the_nodes_of_a_dataset_without_names_go_by_number(run):
    table = run("sweep karate --p 0 --active 0 33 --steps 0 --giant --replicates 2")
    assert table["cascade_size"].item() == pytest.approx(2 / 34)


def test_a_file_wins_over_the_dataset_of_its_name(run, tmp_path):
    (tmp_path / "karate").write_text("1 2\n2 3\n")
    assert run("sweep karate --p 0.5 --replicates 2")["n"].item() == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("describe karatee", "No such file or dataset. The datasets are karate, "),
        ("describe karate --source from", "--source is for a file"),
        ("describe karate --directed", "no direction"),
        ("describe karate --steps 2", "unrecognized arguments"),
        ("nodes karate --noise 0.1", "unrecognized arguments"),
        ("sweep path.csv --p 0.5 --weights v", "not an edge attribute"),
        ("sweep karate --p 0.5 --strategy core degre", "Did you mean 'degree'"),
        ("sweep karate --p 0.5 --strategy degre", "Did you mean 'degree'"),
    ],
)
def test_errors_name_their_cause(run, arguments, cause):
    assert cause in run(arguments)


@pytest.mark.parametrize(
    ("flags", "nodes", "edges"),
    [("--no-drop-zeros", 4, 3), ("--drop-zeros", 4, 2), ("--drop-zeros --missing x", 3, 1)],
)
def test_flags_settle_what_a_file_leaves_open(flags, nodes, edges, tmp_path, capsys):
    (path := tmp_path / "ties.csv").write_text("source,target,weight\na,b,1\nb,c,0\nc,x,2\n")
    assert main(["describe", str(path), *flags.split()]) == 0
    printed = capsys.readouterr()
    row = pd.read_csv(io.StringIO(printed.out), index_col="statistic")["value"].astype(str)
    assert (row["nodes"], row["edges"], printed.err) == (str(nodes), str(edges), "")
