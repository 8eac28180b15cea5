"""Choose the best initiators for a budget or, without one, few that convert everyone."""

import argparse
from typing import Any

import pandas as pd

import netcascade as nc
from netcascade.cli import _options, _output

_WITH_BUDGET = ("candidates", "cost", "value", "steps", "replicates", "checkpoint")
_WITHOUT_BUDGET = ("coverage", "effort", "time_limit")


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _options.add_network(parser)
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
    group = parser.add_argument_group("other thresholds").add_mutually_exclusive_group()
    group.add_argument("--uniform", action="store_true", help="spread evenly over [0, 1]")
    group.add_argument("--thresholds", metavar="ATTRIBUTE", help="each node's own, from --nodes")
    _options.add_keywords(parser, nc.select_initiators, nc.target_set)
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments)
    thresholds, options = _thresholds(arguments), _keywords(arguments)
    methods, budgets = dict.fromkeys(arguments.method), dict.fromkeys(arguments.budget or [])
    if arguments.checkpoint and len(methods) * len(budgets) > 1:
        raise ValueError("--checkpoint holds one run, so it takes one --method and one --budget.")
    graph = nc.prepare(_options.network(arguments))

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


def _thresholds(arguments: argparse.Namespace) -> Any:
    normal = _options.thresholds(arguments, default=None)
    other = nc.Uniform() if arguments.uniform else arguments.thresholds
    if normal is not None and other is not None:
        raise ValueError("--mean and --sd cannot go with --uniform or --thresholds.")
    return next((form for form in (normal, other) if form is not None), 0.5)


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
    columns = {
        "node": pd.Series([*result.initiators] or [None], dtype=object),
        "method": result.method,
        "initiator_count": len(result.initiators),
        "cascade_size": result.cascade_size,
        "stderr": result.stderr,
    }
    totals = {"total_cost": result.cost, "total_value": result.value}
    return pd.DataFrame(columns | {name: x for name, x in totals.items() if x is not None})
