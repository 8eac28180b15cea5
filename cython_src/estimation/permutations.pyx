"""The statistic of the test for contagion, with histories shuffled within groups."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.streams cimport random_below, stream_key

import numpy as np

cdef enum:
    SHUFFLES = 16  # the role of this kernel's random stream


cdef struct History:
    int32_t step  # the rank of the last step at which the node was seen
    int32_t adopted
    double hazard  # its group's, summed up to that step


cdef inline double hazard_at(
    const int32_t* steps, const double* hazards, int64_t low, int64_t high, int32_t step
) noexcept nogil:
    """Find by bisection the summed hazard of the group whose steps are those from low to high."""
    cdef int64_t first = low, middle
    while low < high:
        middle = (low + high) // 2
        if steps[middle] <= step:
            low = middle + 1
        else:
            high = middle
    return hazards[low - 1] if low > first else 0


def statistics(arcs, histories, uint64_t seed, block, const uint8_t[::1] cancelled):
    """Return the statistic for each permutation of a block. Number 0 shuffles nothing."""
    cdef const int64_t[::1] offsets = arcs.offsets, member_offsets = histories.member_offsets
    cdef const int64_t[::1] step_offsets = histories.step_offsets
    cdef const int32_t[::1] targets = arcs.targets, members = histories.members
    cdef const int32_t[::1] group = histories.group, steps = histories.steps
    cdef const int32_t[::1] final = histories.final
    cdef const uint8_t[::1] adopted = histories.adopted, chooses = histories.chooses
    cdef const double[::1] shares = arcs.shares, hazards = histories.hazards
    cdef int64_t n = len(group), start = block.start, number, g, i, arc
    cdef uint8_t[::1] memory = np.empty(2 * n * sizeof(History), np.uint8)
    cdef History* observed = <History*>&memory[0]
    cdef History* shuffled = observed + n
    cdef double[::1] results = np.zeros(len(block))
    cdef double total, before
    cdef int32_t u, v
    cdef uint64_t key

    with nogil:
        for u in range(n):
            g = group[u]
            before = hazard_at(
                &steps[0], &hazards[0], step_offsets[g], step_offsets[g + 1], final[u]
            )
            observed[u] = History(final[u], adopted[u], before)
        for number in range(start, start + results.shape[0]):
            if cancelled[0]:
                break
            for u in range(n):
                shuffled[u] = observed[u]
            key = stream_key(seed, number, SHUFFLES)
            for g in range(member_offsets.shape[0] - 1 if number else 0):
                for i in range(member_offsets[g] + 1, member_offsets[g + 1]):
                    u = members[i]
                    v = members[i - random_below(key, i, i - member_offsets[g] + 1)]
                    shuffled[u], shuffled[v] = shuffled[v], shuffled[u]

            # An arc adds its share to the target's exposure at each step after the source adopts.
            total = 0
            for u in range(n):
                if not shuffled[u].adopted:
                    continue
                for arc in range(offsets[u], offsets[u + 1]):
                    v = targets[arc]
                    if shuffled[u].step < shuffled[v].step and chooses[v]:
                        g = group[v]
                        before = shuffled[u].hazard if g == group[u] else hazard_at(
                            &steps[0], &hazards[0], step_offsets[g], step_offsets[g + 1],
                            shuffled[u].step,
                        )
                        total += shares[arc] * (shuffled[v].adopted - shuffled[v].hazard + before)
            results[number - start] = total
    return np.asarray(results)
