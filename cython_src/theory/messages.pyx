"""Message passing: for each arc u -> v, the chance that u adopts while v holds out."""

import numpy as np

from libc.math cimport log, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from common.model cimport Graph, view_graph

# Subnormal numbers are slow. Messages below TINY count as 0, and adding FLOOR to every F(m, k)
# keeps its product with four messages normal.
cdef double TINY = 1e-30
cdef double FLOOR = 1e-150

cdef enum:
    WIDE = 32  # among this many messages, some counts of active neighbours are too rare to matter


cdef inline void fold_one(double* f, int32_t low, int32_t high, double x) noexcept nogil:
    cdef Py_ssize_t m
    for m in range(low, high + 1):
        f[m] += x * (f[m + 1] - f[m])


cdef inline void fold_four(double* f, int32_t low, int32_t high, const double* x) noexcept nogil:
    """Do what four calls of `fold_one` would, with a quarter of the stores."""
    cdef double a0 = (1 - x[0]) * (1 - x[1]), a2 = x[0] * x[1]
    cdef double b0 = (1 - x[2]) * (1 - x[3]), b2 = x[2] * x[3]
    cdef double a1 = x[0] + x[1] - 2 * a2, b1 = x[2] + x[3] - 2 * b2
    cdef double c0 = a0 * b0, c1 = a0 * b1 + a1 * b0, c2 = a0 * b2 + a1 * b1 + a2 * b0
    cdef double c3 = a1 * b2 + a2 * b1, c4 = a2 * b2
    cdef Py_ssize_t m
    for m in range(low, high + 1):
        f[m] = (c0 * f[m] + c1 * f[m + 1]) + (c2 * f[m + 2] + c3 * f[m + 3]) + c4 * f[m + 4]


cdef void fold(
    double* f, const double* all_x, int32_t k, int32_t first, int32_t count
) noexcept nogil:
    """Average f[m], a function of how many of k neighbours are active, over `count` of them.

    It becomes a function of how many of the rest are. That number stays within `reach` of its
    mean but for a chance of 1e-13 (Bernstein's inequality), so a hub costs k^1.5 and not k^2.
    """
    cdef const double* x = all_x + first
    cdef double mean = 0, variance = 0, reach = 2 * k
    cdef int32_t i, step
    if k >= WIDE:
        for i in range(k):
            mean += all_x[i]
            variance += all_x[i] * (1 - all_x[i])
        reach = 12 + sqrt(100 + 60 * variance)
    while count:
        step = 4 if count >= 4 else 1
        for i in range(step):
            mean -= x[i]
        k -= step
        if step == 4:
            fold_four(f, max(<int32_t>(mean - reach), 0), min(<int32_t>(mean + reach), k), x)
        else:
            fold_one(f, max(<int32_t>(mean - reach), 0), min(<int32_t>(mean + reach), k), x[0])
        x += step
        count -= step


cdef void without_each(double* f, const double* x, int32_t k, double* out) noexcept nogil:
    """Set out[i] to the mean of f[0:k + 1] when neighbour i is inactive. f needs room for 3k + 64.

    Each half of the neighbours sees the other half averaged out, so nothing is ever divided.
    """
    cdef int32_t half
    cdef double* copy
    while k > 2:
        half, copy = k // 2, f + k + 1
        memcpy(copy, f, (k + 1) * sizeof(double))
        fold(copy, x, k, half, k - half)
        without_each(copy, x, half, out)
        fold(f, x, k, 0, half)
        x, out, k = x + half, out + half, k - half
    if k == 2:
        out[0], out[1] = f[0] + x[1] * (f[1] - f[0]), f[0] + x[0] * (f[1] - f[0])
    elif k == 1:
        out[0] = f[0]


cdef inline double* load_curve(double* f, const double* curve, int32_t k) noexcept nogil:
    cdef int32_t m
    for m in range(k + 1):
        f[m] = curve[m] + FLOOR
    return f


cdef inline double chance_active(double initiator, double able, double convinced) noexcept nogil:
    cdef double chance = initiator + (able - initiator) * convinced
    return min(chance, 1) if chance > TINY else 0


def probabilities(
    adjacency, const int64_t[::1] slot, const int32_t[::1] reply, const double[::1] curves,
    const int64_t[::1] curve_start, const double[::1] initiator, const double[::1] able,
    order, double tolerance, double[::1] meter, const uint8_t[::1] cancelled,
):
    """Raise all messages from 0 to their smallest fixed point, and return each node's chance.

    Messages are stored by the node that reads them, that of arc a at slot[a]. The message that
    comes back along a is number reply[a] of those that its source reads, or -1 if none does.

    Nodes send in the reverse of a breadth-first `order` and then in that order, which settles a
    tree. After that a node waits in a queue whenever a message to it has risen by more than
    `tolerance`. The `meter` grows as messages near 1, and as their largest rise nears that.
    """
    cdef Graph graph = view_graph(adjacency)
    cdef int32_t n = graph.n, largest = adjacency.degree.max()
    cdef int64_t[::1] inbox = np.cumsum(adjacency.degree, dtype=np.int64) - adjacency.degree
    cdef double[::1] messages = np.zeros(adjacency.arcs + 1)
    cdef double[::1] announced = np.zeros(adjacency.arcs + 1)
    cdef double[::1] work = np.empty(3 * <int64_t>largest + 64)
    cdef double[::1] without = np.empty(largest + 1)
    cdef double[::1] chances = np.empty(n)
    cdef int32_t[::1] queue = np.concatenate([order[::-1], order], dtype=np.int32)
    cdef uint8_t[::1] waiting = np.ones(n, np.uint8)
    cdef int64_t arc, head = 0, room = 2 * <int64_t>n, tail = room, round_end = room
    cdef int32_t node, target, k
    cdef const double* curve
    cdef const double* x
    cdef const volatile uint8_t* stop = &cancelled[0]
    cdef double message, rise = tolerance, headroom = 1
    cdef double per_arc = 1.0 / messages.shape[0]
    cdef bint knows_without, knows_chance

    with nogil:
        while head < tail and not stop[0]:
            if head == round_end:
                meter[0] = max(meter[0], 1 - headroom * (1 - log(rise) / log(tolerance)))
                round_end, rise = tail, tolerance
            node = queue[head % room]
            waiting[node] = head < n  # its second turn is still to come
            head += 1
            knows_without = knows_chance = False
            k, x, curve = graph.degree[node], &messages[inbox[node]], &curves[curve_start[node]]
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                if reply[arc] >= 0 and not knows_without:
                    without_each(load_curve(&work[0], curve, k), x, k, &without[1])
                    knows_without = True
                elif reply[arc] < 0 and not knows_chance:
                    fold(load_curve(&work[0], curve, k), x, k, 0, k)
                    without[0], knows_chance = work[0], True
                message = chance_active(initiator[node], able[node], without[reply[arc] + 1])
                messages[slot[arc]] = message
                if message > announced[arc] + tolerance:
                    rise = max(rise, message - announced[arc])
                    headroom -= (message - announced[arc]) * per_arc
                    announced[arc], target = message, graph.targets[arc]
                    if not waiting[target]:
                        waiting[target], queue[tail % room] = True, target
                        tail += 1

        for node in range(n):
            if stop[0]:
                break
            k = graph.degree[node]
            curve = &curves[curve_start[node]]
            fold(load_curve(&work[0], curve, k), &messages[inbox[node]], k, 0, k)
            chances[node] = chance_active(initiator[node], able[node], work[0])
    return chances.base
