"""Cascades in time: who adopts in what order, and when."""

import numpy as np

from libc.math cimport ceil
from libc.stdint cimport int32_t, int64_t, uint8_t

from common.model cimport (
    Graph, Membership, Model, count_groups, draw_needs, draw_uniforms, view_graph, view_membership,
    view_model,
)
from common.weights cimport threshold_at
from simulation.timeline cimport Timeline, open_timeline, run


def cascade(model, int64_t replicate, int32_t count, timing, const uint8_t[::1] cancelled):
    """Return the adopters in order of adoption, and their times."""
    cdef Model view = view_model(model, cancelled)
    cdef Timeline line
    memory = open_timeline(&line, &view, timing)
    with nogil:
        run(&line, &view, replicate, count)
    order = np.array(<int32_t[:view.graph.n + 1]>line.cascade.queue)
    return order[:line.cascade.size], memory[1].base[:line.cascade.size]


def trajectories(model, int32_t count, timing, membership, replicates, const uint8_t[::1] cancelled):
    """Return what `lanes.trajectories` does. If nodes adopt spontaneously, all reach the horizon."""
    cdef Model view = view_model(model, cancelled)
    cdef Membership groups = view_membership(membership)
    cdef int32_t[:, ::1] adopters
    cdef Timeline line
    cdef int64_t i, replicate
    memory = open_timeline(&line, &view, timing)
    lengths, sizes = np.zeros(len(replicates), int), [np.zeros((0, groups.count), np.int32)]
    for place, replicate in enumerate(replicates):
        if cancelled[0]:
            break
        with nogil:
            run(&line, &view, replicate, count)
        last = ceil(line.times[line.cascade.size - 1]) if line.cascade.size else 0
        adopters = np.zeros(
            (int(line.horizon if line.spontaneous else last) + 1, groups.count), np.int32
        )
        with nogil:
            for i in range(line.cascade.size):
                count_groups(
                    &groups, line.cascade.queue + i, 1, &adopters[<int64_t>ceil(line.times[i]), 0]
                )
        lengths[place] = len(adopters)
        sizes.append(adopters.base.cumsum(axis=0, dtype=np.int32))
    return lengths, np.concatenate(sizes)


def sizes(
    model, replicates, const int32_t[::1] counts, membership, const uint8_t[::1] cancelled, timing
):
    """Return the sizes at the horizon by replicate, count of initiators and group."""
    cdef Model view = view_model(model, cancelled)
    cdef Membership groups = view_membership(membership)
    cdef int32_t[:, :, ::1] out = np.zeros((len(replicates), len(counts), groups.count), np.int32)
    cdef int64_t r, c, first = replicates.start
    cdef Timeline line
    memory = open_timeline(&line, &view, timing)
    with nogil:
        for r in range(out.shape[0]):
            for c in range(counts.shape[0]):
                if not view.cancelled[0]:
                    run(&line, &view, first + r, counts[c])
                    count_groups(&groups, line.cascade.queue, line.cascade.size, &out[r, c, 0])
    return out.base


def steps_to(
    model, const int32_t[::1] counts, int32_t goal, timing, replicates, const uint8_t[::1] cancelled
):
    """Return the first step with `goal` adopters, or infinity, by replicate and count."""
    cdef Model view = view_model(model, cancelled)
    cdef double[:, :, ::1] out = np.full((len(replicates), len(counts), 1), np.inf)
    cdef int64_t r, c, first = replicates.start
    cdef Timeline line
    memory = open_timeline(&line, &view, timing)
    with nogil:
        for r in range(out.shape[0]):
            for c in range(counts.shape[0]):
                if not view.cancelled[0]:
                    run(&line, &view, first + r, counts[c])
                    if line.cascade.size >= goal:
                        out[r, c, 0] = ceil(line.times[goal - 1])
    return out.base


def draws(model, int64_t replicate, const uint8_t[::1] cancelled):
    """Return each node's uniform number in [0, 2**31), and its need from the adoption table."""
    cdef Model view = view_model(model, cancelled)
    cdef int32_t[::1] uniforms = np.empty(view.graph.n, np.int32)
    cdef int32_t[::1] needs = np.empty(view.graph.n, np.int32)
    with nogil:
        draw_uniforms(&view, replicate, &uniforms[0])
        draw_needs(&view, replicate, &needs[0])
    return uniforms.base, needs.base


def weighted_thresholds(model, const int32_t[::1] uniforms, const uint8_t[::1] cancelled):
    """Return the thresholds that a model with weights reads from the nodes' uniform numbers."""
    cdef Model view = view_model(model, cancelled)
    cdef double[::1] thresholds = np.empty(view.graph.n)
    cdef int32_t node
    with nogil:
        for node in range(view.graph.n):
            thresholds[node] = threshold_at(&view.weights, node, uniforms[node])
    return thresholds.base


def earlier_influence(adjacency, const double[::1] times, const double[::1] weights=None):
    """Count, or weigh, for each node those who influence it and have an earlier time."""
    cdef Graph graph = view_graph(adjacency)
    cdef double[::1] totals = np.zeros(graph.n)
    cdef bint weighted = weights is not None
    cdef int32_t node
    cdef int64_t arc
    with nogil:
        for node in range(graph.n):
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                if times[node] < times[graph.targets[arc]]:
                    totals[graph.targets[arc]] += weights[arc] if weighted else 1
    return totals.base
