"""Communities from a file: a table of labels, a line for each community, or a Pajek partition."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import chain
from typing import Any, TypeAlias

import igraph as ig
import pandas as pd

from netcascade._base.arguments import FilePath, checks_keywords
from netcascade._base.errors import format_values, unknown_choice
from netcascade.graph.ambiguity import AmbiguityError, Reading, suggests_calls
from netcascade.graph.column_labels import is_serial
from netcascade.graph.nodes import canonical
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.readers.delimited import delimited_rows
from netcascade.readers.document import Document
from netcascade.readers.formats.detection import detect_format
from netcascade.readers.formats.ego import read_circles
from netcascade.readers.formats.pajek import read_partitions
from netcascade.readers.members import pick_member, refuse_non_data
from netcascade.readers.node_table import node_ids, node_table
from netcascade.readers.options import Options
from netcascade.readers.read_table import as_table
from netcascade.readers.rows import Column, Rows, split_rows
from netcascade.readers.statistics_files import statistics_format
from netcascade.readers.unpack import unpack
from netcascade.readers.values import attribute, is_count, is_number

Members: TypeAlias = dict[Any, list[str]]

_FORMATS = ("table", "lines", "circles", "clu")
_READINGS: dict[str, Reading] = {
    "each row holds a node and its label": {"format": "table"},
    "each holds the members of a community": {"format": "lines"},
    "each holds a label and then the members": {"format": "circles"},
}
_COMMUNITY_LABEL = re.compile(r"(?i)communit|cluster|group|class|module|partition|membership")


@checks_keywords
@suggests_calls
def read_communities(
    path: FilePath,
    graph: GraphLike,
    *,
    column: str | None = None,
    format: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> ig.VertexClustering | ig.VertexCover:
    r"""Read the communities of a graph's nodes.

    Parameters
    ----------
    path
        The file, which may be compressed.
    graph
        The graph. Nodes that it lacks are dropped.
    column
        Which column of a table, or partition of a Pajek project, if there are several.
    format
        ``"table"`` has a node and its label in each row; ``"lines"`` has the members of one
        community in each, as in SNAP's ``.cmty.txt``; ``"circles"`` has a label before them, as
        in SNAP's ego archives; ``"clu"`` has a label for each vertex in order, as in Pajek.
        By default it is told from the file.
    header
        Whether the first row of a table holds labels.
    encoding
        The text encoding, if it is not UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    igraph.VertexClustering or igraph.VertexCover
        A cover if communities overlap. Its ``names`` are the labels in the file, which tables
        made with ``by=`` show. In a clustering, nodes without a label make up a last
        community, whose name is None. Its ``notes`` tell of those, and of nodes that were dropped.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "teams.csv")
    ...     _ = path.write_text("node,team\n0,red\n1,blue\n2,red\n")
    ...     teams = nc.read_communities(path, ig.Graph.Ring(3))
    >>> teams.names, list(teams)
    (['blue', 'red'], [[1], [0, 2]])
    """
    if not isinstance(format, str | None) or format not in (None, *_FORMATS):
        raise unknown_choice("format", format, _FORMATS)
    if not isinstance(column, str | None):
        raise TypeError(f"column must be the label of a column, not {column!r}.")
    prepared = as_prepared(graph)
    names = [canonical(str(name)) for name in prepared.index]
    file = Document(str(path), b"")
    documents = unpack(path, file.notes, encoding)
    members: Members = read_circles(documents) if format in (None, "circles") else {}
    if not members:
        document, _ = pick_member(documents, None, hint="(?i)comm|cmty|label|node")
        with document.showing_first_rows():
            format = format or _detect(document, set(names))
            members = _read_members(document, names, format, column, Options(header=header))
    communities = _as_communities(file, prepared.source, names, members)
    communities.notes = file.report()
    return communities


def _detect(document: Document, known: Collection[str]) -> str:
    """Go by the file's name, or by the one format that its rows fit."""
    if statistics_format(document):
        return "table" if as_table(document, Options()).width > 1 else "clu"
    refuse_non_data(document)
    if detect_format(document) == "pajek":
        return "clu"
    if "cmty" in document.path.name:
        return "lines"
    rows = delimited_rows(document)
    if rows.widths.max() == 1 or (len(rows) == 1 and not _lists_each_once(rows, known)):
        return "clu"
    if document.path.suffix.lower() == ".clu":
        return "table"  # as Infomap writes it
    return _format_of_rows(rows, known)


def _format_of_rows(rows: Rows, known: Collection[str]) -> str:
    first, others = rows.columns(0).texts, rows.without_columns(1)
    if not set(others.cells().texts) <= {*known, ""}:
        return "table"
    if set(first).isdisjoint(known) and len(first) == len(rows):
        return "circles"
    if _lists_each_once(rows, known):
        return "lines"
    # A table has a row for most nodes, and a list of communities is far shorter.
    if 2 * len(first) > len(known) or (rows.widths.max() == 2 and len(first) == len(rows)):
        return "table"
    if len(set(rows.widths.tolist())) > 1 and not is_serial(first):
        return "lines"
    raise AmbiguityError("the rows fit several formats of communities.", _READINGS)


def _lists_each_once(rows: Rows, known: Collection[str]) -> bool:
    return rows.widths.sum() == len(known) and set(rows.cells().texts) == set(known)


def _read_members(
    document: Document, names: list[str], format: str, column: str | None, options: Options
) -> Members:
    if format == "table":
        labels = _table(document, names, column, options)
    elif format == "clu":
        labels = _partition(document, names, column)
    else:
        refuse_non_data(document)
        rows = delimited_rows(document)
        members: Members = defaultdict(list)
        for number, row in enumerate(rows.head(len(rows))):
            label = row.pop(0).removesuffix(":") if format == "circles" else number
            members[label] += filter(None, row)
        return members
    groups = labels.groupby(labels.rename(None)).groups  # pandas 2 takes a name for a position
    return {label: nodes.tolist() for label, nodes in groups.items()}


def _table(document: Document, names: list[str], column: str | None, options: Options) -> pd.Series:
    table = node_table(document, names, options)
    try:
        position, nodes = node_ids(table, names, ignore_case=False)
    except AmbiguityError as error:
        error.readings = {key: way for key, way in _READINGS.items() if way != {"format": "table"}}
        raise
    columns = {
        table.label(p): _labels(table.texts(p), table.sep)
        if table.sep
        else table.values(p, labelled=True)
        for p in range(table.has_row_names, table.width)
        if p != position
    }
    return _pick(document, columns, column).set_axis(nodes).explode()


def _labels(column: Column, sep: str | None) -> pd.Series:
    """Read labels as any attribute, unless that would merge communities or invent some."""
    lists = [text.split(" ") for text in column.texts]
    # The LFR benchmark lists all the communities of a node after a tab.
    has_lists = sep == "\t" and any(len(cell) > 1 for cell in lists)
    if has_lists and all(map(is_count, chain(*lists))):
        return pd.Series([list(map(int, lists[code])) for code in column.codes])
    labels = attribute(column, ".")
    numerals = list(filter(is_number, column.texts))
    if labels.dtype.kind == "f" and labels.nunique() < len(numerals):  # such as 1.1 and 1.10
        return pd.Series(column.tolist(), dtype="string").mask(labels.isna())
    return labels


def _labels_in_order(document: Document, count: int) -> pd.Series:
    """Read one label from each line, or all from a single one."""
    if statistics_format(document):
        return as_table(document, Options()).values(0, labelled=True)
    rows = delimited_rows(document)
    if len(rows) == 1:
        if listed := re.fullmatch(rb"\s*\[(.*)\]\s*", document.text):  # as Python prints them
            rows = split_rows(document, rows.sep, listed[1].replace(b"'", b'"'))
        rows = rows.one_cell_each()
    elif rows.sep == " " and rows.widths.max() > 1:
        rows = delimited_rows(document, "\t")
    if rows.widths.max(initial=0) > 1:
        row = rows.widths.argmax()
        raise rows.error(row, f"expected one label in {rows.show(row)}; try format='table'.")
    if len(rows) == count + 1 and rows.lines[0] < rows.lines[1]:
        first = rows.row(0)[0]
        if not is_number(first) or first in ("0", str(count)):  # a label, pandas' own, or a count
            rows = rows[1:]
    return _labels(rows.columns(0), rows.sep)


def _partition(document: Document, names: list[str], column: str | None) -> pd.Series:
    if detect_format(document) == "pajek":
        labels = _pick(document, read_partitions(document), column)
    else:
        labels = _labels_in_order(document, len(names))
    if not isinstance(labels.index, pd.RangeIndex) and not labels.index.intersection(names).empty:
        return labels  # a project names its vertices
    if len(names) > 1 and set(labels.astype(str)) == set(names):
        raise document.error("the file lists the nodes, but no labels for them.")
    if len(labels) != len(names):
        raise document.error(
            f"the file has {len(labels):,} labels in vertex order, but the graph has "
            f"{len(names):,} nodes."
        )
    return labels.set_axis(names).explode()


def _pick(document: Document, columns: dict[str, pd.Series], column: str | None) -> pd.Series:
    if not columns:
        raise document.error("found no labels for the nodes.")
    fitting = [label for label in columns if column in (None, label)]
    if len(fitting) > 1:
        fitting = list(filter(_COMMUNITY_LABEL.search, fitting))
        if len(fitting) == 1:
            document.note(f"took the communities from {fitting[0]!r}; column= names another")
    if len(fitting) != 1:
        raise AmbiguityError(
            f"the file has the columns {format_values(columns, limit=20)}. Pick one with column=.",
            {f"you mean {label!r}": {"column": label} for label in list(columns)[:3]},
        )
    return columns[fitting[0]]


def _as_communities(
    file: Document, graph: ig.Graph, names: list[str], members: Members
) -> ig.VertexClustering | ig.VertexCover:
    vertex_of = {name: vertex for vertex, name in enumerate(names)}
    clusters, unknown = {}, set()
    for label, nodes in members.items():
        listed = set(map(canonical, nodes))
        unknown |= {node for node in listed if node not in vertex_of}
        if vertices := sorted(vertex_of[node] for node in listed if node in vertex_of):
            clusters[label.item() if hasattr(label, "item") else label] = vertices
    if not clusters:
        raise file.error(
            f"found no community with a node of the graph ({format_values(names, 3)})."
        )
    if unknown:
        file.note(f"dropped nodes that the graph lacks: {format_values(sorted(unknown))}")

    labels = list(clusters)
    cluster_of = {
        v: cluster for cluster, vertices in enumerate(clusters.values()) for v in vertices
    }
    if len(cluster_of) < sum(map(len, clusters.values())):
        communities = ig.VertexCover(graph, list(clusters.values()))
    else:
        membership = [cluster_of.get(vertex, len(labels)) for vertex in range(len(names))]
        communities = ig.VertexClustering(graph, membership)
        if alone := [name for vertex, name in enumerate(names) if vertex not in cluster_of]:
            file.note(
                f"gathered the nodes that have no community in a last one: {format_values(alone)}"
            )
            labels.append(None)
    communities.names = labels
    return communities
