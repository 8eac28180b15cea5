"""Shuffle a simple graph by exchanging the far ends of two edges, again and again."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from common.streams cimport random_below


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


def switch(
    const int64_t[::1] offsets, const int32_t[::1] identity, const int32_t[::1] first,
    const int32_t[::1] count, int32_t[::1] mate, int32_t[::1] neighbor, int32_t start, int32_t stop,
    uint64_t key,
):
    """Try, for each end from `start` to `stop`, to exchange its mate with that of a random end.

    Vertex v holds the ends offsets[v]:offsets[v + 1] (CSR). An edge is an end and its `mate`, which
    the vertex `neighbor` holds; both arrays change in place. An end of v exchanges only with
    the count[v] ends from first[v]. Vertices of one `identity` are never joined.
    """
    cdef int32_t a, b, u, v, x, y
    with nogil:
        for a in range(start, stop):
            u, x = neighbor[mate[a]], neighbor[a]
            b = first[u] + random_below(key, a, count[u])
            v, y = neighbor[mate[b]], neighbor[b]
            if (
                identity[u] == identity[y]
                or identity[v] == identity[x]
                or is_listed(&offsets[0], &neighbor[0], u, y)
                or is_listed(&offsets[0], &neighbor[0], v, x)
            ):
                continue
            mate[a], mate[b] = mate[b], mate[a]
            mate[mate[a]], mate[mate[b]] = a, b
            neighbor[a], neighbor[b] = y, x
            neighbor[mate[a]], neighbor[mate[b]] = u, v
