"""The giant component of a network that is still arrays."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from netcascade.readers.arrays import NetworkArrays


def giant_component(network: NetworkArrays) -> NetworkArrays:
    """Keep the largest weakly connected component of a simple network; of equals, the first."""
    from scipy.sparse import coo_array, csgraph  # slow to import, and seldom needed

    sources, targets, n = network.sources, network.targets, len(network.names)
    if not n:
        return network
    matrix = coo_array((np.ones(len(sources), bool), (sources, targets)), shape=(n, n))
    _, labels = csgraph.connected_components(matrix, directed=False)
    kept = labels == labels[np.bincount(labels)[labels].argmax()]
    places, edges = np.cumsum(kept) - 1, kept[sources]
    return replace(
        network,
        names=[network.names[vertex] for vertex in np.flatnonzero(kept)],
        sources=places[sources[edges]],
        targets=places[targets[edges]],
        node_attributes=_rows(network.node_attributes, kept),
        edge_attributes=_rows(network.edge_attributes, edges),
    )


def _rows(table: pd.DataFrame, kept: NDArray[np.bool_]) -> pd.DataFrame:
    return table if table.columns.empty else table[kept].reset_index(drop=True)
