"""Every code block of the README and the docs runs, and so does every example."""

import os
import re
import runpy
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


@pytest.fixture
def desk(data, tmp_path, monkeypatch):
    """A folder that holds only the file which the tutorial has its reader fetch."""
    (tmp_path / "facebook_combined.txt").symlink_to(data / "snap" / "facebook_combined.txt")
    monkeypatch.setenv("NETCASCADE_DATA", f"{data / 'snap'}{os.pathsep}{data / 'diffusion'}")
    monkeypatch.chdir(tmp_path)
    with plt.rc_context({"figure.max_open_warning": 0}):
        yield tmp_path
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, desk):
    text, names = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        if block[1] == "python":
            above = "\n" * text.count("\n", 0, block.start(2))  # for true line numbers
            exec(compile(above + block[2], page, "exec"), names)
            continue
        for command in re.findall(r"^\$ netcascade (.*)", block[2].replace("\\\n", ""), re.M):
            assert main(shlex.split(command)) == 0, command


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_an_example_runs_and_saves_a_figure(example, desk, monkeypatch):
    monkeypatch.setattr(sys, "argv", [str(example)])
    runpy.run_path(str(example), run_name="__main__")
    assert list(desk.glob("output/*.png"))


def test_the_reference_lists_every_public_name():
    listed = set(re.findall(r"^   ([\w.]+)$", (ROOT / "docs/api.md").read_text("utf-8"), re.M))
    modules = {name: getattr(nc, name).__all__ for name in ("datasets", "plot", "theory")}
    inner = {f"{module}.{name}" for module, names in modules.items() for name in names}
    assert listed == {*nc.__all__, *inner} - {"__version__"}
