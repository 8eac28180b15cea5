"""Add initiators one by one, for the whole curve of cascade size and its tipping point.

The tipping point goes to standard error.

Examples::

  netcascade response karate --sd 0.2 --plot response.png
"""

from __future__ import annotations

import argparse
import sys

import netcascade as nc
from netcascade.cli import _network, _options, _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    _options.add_thresholds(parser)
    _options.add_keywords(parser, "by", "active", "strategy")
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments)
    result = nc.response(_network.network(arguments), thresholds, **_options.simulation(arguments))
    _output.write(arguments, result.curve, lambda: nc.plot.response(result))
    found = f"p = {result.tipping_point:.4g}, with a largest jump of {result.max_jump:.4g}"
    print(f"netcascade: tipping point: {found}", file=sys.stderr)
