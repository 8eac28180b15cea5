# Sums over replicates of a ratio x / w, for each node or each group, as
# `netcascade.runner.summaries.Tally` takes them.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from common.model cimport int32_data


ctypedef fused number:
    int32_t
    double


cdef struct Sums:
    int64_t entries  # the values that a replicate gives
    int64_t columns  # one for each group, or else for each entry
    const int32_t* group_of  # the group of each entry; NULL without groups
    double* values  # a row each for x, w, xx, xw and ww; only for x and xx unless `ratio`
    double* pooled  # one replicate's x and w by group
    bint ratio  # whether w can differ from 1


cdef inline object open_sums(Sums* sums, int64_t entries, bint ratio, groups):
    """Return the sums, which the caller keeps alive. `groups` is None or a partition."""
    memset(sums, 0, sizeof(Sums))
    import numpy as np

    sums.entries = sums.columns = entries
    sums.ratio = ratio or groups is not None
    if groups is not None:
        sums.columns, sums.group_of = groups.count, int32_data(groups.groups)
    cdef int32_t rows = 5 if sums.ratio else 2
    cdef double[:, ::1] values = np.zeros((rows + 2 * (groups is not None), sums.columns))
    sums.values = &values[0, 0]
    sums.pooled = sums.values + rows * sums.columns
    return values.base[:rows]


cdef inline void add_replicate(const Sums* sums, const number* x, const int32_t* w) noexcept nogil:
    """Add one replicate. `w` is NULL, for all ones, if the sums were opened without `ratio`."""
    cdef int64_t i, columns = sums.columns
    cdef double* values = sums.values
    if sums.group_of:
        memset(sums.pooled, 0, 2 * columns * sizeof(double))
        for i in range(sums.entries):
            sums.pooled[sums.group_of[i]] += x[i]
            sums.pooled[columns + sums.group_of[i]] += w[i] if w else 1
        for i in range(columns):
            add_ratio(values + i, columns, sums.pooled[i], sums.pooled[columns + i])
    elif sums.ratio:
        for i in range(columns):
            add_ratio(values + i, columns, x[i], w[i])
    else:
        for i in range(columns):
            values[i] += x[i]
            values[columns + i] += <double>x[i] * x[i]


cdef inline void add_ratio(double* sums, int64_t stride, double x, double w) noexcept nogil:
    sums[0] += x
    sums[stride] += w
    sums[2 * stride] += x * x
    sums[3 * stride] += x * w
    sums[4 * stride] += w * w
