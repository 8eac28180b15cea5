"""What blocking each node, or cutting each arc, would save by a deadline, under any thresholds.

Taking one away can only make others late. So a trial follows the lateness, step by step, and looks
only at the nodes that have lost more support than they had to spare.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from blocking.adopters cimport (
    NEVER, Adopters, add_support, find_adopters, has_critical_arc, is_critical, open_adopters,
    supports,
)
from centrality.outcomes cimport zeros
from common.model cimport Graph, Model, view_csr, view_model
from common.reversible cimport weight_of


cdef enum:
    NOBODY = -1


cdef struct Trial:
    Adopters found
    Graph incoming
    const int64_t* incoming_units  # NULL if each is 1
    int32_t steps
    int32_t latest  # the last step with an adoption, when nothing is taken away
    int32_t cut_source, cut_target
    int32_t* step  # of each node in this trial, as far as is known
    int32_t* doubtful  # those who may be late, or are, and have not adopted yet
    int32_t doubtful_count
    int32_t* late
    int32_t late_count


cdef inline void withdraw_support(Trial* trial, int64_t arc) noexcept nogil:
    cdef int32_t target = trial.found.cascade.graph.targets[arc]
    cdef int64_t before = trial.found.spare[target]
    trial.found.spare[target] -= weight_of(&trial.found.cascade, arc)
    if trial.found.spare[target] < 0 <= before:
        trial.doubtful[trial.doubtful_count] = target
        trial.doubtful_count += 1


cdef void make_late(Trial* trial, int32_t node) noexcept nogil:
    """Take back the adoption of a node, and the support that it gave to later adopters."""
    cdef const int64_t* offsets = trial.found.cascade.graph.offsets
    cdef int64_t arc
    trial.step[node] = NEVER
    trial.late[trial.late_count] = node
    trial.late_count += 1
    trial.found.cascade.work += 1 + offsets[node + 1] - offsets[node]
    for arc in range(offsets[node], offsets[node + 1]):
        if supports(&trial.found, node, arc):
            withdraw_support(trial, arc)


cdef bint is_ready(Trial* trial, int32_t node, int32_t step) noexcept nogil:
    """Whether those who adopt before a step meet a node's need."""
    cdef const int64_t* offsets = trial.incoming.offsets
    cdef int32_t source, cut = trial.cut_source if node == trial.cut_target else NOBODY
    cdef int64_t arc, unit, missing = trial.found.need[node]
    trial.found.cascade.work += 1 + offsets[node + 1] - offsets[node]
    for arc in range(offsets[node], offsets[node + 1]):
        source = trial.incoming.targets[arc]
        unit = trial.incoming_units[arc] if trial.incoming_units else 1
        missing -= unit * ((trial.step[source] < step) & (source != cut))
    return missing <= 0


cdef int32_t finish(Trial* trial, int32_t step) noexcept nogil:
    """Run the steps after this one, undo the trial, and return how many were too late."""
    cdef int32_t i, node, too_late, latest = trial.latest
    while trial.doubtful_count and step < trial.steps and step <= latest:
        step, i = step + 1, 0
        while i < trial.doubtful_count:
            node = trial.doubtful[i]
            if trial.found.turn[node] <= step and is_ready(trial, node, step):
                trial.step[node], latest = step, max(latest, step)
                trial.doubtful_count -= 1
                trial.doubtful[i] = trial.doubtful[trial.doubtful_count]
                continue
            if trial.found.turn[node] == step:
                make_late(trial, node)
            i += 1
    for i in range(trial.late_count):
        trial.step[trial.late[i]] = trial.found.turn[trial.late[i]]
        add_support(&trial.found, trial.late[i])
    too_late = trial.doubtful_count
    trial.doubtful_count = trial.late_count = 0
    return too_late


cdef int32_t saved_by_node(Trial* trial, int32_t node) noexcept nogil:
    if not has_critical_arc(&trial.found, node):
        return 1
    make_late(trial, node)
    return 1 + finish(trial, trial.found.turn[node])


cdef int32_t saved_by_arc(Trial* trial, int32_t source, int64_t arc) noexcept nogil:
    if not is_critical(&trial.found, source, arc):
        return 0
    trial.cut_source, trial.cut_target = source, trial.found.cascade.graph.targets[arc]
    withdraw_support(trial, arc)
    cdef int32_t saved = finish(trial, trial.found.turn[source])
    trial.found.spare[trial.cut_target] += weight_of(&trial.found.cascade, arc)
    return saved


def savings(
    model, deadline, const uint8_t[::1] eligible, int32_t count, bint of_arcs, replicates,
    const uint8_t[::1] cancelled,
):
    """Return what `leave_one_out.savings` does, by a `Deadline`."""
    cdef Model view = view_model(model, cancelled)
    cdef int32_t i, node, n = view.graph.n
    cdef int64_t arc, replicate, first = replicates.start, stop = replicates.stop
    cdef int64_t[::1] saved = np.zeros(len(eligible), np.int64)
    cdef const int64_t[::1] units = deadline.units
    cdef Trial trial
    memory = []
    open_adopters(&trial.found, &view, memory)
    trial.incoming = view_csr(deadline.offsets, deadline.sources, NULL)
    trial.incoming_units = &units[0] if units is not None else NULL
    trial.steps, trial.cut_source, trial.cut_target = deadline.steps, NOBODY, NOBODY
    trial.step, trial.doubtful, trial.late = zeros(memory, n), zeros(memory, n), zeros(memory, n)
    trial.doubtful_count = trial.late_count = 0
    cdef const int32_t* adopters = trial.found.cascade.queue
    with nogil:
        for replicate in range(first, stop):
            if view.cancelled[0]:
                break
            find_adopters(&trial.found, &view, replicate, count, trial.steps)
            memcpy(trial.step, trial.found.turn, n * sizeof(int32_t))
            for i in range(trial.found.cascade.size):
                if view.cancelled[0]:
                    break
                node = adopters[i]
                trial.latest = trial.found.turn[adopters[trial.found.cascade.size - 1]]
                if of_arcs:
                    for arc in range(view.graph.offsets[node], view.graph.offsets[node + 1]):
                        if eligible[arc]:
                            saved[arc] += saved_by_arc(&trial, node, arc)
                elif eligible[node]:
                    saved[node] += saved_by_node(&trial, node)
    return saved.base, trial.found.cascade.work
