"""Edge lists: plain, SNAP's, KONECT's, networkx's, and tables from Gephi, R or a spreadsheet."""

import ast
import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.graph.ambiguity import AmbiguityError, Reading
from netcascade.graph.column_labels import is_index_label, is_weight_label
from netcascade.graph.edge_rows import holds_numbers
from netcascade.graph.end_columns import find_ends
from netcascade.graph.ids import INTEGER, MARKS, MISSING, refuse_codes, refuse_lists
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.declarations import KONECT_PREFIXES, as_declared, konect_kind
from netcascade.readers.names import as_ids, sort_names
from netcascade.readers.options import Options
from netcascade.readers.rows import Column
from netcascade.readers.table import Table
from netcascade.readers.two_mode import keep_apart, prefixed
from netcascade.readers.values import attribute_frame, distinct_labels, is_count, is_number

_ARROW = re.compile(r"<?[-=]+>|-+|>|→")


def read_edge_list(table: Table, options: Options) -> NetworkArrays:
    """Read a row for each edge."""
    document, konect = table.document, konect_kind(table.document) if table.sep else None
    ends = edge_columns(table, options, is_konect=bool(konect))
    ids = read_ends(table, ends, options)
    if is_declared_two_mode := bool(konect and konect.is_two_mode):
        document.note("the two kinds of node share ids, so they are named r1, r2, ... and c1, ...")
        ids = prefixed(ids, KONECT_PREFIXES)
    names, nodes = sort_names(ids)
    attributes = _attributes(table, ends, is_konect=bool(konect))
    network = NetworkArrays(
        names,
        nodes[: len(table)],
        nodes[len(table) :],
        edge_attributes=attributes,
        two_way=_gephi_two_way(attributes),
        declares_order=False,
        has_weight_label=bool(table.header or konect or _has_dictionaries(table)),
    )
    if is_declared_two_mode:
        types = [name.startswith(KONECT_PREFIXES[1]) for name in names]
        network = replace(network, node_attributes=pd.DataFrame({"type": types})).without_nobody()
    else:
        labels = (table.header[ends[0]], table.header[ends[1]]) if table.header else ("", "")
        network = with_nodes_as_meant(network, options, labels)
    return as_declared(network, document) if table.sep else network


def edge_columns(table: Table, options: Options, *, is_konect: bool = False) -> tuple[int, int]:
    """Return the positions of the source and the target."""
    if options.source is not None and options.target is not None:
        ends = table.position("source", options.source), table.position("target", options.target)
        if ends[0] == ends[1]:
            raise ValueError("source= and target= name the same column.")
        return ends
    if is_konect and table.width > 1:
        return 0, 1
    readings: dict[str, Reading] = {
        "each row begins with the two ends of an edge": {"source": 0, "target": 1},
        "each row lists a node and its neighbours": {"format": "adjlist"}
        | ({"header": True} if table.header else {}),
    }
    if table.has_row_names:
        readings = {"the ends follow the row numbers": {"source": 1, "target": 2}}
    table.require_even_rows(readings)
    if _has_dictionaries(table):
        return 0, 1
    if not table.header and table.width > 2 and _ARROW.fullmatch(table.row(0)[1]):
        return 0, 2
    return find_ends(table.frame, table.header, options.two_mode)


def read_ends(table: Table, ends: tuple[int, int], options: Options) -> Column:
    """Return the sources and then the targets. Nobody is ``""``."""
    cells = table.texts(*ends)
    if "" in cells.texts:
        no_source, no_target = cells.where("".__eq__).reshape(2, -1)
        # Under a header, an empty target is a survey's way to say that someone names nobody.
        is_survey = table.header and table.sep != " " and not no_target.all()
        if (wrong := no_source if is_survey else no_source | no_target).any():
            raise table.error(
                wrong.argmax(),
                "lacks one of its two nodes. Check that the file is whole and that sep= is right. "
                "List nodes without edges in a table given as nodes=.",
            )
    if options.source is None:
        refuse_lists(cells.texts, {"source": ends[0], "target": ends[1]})
    ids = as_ids(cells, options.missing, options.ignore_case)
    return without_marks(ids, ids.codes[: len(table)]) if table.header else ids


def without_marks(ids: Column, askers: NDArray[np.int64]) -> Column:
    """Blank R's NA, Stata's dot and their kin among integer ids, unless `askers` have them too."""
    marks = MARKS.intersection(ids.texts)
    marks = {mark for mark in marks if ids.texts.index(mark) not in askers}
    if not marks or not all(map(INTEGER.fullmatch, set(ids.texts) - marks - {""})):
        return ids
    return ids.respell(["" if text in marks else text for text in ids.texts])


def with_nodes_as_meant(
    network: NetworkArrays, options: Options, labels: tuple[str, str]
) -> NetworkArrays:
    """Keep two kinds of node apart, leave out nobody, and refuse codes that may stand for that."""
    if options.two_mode:
        return keep_apart(network, labels).without_nobody()
    network = network.without_nobody()
    if options.missing is None:
        refuse_codes(network.names, network.sources, network.targets)
    return network


def refuse_size_line(table: Table, rows: int) -> None:
    """Refuse a first row that fits the counts of nodes and of the edges under it."""
    size = list(filter(None, table.row(0)))
    if table.header or not table.sep or len(size) not in (2, 3) or not all(map(is_count, size)):
        return
    if int(size[-1]) != rows - 1 or rows < 3 or len(set(size[:-1])) > 1:
        return
    ids = table.select(slice(1, None)).texts(0, 1).texts
    if all(map(is_count, ids)) and max(map(int, ids)) <= int(size[0]) <= 2 * len(ids):
        raise AmbiguityError(
            "the first row may be an edge, or the counts of nodes and edges.",
            {
                "it holds the counts": {"format": "mtx"},
                "it is an edge": {"source": 0, "target": 1},
            },
        )


def _attributes(table: Table, ends: tuple[int, int], *, is_konect: bool) -> pd.DataFrame:
    if _has_dictionaries(table):
        return attribute_frame([_dictionary(table, *row) for row in enumerate(table.frame[2])])
    header, unused = table.header, set(ends)
    if header:
        unused.update(p for p in range(min(ends)) if is_index_label(header[p]))
    elif 1 not in ends and _ARROW.fullmatch(table.row(0)[1]):
        unused.add(1)
    attributes = table.attributes(unused)
    labels = ["weight" if label.lower() == "weight" else label for label in attributes]
    third = f"column_{max(*ends, 1) + 2}"
    if third in attributes and holds_numbers(attributes[third]) and "weight" not in labels:
        labels[labels.index(third)] = "weight"
    if is_konect and "column_4" in labels:
        labels[labels.index("column_4")] = "time"
    for label in filter(is_weight_label, attributes):
        _refuse_words(table, label, attributes[label])
    return attributes.set_axis(distinct_labels(labels), axis="columns")


def _refuse_words(table: Table, label: str, weights: pd.Series) -> None:
    """Refuse weights of which most are numbers, since as text none would count."""
    if weights.dtype.kind == "O" and label.lower() == "weight":
        texts = weights.fillna("").astype(str)
        is_word = ~(texts.map(is_number) | texts.str.lower().isin(MISSING)).to_numpy(bool)
        if 0 < 2 * is_word.sum() <= len(texts):
            raise table.error(is_word.argmax(), "has a weight that is no number.")


def _has_dictionaries(table: Table) -> bool:
    """Tell the attributes that networkx's write_edgelist puts after each edge."""
    return (
        bool(table.sep)
        and not table.header
        and table.width == 3
        and table.row(0)[2].startswith("{")
    )


def _dictionary(table: Table, row: int, text: str) -> dict[str, object]:
    text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text)  # NumPy 2 wraps its scalars in their type
    try:
        return {} if text == "{}" else {str(k): v for k, v in ast.literal_eval(text).items()}
    except (AttributeError, MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
        raise table.error(row, "has attributes that cannot be read.") from None


def _gephi_two_way(attributes: pd.DataFrame) -> NDArray[np.bool_] | None:
    for key in attributes:
        if key.lower() == "type" and attributes[key].dtype.kind == "O":
            kinds = attributes[key].astype(str).str.lower()
            if kinds.isin(["directed", "undirected"]).all():
                return (kinds == "undirected").to_numpy(dtype=bool)
    return None
