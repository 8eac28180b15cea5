"""Cytoscape's SIF: in each row a node, the kind of interaction, and any number of other nodes."""

import re

import numpy as np
import pandas as pd

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import as_ids, sort_names
from netcascade.readers.options import Options, choose
from netcascade.readers.rows import split_rows


def read_sif(document: Document, options: Options) -> NetworkArrays:
    """Read all kinds of interaction, or the one that ``relation`` picks."""
    # Names may hold spaces as soon as there is one tab.
    sep = "\t" if b"\t" in document.text else " "
    # Cytoscape knows no quotes, and takes several tabs for one.
    cells = re.sub(rb"\t+", b"\t", re.sub(rb"(?m)^\t+", b"", document.text)).replace(b'"', b'""')
    rows = split_rows(
        document, sep, re.sub(rb"(?m)^# .*|([^%s\n]+)" % sep.encode(), rb'"\1"', cells)
    )
    if not len(rows):
        raise document.error("the file is empty, or holds only comments.")
    if (wrong := (rows.widths == 2) | ~rows.columns(0).where(bool)).any():
        row = wrong.argmax()
        raise rows.error(row, f"expected a node, an interaction and a node in {rows.show(row)}.")
    row, position = rows.coordinates()
    is_node = position != 1
    names, nodes = sort_names(
        as_ids(rows.one_cell_each()[is_node].columns(0), None, options.ignore_case)
    )
    row, is_target = row[is_node], position[is_node] > 0
    kinds = np.array(rows.columns(1).tolist(), object)[row[is_target]]
    network = NetworkArrays(
        names,
        nodes[~is_target][row[is_target]],
        nodes[is_target],
        edge_attributes=pd.DataFrame({"interaction": pd.array(kinds, dtype="string[python]")}),
        declares_order=False,
    )
    if options.relation is not None:
        known = list(dict.fromkeys(kinds))
        chosen = known[choose(document, known, options.relation, "relations")]
        network = network.with_edges(kinds == chosen)
    return network.without_nobody()
