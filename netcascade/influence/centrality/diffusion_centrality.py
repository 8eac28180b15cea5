"""Diffusion centrality: how often word of mouth from each node is heard."""

import pandas as pd

from netcascade._base.arguments import check_float, check_int
from netcascade.graph.prepared import GraphLike, as_prepared
from netcascade.ranking.centralities import DIFFUSION_STEPS, diffusion
from netcascade.runner import analysis

_MOST_STEPS = 10**6


@analysis
def diffusion_centrality(
    graph: GraphLike, steps: int = DIFFUSION_STEPS, probability: float | None = None
) -> pd.Series:
    """Return how often news from each node is heard, if every hearing is passed on.

    That is the row sums of Σ (qA)^t for t from 1 to T, where A is the adjacency matrix. With one
    step it is proportional to the degree, and with many it approaches eigenvector centrality.

    Parameters
    ----------
    graph
        A graph. An arc u → v means that u tells v. Weights count for nothing.
    steps
        T, the number of times that news is passed on.
    probability
        q, the chance to tell each neighbour; by default 1 over the largest eigenvalue of A.

    References
    ----------
    Banerjee, Chandrasekhar, Duflo and Jackson (2013), *The diffusion of microfinance*.

    Examples
    --------
    >>> nc.diffusion_centrality(ig.Graph.Star(3), steps=2, probability=0.5).tolist()
    [1.5, 1.0, 1.0]
    """
    steps = check_int("steps", steps, 0, _MOST_STEPS)
    probability = None if probability is None else check_float("probability", probability, 0, 1)
    prepared = as_prepared(graph)
    return pd.Series(
        diffusion(prepared, steps, probability), prepared.index, name="diffusion_centrality"
    )
