"""Orders of initiators that each replicate draws anew."""

import numpy as np

from netcascade._kernels import neighborhoods
from netcascade.ranking.adaptive import in_order
from netcascade.ranking.choice import Choice, Ranking, Scores


def neighborhood(choice: Choice) -> Scores:
    """Take a random candidate, those whom it influences in random order, then theirs, and so on."""
    graph = choice.scenario.graph
    starts = np.random.default_rng(choice.key("starts")).permutation(choice.candidates)
    return in_order(neighborhoods.order(graph.adjacency, starts, choice.key("order")), graph.n)


def nomination(choice: Choice) -> Scores:
    """Let a random node name a random one of those who influence it, again and again.

    That is a race of exponential clocks, each at the rate at which its node is named. Those whom
    nobody can name come last, as equals.
    """
    adjacency = choice.scenario.graph.adjacency
    sources = np.repeat(np.arange(adjacency.n), np.diff(adjacency.offsets))
    rates = np.bincount(sources, 1 / adjacency.degree[adjacency.targets], adjacency.n)
    return rates / np.random.default_rng(choice.key("clocks")).exponential(size=adjacency.n)


SAMPLED: dict[str, Ranking] = {"neighborhood": neighborhood, "nomination": nomination}
