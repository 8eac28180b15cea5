"""Where a network is too unlike a random tree for theory: the refusals, and the one warning."""

from weakref import WeakSet

import numpy as np

from netcascade._base.errors import NotApplicableError, warn
from netcascade.graph.adjacency import Adjacency
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.ensembles import PlantedPartition, Rewired, SmallWorld
from netcascade.networks.ensembles.base import RandomNetwork

_MOST_MUTUAL = 0.1  # share of arcs, beyond what chance gives
_MOST_CLUSTERING = 0.1  # beyond what chance gives
_MOST_ASSORTATIVITY = 0.2
_FEWEST_EDGES = 200  # a smaller graph has either by chance
_WEDGES = 1000  # from which clustering is estimated

_checked: WeakSet[PreparedGraph | RandomNetwork] = WeakSet()


def refuse_short_cycles(ensemble: RandomNetwork) -> None:
    """Refuse an ensemble that is made to have short cycles which no theory here follows."""
    if isinstance(ensemble, SmallWorld) and ensemble.rewiring < 1:
        reason = "a lattice is full of short cycles. Theory applies only at rewiring=1"
    elif isinstance(ensemble, Rewired) and ensemble.fraction not in (None, 1):
        reason = "a partly rewired graph keeps short cycles. Theory applies only at fraction=1"
    elif isinstance(ensemble, PlantedPartition) and _clustering_in(ensemble) > _MOST_CLUSTERING:
        reason = "its communities are so small and dense that they are full of triangles"
    else:
        return
    raise NotApplicableError(
        f"No theory here is right for {ensemble!r}: {reason}. Simulate it, with nc.sweep."
    )


def _clustering_in(ensemble: PlantedPartition) -> float:
    density = ensemble.mean_degree / ensemble.n
    return density * ((1 - ensemble.mixing) ** 3 * ensemble.communities - 1)


def refuse_mutual_arcs(adjacency: Adjacency) -> None:
    """Refuse a directed graph in which many arcs run both ways."""
    if not (adjacency.directed and adjacency.arcs):
        return
    n = adjacency.n
    sources, targets = (ends.astype(np.int64) for ends in adjacency.edges())
    mutual = np.isin(sources * n + targets, targets * n + sources).mean()
    if mutual - adjacency.arcs / n / (n - 1) > _MOST_MUTUAL:
        raise NotApplicableError(
            f"Tree-like theory of a directed graph takes arcs to be one-way, but {mutual:.0%} of "
            "these are mutual. nc.theory.message_passing allows for that; nc.Rewired(graph) "
            "keeps only the in- and out-degrees."
        )


def warn_of_structure(source: PreparedGraph | RandomNetwork, adjacency: Adjacency) -> None:
    """Say, once for a `source`, that its graph has clustering or assortativity to speak of."""
    if source in _checked or adjacency.edge_count < _FEWEST_EDGES:
        return
    _checked.add(source)
    traits, models = [], []
    if _excess_clustering(adjacency) > _MOST_CLUSTERING:
        traits.append("strong clustering")
        models.append("nc.Clustered has a theory with triangles")
    correlation = _assortativity(adjacency)
    if abs(correlation) > max(_MOST_ASSORTATIVITY, 4 / np.sqrt(adjacency.edge_count)):
        traits.append(f"degree assortativity of {correlation:.2f}")
        models.append("nc.Rewired(graph, keep='degree-correlations') has one with the correlations")
    if traits:
        warn(
            f"Tree-like theory ignores this graph's {' and its '.join(traits)}, so it may be far "
            f"off. For a closer model: {'; '.join(models)}. nc.compare measures the gap, and "
            "nc.Rewired(graph) gives the theory of the degrees alone without this warning."
        )


def _excess_clustering(adjacency: Adjacency) -> float:
    """Estimate how often two neighbours of a node are joined, beyond what their degrees explain."""
    offsets, targets, rng = adjacency.offsets, adjacency.targets, np.random.default_rng(0)
    out_degree, arcs = np.diff(offsets), rng.integers(adjacency.arcs, size=_WEDGES)
    middle = offsets.searchsorted(arcs, "right") - 1
    one, other = targets[arcs], targets[rng.integers(offsets[middle], offsets[middle + 1])]
    one, other = one[one != other], other[one != other]
    joined = sum(w in targets[offsets[v] : offsets[v + 1]] for v, w in zip(one, other, strict=True))
    by_chance = np.minimum(out_degree[one] * adjacency.degree[other] / adjacency.arcs, 1).sum()
    return (joined - by_chance) / _WEDGES


def _assortativity(adjacency: Adjacency) -> float:
    out_degree = np.diff(adjacency.offsets)
    ends = np.repeat(out_degree, out_degree), adjacency.degree[adjacency.targets]
    return float(np.corrcoef(*ends)[0, 1]) if all(map(np.ptp, ends)) else 0.0
