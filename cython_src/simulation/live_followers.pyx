"""What `followers` measures, where at most one arc into each node is live.

A node's step is then its distance from the initiators along live arcs, so a replicate costs as
much as there are nodes, however many edges there are. A small cascade costs less still, since only
its neighbours are asked for their live arcs. Both ways give the same result.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.live cimport LiveArcs, only_live_arc, view_live_arcs
from common.model cimport Graph, Membership, count_groups, view_graph, view_membership
from common.streams cimport THRESHOLDS, random_unit, stream_key


cdef struct Forest:
    LiveArcs arcs
    const uint8_t* can_follow
    uint64_t key  # of the replicate
    double horizon
    int32_t* queue  # the initiators, then their followers
    int32_t* step  # of each in the queue
    int32_t* child  # the first of each node, or -1
    int32_t* sibling  # the next of each node, or -1


cdef inline int32_t parent_of(const Forest* forest, int32_t node) noexcept nogil:
    """Return the source of the live arc into a node, or n if there is none."""
    cdef const LiveArcs* arcs = &forest.arcs
    if not forest.can_follow[node]:
        return arcs.n
    cdef int64_t arc = only_live_arc(arcs, node, random_unit(forest.key, node))
    return arcs.sources[arc] if arc < arcs.offsets[node + 1] else arcs.n


cdef inline int32_t ask_neighbours(Forest forest, Graph graph, int32_t size) noexcept nogil:
    """Queue the followers of the first `size` in the queue, and return its new size."""
    cdef int32_t node, i = 0
    cdef int64_t arc
    while i < size and forest.step[i] < forest.horizon:
        node = forest.queue[i]
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            forest.queue[size], forest.step[size] = graph.targets[arc], forest.step[i] + 1
            size += parent_of(&forest, graph.targets[arc]) == node
        i += 1
    return size


cdef inline int32_t ask_everybody(Forest forest, int32_t size) noexcept nogil:
    """Do the same from lists of children, without a branch that depends on their lengths."""
    cdef int32_t node, parent, step, i = 0, n = forest.arcs.n
    for node in range(n):
        forest.sibling[node] = parent_of(&forest, node)
    memset(forest.child, -1, (n + 1) * sizeof(int32_t))
    for node in range(n):
        parent = forest.sibling[node]
        forest.sibling[node], forest.child[parent] = forest.child[parent], node
    for i in range(size):
        forest.sibling[forest.queue[i]] = -1
    i = 0
    while i < size:
        node, step = forest.queue[i], forest.step[i]
        forest.queue[size], forest.step[size] = forest.sibling[node], step
        size += forest.sibling[node] >= 0
        forest.queue[size], forest.step[size] = forest.child[node], step + 1
        size += (forest.child[node] >= 0) & (step < forest.horizon)
        i += 1
    return size


def follow(
    adjacency, arcs, const int32_t[::1] initiators, uint64_t seed, double horizon, membership,
    replicates, const uint8_t[::1] cancelled,
):
    """Return what `followers.follow` does, but with the initiators as adopters of step 0."""
    cdef Graph graph = view_graph(adjacency)
    cdef Membership groups = view_membership(membership)
    cdef int32_t[:, ::1] by_group = np.zeros((len(replicates), groups.count), np.int32)
    cdef int32_t[::1] sizes = np.zeros(len(replicates), np.int32)
    cdef double[:, ::1] sums = np.zeros((graph.n, 3))
    cdef uint8_t[::1] can_follow = arcs.chance > 0
    can_follow.base[initiators] = False
    cdef int32_t[:, ::1] room = np.zeros((4, graph.n + 1), np.int32)
    room[0, :len(initiators)] = initiators
    cdef Forest forest = Forest(
        view_live_arcs(arcs), &can_follow[0], 0, horizon,
        &room[0, 0], &room[1, 0], &room[2, 0], &room[3, 0],
    )
    cdef int64_t r, first = replicates.start, arcs_out = 0
    cdef int32_t i, node
    cdef double step
    with nogil:
        for r in range(sizes.shape[0]):
            if cancelled[0]:
                break
            forest.key = stream_key(seed, first + r, THRESHOLDS)
            if arcs_out < r * graph.n:  # so far, adopters have had fewer arcs than there are nodes
                sizes[r] = ask_neighbours(forest, graph, initiators.shape[0])
            else:
                sizes[r] = ask_everybody(forest, initiators.shape[0])
            for i in range(sizes[r]):
                node, step = forest.queue[i], forest.step[i]
                sums[node, 0] += 1
                sums[node, 1] += step
                sums[node, 2] += step * step
                arcs_out += graph.offsets[node + 1] - graph.offsets[node]
            count_groups(&groups, forest.queue, sizes[r], &by_group[r, 0])
    adoptions, steps, squares = sums.base.T
    count = len(replicates)
    adoption_sums = adoptions, count, adoptions, adoptions, count
    return adoption_sums, (steps, adoptions, squares, steps, adoptions), sizes.base, by_group.base
