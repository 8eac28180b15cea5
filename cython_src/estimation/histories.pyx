"""The chance of each node's history, summed over the pieces that may hold its threshold."""

from libc.math cimport exp, expm1, log
from libc.stdint cimport int64_t, uint8_t

import numpy as np

cdef double TINY = 1e-280  # so that no history is impossible
cdef double NEGLIGIBLE = 600  # a hazard beyond which exp() would give slow denormal numbers


def log_chances(
    const int64_t[::1] offsets,
    const int64_t[::1] span,
    const int64_t[::1] waited,
    const int64_t[::1] held,
    const uint8_t[::1] adopted,
    const double[:, ::1] integrals,
    const double[:, ::1] clock,
    const double[::1] speed,
    const double[::1] outside,
    double coupling,
    double[::1] posterior,
):
    """Return rows with each unit's log-likelihood, less that of holding out against outside.

    A piece has the mass ``integrals[span, 0]``, and got ready `waited` half steps before `held`.
    A ready unit's hazard over some half steps is its `speed` times the rise of ``clock[:, 0]``.
    With w the hazard that it let pass, and d that of the next step, a piece adds its mass times
    exp(-w), and times 1 - exp(-d - outside) if the unit adopted. That is left in `posterior`.

    The further rows are derivatives: by what the other two columns of `integrals` are derivatives
    by; by log(speed); by what ``clock[:, 1]`` is a derivative by; by `outside`; and the second one
    by a shift of log(outside), which shifts log(speed) too if `coupling` is 1 and not 0.
    """
    cdef double[:, ::1] result = np.empty((7, held.shape[0]))
    cdef int64_t unit, piece, now, ready, since
    cdef double rate, least, w, d, acts, stays, weight, mass, coupled, hazard
    cdef double total, by_a, by_b, by_speed, by_clock, by_outside, first, second

    with nogil:
        for unit in range(held.shape[0]):
            now, rate = held[unit], speed[unit]
            # The last piece waited least. That much is factored out, so that nothing underflows.
            ready = min(now - waited[offsets[unit + 1] - 1], now)
            least = rate * (clock[now, 0] - clock[ready, 0])
            total = TINY
            by_a = by_b = by_speed = by_clock = by_outside = first = second = 0
            since, acts, stays, d = -1, 1, 0, 0
            for piece in range(offsets[unit], offsets[unit + 1]):
                ready = now - waited[piece]
                if adopted[unit] and max(ready, now) != since:
                    since = max(ready, now)
                    d = rate * (clock[now + 2, 0] - clock[since, 0])
                    acts = -expm1(-d - outside[unit])
                    stays = 1 - acts
                ready = min(ready, now)
                w = rate * (clock[now, 0] - clock[ready, 0])
                weight = 1 if w == least else exp(least - w) if w - least < NEGLIGIBLE else 0
                mass = weight * integrals[span[piece], 0]
                posterior[piece] = mass * acts + TINY
                total += mass * acts
                by_a += weight * acts * integrals[span[piece], 1]
                by_b += weight * acts * integrals[span[piece], 2]
                by_speed += mass * (d * stays - w * acts)
                by_clock -= mass * acts * rate * (clock[now, 1] - clock[ready, 1])
                if adopted[unit]:
                    by_clock += mass * stays * rate * (clock[now + 2, 1] - clock[since, 1])
                by_outside += mass * stays
                coupled, hazard = coupling * (w - least), coupling * d + outside[unit]
                first += mass * (hazard * stays - coupled * acts)
                second += mass * (
                    coupled * (coupled - 1) * acts + hazard * stays * (1 - hazard - 2 * coupled)
                )
            result[0, unit] = log(total) - least
            total = 1 / total
            result[1, unit], result[2, unit] = by_a * total, by_b * total
            result[3, unit], result[4, unit] = by_speed * total, by_clock * total
            result[5, unit] = by_outside * total
            result[6, unit] = second * total - (first * total) ** 2 - coupling * least
    return np.asarray(result)
