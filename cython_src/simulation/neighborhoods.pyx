"""An order of initiators that cluster: a random node, its neighbours, then theirs, and so on."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.model cimport Graph, view_graph
from common.streams cimport random_below


def order(adjacency, const int32_t[::1] starts, uint64_t key):
    """Order `starts` breadth first, among themselves, with each node's neighbours shuffled.

    Whenever a component is used up, the first of `starts` that is left begins the next.
    """
    cdef Graph graph = view_graph(adjacency)
    cdef uint8_t[::1] is_left = np.zeros(graph.n, np.uint8)
    cdef int32_t[::1] queue = np.empty(starts.shape[0], np.int32)
    cdef int32_t i, node, target, first, pick, done = 0, size = 0
    cdef int64_t arc
    with nogil:
        for i in range(starts.shape[0]):
            is_left[starts[i]] = True
        for i in range(starts.shape[0]):
            if is_left[starts[i]]:
                is_left[starts[i]], queue[size] = False, starts[i]
                size += 1
            while done < size:
                node, first = queue[done], size
                done += 1
                for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                    target = graph.targets[arc]
                    if is_left[target]:  # it takes a random place among this node's neighbours
                        pick = first + random_below(key, size, size - first + 1)
                        queue[size] = queue[pick]
                        is_left[target], queue[pick] = False, target
                        size += 1
    return queue.base
