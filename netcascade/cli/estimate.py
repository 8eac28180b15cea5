"""Fit thresholds to who adopted when; test for contagion, forecast, backtest or pick initiators.

The table holds the parameters. With --horizon it holds the forecast; with --cuts as well, the
backtest; with --budget, the initiators. The test for contagion and any gain go to standard error.

Examples::

  netcascade estimate friends.csv adoptions.csv --horizon 3
  netcascade estimate borders.csv policies.csv --cascades policy --until 15
  netcascade estimate brazilian-farmers toa --directed --budget 10 --horizon 5 --restart
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netcascade as nc
from netcascade.cli import _network, _options, _output

if TYPE_CHECKING:
    import igraph as ig
    import pandas as pd

_LOG = ("period", "until", "never", "event", "cascades", "entry")
_FIT = ("by", "outside_by", "covariates", "promptness", "update", "confidence")
_SEEDING = ("initiators", "restart", "budget", "cost")
_SIMULATION = ("replicates", "rng", "workers", "checkpoint")
_SURVEY = ("id", "nominations", "group")
_FOR_SURVEYS = {"missing", "relation", "sep", "decimal", "encoding", "ignore_case"}


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _network.add_network(parser)
    parser.add_argument(
        "adoptions", metavar="ADOPTIONS", help="a table of nodes and times, or a vertex attribute"
    )
    group = parser.add_argument_group("if FILE is a survey, with a row for each respondent")
    group.add_argument("--id", metavar="COLUMN", help="their own ids")
    group.add_argument("--nominations", nargs="+", metavar="COLUMN", help="those named, or 'net*'")
    group.add_argument("--group", metavar="COLUMN", help="the group within which ids count")

    group = parser.add_argument_group("the log")
    group.add_argument(
        "--period", type=_options.number_or_text, help="a step's length, such as 7, D or M"
    )
    group.add_argument(
        "--until", type=_options.number_or_text, help="the last step or date observed"
    )
    group.add_argument(
        "--never", nargs="*", metavar="CODE", help="codes for did not adopt, or none"
    )
    group.add_argument("--event", metavar="COLUMN", help="says whether a node adopted")
    group.add_argument("--cascades", metavar="COLUMN", help="tells many cascades apart")
    group.add_argument("--entry", metavar="ATTRIBUTE", help="from when each node can adopt")

    group = parser.add_argument_group("the fit")
    group.add_argument(
        "--outside",
        choices=["varying", "constant", "bass", "period", "none"],
        default="varying",
        help="adoption for reasons outside the network (varying)",
    )
    words = "groups with rates of their own (default: detected communities)"
    group.add_argument("--outside-by", metavar="ATTRIBUTE", help=words)
    group.add_argument(
        "--covariates", nargs="+", metavar="ATTRIBUTE", help="these act on the rates"
    )
    group.add_argument("--by", metavar="ATTRIBUTE", help="groups that get a fit each")
    group.add_argument("--weights", metavar="ATTRIBUTE", help="the edge attribute that weighs ties")
    group.add_argument("--promptness", type=float, help="fix the chance to act once ready")
    group.add_argument("--update", help="asynchronous, if steps merely bin continuous time")
    group.add_argument("--confidence", type=float, help="the level of all intervals (0.95)")

    group = parser.add_argument_group("forecasts")
    group.add_argument("--horizon", type=int, metavar="STEPS", help="forecast so many steps")
    group.add_argument(
        "--cuts", nargs="+", type=_options.number_or_text, metavar="TIME", help="backtest from each"
    )
    seeding = group.add_mutually_exclusive_group()
    seeding.add_argument("--initiators", nargs="+", metavar="NODE", help="these are made to adopt")
    seeding.add_argument("--budget", type=_options.number, help="choose so many initiators")
    group.add_argument("--cost", metavar="ATTRIBUTE", help="what each takes of the budget (1)")
    group.add_argument("--restart", action="store_true", help="a new cascade from the initiators")
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments, arguments.adoptions)
    _check_combination(arguments)
    graph = _graph(arguments)
    adoptions = _adoptions(arguments.adoptions, graph)
    options = _options.given_options(arguments, _LOG + _FIT)
    options["rule"] = nc.Rule(weights=arguments.weights)
    options["outside"] = None if arguments.outside == "none" else arguments.outside
    if arguments.cuts:
        options |= _options.run_options(arguments)
        table = nc.backtest(graph, adoptions, arguments.cuts, arguments.horizon, **options)
        _output.write(arguments, table, lambda: nc.plot.backtest(table))
        return
    fit = nc.estimate_thresholds(graph, adoptions, **options)
    _note(f"test for contagion: statistic {fit.test.statistic:.3f}, p = {fit.test.pvalue:.3g}")
    if arguments.horizon is None:
        table, col = fit.parameters.reset_index(), "community" if arguments.by else None
        _output.write(arguments, table, lambda: nc.plot.estimate_thresholds(fit, col=col))
        return
    options = _options.given_options(arguments, _SEEDING) | _options.run_options(arguments)
    method = fit.select_initiators if "budget" in options else fit.forecast
    forecast = method(horizon=arguments.horizon, **options)
    table = forecast.curve
    if forecast.initiators is not None:
        _note(repr(forecast).strip("<>"))
        table = forecast.initiators.to_frame(index=False) if "budget" in options else table
    _output.write(arguments, table, lambda: nc.plot.forecast(forecast))


def _note(text: str) -> None:
    print(f"netcascade: {text}", file=sys.stderr)


def _check_combination(arguments: argparse.Namespace) -> None:
    given = _options.given_options(arguments, ("cuts", *_SEEDING, *_SIMULATION))
    if given and arguments.horizon is None:
        raise ValueError("--cuts, and the options of seeding and of simulation, need --horizon.")
    if "checkpoint" in given and "cuts" not in given:
        raise ValueError("--checkpoint is for a backtest, so it needs --cuts.")
    if "cost" in given and "budget" not in given:
        raise ValueError("--cost needs --budget.")
    if "cuts" in given and given.keys() & _SEEDING:
        raise ValueError("A backtest scores what happened, so --cuts takes no options of seeding.")


def _graph(arguments: argparse.Namespace) -> ig.Graph:
    survey: dict[str, Any] = _options.given_options(arguments, _SURVEY)
    if not survey:
        return _network.network(arguments)
    if not {"id", "nominations"} <= set(survey):
        raise ValueError("A survey needs both --id and --nominations.")
    options = _network.reading_options(arguments)
    ties = "directed" if options.pop("directed", False) else "either"
    for name in sorted(options.keys() - _FOR_SURVEYS):
        raise ValueError(f"{_options.flag_for(name)} does not go with --nominations.")
    with _network.suggesting_commands(arguments):
        return nc.read_nominations(arguments.file, **survey, **options, ties=ties)


def _adoptions(name: str, graph: ig.Graph) -> str | pd.DataFrame:
    """Read a file. Any other name is an attribute's."""
    if name in graph.vertex_attributes() or not (Path(name).exists() or Path(name).suffix):
        return name
    return nc.read_table(name)
