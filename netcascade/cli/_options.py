"""Options that several commands share, and what they stand for."""

import argparse
import errno
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import igraph as ig

import netcascade as nc

_FILE_ONLY = [
    "nodes",
    "format",
    "source",
    "target",
    "relation",
    "missing",
    "drop_zeros",
    "two_mode",
]

# By the name of the keyword that each flag sets: of a function, and of `netcascade.Rule`.
_KEYWORDS: dict[str, dict[str, Any]] = {
    "by": {"metavar": "ATTRIBUTE", "help": "the vertex attribute that holds the communities"},
    "active": {"nargs": "+", "metavar": "NODE", "help": "these have adopted already"},
    "strategy": {
        "nargs": "+",
        "metavar": "NAME",
        "help": "who initiates: random (default), degree, core, ...; several are compared",
    },
    "steps": {"type": int, "metavar": "N", "help": "stop at this step (default: at the end)"},
    "spontaneous": {
        "type": float,
        "metavar": "CHANCE",
        "help": "to adopt unprompted, at each step; needs --steps",
    },
    "noise": {
        "type": float,
        "metavar": "CHANCE",
        "help": "to adopt below the threshold, at each step with an active neighbour",
    },
    "promptness": {
        "type": float,
        "metavar": "CHANCE",
        "help": "to adopt at each step once the threshold is met (1)",
    },
}
_RULE: dict[str, dict[str, Any]] = {
    "weights": {"metavar": "ATTRIBUTE", "help": "the edge attribute that weighs neighbours"},
    "immune": {"nargs": "+", "metavar": "NODE", "help": "these never adopt"},
    "immune_fraction": {"type": float, "metavar": "SHARE", "help": "a random share never adopts"},
}


def _flag(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


def add_network(parser: argparse.ArgumentParser) -> None:
    """Add the file, and the options of `netcascade.read`."""
    parser.add_argument(
        "file", metavar="FILE", help="the network: a file, or else a dataset such as karate"
    )
    group = parser.add_argument_group("reading the file")
    group.add_argument("--directed", action="store_true", help="a row u v means u influences v")
    group.add_argument("--reverse", action="store_true", help="turn the arcs round")
    group.add_argument("--giant", action="store_true", help="keep only the largest component")
    group.add_argument("--nodes", metavar="FILE", help="a table of node attributes")
    group.add_argument("--format", help="the format, if it cannot be told from the file")
    group.add_argument("--source", metavar="COLUMN", help="the column where edges start")
    group.add_argument("--target", metavar="COLUMN", help="the column where edges end")
    group.add_argument("--relation", metavar="NAME", help="which of several in the file")
    group.add_argument("--missing", nargs="+", metavar="CODE", help="ids that stand for nobody")
    either = argparse.BooleanOptionalAction
    group.add_argument("--drop-zeros", action=either, help="a row of weight 0 is no edge")
    group.add_argument("--two-mode", action=either, help="the two ends are of different kinds")


def network(arguments: argparse.Namespace) -> ig.Graph:
    """Read the file or, if there is none, load the dataset of that name."""
    path, arcs = Path(arguments.file), _given(arguments, ("directed", "reverse"))
    options = {
        name: value for name in _FILE_ONLY if (value := getattr(arguments, name)) is not None
    }
    if not path.is_file() and arguments.file.lower() in nc.datasets.catalog().index:
        for name in options:
            raise ValueError(f"{_flag(name)} is for a file, and {arguments.file} is a dataset.")
        graph = nc.datasets.load(arguments.file, **arcs)
        if not graph.is_named():  # the command line names nodes by text
            graph.vs["name"] = list(map(str, range(graph.vcount())))
        return graph.connected_components("weak").giant() if arguments.giant else graph
    if arguments.file == path.stem and not path.exists():
        known = ", ".join(nc.datasets.catalog().index)
        raise OSError(errno.ENOENT, f"No such file or dataset. The datasets are {known}.", path)
    return nc.read(arguments.file, giant=arguments.giant, **arcs, **options)


def add_keywords(parser: argparse.ArgumentParser, *functions: Callable[..., object]) -> None:
    """Add the flags of the model that one of the command's functions takes."""
    taken = {name for function in functions for name in inspect.signature(function).parameters}
    own = {name: flag for name, flag in _KEYWORDS.items() if name in taken}
    rule = _RULE if "rule" in taken else {}
    group = parser.add_argument_group("model")
    for name, flag in (own | rule).items():
        group.add_argument(_flag(name), **flag)
    parser.set_defaults(keywords=tuple(own))


def keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return what the flags of `add_keywords` were given, but for those of the rule."""
    given = _given(arguments, getattr(arguments, "keywords", ()))
    if names := given.get("strategy"):  # a list with a misspelt name would be read as nodes
        given["strategy"] = names[0] if len(names) == 1 else {name: name for name in names}
    return given


def add_thresholds(parser: argparse.ArgumentParser, *, several: bool = False) -> None:
    """Add truncated normal thresholds, of which a command takes one or `several`, and the rule."""
    group = parser.add_argument_group("thresholds, normal truncated to [0, 1]")
    nargs = "+" if several else None
    group.add_argument("--mean", type=float, nargs=nargs, help="their mean (0.5 if --sd is given)")
    group.add_argument("--sd", type=float, nargs=nargs, help="their sd (0 if --mean is given)")
    group.add_argument(
        "--strict", action="store_true", help="adopt only above the threshold, not at it"
    )


def thresholds(arguments: argparse.Namespace, default: Any) -> Any:
    """Return the thresholds, as a list if there may be several; `default` if none were given."""
    if arguments.mean is None and arguments.sd is None:
        return default
    moments = {"mean": 0.5, "sd": 0.0} | _given(arguments, ("mean", "sd"))
    several = any(isinstance(value, list) for value in moments.values())
    return nc.grid(nc.TruncatedNormal, **moments) if several else nc.TruncatedNormal(**moments)


def add_simulation(parser: argparse.ArgumentParser) -> None:
    """Add the options of anything replicated."""
    group = parser.add_argument_group("simulation")
    group.add_argument("--replicates", type=int, metavar="N", help="how many cascades to average")
    group.add_argument("--seed", "--rng", dest="rng", type=int, help="makes the run repeatable")
    group.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="save the run here, and resume it from here"
    )


def simulation(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments of anything replicated, the rule and `keywords` included."""
    rule = nc.Rule(**_given(arguments, ("strict", *_RULE)))
    run = _given(arguments, ("replicates", "rng", "workers", "checkpoint"))
    return {"rule": rule} | keywords(arguments) | run


def _given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    """Leave out what the user left out, so that the functions' own defaults apply."""
    values = {name: getattr(arguments, name, None) for name in names}
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def number(text: str) -> float:
    """Read an argument that may have a fraction, and keep a whole number whole."""
    try:
        value = float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number") from None
    return int(value) if value.is_integer() else value
