"""First passage of an Ornstein–Uhlenbeck process below a moving barrier, by Fortet's equation."""

import numpy as np

from libc.math cimport M_SQRT1_2, erfc, exp, sqrt

cdef double TINY = 1e-12
# The chance to stay below a barrier just met is near 1/2. It is far less only over an interval in
# which the barrier has fled, where dividing by it would magnify the errors of earlier ones.
cdef double LEAST_AGAIN = 0.3


cdef inline double normal_cdf(double x) noexcept nogil:
    return erfc(-x * M_SQRT1_2) / 2


cdef inline double chance_below(double start, double level, double time) noexcept nogil:
    """The chance that the process is below `level`, a `time` after it was at `start`."""
    cdef double correlation = exp(-max(time, TINY))
    return normal_cdf((level - correlation * start) / sqrt(1 - correlation * correlation))


def chances(const double[::1] time, const double[::1] barrier):
    """Return the chance that the first passage lies in each interval.

    The process is stationary, with variance 1 and correlation exp(−time). Interval i has its
    middle at place 2i of the arrays, and its end at 2i + 1. A path that is below the barrier at
    an end first met it in some interval, at the middle, so the equations are triangular.
    """
    cdef double[::1] first = np.zeros(time.shape[0] // 2)
    cdef double unexplained, again, left = 1
    cdef Py_ssize_t i, j, end
    with nogil:
        for i in range(first.shape[0]):
            end = 2 * i + 1
            unexplained = normal_cdf(barrier[end])
            for j in range(i):
                again = chance_below(barrier[2 * j], barrier[end], time[end] - time[2 * j])
                unexplained -= first[j] * again
            again = chance_below(barrier[2 * i], barrier[end], time[end] - time[2 * i])
            first[i] = min(max(unexplained / max(again, LEAST_AGAIN), 0.0), left)
            left -= first[i]
    return first.base
