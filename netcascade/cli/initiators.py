"""Choose the best initiators for a budget or, without one, few that convert everyone.

Examples::

  netcascade initiators karate --uniform --budget 3 --method auto degree
  netcascade initiators friends.csv --coverage 0.9
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

import netcascade as nc
from netcascade.cli import _network, _options, _output

if TYPE_CHECKING:
    import pandas as pd

_WITH_BUDGET = ("candidates", "cost", "value", "steps", "replicates", "checkpoint")
_WITHOUT_BUDGET = ("coverage", "effort", "time_limit")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    parser.add_argument("--method", nargs="+", default=["auto"], help="one, or several to compare")
    group = parser.add_argument_group("with a budget")
    group.add_argument(
        "--budget",
        type=_options.number,
        nargs="+",
        metavar="K",
        help="how many to choose, or to spend",
    )
    group.add_argument("--candidates", nargs="+", metavar="NODE", help="choose among these only")
    group.add_argument("--cost", metavar="ATTRIBUTE", help="what each node costs, from --nodes")
    group.add_argument("--value", metavar="ATTRIBUTE", help="what each is worth as an adopter")
    group = parser.add_argument_group("without a budget")
    group.add_argument("--coverage", type=float, metavar="SHARE", help="that must adopt (1)")
    group.add_argument("--effort", type=int, metavar="N", help="rounds of search (2)")
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="search for this long")
    _options.add_thresholds(parser)
    _options.add_keywords(parser, "active", "steps")
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    import pandas as pd

    _output.check_output(arguments)
    thresholds, options = _options.thresholds(arguments), _keywords(arguments)
    methods, budgets = dict.fromkeys(arguments.method), dict.fromkeys(arguments.budget or [])
    if arguments.checkpoint and len(methods) * len(budgets) > 1:
        raise ValueError("--checkpoint holds one run, so it takes one --method and one --budget.")
    graph = nc.prepare(_network.network(arguments))

    def choose(method: str) -> list[nc.Spread]:
        if budgets:
            return [nc.select_initiators(graph, thresholds, k, method, **options) for k in budgets]
        # Where methods are compared, the search's own options are for it alone.
        plain = method != "auto" and "auto" in methods
        own: dict[str, Any] = options | ({"effort": None, "time_limit": None} if plain else {})
        return [nc.target_set(graph, thresholds, method, **own)]

    results = [result for method in methods for result in choose(method)]
    table = pd.concat(map(_rows, results))
    _output.write(arguments, table, lambda: nc.plot.strategies(results))


def _keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the options that were given, and refuse those of the other kind of question."""
    names = (*_WITH_BUDGET, *_WITHOUT_BUDGET)
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    for name in given.keys() & set(_WITHOUT_BUDGET if arguments.budget else _WITH_BUDGET):
        wrong = "cannot go with" if arguments.budget else "needs"
        raise ValueError(f"--{name.replace('_', '-')} {wrong} --budget.")
    return _options.simulation(arguments) | given


def _rows(result: nc.Spread) -> pd.DataFrame:
    """Give a row to each initiator, or one without a node if nobody is needed."""
    import pandas as pd

    columns = {
        "node": pd.Series([*result.initiators] or [None], dtype=object),
        "method": result.method,
        "initiator_count": len(result.initiators),
        "cascade_size": result.cascade_size,
        "stderr": result.stderr,
    }
    totals = {"total_cost": result.cost, "total_value": result.value}
    return pd.DataFrame(columns | {name: x for name, x in totals.items() if x is not None})
