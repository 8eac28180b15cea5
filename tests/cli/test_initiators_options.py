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
