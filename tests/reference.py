"""The model in plain, slow, exact Python. Every kernel is checked against it."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations, count
from math import inf, prod


def influencers(graph):
    """Return, for each vertex, the set of those that influence it."""
    return [set(graph.neighbors(v, mode="in")) - {v} for v in range(graph.vcount())]


def steps(graph, is_ready, initiators, immune=(), spontaneous=None):
    """Return the step at which each vertex adopts, leaving out those that never do.

    ``is_ready(v, active, neighbours)`` tells whether v adopts when those of its neighbours are
    active. `spontaneous` gives the step at which some vertices adopt if they have not yet.
    """
    neighbours, unprompted = influencers(graph), spontaneous or {}
    adopted = dict.fromkeys(initiators, 0)
    for step in count(1):
        ready = [
            v
            for v, others in enumerate(neighbours)
            if v not in adopted
            and v not in immune
            and (is_ready(v, others & adopted.keys(), others) or unprompted.get(v) == step)
        ]
        if not ready and step >= max(unprompted.values(), default=0):
            break
        adopted.update(dict.fromkeys(ready, step))
    return adopted


def mean_duration(graph, is_ready, initiators, noise=0, promptness=1, spontaneous=0):
    """Return the exact mean step at which all have adopted, by a chain over sets of adopters."""
    neighbours = influencers(graph)

    def chance(v, adopted):
        active = neighbours[v] & adopted
        causes = spontaneous, noise * bool(active), promptness * is_ready(v, active, neighbours[v])
        return 1 - prod(1 - cause for cause in causes)

    @cache
    def remaining(adopted):
        chances = {v: chance(v, adopted) for v in range(len(neighbours)) if v not in adopted}
        if not chances:
            return 0
        total = 1
        for size in range(1, len(chances) + 1):
            for new in combinations(chances, size):
                weight = prod(c if v in new else 1 - c for v, c in chances.items())
                total += weight and weight * remaining(adopted.union(new))
        return total / (1 - prod(1 - c for c in chances.values()))

    return remaining(frozenset(initiators))


def by_share(thresholds, strict=False, weight=lambda u, v: 1, normalize=True):
    """The rule for thresholds and weights that are exact: integers or Fractions."""

    def is_ready(v, active, neighbours):
        total = sum(weight(u, v) for u in neighbours) if normalize else 1
        share = Fraction(sum(weight(u, v) for u in active)) / (total or 1)
        return share > thresholds[v] if strict else share >= thresholds[v]

    return is_ready


def by_count(counts):
    """The rule for counts of active neighbours."""
    return lambda v, active, neighbours: len(active) >= counts[v]


def by_curve(curve, uniforms):
    """The rule for an adoption curve F(m, k), and each node's uniform number."""
    return lambda v, active, neighbours: uniforms[v] < curve(len(active), len(neighbours))


def in_layers(layers, is_ready, combine=any):
    """The rule on the union of some graphs, where `is_ready` is that within each of them."""
    each = [influencers(layer) for layer in layers]

    def is_ready_in_layers(v, active, neighbours):
        met = [is_ready(v, active & own[v], own[v]) for own in each if own[v]]
        return bool(met) and combine(met)

    return is_ready_in_layers


def lasting(graph, is_ready, adopters):
    """Return the adopters that are left once each whose need is not met has given up."""
    neighbours, left = influencers(graph), set(adopters)
    while unmet := {v for v in left if not is_ready(v, neighbours[v] & left, neighbours[v])}:
        left -= unmet
    return left


def edge_weights(graph, weights):
    """Return ``weight(u, v)`` from one weight for each edge. Repeated edges add up."""
    total = Counter()
    for (u, v), weight in zip(graph.get_edgelist(), weights, strict=True):
        total[u, v] += weight
        total[v, u] += 0 if graph.is_directed() else weight
    return lambda u, v: total[u, v]


def temporal_times(contacts, window, is_ready, initiators, immune=(), directed=False):
    """Return when each node adopts over (source, target, time) contacts; initiators at −∞.

    ``is_ready(v, active, recent)`` gets the numbers of v's contacts in the window, as `recent`,
    and of those among them that were with adopters, as `active`.
    """
    arcs = [(u, v, t) for u, v, t in contacts if u != v]
    arcs += [] if directed else [(v, u, t) for u, v, t in arcs]
    adopted = dict.fromkeys(initiators, -inf)
    for now, node in sorted({(t, v) for _, v, t in arcs}):
        recent = [i for i, (_, v, t) in enumerate(arcs) if v == node and 0 <= now - t <= window]
        active = [i for i in recent if adopted.get(arcs[i][0], inf) < arcs[i][2]]
        if node not in adopted and node not in immune and is_ready(node, active, recent):
            adopted[node] = now
    return adopted


def history_chance(exposures, adopted, cdf, promptness, halves=False):
    """Return the chance to hold out at each of the exposures, or at all but the last if `adopted`.

    It follows the chance to be ready and still waiting from step to step. With `halves`, there is
    one more exposure to start with, and each of the others comes in the middle of its step.
    """
    waiting = met = cdf(exposures[0]) if halves else 0
    for exposure in exposures[halves:]:
        fresh, met = cdf(exposure) - met, cdf(exposure)
        staying = waiting * (1 - promptness) + fresh * (1 - promptness) ** (0.5 if halves else 1)
        acting, waiting = waiting + fresh - staying, staying
    return acting if adopted else waiting + 1 - met
