"""The loops that fill the adoption table, which `netcascade.model.table` describes."""

import numpy as np

from libc.math cimport rint
from libc.stdint cimport int32_t, int64_t

from common.model cimport Row

cdef int64_t ONE = 1LL << 31


def from_chances(const double[::1] chances, const Py_ssize_t[::1] counts):
    """Return the least needs, lengths and cutoffs of rows with so many chances F(0), F(1), ..."""
    cdef int64_t[::1] least = np.zeros(len(counts), np.int64)
    cdef int64_t[::1] lengths = np.zeros(len(counts), np.int64)
    cdef int64_t[::1] cutoffs = np.empty(len(chances) + len(counts), np.int64)
    cdef int64_t row, m, bound, first, start = 0, size = 0
    cdef double chance
    with nogil:
        for row in range(counts.shape[0]):
            m, bound, first = 0, 0, size
            while bound < ONE:
                # At m = k + 1, which never comes, everyone has adopted.
                chance = min(max(chances[start + m], 0), 1) if m < counts[row] else 1
                # Kernels rely on rising rows, which a cdf with rounding errors does not promise.
                bound = max(bound, <int64_t>rint(chance * ONE))
                if bound:
                    cutoffs[size] = bound - 1
                    size += 1
                m += 1
            lengths[row], least[row] = size - first, m - (size - first)
            start += counts[row]
    return least.base, lengths.base, cutoffs.base[:size]


def guide(const int32_t[:, ::1] rows, const int32_t[::1] cutoffs, int64_t size):
    """Return for each part of each row the first cutoff that a u there may not exceed."""
    cdef int32_t[::1] out = np.zeros(size + 1, np.int32)
    cdef int32_t passed = 0
    cdef int64_t r, i
    cdef Row row
    with nogil:
        for r in range(rows.shape[0]):
            row = (<const Row*>&rows[r, 0])[0]
            for i in range(row.first, row.first + row.length + 1):
                out[row.guide + (cutoffs[i] >> row.shift) + 1] += 1
        for i in range(size):
            passed += out[i]
            out[i] = passed
    return out.base[:size]
