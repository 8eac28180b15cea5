"""Cascades from a single initiator, which spread through nodes that one neighbour convinces."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from netcascade._base.arguments import check_float
from netcascade._base.array_types import Floats
from netcascade.graph.nodes import Nodes
from netcascade.model.rule import Rule, as_rule
from netcascade.model.thresholds import ThresholdsLike, as_thresholds
from netcascade.networks.ensembles import ErdosRenyi
from netcascade.networks.network import NetworkLike
from netcascade.runner import analysis
from netcascade.theory.arguments import resolve_population
from netcascade.theory.chances import is_distribution
from netcascade.theory.layers import LayerBranching
from netcascade.theory.population import Population
from netcascade.theory.triangles import TriangleBranching

_MANY = 10**9  # nodes; Poisson degrees do not depend on them


@analysis
def cascade_condition(
    network: NetworkLike, thresholds: ThresholdsLike, *, rule: Rule | None = None
) -> float:
    """Return the ratio of Watts (2002), which is above 1 where one initiator can suffice.

    It is Σ k(k − 1) P(k) F(1, k) / z: how many further nodes each early adopter convinces alone.
    With communities it is the largest eigenvalue of that number from each to each. With
    triangles, the two kinds are single edges and triangles.

    Examples
    --------
    >>> round(nc.theory.cascade_condition(nc.RandomRegular(1000, 4), 0.25), 6)
    3.0
    """
    return _branching(resolve_population(network, thresholds, rule)).ratio()


@analysis
def cascade_probability(
    network: NetworkLike,
    thresholds: ThresholdsLike,
    *,
    within: Nodes | None = None,
    rule: Rule | None = None,
) -> float:
    """Predict the chance that one random initiator, from `within`, starts a global cascade.

    Examples
    --------
    >>> round(nc.theory.cascade_probability(nc.ErdosRenyi(10_000, 3), 0.18), 3)
    0.873
    """
    population = resolve_population(network, thresholds, rule, within)
    if (chance := global_chance(population)) is None:
        raise ValueError(
            "With these thresholds some nodes adopt unprompted, so no cascade has just one "
            "initiator. nc.theory.final_size with p=0 tells how far they take it."
        )
    return chance


def global_chance(population: Population) -> float | None:
    """Return the chance that one initiator starts a global cascade; None if others start too."""
    classes, branching = population.classes, _branching(population)
    if branching.spontaneous:
        return None
    weights = classes["share"] * classes["pool"] * classes["able"]
    if not weights.any():
        raise ValueError("No node can be the initiator: all are immune or outside within=.")
    return float(np.average(1 - branching.dies_out(), weights=weights))


@analysis
def cascade_window(
    thresholds: ThresholdsLike,
    *,
    network: Callable[[float], NetworkLike] | None = None,
    between: tuple[float, float] = (0.5, 200),
    rule: Rule | None = None,
) -> tuple[float, float] | None:
    """Predict the mean degrees z between which one initiator can start a global cascade.

    Parameters
    ----------
    thresholds, rule
        As in `final_size`.
    network
        A function from z to a network. By default, Erdős–Rényi graphs.
    between
        The range of z to search. The part for which `network` raises ValueError is left out.

    Returns
    -------
    tuple of float, or None
        The lowest and highest z at which `cascade_condition` is 1. An end is 0 or infinity if
        the window is still open at that end of the search, and the result None if it never opens.

    Examples
    --------
    >>> np.round(nc.theory.cascade_window(0.18), 6)
    array([1.020704, 5.764677])
    """
    from scipy import optimize

    if not (network is None or callable(network)):
        raise TypeError(
            "network must be a function of the mean degree, such as "
            f"lambda z: nc.ScaleFree(10_000, z), not {network!r}."
        )
    if np.shape(between) != (2,):
        raise ValueError(f"between must be the lowest and highest mean degree, not {between!r}.")
    low = check_float("between[0]", between[0], 1e-9)
    family, form = network or (lambda z: ErdosRenyi(_MANY, z)), as_thresholds(thresholds)
    if network is None and not (is_distribution(form) and as_rule(rule).immune is None):
        raise ValueError(
            "Erdős–Rényi graphs of any size have no particular nodes, so this needs one "
            "distribution of thresholds for all, and no immune=. For several thresholds, call it "
            "for each; for values by node, give network=."
        )

    def excess(z: float) -> float:
        # Rounding must not open a window where the ratio only tends to 1.
        return cascade_condition(family(z), form, rule=rule) - 1 - 1e-10

    z = _feasible_degrees(family, np.geomspace(low, check_float("between[1]", between[1], low), 40))
    values = np.array([excess(degree) for degree in z])
    if values.max() <= 0:  # a narrow window may lie between two of these
        best = int(values.argmax())
        bounds = z[max(best - 1, 0)], z[min(best + 1, len(z) - 1)]
        peak = optimize.minimize_scalar(lambda degree: -excess(degree), bounds=bounds)
        z[best], values[best] = peak.x, -peak.fun
    if not len(inside := np.flatnonzero(values > 0)):
        return None
    first, last = inside[[0, -1]]
    return (
        optimize.brentq(excess, z[first - 1], z[first]) if first else 0.0,
        optimize.brentq(excess, z[last], z[last + 1]) if last + 1 < len(z) else math.inf,
    )


def _feasible_degrees(family: Callable[[float], NetworkLike], degrees: Floats) -> Floats:
    """Keep the mean degrees that a family of networks can have."""
    kept, refusals = [], []
    for z in degrees:
        try:
            family(z)
            kept.append(z)
        except ValueError as refusal:
            refusals.append(refusal)
    if not kept:
        raise refusals[0]
    return np.array(kept)


class _Branching:
    """The branching process of early adopters, with a type of arc for each block that it leaves."""

    def __init__(self, population: Population) -> None:
        classes, arcs = population.classes, population.arcs
        starts = np.array([curve().take([0, 1], mode="clip") for curve in population.curves])
        unprompted, vulnerable = starts[classes["curve"]].T * classes["able"].to_numpy()
        self.spontaneous = bool(unprompted.any())
        self._block, self._out_degree = classes[["block", "out_degree"]].to_numpy().T
        ends = pd.Series(classes["share"].to_numpy() * classes["degree"].to_numpy())
        in_block = ends.groupby(self._block).transform("sum")
        # The chance that an arc into a block meets each class, and convinces its node.
        self._convinces = (ends / in_block).fillna(0).to_numpy() * vulnerable
        self._onward = np.maximum(self._out_degree - (not population.directed), 0)
        self._into = arcs.T / np.maximum(arcs.sum(axis=0), 1)[:, None]

    def _by_block(self, values: Any) -> Any:
        return np.bincount(self._block, self._convinces * values, len(self._into))

    def ratio(self) -> float:
        """Return the factor by which early adopters multiply."""
        return float(np.abs(np.linalg.eigvals(self._into * self._by_block(self._onward))).max())

    def dies_out(self) -> Floats:
        """Return, for each class, the chance that an initiator starts only a finite cascade."""
        return self._extinction()[self._block] ** self._out_degree

    def _extinction(self) -> Any:
        """Return the chance that an arc from each block starts only a finite cascade."""
        blocks = len(self._into)
        if self.ratio() <= 1:
            return np.ones(blocks)
        dies = np.zeros(blocks)
        for _ in range(100):  # Newton's method; the map is convex, so it rises to the least root
            own = dies[self._block]
            excess = 1 - self._into @ self._by_block(1 - own**self._onward) - dies
            if excess.max() < 1e-15:
                break
            slope = self._by_block(self._onward * own ** np.maximum(self._onward - 1, 0))
            dies += np.linalg.lstsq(np.eye(blocks) - self._into * slope, excess)[0]
        return dies.clip(0, 1)


def _branching(population: Population) -> _Branching | TriangleBranching | LayerBranching:
    if population.layers:
        return LayerBranching(population.layers)
    return TriangleBranching(population) if population.triangles else _Branching(population)
