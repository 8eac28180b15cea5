"""The describe command."""

import re
import shlex

import pytest

from netcascade.cli import main


def test_it_prints_a_row_for_each_statistic(tmp_path, capsys):
    (edges := tmp_path / "edges.csv").write_text("from,to\na,b\nb,c\nc,d\n")
    (nodes := tmp_path / "nodes.csv").write_text("id,team\na,x\nb,x\nc,x\nd,x\n")
    assert main(["describe", str(edges), "--nodes", str(nodes), "--by", "team"]) == 0
    rows = dict(line.split(",") for line in capsys.readouterr().out.splitlines())
    assert (rows["statistic"], rows["nodes"], rows["mean_degree"]) == ("value", "4", "1.5")
    assert (rows["diameter"], rows["communities"]) == ("3", "1")
    assert round(float(rows["assortativity"]), 9) == -0.5


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n3 1 4\n4 5\n",
        "boss,worker\nAnn Lee,Bo\nBo,Cy\n",
        "from,to,calls\na,b,2\na,b,3\n",
        "from,to,weight\na,b,2\nb,c,-1\n",
        "ego,alter\n1,2\n2,-9\n",
        "a;b;1.234\nb;c;2\n",
    ],
)
def test_each_command_that_an_error_suggests_can_be_pasted(tmp_path, capsys, content):
    (edges := tmp_path / "my edges.txt").write_text(content)
    assert main(["describe", str(edges)]) == 1
    commands = re.findall(r"(?m)^    netcascade (.*)", capsys.readouterr().err)
    assert [main(shlex.split(command)) for command in commands] == [0, 0]
