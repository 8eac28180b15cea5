"""How often, and how soon, each node follows the initiators."""

import numpy as np

from libc.math cimport ceil
from libc.stdint cimport int32_t, int64_t, uint8_t

from common.cascade cimport Cascade, allocate
from common.model cimport Membership, Model, count_groups, view_membership, view_model
from common.sums cimport Sums, add_replicate, open_sums
from simulation.release cimport Release, release_first, shortfall
from simulation.timeline cimport Timeline, open_timeline, run


def follow(
    model, int32_t count, timing, membership, bint pooled, replicates, const uint8_t[::1] cancelled,
    bint lasting=False,
):
    """Run cascades from `count` initiators.

    Return the sums for each node's adoption, the sums for its step, and each replicate's size in
    all and in each group. Sums are the rows x, w, xx, xw and ww of a `Tally`; if `pooled`, they
    are by group. Adoption is over the replicates in which the node is no initiator, and the step
    over those of them in which it adopts. With `lasting`, three more follow, as in `lanes.follow`.
    """
    cdef Model view = view_model(model, cancelled)
    cdef Membership groups = view_membership(membership)
    cdef int64_t r, first = replicates.start
    cdef int32_t i, node, n = view.graph.n
    cdef int32_t[::1] sizes = np.zeros(len(replicates), np.int32)
    cdef int32_t[:, ::1] by_group = np.zeros((len(replicates), groups.count), np.int32)
    cdef int32_t[::1] follower = np.empty(n, np.int32)
    cdef int32_t[::1] adopted = np.empty(n, np.int32)
    cdef double[::1] steps = np.empty(n)
    cdef Sums adoption, delay
    cdef Timeline line
    memory = open_timeline(&line, &view, timing)
    adoption_sums = open_sums(&adoption, n, True, membership if pooled else None)
    step_sums = open_sums(&delay, n, True, membership if pooled else None)
    cdef int32_t[::1] lasts = np.zeros(n * lasting, np.int32), leavers = np.zeros_like(sizes)
    cdef int32_t[:, ::1] leavers_by_group = np.zeros_like(by_group)
    cdef Cascade spare
    cdef Release release
    spare_memory = allocate(&spare, &view) if lasting else None
    with nogil:
        for r in range(sizes.shape[0]):
            if view.cancelled[0]:
                break
            run(&line, &view, first + r, count)
            for node in range(n):
                follower[node], adopted[node], steps[node] = 1, 0, 0
            for i in range(count):
                follower[line.cascade.queue[i]] = 0
            for i in range(count, line.cascade.size):
                node = line.cascade.queue[i]
                adopted[node], steps[node] = 1, ceil(line.times[i])
            sizes[r] = line.cascade.size
            count_groups(&groups, line.cascade.queue, sizes[r], &by_group[r, 0])
            add_replicate(&adoption, &adopted[0], &follower[0])
            add_replicate(&delay, &steps[0], &adopted[0])
            if lasting:
                release = release_first(
                    &line.cascade, &spare, &view, first + r, count + view.active_count
                )
                leavers[r] = release.size
                count_groups(&groups, release.queue, release.size, &leavers_by_group[r, 0])
                for node in range(n):
                    lasts[node] += shortfall(&line.cascade, node) <= 0
    results = adoption_sums, step_sums, sizes.base, by_group.base
    if lasting:
        results += lasts.base, sizes.base - leavers.base, by_group.base - leavers_by_group.base
    return results
