"""What a form of thresholds must provide.

The methods with a leading underscore are for the package, not for users.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from netcascade._base.arguments import check_int, is_number
from netcascade._base.array_types import Floats, Integers
from netcascade._base.errors import NotApplicableError
from netcascade._base.streams import Rng, as_seed
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule, highest_met
from netcascade.model.table import NeedRows
from netcascade.model.timing import Timing


def counts_as_shares(subject: str) -> ValueError:
    """Make the error for thresholds that look like counts or percentages."""
    return ValueError(
        f"{subject} are above 1, so those nodes could never adopt: a threshold is a share of a "
        "node's neighbours. For numbers of neighbours use nc.Count; for percentages divide by 100; "
        "for nodes that never adopt use nc.Rule(immune=...)."
    )


class Thresholds(ABC):
    """Any way to give nodes their thresholds."""

    @abstractmethod
    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        """Compile the rows of the adoption table for some vertices."""

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        """Compile the thresholds of some vertices for a rule with weights."""
        raise ValueError(
            f"Rule(weights=...) is for shares, and {self!r} counts neighbours. Leave it out; for "
            "a plain sum of weights, use thresholds with normalize=False."
        )

    @property
    def _by_edge(self) -> bool:
        """Whether some arcs have chances of their own, so that no table by degree can serve."""
        return False

    def _arc_chances(self, graph: PreparedGraph, arcs: Integers, rule: Rule) -> Floats:
        """Return the chance that each of some arcs convinces its target on its own."""
        raise NotApplicableError(
            f"ByGroup cannot mix {self!r} with an IndependentCascade that has a chance for each "
            "edge. Only IndependentCascade and WeightedCascade go with that."
        )

    def _values(self, graph: PreparedGraph, vertices: Integers, quantiles: Floats) -> Floats:
        """Return the thresholds of vertices at their quantiles; NaN where they are no shares."""
        return np.full(len(vertices), np.nan)

    def _check_scale(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> None:  # noqa: B027
        """Refuse thresholds that look like counts or percentages, where the rule takes shares."""

    def _check_timing(self, timing: Timing) -> None:  # noqa: B027
        """Warn of a timing that these thresholds were not made for."""

    def _moments(self, graph: PreparedGraph | None) -> tuple[float, float]:
        """Return the mean and sd that label a table's rows. An ensemble has no `graph`."""
        return math.nan, math.nan


class Distribution(Thresholds):
    """Thresholds that treat all nodes of one degree alike, so that theory can sum over them."""

    @abstractmethod
    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        """Return F(m, k): the chance to have adopted with m of k neighbours active."""

    @property
    def _is_users_curve(self) -> bool:
        """Whether F comes from an object of the user's, which is known only by what it gives."""
        return False

    def _rows(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> NeedRows:
        degree = graph.adjacency.degree[vertices]
        return NeedRows.tabulated(lambda m, k: self._chance(m, k, rule), degree)


class ShareDistribution(Distribution):
    """A distribution of the share of its neighbours that a node needs.

    A subclass gives `mean`, `sd`, `_cdf` and `_quantile`, and gets simulation and theory.
    """

    mean: float
    sd: float

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _quantile(self, q: Floats) -> Floats: ...

    def cdf(self, x: ArrayLike) -> float | Floats:
        """Return the chance that a threshold is at most `x`, a number or an array."""
        return self._cdf(np.asarray(x, np.float64))[()]

    def sample(self, size: int | tuple[int, ...] | None = None, rng: Rng = None) -> float | Floats:
        """Draw thresholds: an array of the given size, or one number."""
        shape = check_int("size", size) if is_number(size) else size
        generator = np.random.default_rng(as_seed(rng))
        return self._quantile(np.asarray(generator.random(shape)))[()]

    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        return self._cdf(highest_met(active, degree, rule))

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        return Knots.traced(self._quantile, len(vertices))

    def _values(self, graph: PreparedGraph, vertices: Integers, quantiles: Floats) -> Floats:
        return self._quantile(quantiles)

    def _moments(self, graph: PreparedGraph | None) -> tuple[float, float]:
        return self.mean, self.sd
