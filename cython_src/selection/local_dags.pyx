"""Influence within a small acyclic graph around each node (Chen, Yuan and Zhang 2010).

There, chances to adopt are linear and take one pass. A DAG is kept as its nodes alone, root first:
its arcs are all those that lead from a later node to an earlier one.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from common.heap cimport Entry, Heap, pop, push
from common.live cimport Family, LiveArcs, chance_of, view_family, view_live_arcs
from common.tournament cimport Tournament, enter, leader, open_tournament, withdraw


cdef struct Gains:
    LiveArcs arcs
    Family dags
    const uint8_t* started
    int32_t* rank  # of each node in the DAG at hand; 0 outside it
    double* chance  # that it adopts there
    double* effect  # what its adopting adds to the root's chance
    double* share  # for each member of each DAG, what starting it would add to the root's chance
    double* gain  # for each node, the sum of its shares


cdef int32_t grow_dag(
    const LiveArcs* arcs, int32_t root, double least_influence, int32_t* members,
    double* influence, Heap* heap,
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
            source = arcs.sources[arc]
            if influence[source] >= 0:
                influence[source] += own * chance_of(arcs, node, arc)
                if influence[source] >= least_influence:
                    push(heap, -influence[source], source)
    for i in range(size):
        influence[members[i]] = 0
        for arc in range(arcs.offsets[members[i]], arcs.offsets[members[i] + 1]):
            influence[arcs.sources[arc]] = 0
    return size


def build(arcs, double least_influence, roots, const uint8_t[::1] cancelled):
    """Return the sizes of the DAGs of a range of roots, and all their members."""
    cdef LiveArcs view = view_live_arcs(arcs)
    cdef int32_t[::1] sizes = np.zeros(len(roots), np.int32)
    cdef int32_t[::1] members = np.empty(view.n + 256 * len(roots), np.int32)
    cdef double[::1] influence = np.zeros(view.n)
    cdef uint8_t[::1] entries = np.empty((len(arcs.sources) + 1) * sizeof(Entry), np.uint8)
    cdef Heap heap = Heap(<Entry*>&entries[0], 0)
    cdef int64_t i, used = 0, first = roots.start
    with nogil:
        for i in range(sizes.shape[0]):
            if cancelled[0]:
                break
            if used + view.n > members.shape[0]:
                with gil:
                    members = np.resize(members, 2 * members.shape[0])
            sizes[i] = grow_dag(
                &view, first + i, least_influence, &members[used], &influence[0], &heap
            )
            used += sizes[i]
    return sizes.base, members.base[:used].copy()


cdef void update_gains(Gains* work, int32_t root) noexcept nogil:
    """Renew the shares of one DAG."""
    cdef const LiveArcs* arcs = &work.arcs
    cdef int64_t arc, first = work.dags.offsets[root]
    cdef const int32_t* members = work.dags.members + first
    cdef int32_t i, node, rank, size = <int32_t>(work.dags.offsets[root + 1] - first)
    cdef double total
    for i in range(size):
        work.rank[members[i]], work.effect[i] = i, i == 0
    for i in range(size):
        node = members[i]
        if work.started[node]:
            continue
        for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
            rank = work.rank[arcs.sources[arc]]
            work.effect[rank] += (rank > i) * work.effect[i] * chance_of(arcs, node, arc)
    for i in reversed(range(size)):
        node, total = members[i], 0
        for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
            rank = work.rank[arcs.sources[arc]]
            total += (rank > i) * work.chance[rank] * chance_of(arcs, node, arc)
        work.chance[i] = 1 if work.started[node] else total
    for i in range(size):
        total = work.effect[i] * (1 - work.chance[i])
        work.gain[members[i]] += total - work.share[first + i]
        work.share[first + i], work.rank[members[i]] = total, 0


def choose(
    arcs, dags, holders, active, const uint8_t[::1] eligible, const int32_t[::1] tie_order,
    int32_t count, const uint8_t[::1] cancelled,
):
    """Keep picking the node that adds most over all DAGs. `holders` gives those that hold each."""
    cdef int32_t root, node, picked = 0, n = tie_order.shape[0]
    cdef uint8_t[::1] started = active.copy()
    cdef int32_t[::1] rank = np.zeros(n, np.int32), order = np.empty(count, np.int32)
    cdef double[:, ::1] values = np.zeros((3, n))
    cdef double[::1] share = np.zeros(len(dags.members))
    cdef Gains work = Gains(
        view_live_arcs(arcs), view_family(dags), &started[0], &rank[0],
        &values[0, 0], &values[1, 0], &share[0], &values[2, 0],
    )
    cdef Family by_node = view_family(holders)
    cdef Tournament best
    cdef int64_t i
    memory = open_tournament(&best, tie_order)
    with nogil:
        for root in range(n):
            if not cancelled[0]:
                update_gains(&work, root)
        for node in range(n):
            if eligible[node]:
                enter(&best, node, work.gain[node])
        while picked < count and leader(&best).node >= 0 and not cancelled[0]:
            node = leader(&best).node
            if work.gain[node] < leader(&best).key:  # gains only fall
                enter(&best, node, work.gain[node])
                continue
            withdraw(&best, node)
            order[picked], started[node] = node, True
            picked += 1
            for i in range(by_node.offsets[node], by_node.offsets[node + 1]):
                if not cancelled[0]:
                    update_gains(&work, by_node.members[i])
    return order.base[:picked]
