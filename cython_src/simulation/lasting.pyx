"""Who lasts once the initiators are released: adopters give up until every need is met.

Initiators are added as in `addition.pyx`, and then the counts are gone through backwards. Whoever
lasts after fewer initiators also lasts after more, so each release carries on from the one before,
and any number of counts crosses each arc at most twice.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from common.cascade cimport Cascade, advance, allocate, enqueue_unprompted, initiate
from common.model cimport (
    Membership, Model, count_groups, draw_initiators, view_membership, view_model,
)
from simulation.release cimport Release, draw_all_needs, give_up, shortfall, withdraw


cdef inline void start(Cascade* cascade, int64_t* credit, int32_t node) noexcept nogil:
    """Start a node unless it is active, and note at its place in the queue what that spares it."""
    cdef int64_t before = shortfall(cascade, node)
    if before > 0:
        initiate(cascade, node)
        credit[cascade.size - 1] = before - shortfall(cascade, node)


def sizes(model, replicates, const int32_t[::1] counts, membership, const uint8_t[::1] cancelled):
    """Return the final and the lasting sizes, by replicate, count of initiators and group.

    The counts are ascending. Also return how often each node lasts after the first of them.
    """
    cdef Model view = view_model(model, cancelled)
    cdef Membership groups = view_membership(membership)
    cdef int64_t r, first = replicates.start
    cdef int32_t c, i, node, n = view.graph.n, last = counts.shape[0] - 1
    out = np.zeros((2, len(replicates), len(counts), groups.count), np.int32)
    cdef int32_t[:, :, ::1] adopters = out[0], leavers = out[1]
    cdef int32_t[::1] ends = np.zeros(len(counts) + 1, np.int32)  # of the queue, before each count
    cdef int32_t[::1] order = np.empty(n + 1, np.int32)  # which then serves the release as its queue
    cdef int32_t[::1] lasts = np.zeros(n, np.int32)
    cdef int64_t[::1] credit = np.zeros(n, np.int64)
    cdef Release release = Release(&order[0], 0, 0)
    cdef Cascade state
    memory = allocate(&state, &view)
    with nogil:
        for r in range(adopters.shape[0]):
            if view.cancelled[0]:
                break
            draw_all_needs(&state, view, first + r)
            enqueue_unprompted(&state, &view.graph)
            draw_initiators(&view, first + r, counts[last], &order[0])
            for i in range(view.active_count):
                start(&state, &credit[0], view.active[i])
            for c in range(last + 1):
                for i in range(counts[c - 1] if c else 0, counts[c]):
                    start(&state, &credit[0], order[i])
                while state.told < state.size:
                    advance(&state, &view.graph, state.size)
                ends[c + 1] = state.size
                count_groups(&groups, state.queue + ends[c], state.size - ends[c], &adopters[r, c, 0])

            release.told = release.size = 0
            for i in range(state.size):
                if credit[i]:
                    withdraw(&state, &release, state.queue[i], credit[i])
                    credit[i] = 0
            for c in reversed(range(last + 1)):
                i = release.told
                give_up(state, &release, view.graph)
                count_groups(&groups, release.queue + i, release.size - i, &leavers[r, c, 0])
                for i in range(ends[c], ends[c + 1] if c else 0):  # who do not adopt before it
                    node = state.queue[i]
                    if shortfall(&state, node) <= 0:
                        withdraw(&state, &release, node, 1 - shortfall(&state, node))
            for i in range(ends[1]):
                lasts[state.queue[i]] += shortfall(&state, state.queue[i]) <= 0
    out[0] = out[0].cumsum(axis=1)
    out[1] = out[0, :, last:] - np.flip(np.flip(out[1], 1).cumsum(axis=1), 1)
    return out, lasts.base
