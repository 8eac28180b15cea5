"""Averages over the neighbours of a node with Poisson numbers of single edges and of triangles."""

import numpy as np

from libc.math cimport exp


def averages(const double[:, :, ::1] tables, const double[:, ::1] rates):
    """Average each tables[k, m, :] over the chance that m of k neighbours are active.

    A row of `rates` holds five Poisson means: of single edges to an inactive and to an active
    neighbour, and of triangles with 0, 1 and 2 active ones. The result has a row for each.
    """
    cdef Py_ssize_t row, k, m, j, degrees = tables.shape[0], width = tables.shape[2]
    cdef double[:, ::1] means = np.zeros((rates.shape[0], width))
    # Two rows and columns of zeros come first, so that the recurrence needs no special cases.
    cdef double[:, ::1] chance = np.zeros((degrees + 2, degrees + 2))
    cdef double inactive, active, none, one, two, value, inverse
    with nogil:
        for row in range(rates.shape[0]):
            inactive, active = rates[row, 0], rates[row, 1]
            none, one, two = rates[row, 2], rates[row, 3], rates[row, 4]
            chance[2, 2] = exp(-(inactive + active + none + one + two))
            for k in range(1, degrees):  # Panjer's recurrence for a compound Poisson sum
                inverse = 1.0 / k
                for m in range(k + 1):
                    chance[k + 2, m + 2] = inverse * (
                        inactive * chance[k + 1, m + 2]
                        + active * chance[k + 1, m + 1]
                        + 2 * (none * chance[k, m + 2] + one * chance[k, m + 1] + two * chance[k, m])
                    )
            for k in range(degrees):
                for m in range(k + 1):
                    value = chance[k + 2, m + 2]
                    for j in range(width):
                        means[row, j] += value * tables[k, m, j]
    return means.base
