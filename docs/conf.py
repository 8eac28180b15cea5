"""How Sphinx builds the manual. Blocks marked ``python`` are run, and those marked ``py`` not."""

import ast
import inspect
import os
import re
import sys
import textwrap
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import netcascade

HERE = Path(__file__).parent
sys.path.append(str(HERE))
project = "netcascade"
release = netcascade.__version__

extensions = [
    "matplotlib.sphinxext.plot_directive",
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx_design",
    "_links",
]
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
myst_enable_extensions = ["colon_fence", "dollarmath"]
myst_heading_anchors = 3

nb_custom_formats = {".md": "_pages.read"}
nb_execution_mode = "auto"
nb_execution_in_temp = True
nb_execution_timeout = 300
nb_execution_raise_on_error = True
nb_merge_streams = True
os.environ["PYTHONSTARTUP"] = str(HERE / "_startup.py")
os.environ.pop("MPLBACKEND", None)  # so that the kernels keep their inline figures

# The build downloads nothing, so without a folder of real networks their pages show code alone.
if not os.environ.get("NETCASCADE_DATA"):
    real = netcascade.datasets.catalog().query("source != 'built in'").index
    loads = re.compile(f"""load\\("({"|".join(real)})\"""")
    nb_execution_excludepatterns = [
        page.name for page in HERE.glob("*.md") if loads.search(page.read_text("utf-8"))
    ]

default_role = "py:obj"
autodoc_default_options = {"members": True, "inherited-members": "BaseException"}
maximum_signature_line_length = 60
python_use_unqualified_type_names = True
napoleon_use_ivar = True
napoleon_use_param = False  # parameters that share a description stay together
plot_pre_code = "import igraph as ig, netcascade as nc, numpy as np, pandas as pd"
plot_formats = [("png", 110)]
plot_include_source = True
plot_html_show_formats = plot_html_show_source_link = False

html_theme = "furo"
html_title = "netcascade"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["outputs.css"]
html_math_renderer = "mathml"
copybutton_prompt_text, copybutton_prompt_is_regexp = r">>> |\.\.\. |\$ ", True
copybutton_line_continuation_character = "\\"
copybutton_selector = "div.highlight pre:not(.cell_output pre)"


def draw_example(
    app: Sphinx, what: str, name: str, _: object, __: object, lines: list[str]
) -> None:
    """Show the picture that a plot function's example makes."""
    if name.startswith("netcascade.plot.") and what == "function" and "explorer" not in name:
        start = lines.index(".. rubric:: Examples") + 2
        lines[start:] = [".. plot::", "", *(f"   {line}" for line in lines[start:])]


def as_written(
    app: Sphinx, what: str, name: str, thing: object, *_: object
) -> tuple[str, str] | None:
    """Give a signature as the source has it, where short aliases stand for long unions."""
    if what != "function" or not inspect.isfunction(thing):
        return None
    function = ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]
    return f"({ast.unparse(function.args)})", ast.unparse(function.returns)


def write_mathml(writer: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """Write a formula in the form that browsers set themselves, also offline."""
    is_block = isinstance(node, nodes.math_block)
    formula = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div class="formula">{formula}</div>' if is_block else formula)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    """Connect the hooks; that for examples runs after Napoleon's own."""
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
    app.connect("autodoc-process-signature", as_written)
    app.connect("autodoc-process-docstring", draw_example, priority=600)
