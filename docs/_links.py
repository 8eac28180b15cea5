"""Link names such as ``nc.sweep`` to the reference, and each reference page to related ones."""

import re
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

HERE = Path(__file__).parent
NAME = re.compile(r"nc\.((?:datasets\.|plot\.|theory\.)?\w+)")
NOT_GUIDES = {"api", "bibliography", "changelog", "index", "migrating", "performance"}

# The names that each table of the reference lists together.
GROUPS = [
    table.split()
    for table in re.findall(r"(?:^   [\w.]+\n)+", (HERE / "api.md").read_text("utf-8"), re.M)
]
GUIDES = {
    page.stem: set(NAME.findall(page.read_text("utf-8")))
    for page in sorted(HERE.glob("*.md"))
    if page.stem not in NOT_GUIDES
}


def link_names(app: Sphinx, doctree: nodes.document) -> None:
    """Make a link of each piece of code in the prose that starts with a public name."""
    for code in list(doctree.findall(nodes.literal)):
        match = NAME.match(code.astext())
        if match and not isinstance(code.parent, addnodes.pending_xref | nodes.reference):
            target = {"refdomain": "py", "reftype": "obj", "reftarget": f"netcascade.{match[1]}"}
            code.replace_self(addnodes.pending_xref("", code.deepcopy(), **target))


def see_also(app: Sphinx, what: str, name: str, _: object, __: object, lines: list[str]) -> None:
    """End a docstring with the names that are listed beside it, and the guides that use it."""
    name = name.removeprefix("netcascade.")
    related = [other for group in GROUPS if name in group for other in group if other != name]
    guides = [f":doc:`/{page}`" for page, names in GUIDES.items() if name in names]
    if related or guides:
        lines += ["", ".. seealso::", ""]
        for links in guides, [f":py:obj:`{other} <netcascade.{other}>`" for other in related]:
            lines += [f"   {', '.join(links)}", ""]


def setup(app: Sphinx) -> None:
    """Connect the hooks; that for docstrings runs after those that change their examples."""
    app.connect("doctree-read", link_names)
    app.connect("autodoc-process-docstring", see_also, priority=700)
