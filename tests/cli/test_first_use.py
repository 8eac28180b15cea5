"""What a new user meets: the help, the formats of output, and advice in the words of the shell."""

import inspect
import io
import os
import pkgutil
import shlex
import shutil
import stat
import subprocess
import sys

import igraph as ig
import pandas as pd
import pytest

import netcascade as nc
from netcascade import cli

COMMANDS = [module.name for module in pkgutil.iter_modules(cli.__path__) if module.name[0] != "_"]
WITH_THRESHOLDS = sorted({*COMMANDS} - {"datasets", "describe", "estimate", "explore"})
NAMES = ["=1+1", "#N/A", "007", "\x1b[31mred"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, and return its status, its output and its messages."""
    monkeypatch.chdir(tmp_path)

    def run(arguments):
        try:
            status = cli.main(shlex.split(arguments))
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_the_help_comes_before_pandas_is_imported():
    script = (
        "import sys; from netcascade.cli import main\n"
        "try: main(['sweep', '--help'])\n"
        "finally: print({'pandas', 'numpy', 'igraph'} & set(sys.modules))"
    )
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "examples:" in printed
    assert printed.endswith("set()\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_examples_in_the_help_are_valid(run, command):
    examples = run(f"{command} --help")[1].partition("examples:")[2].strip().splitlines()
    assert examples
    for example in examples:
        assert cli._parser().parse_args(shlex.split(example)[1:]).run.__module__.endswith(command)


@pytest.mark.parametrize("command", WITH_THRESHOLDS)
def test_all_commands_take_the_same_thresholds_and_state_their_default(run, command):
    text = run(f"{command} --help")[1]
    assert "thresholds (default: " in text
    for flag in ["mean", "sd", "uniform", "thresholds", "count", "chance", "weighted-cascade"]:
        assert f"--{flag}" in text


def test_a_range_of_p_includes_its_end(run):
    table = pd.read_csv(io.StringIO(run("sweep karate --p 0:0.3:0.1 0.5 --replicates 2")[1]))
    assert table["p"].tolist() == [0, 0.1, 0.2, 0.3, 0.5]
    for text in ("0:1", "0:1:0", "1:0:0.1", "a:b:c", "0:1:1e-9", "0:nan:1"):
        assert "is not a range" in run(f"sweep karate --p {text}")[2]


def test_a_seed_that_was_drawn_is_told_and_repeats_the_run(run):
    _, table, message = run("sweep karate --uniform --p 0.1 --replicates 5")
    seed = message.split()[3]
    assert run(f"sweep karate --uniform --p 0.1 --replicates 5 --seed {seed}") == (0, table, "")


def test_cascade_response_and_datasets_give_the_tables_of_their_functions(run):
    nodes = pd.read_csv(io.StringIO(run("cascade karate --initiators 33")[1]))
    assert nodes["adopted"].sum() == 14
    _, curve, message = run("response karate --replicates 20 --seed 1")
    expected = nc.response(nc.datasets.load("karate"), 0.5, replicates=20, rng=1)
    assert len(pd.read_csv(io.StringIO(curve))) == 35
    assert f"p = {expected.tipping_point:.4g}" in message
    listed = pd.read_csv(io.StringIO(run("datasets")[1]), index_col="name")
    assert listed.index.equals(nc.datasets.catalog().index)


@pytest.fixture
def odd_names(monkeypatch):
    graph = ig.Graph.Ring(4)
    graph.vs["name"] = NAMES
    monkeypatch.setattr(cli._network, "network", lambda _: graph)
    return graph


@pytest.mark.parametrize(
    ("suffix", "read"),
    [
        ("parquet", lambda path: pd.read_parquet(path)["node"].tolist()),
        ("xlsx", lambda path: pd.read_excel(path, dtype=str, na_filter=False)["node"].tolist()),
        ("graphml", lambda path: ig.Graph.Read_GraphML(path).vs["name"]),
    ],
)
def test_the_suffix_picks_the_format_and_names_stay_text(run, odd_names, suffix, read):
    odd_names.vs[3]["name"] = "plain"
    assert run(f"nodes any --columns degree --out nodes.{suffix}")[0] == 0
    assert read(f"nodes.{suffix}") == odd_names.vs["name"]


@pytest.mark.parametrize("name", ["\r=1+1", "\n=1+1", " =1+1", "\t1"])
def test_a_formula_behind_a_space_is_guarded(run, odd_names, name):
    odd_names.vs[0]["name"] = name
    assert pd.read_csv(io.StringIO(run("nodes any --columns degree")[1]))["node"][0][0] == "'"


@pytest.mark.usefixtures("odd_names")
def test_a_terminal_gets_a_table_to_read(run, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    text = run("nodes any --columns degree")[1]
    assert text.split() == ["degree", "2", "node", *NAMES[:3], r"\x1b[31mred"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("sweep karate --p 0.1 --out t.graphml", "'graphml' is not one of 'csv'"),
        ("sweep karate --p 10", "use --p 0.1; for a number of nodes use --initiator-count 10"),
        ("initiators karate --budget 2 --method imm", "--method imm is valid only for --uniform"),
        ("sweep karate --p 0.1 --sd 0.1 --uniform", "--sd cannot go with --uniform"),
    ],
)
def test_advice_names_flags(run, arguments, words):
    status, _, message = run(arguments)
    assert (status, words in message) == (1, True), message


def test_a_checkpoint_and_a_member_of_the_input_folder_are_not_overwritten(run, tmp_path):
    run("sweep karate --p 0.1 --replicates 2 --checkpoint run.csv")
    assert "would overwrite a checkpoint" in run("describe karate --out run.csv")[2]
    (tmp_path / "egos").mkdir()
    (tmp_path / "egos" / "0.edges").write_text("1 2\n")
    assert "would overwrite another" in run("describe egos --out egos/0.edges")[2]


def test_the_file_of_a_dataset_is_not_overwritten(run, data, tmp_path, monkeypatch):
    shutil.copyfile(data / "snap" / "email-Eu-core.txt", "email-Eu-core.txt")
    monkeypatch.setenv("NETCASCADE_DATA", str(tmp_path))
    assert "the file of a dataset" in run("describe karate --out email-Eu-core.txt")[2]


@pytest.mark.skipif(os.name != "posix", reason="needs modes")
def test_files_that_are_replaced_keep_their_mode(run, tmp_path):
    command = "sweep karate --p 0.1 --seed 1 --out t.csv --plot t.png --checkpoint t.npz"
    run(f"{command} --replicates 2")
    for file in (files := list(tmp_path.iterdir())):
        file.chmod(0o600)
    assert run(f"{command} --replicates 3")[0] == 0
    assert [stat.S_IMODE(file.stat().st_mode) for file in files] == [0o600] * 3


def test_python_helps_a_newcomer_too():
    assert len(str(inspect.signature(nc.sweep))) < 600
    assert dir(nc.datasets) == ["catalog", "load"]
    with pytest.raises(TypeError, match=r"no option 'seed'. Did you mean 'rng'"):
        nc.sweep(ig.Graph.Ring(3), 0.5, 0.5, seed=1)
