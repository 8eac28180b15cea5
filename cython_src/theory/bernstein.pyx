"""Averages over a binomial distribution: polynomials in Bernstein form, of any degree."""

import numpy as np

from libc.stdint cimport int64_t

# Far below the rounding of the result, so that a tiny result keeps its relative accuracy.
cdef double NEGLIGIBLE = 1e-32


cdef double average(const double* values, int64_t k, double q) noexcept nogil:
    """Return the sum over m of B(m; k, q) values[m].

    The terms are relative to the one at the mode, so none overflows, and only O(sqrt k) count.
    """
    if q <= 0 or q >= 1:
        return values[0 if q <= 0 else k]
    cdef int64_t m, mode = min(<int64_t>((k + 1) * q), k)
    cdef double odds = q / (1 - q), term = 1, mass = 1, total = values[mode]
    for m in range(mode + 1, k + 1):
        term *= odds * (k - m + 1) / m
        mass += term
        total += term * values[m]
        if term < NEGLIGIBLE:
            break
    term = 1
    for m in range(mode - 1, -1, -1):
        term *= (m + 1) / (odds * (k - m))
        mass += term
        total += term * values[m]
        if term < NEGLIGIBLE:
            break
    return total / mass


def evaluate(const double[::1] coefficients, const int64_t[::1] offsets, const double[:, :] q):
    """Evaluate polynomial j, which is coefficients[offsets[j]:offsets[j + 1]], at each q[i, j]."""
    cdef double[:, ::1] values = np.empty((q.shape[0], q.shape[1]))
    cdef Py_ssize_t i, j
    with nogil:
        for i in range(q.shape[0]):
            for j in range(q.shape[1]):
                values[i, j] = average(
                    &coefficients[offsets[j]], offsets[j + 1] - offsets[j] - 1, q[i, j]
                )
    return values.base


def elevate(const double[::1] coefficients, int64_t degree):
    """Write the same polynomial with a higher degree. Each step is an average, so it is stable."""
    cdef double[::1] raised = np.empty(degree + 1)
    cdef int64_t m, k, given = coefficients.shape[0]
    raised[:given] = coefficients
    with nogil:
        for k in range(given, degree + 1):
            raised[k] = raised[k - 1]
            for m in range(k - 1, 0, -1):
                raised[m] += (raised[m - 1] - raised[m]) * m / k
    return raised.base
