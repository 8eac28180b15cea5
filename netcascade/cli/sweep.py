"""Measure the cascade size for each distribution of thresholds and share of initiators.

With --by, the cascade is measured within each community.

Examples::

  netcascade sweep karate --p 0:0.5:0.1
  netcascade sweep friends.csv --mean 0.5 --sd 0 0.2 --p 0.1 0.2 --plot sweep.png
"""

from __future__ import annotations

import argparse

import netcascade as nc
from netcascade.cli import _network, _options, _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    _options.add_start(parser, several=True)
    _options.add_thresholds(parser, several=True)
    _options.add_keywords(parser, "by", "active", "strategy", "lasting", *_options.TIMING)
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments)
    options = _options.start(arguments) | _options.simulation(arguments)
    table = nc.sweep(_network.network(arguments), thresholds, **options)
    _output.write(arguments, table, lambda: nc.plot.sweep(table))
