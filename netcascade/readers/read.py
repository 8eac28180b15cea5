"""Read a network from a file in any of the known formats."""

from dataclasses import replace

import igraph as ig

from netcascade._base.arguments import FilePath, check_bool, checks_keywords
from netcascade._base.errors import format_values, unknown_choice
from netcascade.graph.nodes import naming
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.component import giant_component
from netcascade.readers.document import Document
from netcascade.readers.formats.detection import FORMATS, read_documents
from netcascade.readers.frames import nodes_as_text
from netcascade.readers.members import (
    EDGE_TABLE,
    NODE_TABLE,
    data_members,
    find_member,
    pick_member,
    refuse_non_data,
)
from netcascade.readers.node_table import add_node_table
from netcascade.readers.options import Codes, Options, missing_codes
from netcascade.readers.simplify import Combine, check_combine, simplify, without_zeros
from netcascade.readers.unpack import unpack


@checks_keywords
def read(
    path: FilePath,
    *,
    directed: bool = False,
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
    missing: Codes = (),
    drop_zeros: bool | None = None,
    two_mode: bool | None = None,
) -> ig.Graph:
    r"""Read a network from a file, which may be compressed or in an archive.

    Edge lists, adjacency matrices and lists, Excel workbooks, the tables of statistics programs,
    Matrix Market, Matlab, GML, GraphML, GEXF, node-link JSON, SIF, Pajek, UCINET DL and SNAP's ego
    archives are told apart by content and extension.

    Parameters
    ----------
    path
        The file.
    directed
        Keep the direction of edges. An arc u → v means that u influences v. An edge that the
        file declares to be undirected becomes two arcs.
    nodes
        A table with an id and attributes for each node. It may add nodes without edges.
    reverse
        Turn arcs round, as when "u follows v" means that v influences u.
    combine
        How the weights of repeated edges are merged: "sum", "mean", "median", "min", "max",
        "first" or "last". Other attributes keep their smallest value, unless a dict gives a
        way for each by name. The graph attribute ``summed`` names those that were added up.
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
        a matrix's entry. The node at the other end is kept.
    drop_zeros
        Whether to drop the edges whose weight is 0. By default they are kept, with a warning.
    two_mode
        Whether sources and targets, or rows and columns, are two kinds of node, if the file does
        not declare it. The vertex attribute ``type`` is True for the second kind. Where the ids of
        the two kinds collide, all names become ``COLUMN:ID``.

    Returns
    -------
    igraph.Graph
        A simple graph, with the file's ids or labels as text in the vertex attribute ``name``.
        Vertices are in the order that the file declares, or else sorted.

    Raises
    ------
    FormatError
        If the file cannot be read, or exceeds one of ``netcascade.limits``.

    Warns
    -----
    DataWarning
        Once, with all that was dropped or guessed.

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
    )
    network, file = read_arrays(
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
    )
    file.report()
    return network.to_graph(directed=directed)


def read_arrays(
    path: FilePath,
    options: Options,
    *,
    directed: bool = False,
    nodes: FilePath | None = None,
    reverse: bool = False,
    combine: Combine = "sum",
    format: str | None = None,
    encoding: str | None = None,
    giant: bool = False,
    names: str = "auto",
    drop_zeros: bool | None = None,
) -> tuple[NetworkArrays, Document]:
    """Do all of `read` but build the graph and warn. The document holds the notes."""
    directed, reverse = check_bool("directed", directed), check_bool("reverse", reverse)
    if reverse and not directed:
        raise ValueError("reverse=True turns arcs round, so it needs directed=True.")
    if not isinstance(format, str | None) or format not in (None, *FORMATS):
        raise unknown_choice("format", format, FORMATS)
    check_combine(combine)
    giant, named = check_bool("giant", giant), naming(names)
    drop_zeros = None if drop_zeros is None else check_bool("drop_zeros", drop_zeros)

    file = Document(str(path), b"")
    documents, table = data_members(unpack(path, file.notes, encoding)), None
    if options.relation is None and len(documents) > 1:
        documents, table = _edges_and_nodes(file, documents)
    network = read_documents(documents, format, options)
    if nodes is not None:
        table, _ = pick_member(unpack(nodes, file.notes, encoding), None, hint=NODE_TABLE)
    if table is not None:
        refuse_non_data(table := nodes_as_text(table))
        network = add_node_table(network, table, options.decimal)
    if reverse:
        network = replace(network, sources=network.targets, targets=network.sources)
    network = replace(network, graph_attributes=network.graph_attributes | named)
    network = simplify(network, file, directed=directed, combine=combine)
    network = without_zeros(network, file, drop_zeros)
    return giant_component(network) if giant else network, file


def _edges_and_nodes(
    file: Document, documents: list[Document]
) -> tuple[list[Document], Document | None]:
    """Go by the names in an archive or workbook, if they tell of one table of each kind."""
    edges, nodes = find_member(documents, EDGE_TABLE), find_member(documents, NODE_TABLE)
    if not edges or not nodes or edges is nodes:
        return documents, None
    if others := [each.path.name for each in documents if each not in (edges, nodes)]:
        file.note(
            f"read {edges.path.name!r} and {nodes.path.name!r}, but not {format_values(others)}; "
            "relation= picks another"
        )
    return [edges], nodes
