"""Tell how much each node matters: cascade centrality and the other measures.

Communities are detected unless --by is given.

Examples::

  netcascade nodes karate --columns degree cascade_centrality
  netcascade nodes friends.csv --p 0.1 --out nodes.graphml --plot top.png
"""

from __future__ import annotations

import argparse

import netcascade as nc
from netcascade.cli import _network, _options, _output

_OWN = ("p", "columns", "global_cutoff", "precision", "null", "graphs")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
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
    words = "also give each node's mean in a null model, such as rewired or community-preserving"
    parser.add_argument("--null", metavar="MODEL", help=words)
    words = "how many graphs of the null model to draw (20)"
    parser.add_argument("--graphs", type=int, metavar="N", help=words)
    _options.add_thresholds(parser, uniform=True)
    _options.add_keywords(parser, "by", "active", "steps")
    _options.add_simulation(parser)
    _output.add_output(parser, graph=True)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds = _options.thresholds(arguments)
    own = {name: value for name in _OWN if (value := getattr(arguments, name)) is not None}
    table = nc.node_summary(
        graph := _network.network(arguments), thresholds, **own, **_options.simulation(arguments)
    )
    draw = "against_null" if arguments.null else "ranking"
    _output.write(arguments, table.reset_index(), lambda: getattr(nc.plot, draw)(table), graph)
