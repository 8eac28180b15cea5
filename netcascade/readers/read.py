"""Read a network from a file in any of the known formats."""

from dataclasses import replace

import igraph as ig

from netcascade._base.arguments import FilePath, flag, names_its_options
from netcascade._base.errors import unknown_choice
from netcascade.graph.nodes import naming
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.component import giant_component
from netcascade.readers.document import Document
from netcascade.readers.formats.detection import FORMATS, read_documents
from netcascade.readers.members import pick_member, refuse_non_data
from netcascade.readers.node_table import add_node_table
from netcascade.readers.options import Options
from netcascade.readers.simplify import Combine, check_combine, simplify
from netcascade.readers.unpack import unpack


@names_its_options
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
) -> ig.Graph:
    r"""Read a network from a file, which may be compressed or in an archive.

    Edge lists, adjacency matrices and lists, Excel workbooks, Matrix Market, GML, GraphML,
    Pajek, UCINET DL and SNAP's ego archives are told apart by content and extension.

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
        way for each by name.
    format
        "edgelist", "adjlist", "matrix", "mtx", "gml", "graphml", "pajek" or "dl".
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
        With "auto", results show names as integers if all are. With "text" they stay as
        ``graph.vs["name"]`` has them, so that igraph's own methods take them.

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
        source=source, target=target, relation=relation, header=header, sep=sep, decimal=decimal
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
) -> tuple[NetworkArrays, Document]:
    """Do all of `read` but build the graph and warn. The document holds the notes."""
    directed, reverse = flag("directed", directed), flag("reverse", reverse)
    if reverse and not directed:
        raise ValueError("reverse=True turns arcs round, so it needs directed=True.")
    if not isinstance(format, str | None) or format not in (None, *FORMATS):
        raise unknown_choice("format", format, FORMATS)
    check_combine(combine)
    giant, named = flag("giant", giant), naming(names)

    file = Document(str(path), b"")
    network = read_documents(unpack(path, file.notes, encoding), format, options)
    if nodes is not None:
        table, _ = pick_member(unpack(nodes, file.notes, encoding), None, hint="(?i)node|vert")
        refuse_non_data(table)
        network = add_node_table(network, table, options.decimal)
    if reverse:
        network = replace(network, sources=network.targets, targets=network.sources)
    network = replace(network, graph_attributes=network.graph_attributes | named)
    network = simplify(network, file, directed=directed, combine=combine)
    return giant_component(network) if giant else network, file
