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


def simulate_varying(
    graph, thresholds, promptness, outside, *, trend=0, effects=0, shock=0, entry=1, steps, seed
):
    """Do the same where rates vary: by time, each vertex's `effects` and each step's shock."""
    rng, n = np.random.default_rng(seed), graph.vcount()
    matrix, needs = graph.get_adjacency_sparse(), rng.random(n)
    degree, adopted = np.maximum(graph.degree(), 1), np.full(n, np.inf)
    adopted[rng.choice(np.flatnonzero(np.zeros(n) + entry <= 1), n // 20, replace=False)] = 0
    for step in range(1, steps + 1):
        active = adopted < step
        ready = thresholds.cdf(matrix @ active / degree) > needs
        rate = np.exp(effects + trend * (np.log(step) - 1.3) + rng.normal(0, shock))
        stays = ((1 - outside) * (1 - promptness * ready)) ** rate
        adopted[~active & (step >= entry) & (rng.random(n) > stays)] = step
    return adopted


def placebo(kind, graph, seed):
    """Return steps without any contagion, and give the graph a ``trait`` that friends share."""
    rng, n = np.random.default_rng(seed), graph.vcount()
    matrix, degree = graph.get_adjacency_sparse(), np.array(graph.degree())
    trait = rng.normal(size=n)
    for _ in range(3):
        trait = (trait + matrix @ trait) / (1 + degree)
    graph.vs["trait"] = trait = (trait - trait.mean()) / trait.std()
    logarithm = {
        "nothing": 0 * trait[:, None],
        "villages": rng.normal(0, 0.8, VILLAGES)[graph.vs["village"], None],
        "trend": np.log(np.arange(1, 13) / 6),
        "degree": np.log((degree[:, None] + 1) / (degree.mean() + 1)),
        "trait": trait[:, None],
    }[kind]
    heads = rng.random((n, 12)) > np.exp(-0.08 * np.exp(logarithm))
    return np.where(heads.any(axis=1), heads.argmax(axis=1) + 1.0, np.inf)
