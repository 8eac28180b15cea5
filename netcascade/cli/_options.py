"""Options that several commands share, and what they stand for."""

from __future__ import annotations

import argparse
import secrets
from collections.abc import Callable, Iterable
from decimal import Decimal
from pathlib import Path
from typing import Any

import netcascade as nc

# By the name of the keyword that each flag sets: of a function, and of `netcascade.Rule`.
_KEYWORDS: dict[str, dict[str, Any]] = {
    "by": {"metavar": "ATTRIBUTE", "help": "the vertex attribute that holds the communities"},
    "active": {"nargs": "+", "metavar": "NODE", "help": "these have adopted already"},
    "strategy": {
        "nargs": "+",
        "metavar": "NAME",
        "help": "who initiates: random (default), degree, core, ...; several are compared",
    },
    "lasting": {"action": "store_true", "help": "also tell who stays once initiators are released"},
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
TIMING = ("steps", "spontaneous", "noise", "promptness")
_RULE: dict[str, dict[str, Any]] = {
    "strict": {"action": "store_true", "help": "adopt only above the threshold, not at it"},
    "weights": {"metavar": "ATTRIBUTE", "help": "the edge attribute that weighs neighbours"},
    "immune": {"nargs": "+", "metavar": "NODE", "help": "these never adopt"},
    "immune_fraction": {"type": float, "metavar": "SHARE", "help": "a random share never adopts"},
}

_MOST_IN_RANGE = 10_000


def flag_for(keyword: str) -> str:
    """Return the flag that sets a keyword."""
    return f"--{keyword.replace('_', '-')}"


def add_keywords(parser: argparse.ArgumentParser, *own: str) -> None:
    """Add the flags of the model that the command's function takes."""
    group = parser.add_argument_group("model")
    for name in own:
        group.add_argument(flag_for(name), **_KEYWORDS[name])
    parser.set_defaults(keywords=own)


def keywords(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return what the flags of `add_keywords` were given, but for those of the rule."""
    given = given_options(arguments, getattr(arguments, "keywords", ()))
    if names := given.get("strategy"):  # a list with a misspelt name would be read as nodes
        given["strategy"] = names[0] if len(names) == 1 else {name: name for name in names}
    return given


def add_start(parser: argparse.ArgumentParser, *, several: bool = False, default: str = "") -> None:
    """Add the ways to say who starts. There may be `several` numbers, and a `default`."""
    title = f"who starts (default: --p {default})" if default else "who starts"
    group = parser.add_argument_group(title).add_mutually_exclusive_group(required=not default)
    if several:
        words = "random shares of the nodes, or a range FIRST:LAST:STEP"
        group.add_argument("--p", type=shares, nargs="+", metavar="SHARE", help=words)
    else:
        group.add_argument("--p", type=float, metavar="SHARE", help="a random share of the nodes")
    nargs = "+" if several else None
    group.add_argument(
        "--initiator-count", type=int, nargs=nargs, metavar="N", help="so many random nodes"
    )
    group.add_argument("--initiators", nargs="+", metavar="NODE", help="these nodes")
    parser.set_defaults(default_p=default)


def start(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return what the flags of `add_start` were given."""
    given = given_options(arguments, ("p", "initiator_count", "initiators"))
    if isinstance(given.get("p"), list):
        given["p"] = [p for listed in given["p"] for p in listed]
    return given or {"p": shares(arguments.default_p)}


def add_thresholds(
    parser: argparse.ArgumentParser, *, several: bool = False, uniform: bool = False
) -> None:
    """Add thresholds and the rule. A command may take `several`, and default to `uniform` ones."""
    group = parser.add_argument_group(
        f"thresholds (default: {'--uniform' if uniform else '0.5 for all'})"
    )
    nargs = "+" if several else None
    group.add_argument(
        "--mean", type=float, nargs=nargs, help="of a normal truncated to [0, 1] (0.5)"
    )
    group.add_argument("--sd", type=float, nargs=nargs, help="of that normal (0)")
    group.add_argument("--uniform", action="store_true", help="spread evenly over [0, 1]")
    group.add_argument("--thresholds", metavar="ATTRIBUTE", help="each node's own, from --nodes")
    group.add_argument("--count", type=int, metavar="M", help="so many active neighbours")
    words = "of each edge in an independent cascade: a number, or an edge attribute"
    group.add_argument("--chance", type=number_or_text, help=words)
    group.add_argument("--weighted-cascade", action="store_true", help="a chance of 1 / in-degree")
    group = parser.add_argument_group("rule")
    for name, settings in _RULE.items():
        group.add_argument(flag_for(name), **settings)
    parser.set_defaults(default_uniform=uniform)


def thresholds(arguments: argparse.Namespace) -> Any:
    """Return the thresholds, as a list if there may be several."""
    others: dict[str, Callable[[Any], Any]] = {
        "uniform": lambda _: nc.Uniform(),
        "thresholds": str,
        "count": nc.Count,
        "chance": nc.IndependentCascade,
        "weighted_cascade": lambda _: nc.WeightedCascade(),
    }
    moments, given = given_options(arguments, ("mean", "sd")), given_options(arguments, others)
    if len(flags := [*list(moments)[:1], *given]) > 1:
        raise ValueError(
            f"{flag_for(flags[0])} cannot go with {flag_for(flags[1])}; give one of them."
        )
    for name, value in given.items():
        return others[name](value)
    if not moments:
        return nc.Uniform() if arguments.default_uniform else 0.5
    several = any(isinstance(value, list) for value in moments.values())
    moments = {"mean": 0.5, "sd": 0.0} | moments
    return nc.grid(nc.TruncatedNormal, **moments) if several else nc.TruncatedNormal(**moments)


def add_simulation(parser: argparse.ArgumentParser, *only: str) -> None:
    """Add the options of anything replicated, or `only` some of them."""
    group = parser.add_argument_group("simulation")
    group.add_argument(
        "--seed", "--rng", dest="rng", type=int, metavar="N", help="makes the run repeatable"
    )
    flags: dict[str, dict[str, Any]] = {
        "replicates": {"type": int, "metavar": "N", "help": "how many cascades to average"},
        "workers": {"type": int, "metavar": "N", "help": "cores to use (default: all)"},
        "checkpoint": {"metavar": "FILE", "help": "save the run here, and resume it from here"},
    }
    for name in filter(flags.get, only or flags):
        group.add_argument(flag_for(name), **flags[name])


def run_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return what the flags of `add_simulation` were given. Without a seed, draw and note one."""
    given = given_options(arguments, ("replicates", "rng", "workers", "checkpoint"))
    # A checkpoint that exists holds its own seed.
    if "rng" not in given and not Path(given.get("checkpoint", "")).is_file():
        given["rng"] = arguments.drawn_seed = 1 + secrets.randbelow(10**9)
    return given


def simulation(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the keyword arguments of anything replicated, the rule and `keywords` included."""
    rule = nc.Rule(**given_options(arguments, _RULE))
    return {"rule": rule} | keywords(arguments) | run_options(arguments)


def given_options(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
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


def number_or_text(text: str) -> float | str:
    """Read an argument that may be a number or a name."""
    try:
        return number(text)
    except argparse.ArgumentTypeError:
        return text


def shares(text: str) -> list[float]:
    """Read a number, or a range that includes its end.

    >>> shares("0.1:0.3:0.1")
    [0.1, 0.2, 0.3]
    """
    if ":" not in text:
        return [float(number(text))]
    try:
        first, last, step = map(Decimal, text.split(":"))  # which do not drift
        count = int((last - first) // step) + 1 if last >= first else 0
    except (ArithmeticError, ValueError):
        count = 0
    if not 0 < count <= _MOST_IN_RANGE:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a range FIRST:LAST:STEP, such as 0:0.4:0.05"
        )
    return [float(first + place * step) for place in range(count)]
