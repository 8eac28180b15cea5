"""Read a network from a file in any of the known formats."""

import os
from dataclasses import replace

import igraph as ig

from netcascade._base.arguments import check_bool, check_choice, checks_keywords
from netcascade._base.errors import format_values, unknown_choice
from netcascade.graph.ambiguity import suggests_calls
from netcascade.graph.nodes import naming
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.formats.detection import FORMATS, read_documents, read_network_table
from netcascade.readers.members import EDGE_TABLE, NODE_TABLE, data_members, find_member
from netcascade.readers.node_table import add_node_table, open_node_table
from netcascade.readers.options import Codes, Options, check_optional_bool, missing_codes
from netcascade.readers.read_table import TableLike, frame_table
from netcascade.readers.simplify import (
    Combine,
    check_combine,
    giant_component,
    is_directed,
    simplify,
    without_non_ties,
)
from netcascade.readers.unpack import unpack


@checks_keywords
@suggests_calls
def read(
    path: TableLike,
    *,
    directed: bool | None = None,
    nodes: TableLike | None = None,
    reverse: bool = False,
    combine: Combine | None = None,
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
    missing: Codes | None = None,
    drop_zeros: bool | None = None,
    negative: str | None = None,
    two_mode: bool | None = None,
    ignore_case: bool | None = None,
) -> ig.Graph:
    r"""Read a network from a file, which may be compressed or in an archive.

    Edge lists, adjacency matrices and lists, Excel workbooks, the tables of statistics programs,
    Matrix Market, Matlab, GML, GraphML, GEXF, node-link JSON, SIF, Pajek, UCINET DL and SNAP's ego
    archives are told apart by content and extension. Where a file can be read in several ways, the
    error gives the call for each.

    Parameters
    ----------
    path
        The file, or a pandas or polars DataFrame.
    directed
        Whether an edge u, v means only that u influences v. By default the file's own word or an
        asymmetric matrix decides, and all else is undirected. With True, an edge that the file
        declares to be undirected becomes two arcs.
    nodes
        A file or frame with an id and attributes for each node. It may add nodes without edges.
    reverse
        Turn arcs round, as when "u follows v" means that v influences u.
    combine
        How the weights of repeated edges are merged: "sum", "mean", "median", "min", "max",
        "first" or "last". Other attributes keep their smallest value, unless a dict gives a
        way for each by name. The graph attribute ``summed`` names those that were added up.
        By default an edge listed both ways keeps its weight, if all such agree; other repeats add.
    format
        "edgelist", "adjlist", "matrix", "mtx", "matlab", "gml", "graphml", "gexf", "json", "sif",
        "pajek" or "dl".
    source, target
        The columns that hold the ends of each edge, by label or by position from 0.
    relation
        Which relation, graph, sheet or file in an archive to read if there are several, by
        name or by number from 1.
    header
        Whether the first row of a table holds labels.
    sep
        The character between cells. ``" "`` stands for any run of spaces and tabs.
    decimal
        The decimal mark.
    encoding
        The text encoding, if it is not UTF-8, UTF-16 or Windows-1252.
    giant
        Keep only the largest (weakly) connected component.
    names
        How results show ids that are all integers. With "auto" they are integers only if each is
        its vertex's index, and otherwise text, so that igraph always reads them rightly. With
        "text" they are always text. With "integer", integers are ids, in and out.
    missing
        A code or a list of codes for "nobody", such as ``[0, 99]``, in place of a node's id or of
        a matrix's entry. The node at the other end is kept. With ``()``, no id is a code.
    drop_zeros
        Whether to drop the edges whose weight is 0. By default they are, if it has a label.
    negative
        Whether to "drop" or "keep" the rows whose weight is negative. A file with any needs this.
    two_mode
        Whether sources and targets, or rows and columns, are two kinds of node, if the file does
        not declare it. The vertex attribute ``type`` is True for the second kind. Where the ids of
        the two kinds collide, all names become ``COLUMN:ID``.
    ignore_case
        Whether ids that differ only in case are one node. A table with any needs this.

    Returns
    -------
    igraph.Graph
        A simple graph, with the file's ids or labels as text in the vertex attribute ``name``.
        Vertices are in the order that the file declares, or else sorted. The graph attribute
        ``notes`` tells what was skipped, dropped or merged.

    Raises
    ------
    FormatError
        If the file cannot be read, can be read in several ways, or exceeds ``netcascade.limits``.

    Warns
    -----
    DataWarning
        If the text is not Unicode, and was read as Windows-1252.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "friends.csv")
    ...     _ = path.write_text("From;To;Hours\nBo;Ann;1,5\nBo;Cy;4\n")
    ...     graph = nc.read(path)
    >>> graph.vs["name"], graph.get_edgelist(), graph.es["Hours"]
    (['Ann', 'Bo', 'Cy'], [(0, 1), (1, 2)], [1.5, 4.0])
    """
    options = Options(
        source=source,
        target=target,
        relation=relation,
        header=header,
        sep=sep,
        decimal=decimal,
        missing=missing_codes(missing),
        two_mode=two_mode,
        ignore_case=ignore_case,
    )
    network = read_arrays(
        path,
        options,
        directed=directed,
        nodes=nodes,
        reverse=reverse,
        combine=combine,
        format=format,
        encoding=encoding,
        giant=giant,
        names=names,
        drop_zeros=drop_zeros,
        negative=negative,
    )
    return network.to_graph()


def read_arrays(
    path: TableLike,
    options: Options,
    *,
    directed: bool | None = None,
    nodes: TableLike | None = None,
    reverse: bool = False,
    combine: Combine | None = None,
    format: str | None = None,
    encoding: str | None = None,
    giant: bool = False,
    names: str = "auto",
    drop_zeros: bool | None = None,
    negative: str | None = None,
) -> NetworkArrays:
    """Do all of `read` but build the graph."""
    directed, reverse = check_optional_bool("directed", directed), check_bool("reverse", reverse)
    if not isinstance(format, str | None) or format not in (None, *FORMATS):
        raise unknown_choice("format", format, FORMATS)
    check_combine(combine)
    giant, named = check_bool("giant", giant), naming(names)
    drop_zeros = check_optional_bool("drop_zeros", drop_zeros)
    negative = None if negative is None else check_choice("negative", negative, ("drop", "keep"))

    network, file, own_nodes = _listed(path, format, options, encoding)
    if (table := own_nodes if nodes is None else nodes) is not None:
        table = open_node_table(table, network.names, options, file.notes, encoding)
        network = add_node_table(network, table, options.ignore_case)
    with file.showing_first_rows():
        network = without_non_ties(network, file, drop_zeros, negative)
        network, directed = oriented(network, directed, reverse)
        network = simplify(network, file, directed=directed, combine=combine)
    network = network.with_graph_attributes(**named, notes=file.report())
    return giant_component(network) if giant else network


def oriented(
    network: NetworkArrays, directed: bool | None, reverse: bool
) -> tuple[NetworkArrays, bool]:
    """Return the network with its arcs turned as is asked for, and whether it is directed."""
    directed = is_directed(network) if directed is None else directed
    if reverse and not directed:
        raise ValueError("reverse=True turns arcs round, so it needs directed=True.")
    if reverse:
        network = replace(network, sources=network.targets, targets=network.sources)
    return network, directed


def _listed(
    path: TableLike, format: str | None, options: Options, encoding: str | None
) -> tuple[NetworkArrays, Document, Document | None]:
    """Return the edges as listed, their document, and any table of nodes that came with them."""
    if not isinstance(path, str | os.PathLike):
        table = frame_table(path, options, encoding)
        with table.document.showing_first_rows():
            return read_network_table(table, format, options), table.document, None
    documents, nodes = data_members(unpack(path, [], encoding)), None
    if options.relation is None and len(documents) > 1:
        documents, nodes = _edges_and_nodes(documents)
    network, document = read_documents(documents, format, options)
    return network, document.emptied(), nodes


def _edges_and_nodes(documents: list[Document]) -> tuple[list[Document], Document | None]:
    """Go by the names in an archive or workbook, if they tell of one table of each kind."""
    edges, nodes = find_member(documents, EDGE_TABLE), find_member(documents, NODE_TABLE)
    if not edges or not nodes or edges is nodes:
        return documents, None
    if others := [each.path.name for each in documents if each not in (edges, nodes)]:
        edges.note(
            f"read {edges.path.name!r} and {nodes.path.name!r}, but not {format_values(others)}; "
            "relation= picks another"
        )
    return [edges], nodes
