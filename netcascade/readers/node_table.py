"""Tables with a row for each node: an id and attributes."""

import os
import re
from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from netcascade._base.errors import format_values
from netcascade.graph.ambiguity import AmbiguityError, Code
from netcascade.graph.column_labels import is_node_label, is_row_id_label, is_serial
from netcascade.graph.ids import with_case_settled
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.members import NODE_TABLE, pick_member
from netcascade.readers.names import as_ids
from netcascade.readers.options import Options
from netcascade.readers.read_table import TableLike, as_table, frame_table
from netcascade.readers.statistics_files import statistics_format
from netcascade.readers.table import Table
from netcascade.readers.unpack import unpack
from netcascade.readers.values import distinct_labels

# Surest first.
_ID_LABELS = [
    r"(?i)((node|vertex)s?[ _.]?)?id|nodes?|vertex|index",
    r"(?i)((node|vertex)[ _.]?)?name",
]


def open_node_table(
    nodes: TableLike | Document,
    names: Collection[str],
    options: Options,
    notes: list[str],
    encoding: str | None,
) -> Table:
    """Read the table given as ``nodes=``. The graph's `names` tell a header from a first node."""
    if not isinstance(nodes, str | os.PathLike | Document):
        table = frame_table(nodes, Options())
        table.document.notes = notes
        return table
    if isinstance(nodes, Document):
        return node_table(nodes, names, Options(decimal=options.decimal))
    document, _ = pick_member(unpack(nodes, notes, encoding), None, hint=NODE_TABLE)
    try:
        return node_table(document, names, Options(decimal=options.decimal))
    except AmbiguityError as error:  # the options of nc.read are for the file of edges
        for meaning, reading in error.readings.items():
            options_given = "".join(f", {key}={value!r}" for key, value in dict(reading).items())  # type: ignore[arg-type]
            error.readings[meaning] = {
                "nodes": Code(f"nc.read_table({str(nodes)!r}{options_given})")
            }
        raise


def node_table(document: Document, names: Collection[str], options: Options) -> Table:
    """Read an unpacked table of nodes, which may be one column of names with spaces in them."""
    known = set(names)
    if statistics_format(document):
        options = Options()
    else:
        lines = document.content[:4096].decode(errors="ignore").splitlines()
        is_list = any(" " in line.strip() and line.strip() in known for line in lines)
        options = replace(options, sep="\t" if is_list else None)
    return as_table(document, options, ids=known, hint=NODE_TABLE)


def add_node_table(network: NetworkArrays, table: Table, ignore_case: bool | None) -> NetworkArrays:
    """Give the network the table's attributes, and its nodes that have no edges."""
    with table.document.showing_first_rows():
        position, ids = node_ids(table, network.names, ignore_case)
        attributes = table.attributes({position}, labelled=True)
    compared = attributes[[label for label in attributes if not is_row_id_label(label)]]
    kept = ~compared.astype(str).assign(**{"": ids}).duplicated().to_numpy()
    index = pd.Index(ids, dtype=object)[kept]
    if (again := index.duplicated()).any():
        raise table.select(kept).error(
            again.argmax(), "is the second row of its node, and differs."
        )
    known = pd.Index(network.names, dtype=object)
    if len(unlisted := known.difference(index, sort=False)):
        table.document.note(f"the table of nodes has no row for {format_values(unlisted.tolist())}")
    if network.declares_order:
        order = known.append(index.difference(known, sort=False))
    else:
        order = index.append(unlisted)
    network = network.with_nodes(order.tolist())
    # NumPy's integers would become floats beside a gap.
    nullable = {key: "Int64" for key, values in attributes.items() if values.dtype == "int64"}
    attributes = attributes[kept].astype(nullable).set_axis(index).reindex(order)
    attributes.columns = distinct_labels(attributes, network.node_attributes)
    nodes = pd.concat([network.node_attributes, attributes.reset_index(drop=True)], axis="columns")
    return replace(network, node_attributes=nodes, declares_order=True)


def node_ids(table: Table, names: list[str], ignore_case: bool | None) -> tuple[int, list[str]]:
    """Return the column of ids and its cells: one that is labelled so, the index, or the first."""
    table.require_aligned_rows()
    known, labels = set(names), table.header or []

    def read(position: int) -> list[str]:
        ids = as_ids(table.texts(position))
        spelled = with_case_settled([*names, *ids.texts], True)[len(names) :]
        pairs = zip(ids.texts, spelled, strict=True)
        return ids.respell([a if a in known or not ignore_case else b for a, b in pairs]).tolist()

    def fits(position: int) -> bool:
        ids = {text.casefold() for text in read(position)}
        hits = len(ids.intersection(map(str.casefold, known)))
        return 2 * hits >= min(len(known), len(table)) and (hits > 0 or not known)

    labelled = [
        p for pattern in _ID_LABELS for p, x in enumerate(labels) if re.fullmatch(pattern, x)
    ]
    labelled += [position for position, label in enumerate(labels) if is_node_label(label)]
    first = [0, 1] if table.has_row_names else [0]
    position = next(filter(fits, labelled + first), (labelled + first)[0])
    ids = read(position)
    if not labelled and first[1:] and is_serial(ids) and fits(1) and len(set(read(1))) == len(ids):
        if ids != read(1):
            raise AmbiguityError(
                f"both the row numbers and {table.label(1)!r} could be the ids. Label the right "
                "column 'id'."
            )
        position = 1
    if "" in ids:
        raise table.error(ids.index(""), "names no node.")
    _refuse_strangers(table.label(position), ids, names, fits(position), ignore_case)
    return position, ids


def _refuse_strangers(
    label: str, ids: list[str], names: list[str], fits: bool, ignore_case: bool | None
) -> None:
    """Refuse ids of which few are the graph's, or which miss its nodes only by their spelling."""
    strangers, unlisted = sorted(set(ids) - set(names)), sorted(set(names) - set(ids))
    if ignore_case is None:
        with_case_settled(unlisted + strangers, None)
    padded = {name.lstrip("0") for name in unlisted} & {text.lstrip("0") for text in strangers}
    if padded or not fits:
        raise AmbiguityError(
            f"too few of the ids in {label!r} ({format_values(strangers or ids, 3)}) are nodes of "
            f"the network ({format_values(unlisted or names, 3)}). Label the column of ids 'id', "
            "and spell them alike: 007 and 7 are two nodes."
        )
