"""Parts of a graph as igraph objects: some of its vertices, or a subgraph for each group."""

import igraph as ig
import numpy as np
import pandas as pd

from netcascade._base.arguments import checks_keywords
from netcascade._base.errors import format_values, warn
from netcascade.graph.groups import By, as_groups
from netcascade.graph.nodes import NAMING, Nodes, find_vertices
from netcascade.graph.prepared import GraphLike, as_prepared


@checks_keywords
def vertices(graph: GraphLike, nodes: Nodes) -> ig.VertexSeq:
    """Return igraph's vertices for nodes as results name them.

    Use it to hand igraph a mask, a `Where`, or the results on a graph that was read with
    ``names="integer"``, whose integers igraph would take for indices.

    Parameters
    ----------
    graph
        A graph. Unless it is an igraph graph, the vertices belong to a converted copy.
    nodes
        One node, several, a mask or a `Where`. Each is taken once, in the order given.

    Examples
    --------
    >>> star = ig.Graph.Star(3)
    >>> star.vs["name"] = ["hub", "left", "right"]
    >>> nc.vertices(star, [True, False, True]).degree()
    [2, 1]
    """
    prepared = as_prepared(graph)
    indices = find_vertices(prepared, nodes, "nodes").tolist()
    return (graph if isinstance(graph, ig.Graph) else prepared.to_graph()).vs.select(indices)


@checks_keywords
def split(graph: GraphLike, by: By) -> dict[object, ig.Graph]:
    """Split a graph into a subgraph for each group, such as villages or schools.

    Parameters
    ----------
    graph
        A graph. Edges between groups are left out.
    by
        The name of a vertex attribute, a VertexClustering, a VertexCover or labels by node. A node
        with several labels is in several subgraphs. One with none is left out, with a warning.

    Returns
    -------
    dict of igraph.Graph
        By label, sorted. All attributes are kept. Vertices keep their names, and those of an
        unnamed graph are named by their old indices.

    Examples
    --------
    >>> parts = nc.split(ig.Graph.Ring(5), ["east", "east", "west", "west", "west"])
    >>> parts["west"].vs["name"], parts["west"].ecount()
    (['2', '3', '4'], 2)
    """
    prepared = as_prepared(graph)
    groups, index, whole = as_groups(by, prepared), prepared.index, prepared.to_graph()
    if "name" not in prepared.attribute_names:
        whole.vs["name"] = list(map(str, index))
    # All parts show their nodes alike, though the ids of one may happen to be its indices.
    if prepared.naming.get(NAMING) != "integer" or index.dtype.kind != "i":
        whole[NAMING] = "text"
    members = np.repeat(np.arange(prepared.n), np.diff(groups.offsets))
    members = members[np.argsort(groups.groups, kind="stable")]
    parts = {}
    for label, own in zip(
        groups.labels.tolist(), np.split(members, np.cumsum(groups.sizes)[:-1]), strict=True
    ):
        if pd.isna(label) is True:
            warn(f"Left out the nodes to which by gives no label: {format_values(index[own])}.")
        else:
            parts[label] = whole.induced_subgraph(own.tolist())
    return parts
