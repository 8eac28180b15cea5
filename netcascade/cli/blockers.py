"""Choose the nodes to block, or the edges to cut, that leave the fewest adopters.

Examples::

  netcascade blockers karate --uniform --initiators 0 --budget 3
  netcascade blockers friends.csv --chance 0.1 --p 0.05 --budget 10 --remove edges
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

import netcascade as nc
from netcascade.cli import _network, _options, _output

if TYPE_CHECKING:
    import pandas as pd

_PASSED_ON = ("initiators", "p", "initiator_count", "remove", "candidates")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    parser.add_argument("--budget", type=int, required=True, metavar="K", help="how many to choose")
    parser.add_argument("--method", nargs="+", default=["auto"], help="one, or several to compare")
    parser.add_argument("--remove", choices=["nodes", "edges"], default="nodes", help="(nodes)")
    parser.add_argument("--candidates", nargs="+", metavar="NODE", help="block among these only")
    _options.add_start(parser)
    _options.add_thresholds(parser)
    _options.add_keywords(parser, "steps")
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    import pandas as pd

    _output.check_output(arguments)
    thresholds, methods = _options.thresholds(arguments), dict.fromkeys(arguments.method)
    if arguments.checkpoint and len(methods) > 1:
        raise ValueError("--checkpoint holds one run, so it takes one --method.")
    if arguments.candidates and arguments.remove == "edges":
        raise ValueError("--candidates lists nodes, so it cannot go with --remove edges.")
    options = _options.simulation(arguments) | {n: getattr(arguments, n) for n in _PASSED_ON}
    graph = nc.prepare(_network.network(arguments))
    results = [
        nc.select_blockers(graph, thresholds, arguments.budget, method, **options)
        for method in methods
    ]
    _output.write(arguments, pd.concat(map(_rows, results)), lambda: nc.plot.strategies(results))


def _rows(result: nc.BlockedSpread) -> pd.DataFrame:
    """Give a row without a node to the unblocked cascade, then one to each blocker."""
    import pandas as pd

    names = ["node"] if result.removed == "nodes" else ["source", "target"]
    blockers = pd.DataFrame(result.blockers, columns=names, dtype=object)
    blockers.index += 1
    return blockers.reindex(range(len(blockers) + 1)).assign(
        method=result.method,
        blocker_count=range(len(blockers) + 1),
        cascade_size=[result.unblocked, *result.curve],
        stderr=result._stderrs,
    )
