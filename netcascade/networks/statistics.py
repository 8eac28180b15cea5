"""The statistics by which a network is introduced in a paper."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import check_int
from netcascade._base.streams import Rng, as_seed, substream
from netcascade.graph.groups import By, as_groups
from netcascade.graph.prepared import PreparedGraph
from netcascade.networks.communities import find_communities, simple_undirected
from netcascade.networks.network import NetworkGrid, are_several, network_grid
from netcascade.runner import analysis
from netcascade.runner.progress import progress_bar

_EXACT_WORK = 10**9  # nodes × edges: a few seconds of breadth-first search
_SAMPLE = 100
# The shares of a network's bar that are filled when the search for distances starts and ends.
_DISTANCES_START, _DISTANCES_END = 0.1, 0.9


@analysis
def describe(
    network: NetworkGrid,
    *,
    by: By | None = None,
    distance_sources: int | None = None,
    rng: Rng = 0,
    progress: bool | None = None,
) -> pd.Series | pd.DataFrame:
    """Measure a network's size, degrees, clustering, distances and communities.

    Loops, repeated edges and weights count for nothing. In a directed graph, ``edges`` counts
    arcs and degrees are in-degrees, as in the adoption rule; all else ignores direction.

    Parameters
    ----------
    network
        A graph, or an ensemble, of which one graph is drawn; or a list or dict of them.
    by
        The communities to count and score. By default `find_communities` finds them.
    distance_sources
        How many nodes to measure distances from. By default all, or a random 100 if nodes times
        edges exceeds 10⁹.
    rng
        A seed or a NumPy generator. The default is a fixed seed; None draws a new one.
    progress
        As in `sweep`.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        For a list or dict, a row for each network. What is undefined is NaN.

        - ``nodes``, ``edges``, ``directed``, ``mean_degree``, ``degree_sd``, ``max_degree``
        - ``components``, and ``giant_share``, the share of nodes in the largest
        - ``mean_clustering``, in which nodes of degree below 2 count as 0, and ``transitivity``
        - ``assortativity``, the correlation of the degrees at the ends of an edge
        - ``diameter`` and ``mean_distance`` in the largest component. If ``distances_sampled``
          is True, they are a lower bound and an estimate.
        - ``communities`` and their ``modularity``, which is NaN if they overlap

    Examples
    --------
    >>> nc.describe(ig.Graph.Famous("Zachary"))[["nodes", "edges", "max_degree", "diameter"]]
    nodes         34
    edges         78
    max_degree    17
    diameter       5
    Name: graph, dtype: object
    """
    if distance_sources is not None:
        distance_sources = check_int("distance_sources", distance_sources, low=1)
    seed, cells = as_seed(rng), network_grid(network)
    rows: list[dict[str, Any]] = []
    with progress_bar(len(cells), progress, unit="network") as bar:

        def report(share: float) -> None:
            bar.update(len(rows) + share - bar.n)

        for cell in cells:
            rows.append(_statistics(cell.draw(seed, 0), by, distance_sources, seed, report))
    names = [cell.labels["network"] for cell in cells]
    if are_several(network):
        # An ensemble's parameters tell it from others of its family.
        labels = pd.DataFrame([cell.labels for cell in cells])
        labels = labels.drop(columns=["n", "mean_degree"], errors="ignore")
        result = pd.concat([labels, pd.DataFrame(rows)], axis="columns")
    else:
        result = pd.Series(rows[0], dtype=object, name=names[0])
    return result


def _statistics(
    graph: PreparedGraph,
    by: By | None,
    sources: int | None,
    seed: int,
    report: Callable[[float], None],
) -> dict[str, Any]:
    adjacency, simple = graph.adjacency, simple_undirected(graph.source)
    components = simple.connected_components()
    giant = components.giant() if len(components) > 1 else simple
    rng = np.random.default_rng(substream(seed, "distances"))

    def searched(share: float) -> None:
        report(_DISTANCES_START + share * (_DISTANCES_END - _DISTANCES_START))

    report(0)
    return {
        "nodes": graph.n,
        "edges": adjacency.edge_count,
        "directed": adjacency.directed,
        "mean_degree": float(adjacency.degree.mean()),
        "degree_sd": float(adjacency.degree.std()),
        "max_degree": int(adjacency.degree.max()),
        "components": len(components),
        "giant_share": giant.vcount() / graph.n,
        "mean_clustering": simple.transitivity_avglocal_undirected(mode="zero"),
        "transitivity": simple.transitivity_undirected(),
        "assortativity": simple.assortativity_degree(),
        **_distances(giant, sources, rng, searched),
        **_communities(graph, simple, by, seed),
    }


def _distances(
    giant: ig.Graph, sources: int | None, rng: np.random.Generator, report: Callable[[float], None]
) -> dict[str, Any]:
    n = giant.vcount()
    sources = sources or (n if n * giant.ecount() <= _EXACT_WORK else _SAMPLE)
    if sources >= n:
        with _igraph_progress(report):
            histogram = giant.path_length_hist()
        pairs = {int(length): count for length, _, count in histogram.bins() if count}
        diameter = max(pairs, default=0)
        total = sum(length * count for length, count in pairs.items())
        mean = total / math.comb(n, 2) if n > 1 else math.nan
    else:
        total, diameter, remotest = 0, 0, 0
        for done, source in enumerate(rng.choice(n, sources, replace=False).tolist()):
            report(done / sources)
            (lengths,) = giant.distances(source)
            total += sum(lengths)
            if (longest := max(lengths)) > diameter:
                diameter, remotest = longest, lengths.index(longest)
        # A search from the remotest node found usually reaches the true diameter.
        diameter, mean = int(giant.eccentricity(remotest)), total / (sources * (n - 1))
    return {"diameter": diameter, "mean_distance": mean, "distances_sampled": sources < n}


@contextmanager
def _igraph_progress(report: Callable[[float], None]) -> Iterator[None]:
    """Pass on the share of its work that igraph has done."""
    ig.set_progress_handler(lambda _, percent: report(percent / 100))
    try:
        yield
    finally:
        ig.set_progress_handler(None)


def _communities(
    graph: PreparedGraph, simple: ig.Graph, by: By | None, seed: int
) -> dict[str, Any]:
    groups = as_groups(find_communities(simple, rng=seed).membership if by is None else by, graph)
    count, modularity = int(groups.labels.notna().sum()), math.nan
    if len(groups.groups) == graph.n:
        # Nodes without a label have nothing in common, so each stands alone.
        membership = np.where(groups.groups < count, groups.groups, count + np.arange(graph.n))
        modularity = simple.modularity(pd.factorize(membership)[0].tolist())
    return {"communities": count, "modularity": modularity}
