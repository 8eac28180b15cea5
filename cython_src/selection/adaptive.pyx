"""Rankings that pick the best node, take it out of the graph, and score the rest again.

Each returns at most `count` of the `eligible` nodes in order. `incoming` is the result of
`forests.influencers`, `able` leaves out the immune, and `tie_order` breaks ties.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from common.model cimport Graph, Model, view_csr, view_model
from common.reversible cimport Reversible, add_initiator, as_neighbors, open_fixed, weight_of
from common.tournament cimport Tournament, enter, leader, open_tournament, withdraw


cdef struct Walk:
    # A breadth-first search that need not be cleared.
    int32_t* queue
    int32_t size
    int64_t* met_in  # the last search that met each node
    int64_t number  # of the present search


cdef struct Remainder:
    # The graph without the nodes that have been taken out.
    Graph graph
    Graph reverse
    uint8_t* present
    int32_t* degree  # how many of those present each node influences
    int32_t undirected  # 1 if so: one arc of each node then leads back to where a path came from


cdef struct Index:
    double resistance, degree, paths  # the weight of each term
    int32_t length  # of the longest paths


cdef object open_walk(Walk* walk, int32_t n):
    cdef int32_t[::1] queue = np.empty(n, np.int32)
    cdef int64_t[::1] met_in = np.zeros(n, np.int64)
    walk[0] = Walk(&queue[0], 0, &met_in[0], 0)
    return queue, met_in


cdef inline void restart(Walk* walk) noexcept nogil:
    walk.size, walk.number = 0, walk.number + 1


cdef inline void visit(Walk* walk, int32_t node) noexcept nogil:
    if walk.met_in[node] != walk.number:
        walk.met_in[node], walk.queue[walk.size] = walk.number, node
        walk.size += 1


cdef inline void visit_neighbors(
    Walk* walk, const Graph* graph, const uint8_t* present, int32_t node
) noexcept nogil:
    cdef int64_t arc
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if present[graph.targets[arc]]:
            visit(walk, graph.targets[arc])


cdef object open_remainder(Remainder* rest, const Model* view, model, incoming, able):
    cdef int32_t node, n = view.graph.n
    cdef uint8_t[::1] present = np.ones(n, np.uint8)
    cdef int32_t[::1] degree = np.diff(model.adjacency.offsets).astype(np.int32)
    cdef Graph reverse = view_csr(incoming[0], incoming[1], NULL)
    rest[0] = Remainder(view.graph, reverse, &present[0], &degree[0], not model.adjacency.directed)
    for node in np.flatnonzero(~able):
        remove(rest, node)
    return present, degree


cdef inline void remove(Remainder* rest, int32_t node) noexcept nogil:
    cdef int64_t arc
    rest.present[node] = False
    for arc in range(rest.reverse.offsets[node], rest.reverse.offsets[node + 1]):
        rest.degree[rest.reverse.targets[arc]] -= 1


cdef inline double arcs_out(const Remainder* rest, const Walk* walk, int32_t first) noexcept nogil:
    """Count the arcs that lead on from the later nodes of a walk."""
    cdef int64_t i, total = 0
    for i in range(first, walk.size):
        total += rest.degree[walk.queue[i]] - rest.undirected
    return total


cdef double collective_influence(const Remainder* rest, Walk* walk, int32_t node) noexcept nogil:
    """At radius 2. The degree adds less than 1, and so breaks ties."""
    cdef int32_t i, near, degree = rest.degree[node]
    restart(walk)
    visit(walk, node)
    visit_neighbors(walk, &rest.graph, rest.present, node)
    near = walk.size
    for i in range(1, near):
        visit_neighbors(walk, &rest.graph, rest.present, walk.queue[i])
    return (degree - rest.undirected) * arcs_out(rest, walk, near) + <double>degree / rest.graph.n


cdef void bound_influence(const Remainder* rest, double* near, double* bound) noexcept nogil:
    """Count a node once for each path of two steps to it. That is too often, but takes one pass."""
    cdef const Graph* graph = &rest.graph
    cdef int32_t node, target
    cdef int64_t arc
    for node in range(graph.n):
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            target = graph.targets[arc]
            if rest.present[node] and rest.present[target]:
                near[node] += rest.degree[target] - rest.undirected
    for node in range(graph.n):
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            bound[node] += near[graph.targets[arc]]
        bound[node] *= rest.degree[node] - rest.undirected
        bound[node] += <double>rest.degree[node] / graph.n


def percolation_order(
    model, incoming, able, const uint8_t[::1] eligible, const int32_t[::1] tie_order,
    int32_t count, const uint8_t[::1] cancelled,
):
    """Rank by collective influence. At radius 2 no score rises, so only the leader's is renewed."""
    cdef Model view = view_model(model, cancelled)
    cdef int32_t[::1] order = np.empty(count, np.int32)
    cdef int32_t i, node, picked = 0
    cdef double[:, ::1] bounds = np.zeros((2, view.graph.n))
    cdef double score
    cdef Remainder rest
    cdef Tournament best
    cdef Walk walk
    memory = [open_remainder(&rest, &view, model, incoming, able)]
    memory += [open_tournament(&best, tie_order), open_walk(&walk, view.graph.n)]
    with nogil:
        for i in range(view.active_count):
            remove(&rest, view.active[i])
        bound_influence(&rest, &bounds[0, 0], &bounds[1, 0])
        for node in range(view.graph.n):
            if eligible[node] and rest.present[node]:
                enter(&best, node, bounds[1, node])
        while picked < count and leader(&best).node >= 0 and not view.cancelled[0]:
            node = leader(&best).node
            score = collective_influence(&rest, &walk, node)
            if score < leader(&best).key:
                enter(&best, node, score)
                continue
            withdraw(&best, node)
            remove(&rest, node)
            order[picked] = node
            picked += 1
    return order.base[:picked]


cdef double threshold_index(
    const Index* index, const Reversible* state, const Remainder* rest, Walk* walk, int32_t node
) noexcept nogil:
    """Paths go on through the nodes that the one before would be enough to convince."""
    cdef const Graph* graph = &rest.graph
    cdef int32_t step, i, source, target, first = 0, stop
    cdef int64_t arc
    restart(walk)
    visit(walk, node)
    for step in range(index.length):
        stop = walk.size
        for i in range(first, stop):
            source = walk.queue[i]
            for arc in range(graph.offsets[source], graph.offsets[source + 1]):
                target = graph.targets[arc]
                if 0 < state.missing[target] <= weight_of(state, arc):
                    visit(walk, target)
        first = stop
    cdef double need = as_neighbors(state, node, state.missing[node])
    return (
        index.resistance * min(need, graph.degree[node] + 1)
        + index.degree * rest.degree[node]
        + index.paths * arcs_out(rest, walk, 1)
    )


cdef void find_stale(
    Walk* stale, const Reversible* state, const Remainder* rest, const int64_t* strongest,
    int32_t since, int32_t length,
) noexcept nogil:
    """Find all whose index the latest adopters may have changed."""
    cdef int32_t step, i, node, first = 0, stop
    restart(stale)
    for i in range(since, state.size):
        visit_neighbors(stale, &rest.graph, rest.present, state.queue[i])
        if not rest.undirected:
            visit_neighbors(stale, &rest.reverse, rest.present, state.queue[i])
    for step in range(length):
        stop = stale.size
        for i in range(first, stop):
            node = stale.queue[i]
            if state.missing[node] <= strongest[node]:
                visit_neighbors(stale, &rest.reverse, rest.present, node)
        first = stop


def threshold_order(
    Index index, model, incoming, able, const uint8_t[::1] eligible,
    const int32_t[::1] tie_order, int32_t count, const uint8_t[::1] cancelled,
):
    """Rank by an index under known thresholds. Each pick leaves with all whom it converts."""
    cdef Model view = view_model(model, cancelled)
    cdef int32_t[::1] order = np.empty(count, np.int32)
    cdef int64_t[::1] strongest = np.zeros(view.graph.n, np.int64)  # of the arcs into each node
    cdef int32_t i, node, picked = 0, since = 0
    cdef int64_t arc
    cdef Reversible state
    cdef Remainder rest
    cdef Tournament best
    cdef Walk walk, stale
    memory = [open_remainder(&rest, &view, model, incoming, able)]
    memory += [open_walk(&walk, view.graph.n), open_walk(&stale, view.graph.n)]
    memory += [open_tournament(&best, tie_order), open_fixed(&state, &view, view.graph.n)]
    with nogil:
        for arc in range(view.graph.offsets[view.graph.n]):
            node = view.graph.targets[arc]
            strongest[node] = max(strongest[node], weight_of(&state, arc))
        restart(&stale)
        for node in range(view.graph.n):
            visit(&stale, node)
        while picked < count and not view.cancelled[0]:
            for i in range(since, state.size):
                withdraw(&best, state.queue[i])
                remove(&rest, state.queue[i])
            if picked:
                find_stale(&stale, &state, &rest, &strongest[0], since, index.length)
            for i in range(stale.size):
                node = stale.queue[i]
                if eligible[node] and rest.present[node] and not view.cancelled[0]:
                    enter(&best, node, threshold_index(&index, &state, &rest, &walk, node))
            node, since = leader(&best).node, state.size
            if node < 0:
                break
            add_initiator(&state, node)
            order[picked] = node
            picked += 1
    return order.base[:picked]
