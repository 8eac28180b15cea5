"""The adoption rule, and the place where the adoption table's ties are decided."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netcascade._base.arguments import check_bool, check_float, checks_keywords, is_number
from netcascade.graph.edges import Edges, as_pairs
from netcascade.graph.nodes import Nodes

TIE = 4 * float(np.finfo(np.float64).eps)
"""Shares this close are equal. It is absolute because ``1 - 0.93`` errs by the last place of 1."""


@checks_keywords
@dataclass(frozen=True, kw_only=True)
class Rule:
    """The options of the adoption rule, as one value.

    A node with threshold φ and k neighbours adopts once the active share of them is at least φ,
    so it needs ⌈φk⌉ of them.

    Parameters
    ----------
    strict
        Adopt only when the share is *more than* φ: the need is ⌊φk⌋ + 1.
    weights
        The name of an edge attribute. The share is then that of a node's incoming weight. The
        weights of repeated edges add up.
    normalize
        With False, the plain sum of the active neighbours' weights must reach φ.
    immune
        Nodes that never adopt and are never initiators, but still count as neighbours.
    immune_fraction
        A share of all nodes, drawn anew in each replicate, that is immune as well.
    cut
        Edges, as (source, target) pairs, that carry no influence but still count in their targets'
        degrees or weights. An undirected edge is cut both ways.

    Examples
    --------
    Twelve of a node's 24 neighbours are exactly half:

    >>> graph = ig.Graph.Full(25)
    >>> nc.cascade(graph, 0.5, initiator_count=12).cascade_size
    1.0
    >>> nc.cascade(graph, 0.5, initiator_count=12, rule=nc.Rule(strict=True)).cascade_size
    0.48
    """

    strict: bool = False
    weights: str | None = None
    normalize: bool = True
    immune: Nodes | None = None
    immune_fraction: float = 0.0
    cut: Edges | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.weights, str | None):
            raise TypeError(
                "weights must be the name of an edge attribute, as in weights='weight', not "
                f"{type(self.weights).__name__}."
            )
        if not check_bool("normalize", self.normalize) and self.weights is None:
            raise ValueError(
                "normalize=False sums weights, so it needs weights=. To count neighbours, use "
                "nc.Count."
            )
        listed = isinstance(self.immune, list | set | range | np.ndarray | Iterator)
        listed &= not is_number(self.immune)
        vars(self).update(
            strict=check_bool("strict", self.strict),
            normalize=bool(self.normalize),
            immune=tuple(cast(Iterable[Any], self.immune)) if listed else self.immune,
            immune_fraction=check_float("immune_fraction", self.immune_fraction, 0, 1),
            cut=None if self.cut is None else as_pairs(self.cut, "cut") or None,
        )


def as_rule(rule: Rule | None) -> Rule:
    """Resolve ``rule=``."""
    if not isinstance(rule, Rule | None):
        raise TypeError(f"rule must be an nc.Rule, such as nc.Rule(strict=True), not {rule!r}.")
    return rule or Rule()


def tolerance(thresholds: ArrayLike, precision: Any) -> NDArray[np.float64]:
    """Return how far from a share thresholds of this floating-point type may be and still tie."""
    size = np.minimum(np.abs(np.asarray(thresholds, np.float64)), 1)
    return np.maximum(TIE, 2 * float(np.finfo(precision).eps) * size)


def needs(
    thresholds: ArrayLike, degree: ArrayLike, rule: Rule, precision: Any = np.float64
) -> NDArray[np.int64]:
    """Return how many active neighbours each threshold asks for; degree + 1 stands for never.

    >>> needs([0, 0.28, 0.29, 1.5], 25, Rule())
    array([ 0,  7,  8, 26])
    """
    thresholds = np.clip(np.asarray(thresholds, np.float64), -1, 2)
    k = np.maximum(degree, 1)  # the share of no neighbours is 0, as is that of one inactive one
    nearest = np.rint(thresholds * k)
    tied = np.abs(thresholds - nearest / k) <= tolerance(thresholds, precision)
    # Rounding does not blur zero, and the smallest positive threshold still needs somebody.
    exact = np.where(tied & (nearest > 0), nearest, thresholds * k)
    need = np.floor(exact) + 1 if rule.strict else np.ceil(exact)
    return np.clip(need, 0, np.add(degree, 1)).astype(np.int64)


def highest_met(active: ArrayLike, degree: ArrayLike, rule: Rule) -> NDArray[np.float64]:
    """Return the highest threshold that `active` of `degree` neighbours meet."""
    share = np.divide(active, np.maximum(degree, 1))
    if rule.strict:
        return np.where(share > 0, share - TIE, -np.finfo(np.float64).tiny)
    return np.where(share > 0, share + TIE, 0.0)
