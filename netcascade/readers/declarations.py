"""What an edge list says about itself in its comments, as those of SNAP and KONECT do."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from netcascade.graph.ambiguity import AmbiguityError
from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.delimited import comments
from netcascade.readers.document import Document
from netcascade.readers.names import numbered_nodes

KONECT_PREFIXES = "r", "c"  # for the two kinds of node, which both count from 1

_KONECT = re.compile(r"(sym|asym|bip)[ \t]+(\w+)")
_KONECT_SIZE = re.compile(r"(?m)^(?P<edges>\d{1,18}) +(?P<nodes>\d{1,18}) +(?P=nodes)$")
_SNAP_SIZE = re.compile(r"Nodes: *(?P<nodes>\d{1,18}),? +Edges: *(?P<edges>\d{1,18})\b")
_SNAP_DIRECTION = re.compile(r"(?im)^(un)?directed\b(?! *[:=])")


class KonectKind(NamedTuple):
    """What a first line such as ``% sym dynamic`` declares."""

    is_directed: bool
    is_two_mode: bool
    is_dynamic: bool


def konect_kind(document: Document) -> KonectKind | None:
    """Return what the file is, if it is KONECT's."""
    match = _KONECT.match("\n".join(comments(document)))
    return match and KonectKind(match[1] == "asym", match[1] == "bip", match[2] == "dynamic")


def as_declared(network: NetworkArrays, document: Document) -> NetworkArrays:
    """Obey the comments on the counts, on direction, and on what the third column means."""
    remarks, konect = "\n".join(comments(document)), konect_kind(document)
    if size := (_KONECT_SIZE if konect else _SNAP_SIZE).search(remarks):
        network = _with_counts(network, document, int(size["nodes"]), int(size["edges"]))
    if konect:
        network = replace(network, two_way=not konect.is_directed)
        return _without_removed(network, document) if konect.is_dynamic else network
    direction = _SNAP_DIRECTION.search(remarks)
    if network.two_way is None and direction:
        return replace(network, two_way=bool(direction[1]))
    return network


def _with_counts(
    network: NetworkArrays, document: Document, nodes: int, edges: int
) -> NetworkArrays:
    """Compare with declared counts, and add the nodes that only they tell of."""
    found = len(network.names)
    if len(network.sources) < edges:
        raise AmbiguityError(
            f"the file declares {edges:,} edges but lists {len(network.sources):,}, so it may be "
            "cut short.",
            {"it is whole, and its count is wrong": "nc.read(nc.read_table(FILE))"},
        )
    if found < nodes:
        names = numbered_nodes(document, nodes, first=0 if "0" in network.names else 1)
        if set(network.names).issubset(names):
            return network.with_nodes(names)
        document.note(f"the file declares {nodes:,} nodes but names only {found:,}")
    return network


def _without_removed(network: NetworkArrays, document: Document) -> NetworkArrays:
    """Keep the edges that stand at the end: +1 adds one, and -1 removes it."""
    events = network.edge_attributes
    if "weight" not in events or not len(events):
        return network
    ends = np.array([network.sources, network.targets])
    sources, targets = np.sort(ends, axis=0) if network.two_way else ends
    is_removal = (events["weight"] < 0).to_numpy(bool, na_value=False)
    order = events.sort_values("time", kind="stable").index if "time" in events else events.index
    backwards = order.to_numpy()[::-1]
    removals = pd.Series(is_removal[backwards], backwards)
    is_gone = removals.groupby([sources[backwards], targets[backwards]]).cummax()
    if is_removal.any():
        document.note(f"removed edges where a row's -1 says so ({is_removal.sum():,} in all)")
    return network.with_edges(~is_gone.sort_index().to_numpy(bool))
