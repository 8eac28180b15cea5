"""Identical and uniform thresholds, and SciPy's distributions."""

import math
import sys
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from netcascade._base.arguments import check_float, checks_keywords
from netcascade._base.array_types import Floats, Integers
from netcascade.graph.prepared import PreparedGraph
from netcascade.model.knots import Knots
from netcascade.model.rule import Rule, needs, tolerance
from netcascade.model.thresholds.base import ShareDistribution, counts_as_shares


@checks_keywords
@dataclass(frozen=True)
class Identical(ShareDistribution):
    """The same threshold for every node. A plain number means the same.

    Parameters
    ----------
    value
        The share of its neighbours that a node needs, at most 1. At 0 it adopts unprompted.

    Examples
    --------
    >>> nc.Identical(0.5).cdf([0.4, 0.5])
    array([0., 1.])
    """

    value: float
    _precision: type = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        value, precision = check_float("thresholds", self.value), np.asarray(self.value).dtype
        object.__setattr__(self, "_precision", precision if precision.kind == "f" else np.float64)
        object.__setattr__(self, "value", value)
        if self.value > 1 + tolerance(1, self._precision):
            raise ValueError(
                f"thresholds={self.value:g} is above 1, but a threshold is a share of a node's "
                f"neighbours. For a number of neighbours use nc.Count({math.ceil(self.value)}); "
                f"for a percentage use {self.value / 100:g}; for a sum of weights, with "
                "Rule(normalize=False), give one value for each node."
            )

    @property
    def mean(self) -> float:  # type: ignore[override]
        """The threshold."""
        return self.value

    @property
    def sd(self) -> float:  # type: ignore[override]
        """Zero."""
        return 0.0

    def _cdf(self, x: Floats) -> Floats:
        return np.heaviside(x - self.value, 1.0)

    def _quantile(self, q: Floats) -> Floats:
        return np.full_like(q, self.value)

    def _chance(self, active: Integers, degree: Integers, rule: Rule) -> Floats:
        return (active >= needs(self.value, degree, rule, self._precision)).astype(np.float64)

    def _knots(self, graph: PreparedGraph, vertices: Integers) -> Knots:
        return Knots.fixed(np.full(len(vertices), self.value), self._precision)


@dataclass(frozen=True)
class Uniform(ShareDistribution):
    """Thresholds spread evenly over [0, 1]: the linear threshold model of Kempe et al. (2003).

    Examples
    --------
    >>> round(nc.Uniform().sd, 6)
    0.288675
    """

    mean = 0.5
    sd = 1 / math.sqrt(12)

    def _cdf(self, x: Floats) -> Floats:
        return np.clip(x, 0, 1)

    def _quantile(self, q: Floats) -> Floats:
        return q


class SciPyLike(Protocol):
    """A distribution of SciPy's, such as ``stats.beta(2, 5)`` or ``stats.Normal(mu=0.5)``."""

    def cdf(self, x: Any, /) -> Any:
        """Return the chance of a value of at most `x`."""


def is_scipy(value: object) -> bool:
    """Tell one of SciPy's distributions, of the older or the newer kind."""
    return hasattr(value, "cdf") and (hasattr(value, "ppf") or hasattr(value, "icdf"))


class SciPyDistribution(ShareDistribution):
    """A frozen SciPy distribution, or one of the newer kind such as ``stats.Normal``."""

    def __init__(self, frozen: Any) -> None:
        self._frozen = frozen
        if _is_family(frozen):
            name = getattr(frozen, "name", None) or frozen.__name__
            raise TypeError(
                f"thresholds is SciPy's family {name!r}; call it with its parameters, as in "
                "stats.beta(2, 5)."
            )
        with np.errstate(all="ignore"):
            mean, is_valid = frozen.mean(), not np.isnan(frozen.cdf(0.5)).any()
        if np.ndim(mean) or not is_valid:
            raise ValueError(f"thresholds={self!r} needs one valid number for each parameter.")
        self.mean = float(mean)
        self.sd = float(frozen.std() if hasattr(frozen, "std") else frozen.standard_deviation())

    def __repr__(self) -> str:
        frozen = self._frozen
        if not hasattr(frozen, "dist"):
            return getattr(frozen, "name", None) or str(frozen)
        arguments = [*map(str, frozen.args), *(f"{k}={v}" for k, v in frozen.kwds.items())]
        return f"{frozen.dist.name}({', '.join(arguments)})"

    def _check_scale(self, graph: PreparedGraph, vertices: Integers, rule: Rule) -> None:
        if rule.normalize and (
            self.cdf(1) == 0 or (2 <= self.mean < math.inf and self.cdf(1) < 0.5)
        ):
            raise counts_as_shares(f"Most thresholds of {self!r}")

    def _cdf(self, x: Floats) -> Floats:
        # SciPy's newer discrete distributions interpolate their cdf between whole numbers.
        kinds = {kind.__name__ for kind in type(self._frozen).__mro__}
        at = np.floor(x) if "DiscreteDistribution" in kinds else x
        return np.asarray(self._frozen.cdf(at), np.float64)

    def _quantile(self, q: Floats) -> Floats:
        inverse = self._frozen.ppf if hasattr(self._frozen, "ppf") else self._frozen.icdf
        return np.asarray(inverse(q), np.float64)


def _is_family(distribution: Any) -> bool:
    """Tell ``stats.beta`` from ``stats.beta(2, 5)``, and from a ready ``rv_histogram``."""
    if isinstance(distribution, type) or getattr(distribution, "numargs", 0) > 0:
        return True
    stats, name = sys.modules.get("scipy.stats"), getattr(distribution, "name", None)
    return getattr(stats, str(name), None) is distribution
