"""Simulated annealing over the order in which nodes adopt.

A node's deficit is its need less the influence of those before it. The nodes with a deficit are a
target set, whatever the order. A deficit of d neighbours costs 1 + slope · log d, and the slope
falls with the temperature: at first it leads nodes towards needing no help, and in the end only
their number counts. A move takes one node out, and draws its new rank among its neighbours with
the Boltzmann weight of each.

If not everyone has to adopt, a node may also stay out of the order, at a price that is steered so
that about the permitted number do.
"""

import numpy as np

from libc.math cimport exp, log, pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.clock cimport seconds_now
from common.model cimport Graph, int32_data, view_graph
from common.streams cimport Stream, next_unit


cdef enum:
    OUT = 0x7FFFFFFF  # the position of a node that stays out, and the end of all others
    SHORT_SORT = 128  # items up to which counting the earlier ones, in vectors, beats a radix sort
    VECTOR = 8  # items that are compared at once

# The schedule, from the first sweep to the last.
cdef double HOT = 0.33, COLD = 0.11
cdef double STEEP = 0.8, FLAT = 0.1
cdef double DELAY_COST = 0.02  # the cost of coming after one more neighbour; it falls to 0
cdef double NEGLIGIBLE = 1e-9  # of the weight so far, at which later ranks are not tried
cdef double STIFFNESS = 100  # the change in the log odds of staying out, if all nodes did


cdef struct Node:
    int32_t position  # in the order; the gaps between positions leave room to move
    int32_t deficit  # negative if it has influence to spare


cdef struct Chain:
    # The state of the Markov chain.
    Graph graph  # undirected
    const int32_t* gives  # for each arc, the influence of its node on the neighbour
    const int32_t* gets  # and that of the neighbour on its node
    const int32_t* need
    Node* nodes
    Stream stream
    double* weight  # the Boltzmann weight of each deficit
    double* inverse
    double delay_weight  # and that of coming after one more neighbour
    int32_t may_stay_out, staying_out
    double log_odds  # of staying out, while as many do as may
    # Scratch. An item holds a position in its high half, and whose it is in the low half.
    uint64_t* items
    uint64_t* scratch
    double* cumulative


cdef inline uint64_t item(int32_t position, int64_t owner) noexcept nogil:
    return <uint64_t>position << 32 | owner


cdef inline int32_t position_of(uint64_t item) noexcept nogil:
    return <int32_t>(item >> 32)


cdef inline int32_t owner_of(uint64_t item) noexcept nogil:
    return <int32_t>(item & 0x7FFFFFFF)


cdef const uint64_t* radix_sorted(uint64_t* items, uint64_t* scratch, int32_t count) noexcept nogil:
    """Radix sort by the upper 32 bits. Return whichever array then holds the items."""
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
            scratch[starts[byte][digit]] = items[i]
            starts[byte][digit] += 1
        items, scratch = scratch, items
    return items


cdef inline const uint64_t* sort_items(
    uint64_t* items, uint64_t* scratch, int32_t count
) noexcept nogil:
    """Sort items into one of the two arrays, with no branch that depends on them."""
    cdef int32_t[SHORT_SORT + VECTOR] positions
    cdef int32_t[SHORT_SORT] equals
    cdef int32_t[VECTOR] earlier
    cdef int32_t i, j, first = 0
    if count > SHORT_SORT:
        return radix_sorted(items, scratch, count)
    memset(positions + count, 0, VECTOR * sizeof(int32_t))
    for i in range(count):
        positions[i], equals[i] = position_of(items[i]), 0
    while first < count:
        memset(earlier, 0, sizeof(earlier))
        for i in range(count):
            for j in range(VECTOR):
                earlier[j] += positions[i] < (positions + first)[j]
        for j in range(min(<int32_t>VECTOR, count - first)):
            scratch[earlier[j] + equals[earlier[j]]] = items[first + j]
            equals[earlier[j]] += 1
        first += VECTOR
    return scratch


cdef inline double excess_odds(const Chain* chain) noexcept nogil:
    return STIFFNESS * (chain.may_stay_out - chain.staying_out) / chain.graph.n


cdef int32_t draw_position(Chain* chain, int32_t node) noexcept nogil:
    """Draw a node's rank among its neighbours, and a position that gives it that rank."""
    cdef int64_t first = chain.graph.offsets[node]
    cdef int32_t count = <int32_t>(chain.graph.offsets[node + 1] - first)
    cdef const int32_t* neighbors = chain.graph.targets + first
    cdef int32_t i, arc, given, shortfall, start, end, rank = 0, last_rank = 0
    cdef int32_t current = chain.nodes[node].position, deficit = chain.need[node]
    cdef double pick, change, total = 0, out = 0
    cdef double on_others = 1  # the Boltzmann weight of what a rank does to the neighbours
    cdef Node other
    for i in range(count):
        chain.items[i] = item(chain.nodes[neighbors[i]].position, i)
    cdef const uint64_t* order = sort_items(chain.items, chain.scratch, count)

    while True:
        total += on_others * chain.weight[max(deficit, 0)]
        chain.cumulative[last_rank] = total
        if last_rank == count or position_of(order[last_rank]) == OUT:
            break
        if on_others < NEGLIGIBLE * total:
            break
        arc = owner_of(order[last_rank])
        other, given = chain.nodes[neighbors[arc]], chain.gives[first + arc]
        shortfall = other.deficit + given * (current < other.position)  # if this node comes later
        change = chain.weight[max(shortfall, 0)] * chain.inverse[max(shortfall - given, 0)]
        on_others *= change * chain.delay_weight
        deficit -= chain.gets[first + arc]
        last_rank += 1
    if chain.may_stay_out and on_others >= NEGLIGIBLE * total:
        out = on_others * exp(min(chain.log_odds + excess_odds(chain), 50))

    pick = next_unit(&chain.stream) * (total + out)
    if pick > total:
        return OUT
    for i in range(last_rank):
        rank += chain.cumulative[i] < pick
    start = position_of(order[rank - 1]) if rank else 0
    end = position_of(order[rank]) if rank < count else OUT
    if end - start <= 1:
        return current
    return start + 1 + <int32_t>(next_unit(&chain.stream) * (end - start - 1))


cdef void move(Chain* chain, int32_t node, int32_t position) noexcept nogil:
    """Put a node at another place in the order, and update what it and its neighbours lack."""
    cdef int32_t old = chain.nodes[node].position, deficit = chain.need[node]
    cdef Node* other
    cdef int64_t arc
    for arc in range(chain.graph.offsets[node], chain.graph.offsets[node + 1]):
        other = &chain.nodes[chain.graph.targets[arc]]
        other.deficit += chain.gives[arc] * ((old < other.position) - (position < other.position))
        deficit -= chain.gets[arc] * (other.position < position)
    chain.nodes[node] = Node(position, deficit)
    chain.staying_out += (position == OUT) - (old == OUT)


cdef void space_evenly(Chain* chain) noexcept nogil:
    """Keep the order and its ties, but leave room between any two positions that differ."""
    cdef int32_t i, n = chain.graph.n, position = 0, gap = OUT // (n + 1)
    for i in range(n):
        chain.items[i] = item(chain.nodes[i].position, i)
    cdef const uint64_t* order = sort_items(chain.items, chain.scratch, n)
    for i in range(n - chain.staying_out):
        position += gap * (i == 0 or position_of(order[i]) != position_of(order[i - 1]))
        chain.nodes[owner_of(order[i])].position = position


cdef void cool(Chain* chain, double progress, int32_t top_need, int32_t resolution) noexcept nogil:
    """Set the temperature, and the weight of each deficit, for a `progress` from 0 to 1."""
    cdef double temperature = HOT * pow(COLD / HOT, progress)
    cdef double cost, slope = STEEP + (FLAT - STEEP) * progress
    cdef int32_t deficit
    for deficit in range(top_need + 1):
        cost = (deficit > 0) + slope * log(max(<double>deficit / resolution, 1))
        chain.weight[deficit] = exp(-cost / temperature)
        chain.inverse[deficit] = 1 / chain.weight[deficit]
    chain.delay_weight = exp(-DELAY_COST * (1 - progress))
    chain.log_odds = max(min(chain.log_odds + excess_odds(chain) / 2, 20), -20)


def anneal(
    graph, int32_t may_stay_out, int64_t sweeps, double seconds, uint64_t key,
    const uint8_t[::1] cancelled,
):
    """Return each node's position, and whether it has a deficit. `graph` is an `AnnealingGraph`.

    The schedule runs its course in so many sweeps over all nodes or, if sooner, so many seconds.
    """
    cdef Chain chain
    chain.graph = view_graph(graph.adjacency)
    cdef int32_t node, n = chain.graph.n, top_need = graph.need.max(), resolution = graph.resolution
    cdef int32_t[:, ::1] nodes = np.column_stack([np.zeros(n, np.int32), graph.need])
    cdef double[:, ::1] weights = np.empty((2, top_need + 1))
    cdef uint64_t[:, ::1] items = np.empty((2, n), np.uint64)
    cdef double[::1] cumulative = np.empty(n)
    cdef double divisor, progress = 0, start = seconds_now()
    cdef int64_t sweep = 0
    chain.gives, chain.gets = int32_data(graph.gives), int32_data(graph.gets)
    chain.need, chain.nodes = int32_data(graph.need), <Node*>&nodes[0, 0]
    chain.weight, chain.inverse = &weights[0, 0], &weights[1, 0]
    chain.items, chain.scratch, chain.cumulative = &items[0, 0], &items[1, 0], &cumulative[0]
    chain.stream = Stream(key, 0)
    chain.may_stay_out, chain.staying_out, chain.log_odds = may_stay_out, 0, 0
    with nogil:
        for node in range(n):  # those who need most come first
            divisor = 2 + chain.need[node] / resolution + next_unit(&chain.stream)
            move(&chain, node, <int32_t>(OUT / divisor))
        while progress < 1 and not cancelled[0]:
            sweep += 1
            progress = min(max(<double>sweep / sweeps, (seconds_now() - start) / seconds), 1)
            cool(&chain, progress, top_need, resolution)
            space_evenly(&chain)
            for node in range(n):
                if cancelled[0]:
                    break
                move(&chain, node, draw_position(&chain, node))
    positions, deficits = nodes.base.T
    return positions, (deficits > 0) & (positions != OUT)
