"""What each node adds when initiators come one by one, in random order."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from centrality.deadline cimport TimedCascade, bring_forward, open_timed, propagate, start_timed
from common.sums cimport Sums, add_replicate, open_sums
from common.model cimport Model, draw_initiators, view_model
from common.cascade cimport Cascade, allocate, initiate, look_ahead, run_unprompted, settle


def marginal_gains(model, replicates, groups, const uint8_t[::1] cancelled, deadline=None):
    """Return the sums for the rise that each node causes, and for its being the first largest.

    Both are over the replicates in which the node is not immune. With `groups`, a partition, the
    sums are by group. With a `deadline`, a node that would follow anyway can add by starting sooner.
    """
    cdef Model view = view_model(model, cancelled)
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef int32_t i, node, before, tipper, n = view.graph.n, pool = model.startable
    cdef int32_t[::1] order = np.empty(n, np.int32)
    cdef int32_t[::1] able = np.empty(n, np.int32)
    # The entry after the nodes' stands for nobody.
    cdef int32_t[::1] rise = np.zeros(n + 1, np.int32)
    cdef int32_t[::1] tipped = np.zeros(n + 1, np.int32)
    cdef const int32_t* weight = &able[0] if pool < n else NULL
    cdef Sums shapley, tipping
    cdef Cascade state
    cdef TimedCascade timed
    cdef bint has_deadline = deadline is not None
    memory = [allocate(&state, &view)]
    if has_deadline:
        open_timed(&timed, &view, deadline, memory)
    sums = open_sums(&shapley, n, pool < n, groups), open_sums(&tipping, n, pool < n, groups)
    with nogil:
        for replicate in range(first, stop):
            if view.cancelled[0]:
                break
            for node in range(n):
                able[node] = rise[node] = 0
            if has_deadline:
                start_timed(&timed, &view, replicate)
            else:
                run_unprompted(&state, &view, replicate)
            draw_initiators(&view, replicate, pool, &order[0])
            tipper = n
            for i in range(pool):
                look_ahead(&state, &view.graph, &order[i], 0 if has_deadline else pool - i)
                node = order[i]
                able[node] = 1
                if has_deadline:
                    before = timed.size
                    bring_forward(&timed, node, 0)
                    propagate(&timed)
                    rise[node] = timed.size - before
                elif state.countdown[node] > 0:
                    before = state.size
                    initiate(&state, node)
                    settle(&state, &view)
                    rise[node] = state.size - before
                if rise[node] > rise[tipper]:
                    tipper = node
            tipped[tipper] = 1
            add_replicate(&shapley, &rise[0], weight)
            add_replicate(&tipping, &tipped[0], weight)
            tipped[tipper] = 0
    return sums
