"""netcascade compare."""

import igraph as ig
import pandas as pd
import pytest

import netcascade as nc
from netcascade.cli import main


@pytest.fixture
def club(tmp_path):
    path = tmp_path / "club.txt"
    ig.Graph.Famous("Zachary").write_edgelist(str(path))
    return str(path)


def test_the_command_writes_the_table_of_the_function_and_its_plot(club, tmp_path):
    out, plot = tmp_path / "table.csv", tmp_path / "plot.svg"
    options = [
        "--p",
        "0.1",
        "0.2",
        "--sd",
        "0.2",
        "--replicates",
        "8",
        "--graphs",
        "2",
        "--seed",
        "3",
    ]
    assert main(["compare", club, *options, "--out", str(out), "--plot", str(plot)]) == 0
    expected = nc.compare(
        nc.read(club), nc.TruncatedNormal(0.5, 0.2), [0.1, 0.2], replicates=8, graphs=2, rng=3
    )
    columns = ["model", "p", "cascade_size", "stderr", "difference"]
    pd.testing.assert_frame_equal(pd.read_csv(out)[columns], expected[columns])
    assert "message-passing" in plot.read_text()


def test_a_dropped_model_is_reported_apart_from_the_table(club, capsys):
    models = ["--models", "scale-free", "rewired"]
    assert main(["compare", club, "--directed", "--p", "0.1", "--replicates", "2", *models]) == 0
    out, err = capsys.readouterr()
    assert [row.partition(",")[0] for row in out.splitlines()] == ["model", "rewired"]
    assert "'scale-free' does not apply" in err


def test_an_unknown_attribute_is_an_error(club, capsys):
    assert main(["compare", club, "--by", "team"]) != 0
    assert "team" in capsys.readouterr().err
