"""Print a network's size, degrees, clustering, distances and communities.

Communities are detected unless --by is given.

Examples::

  netcascade describe karate
  netcascade describe friends.csv --nodes people.csv --by school
"""

from __future__ import annotations

import argparse

import netcascade as nc
from netcascade.cli import _network, _options, _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    _options.add_keywords(parser, "by")
    _output.add_output(parser, plot=False)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    statistics = nc.describe(_network.network(arguments), **_options.keywords(arguments))
    table = statistics.rename_axis("statistic").reset_index(name="value")
    _output.write(arguments, table)
