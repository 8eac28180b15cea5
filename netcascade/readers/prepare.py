"""A graph, a file or arrays of edges, converted once for many calls."""

import inspect
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from netcascade._base.arguments import FilePath, flag, names_its_options
from netcascade.graph.edge_arrays import from_ends, split_edges
from netcascade.graph.nodes import Node
from netcascade.graph.prepared import GraphLike, PreparedGraph, snapshot
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.options import Options
from netcascade.readers.read import read_arrays
from netcascade.readers.simplify import Combine, note_loops, note_repeats
from netcascade.readers.streaming import stream_edges


@names_its_options
def prepare(
    graph: GraphLike | FilePath | Iterable[Node] | Iterable[Iterable[Node]],
    targets: Iterable[Node] | None = None,
    *,
    n: int | None = None,
    directed: bool | None = None,
    nodes: FilePath | None = None,
    reverse: bool = False,
    combine: Combine = "sum",
    format: str | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    relation: str | int | None = None,
    header: bool | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    giant: bool = False,
    names: str = "auto",
) -> PreparedGraph:
    """Convert a graph once, for many calls.

    Every analysis converts the graph that it is given, and compiles a table of its thresholds.
    The result of this function is accepted wherever a graph is. It skips the first, and keeps its
    latest tables. It is a snapshot: later changes to the graph do not reach it.

    A file, arrays, a sparse matrix and a DataFrame are converted without an igraph graph in
    between, and a long file of two integer ids a row is read a block at a time. Loops and repeated
    edges count for nothing.

    Parameters
    ----------
    graph
        Any graph that `as_graph` takes; the path of a file; a tuple ``(sources, targets)``; an
        array or list with a row of two nodes for each edge; or the sources, with `targets`.
        Numbers in arrays are vertices counted from 0, and text is names.
    targets
        The target of each edge.
    n
        The number of nodes, for arrays of numbers. By default it is one above the highest.
    directed
        Whether an edge u, v means only that u influences v. By default a graph stays as it is,
        a matrix is directed unless it is symmetric, and all else is undirected.
    nodes, reverse, combine, format, source, target, relation, header, sep, decimal, encoding
        For a file, as in `read`.
    giant, names
        Likewise.

    Examples
    --------
    >>> nc.prepare(ig.Graph.Famous("Zachary"))
    <PreparedGraph: 34 nodes, 78 edges>
    >>> nc.prepare([0, 1, 1], [1, 2, 0], n=5, directed=True)
    <PreparedGraph: 5 nodes, 3 arcs>
    """
    directed = None if directed is None else flag("directed", directed)
    layout = Options(
        source=source, target=target, relation=relation, header=header, sep=sep, decimal=decimal
    )
    reading: dict[str, Any] = {"nodes": nodes, "reverse": reverse, "combine": combine}
    reading |= {"format": format, "encoding": encoding, "giant": giant, "names": names}
    if isinstance(graph, str | os.PathLike):
        _refuse("arrays of edges", targets=targets, n=n)
        is_default = layout == Options() and not _given(**reading | {"reverse": False})
        is_valid = reverse is False or (reverse is True and directed)
        if is_default and is_valid and (streamed := stream_edges(graph)):
            return _from_listed(*streamed, directed=bool(directed), reverse=reverse)
        network, file = read_arrays(graph, layout, directed=bool(directed), **reading)
        file.report()
        return PreparedGraph(network.to_arrays(directed=bool(directed)))

    _refuse("a file", **vars(layout), **reading)
    if targets is None and not isinstance(graph, np.ndarray | list | tuple | zip):
        _refuse("arrays of edges", n=n)
        return snapshot(graph, directed)
    sources, targets = split_edges(graph) if targets is None else (graph, targets)
    return PreparedGraph(from_ends(sources, targets, n, bool(directed)))


def _from_listed(
    network: NetworkArrays, file: Document, *, directed: bool, reverse: bool
) -> PreparedGraph:
    """Leave loops and repeats to the adjacency, which drops them in far less memory."""
    if reverse:
        network = replace(network, sources=network.targets, targets=network.sources)
    loops = int(np.count_nonzero(network.sources == network.targets))
    prepared = PreparedGraph(network.to_arrays(directed=directed))
    edges = prepared.adjacency.edge_count
    note_loops(file, loops)
    note_repeats(file, len(network.sources) - loops - edges, directed)
    file.report()
    return prepared


def _given(**options: Any) -> list[str]:
    """Return the options of `prepare` that are not at their defaults."""
    defaults = {name: p.default for name, p in inspect.signature(prepare).parameters.items()}
    return [
        name
        for name, value in options.items()
        if type(value) is not type(defaults[name]) or value != defaults[name]
    ]


def _refuse(kind: str, **options: Any) -> None:
    if given := _given(**options):
        raise ValueError(f"{given[0]}= applies only to {kind}; leave it out.")
