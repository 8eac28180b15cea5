"""What `followers` measures, where at most one arc into each node is live.

A node's step is then its distance from the initiators along live arcs, so a replicate costs as
much as there are nodes, however many edges there are.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.live cimport LiveArcs, only_live_arc, view_live_arcs
from common.model cimport Membership, count_groups, view_membership
from common.streams cimport THRESHOLDS, random_unit, stream_key


def follow(
    arcs, const int32_t[::1] initiators, uint64_t seed, double horizon, membership, replicates,
    const uint8_t[::1] cancelled,
):
    """Return what `followers.follow` does, but with the initiators as adopters of step 0."""
    cdef LiveArcs view = view_live_arcs(arcs)
    cdef Membership groups = view_membership(membership)
    cdef int32_t[:, ::1] by_group = np.zeros((len(replicates), groups.count), np.int32)
    cdef int32_t i, node, parent, size, n = view.n
    cdef int64_t r, arc, first = replicates.start
    cdef int32_t[::1] sizes = np.zeros(len(replicates), np.int32)
    cdef double[:, ::1] sums = np.zeros((n, 3))
    can_follow = arcs.chance > 0
    can_follow[initiators] = False
    cdef int32_t[::1] others = np.flatnonzero(can_follow).astype(np.int32)
    cdef int32_t[::1] child = np.empty(n + 1, np.int32), sibling = np.empty(n, np.int32)
    cdef int32_t[::1] queue = np.resize(initiators, n), step = np.zeros(n, np.int32)
    cdef uint64_t key
    with nogil:
        for r in range(sizes.shape[0]):
            if cancelled[0]:
                break
            key = stream_key(seed, first + r, THRESHOLDS)
            child[:] = -1
            for i in range(others.shape[0]):
                node = others[i]
                arc = only_live_arc(&view, node, random_unit(key, node))
                parent = view.sources[arc] if arc < view.offsets[node + 1] else n
                sibling[node], child[parent] = child[parent], node
            i, size = 0, initiators.shape[0]
            while i < size and step[i] + 1 <= horizon:
                node = child[queue[i]]
                while node >= 0:
                    queue[size], step[size] = node, step[i] + 1
                    size, node = size + 1, sibling[node]
                i += 1
            for i in range(size):
                sums[queue[i], 0] += 1
                sums[queue[i], 1] += step[i]
                sums[queue[i], 2] += <double>step[i] * step[i]
            sizes[r] = size
            count_groups(&groups, &queue[0], size, &by_group[r, 0])
    adoptions, steps, squares = sums.base.T
    count = len(replicates)
    adoption_sums = adoptions, count, adoptions, adoptions, count
    return adoption_sums, (steps, adoptions, squares, steps, adoptions), sizes.base, by_group.base
