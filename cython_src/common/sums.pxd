# Sums over replicates of a ratio x / w, for each node or each group, as `Tally` takes them.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from common.model cimport int32_data


ctypedef fused number:
    int32_t
    double


cdef struct Sums:
    int64_t entries  # the values that a replicate gives
    int64_t rows
    const int32_t* row_of  # the group of each entry; NULL if each has a row of its own
    double* values  # of x, w, xx, xw and ww, a row of each; only of x and xx if w is always 1
    double* pooled  # one replicate's x and w by group
    bint ratio


cdef inline object open_sums(Sums* sums, int64_t entries, bint ratio, groups):
    """Return the sums, which the caller keeps alive. `groups` is None or a partition."""
    import numpy as np

    sums.entries = sums.rows = entries
    sums.row_of, sums.ratio = NULL, ratio or groups is not None
    if groups is not None:
        sums.rows, sums.row_of = groups.count, int32_data(groups.groups)
    cdef int32_t kept = 5 if sums.ratio else 2
    cdef double[:, ::1] values = np.zeros((kept + 2 * (groups is not None), sums.rows))
    sums.values = &values[0, 0]
    sums.pooled = sums.values + kept * sums.rows
    return values.base[:kept]


cdef inline void record(const Sums* sums, const number* x, const int32_t* w) noexcept nogil:
    """Add one replicate. `w` is NULL for all ones, and only if the sums are not of a ratio."""
    cdef int64_t i, rows = sums.rows
    cdef double* values = sums.values
    if sums.row_of:
        memset(sums.pooled, 0, 2 * rows * sizeof(double))
        for i in range(sums.entries):
            sums.pooled[sums.row_of[i]] += x[i]
            sums.pooled[rows + sums.row_of[i]] += w[i] if w else 1
        for i in range(rows):
            add_ratio(values + i, rows, sums.pooled[i], sums.pooled[rows + i])
    elif sums.ratio:
        for i in range(rows):
            add_ratio(values + i, rows, x[i], w[i])
    else:
        for i in range(rows):
            values[i] += x[i]
            values[rows + i] += <double>x[i] * x[i]


cdef inline void add_ratio(double* sums, int64_t stride, double x, double w) noexcept nogil:
    sums[0] += x
    sums[stride] += w
    sums[2 * stride] += x * x
    sums[3 * stride] += x * w
    sums[4 * stride] += w * w
