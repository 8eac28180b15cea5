"""Compare cascades on a network with those on synthetic versions of it, and with theory."""

import argparse

import netcascade as nc
from netcascade.analysis.compare import MODELS
from netcascade.cli import _options, _output

_SHARES = [0.05, 0.1, 0.15, 0.2, 0.25, 0.3]


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _options.add_network(parser)
    parser.add_argument(
        "--p", type=float, nargs="+", default=_SHARES, help="shares of initiators (0.05 to 0.3)"
    )
    parser.epilog = "The block model's communities are detected unless --by is given."
    parser.add_argument(
        "--models", nargs="+", choices=MODELS, metavar="MODEL", help=f"of {', '.join(MODELS)}"
    )
    parser.add_argument(
        "--graphs", type=int, metavar="N", help="how many graphs of each model to draw"
    )
    _options.add_thresholds(parser, several=True)
    _options.add_keywords(parser, nc.compare)
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments, default=0.5)
    table = nc.compare(
        _options.network(arguments),
        thresholds,
        arguments.p,
        models=arguments.models,
        graphs=arguments.graphs,
        **_options.simulation(arguments),
    )
    _output.write(arguments, table, lambda: nc.plot.comparison(table))
