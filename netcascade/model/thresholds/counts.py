"""Thresholds that count active neighbours, whatever share of all neighbours they are."""

from dataclasses import dataclass

import numpy as np

from netcascade._base.arguments import check_float, check_int, checks_keywords, is_collection
from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import NotApplicableError, format_values
from netcascade.graph.adjacency import MAX_NODES
from netcascade.graph.node_values import ByNode, NodeValues
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.rule import Rule
from netcascade.model.table import NeedRows
from netcascade.model.thresholds.base import Distribution, Thresholds
from netcascade.model.thresholds.distributions import SciPyDistribution, SciPyLike, is_scipy


@checks_keywords
@dataclass(frozen=True)
class Count(Distribution):
    """Adopt once `m` neighbours are active: bootstrap percolation.

    Parameters
    ----------
    m
        One whole number, or one for each node: a sequence in vertex order, a dict or Series by
        node, or the name of a vertex attribute. Or a discrete SciPy distribution, from which each
        node draws its own in each replicate. A node with fewer neighbours never adopts, and one
        with a count of 0 adopts unprompted.

    Examples
    --------
    >>> nc.cascade(ig.Graph.Full(10), nc.Count(3), initiator_count=3).cascade_size
    1.0
    >>> from scipy import stats
    >>> nc.Count(stats.poisson(2, loc=1))
    Count(m=poisson(2, loc=1))
    """

    m: int | ByNode | SciPyLike

    def __post_init__(self) -> None:
        if is_scipy(self.m):
            vars(self)["m"] = _distribution_of_counts(self.m)
        elif isinstance(self.m, str) or is_collection(self.m):
            vars(self)["m"] = NodeValues(self.m, "Count's m")
        else:
            vars(self)["m"] = check_int("m", self.m)

    @property
    def _is_users_curve(self) -> bool:
        return isinstance(self.m, SciPyDistribution)

    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        refuse_strict(self, rule)
        if isinstance(self.m, SciPyDistribution):
            return self.m._cdf(np.arange(active.max(initial=0) + 1.0))[active]
        if not isinstance(self.m, int):
            raise NotApplicableError(
                "This needs one count for all nodes, not nc.Count with one for each."
            )
        return (active >= min(self.m, MAX_NODES)).astype(np.float64)

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        refuse_strict(self, rule)
        if isinstance(self.m, int):
            return NeedRows.fixed(np.full(len(vertices), min(self.m, MAX_NODES)))
        if not isinstance(self.m, NodeValues):
            return super()._rows(graph, vertices, rule)
        counts = self.m.on(graph, vertices).astype(np.float64)
        if (wrong := (counts < 0) | (counts != np.floor(counts))).any():
            raise ValueError(
                f"Count's m must be whole numbers from 0 up, but is {format_values(counts[wrong])} "
                f"for nodes {format_values(graph.index[vertices[wrong]])}."
            )
        return NeedRows.fixed(np.minimum(counts, MAX_NODES).astype(np.int64))


def _distribution_of_counts(frozen: object) -> SciPyDistribution:
    counts = SciPyDistribution(frozen)
    # No round chance is among these, since a continuous distribution may have a whole median.
    quantiles = counts._quantile((np.arange(8) + 1 / np.pi) / 8)
    if counts.cdf(-0.5) > 0 or (quantiles != np.floor(quantiles)).any():
        raise ValueError(
            "Count needs a distribution of whole numbers from 0 up, such as "
            f"stats.poisson(2, loc=1), not {counts!r}."
        )
    return counts


@checks_keywords
@dataclass(frozen=True)
class IndependentCascade(Distribution):
    """Each active neighbour has one chance to convince a node.

    That is a threshold model whose counts are geometric: with m active neighbours a node has
    adopted with chance 1 − (1 − `probability`)^m.

    Parameters
    ----------
    probability
        One chance for all edges, or the name of the edge attribute that holds each one's own.
        Repeated edges count once, and must have the same chance. No theory takes an attribute.

    Examples
    --------
    >>> nc.cascade(ig.Graph.Ring(10), nc.IndependentCascade(1), initiators=0).cascade_size
    1.0
    >>> path = ig.Graph([(0, 1), (1, 2), (2, 3)], edge_attrs={"trust": [1, 0, 1]})
    >>> nc.cascade(path, nc.IndependentCascade("trust"), initiators=0).cascade_size
    0.5
    """

    probability: float | str

    def __post_init__(self) -> None:
        given = self.probability
        checked = str(given) if self._by_edge else check_float("probability", given, 0, 1)
        object.__setattr__(self, "probability", checked)

    @property
    def _by_edge(self) -> bool:
        return isinstance(self.probability, str)

    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        refuse_strict(self, rule)
        if isinstance(self.probability, str):
            raise NotApplicableError(
                f"Theory cannot honour {self!r}, with a chance for each edge. It takes one number, "
                "or nc.WeightedCascade()."
            )
        return 1 - np.power(1 - self.probability, active)

    def _arc_chances(self, graph: PreparedGraph, arcs: Integers, rule: Rule) -> Floats:
        refuse_strict(self, rule)
        if isinstance(self.probability, str):
            return graph.arc_chances(self.probability)[arcs]
        return np.full(len(arcs), self.probability)


@dataclass(frozen=True)
class WeightedCascade(Distribution):
    """The independent cascade in which each arc's chance is 1 over its target's in-degree.

    With m of its k neighbours active a node has adopted with chance 1 − (1 − 1/k)^m (Kempe et al.
    2003). Despite the name, it reads no weights. In a temporal cascade k counts all contacts.

    Examples
    --------
    >>> star = ig.Graph.Star(10)
    >>> nc.cascade(star, nc.WeightedCascade(), initiators=0).cascade_size
    1.0
    """

    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        refuse_strict(self, rule)
        return 1 - np.power(1 - 1 / np.maximum(degree, 1), active)

    def _arc_chances(self, graph: PreparedGraph, arcs: Integers, rule: Rule) -> Floats:
        refuse_strict(self, rule)
        return 1 / graph.adjacency.degree[graph.adjacency.targets[arcs]]


def refuse_strict(counts: Thresholds, rule: Rule) -> None:
    """Refuse the strict rule for thresholds that are no shares."""
    if rule.strict:
        raise ValueError(
            f"Rule(strict=True) is for shares, and {counts!r} counts neighbours. Leave it out; for "
            "'more than m' use nc.Count(m + 1)."
        )
