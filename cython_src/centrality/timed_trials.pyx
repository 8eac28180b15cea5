"""Every node's cascade by a deadline, under any thresholds.

Such cascades do not nest: one that reaches another initiator has less time left than that had. So
each trial runs on the cascade that needs no initiators, and is taken back.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t

from centrality.deadline cimport (
    TimedCascade, begin_trials, bring_forward, is_able, open_timed, propagate, start_timed,
    take_back,
)
from centrality.outcomes cimport (
    GroupCounts, Outcomes, new_group_counts, note_alone, note_base, open_outcomes, pop_group,
    push_group, push_values, record_outcomes,
)
from common.meter cimport Meter, count_trial, view_meter
from common.model cimport Model, view_model


cdef void push_adopters(
    const TimedCascade* state, Outcomes* out, GroupCounts* counts, int32_t first
) noexcept nogil:
    cdef int32_t i
    push_values(out, state.adopters, first, state.size)
    for i in range(first, state.size if out.group_of else 0):
        push_group(counts, out.group_of[state.adopters[i]])


cdef void pop_adopters(
    const TimedCascade* state, const Outcomes* out, GroupCounts* counts, int32_t first
) noexcept nogil:
    cdef int32_t i
    for i in reversed(range(first, state.size if out.group_of else 0)):
        pop_group(counts, out.group_of[state.adopters[i]])


cdef void try_alone(
    TimedCascade* state, Outcomes* out, GroupCounts* counts, int32_t node
) noexcept nogil:
    bring_forward(state, node, 0)
    propagate(state)
    push_adopters(state, out, counts, state.base_size)
    note_alone(out, node, state.size, counts)
    pop_adopters(state, out, counts, state.base_size)
    take_back(state)


cdef void try_with_neighbors(TimedCascade* state, Outcomes* out, int32_t node) noexcept nogil:
    cdef int64_t arc
    bring_forward(state, node, 0)
    for arc in range(state.graph.offsets[node], state.graph.offsets[node + 1]):
        if out.able[state.graph.targets[arc]]:
            bring_forward(state, state.graph.targets[arc], 0)
    propagate(state)
    out.with_neighbors[node] = state.size
    take_back(state)


def outcomes(
    model, deadline, const int32_t[::1] vertices, request, replicates, const uint8_t[::1] cancelled,
    *, double[::1] meter,
):
    """Return the sums of the measures in `request`. Only those of `vertices` mean anything."""
    cdef Model view = view_model(model, cancelled)
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef int32_t i, node, n = view.graph.n
    cdef bint alone = set(request.measures) != {"neighborhood_cascade_size"}
    cdef TimedCascade state
    cdef Outcomes out
    cdef Meter tried = view_meter(meter, vertices.shape[0])
    memory = []
    open_timed(&state, &view, deadline, memory)
    sums = open_outcomes(&out, request, n, memory)
    cdef GroupCounts counts = new_group_counts(memory, out.group_count)
    with nogil:
        for replicate in range(first, stop):
            start_timed(&state, &view, replicate)
            begin_trials(&state)
            for node in range(n):
                out.able[node] = is_able(&state, node)
                out.size[node] = out.outside[node] = out.with_neighbors[node] = 0
            push_adopters(&state, &out, &counts, 0)
            note_base(&out, state.size)
            for i in range(vertices.shape[0]):
                if out.able[vertices[i]] and not view.cancelled[0]:
                    if alone:
                        try_alone(&state, &out, &counts, vertices[i])
                    if out.neighborhood.values:
                        try_with_neighbors(&state, &out, vertices[i])
                count_trial(&tried)
            if view.cancelled[0]:
                break
            pop_adopters(&state, &out, &counts, 0)
            record_outcomes(&out)
    return sums
