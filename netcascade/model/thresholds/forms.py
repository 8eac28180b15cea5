"""From whatever a user passes as ``thresholds`` to one of the classes, also group by group."""

from collections.abc import Iterable, Iterator, Mapping, ValuesView
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from netcascade._base.arguments import checks_keywords, is_collection, is_number, number_duplicates
from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import format_values
from netcascade.graph.groups import By, as_groups
from netcascade.graph.node_values import ByNode
from netcascade.graph.nodes import as_text
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule
from netcascade.model.table import NeedRows
from netcascade.model.thresholds.base import Thresholds
from netcascade.model.thresholds.distributions import (
    Identical,
    SciPyDistribution,
    SciPyLike,
    is_scipy,
)
from netcascade.model.thresholds.per_node import PerNode

ThresholdsLike: TypeAlias = float | Thresholds | SciPyLike | ByNode
"""A number, a distribution, `Count`, `ByGroup`, or one value for each node."""

ThresholdsGrid: TypeAlias = ThresholdsLike | Iterable[ThresholdsLike] | Mapping[Any, ThresholdsLike]
"""One form of thresholds, a list of them, or a dict of them by label."""


def as_thresholds(thresholds: Any) -> Thresholds:
    """Resolve ``thresholds`` where there is to be one form of them, not a grid."""
    if isinstance(thresholds, Thresholds):
        return thresholds
    if is_number(thresholds):
        return Identical(thresholds)
    if isinstance(thresholds, type) and issubclass(thresholds, Thresholds):
        raise TypeError(f"thresholds is a class; call it, as in nc.{thresholds.__name__}(...).")
    if is_scipy(thresholds):
        return SciPyDistribution(thresholds)
    if is_grid(thresholds):
        raise TypeError(
            "thresholds holds several distributions, but this takes one. nc.sweep and "
            "nc.phase_space take several; nc.ByGroup gives one to each group of nodes."
        )
    if isinstance(thresholds, str) or is_collection(thresholds):
        return PerNode(thresholds)
    raise TypeError(
        "thresholds must be a number, a distribution such as nc.TruncatedNormal(0.5, 0.2), "
        f"nc.Count, nc.ByGroup or one value for each node, not {thresholds!r}."
        + " For a function of m and k, use nc.AdoptionCurve."
        * callable(thresholds)
    )


def is_grid(thresholds: Any) -> bool:
    """Tell a list or dict of forms from one of numbers, which is always one value for each node."""
    is_objects = isinstance(thresholds, np.ndarray) and thresholds.dtype == object
    if not (is_objects or isinstance(thresholds, list | tuple | Mapping | ValuesView)):
        return False
    values = list(thresholds.values() if isinstance(thresholds, Mapping) else thresholds)
    examples = dict(zip(map(type, values), values, strict=True)).values()
    # Text is an attribute's name, unless it looks like numbers that were never parsed.
    names = bool(values) and all(isinstance(v, str) and not _is_numeral(v) for v in values)
    return names or any(
        isinstance(value, Thresholds | type) or is_scipy(value) or is_collection(value)
        for value in examples
    )


def _is_numeral(text: str) -> bool:
    return text.strip().lstrip("+-.")[:1].isdigit()


@checks_keywords
class ByGroup(Thresholds):
    """Different thresholds for each group of nodes.

    Parameters
    ----------
    by
        The groups: the name of a vertex attribute, a VertexClustering, or labels by node.
    thresholds
        A dict from a group's label to its thresholds, in any form.
    default
        The thresholds of all other nodes. Without it, every node's group must be listed.

    Examples
    --------
    >>> graph = ig.Graph.Ring(4)
    >>> graph.vs["role"] = ["keen", "keen", "wary", "wary"]
    >>> roles = nc.ByGroup("role", {"keen": 0.1, "wary": nc.Count(2)})
    >>> nc.cascade(graph, roles, initiators=0).nodes["adopted"].tolist()
    [True, True, False, False]
    """

    def __init__(
        self,
        by: By,
        thresholds: Mapping[Any, ThresholdsLike],
        default: ThresholdsLike | None = None,
    ) -> None:
        if not isinstance(thresholds, Mapping | pd.Series):
            raise TypeError(
                f"ByGroup needs a dict of thresholds by the groups' labels, not {thresholds!r}."
            )
        self.by = list(by) if isinstance(by, Iterator) else by
        self.thresholds = {label: as_thresholds(form) for label, form in thresholds.items()}
        self.default = None if default is None else as_thresholds(default)

    def __repr__(self) -> str:
        by = repr(self.by) if isinstance(self.by, str) else "..."
        default = f", default={self.default!r}" if self.default else ""
        return f"ByGroup({by}, {self.thresholds!r}{default})"

    def _split(self, graph: PreparedGraph, vertices: Integers) -> list[tuple[Integers, Thresholds]]:
        """Return each group's places among `vertices`, with its thresholds."""
        groups = as_groups(self.by, graph)
        # Labels are matched as text, like nodes: a file may have given "3" where the user says 3.
        labels = [as_text(None if pd.isna(label) is True else label) for label in groups.labels]
        forms = {as_text(label): form for label, form in self.thresholds.items()}
        if unknown := [label for label in self.thresholds if as_text(label) not in labels]:
            raise ValueError(
                f"ByGroup has thresholds for {format_values(unknown)}, but the groups are "
                f"{format_values(groups.labels, limit=20)}."
            )
        member_of = groups.partition("ByGroup")[vertices]
        parts = []
        for group, places in pd.Series(member_of).groupby(member_of).indices.items():
            form = forms.get(labels[group], self.default)
            if form is None:
                raise ValueError(
                    f"ByGroup has no thresholds for the group {labels[group]!r}, with nodes "
                    f"{format_values(graph.index[vertices[places]], limit=3)}. Add it, or give "
                    "default=."
                )
            parts.append((places, form))
        return parts

    def _check_scale(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> None:
        for places, form in self._split(graph, vertices):
            form._check_scale(graph, vertices[places], rule)

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        parts = self._split(graph, vertices)
        rows = [(places, form._rows(graph, vertices[places], rule)) for places, form in parts]
        return NeedRows.joined(rows, len(vertices))

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        parts = self._split(graph, vertices)
        knots = [(places, form._knots(graph, vertices[places])) for places, form in parts]
        return Knots.joined(knots, len(vertices))

    @property
    def _by_edge(self) -> bool:
        return any(form and form._by_edge for form in [*self.thresholds.values(), self.default])

    def _arc_chances(self, graph: PreparedGraph, arcs: Integers, rule: Rule) -> Floats:
        chances = np.empty(len(arcs))
        for places, form in self._split(graph, graph.adjacency.targets[arcs]):
            chances[places] = form._arc_chances(graph, arcs[places], rule)
        return chances

    def _values(self, graph: PreparedGraph, vertices: Integers, quantiles: Floats) -> Floats:
        values = np.empty(len(vertices))
        for places, form in self._split(graph, vertices):
            values[places] = form._values(graph, vertices[places], quantiles[places])
        return values


def thresholds_grid(thresholds: Any) -> dict[Any, Thresholds]:
    """Resolve thresholds, a list of them or a dict of them, to each form by its label."""
    if is_grid(thresholds) and isinstance(thresholds, Mapping):
        return {label: as_thresholds(form) for label, form in thresholds.items()}
    forms = [as_thresholds(form) for form in (thresholds if is_grid(thresholds) else [thresholds])]
    names = [repr(form) for form in forms]
    return dict(zip(number_duplicates(names, names), forms, strict=True))
