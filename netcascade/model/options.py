"""Options are refused until whoever reads them declares that it honours them.

So a new field of `Rule` or `Timing` is never ignored in silence: each kernel, theory and method
that has not been told of it is passed over, or refuses it by name.
"""

import dataclasses
from collections.abc import Collection, Iterable
from functools import cache
from typing import cast

from netcascade._base.errors import NotApplicableError
from netcascade.model.rule import Rule
from netcascade.model.timing import Timing

IN_TABLE = {"strict", "immune"}
"""The options that are fully expressed by each node's chance to adopt with m active neighbours."""

WEIGHTED = {"weights", "normalize"}

BY_EDGE = "chances"
"""Stands among the options for thresholds that read a chance from each edge."""

LAYERS = "layers"
"""Stands among the options for a network of several layers."""

ON_ARCS = {"cut", BY_EDGE}
"""The options that a model's own adjacency and weights express, and the graph's do not."""

DELAYING = {"update", "promptness"}
"""The options that change when nodes adopt, but not who does in the end."""


def options_in_use(*holders: Rule | Timing) -> list[str]:
    """Return the names of the fields that are not at their defaults.

    >>> options_in_use(nc.Rule(strict=True), Timing(steps=3))
    ['strict', 'steps']
    """
    return [
        name
        for holder in holders
        for name, default in _defaults(cast(type, type(holder)))
        if (value := getattr(holder, name)) is not None and (default is None or value != default)
    ]


@cache
def _defaults(kind: type) -> list[tuple[str, object]]:
    return [(field.name, field.default) for field in dataclasses.fields(kind)]


def refuse_unsupported(user: str, options: Iterable[str], honoured: Collection[str]) -> None:
    """Refuse the first of the options in use that `user` does not honour."""
    for option in options:
        if option not in honoured:
            raise NotApplicableError(f"{user} cannot honour {_spelled(option)}; leave that out.")


def _spelled(option: str) -> str:
    if option == LAYERS:
        return "nc.Layers"
    if option == BY_EDGE:
        return "IndependentCascade with a chance for each edge"
    return f"{option}=" if option == "active" or hasattr(Timing, option) else f"Rule({option}=...)"
