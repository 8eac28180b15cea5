# A tournament tree: it finds the node with the highest score, where scores rise and fall.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from common.heap cimport Entry


cdef struct Tournament:
    Entry* matches  # match i is between the winners of 2i and 2i + 1; the nodes start at `leaves`
    int64_t leaves
    const int32_t* tie_order  # each node's position among the leaves; the earlier wins a tie


cdef inline bytearray open_tournament(Tournament* tournament, const int32_t[::1] tie_order):
    """Start with nobody in it. The arrays last as long as the caller keeps them and the result."""
    cdef int64_t i, leaves = 1
    while leaves < tie_order.shape[0]:
        leaves *= 2
    cdef bytearray memory = bytearray(2 * leaves * sizeof(Entry))
    tournament[0] = Tournament(<Entry*><char*>memory, leaves, &tie_order[0])
    for i in range(2 * leaves):
        tournament.matches[i] = Entry(-INFINITY, -1)
    return memory


cdef inline void enter(Tournament* tournament, int32_t node, double score) noexcept nogil:
    """Give a node its score, instead of any that it had."""
    cdef Entry* matches = tournament.matches
    cdef int64_t match = tournament.leaves + tournament.tie_order[node]
    cdef Entry winner = Entry(score, node if score > -INFINITY else -1)
    while match and (matches[match].key != winner.key or matches[match].node != winner.node):
        matches[match] = winner
        match //= 2
        winner = matches[2 * match + (matches[2 * match + 1].key > matches[2 * match].key)]


cdef inline void withdraw(Tournament* tournament, int32_t node) noexcept nogil:
    enter(tournament, node, -INFINITY)


cdef inline Entry leader(const Tournament* tournament) noexcept nogil:
    """Its node is -1 if nobody is left."""
    return tournament.matches[1]
