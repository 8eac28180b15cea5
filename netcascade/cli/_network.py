"""The network that a command works on: a file, with the options of `read`, or a dataset."""

from __future__ import annotations

import argparse
import errno
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import netcascade as nc
from netcascade.cli._options import flag_for

if TYPE_CHECKING:
    import igraph as ig

    from netcascade.graph.ambiguity import Reading

_EITHER = argparse.BooleanOptionalAction

READING: dict[str, dict[str, Any]] = {
    "directed": {
        "action": _EITHER,
        "help": "a row u v means u influences v (default: as declared)",
    },
    "reverse": {"action": "store_const", "const": True, "help": "turn the arcs round"},
    "giant": {"action": "store_const", "const": True, "help": "keep only the largest component"},
    "nodes": {"metavar": "FILE", "help": "a table of node attributes"},
    "format": {"help": "the format, if it cannot be told from the file"},
    "source": {"metavar": "COLUMN", "help": "the column where edges start"},
    "target": {"metavar": "COLUMN", "help": "the column where edges end"},
    "relation": {"metavar": "NAME", "help": "which of several in the file"},
    "header": {"action": _EITHER, "help": "the first row holds labels"},
    "sep": {"metavar": "CHARACTER", "help": "the separator of cells"},
    "decimal": {"metavar": "MARK", "help": "the decimal mark"},
    "encoding": {"metavar": "NAME", "help": "if the text is not Unicode or Windows-1252"},
    "missing": {"nargs": "*", "metavar": "CODE", "help": "ids that stand for nobody, or none"},
    "combine": {"nargs": "+", "metavar": "HOW", "help": "repeated edges: sum, max, or COLUMN=HOW"},
    "negative": {"choices": ["drop", "keep"], "help": "edges of negative weight"},
    "drop_zeros": {"action": _EITHER, "help": "a row of weight 0 is no edge"},
    "two_mode": {"action": _EITHER, "help": "the two ends are of different kinds"},
    "ignore_case": {"action": _EITHER, "help": "ids that differ only in case are one node"},
}
_FOR_DATASETS = ("directed", "reverse", "giant", "negative")


def add_network(parser: argparse.ArgumentParser) -> None:
    """Add the file, and the options of `netcascade.read`."""
    parser.add_argument(
        "file", metavar="FILE", help="the network: a file, or else a dataset such as karate"
    )
    group = parser.add_argument_group("reading the file")
    for name, settings in READING.items():
        group.add_argument(flag_for(name), **settings)


def reading_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return those that were given."""
    options = {name: value for name in READING if (value := getattr(arguments, name)) is not None}
    if ways := options.get("combine"):
        pairs = (way.rpartition("=")[::2] for way in ways)
        options["combine"] = dict(pairs) if "=" in ways[0] or ways[1:] else ways[0]
    return options


def network(arguments: argparse.Namespace) -> ig.Graph:
    """Read the file or, if there is none, load the dataset of that name."""
    path, options = Path(arguments.file), reading_options(arguments)
    if not path.is_file() and arguments.file.lower() in nc.datasets.catalog().index:
        for name in sorted(options.keys() - _FOR_DATASETS):
            raise ValueError(f"{flag_for(name)} is for a file, and {arguments.file} is a dataset.")
        giant = options.pop("giant", False)
        graph = nc.datasets.load(arguments.file, **options)
        if not graph.is_named():  # the command line names nodes by text
            graph.vs["name"] = list(map(str, range(graph.vcount())))
        return graph.connected_components("weak").giant() if giant else graph
    if arguments.file == path.stem and not path.exists():
        known = ", ".join(nc.datasets.catalog().index)
        raise OSError(errno.ENOENT, f"No such file or dataset. The datasets are {known}.", path)
    with suggesting_commands(arguments):
        return nc.read(arguments.file, **options)


@contextmanager
def suggesting_commands(arguments: argparse.Namespace) -> Iterator[None]:
    """Let an ambiguous file's error end with commands to paste, where flags can settle it."""
    from netcascade.graph.ambiguity import AmbiguityError, Code

    try:
        yield
    except AmbiguityError as error:
        calls = str(error).splitlines()[::-2][: len(error.readings)]  # in Python, the last first

        def spell(reading: Reading) -> str:
            call = calls.pop().strip()
            if isinstance(reading, str) or not READING.keys() >= reading.keys():
                return f"in Python, {call}"
            if any(isinstance(value, Code) for value in reading.values()):
                return f"in Python, {call}"
            words = [word for name, value in reading.items() for word in _words(name, value)]
            return shlex.join(["netcascade", *arguments.argv, *words])

        error.suggest(spell)
        raise


def _words(name: str, value: object) -> list[str]:
    if isinstance(value, bool):
        return [flag_for(name if value else f"no_{name}")]
    if isinstance(value, Mapping):
        value = [f"{column}={how}" for column, how in value.items()]
    return [flag_for(name), *map(str, value if isinstance(value, list | tuple) else [value])]
