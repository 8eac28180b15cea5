"""Influence within a small acyclic graph around each node (Chen, Yuan and Zhang 2010).

There, chances to adopt are linear and take one pass. A DAG is kept as its nodes alone, root first:
its arcs are all those that lead from a later node to an earlier one.

A hub is in most DAGs, and to go through all arcs into it for each would take quadratic time. So
arcs come in two parts: the `strong` by their target, and the `weak` arcs into hubs by their source.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from common.heap cimport Entry, Heap, pop, push
from common.live cimport Family, LiveArcs, chance_of, view_family, view_live_arcs


cdef struct Arcs:
    const int64_t* offsets  # CSR
    const int32_t* members  # the other end of each arc
    const double* chance


cdef struct Gains:
    Arcs strong, weak
    Family dags
    const uint8_t* started
    int32_t* rank  # of each node in the DAG at hand, from 1; 0 outside it
    double* chance  # by rank, that it adopts there
    double* effect  # by rank, what its adopting adds to the root's expected value
    double* share  # for each member of each DAG, what starting it would add to that
    double* gain  # for each node, the sum of its shares


cdef Arcs view_arcs(arcs) except *:
    cdef Family ends = view_family(arcs)
    cdef const double[::1] chance = arcs.chance
    cdef const double* first = &chance[0] if chance.shape[0] else NULL
    return Arcs(ends.offsets, ends.members, first)


def chances(arcs):
    """Return the chance of each arc."""
    cdef LiveArcs view = view_live_arcs(arcs)
    cdef double[::1] found = np.empty(view.offsets[view.n])
    cdef int32_t node
    cdef int64_t arc
    for node in range(view.n):
        for arc in range(view.offsets[node], view.offsets[node + 1]):
            found[arc] = chance_of(&view, node, arc)
    return found.base


cdef int32_t grow_dag(
    const Arcs* arcs, int32_t root, double least_influence, int32_t* members, double* influence,
    Heap* heap,
) noexcept nogil:
    """Keep adding the node with most influence on the root, down to `least_influence`."""
    cdef int32_t i, node, source, size = 0
    cdef double own
    cdef int64_t arc
    influence[root] = 1
    push(heap, -1, root)
    while heap.size:
        node = pop(heap).node
        own = influence[node]
        if own < 0:
            continue
        members[size], influence[node] = node, -1
        size += 1
        for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
            source = arcs.members[arc]
            if influence[source] >= 0:
                influence[source] += own * arcs.chance[arc]
                if influence[source] >= least_influence:
                    push(heap, -influence[source], source)
    for i in range(size):
        influence[members[i]] = 0
        for arc in range(arcs.offsets[members[i]], arcs.offsets[members[i] + 1]):
            influence[arcs.members[arc]] = 0
    return size


def build(strong, double least_influence, roots, const uint8_t[::1] cancelled):
    """Return the sizes of the DAGs of a range of roots, and all their members."""
    cdef Arcs arcs = view_arcs(strong)
    cdef int64_t i, used = 0, first = roots.start, step = roots.step, n = len(strong.offsets) - 1
    cdef int32_t[::1] sizes = np.zeros(len(roots), np.int32)
    cdef int32_t[::1] members = np.empty(n + 256 * len(roots), np.int32)
    cdef double[::1] influence = np.zeros(n)
    cdef uint8_t[::1] entries = np.empty((len(strong.members) + 1) * sizeof(Entry), np.uint8)
    cdef Heap heap = Heap(<Entry*>&entries[0], 0)
    with nogil:
        for i in range(sizes.shape[0]):
            if cancelled[0]:
                break
            if used + n > members.shape[0]:
                with gil:
                    members = np.resize(members, 2 * members.shape[0])
            sizes[i] = grow_dag(
                &arcs, first + i * step, least_influence, &members[used], &influence[0], &heap
            )
            used += sizes[i]
    return sizes.base, members.base[:used].copy()


cdef void find_effects(Gains* work, const int32_t* members, int32_t size) noexcept nogil:
    """Go from the root outwards. Nothing passes through a node that has started."""
    cdef int32_t i, node, rank
    cdef int64_t arc
    for i in range(1, size + 1):
        node = members[i - 1]
        for arc in range(work.weak.offsets[node], work.weak.offsets[node + 1]):
            rank = work.rank[work.weak.members[arc]]
            if 0 < rank < i and not work.started[work.weak.members[arc]]:
                work.effect[i] += work.effect[rank] * work.weak.chance[arc]
        if not work.started[node]:
            for arc in range(work.strong.offsets[node], work.strong.offsets[node + 1]):
                rank = work.rank[work.strong.members[arc]]
                work.effect[rank] += (rank > i) * work.effect[i] * work.strong.chance[arc]


cdef void find_chances(Gains* work, const int32_t* members, int32_t size) noexcept nogil:
    """Go inwards to the root."""
    cdef int32_t i, node, rank
    cdef int64_t arc
    cdef double total
    for i in range(size, 0, -1):
        node, total = members[i - 1], work.chance[i]
        for arc in range(work.strong.offsets[node], work.strong.offsets[node + 1]):
            rank = work.rank[work.strong.members[arc]]
            total += (rank > i) * work.chance[rank] * work.strong.chance[arc]
        work.chance[i] = 1 if work.started[node] else total
        for arc in range(work.weak.offsets[node], work.weak.offsets[node + 1]):
            rank = work.rank[work.weak.members[arc]]
            if 0 < rank < i:
                work.chance[rank] += work.chance[i] * work.weak.chance[arc]


cdef void renew_shares(Gains* work, int32_t root, double value) noexcept nogil:
    """Compute anew what each member of a root's DAG adds to it, and update their gains."""
    cdef int64_t first = work.dags.offsets[root]
    cdef const int32_t* members = work.dags.members + first
    cdef int32_t i, size = <int32_t>(work.dags.offsets[root + 1] - first)
    cdef bint any_started = False
    cdef double share
    for i in range(size):
        work.rank[members[i]], work.effect[i + 1], work.chance[i + 1] = i + 1, 0, 0
        any_started |= work.started[members[i]]
    work.effect[1] = value
    find_effects(work, members, size)
    if any_started:
        find_chances(work, members, size)
    for i in range(size):
        share = work.effect[i + 1] * (1 - work.chance[i + 1])
        work.gain[members[i]] += share - work.share[first + i]
        work.share[first + i], work.rank[members[i]] = share, 0


def renew(
    strong, weak, dags, const double[::1] value, const uint8_t[::1] started, double[::1] share,
    double[::1] gain, int32_t[::1] rank, double[:, ::1] by_rank, const int32_t[::1] roots,
    const uint8_t[::1] cancelled,
):
    """Bring `share` and `gain` up to date with those who have started, in some roots' DAGs.

    `rank` and `by_rank` are room to work in, and start as zeros.
    """
    cdef Gains work = Gains(
        view_arcs(strong), view_arcs(weak), view_family(dags), &started[0], &rank[0],
        &by_rank[0, 0], &by_rank[1, 0], &share[0], &gain[0],
    )
    cdef int64_t i
    with nogil:
        for i in range(roots.shape[0]):
            if value[roots[i]] and not cancelled[0]:
                renew_shares(&work, roots[i], value[roots[i]])
