"""Initiators added one by one. Nothing is reset, so a whole curve crosses each arc once."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from common.cascade cimport Cascade, allocate, initiate, look_ahead, run_unprompted, settle
from common.model cimport (
    Membership, Model, count_groups, draw_initiators, view_membership, view_model,
)


def sizes(model, replicates, const int32_t[::1] counts, membership, const uint8_t[::1] cancelled):
    """Return the final sizes by replicate, count of initiators (ascending) and group."""
    cdef Model view = view_model(model, cancelled)
    cdef Membership groups = view_membership(membership)
    cdef int64_t r, first = replicates.start
    cdef int32_t[:, :, ::1] out = np.zeros((len(replicates), len(counts), groups.count), np.int32)
    cdef int32_t[::1] order = np.empty(view.graph.n, np.int32)
    cdef Cascade state
    memory = allocate(&state, &view)
    cdef int32_t c, i, added, counted, most = counts[counts.shape[0] - 1]
    with nogil:
        for r in range(out.shape[0]):
            if view.cancelled[0]:
                break
            run_unprompted(&state, &view, first + r)
            draw_initiators(&view, first + r, most, &order[0])
            added = counted = 0
            for c in range(counts.shape[0]):
                for i in range(added, counts[c]):
                    look_ahead(&state, &view.graph, &order[i], most - i)
                    if state.countdown[order[i]] > 0:
                        initiate(&state, order[i])
                settle(&state, &view)
                for i in range(groups.count if c else 0):
                    out[r, c, i] = out[r, c - 1, i]
                count_groups(&groups, state.queue + counted, state.size - counted, &out[r, c, 0])
                added, counted = counts[c], state.size
    return out.base


def response(model, replicates, const uint8_t[::1] cancelled):
    """Add all who may start, in each replicate.

    Return the sum of the sizes and of their squares for each count of initiators from 0 up, and
    for each replicate its largest jump and the count of initiators at which that came.
    """
    cdef Model view = view_model(model, cancelled)
    cdef int64_t r, first = replicates.start
    cdef int32_t pool = model.startable
    cdef double[::1] totals = np.zeros(pool + 1)
    cdef double[::1] squares = np.zeros(pool + 1)
    cdef int32_t[:, ::1] jumps = np.zeros((len(replicates), 2), np.int32)
    cdef int32_t[::1] order = np.empty(view.graph.n, np.int32)
    cdef int32_t[::1] curve = np.empty(pool + 1, np.int32)
    cdef Cascade state
    memory = allocate(&state, &view)
    cdef int32_t i
    with nogil:
        for r in range(jumps.shape[0]):
            if view.cancelled[0]:
                break
            run_unprompted(&state, &view, first + r)
            draw_initiators(&view, first + r, pool, &order[0])
            curve[0] = state.size
            for i in range(pool):
                look_ahead(&state, &view.graph, &order[i], pool - i)
                if state.countdown[order[i]] > 0:
                    initiate(&state, order[i])
                    settle(&state, &view)
                    if state.size - curve[i] > jumps[r, 0]:
                        jumps[r, 0], jumps[r, 1] = state.size - curve[i], i + 1
                curve[i + 1] = state.size
            for i in range(pool + 1):
                totals[i] += curve[i]
                squares[i] += <double>curve[i] * curve[i]
    return totals.base, squares.base, jumps.base
