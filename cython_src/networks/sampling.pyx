"""Random edges, and their way into sorted CSR arrays. Edges are an array with two columns."""

import numpy as np

from libc.math cimport INFINITY, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.streams cimport Stream, random_below, random_bits

cdef enum:
    TRIES = 200  # to switch one repeated edge away

cdef double NEVER = 2.0**61  # more pairs than any graph has


cdef inline int64_t skip(double wait, double scale) noexcept nogil:
    """Turn an exponential number into a geometric one: the pairs passed over before an edge."""
    return <int64_t>(wait * scale if wait * scale < NEVER else NEVER)


cdef inline double skip_scale(double chance) noexcept nogil:
    return -1 / log1p(-chance) if chance > 0 else INFINITY


cdef inline int64_t index_below(uint64_t key, int64_t index, int64_t bound) noexcept nogil:
    if bound >> 31:
        return random_bits(key, index) % bound
    return random_below(key, index, bound)


def independent_edges(
    const int64_t[::1] starts, double inside, double between, bint directed, const double[::1] waits
):
    """Join each pair with one chance inside a community and another between two.

    Community c is the vertices starts[c]:starts[c + 1]; a directed graph has just one. The edges
    come in order, by the method of Batagelj and Brandes (2005). Each uses one of the exponential
    `waits`, beside the first two. The result is None if those run out.
    """
    cdef double scale_inside = skip_scale(inside), scale_between = skip_scale(between)
    cdef int64_t near = skip(waits[0], scale_inside), far = skip(waits[1], scale_between)
    cdef int64_t c, v, first, others, count = 0, room = waits.shape[0] - 2
    cdef int32_t[:, ::1] edges = np.empty((room, 2), np.int32)
    with nogil:
        for c in range(starts.shape[0] - 1):
            first = starts[c]
            for v in range(first, starts[c + 1]):
                while far < first and count < room:
                    edges[count, 0], edges[count, 1] = <int32_t>v, <int32_t>far
                    far += 1 + skip(waits[count + 2], scale_between)
                    count += 1
                far -= first
                others = starts[1] - 1 if directed else v - first
                while near < others and count < room:
                    edges[count, 0] = <int32_t>v
                    edges[count, 1] = <int32_t>(first + near + (near >= v))
                    near += 1 + skip(waits[count + 2], scale_inside)
                    count += 1
                near -= others
    return edges.base[:count] if count < room else None


def edges_and_triangles(int32_t n, int64_t singles, int64_t triangles, uint64_t key):
    """Return the edges of so many random pairs and triples of distinct vertices."""
    cdef int32_t[:, ::1] edges = np.empty((singles + 3 * triangles, 2), np.int32)
    cdef int64_t i, at = 0
    cdef int32_t u, v, w
    with nogil:
        for i in range(singles + triangles):
            u, v = random_below(key, 3 * i, n), random_below(key, 3 * i + 1, n - 1)
            v += v >= u
            edges[at, 0], edges[at, 1] = u, v
            at += 1
            if i >= singles:
                w = random_below(key, 3 * i + 2, n - 2)
                w += w >= min(u, v)
                w += w >= max(u, v)
                edges[at, 0], edges[at, 1], edges[at + 1, 0], edges[at + 1, 1] = u, w, v, w
                at += 2
    return edges.base


def pair(int32_t[::1] stubs, uint64_t key):
    """Reorder an even number of stubs so that neighbours in the array form a uniform matching."""
    cdef int64_t i, j, count = stubs.shape[0]
    with nogil:
        for i in range(1, count, 2):
            j = i + index_below(key, i, count - i)
            stubs[i], stubs[j] = stubs[j], stubs[i]


def to_csr(int32_t n, int32_t[:, ::1] edges, bint in_order):
    """Return the offsets and sorted targets of undirected edges, with any loops and repeats.

    Edges that are `in_order`, as `independent_edges` gives them, fill each row in order too.
    Others are overwritten, since sorting in their memory keeps more of the work in the cache.
    """
    cdef int64_t[::1] offsets = np.zeros(n + 1, np.int64)
    cdef int32_t[::1] targets = np.empty(2 * edges.shape[0], np.int32)
    cdef int64_t i
    cdef int32_t u, v
    with nogil:
        for i in range(edges.shape[0]):
            offsets[edges[i, 0] + 1] += 1
            offsets[edges[i, 1] + 1] += 1
        for v in range(n):
            offsets[v + 1] += offsets[v]
    cdef int64_t[::1] free = offsets.base.copy()
    with nogil:
        for i in range(edges.shape[0]):
            u, v = edges[i, 0], edges[i, 1]
            targets[free[u]] = v
            free[u] += 1
            targets[free[v]] = u
            free[v] += 1
    if in_order:
        return offsets.base, targets.base

    # The transpose of a symmetric matrix is that matrix, with sorted rows.
    cdef int32_t[::1] ordered = np.asarray(edges).reshape(-1)
    free[:] = offsets
    with nogil:
        for v in range(n):
            for i in range(offsets[v], offsets[v + 1]):
                u = targets[i]
                ordered[free[u]] = v
                free[u] += 1
    return offsets.base, ordered.base


def merge_repeats(int64_t[::1] offsets, int32_t[::1] targets):
    """Keep each target of a sorted row once, in place. The last offset tells how many are left."""
    cdef int64_t v, i, start = 0, kept = 0
    cdef int32_t last, target
    with nogil:
        for v in range(offsets.shape[0] - 1):
            last = -1
            for i in range(start, offsets[v + 1]):
                target = targets[kept] = targets[i]
                kept += target != last
                last = target
            start, offsets[v + 1] = offsets[v + 1], kept


cdef struct SortedRows:
    int32_t n
    const int64_t* offsets
    int32_t* targets


cdef inline int32_t row_of(SortedRows* rows, int64_t arc) noexcept nogil:
    cdef int32_t middle, low = 0, high = rows.n
    while high - low > 1:
        middle = low + (high - low) // 2
        if rows.offsets[middle] <= arc:
            low = middle
        else:
            high = middle
    return low


cdef inline int32_t copies(SortedRows* rows, int32_t u, int32_t v) noexcept nogil:
    if rows.offsets[u + 1] - rows.offsets[u] > rows.offsets[v + 1] - rows.offsets[v]:
        u, v = v, u
    cdef int64_t arc
    cdef int32_t found = 0
    for arc in range(rows.offsets[u], rows.offsets[u + 1]):
        found += rows.targets[arc] == v
    return found


cdef void redirect(SortedRows* rows, int32_t u, int32_t old, int32_t new) noexcept nogil:
    """Replace one target of u, and keep the row sorted."""
    cdef int32_t* targets = rows.targets
    cdef int64_t arc = rows.offsets[u]
    while targets[arc] != old:
        arc += 1
    while arc + 1 < rows.offsets[u + 1] and targets[arc + 1] < new:
        targets[arc] = targets[arc + 1]
        arc += 1
    while arc > rows.offsets[u] and targets[arc - 1] > new:
        targets[arc] = targets[arc - 1]
        arc -= 1
    targets[arc] = new


cdef bint switch_away(SortedRows* rows, int32_t u, int32_t v, Stream* stream) noexcept nogil:
    """Replace u - v and a random x - y by u - x and v - y, where those are new."""
    cdef int64_t arc
    cdef int32_t x, y
    for _ in range(TRIES):
        stream.index += 1
        arc = index_below(stream.key, stream.index, rows.offsets[rows.n])
        x, y = row_of(rows, arc), rows.targets[arc]
        if u == x or v == y or (u == v and x == y) or copies(rows, u, x) or copies(rows, v, y):
            continue
        redirect(rows, u, v, x)
        redirect(rows, v, u, y)
        redirect(rows, x, y, u)
        redirect(rows, y, x, v)
        return True
    return False


def switch_repeats(
    const int64_t[::1] offsets, int32_t[::1] targets, uint64_t key, const uint8_t[::1] cancelled
):
    """Switch loops and repeated edges away, in place. Return the switches, or -1 if one is stuck.

    All copies of a repeated edge go, as in McKay and Wormald (1990). To keep one would join hubs
    more often than a uniform simple graph does.
    """
    if not targets.shape[0]:
        return 0
    cdef SortedRows rows = SortedRows(offsets.shape[0] - 1, &offsets[0], &targets[0])
    cdef Stream stream = Stream(key, 0)
    cdef int64_t arc = 1, switches = 0
    cdef int32_t u, v
    with nogil:
        while arc < targets.shape[0]:
            if targets[arc] == targets[arc - 1]:
                if cancelled[0]:
                    break
                u, v = row_of(&rows, arc), targets[arc]
                if arc > offsets[u]:
                    while copies(&rows, u, v) and switch_away(&rows, u, v, &stream):
                        switches += 1
                    if copies(&rows, u, v) > 1:
                        switches = -1
                        break
                    arc = offsets[u]
            arc += 1
    return switches
