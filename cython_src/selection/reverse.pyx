"""Reverse sampling: the sets of nodes from which live arcs lead to a random node.

The share of such sets that some initiators meet is their expected cascade size. Each arc
takes a step, so by a deadline a set holds only the nodes within so many arcs.
"""

import numpy as np

from libc.math cimport log, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.live cimport Family, LiveArcs, only_live_arc, view_family, view_live_arcs
from common.streams cimport random_below, random_bits, random_unit
from common.tournament cimport Tournament, enter, leader, open_tournament, withdraw


cdef int32_t draw_set(
    const LiveArcs* arcs, const uint8_t* active, double horizon, uint64_t key, int32_t* found,
    uint8_t* seen,
) noexcept nogil:
    """Return the size of the set, or 0 if it holds an active node and so needs no initiator."""
    cdef int32_t i, node, done = 0, size = 1, depth = 0, depth_end = 1
    cdef int64_t arc, end, draws = 0
    cdef double rate
    found[0] = random_below(key, 0, arcs.n)
    seen[found[0]] = True
    while done < size and not active[found[done]]:
        if done == depth_end:
            depth, depth_end = depth + 1, size
        node = found[done]
        done += 1
        if not arcs.chance[node] or depth >= horizon:
            continue
        arc, end = arcs.offsets[node] - 1, arcs.offsets[node + 1]
        rate = log1p(-arcs.chance[node]) if arcs.independent[node] else 0
        while True:
            draws += 1
            if rate:  # the gap to the next live arc is geometric
                arc += 1 + <int64_t>min(log(random_unit(key, draws)) / rate, <double>arcs.n)
            else:
                arc = only_live_arc(arcs, node, random_unit(key, draws))
            if arc < end and not seen[arcs.sources[arc]]:
                seen[arcs.sources[arc]], found[size] = True, arcs.sources[arc]
                size += 1
            if arc >= end or not rate:
                break
    for i in range(size):
        seen[found[i]] = False
    return size if done == size else 0


def sample(
    arcs, const uint8_t[::1] active, double horizon, uint64_t seed, numbers,
    const uint8_t[::1] cancelled,
):
    """Return the sizes of the sets with these numbers, and all their members."""
    cdef LiveArcs view = view_live_arcs(arcs)
    cdef int32_t[::1] sizes = np.zeros(len(numbers), np.int32)
    cdef int32_t[::1] members = np.empty(view.n + 32 * len(numbers), np.int32)
    cdef uint8_t[::1] seen = np.zeros(view.n, np.uint8)
    cdef int64_t i, used = 0, first = numbers.start
    with nogil:
        for i in range(sizes.shape[0]):
            if cancelled[0]:
                break
            if used + view.n > members.shape[0]:
                with gil:
                    members = np.resize(members, 2 * members.shape[0])
            sizes[i] = draw_set(
                &view, &active[0], horizon, random_bits(seed, first + i), &members[used], &seen[0]
            )
            used += sizes[i]
    return sizes.base, members.base[:used].copy()


def cover(
    sets, holders, const uint8_t[::1] eligible, const int32_t[::1] tie_order, int32_t count,
    const uint8_t[::1] cancelled,
):
    """Keep picking the node in most sets that no pick is in. Return the picks and the sets met.

    `holders` gives, for each node, the sets that hold it.
    """
    cdef Family by_set = view_family(sets), by_node = view_family(holders)
    cdef int64_t[::1] gain = np.diff(holders.offsets)
    cdef uint8_t[::1] met = np.zeros(len(sets.offsets), np.uint8)
    cdef int32_t[::1] order = np.empty(count, np.int32)
    cdef int32_t node, number, picked = 0
    cdef int64_t i, j, total = 0
    cdef Tournament best
    memory = open_tournament(&best, tie_order)
    with nogil:
        for node in range(gain.shape[0]):
            if eligible[node]:
                enter(&best, node, gain[node])
        while picked < count and leader(&best).key > 0 and not cancelled[0]:
            node = leader(&best).node
            if gain[node] < leader(&best).key:
                enter(&best, node, gain[node])
                continue
            withdraw(&best, node)
            order[picked] = node
            picked += 1
            total += gain[node]
            for i in range(by_node.offsets[node], by_node.offsets[node + 1]):
                number = by_node.members[i]
                if not met[number]:
                    met[number] = True
                    for j in range(by_set.offsets[number], by_set.offsets[number + 1]):
                        gain[by_set.members[j]] -= 1
    return order.base[:picked], total
