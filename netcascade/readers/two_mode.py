"""Two-mode networks, whose edges tie one kind of node to another, such as people to clubs.

The vertex attribute ``type`` is False for the first kind and True for the second, as in igraph.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.readers.arrays import NetworkArrays
from netcascade.readers.document import Document
from netcascade.readers.names import can_name, numbered_nodes
from netcascade.readers.rows import Column, Indices


def keep_apart(network: NetworkArrays, labels: tuple[str, str]) -> NetworkArrays:
    """Make the sources one kind of node and the targets another. `labels` name their columns."""
    first, sources = np.unique(network.sources, return_inverse=True)
    second, targets = np.unique(network.targets, return_inverse=True)
    kinds = [network.names[i] for i in first], [network.names[i] for i in second]
    return replace(
        network,
        names=_joined(*kinds, labels),
        sources=sources,
        targets=targets + len(first),
        node_attributes=pd.DataFrame({"type": np.repeat([False, True], [len(first), len(second)])}),
    )


def prefixed(ids: Column, prefixes: tuple[str, str]) -> Column:
    """Put one prefix before the ids in the first half, and the other before the rest."""
    is_target = np.arange(len(ids.codes)) >= len(ids.codes) // 2
    used, codes = np.unique(2 * ids.codes + is_target, return_inverse=True)
    texts = [(prefixes[code % 2], ids.texts[code // 2]) for code in used.tolist()]
    return Column(codes, []).respell([text and prefix + text for prefix, text in texts])


def from_incidence(
    document: Document,
    rows: list[str],
    columns: list[str],
    entries: tuple[Indices, Indices, NDArray[np.float64]],
    corner: str = "",
) -> NetworkArrays:
    """Make a network of the entries of a table, whose rows are one kind and columns the other."""
    nodes: dict[str, object] = {"type": np.arange(len(rows) + len(columns)) >= len(rows)}
    if not (can_name(document, rows) and can_name(document, columns)):
        nodes["label"] = rows + columns
        rows, columns = (
            numbered_nodes(document, len(rows)),
            numbered_nodes(document, len(columns)),
        )
    names = _joined(rows, columns, (corner or "row", "column"))
    sources, targets, values = entries
    if count := np.isnan(values).sum():
        document.note(f"took missing entries ({count:,}) for no edge")
    kept = np.nan_to_num(values) != 0
    weights = {} if (values[kept] == 1).all() else {"weight": pd.array(values[kept])}
    ends = sources[kept], targets[kept] + len(rows)
    return NetworkArrays(names, *ends, pd.DataFrame(nodes), pd.DataFrame(weights), two_way=True)


def _joined(first: list[str], second: list[str], labels: tuple[str, str]) -> list[str]:
    """List the names of both kinds, as ``COLUMN:ID`` if any id is of both."""
    if set(filter(None, first)).isdisjoint(second):
        return first + second
    one, other = labels if all(labels) and labels[0] != labels[1] else ("source", "target")
    return [name and f"{one}:{name}" for name in first] + [
        name and f"{other}:{name}" for name in second
    ]
