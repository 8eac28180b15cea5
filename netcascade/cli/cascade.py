"""Run one cascade, and tell who adopted when.

Examples::

  netcascade cascade karate --initiators 0 33
  netcascade cascade friends.csv --sd 0.2 --p 0.15 --out cascade.graphml --plot steps.png
"""

from __future__ import annotations

import argparse

import netcascade as nc
from netcascade.cli import _network, _options, _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    _options.add_start(parser)
    _options.add_thresholds(parser)
    _options.add_keywords(parser, "active", "strategy", "lasting", *_options.TIMING)
    _options.add_simulation(parser, "rng")
    _output.add_output(parser, graph=True)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments)
    options = _options.start(arguments) | _options.simulation(arguments)
    result = nc.cascade(graph := _network.network(arguments), thresholds, **options)
    _output.write(arguments, result.nodes.reset_index(), lambda: nc.plot.snapshots(result), graph)
