"""Find communities with igraph's methods, seeded."""

import inspect
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import check_choice
from netcascade._base.errors import did_you_mean, format_values
from netcascade._base.streams import Rng, as_seed, seeded_igraph, substream
from netcascade.graph.prepared import GraphLike, as_graph

# Each method, and its name for the edges' weights.
_METHODS: dict[str, tuple[Callable[..., Any], str | None]] = {
    "leiden": (partial(ig.Graph.community_leiden, objective_function="modularity"), "weights"),
    "louvain": (ig.Graph.community_multilevel, "weights"),
    "multilevel": (ig.Graph.community_multilevel, "weights"),
    "infomap": (ig.Graph.community_infomap, "edge_weights"),
    "label_propagation": (ig.Graph.community_label_propagation, "weights"),
    "fastgreedy": (ig.Graph.community_fastgreedy, "weights"),
    "walktrap": (ig.Graph.community_walktrap, "weights"),
    "leading_eigenvector": (ig.Graph.community_leading_eigenvector, "weights"),
    "edge_betweenness": (ig.Graph.community_edge_betweenness, "weights"),
    "spinglass": (ig.Graph.community_spinglass, "weights"),
    "optimal_modularity": (ig.Graph.community_optimal_modularity, "weights"),
    "voronoi": (ig.Graph.community_voronoi, "weights"),
    "fluid_communities": (ig.Graph.community_fluid_communities, None),
}


def find_communities(
    graph: GraphLike,
    *,
    method: str = "leiden",
    weights: str | None = None,
    rng: Rng = 0,
    **options: float | str | Iterable[float] | ig.ARPACKOptions | None,
) -> ig.VertexClustering:
    """Divide a graph into communities, by default with the Leiden method on modularity.

    Directions, loops and repeated edges are ignored.

    Parameters
    ----------
    graph
        The graph.
    method
        The name of any of igraph's ``community_*`` methods, such as ``"infomap"`` or
        ``"walktrap"``, or ``"louvain"``. A dendrogram is cut where modularity is highest.
    weights
        The edge attribute that holds weights. By default all edges count the same.
    rng
        A seed or a NumPy generator. The default is a fixed seed, so that community 3 is the same
        one in every run of a script; None draws a new one.
    **options
        Passed to igraph's method, such as ``resolution``.

    Returns
    -------
    igraph.VertexClustering
        Communities are numbered from the largest down.

    Examples
    --------
    >>> two_cliques = ig.Graph.Full(3) + ig.Graph.Full(4) + (2, 3)
    >>> nc.find_communities(two_cliques).membership
    [1, 1, 1, 0, 0, 0, 0]
    """
    check_choice("method", method, _METHODS)
    find, weights_option = _METHODS[method]
    known = [name for name in _options_of(find) if name != weights_option]
    # igraph's own name for the weights, and its old one for the resolution, work too.
    aliases = [weights_option, "resolution_parameter" if method == "leiden" else None]
    if unknown := [name for name in options if name not in known + aliases]:
        raise TypeError(
            f"method={method!r} has no option {unknown[0]!r}.{did_you_mean(unknown[0], known)} "
            f"It takes {', '.join(known) or 'none'}."
        )
    source = as_graph(graph)
    simple = simple_undirected(source, weights)
    if weights is not None:
        if weights_option is None:
            raise ValueError(f"method={method!r} takes no weights.")
        options[weights_option] = simple.es[weights]
    seed = substream(as_seed(rng), "communities")
    if not simple.ecount():
        return ig.VertexClustering(source, range(source.vcount()))

    try:
        with seeded_igraph(seed):
            found = find(simple, **options)
    except ig.InternalError as error:
        raise ValueError(f"method={method!r} fails on this graph: {error}") from error
    if isinstance(found, ig.VertexDendrogram):
        found = found.as_clustering()
    codes, _ = pd.factorize(np.array(found.membership))
    ranks = np.argsort(np.argsort(-np.bincount(codes), kind="stable"))
    return ig.VertexClustering(
        source, ranks[codes].tolist(), modularity_params={"weights": weights}
    )


def _options_of(find: Callable[..., Any]) -> list[str]:
    """Return the options of igraph's method. A wrapper with ``*args`` passes all on to its base."""
    parameters = list(inspect.signature(find).parameters.values())[1:]
    if any(parameter.kind is parameter.VAR_POSITIONAL for parameter in parameters):
        base = getattr(ig.GraphBase, find.__name__.lstrip("_"))
        parameters = list(inspect.signature(base).parameters.values())
    return [p.name for p in parameters if p.kind is not p.VAR_KEYWORD]


def simple_undirected(graph: ig.Graph, weights: str | None = None) -> ig.Graph:
    """Return a copy without directions, loops or repeats. Only `weights` are kept, and summed."""
    if weights is not None:
        if not isinstance(weights, str) or weights not in graph.edge_attributes():
            known = format_values(graph.edge_attributes(), limit=20) or "none"
            raise ValueError(
                f"weights={weights!r} is not an edge attribute. The graph has {known}."
            )
        if not (pd.to_numeric(pd.Series(graph.es[weights]), errors="coerce") >= 0).all():
            raise ValueError(f"weights={weights!r} must be a number from 0 up on every edge.")
    simple = graph.as_undirected(mode="each")
    return simple.simplify(combine_edges=weights and {weights: "sum"})
