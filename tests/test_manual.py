"""Every code block of the README and the docs runs, and so does every example."""

import os
import re
import shlex
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import netcascade as nc
from netcascade.cli import main

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
    if BLOCK.search(page.read_text(encoding="utf-8"))
]
EXAMPLES = sorted([*ROOT.glob("examples/*.py"), *ROOT.glob("examples/papers/*_*.py")])
SMALL = {"N, REPLICATES": (1000, 4), "SIDE, REPLICATES": (20, 10), "REPLICATES": 100}
REAL = "|".join(nc.datasets.catalog().query("source != 'built in'").index)
NEEDS_DATA = re.compile(rf'(load\("|netcascade \w+ )({REAL})\b|here or in NETCASCADE_DATA')


@pytest.fixture
def desk(path, request, tmp_path, monkeypatch):
    """An empty folder to work in, with the real networks at hand if the file asks for one."""
    if NEEDS_DATA.search(path.read_text(encoding="utf-8")):
        data = request.getfixturevalue("data")
        monkeypatch.setenv("NETCASCADE_DATA", f"{data / 'snap'}{os.pathsep}{data / 'diffusion'}")
    monkeypatch.setattr(sys, "argv", [str(path)])
    monkeypatch.chdir(tmp_path)
    with plt.rc_context({"figure.max_open_warning": 0}):
        yield tmp_path
    plt.close("all")


@pytest.mark.filterwarnings("ignore:The data say little")  # which estimation.md shows and explains
@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_the_code_of_a_page_runs(path, desk):
    text, names = path.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            above = "\n" * text.count("\n", 0, block.start(2))  # for true line numbers
            exec(compile(above + block[2], path, "exec"), names)
            continue
        for command in re.findall(r"^\$ netcascade (.*)", block[2].replace("\\\n", ""), re.M):
            assert main(shlex.split(command)) == 0, command


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_example_runs_as_pasted_and_saves_a_figure(path, desk):
    code = path.read_text(encoding="utf-8")
    for sizes, small in SMALL.items():
        code = re.sub(f"(?m)^{sizes} = .*", f"{sizes} = {small}", code)
    exec(compile(code, path, "exec"), {"__name__": "__main__"})
    assert list(desk.glob("**/*.png"))


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"^   ([\w.]+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.M))
    modules = {name: getattr(nc, name).__all__ for name in ("datasets", "plot", "theory")}
    inner = {f"{module}.{name}" for module, names in modules.items() for name in names}
    assert listed == {*nc.__all__, *inner} - {"__version__"}
