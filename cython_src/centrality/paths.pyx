"""Exact cascade centrality under uniform thresholds, as a sum over simple paths."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t

from common.model cimport Graph, view_graph


def sums(
    adjacency, const double[::1] chances, const double[::1] survival, const int32_t[::1] nodes,
    int64_t budget, const uint8_t[::1] cancelled,
):
    """Sum, over the simple paths from each of `nodes`, the product of their arcs' `chances`.

    A path's arc number d has the further factor ``survival[d]``. Return None if that takes more
    than `budget` looks at an arc.
    """
    cdef Graph graph = view_graph(adjacency)
    cdef double[::1] totals = np.zeros(nodes.shape[0])
    cdef uint8_t[::1] on_path = np.zeros(graph.n, np.uint8)
    # For each depth: the node, its next arc, the factor that led to it, and the sum from it on.
    cdef int32_t[::1] path = np.empty(graph.n, np.int32)
    cdef int64_t[::1] arcs = np.empty(graph.n, np.int64)
    cdef double[::1] factor = np.empty(graph.n), onward = np.empty(graph.n)
    cdef int32_t i, depth, node
    cdef int64_t arc
    with nogil:
        for i in range(nodes.shape[0]):
            depth, node = 0, nodes[i]
            path[0], arcs[0], onward[0], on_path[node] = node, graph.offsets[node], 1, True
            while depth >= 0 and budget >= 0 and not cancelled[0]:
                arc = arcs[depth]
                if arc == graph.offsets[path[depth] + 1]:
                    on_path[path[depth]] = False
                    if depth:
                        onward[depth - 1] += factor[depth] * onward[depth]
                    depth -= 1
                    continue
                arcs[depth] += 1
                budget -= 1
                node = graph.targets[arc]
                if not on_path[node] and chances[arc] * survival[depth] > 0:
                    factor[depth + 1] = chances[arc] * survival[depth]
                    depth += 1
                    path[depth], arcs[depth], onward[depth] = node, graph.offsets[node], 1
                    on_path[node] = True
            totals[i] = onward[0]
    return totals.base if budget >= 0 else None
