"""An adjacency straight from the index that igraph keeps of a graph's edges.

igraph calls this layout internal, so `netcascade.graph.adjacency` decides whether to come here.
"""

import numpy as np

from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int32_t, int64_t, uint8_t


cdef struct Vector:  # igraph_vector_int_t
    const int64_t* start
    const int64_t* end_of_storage
    const int64_t* end


cdef struct IGraph:  # how igraph_t begins
    int64_t n
    uint8_t directed
    Vector sources  # `from`; of an undirected edge, the larger end
    Vector targets  # `to`
    Vector by_source  # `oi`: the edges, sorted by source and then target
    Vector by_target  # `ii`
    Vector source_offsets  # `os`: where each vertex's edges start in `by_source`
    Vector target_offsets  # `is`


cdef inline bint has_length(Vector vector, int64_t length) noexcept:
    return (
        vector.start != NULL
        and vector.end - vector.start == length
        and vector.end <= vector.end_of_storage
    )


cdef bint matches(const IGraph* graph, int64_t n, int64_t edges, bint directed) noexcept:
    """Compare all that can be read without following a pointer, and then the offsets' ends."""
    return (
        graph.n == n
        and graph.directed == directed
        and has_length(graph.sources, edges)
        and has_length(graph.targets, edges)
        and has_length(graph.by_source, edges)
        and has_length(graph.by_target, edges)
        and has_length(graph.source_offsets, n + 1)
        and has_length(graph.target_offsets, n + 1)
        and graph.source_offsets.start[n] == edges
        and graph.target_offsets.start[n] == edges
    )


cdef inline int32_t* append_neighbours(
    int32_t* out, int64_t node, Vector offsets, Vector order, Vector ends
) noexcept:
    """Write the other ends of a node's edges but loops and repeats, and return where they stop."""
    cdef int64_t i, other, previous = -1
    for i in range(offsets.start[node], offsets.start[node + 1]):
        other = ends.start[order.start[i]]
        if other != node and other != previous:
            out[0] = <int32_t>other
            out += 1
        previous = other
    return out


def arcs(graph, int64_t n, int64_t edges, bint directed):
    """Return the offsets and targets of a graph of this size; None if its memory says otherwise."""
    cdef int64_t[::1] offsets = np.zeros(n + 1, np.int64)
    cdef int32_t[::1] targets = np.empty(edges * (1 if directed else 2) + 1, np.int32)
    capsule = graph.__graph_as_capsule()
    # From here on the GIL is held and no Python code runs, so nothing can change the graph.
    cdef const IGraph* raw = <const IGraph*>PyCapsule_GetPointer(capsule, NULL)
    if not matches(raw, n, edges, directed):
        return None
    cdef int32_t* out = &targets[0]
    cdef int64_t node
    for node in range(n):
        out = append_neighbours(out, node, raw.source_offsets, raw.by_source, raw.targets)
        if not directed:
            out = append_neighbours(out, node, raw.target_offsets, raw.by_target, raw.sources)
        offsets[node + 1] = out - &targets[0]
    return offsets.base, targets.base[:offsets[n]]
