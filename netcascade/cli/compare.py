"""Compare cascades on a network with those on synthetic versions of it, and with theory.

The communities of models are detected unless --by is given.

Examples::

  netcascade compare karate --sd 0.2
  netcascade compare friends.csv --models empirical rewired --p 0:0.3:0.02 --plot ladder.png
"""

from __future__ import annotations

import argparse

import netcascade as nc
from netcascade.cli import _network, _options, _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    _options.add_start(parser, several=True, default="0.05:0.3:0.05")
    words = "such as empirical, erdos-renyi, rewired, block-model or community-preserving"
    parser.add_argument("--models", nargs="+", metavar="MODEL", help=words)
    parser.add_argument(
        "--graphs", type=int, metavar="N", help="how many graphs of each model to draw"
    )
    _options.add_thresholds(parser, several=True)
    _options.add_keywords(parser, "by", "strategy", "lasting", *_options.TIMING)
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments)
    table = nc.compare(
        _network.network(arguments),
        thresholds,
        **_options.start(arguments),
        models=arguments.models,
        graphs=arguments.graphs,
        **_options.simulation(arguments),
    )
    _output.write(arguments, table, lambda: nc.plot.comparison(table))
