"""The shared options of the initiators command."""

import io

import pandas as pd
import pytest

from netcascade.cli import main


def test_a_deadline_and_immunity_limit_the_cascade(tmp_path, capsys):
    (path := tmp_path / "path.txt").write_text("".join(f"{n} {n + 1}\n" for n in range(9)))
    for options, size in [("", 1), ("--steps 1", 0.3), ("--immune 5", 0.5)]:
        assert main(["initiators", str(path), "--budget", "1", *options.split()]) == 0
        table = pd.read_csv(io.StringIO(capsys.readouterr().out))
        assert table["cascade_size"].item() == pytest.approx(size)


def test_a_deadline_needs_a_budget(capsys):
    assert main(["initiators", "karate", "--steps", "2"]) == 1
    assert "--steps needs --budget" in capsys.readouterr().err


def test_costs_and_values_come_from_the_table_of_nodes(tmp_path, capsys):
    (edges := tmp_path / "pairs.txt").write_text("from to\na b\nc d\ne f\n")
    rows = "id,fee,worth\na,9,5\nb,9,5\nc,1.5,1\nd,9,1\ne,1.5,2\nf,9,2\n"
    (nodes := tmp_path / "nodes.csv").write_text(rows)
    options = "--budget", "2.5", "--cost", "fee", "--value", "worth"
    assert main(["initiators", str(edges), "--nodes", str(nodes), *options]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table[["node", "total_cost", "total_value"]].to_numpy().tolist() == [["e", 1.5, 4]]
