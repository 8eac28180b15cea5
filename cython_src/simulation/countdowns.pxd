# The countdowns of 64 replicates side by side, so that one pass over a node's arcs serves them all.
#
# A lane is one of those replicates. A node's countdown in it is `due` plus the active neighbours
# that it still needs, and stops there. Two marks lie below: TELLING for one who has adopted, and
# TOLD once its neighbours know. So one byte holds a need of up to 253.
#
# A hub is a node that may need more. It keeps the rest in a reserve, from which its countdown is
# topped up before it can run out.
#
# The loops over lanes are plain and of fixed length: that is what compilers vectorise.

from libc.stdint cimport (
    INT8_MAX, INT16_MAX, int8_t, int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t,
)

from common.model cimport Graph, Model, Row, Table, draw_initiators, need_at
from common.streams cimport THRESHOLDS, node_uniform, stream_key


cdef enum:
    LANES = 64
    HALF = 32
    MANY_ARCS = 24  # beyond this, it pays to look for a half of the lanes with nothing to tell
    SHORT_ROW = 64  # up to here, comparing all lanes with each cutoff beats the guide


cdef enum State:
    TOLD = 0
    TELLING = 1
    DUE = 2


ctypedef fused counter:
    int8_t
    int16_t


cdef struct Lanes:
    const Model* model
    int64_t first  # the replicate in lane 0
    int32_t used  # how many lanes hold a replicate; in the rest everybody has told already
    int32_t* queue  # room for all nodes
    int32_t hub_count
    const int32_t* hubs  # ascending
    int32_t* reserves  # [hub][lane]
    int32_t tellers  # how many nodes have told their neighbours since the hubs were topped up


cdef inline counter highest(const counter* _) noexcept nogil:
    """The largest countdown. Here and below, `_` only selects the type."""
    if counter is int8_t:
        return INT8_MAX
    else:
        return INT16_MAX


cdef inline counter mark(const counter* _, State state) noexcept nogil:
    """The countdown of a node in a state."""
    return <counter>(<int32_t>state - highest(_) - 1)


cdef inline int32_t capacity(const counter* _) noexcept nogil:
    """The largest need that a countdown holds."""
    return <int32_t>highest(_) - mark(_, DUE)


cdef inline counter* of_node(counter* countdowns, int64_t node) noexcept nogil:
    return countdowns + node * LANES


cdef inline void fill_needs(Lanes* lanes, counter* countdowns) noexcept nogil:
    cdef Table table = lanes.model.table
    cdef Graph graph = lanes.model.graph
    cdef uint32_t[LANES] key_low, key_high
    cdef int32_t[LANES] u, need, most
    cdef int32_t node, lane, i, cutoff, least
    cdef int32_t* reserve = lanes.reserves
    cdef counter* own
    cdef uint64_t key
    cdef Row row
    for lane in range(LANES):
        key = stream_key(lanes.model.seed, lanes.first + lane, THRESHOLDS)
        key_low[lane], key_high[lane] = <uint32_t>key, <uint32_t>(key >> 32)
        most[lane] = capacity(countdowns) if lane < lanes.used else <int32_t>TOLD - <int32_t>DUE

    for node in range(graph.n):
        row = table.rows[table.row_of[node]]
        least = min(row.least, graph.degree[node] + 1)
        for lane in range(LANES):
            need[lane] = least
        if row.length:
            for lane in range(LANES):
                u[lane] = node_uniform(key_low[lane], key_high[lane], node)
            if row.length <= SHORT_ROW:
                for i in range(row.first, row.first + row.length):
                    cutoff = table.cutoffs[i]
                    for lane in range(LANES):
                        need[lane] += u[lane] > cutoff
            else:
                for lane in range(LANES):
                    need[lane] = need_at(&table, &row, u[lane])
        own = of_node(countdowns, node)
        for lane in range(LANES):
            own[lane] = <counter>(mark(own, DUE) + min(need[lane], most[lane]))
        if graph.degree[node] >= capacity(own):
            for lane in range(LANES):
                reserve[lane] = max(need[lane] - capacity(own), 0)
            reserve += LANES
    lanes.tellers = 0


cdef inline void start_everywhere(
    counter* countdowns, const int32_t* nodes, int32_t count, State state
) noexcept nogil:
    """Bring some nodes to a state in all lanes, unless they are past it."""
    cdef counter* own
    cdef int32_t i, lane
    for i in range(count):
        own = of_node(countdowns, nodes[i])
        for lane in range(LANES):
            own[lane] = min(own[lane], mark(own, state))


cdef inline void start_initiators(
    Lanes* lanes, counter* countdowns, int32_t start, int32_t stop, State state, bint is_fresh
) noexcept nogil:
    """Do the same to each lane's own initiators, from one place in their order to another."""
    cdef int32_t* order = lanes.queue
    cdef counter* own
    cdef int32_t lane, i
    if stop == lanes.model.seeding.size:
        start_everywhere(countdowns, lanes.model.seeding.pool, stop, state)
        return
    for lane in range(lanes.used):
        draw_initiators(lanes.model, lanes.first + lane, stop, order)
        for i in range(start, stop):
            own = of_node(countdowns, order[i]) + lane
            # In fresh lanes nobody in the pool is past it, and a plain store waits for no memory.
            own[0] = mark(own, state) if is_fresh else min(own[0], mark(own, state))


cdef inline void count_teller(Lanes* lanes, counter* countdowns) noexcept nogil:
    """Top up the hubs in time: each teller takes at most one off a countdown."""
    cdef counter[LANES] held
    cdef counter* own
    cdef int32_t* reserve
    cdef int32_t lane, room
    cdef int64_t hub
    lanes.tellers += 1
    if lanes.tellers < capacity(countdowns) - 1:
        return
    lanes.tellers = 0
    for hub in range(lanes.hub_count):
        own, reserve = of_node(countdowns, lanes.hubs[hub]), lanes.reserves + hub * LANES
        for lane in range(LANES):
            held[lane] = own[lane]
        for lane in range(LANES):
            room = (highest(own) - held[lane]) * (held[lane] > mark(own, DUE))
            room = min(room, reserve[lane])
            reserve[lane] -= room
            held[lane] += <counter>room
        for lane in range(LANES):
            own[lane] = held[lane]


cdef inline uint8_t lanes_in(const counter* own, State state) noexcept nogil:
    """Count the lanes in which a node is in a state."""
    cdef uint8_t count = 0
    cdef int32_t lane
    for lane in range(LANES):
        count += own[lane] == mark(own, state)
    return count


cdef inline void count_down(
    const Graph* graph, counter* countdowns, int32_t node, const counter* floors, int32_t width
) noexcept nogil:
    """In `width` lanes, take one off each of a node's neighbours who is above the lane's floor."""
    cdef const int32_t* targets = graph.targets
    cdef counter[LANES] floor  # a copy that no countdown can alias, so it stays in registers
    cdef counter* other
    cdef int32_t lane
    cdef int64_t arc
    for lane in range(width):
        floor[lane] = floors[lane]
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        other = of_node(countdowns, targets[arc])
        for lane in range(width):
            other[lane] -= other[lane] > floor[lane]


cdef inline bint is_silent(const counter* floors) noexcept nogil:
    """Tell whether half of the lanes, from this one on, leave all neighbours as they are."""
    cdef counter lowest = highest(floors)
    cdef int32_t lane
    for lane in range(HALF):
        lowest = min(lowest, floors[lane])
    return lowest == highest(floors)


cdef inline void tell(
    Lanes* lanes, const Graph* graph, counter* countdowns, int32_t node, State state
) noexcept nogil:
    """Let a node tell its neighbours in all lanes where it is in a state."""
    cdef bint has_many = graph.offsets[node + 1] - graph.offsets[node] > MANY_ARCS
    cdef counter* own = of_node(countdowns, node)
    cdef counter[LANES] floors
    cdef int32_t lane, first
    for lane in range(LANES):
        floors[lane] = mark(own, DUE) if own[lane] == mark(own, state) else highest(own)
        own[lane] = mark(own, TOLD) if own[lane] == mark(own, state) else own[lane]
    if has_many and is_silent(&floors[0]) | is_silent(&floors[HALF]):
        first = HALF * is_silent(&floors[0])
        count_down(graph, countdowns + first, node, &floors[first], HALF)
    else:
        count_down(graph, countdowns, node, &floors[0], LANES)
    count_teller(lanes, countdowns)


cdef inline int32_t tell_in_lane(
    Lanes* lanes, const Graph* graph, counter* countdowns, int32_t lane, int32_t node, int32_t size
) noexcept nogil:
    """Let a node tell its neighbours in one lane. Queue those who adopt; return the new size."""
    cdef const int32_t* targets = graph.targets
    cdef int32_t* queue = lanes.queue
    cdef counter* other
    cdef counter before
    cdef int64_t arc
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        other = of_node(countdowns + lane, targets[arc])
        before = other[0]
        other[0] = before - (before > mark(other, DUE))
        if before == mark(other, DUE) + 1:
            other[0] = mark(other, TOLD)
            queue[size] = targets[arc]
            size += 1
    count_teller(lanes, countdowns)
    return size
