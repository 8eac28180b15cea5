"""Change a simple graph by exchanging the far ends of two edges, again and again."""

import numpy as np

from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.streams cimport random_below

cdef enum:
    MATRIX_BYTES = 16  # for each end, up to which a bit matrix tells who is joined
    TRIES = 100  # to move an edge with one that has not moved, and then as many with any


cdef inline bint is_listed(
    const int64_t* offsets, const int32_t* neighbor, int32_t u, int32_t v
) noexcept nogil:
    if offsets[u + 1] - offsets[u] > offsets[v + 1] - offsets[v]:
        u, v = v, u
    cdef int64_t end
    cdef int32_t found = 0
    for end in range(offsets[u], offsets[u + 1]):  # with no early exit, this vectorises
        found |= neighbor[end] == v
    return found


cdef inline uint64_t bit_of(uint64_t u, uint64_t v) noexcept nogil:
    """The place of a pair in the lower triangle of a matrix."""
    cdef uint64_t high = max(u, v)
    return high * (high + 1) // 2 + min(u, v)


cdef struct Ends:
    const int64_t* offsets
    const int32_t* node
    const int32_t* holder
    int32_t* mate
    int32_t* neighbor
    uint8_t* matrix  # or NULL


cdef inline void flip(uint8_t* matrix, int32_t u, int32_t v) noexcept nogil:
    cdef uint64_t bit = bit_of(u, v)
    matrix[bit >> 3] ^= 1 << (bit & 7)


cdef inline bint are_joined(Ends* ends, int32_t u, int32_t v) noexcept nogil:
    if ends.matrix == NULL:
        return is_listed(ends.offsets, ends.neighbor, u, v)
    cdef uint64_t bit = bit_of(u, v)
    return ends.matrix[bit >> 3] >> (bit & 7) & 1


cdef inline bint exchange(Ends* ends, int32_t a, int32_t b) noexcept nogil:
    """Exchange the mates of two ends, unless that makes a loop or repeats an edge."""
    cdef int32_t u = ends.holder[a], x = ends.neighbor[a], v = ends.holder[b], y = ends.neighbor[b]
    if (
        ends.node[u] == ends.node[y]
        or ends.node[v] == ends.node[x]
        or are_joined(ends, u, y)
        or are_joined(ends, v, x)
    ):
        return False
    cdef int32_t mate_a = ends.mate[a], mate_b = ends.mate[b]
    ends.mate[a], ends.mate[b], ends.mate[mate_b], ends.mate[mate_a] = mate_b, mate_a, a, b
    ends.neighbor[a], ends.neighbor[b], ends.neighbor[mate_b], ends.neighbor[mate_a] = y, x, u, v
    if ends.matrix != NULL:
        flip(ends.matrix, u, x)
        flip(ends.matrix, v, y)
        flip(ends.matrix, u, y)
        flip(ends.matrix, v, x)
    return True


cdef class Switching:
    """A graph whose edges are being switched.

    Vertex v holds the ends offsets[v]:offsets[v + 1] (CSR). An edge is an end and its mate, which
    the vertex `neighbor` holds. An end of v exchanges only with the ends of the vertices
    first[v]:stop[v]. Each vertex stands for a `node`, and those of one node are never joined.
    """

    cdef const int32_t[::1] node, first, stop
    cdef int64_t[::1] offsets
    cdef readonly int32_t[::1] holder, neighbor
    cdef int32_t[::1] mate, sources
    cdef uint8_t[::1] matrix
    cdef Ends ends

    def __init__(
        self, const int32_t[:, ::1] edges, const int64_t[::1] offsets, const int32_t[::1] node,
        const int32_t[::1] first, const int32_t[::1] stop,
    ):
        cdef int64_t i, count = edges.shape[0], size = bit_of(node.shape[0], 0) // 8 + 1
        cdef int32_t a, b, u, v
        cdef int64_t[::1] free = np.array(offsets)
        self.offsets, self.node, self.first, self.stop = np.array(offsets), node, first, stop
        self.holder, self.neighbor, self.mate = np.empty((3, 2 * count), np.int32)
        self.sources = np.empty(count, np.int32)
        if not count:
            return
        self.ends = Ends(
            &self.offsets[0], &node[0], &self.holder[0], &self.mate[0], &self.neighbor[0], NULL
        )
        if size <= MATRIX_BYTES * 2 * count:
            self.matrix = np.zeros(size, np.uint8)
            self.ends.matrix = &self.matrix[0]
        with nogil:
            for i in range(count):
                u, v = edges[i, 0], edges[i, 1]
                a, b = <int32_t>free[u], <int32_t>free[v]
                free[u] += 1
                free[v] += 1
                self.holder[a], self.neighbor[a], self.mate[a], self.sources[i] = u, v, b, a
                self.holder[b], self.neighbor[b], self.mate[b] = v, u, a
                if self.ends.matrix != NULL:
                    flip(self.ends.matrix, u, v)

    cdef inline int32_t partner(self, int32_t a, uint64_t key) noexcept nogil:
        cdef int32_t u = self.holder[a]
        cdef int64_t first = self.offsets[self.first[u]]
        return <int32_t>first + random_below(key, a, self.offsets[self.stop[u]] - first)

    def shuffle(self, int32_t start, int32_t stop, uint64_t key):
        """Try, for each end from `start` to `stop`, to exchange its mate with a random end's."""
        cdef Ends ends = self.ends
        cdef int32_t a
        with nogil:
            for a in range(start, stop):
                exchange(&ends, a, self.partner(a, key))

    def approach(self, double gap, double tolerance, uint64_t key):
        """Try each end once, and make the exchanges that narrow a gap. Return what is left of it.

        The gap is what the sum over edges of the product of their two degrees has yet to gain.
        """
        cdef Ends ends = self.ends
        cdef int32_t[::1] degree = np.diff(self.offsets).astype(np.int32)
        cdef int32_t a, b
        cdef int64_t i, count = self.mate.shape[0]
        cdef double gain
        with nogil:
            for i in range(count):
                if fabs(gap) <= tolerance:
                    break
                a = random_below(~key, i, count)  # at random, since the sweep may stop halfway
                b = self.partner(a, key + i)
                gain = <double>(degree[ends.holder[a]] - degree[ends.holder[b]]) * (
                    degree[ends.neighbor[b]] - degree[ends.neighbor[a]]
                )
                if fabs(gap - gain) <= fabs(gap) and exchange(&ends, a, b):
                    gap -= gain
        return gap

    def move(self, int64_t wanted, bint directed, uint64_t key):
        """Replace about `wanted` random edges by ones that the graph never had. Return how many.

        This is for a graph of one block, on which no exchange has been made.
        """
        cdef Ends ends = self.ends
        cdef const int32_t[::1] original = np.array(self.neighbor)
        # An end of each edge: first those that wait, then those that have moved or are stuck.
        cdef int32_t[::1] edges = self.sources
        cdef int32_t a, b, i, j, attempt, count = edges.shape[0], waiting = count
        cdef int64_t moved = 0, draw = 0
        with nogil:
            while moved < wanted and waiting:
                i = random_below(key, draw, waiting)
                waiting -= 1
                a = edges[i]
                edges[i], edges[waiting] = edges[waiting], a
                for attempt in range(2 * TRIES):
                    draw += 2
                    j = random_below(key, draw - 1, waiting if attempt < TRIES else count)
                    b = edges[j]
                    if not directed and random_below(~key, draw, 2):
                        b = ends.mate[b]
                    if is_listed(
                        ends.offsets, &original[0], ends.holder[a], ends.neighbor[b]
                    ) or is_listed(ends.offsets, &original[0], ends.holder[b], ends.neighbor[a]):
                        continue
                    i = ends.neighbor[b]
                    if exchange(&ends, a, b):
                        moved += 1 + (i == original[b])
                        edges[j] = b
                        if j < waiting:
                            waiting -= 1
                            edges[j], edges[waiting] = edges[waiting], b
                        break
        return moved

    def targets(self, const int64_t[::1] offsets, const int32_t[::1] receiver):
        """Return the sorted CSR targets among the nodes. Arcs into node t end at `receiver[t]`."""
        cdef int64_t[::1] free = np.array(offsets)
        cdef int32_t[::1] targets = np.empty(offsets[receiver.shape[0]], np.int32)
        cdef int64_t end
        cdef int32_t source, target
        with nogil:
            for target in range(receiver.shape[0]):
                for end in range(self.offsets[receiver[target]], self.offsets[receiver[target] + 1]):
                    source = self.node[self.neighbor[end]]
                    targets[free[source]] = target
                    free[source] += 1
        return targets.base
