"""Reverse sampling: the sets of nodes from which live arcs lead to a random root.

The share of such sets that some initiators meet is their expected cascade size. Each arc
takes a step, so by a deadline a set holds only the nodes within so many arcs.

Sets of several nodes lie end to end in one array of `members`. The last node of each is stored as
its complement, which is negative, so that they need no offsets. A set is known by where it starts.
"""

import numpy as np

from libc.math cimport log, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.cascade cimport prefetch
from common.live cimport LiveArcs, only_live_arc, stays_live, view_live_arcs
from common.streams cimport Stream, next_unit, random_below, random_bits, random_unit

cdef double MARGIN = 1e-9  # far above the rounding of a logarithm
cdef int64_t AHEAD = 16  # sets; a root is fetched from memory so long before its turn


cdef struct Search:
    Stream stream
    int32_t size
    int32_t* found
    uint8_t* seen


cdef inline void fetch(const LiveArcs* arcs, int32_t node) noexcept nogil:
    prefetch(arcs.offsets + node)
    prefetch(arcs.chance + node)
    prefetch(arcs.independent + node)


cdef inline void add(Search* search, const LiveArcs* arcs, int32_t node) noexcept nogil:
    fetch(arcs, node)
    if not search.seen[node]:
        search.seen[node], search.found[search.size] = True, node
        search.size += 1


cdef inline void add_live_sources(
    Search* search, const LiveArcs* arcs, int32_t node
) noexcept nogil:
    """Draw the live arcs into a node."""
    cdef int64_t arc = arcs.offsets[node], end = arcs.offsets[node + 1]
    cdef double u, rate = 0, chance = arcs.chance[node]
    if not chance:
        return
    if not arcs.independent[node]:
        arc = only_live_arc(arcs, node, next_unit(&search.stream))
        if arc < end:
            add(search, arcs, arcs.sources[arc])
        return
    while True:  # the gap to the next live arc is geometric
        u = next_unit(&search.stream)
        if u < 1 - chance * (end - arc) - MARGIN:  # by Bernoulli's inequality it passes the end
            return
        if u < 1 - chance + MARGIN:  # or else it is 0
            rate = rate or log1p(-chance)
            arc += <int64_t>min(log(u) / rate, <double>arcs.n)
        if arc >= end:
            return
        if stays_live(arcs, arc, search.stream.key):
            add(search, arcs, arcs.sources[arc])
        arc += 1


cdef inline int32_t draw_set(
    Search* search, const LiveArcs* arcs, int32_t root, const uint8_t* active, double horizon
) noexcept nogil:
    """Return the size of the set, or 0 if it holds an active node and so needs no initiator."""
    cdef int32_t i, done = 0, depth = 0, depth_end = 1
    search.size = 0
    add(search, arcs, root)
    while done < search.size and not active[search.found[done]]:
        if done == depth_end:
            depth, depth_end = depth + 1, search.size
        if depth < horizon:
            add_live_sources(search, arcs, search.found[done])
        done += 1
    for i in range(search.size):
        search.seen[search.found[i]] = False
    return search.size if done == search.size else 0


cdef inline int32_t root_by_value(
    const double* upto, const int32_t* guide, int32_t n, double u
) noexcept nogil:
    cdef int32_t root = guide[<int32_t>(u * n)]
    while upto[root] <= u:
        root += 1
    return root


def sample(
    arcs, roots, const uint8_t[::1] active, double horizon, uint64_t seed, numbers,
    const uint8_t[::1] cancelled,
):
    """Draw the sets with these numbers. Return the nodes that are alone in one, and `members`.

    A set that needs no initiator is given as the node n, alone. `roots` is None for equal chances,
    or their running sum and, for each i up to n, the first node at which that is above i / n.
    """
    cdef LiveArcs view = view_live_arcs(arcs)
    cdef int32_t[::1] alone = np.empty(len(numbers), np.int32)
    cdef int32_t[::1] members = np.empty(2 * (view.n + len(numbers)), np.int32)
    cdef uint8_t[::1] seen = np.zeros(view.n, np.uint8)
    cdef const double[::1] upto = roots[0] if roots else None
    cdef const int32_t[::1] guide = roots[1] if roots else None
    cdef int64_t i, lone = 0, used = 0, first = numbers.start
    cdef int32_t root, size
    cdef uint64_t key
    cdef Search search
    search.seen = &seen[0]
    with nogil:
        for i in range(alone.shape[0]):
            if cancelled[0]:
                break
            if used + view.n > members.shape[0]:
                with gil:
                    members = np.resize(members, 2 * members.shape[0])
            key = random_bits(seed, first + i)
            if upto is None:
                root = random_below(random_bits(seed, first + i + AHEAD), 0, view.n)
                fetch(&view, root)
                prefetch(search.seen + root)
                prefetch(&active[root])
                root = random_below(key, 0, view.n)
            else:
                root = root_by_value(&upto[0], &guide[0], view.n, random_unit(key, 0))
            search.stream, search.found = Stream(key, 0), &members[used]
            size = draw_set(&search, &view, root, &active[0], horizon)
            if size > 1:
                used += size
                members[used - 1] = ~members[used - 1]
            else:
                alone[lone] = root if size else view.n
                lone += 1
    return alone.base[:lone].copy(), members.base[:used].copy()


cdef inline int32_t node_of(int32_t member) noexcept nogil:
    return member ^ (member >> 31)


def count(const int32_t[::1] members, double[::1] totals):
    """Add 1 to the total of each member."""
    cdef int64_t i
    with nogil:
        for i in range(members.shape[0]):
            totals[node_of(members[i])] += 1


def holders(
    const int32_t[::1] members, const uint8_t[::1] met, const uint8_t[::1] listed,
    const int64_t[::1] offsets, const uint8_t[::1] cancelled,
):
    """Return the sets that hold each `listed` node and are not yet met, in CSR form.

    `met` has a bit for each place in `members`.
    """
    cdef int64_t[::1] free = np.array(offsets)
    cdef int64_t[::1] starts = np.zeros(offsets[listed.shape[0]], np.int64)
    cdef int64_t i, start = 0
    cdef int32_t node
    with nogil:
        for i in range(members.shape[0]):
            node = node_of(members[i])
            if listed[node] and not met[start >> 3] >> (start & 7) & 1:
                if cancelled[0]:
                    break
                starts[free[node]] = start
                free[node] += 1
            start += (i + 1 - start) & (members[i] >> 31)  # a branch here would be unpredictable
    return starts.base


def meet(const int32_t[::1] members, const int64_t[::1] starts, uint8_t[::1] met, double[::1] gain):
    """Mark some sets as met, and take those that were not from the gains of their members."""
    cdef int64_t i, place
    with nogil:
        for i in range(starts.shape[0]):
            place = starts[i]
            if not met[place >> 3] >> (place & 7) & 1:
                met[place >> 3] |= 1 << (place & 7)
                while members[place] >= 0:
                    gain[members[place]] -= 1
                    place += 1
                gain[~members[place]] -= 1
