"""Which two columns of a table, be it a file or a DataFrame, hold the ends of its edges.

They are a pair of matching labels, or else the first two columns. What the columns hold may
refuse that reading, but never picks another.
"""

import re
from functools import cache
from itertools import combinations
from typing import TypeAlias

import numpy as np
import pandas as pd

from netcascade._base.dates import is_date
from netcascade.graph.ambiguity import AmbiguityError, Reading
from netcascade.graph.column_labels import (
    is_index_label,
    is_node_label,
    is_serial,
    is_setting_label,
    is_time_label,
    is_weight_label,
    key,
    may_be_span,
    may_be_two_kinds,
    node_pairs,
    nomination_columns,
)
from netcascade.graph.ids import id_texts, refuse_lists

Pair: TypeAlias = tuple[int, int]

_SAMPLE = 10_000  # rows, spread over the table, by which columns are compared
_RIVALS = 6  # columns, among which a better pair is looked for
_BETTER = 1.25  # times the share of ids that the first two columns have in common
_YEARS = re.compile(r"1[0-9]{3}|20[0-9]{2}|1[0-9]{9}")  # or Unix times


def find_ends(frame: pd.DataFrame, header: list[str] | None, two_mode: bool | None = None) -> Pair:
    """Return the positions of the source and the target, in a frame whose columns are positions."""
    labels = header or [""] * frame.shape[1]
    free = list(range(len(labels)))
    while header and len(free) > 2 and is_index_label(labels[free[0]]):
        free.pop(0)
    if len(free) < 2 or (header and "" in labels[free[0] : free[1] + 1] and len(free) == 2):
        raise AmbiguityError(
            "a table of edges needs two columns of nodes. If the rows hold two, pass sep=."
        )
    columns, pairs = Columns(frame, labels), node_pairs(labels)
    if not pairs or labels[pairs[0][1]].endswith("2"):
        columns.refuse_survey(free[0])
    if pairs:
        columns.refuse_span(pairs[0], free)
        ends = pairs[0]
    else:
        ends = free[0], free[1]
        has_header = bool(header) and not is_serial([labels[position] for position in free])
        if not two_mode and (has_header or len(free) > 2):
            columns.refuse_misfit(free, two_mode)
    if two_mode is None and may_be_two_kinds(*(labels[end] for end in ends)):
        raise AmbiguityError(
            f"{columns.both(ends)} may be two kinds of node, whose ids must be kept apart.",
            {"they are": {"two_mode": True}, "they are of one kind": {"two_mode": False}},
        )
    columns.refuse_local_ids(ends)
    return ends


class Columns:
    """The ids in the columns of a table, as evidence against a reading."""

    def __init__(self, frame: pd.DataFrame, labels: list[str]) -> None:
        self.frame, self.labels = frame, labels
        sample = frame.iloc[:: max(1, len(frame) // _SAMPLE)]

        @cache
        def cells(position: int) -> np.ndarray:
            codes, texts = id_texts(sample[position])
            return np.array([text.removesuffix(".0") for text in texts], object)[codes]

        self.cells = cells
        self.ids = cache(lambda position: set(cells(position)) - {"", "NA"})

    def name(self, position: int) -> str | int:
        """Return what an option calls a column by."""
        label = self.labels[position]
        is_usable = label and not label.isdecimal() and self.labels.count(label) == 1
        return label if is_usable else position

    def both(self, pair: Pair) -> str:
        """Name two columns in a message."""
        return f"the columns {self.name(pair[0])!r} and {self.name(pair[1])!r}"

    def options(self, pair: Pair) -> dict[str, object]:
        """Return the options that make these the ends."""
        return {"source": self.name(pair[0]), "target": self.name(pair[1])}

    def readings(self, *pairs: Pair) -> dict[str, Reading]:
        """Offer each pair as the ends."""
        return {f"{self.both(pair)} hold the ends": self.options(pair) for pair in pairs}

    def shared(self, pair: Pair) -> float:
        """Return the share of their ids that two columns have in common."""
        one, other = map(self.ids, pair)
        return len(one & other) / max(len(one | other), 1)

    def refuse_survey(self, own: int) -> None:
        """Refuse a row for each respondent, with a column for each nomination."""
        if named := nomination_columns(self.labels):
            own = next((p for p, label in enumerate(self.labels) if label.lower() == "id"), own)
            listed = [self.labels[position] for position in named]
            survey = f"nc.read_nominations(FILE, id={self.labels[own]!r}, nominations={listed})"
            raise AmbiguityError(
                f"the columns {listed} seem to list each node's neighbours.",
                {"they do": survey} | self.readings((named[0], named[1])),
            )

    def refuse_span(self, pair: Pair, free: list[int]) -> None:
        """Refuse a ``from`` and ``to`` that follow two other columns and could be times."""
        if not may_be_span(self.labels[pair[0]]) or min(pair) <= free[1]:
            return
        start, end = (pd.to_numeric(self.cells(end), errors="coerce") for end in pair)
        are_times = all(is_date(text) or _YEARS.fullmatch(text) for text in self.ids(pair[0]))
        first = free[0], free[1]
        if are_times or (self.shared(first) and (start <= end).any() and not (start > end).any()):
            raise AmbiguityError(
                f"{self.both(pair)} may hold nodes, or when ties began and ended.",
                self.readings(first, pair),
            )

    def refuse_misfit(self, free: list[int], two_mode: bool | None) -> None:
        """Refuse the first two columns if they share no id, or if two others fit better."""
        first = free[0], free[1]
        refuse_lists(sorted(self.ids(first[0]) | self.ids(first[1])), self.options(first))
        usable = [p for p in free[:_RIVALS] if not self._holds_values(p)]
        rivals = [pair for pair in combinations(usable, 2) if self._fits_better(pair, first)]
        readings = self.readings(*sorted(rivals, key=self.shared)[-1:], first)
        if rivals:
            raise AmbiguityError(
                "the first two columns match less well than two others. Names that hold the "
                "separator need quotes.",
                readings,
            )
        if any(is_weight_label(self.labels[p]) or is_time_label(self.labels[p]) for p in first):
            others = [(usable[0], usable[1])] if len(usable) > 1 else []
            raise AmbiguityError(
                f"{self.both(first)} are not labelled as nodes.", self.readings(*others, first)
            )
        if self.frame.shape[0] > 1 and self.ids(first[0]) | self.ids(first[1]) <= {"0", "1"}:
            two_kinds: dict[str, Reading] = {"they do": {"format": "matrix", "two_mode": True}}
            raise AmbiguityError(
                f"{self.both(first)} hold only 0 and 1, and may tie two kinds of node.",
                two_kinds | readings,
            )
        own, other = (key(self.labels[position]) for position in first)
        is_node_table = own in ("id", "node") and (
            other in ("label", "name") or not is_node_label(other)
        )
        if is_node_table and len(self.ids(first[0])) == len(self.cells(first[0])):
            raise AmbiguityError(
                "this seems to be a table of nodes. Read the edges, and pass this as nodes=.",
                readings,
            )
        if not self.shared(first) and not self._share_any_id(first):
            two_kinds = {"they hold two kinds of node": self.options(first) | {"two_mode": True}}
            raise AmbiguityError(
                f"{self.both(first)} share no id, so they may not be the ends of edges. A table of "
                "nodes goes in nodes=, and names that hold the separator need quotes.",
                readings | (two_kinds if two_mode is None else {}),
            )

    def refuse_local_ids(self, ends: Pair) -> None:
        """Refuse numbers that occur in several villages or schools, and may count within each."""
        for position, label in enumerate(self.labels):
            if position in ends or not is_setting_label(label):
                continue
            places = pd.Series(self.cells(position)).groupby(self.cells(ends[0])).nunique()
            if (places > 1).any() and all(map(str.isdecimal, self.ids(ends[0]))):
                own, named = (self.labels[end] for end in ends)
                survey = (
                    f"nc.read_nominations(FILE, id={own!r}, nominations={named!r}, "
                    f"group={label!r}, outsiders='keep')"
                )
                raise AmbiguityError(
                    f"the same ids occur under several values of {label!r}.",
                    {"ids count within each": survey, "an id is one node": self.options(ends)},
                )

    def _holds_values(self, position: int) -> bool:
        label = self.labels[position]
        is_fraction = re.compile(r"-?[0-9]*[.,][0-9]+").fullmatch
        return (
            is_weight_label(label)
            or is_time_label(label)
            or any(map(is_fraction, self.ids(position)))
        )

    def _fits_better(self, pair: Pair, first: Pair) -> bool:
        """Tell a pair that shares more ids. Small weights do so by chance, but they make loops."""
        loops, usual_loops = (np.mean(self.cells(a) == self.cells(b)) for a, b in (pair, first))
        fewest, usual = (min(len(self.ids(end)) for end in ends) for ends in (pair, first))
        is_varied = fewest > 1 and 2 * fewest >= min(usual, len(self.ids(first[1])))
        has_few_loops = loops <= max(usual_loops, 0.05)
        return is_varied and has_few_loops and self.shared(pair) > _BETTER * self.shared(first)

    def _share_any_id(self, pair: Pair) -> bool:
        one, other = (id_texts(self.frame[end])[1] for end in pair)
        return not (set(one) - {""}).isdisjoint(other)
