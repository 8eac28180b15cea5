"""The chance that a few initiators start the global cascade which the recursion takes as sure."""

import math

import numpy as np

from netcascade._base.array_types import Floats
from netcascade.networks.ensembles import PlantedPartition
from netcascade.networks.network import Network
from netcascade.theory.finite import FEWEST_INITIATORS
from netcascade.theory.fixed_points import fixed_points
from netcascade.theory.population import Population
from netcascade.theory.recursion import Recursion
from netcascade.theory.watts import global_chance

NEGLIGIBLE = 0.01
"""A chance to die out, or a share of nodes that may be missed, which a prediction may ignore."""


def start_chances(network: Network, population: Population, counts: Floats) -> Floats:
    """Return, for each count of initiators, the chance that the recursion's cascade happens.

    A few initiators act independently. More than n^(1/3), the width of a branching process's
    critical window, help one another and count as a share of the nodes. The chance is NaN where
    the network is itself inside that window, or a cascade may fill only some communities.
    """
    n = network.labels["n"]
    few = (counts > 0) & (counts <= math.cbrt(n))
    if not (counts.any() and (chance := global_chance(population))):
        # Just outside the window of global cascades, the tipping point is as low as a few nodes.
        # But a handful of initiators are no share, and often start nothing.
        handful = few & (counts < FEWEST_INITIATORS) & (counts <= NEGLIGIBLE * n)
        tip = handful.any() and fixed_points(Recursion(population)).tipping_point
        return np.where(handful & (counts > n * (tip or math.inf)), np.nan, 1)
    chances = np.where(few, 1 - (1 - chance) ** counts, 1)
    if chance * math.cbrt(n) < 1:  # inside that window, even two help each other
        chances[few & (counts > 1)] = np.nan
    missed = np.zeros(len(counts))
    for share, of_pool in _remote_parts(network, population, chance):
        missed += share * (1 - chance * of_pool) ** counts
    return np.where((counts > 0) & (missed > NEGLIGIBLE), np.nan, chances)


def _remote_parts(
    network: Network, population: Population, chance: float
) -> list[tuple[float, float]]:
    """Return the parts that a cascade in the main one may miss: shares of nodes and of the pool.

    A node whose edges all lead out of its community lets a cascade in with about the `chance`
    that it has as an initiator.
    """
    from scipy.sparse import csgraph

    def is_remote(share: np.ndarray | float, mixing: np.ndarray | float) -> np.ndarray:
        entries = network.labels["n"] * share * mixing * chance
        return (mixing < 0.5) & (np.exp(-entries) > NEGLIGIBLE)

    classes, arcs, source = population.classes, population.arcs, network.source
    if isinstance(source, PlantedPartition) and len(arcs) == 1:  # one community stands for all
        share = 1 / source.communities
        return [(1 - share, share)] if is_remote(share, source.mixing) else []
    share = classes["share"] * (classes["degree"] > 0)
    nodes, pool = (
        np.bincount(classes["block"], weights, len(arcs))
        for weights in (share, classes["share"] * classes["pool"])
    )
    mixing = 1 - arcs.diagonal() / np.maximum(arcs.sum(axis=1), 1e-300)
    tied = ~is_remote(nodes, mixing)
    _, part = csgraph.connected_components(arcs * np.outer(tied, tied), directed=False)
    nodes, pool, entered = (np.bincount(part, values) for values in (nodes, pool, mixing))
    # The recursion knows that a part with no initiator and no way in is missed.
    remote = (np.arange(len(pool)) != pool.argmax()) & (pool + entered > 0)
    return list(zip(nodes[remote], pool[remote] / pool.sum(), strict=True))
