"""The statistic of the test for contagion, with histories shuffled within strata."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.streams cimport random_below, stream_key

import numpy as np

cdef enum:
    SHUFFLES = 16  # the role of this kernel's random stream


cdef struct History:
    int32_t step  # the rank of the last step at which the node was seen
    int32_t adopted
    double hazard  # its stratum's, summed up to that step


cdef inline double hazard_at(
    const int32_t* steps, const double* hazards, int64_t low, int64_t high, int32_t step
) noexcept nogil:
    """Find by bisection the summed hazard of the stratum whose steps are those from low to high."""
    cdef int64_t first = low, middle
    while low < high:
        middle = (low + high) // 2
        if steps[middle] <= step:
            low = middle + 1
        else:
            high = middle
    return hazards[low - 1] if low > first else 0


def statistics(arcs, histories, uint64_t seed, block, const uint8_t[::1] cancelled):
    """Return the statistic for each permutation of a block. Number 0 shuffles nothing.

    One Fisher-Yates shuffle of each stratum serves all cascades. A vertex takes the history of the
    next one along its cycle that makes choices, which is a uniform permutation of those.
    """
    cdef const int64_t[::1] offsets = arcs[0], member_offsets = histories.member_offsets
    cdef const int64_t[::1] step_offsets = histories.step_offsets
    cdef const int32_t[::1] targets = arcs[1], members = histories.members
    cdef const int32_t[::1] stratum = histories.stratum, steps = histories.steps
    cdef const int32_t[:, ::1] final = histories.final
    cdef const uint8_t[:, ::1] adopted = histories.adopted, chooses = histories.chooses
    cdef const double[::1] shares = arcs[2], hazards = histories.hazards
    cdef int64_t n = len(stratum), cascades = len(final), strata = len(member_offsets) - 1
    cdef int64_t start = block.start, number, c, s, cell, i, arc
    cdef uint8_t[::1] memory = np.empty((cascades + 1) * n * sizeof(History), np.uint8)
    cdef History* shuffled = <History*>&memory[0]
    cdef History* observed = shuffled + n
    cdef int32_t[::1] successor = np.empty(n, np.int32)
    cdef double[::1] results = np.zeros(len(block))
    cdef double total, before
    cdef int32_t u, v
    cdef uint64_t key

    with nogil:
        for c in range(cascades):
            for u in range(n):
                cell = c * strata + stratum[u]
                before = hazard_at(
                    &steps[0], &hazards[0], step_offsets[cell], step_offsets[cell + 1], final[c, u]
                )
                observed[c * n + u] = History(final[c, u], adopted[c, u], before)
        for number in range(start, start + results.shape[0]):
            if cancelled[0]:
                break
            for u in range(n):
                successor[u] = u
            key = stream_key(seed, number, SHUFFLES)
            for s in range(strata if number else 0):
                for i in range(member_offsets[s] + 1, member_offsets[s + 1]):
                    u = members[i]
                    v = members[i - random_below(key, i, i - member_offsets[s] + 1)]
                    successor[u], successor[v] = successor[v], successor[u]

            total = 0
            for c in range(cascades):
                for u in range(n):
                    v = u
                    if chooses[c, u]:
                        v = successor[u]
                        while not chooses[c, v]:
                            v = successor[v]
                    shuffled[u] = observed[c * n + v]
                # An arc adds its share to the exposure at each step after its source adopts.
                for u in range(n):
                    if not shuffled[u].adopted:
                        continue
                    for arc in range(offsets[u], offsets[u + 1]):
                        v = targets[arc]
                        if shuffled[u].step < shuffled[v].step and chooses[c, v]:
                            cell = c * strata + stratum[v]
                            before = hazard_at(
                                &steps[0], &hazards[0], step_offsets[cell], step_offsets[cell + 1],
                                shuffled[u].step,
                            )
                            total += shares[arc] * (
                                shuffled[v].adopted - shuffled[v].hazard + before
                            )
            results[number - start] = total
    return np.asarray(results)
