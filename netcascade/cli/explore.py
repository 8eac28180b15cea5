"""Make one HTML page with sliders, on which to explore cascades on a network.

Examples::

  netcascade explore karate --out club.html
"""

from __future__ import annotations

import argparse
from pathlib import Path

import netcascade as nc
from netcascade.cli import _network, _options, _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="PAGE", help="an .html file")
    _options.add_simulation(parser, "replicates", "workers")
    parser.set_defaults(formats=("html", "htm"))


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    graph = _network.network(arguments)
    if "name" not in graph.attributes():
        graph["name"] = Path(arguments.file).name
    page = nc.plot.explorer(graph, **_options.run_options(arguments))
    with _output.replacing(arguments.out) as path:
        page.save(path)
