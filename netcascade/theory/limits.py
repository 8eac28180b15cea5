"""Where a network is too unlike a large random tree for theory."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse

from netcascade._base.array_types import Floats
from netcascade._base.errors import NotApplicableError
from netcascade.graph.adjacency import Adjacency
from netcascade.networks.ensembles import BlockModel, PlantedPartition, Rewired, SmallWorld
from netcascade.networks.ensembles.base import RandomNetwork
from netcascade.networks.ensembles.switching import Switcher

_MOST_MUTUAL = 0.1  # share of arcs, beyond what chance gives
_MOST_CLUSTERING = 0.1  # beyond what chance gives
_MOST_ASSORTATIVITY = 0.2  # beyond what chance gives
_SMALL_COMMUNITY = 50  # nodes
_CLOSED = 0.9  # the share of a community's edges that stay inside it
_MOST_IN_ISLANDS = 0.1  # share of edges, in communities that are both
_WEDGES = 2000  # of a graph, from which its clustering is estimated
_MEASURED = 20_000  # arcs, of the samples that are judged
_MOST_SAMPLES = 10

_excess: WeakKeyDictionary[RandomNetwork, Floats] = WeakKeyDictionary()


def refuse_short_cycles(ensemble: RandomNetwork) -> None:
    """Refuse an ensemble that is made to have short cycles which no theory here follows."""
    if isinstance(ensemble, SmallWorld) and ensemble.rewiring < 1:
        reason = "a lattice is full of short cycles. Theory applies only at rewiring=1"
    elif isinstance(ensemble, Rewired) and ensemble.fraction not in (None, 1):
        reason = "a partly rewired graph keeps short cycles. Theory applies only at fraction=1"
    elif isinstance(ensemble, Rewired) and ensemble.keep == "communities":
        reason = "it keeps the short cycles inside communities"
    elif isinstance(ensemble, PlantedPartition) and _clustering_in(ensemble) > _MOST_CLUSTERING:
        reason = "its communities are so small and dense that they are full of triangles"
    elif isinstance(ensemble, BlockModel) and _share_in_islands(ensemble) > _MOST_IN_ISLANDS:
        reason = "its communities are so small and closed that they are full of short cycles"
    else:
        return
    raise _refusal(ensemble, reason)


def _refusal(ensemble: RandomNetwork, reason: str) -> NotApplicableError:
    return NotApplicableError(
        f"No theory here is right for {ensemble!r}: {reason}. Simulate it, with nc.sweep."
    )


def _clustering_in(ensemble: PlantedPartition) -> float:
    density = ensemble.mean_degree / ensemble.n
    return density * ((1 - ensemble.mixing) ** 3 * ensemble.communities - 1)


def _share_in_islands(ensemble: BlockModel) -> float:
    """Return the share of the edges' ends that lie in small communities with few ties to others."""
    sizes = np.bincount(ensemble._blocks)
    sources, targets = (ensemble._blocks[ends] for ends in ensemble._graph.adjacency.edges())
    edges = np.bincount(np.r_[sources, targets], minlength=len(sizes))
    inside = 2 * np.bincount(sources[sources == targets], minlength=len(sizes))
    islands = (sizes < _SMALL_COMMUNITY) & (inside > _CLOSED * edges) & (len(sizes) > 1)
    return edges[islands].sum() / max(edges.sum(), 1)


def refuse_dense_blocks(ensemble: RandomNetwork) -> None:
    """Refuse an ensemble whose samples have more short cycles than their degrees explain."""
    triangles, squares, *_ = _excess_structure(ensemble)
    if max(triangles, squares) > _MOST_CLUSTERING:
        raise _refusal(
            ensemble,
            "its graphs are full of short cycles, as lattices and small, dense communities are. "
            f"Their clustering is {max(triangles, squares):.2f} above that of rewired ones",
        )


def refuse_structure(ensemble: RandomNetwork) -> None:
    """Refuse a user's ensemble whose samples are not as random as their degrees allow."""
    *_, assortativity, mutual = _excess_structure(ensemble)
    if mutual > _MOST_MUTUAL:
        raise _refusal(
            ensemble,
            f"theory takes arcs to be one-way, but {mutual:.0%} more of these are mutual than in "
            "rewired graphs. nc.theory.message_passing allows for that, on one .sample()",
        )
    refuse_dense_blocks(ensemble)
    if abs(assortativity) > _MOST_ASSORTATIVITY:
        raise _refusal(
            ensemble,
            f"its degree assortativity differs by {assortativity:.2f} from that of rewired graphs. "
            "nc.Rewired(ensemble.sample(), keep='degree-correlations') has a theory with that",
        )


def _excess_structure(ensemble: RandomNetwork) -> Floats:
    """Return the mean `_structure` of some fixed samples, less that of their rewirings."""
    if ensemble not in _excess:
        rng, arcs = np.random.default_rng(0), 0
        excesses: list[Floats] = []
        while arcs < _MEASURED and len(excesses) < _MOST_SAMPLES:
            sample = ensemble._prepared(len(excesses)).adjacency
            switcher = Switcher(sample)
            rewired = switcher.adjacency(switcher.shuffled(rng))
            excesses.append(_structure(sample, rng) - _structure(rewired, rng))
            arcs += sample.arcs
        _excess[ensemble] = np.mean(excesses, axis=0)
    return _excess[ensemble]


def _structure(adjacency: Adjacency, rng: np.random.Generator) -> Floats:
    """Estimate the clustering by triangles and by squares, the assortativity and the mutuality.

    Of two neighbours of a node, the first is how often they are joined, and the second the share
    of their further neighbours that they have in common.
    """
    if not adjacency.arcs:
        return np.zeros(4)
    n, offsets, targets = adjacency.n, adjacency.offsets, adjacency.targets
    matrix = sparse.csr_array((np.ones(adjacency.arcs, np.int8), targets, offsets), (n, n))
    out_degree, arcs = np.diff(offsets), rng.integers(adjacency.arcs, size=_WEDGES)
    middle = offsets.searchsorted(arcs, "right") - 1
    one, other = targets[arcs], targets[rng.integers(offsets[middle], offsets[middle + 1])]
    distinct, mutual = one != other, matrix[one, middle]
    back = mutual * matrix[other, middle]
    common = matrix[one].multiply(matrix[other]).sum(axis=1) - back
    further = np.maximum(np.maximum(out_degree[one], out_degree[other]) - back, 1)
    ends = np.repeat(out_degree, out_degree), adjacency.degree[targets]
    return np.array(
        [
            matrix[one, other].mean(),
            (distinct * common / further).mean(),
            np.corrcoef(*ends)[0, 1] if all(map(np.ptp, ends)) else 0,
            mutual.mean(),
        ]
    )
