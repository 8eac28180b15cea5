"""Simulated annealing over the order in which nodes adopt.

A node's deficit is its need less the influence of those before it. The nodes with a deficit are a
target set, whatever the order. A deficit of d neighbours costs 1 + slope · log d, and the slope
falls with the temperature: at first it leads nodes towards needing no help, and in the end only
their number counts. A move takes one node out, and draws its new place among its neighbours with
the Boltzmann weight of each.

If not everyone has to adopt, a node may also stay out of the order, at a price that is steered so
that about the permitted number do.
"""

import numpy as np

from cpython.time cimport monotonic
from libc.math cimport exp, log, pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.model cimport Graph, int32_data, view_graph
from common.streams cimport random_unit


cdef enum:
    OUT = 0x7FFFFFFF  # the time of a node that stays out, and the end of all others
    FEW = 128  # up to which counting the earlier times, in vectors, beats a radix sort
    LANES = 8

# The schedule, from the first sweep to the last.
cdef double HOT = 0.33, COLD = 0.11
cdef double STEEP = 0.8, FLAT = 0.1
cdef double EARLINESS = 0.02  # the cost of coming after one more neighbour; it falls to 0
cdef double NEGLIGIBLE = 1e-9  # of the weight so far, at which later places are not tried
cdef double STIFFNESS = 100  # the change in the log odds of staying out, if all nodes did


cdef struct Node:
    int32_t time
    int32_t deficit  # negative if it has influence to spare


cdef struct Chain:
    Graph ties
    const int32_t* gives  # for each tie, the influence of its node on the neighbour
    const int32_t* gets  # and that of the neighbour on its node
    const int32_t* need
    Node* nodes
    uint64_t key, draws
    double* weight  # the Boltzmann weight of each deficit
    double* inverse
    double patience  # and that of coming after one more neighbour
    int32_t may_stay_out, staying_out
    double log_odds  # of staying out, while as many do as may
    # Scratch. An item holds a time in its high half, and whose it is in the low half.
    uint64_t* items
    uint64_t* spare
    double* cumulative


cdef inline double draw(Chain* chain) noexcept nogil:
    chain.draws += 1
    return random_unit(chain.key, chain.draws)


cdef inline uint64_t item(int32_t time, int64_t owner) noexcept nogil:
    return <uint64_t>time << 32 | owner


cdef inline int32_t time_of(uint64_t item) noexcept nogil:
    return <int32_t>(item >> 32)


cdef inline int32_t owner_of(uint64_t item) noexcept nogil:
    return <int32_t>(item & 0x7FFFFFFF)


cdef const uint64_t* radix_sorted(uint64_t* items, uint64_t* spare, int32_t count) noexcept nogil:
    cdef int32_t[4][256] starts
    cdef int32_t i, byte, digit, total
    memset(starts, 0, sizeof(starts))
    for i in range(count):
        for byte in range(4):
            starts[byte][items[i] >> (32 + 8 * byte) & 255] += 1
    for byte in range(4):
        total = 0
        for digit in range(256):
            starts[byte][digit], total = total, total + starts[byte][digit]
        for i in range(count):
            digit = items[i] >> (32 + 8 * byte) & 255
            spare[starts[byte][digit]] = items[i]
            starts[byte][digit] += 1
        items, spare = spare, items
    return items


cdef inline const uint64_t* by_time(uint64_t* items, uint64_t* spare, int32_t count) noexcept nogil:
    """Sort items into one of the two arrays, with no branch that depends on them."""
    cdef int32_t[FEW + LANES] times
    cdef int32_t[FEW] equals
    cdef int32_t[LANES] earlier
    cdef int32_t i, lane, first = 0
    if count > FEW:
        return radix_sorted(items, spare, count)
    memset(times + count, 0, LANES * sizeof(int32_t))
    for i in range(count):
        times[i], equals[i] = time_of(items[i]), 0
    while first < count:
        memset(earlier, 0, sizeof(earlier))
        for i in range(count):
            for lane in range(LANES):
                earlier[lane] += times[i] < (times + first)[lane]
        for lane in range(min(<int32_t>LANES, count - first)):
            spare[earlier[lane] + equals[earlier[lane]]] = items[first + lane]
            equals[earlier[lane]] += 1
        first += LANES
    return spare


cdef inline double excess_odds(const Chain* chain) noexcept nogil:
    return STIFFNESS * (chain.may_stay_out - chain.staying_out) / chain.ties.n


cdef int32_t draw_time(Chain* chain, int32_t node) noexcept nogil:
    """Draw a node's place among its neighbours, and a time in it."""
    cdef int64_t first = chain.ties.offsets[node]
    cdef int32_t count = <int32_t>(chain.ties.offsets[node + 1] - first)
    cdef const int32_t* neighbors = chain.ties.targets + first
    cdef int32_t i, tie, gift, lack, start, end, place = 0, places = 0
    cdef int32_t now = chain.nodes[node].time, deficit = chain.need[node]
    cdef double pick, others = 1, total = 0, out = 0
    cdef Node other
    for i in range(count):
        chain.items[i] = item(chain.nodes[neighbors[i]].time, i)
    cdef const uint64_t* order = by_time(chain.items, chain.spare, count)

    while True:
        total += others * chain.weight[max(deficit, 0)]
        chain.cumulative[places] = total
        if places == count or time_of(order[places]) == OUT or others < NEGLIGIBLE * total:
            break
        tie = owner_of(order[places])
        other, gift = chain.nodes[neighbors[tie]], chain.gives[first + tie]
        lack = other.deficit + gift * (now < other.time)  # if this node comes after it
        others *= chain.weight[max(lack, 0)] * chain.inverse[max(lack - gift, 0)] * chain.patience
        deficit -= chain.gets[first + tie]
        places += 1
    if chain.may_stay_out and others >= NEGLIGIBLE * total:
        out = others * exp(min(chain.log_odds + excess_odds(chain), 50))

    pick = draw(chain) * (total + out)
    if pick > total:
        return OUT
    for i in range(places):
        place += chain.cumulative[i] < pick
    start = time_of(order[place - 1]) if place else 0
    end = time_of(order[place]) if place < count else OUT
    return start + 1 + <int32_t>(draw(chain) * (end - start - 1)) if end - start > 1 else now


cdef void move(Chain* chain, int32_t node, int32_t time) noexcept nogil:
    cdef int32_t before = chain.nodes[node].time, deficit = chain.need[node]
    cdef Node* other
    cdef int64_t tie
    for tie in range(chain.ties.offsets[node], chain.ties.offsets[node + 1]):
        other = &chain.nodes[chain.ties.targets[tie]]
        other.deficit += chain.gives[tie] * ((before < other.time) - (time < other.time))
        deficit -= chain.gets[tie] * (other.time < time)
    chain.nodes[node] = Node(time, deficit)
    chain.staying_out += (time == OUT) - (before == OUT)


cdef void space_evenly(Chain* chain) noexcept nogil:
    """Keep the order and its ties, but leave room between any two times that differ."""
    cdef int32_t i, n = chain.ties.n, time = 0, gap = OUT // (n + 1)
    for i in range(n):
        chain.items[i] = item(chain.nodes[i].time, i)
    cdef const uint64_t* order = by_time(chain.items, chain.spare, n)
    for i in range(n - chain.staying_out):
        time += gap * (i == 0 or time_of(order[i]) != time_of(order[i - 1]))
        chain.nodes[owner_of(order[i])].time = time


cdef void cool(Chain* chain, double progress, int32_t most, int32_t resolution) noexcept nogil:
    cdef double temperature = HOT * pow(COLD / HOT, progress)
    cdef double cost, slope = STEEP + (FLAT - STEEP) * progress
    cdef int32_t deficit
    for deficit in range(most + 1):
        cost = (deficit > 0) + slope * log(max(<double>deficit / resolution, 1))
        chain.weight[deficit] = exp(-cost / temperature)
        chain.inverse[deficit] = 1 / chain.weight[deficit]
    chain.patience = exp(-EARLINESS * (1 - progress))
    chain.log_odds = max(min(chain.log_odds + excess_odds(chain) / 2, 20), -20)


def anneal(
    ties, int32_t may_stay_out, int64_t sweeps, double seconds, uint64_t key,
    const uint8_t[::1] cancelled,
):
    """Return each node's time, and whether it has a deficit.

    The schedule runs its course in so many sweeps over all nodes or, if sooner, so many seconds.
    """
    cdef Chain chain
    chain.ties = view_graph(ties.adjacency)
    cdef int32_t node, n = chain.ties.n, most = ties.need.max(), resolution = ties.resolution
    cdef int32_t[:, ::1] nodes = np.column_stack([np.zeros(n, np.int32), ties.need])
    cdef double[:, ::1] weights = np.empty((2, most + 1))
    cdef uint64_t[:, ::1] items = np.empty((2, n), np.uint64)
    cdef double[::1] cumulative = np.empty(n)
    cdef double progress = 0, start = monotonic()
    cdef int64_t sweep = 0
    chain.gives, chain.gets = int32_data(ties.gives), int32_data(ties.gets)
    chain.need, chain.nodes = int32_data(ties.need), <Node*>&nodes[0, 0]
    chain.weight, chain.inverse = &weights[0, 0], &weights[1, 0]
    chain.items, chain.spare, chain.cumulative = &items[0, 0], &items[1, 0], &cumulative[0]
    chain.key, chain.draws = key, 0
    chain.may_stay_out, chain.staying_out, chain.log_odds = may_stay_out, 0, 0
    with nogil:
        for node in range(n):  # those who need most come first
            move(&chain, node, <int32_t>(OUT / (2 + chain.need[node] / resolution + draw(&chain))))
        while progress < 1 and not cancelled[0]:
            sweep += 1
            progress = min(max(<double>sweep / sweeps, (monotonic() - start) / seconds), 1)
            cool(&chain, progress, most, resolution)
            space_evenly(&chain)
            for node in range(n):
                if cancelled[0]:
                    break
                move(&chain, node, draw_time(&chain, node))
    times, deficits = nodes.base.T
    return times, (deficits > 0) & (times != OUT)
