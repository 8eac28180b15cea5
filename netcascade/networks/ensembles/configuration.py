"""Random graphs with any distribution of degrees."""

from collections.abc import Mapping
from typing import Any, Protocol, runtime_checkable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade._base import memory
from netcascade._base.arguments import check_float, check_int, checks_keywords
from netcascade.graph.adjacency import MAX_NODES, Adjacency
from netcascade.networks.ensembles.base import DegreeDistribution, Parametric
from netcascade.networks.ensembles.sampling import with_random_degrees

_ROUNDING = 1e-6  # by which chances may miss a sum of 1
_NEGLIGIBLE = 1e-12  # the chance in a tail that is not followed
_MOST_CUT = 0.01  # the chance in a tail beyond n − 1, which is cut off
_MOST_SHOWN = 6  # degrees in a label


@runtime_checkable
class DiscreteDistribution(Protocol):
    """What is needed of a SciPy distribution."""

    def pmf(self, k: NDArray[np.int64], /) -> NDArray[np.float64]:
        """Return the chance of each value."""

    def support(self) -> tuple[float, float]:
        """Return the lowest and the highest value."""


@checks_keywords
class ConfigurationModel(Parametric):
    """Random simple graphs in which each node draws its degree from one distribution.

    Parameters
    ----------
    n
        The number of nodes.
    degrees
        A dict or Series of chances by degree, or a discrete SciPy distribution. That is cut off
        above n − 1.

    Examples
    --------
    >>> graph = nc.ConfigurationModel(1000, {2: 0.75, 10: 0.25}).sample(rng=1)
    >>> sorted(set(graph.degree())), graph.is_simple()
    ([2, 10], True)
    """

    def __init__(
        self, n: int, degrees: Mapping[int, float] | pd.Series | DiscreteDistribution
    ) -> None:
        self.n, self.degrees = check_int("n", n, 1, MAX_NODES), degrees
        if isinstance(degrees, Mapping | pd.Series):
            values, chances = _listed(degrees, self.n)
            shown = [f"{k}: {chance:.4g}" for k, chance in zip(values, chances, strict=True)]
            shown[_MOST_SHOWN:] = ["..."] * (len(shown) > _MOST_SHOWN)
            self._label = f"{{{', '.join(shown)}}}"
        elif isinstance(degrees, DiscreteDistribution):
            values, chances = _tabulated(degrees, self.n)
            self._label = _name(degrees)
        else:
            raise TypeError(
                "degrees must be a dict of chances by degree, or a discrete SciPy distribution "
                f"such as scipy.stats.poisson(5), not a {type(degrees).__name__}. To keep the very "
                "degrees of a graph, use nc.Rewired(graph)."
            )
        self._values, self._chances = values[chances > 0], chances[chances > 0] / chances.sum()
        if self.n % 2 and (self._values % 2).all():
            raise ValueError(
                f"No graph has n={self.n} nodes whose degrees are all odd: every edge has two "
                "ends, so n must be even."
            )

    def __repr__(self) -> str:
        return f"ConfigurationModel(n={self.n}, degrees={self._label})"

    def _degree_distribution(self) -> DegreeDistribution:
        return self._values, self._chances

    def _adjacency(self, rng: np.random.Generator) -> Adjacency:
        return with_random_degrees(self.n, self._degree_distribution(), rng)

    def _labels(self) -> dict[str, Any]:
        mean = round(float(self._values @ self._chances), 9)
        return {
            "network": "configuration",
            "n": self.n,
            "mean_degree": mean,
            "degrees": self._label,
        }

    def _identity(self) -> list[Any]:
        # The last digits of a SciPy distribution's chances differ from machine to machine.
        return [self.n, self._values, self._chances.astype(np.float32)]


def _listed(degrees: Mapping[int, float] | pd.Series, n: int) -> DegreeDistribution:
    pairs = sorted(
        (check_int("degree", k, 0, n - 1), check_float(f"degrees[{k}]", chance, 0))
        for k, chance in degrees.items()
    )
    chances = np.array([chance for _, chance in pairs])
    if abs(chances.sum() - 1) > _ROUNDING:
        raise ValueError(
            f"The chances in degrees must sum to 1, not to {chances.sum():g}. If they are counts "
            "or weights, divide them by their sum."
        )
    return np.array([k for k, _ in pairs]), chances


def _tabulated(degrees: DiscreteDistribution, n: int) -> DegreeDistribution:
    try:
        lowest, _ = degrees.support()
    except TypeError:
        raise TypeError("degrees needs its parameters, as in scipy.stats.poisson(5).") from None
    if not (np.ndim(lowest) == 0 and lowest >= 0):
        raise ValueError(
            f"degrees must be one distribution of numbers from 0 up, but {_name(degrees)} starts "
            f"at {lowest}; check its parameters."
        )
    chances = np.zeros(0)
    while len(chances) < n and chances.sum() < 1 - _NEGLIGIBLE:
        stop = min(2 * len(chances) + 64, n)
        memory.require(stop * memory.ROW, "The tail of these degrees", "Use a smaller n.")
        chances = np.r_[chances, degrees.pmf(np.arange(len(chances), stop))]
    if not chances.sum() >= 1 - _MOST_CUT:
        raise ValueError(
            f"A degree is a whole number from 0 to n − 1 = {n - 1:,}, but {_name(degrees)} gives "
            f"one only with chance {chances.sum():.3g}."
        )
    return np.arange(len(chances)), chances


def _name(degrees: DiscreteDistribution) -> str:
    """Word a distribution as it is written in a script."""
    family = getattr(getattr(degrees, "dist", degrees), "name", type(degrees).__name__)
    named = [f"{name}={value}" for name, value in getattr(degrees, "kwds", {}).items()]
    return f"{family}({', '.join([*map(str, getattr(degrees, 'args', ())), *named])})"
