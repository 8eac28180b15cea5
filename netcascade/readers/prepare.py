"""A graph, a file or arrays of edges, converted once for many calls."""

import inspect
import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from netcascade._base.arguments import FilePath, Public, check_bool, checks_keywords
from netcascade.graph.ambiguity import suggests_calls
from netcascade.graph.edge_arrays import from_ends, split_edges
from netcascade.graph.nodes import Node
from netcascade.graph.prepared import GraphLike, PreparedGraph, snapshot
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.options import Options, missing_codes
from netcascade.readers.read import oriented, read, read_arrays
from netcascade.readers.simplify import note_loops, note_repeats
from netcascade.readers.streaming import stream_edges

# The options for a file are listed once, in the signature of `read`.
_FILE_OPTIONS = {
    name: parameter
    for name, parameter in inspect.signature(read).parameters.items()
    if name not in ("path", "directed")
}


def _shows_file_options(function: Public) -> Public:
    """List the options for a file in the signature, in place of ``**options``."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    function.__signature__ = signature.replace(parameters=[*own, *_FILE_OPTIONS.values()])  # type: ignore[attr-defined]
    return function


@checks_keywords
@suggests_calls
@_shows_file_options
def prepare(
    graph: GraphLike | FilePath | Iterable[Node] | Iterable[Iterable[Node]],
    targets: Iterable[Node] | None = None,
    *,
    n: int | None = None,
    directed: bool | None = None,
    **options: object,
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
        a matrix is directed unless it is symmetric, a file follows `read`, and all else is
        undirected.
    **options
        For a file, all the options of `read`.

    Examples
    --------
    >>> nc.prepare(ig.Graph.Famous("Zachary"))
    <PreparedGraph: 34 nodes, 78 edges>
    >>> nc.prepare([0, 1, 1], [1, 2, 0], n=5, directed=True)
    <PreparedGraph: 5 nodes, 3 arcs>
    """
    directed = None if directed is None else check_bool("directed", directed)
    given = _given(options)
    if isinstance(graph, str | os.PathLike):
        _refuse("arrays of edges", ["targets"] * (targets is not None) + ["n"] * (n is not None))
        reverse = options.get("reverse") is True
        if given == ["reverse"] * reverse and (streamed := stream_edges(graph)):
            return _from_listed(*streamed, directed=directed, reverse=reverse)
        arguments: dict[str, Any] = {
            name: options.get(name, p.default) for name, p in _FILE_OPTIONS.items()
        }
        arguments["missing"] = missing_codes(arguments["missing"])
        table_options = Options(**{f.name: arguments.pop(f.name) for f in fields(Options)})
        network = read_arrays(graph, table_options, directed=directed, **arguments)
        return PreparedGraph(network.to_arrays())

    _refuse("a file", given)
    if targets is None and not isinstance(graph, np.ndarray | list | tuple | zip):
        _refuse("arrays of edges", ["n"] * (n is not None))
        return snapshot(graph, directed)
    sources, targets = split_edges(graph) if targets is None else (graph, targets)
    return PreparedGraph(from_ends(sources, targets, n, bool(directed)))


def _from_listed(
    network: NetworkArrays, file: Document, *, directed: bool | None, reverse: bool
) -> PreparedGraph:
    """Leave loops and repeats to the adjacency, which drops them in far less memory."""
    network, directed = oriented(network, directed, reverse)
    loops = int(np.count_nonzero(network.sources == network.targets))
    listed = len(network.sources) - loops
    if directed and network.two_way:
        ends = np.r_[network.sources, network.targets], np.r_[network.targets, network.sources]
        network, listed = replace(network, sources=ends[0], targets=ends[1]), 2 * listed
    about: dict[str, str] = {}
    network = replace(network, two_way=not directed, graph_attributes=about)
    prepared = PreparedGraph(network.to_arrays())
    note_loops(file, loops)
    note_repeats(file, listed - prepared.adjacency.edge_count, directed)
    about["notes"] = file.report()
    return prepared


def _given(options: Mapping[str, object]) -> list[str]:
    """Return the options for a file that are not at their defaults."""
    return [
        name
        for name, value in options.items()
        if type(value) is not type(default := _FILE_OPTIONS[name].default) or value != default
    ]


def _refuse(kind: str, given: list[str]) -> None:
    if given:
        raise ValueError(f"{given[0]}= applies only to {kind}; leave it out.")
