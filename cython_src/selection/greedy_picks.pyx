"""Lazy greedy picks within a budget, from gains that can only fall."""

from libc.stdint cimport int32_t, int64_t

from common.tournament cimport Tournament, enter, leader, open_tournament, withdraw


def picks(
    const double[::1] gain, const double[::1] factor, const int64_t[::1] cost, int64_t budget,
    const int32_t[::1] tie_order,
):
    """Keep yielding the node with the largest `gain` times `factor` of those that still fit.

    The caller lowers `gain` in place after each. A node whose factor is 0 is never picked.
    """
    cdef int32_t node
    cdef int64_t cheapest = budget + 1
    cdef Tournament best
    memory = open_tournament(&best, tie_order)
    for node in range(gain.shape[0]):
        if factor[node]:
            enter(&best, node, gain[node] * factor[node])
            cheapest = min(cheapest, cost[node])
    while cheapest <= budget and leader(&best).node >= 0:
        node = leader(&best).node
        if cost[node] > budget:
            withdraw(&best, node)
        elif gain[node] * factor[node] < leader(&best).key:
            enter(&best, node, gain[node] * factor[node])
        else:
            withdraw(&best, node)
            budget -= cost[node]
            yield node
