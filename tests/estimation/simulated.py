"""Logs from the fitted model, and from no contagion at all, by plain loops over the steps."""

import igraph as ig
import numpy as np

import netcascade as nc

VILLAGES = 4


def villages(n):
    """Return a graph of mean degree about 6, with most edges within the attribute ``village``."""
    rng, village = np.random.default_rng(n), np.arange(n) % VILLAGES
    chance = np.where(village[:, None] == village, 22 / n, 0.7 / n)
    graph = ig.Graph(n, np.argwhere(np.triu(rng.random((n, n)) < chance, 1)).tolist())
    graph.vs["village"] = village.tolist()
    return graph


def simulate(graph, thresholds, promptness, outside, imitation=0, *, steps, seed):
    """Return each vertex's step, or infinity. One in twenty starts."""
    rng, n, village = np.random.default_rng(seed), graph.vcount(), np.array(graph.vs["village"])
    matrix, needs = graph.get_adjacency_sparse(), nc.Uniform().sample(n, rng)
    degree, adopted = np.maximum(graph.degree(), 1), np.full(n, np.inf)
    adopted[rng.choice(n, n // 20, replace=False)] = 0
    for step in range(1, steps + 1):
        active = adopted < step
        ready = thresholds.cdf(matrix @ active / degree) > needs
        share = (np.bincount(village, active) / np.bincount(village))[village]
        causes = rng.random((3, n)) < [promptness * ready, np.full(n, outside), imitation * share]
        adopted[~active & causes.any(axis=0)] = step
    return adopted


def coin_flips(n, rates, rng):
    """Return each vertex's step, or infinity, from a rate for each village and step."""
    heads = rng.random((n, rates.shape[1])) < rates[np.arange(n) % VILLAGES]
    return np.where(heads.any(axis=1), heads.argmax(axis=1) + 1.0, np.inf)
