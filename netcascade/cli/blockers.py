"""Choose the nodes to block, or the edges to cut, that leave the fewest adopters."""

import argparse

import pandas as pd

import netcascade as nc
from netcascade.cli import _options, _output
from netcascade.influence.blocking.select_blockers import BlockedSpread
from netcascade.model.thresholds import ThresholdsLike

_PASSED_ON = ("initiators", "p", "initiator_count", "remove", "candidates")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _options.add_network(parser)
    parser.add_argument("--budget", type=int, required=True, metavar="K", help="how many to choose")
    parser.add_argument("--method", nargs="+", default=["auto"], help="one, or several to compare")
    parser.add_argument("--remove", choices=["nodes", "edges"], default="nodes", help="(nodes)")
    parser.add_argument("--candidates", nargs="+", metavar="NODE", help="block among these only")
    group = parser.add_argument_group("who starts").add_mutually_exclusive_group(required=True)
    group.add_argument("--initiators", nargs="+", metavar="NODE", help="these nodes")
    group.add_argument("--p", type=float, metavar="SHARE", help="a random share of the nodes")
    group.add_argument("--initiator-count", type=int, metavar="N", help="so many random nodes")
    _options.add_thresholds(parser)
    group = parser.add_argument_group("other thresholds").add_mutually_exclusive_group()
    group.add_argument("--uniform", action="store_true", help="spread evenly over [0, 1]")
    group.add_argument("--thresholds", metavar="ATTRIBUTE", help="each node's own, from --nodes")
    group.add_argument(
        "--chance", help="of each edge in an independent cascade: a number, or an edge attribute"
    )
    group.add_argument("--weighted-cascade", action="store_true", help="a chance of 1 / in-degree")
    _options.add_keywords(parser, nc.select_blockers)
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds, methods = _thresholds(arguments), dict.fromkeys(arguments.method)
    if arguments.checkpoint and len(methods) > 1:
        raise ValueError("--checkpoint holds one run, so it takes one --method.")
    if arguments.candidates and arguments.remove == "edges":
        raise ValueError("--candidates lists nodes, so it cannot go with --remove edges.")
    options = _options.simulation(arguments) | {n: getattr(arguments, n) for n in _PASSED_ON}
    graph = nc.prepare(_options.network(arguments))
    results = [
        nc.select_blockers(graph, thresholds, arguments.budget, method, **options)
        for method in methods
    ]
    _output.write(arguments, pd.concat(map(_rows, results)), lambda: nc.plot.strategies(results))


def _thresholds(arguments: argparse.Namespace) -> ThresholdsLike:
    forms = [
        _options.thresholds(arguments, default=None),
        arguments.thresholds,
        nc.Uniform() if arguments.uniform else None,
        nc.WeightedCascade() if arguments.weighted_cascade else None,
        None if arguments.chance is None else nc.IndependentCascade(_parsed(arguments.chance)),
    ]
    given = [form for form in forms if form is not None]
    if len(given) > 1:
        raise ValueError("--mean and --sd cannot go with other thresholds.")
    return given[0] if given else 0.5


def _parsed(chance: str) -> float | str:
    try:
        return float(chance)
    except ValueError:
        return chance


def _rows(result: BlockedSpread) -> pd.DataFrame:
    """Give a row without a node to the unblocked cascade, then one to each blocker."""
    names = ["node"] if result.removed == "nodes" else ["source", "target"]
    blockers = pd.DataFrame(result.blockers, columns=names, dtype=object)
    blockers.index += 1
    return blockers.reindex(range(len(blockers) + 1)).assign(
        method=result.method,
        blocker_count=range(len(blockers) + 1),
        cascade_size=[result.unblocked, *result.curve],
        stderr=result._stderrs,
    )
