# The C view of `netcascade.model.weights.Weights`, and the need that it gives a node.

from libc.math cimport log
from libc.stdint cimport int32_t, int64_t


cdef enum:
    CELL_BITS = 17  # of u, that lie between two knots that were never halved
    EXPONENTIAL = -1  # in `varies`: a threshold of mean 1 that has no knots


cdef struct Weights:
    const int64_t* units  # the weight of each arc
    const double* scale  # for each node, the units in a threshold of 1
    const int64_t* slack  # and those by which a sum may miss it and still tie
    const int32_t* first  # where its knots start
    const int32_t* varies  # 0 for a fixed threshold; else 1 + how often the knots were halved
    const double* knots  # evenly spaced values of a quantile function, or the fixed threshold
    bint strict


cdef inline Weights view_weights(weights) except *:
    if weights is None:
        return Weights(NULL, NULL, NULL, NULL, NULL, NULL, False)
    cdef const int64_t[::1] units = weights.units, slack = weights.slack
    cdef const int32_t[::1] first = weights.first, varies = weights.varies
    cdef const double[::1] scale = weights.scale, knots = weights.knots
    return Weights(&units[0], &scale[0], &slack[0], &first[0], &varies[0], &knots[0], weights.strict)


cdef inline double threshold_at(const Weights* weights, int32_t node, int32_t u) noexcept nogil:
    """Return a node's threshold at the quantile u / 2**31, interpolated between knots."""
    cdef const double* knot = weights.knots + weights.first[node]
    if not weights.varies[node]:
        return knot[0]
    if weights.varies[node] == EXPONENTIAL:
        return -log(1 - (u + 0.5) / 2147483648.0)
    cdef int32_t coarser = weights.varies[node] - 1  # each step leaves out every other knot
    cdef int32_t within = (u >> coarser) & ((1 << CELL_BITS) - 1)
    knot += u >> (CELL_BITS + coarser)
    return knot[0] + (knot[1] - knot[0]) * ((within + 0.5) / (1 << CELL_BITS))


cdef inline int64_t units_needed(const Weights* weights, int32_t node, int32_t u) noexcept nogil:
    """Return the units of weight that meet a node's threshold, with the slack for ties."""
    cdef double threshold = threshold_at(weights, node, u)
    if threshold <= 0:  # rounding does not blur zero
        return weights.strict and threshold == 0
    # A node's incoming units come to about 2**60, so 2**62 is never reached.
    cdef int64_t units = <int64_t>min(threshold * weights.scale[node], <double>(1LL << 62))
    if weights.strict:
        return units + weights.slack[node] + 1
    return max(units - weights.slack[node], <int64_t>1)
