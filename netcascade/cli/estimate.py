"""Fit thresholds to who adopted when, test for contagion, and forecast or backtest.

The table holds the parameters; with --horizon, the forecast; with --cuts as well, the backtest.
The test for contagion goes to standard error.

Examples::

  netcascade estimate friends.csv adoptions.csv --horizon 3
"""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any, get_args

import igraph as ig
import pandas as pd

import netcascade as nc
from netcascade.cli import _options, _output
from netcascade.estimation.model import Outside
from netcascade.graph.nodes import as_text

_FIT = (
    "period",
    "until",
    "never",
    "event",
    "by",
    "outside_by",
    "promptness",
    "update",
    "confidence",
)
_SIMULATION = ("replicates", "rng", "workers", "checkpoint")
_SURVEY = ("id", "nominations", "group", "missing")
_NOT_FOR_SURVEYS = (
    "reverse",
    "giant",
    "nodes",
    "format",
    "source",
    "target",
    "drop_zeros",
    "two_mode",
)
_SEPARATORS = ",;\t "


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the command's arguments."""
    _options.add_network(parser)
    parser.add_argument(
        "steps", metavar="STEPS", help="a CSV file of nodes and times, or a vertex attribute"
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
    group.add_argument("--never", nargs="+", metavar="CODE", help="codes for did not adopt")
    group.add_argument("--event", metavar="COLUMN", help="says whether a node adopted")

    group = parser.add_argument_group("the fit")
    group.add_argument(
        "--outside",
        choices=[*get_args(Outside), "none"],
        default="constant",
        help="adoption for reasons outside the network (constant)",
    )
    group.add_argument("--outside-by", metavar="ATTRIBUTE", help="groups for bass and the test")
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
    _options.add_simulation(parser)
    _output.add_output(parser)


def run(arguments: argparse.Namespace) -> None:
    """Run the command."""
    _output.check_output(arguments, arguments.steps)
    simulation = _options.given_options(arguments, _SIMULATION)
    if arguments.horizon is None and (arguments.cuts or simulation):
        raise ValueError("--cuts and the options of simulation need --horizon.")
    if arguments.checkpoint and not arguments.cuts:
        raise ValueError("--checkpoint is for a backtest, so it needs --cuts.")
    graph = _graph(arguments)
    steps = _steps(arguments.steps, graph)
    options = _options.given_options(arguments, _FIT)
    options["rule"] = nc.Rule(weights=arguments.weights)
    options["outside"] = None if arguments.outside == "none" else arguments.outside
    if arguments.cuts:
        table = nc.backtest(
            graph, steps, arguments.cuts, arguments.horizon, **options, **simulation
        )
        _output.write(arguments, table, lambda: nc.plot.backtest(table))
        return
    fit = nc.estimate_thresholds(graph, steps, **options)
    print(
        f"netcascade: test for contagion: statistic {fit.test.statistic:.3f}, "
        f"p = {fit.test.pvalue:.3g}",
        file=sys.stderr,
    )
    if arguments.horizon is None:
        table = fit.parameters.reset_index()
        col = "community" if arguments.by else None
        _output.write(arguments, table, lambda: nc.plot.estimate_thresholds(fit, col=col))
    else:
        forecast = fit.forecast(arguments.horizon, **simulation)
        _output.write(arguments, forecast.curve, lambda: nc.plot.forecast(forecast))


def _graph(arguments: argparse.Namespace) -> ig.Graph:
    survey: dict[str, Any] = _options.given_options(arguments, _SURVEY)
    if not survey.keys() - {"missing"}:
        return _options.network(arguments)
    if not {"id", "nominations"} <= set(survey):
        raise ValueError("A survey needs both --id and --nominations.")
    if unused := _options.given_options(arguments, _NOT_FOR_SURVEYS):
        raise ValueError(f"--{next(iter(unused))} does not go with --nominations.")
    ties = "directed" if arguments.directed else "either"
    return nc.read_nominations(arguments.file, **survey, ties=ties, relation=arguments.relation)


def _steps(name: str, graph: ig.Graph) -> str | pd.DataFrame:
    """Read a file as text, so that ids keep their spelling. Any other name is an attribute's."""
    if name in graph.vertex_attributes() or not (Path(name).exists() or Path(name).suffix):
        return name
    with Path(name).open(encoding="utf-8-sig") as file:
        first = file.readline()
    separator = next((one for one in _SEPARATORS if one in first), ",")
    table = pd.read_csv(name, sep=separator, header=None, dtype=str, skipinitialspace=True)
    nodes = graph.vs["name"] if "name" in graph.vertex_attributes() else range(graph.vcount())
    if table.iloc[0, 0] in set(map(as_text, nodes)):  # so there is no header
        return table
    return table[1:].set_axis(table.iloc[0].fillna("").tolist(), axis=1)
