"""From whatever a user passes as ``strategy`` to an order of the nodes of any graph."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import is_collection, is_number
from netcascade._base.errors import unknown_choice
from netcascade.graph.nodes import find, locate
from netcascade.graph.prepared import PreparedGraph, as_graph
from netcascade.model.initiators import Seeding, reusable
from netcascade.model.rule import Rule
from netcascade.model.thresholds import Thresholds
from netcascade.model.thresholds.per_node import NodeValues
from netcascade.ranking.adaptive import in_order
from netcascade.ranking.choice import NOBODY, Contest, Ranking, Scores
from netcascade.ranking.structure import STRUCTURAL, USING_THRESHOLDS

StrategyLike: TypeAlias = Any
"""A ranking's name, a function from a graph to scores, scores by node, or nodes in order."""


@dataclass(frozen=True)
class Strategy:
    """A way to rank the nodes of any graph. Higher scores start first."""

    label: str
    scores: Ranking
    uses_thresholds: bool = False

    def seeding(
        self, graph: PreparedGraph, within: Any, thresholds: Thresholds, rule: Rule, seed: int = 0
    ) -> Seeding:
        """Rank all nodes, or all of `within`. The order serves all replicates."""
        pool = Seeding.at_random(graph, within).pool
        contest = Contest(graph, thresholds, rule, pool, len(pool), NOBODY, seed)
        return by_scores(self.scores(contest), pool)


def by_scores(scores: Scores, vertices: NDArray[np.int32]) -> Seeding:
    """Order some vertices by falling score, with equal scores as runs of equals."""
    keys = -scores[vertices]
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    return Seeding(vertices[order], keys.searchsorted(keys, "right").astype(np.int32))


def as_strategy(strategy: StrategyLike) -> Strategy:
    """Resolve ``strategy=``.

    A dict, a Series of numbers and the name of a vertex attribute are scores. A sequence is an
    order, after which the nodes that it leaves out come at random; but if it has a number for
    each node, and those are floats or are not the nodes themselves, it is scores in vertex order.
    """
    if isinstance(strategy, Strategy):
        return strategy
    if isinstance(strategy, str):
        return Strategy(
            strategy,
            STRUCTURAL.get(strategy) or partial(_attribute, strategy),
            strategy in USING_THRESHOLDS,
        )
    if callable(strategy):
        name = getattr(strategy, "__name__", "")
        return Strategy(name if name.isidentifier() else "custom", partial(_computed, strategy))
    if isinstance(strategy, set | frozenset):
        raise TypeError("strategy is a set, which has no order. Give a list, or use within=.")
    if not is_collection(strategy):
        raise TypeError(
            "strategy must be a name such as 'degree', a function from a graph to scores, "
            f"scores by node, or nodes in order, not {strategy!r}."
        )
    name = strategy.name if isinstance(strategy, pd.Series) else None
    return Strategy(str(name or "custom"), partial(_given, reusable(strategy)))


def _attribute(name: str, contest: Contest) -> Scores:
    graph = contest.graph
    attributes = graph.attribute_names
    if name not in attributes:
        raise unknown_choice("strategy", name, [*STRUCTURAL, *attributes])
    return _as_scores(name, graph, "strategy")


def _computed(function: Callable[..., Any], contest: Contest) -> Scores:
    graph = contest.graph
    scores = function(as_graph(graph))
    if not is_collection(scores):
        raise TypeError(f"strategy must return a score for each node, but returned {scores!r}.")
    return _as_scores(scores, graph, "The result of strategy")


def _given(values: Any, contest: Contest) -> Scores:
    graph = contest.graph
    if _are_scores(values, graph):
        return _as_scores(values, graph, "strategy")
    return in_order(find(graph.index, values, "strategy"), graph.n)


def _are_scores(values: Any, graph: PreparedGraph) -> bool:
    if isinstance(values, Mapping | pd.Index | pd.DataFrame):
        return isinstance(values, Mapping)
    listed = values.tolist() if hasattr(values, "tolist") else list(values)
    examples = dict(zip(map(type, listed), listed, strict=True)).values()
    if not (listed and all(is_number(v) or isinstance(v, bool | np.bool_) for v in examples)):
        return False
    integers = all(np.asarray(value).dtype.kind in "iuO" for value in examples)
    if isinstance(values, pd.Series) or not integers:
        return True
    vertices = locate(graph.index, listed)
    return len(listed) == graph.n and not np.array_equal(np.sort(vertices), np.arange(graph.n))


def _as_scores(values: Any, graph: PreparedGraph, argument: str) -> Scores:
    return NodeValues(values, argument).on(graph, np.arange(graph.n))
