"""Measure the cascade size for each distribution of thresholds and share of initiators."""

import argparse

import netcascade as nc
from netcascade.cli import _options, _output


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _options.add_network(parser)
    parser.add_argument("--p", type=float, nargs="+", required=True, help="shares of initiators")
    parser.epilog = "With --by, the cascade is measured within each community."
    _options.add_thresholds(parser, several=True)
    _options.add_keywords(parser, nc.sweep)
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments, default=0.5)
    table = nc.sweep(
        _options.network(arguments), thresholds, arguments.p, **_options.simulation(arguments)
    )
    _output.write(arguments, table, lambda: nc.plot.sweep(table))
