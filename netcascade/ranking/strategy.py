"""From whatever a user passes as ``strategy`` to an order of the nodes of any graph."""

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base.arguments import check_choice, is_collection, is_number, number_duplicates
from netcascade._base.streams import call_seeded, parameters_of, seeded_igraph
from netcascade.graph.node_values import ByNode, NodeValues
from netcascade.graph.nodes import Nodes, find_vertices, locate
from netcascade.graph.prepared import PreparedGraph, as_graph
from netcascade.model.initiators import Seeding
from netcascade.ranking.adaptive import in_order
from netcascade.ranking.named import (
    BREAKING_TIES,
    DRAWN_ONCE,
    RESERVED,
    REVISIONS,
    SAMPLED,
    STRUCTURAL,
    USING_THRESHOLDS,
)
from netcascade.ranking.problem import Scores, SelectionProblem
from netcascade.runner.checkpoint.resume import Checkpoint

StrategyLike: TypeAlias = str | Callable[..., ByNode] | ByNode | Nodes
"""A ranking's name, a function from a graph to scores, scores by node, or nodes in order."""

StrategyGrid: TypeAlias = StrategyLike | Iterable[StrategyLike] | Mapping[Any, StrategyLike]
"""One strategy, a list of names and functions, or a dict of strategies by label."""

_NAMED = STRUCTURAL | SAMPLED


@dataclass(frozen=True)
class Strategy:
    """A way to rank the nodes of any graph: a ranking's or attribute's name, or the user's own."""

    label: Hashable
    source: Any

    def _is_named(self, names: Collection[str]) -> bool:
        return isinstance(self.source, str) and self.source in names

    @property
    def is_random(self) -> bool:
        """Whether all nodes are equals."""
        return self._is_named(["random"])

    @property
    def is_function(self) -> bool:
        """Whether it is the user's own code."""
        return callable(self.source)

    @property
    def reads_edges(self) -> bool:
        """Whether the order may depend on the graph's edges."""
        return self.is_function or (self._is_named(_NAMED) and not self.is_random)

    @property
    def uses_thresholds(self) -> bool:
        """Whether each form of thresholds has an order of its own."""
        return self._is_named(USING_THRESHOLDS)

    @property
    def is_drawn_anew(self) -> bool:
        """Whether each replicate has an order of its own."""
        return "rng" in parameters_of(self.source) if self.is_function else self._is_named(SAMPLED)

    def seeding(self, problem: SelectionProblem) -> Seeding:
        """Order the candidates. Unless it `is_drawn_anew`, the order serves all replicates."""
        graph, drawn = problem.scenario.graph, self._is_named(DRAWN_ONCE)
        if self.is_function:
            scores, drawn = _scores_of_function(self.source, graph, problem.scenario.seed)
        elif self._is_named(_NAMED) and (
            self.source in RESERVED or self.source not in graph.attribute_names
        ):
            scores = _NAMED[self.source](problem)
        else:
            scores = _given_scores(self.source, graph)
        return by_scores(scores, problem.candidates)._replace(
            drawn=drawn and not self.is_drawn_anew
        )

    def certain_count(self, problem: SelectionProblem) -> int:
        """Count the first nodes of an order that was `drawn`, in which chance had no part.

        The scenario has that order as its seeding. A ranking that only breaks ties gives the same
        order with ties reversed until it meets one. Random scores can agree by luck, so none of
        their nodes is certain.
        """
        if not self._is_named(BREAKING_TIES):
            return 0
        first, n = problem.scenario.seeding.pool, problem.scenario.graph.n
        second = self.seeding(replace(problem, tie_order=n - 1 - problem.tie_order)).pool
        return int(np.append(first != second, True).argmax())

    def require_revision(self, checkpoint: Checkpoint) -> None:
        """Refuse to go on with a run that an earlier form of this ranking has begun."""
        if self._is_named(REVISIONS):
            checkpoint.require_revision(self.source, REVISIONS[self.source])


def by_scores(scores: Scores, vertices: NDArray[np.int32]) -> Seeding:
    """Order some vertices by falling score, with equal scores as runs of equals."""
    keys = -scores[vertices]
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    return Seeding(vertices[order], keys.searchsorted(keys, "right").astype(np.int32))


def strategy_grid(strategy: Any) -> list[Strategy | None]:
    """Resolve ``strategy=``. Random initiators alone give None."""

    def is_ranking(item: object) -> bool:
        return callable(item) or (isinstance(item, str) and item in _NAMED)

    if isinstance(strategy, str) and strategy == "random":
        return [None]
    if isinstance(strategy, Mapping) and any(
        is_ranking(item) or is_collection(item) for item in strategy.values()
    ):
        return [replace(as_strategy(item), label=label) for label, item in strategy.items()]
    several = isinstance(strategy, list | tuple) and strategy and all(map(is_ranking, strategy))
    listed = list(map(as_strategy, strategy if several else [strategy]))
    names = [str(one.label) for one in listed]
    return [
        replace(s, label=label)
        for s, label in zip(listed, number_duplicates(names, names), strict=True)
    ]


def as_strategy(strategy: Any) -> Strategy:
    """Resolve one strategy.

    A dict, a Series of numbers and the name of a vertex attribute are scores. A sequence is an
    order, after which the nodes that it leaves out come at random; but if it has a number for
    each node, and those are floats or are not the nodes themselves, it is scores in vertex order.
    """
    if isinstance(strategy, str):
        return Strategy(strategy, strategy)
    if callable(strategy):
        name = getattr(strategy, "__name__", "")
        return Strategy(name if name.isidentifier() else "custom", strategy)
    if isinstance(strategy, set | frozenset):
        raise TypeError("strategy is a set, which has no order. Give a list, or use within=.")
    if not is_collection(strategy):
        raise TypeError(
            "strategy must be a name such as 'degree', a function from a graph to scores, "
            f"scores by node, or nodes in order, not {strategy!r}."
        )
    name = strategy.name if isinstance(strategy, pd.Series) else None
    values = list(strategy) if isinstance(strategy, Iterator) else strategy
    return Strategy(str(name or "custom"), values)


def _scores_of_function(
    function: Callable[..., Any], graph: PreparedGraph, seed: int
) -> tuple[Scores, bool]:
    """Return a function's scores, and whether it may have drawn at random."""
    with seeded_igraph(seed):
        scores, drawn = call_seeded(function, np.random.default_rng(seed), as_graph(graph))
    if not is_collection(scores):
        raise TypeError(f"strategy must return a score for each node, but returned {scores!r}.")
    return _as_scores(scores, graph, "The result of strategy"), drawn


def _given_scores(values: Any, graph: PreparedGraph) -> Scores:
    if isinstance(values, str):
        check_choice("strategy", values, [*_NAMED, *graph.attribute_names])
    if isinstance(values, str) or _are_scores(values, graph):
        return _as_scores(values, graph, "strategy")
    if isinstance(values, list | tuple) and (locate(graph.index, values) < 0).all():
        for name in values:  # no nodes, but perhaps the names of strategies with a slip
            if isinstance(name, str) and get_close_matches(name, _NAMED, cutoff=0.8):
                check_choice("strategy", name, _NAMED)
    return in_order(find_vertices(graph, values, "strategy"), graph.n)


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
