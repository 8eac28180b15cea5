"""The adopters that one more initiator adds, in worlds whose every chance is drawn already."""

from libc.stdint cimport int32_t, int64_t

import numpy as np


def gains(
    arcs,
    double[:, :, ::1] shortfall,
    int32_t[:, ::1] time,
    const unsigned char[:, ::1] may_start,
    const int64_t[::1] candidates,
    bint keep,
):
    """Return each candidate's gain, summed over the worlds. With `keep`, it stays an initiator.

    In a world, a node adopts at the first step t from 1 at which ``shortfall[node, t - 1]``, the
    exposure that it lacks, is at most 0. `time` holds that step, or the horizon plus 1. An
    initiator only makes others earlier, so the change is passed on step by step from it alone.
    """
    cdef const int64_t[::1] offsets = arcs[0]
    cdef const int32_t[::1] targets = arcs[1]
    cdef const double[::1] shares = arcs[2]
    cdef int64_t n = time.shape[1], horizon = shortfall.shape[2], world, i, j, arc, count
    cdef int64_t[::1] result = np.zeros(len(candidates), np.int64)
    # The nodes whose exposure has risen; by how much at each step; and their new times, or -1.
    cdef int32_t[::1] touched = np.empty(n, np.int32), earlier = np.full(n, -1, np.int32)
    cdef double[:, ::1] added = np.zeros((n, horizon))
    cdef int32_t u, v, step, t

    with nogil:
        for world in range(time.shape[0]):
            for i in range(candidates.shape[0]):
                u = candidates[i]
                if not may_start[world, u]:
                    continue
                touched[0], earlier[u], count = u, 0, 1
                for step in range(horizon):
                    for j in range(count):
                        u = touched[j]
                        if earlier[u] != step or step == time[world, u]:
                            continue
                        for arc in range(offsets[u], offsets[u + 1]):
                            v = targets[arc]
                            if time[world, v] <= step + 1:
                                continue
                            if earlier[v] < 0:
                                touched[count], earlier[v] = v, time[world, v]
                                count += 1
                            for t in range(step, min(time[world, u], earlier[v] - 1)):
                                added[v, t] += shares[arc]
                                if added[v, t] >= shortfall[world, v, t]:
                                    earlier[v] = t + 1
                                    break
                for j in range(count):
                    v = touched[j]
                    result[i] += earlier[v] <= horizon < time[world, v]
                    for t in range(horizon):
                        if keep:
                            shortfall[world, v, t] -= added[v, t]
                        added[v, t] = 0
                    if keep:
                        time[world, v] = earlier[v]
                    earlier[v] = -1
    return np.asarray(result)
