"""Tell how much each node matters: cascade centrality and the other measures."""

import argparse

import netcascade as nc
from netcascade.cli import _options, _output

_OWN = ("p", "columns", "global_cutoff", "precision")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _options.add_network(parser)
    parser.epilog = (
        "Thresholds are uniform unless --mean or --sd is given, and communities are detected "
        "unless --by is given."
    )
    parser.add_argument(
        "--columns", nargs="+", metavar="COLUMN", help="compute only these (default: all)"
    )
    parser.add_argument(
        "--p", type=float, help="a share of random initiators, for the columns of a follower"
    )
    parser.add_argument(
        "--global-cutoff",
        type=float,
        metavar="SHARE",
        help="the share of nodes from which a cascade is global (0.1)",
    )
    parser.add_argument(
        "--precision",
        type=float,
        metavar="SHARE",
        help="in place of --replicates, the relative standard error to reach, such as 0.02",
    )
    _options.add_thresholds(parser)
    _options.add_keywords(parser, nc.node_summary)
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments, default=nc.Uniform())
    own = {name: value for name in _OWN if (value := getattr(arguments, name)) is not None}
    table = nc.node_summary(
        _options.network(arguments), thresholds, **own, **_options.simulation(arguments)
    )
    _output.write(arguments, table.reset_index(), lambda: nc.plot.ranking(table))
