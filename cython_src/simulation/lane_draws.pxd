# The draws of `common/model.pxd`, for one replicate in each lane.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memset

from common.model cimport IMMUNE, Model, Row, Table, draw_immune, draw_initiators, need_at
from common.streams cimport THRESHOLDS, node_uniform, stream_key
from simulation.bit_counters cimport (
    MOST_PLANES, NO_LANES, WORD, WORDS, Bits, only_lane, planes_for, words_of, write_word,
)
from simulation.lane_cascades cimport Cascades, start, state_of


cdef enum:
    SHORT_ROW = 48  # up to here, comparing all lanes with each cutoff beats the guide


cdef struct Draws:
    const Model* model
    int64_t first  # the replicate in lane 0
    int32_t used  # how many lanes hold a replicate; in the rest everybody is active, without news
    int32_t* nodes  # scratch, with room for all
    uint64_t* marks  # the same, for one word of lanes; it is left empty


cdef inline Bits used_lanes(const Draws* draws) noexcept nogil:
    cdef Bits lanes = NO_LANES
    cdef int32_t lane
    for lane in range(draws.used):
        lanes |= only_lane(lane)
    return lanes


cdef inline void look_up_needs(
    const Table* table, const Row* row, const int32_t* u, int32_t* needs
) noexcept nogil:
    """Do what `need_at` does, for one word of lanes."""
    cdef int32_t i, lane, cutoff
    if row.length > SHORT_ROW:
        for lane in range(WORD):
            needs[lane] = need_at(table, row, u[lane])
        return
    for lane in range(WORD):
        needs[lane] = row.least
    for i in range(row.first, row.first + row.length):
        cutoff = table.cutoffs[i]
        for lane in range(WORD):
            needs[lane] += u[lane] > cutoff


cdef inline void set_counter(
    Cascades* run, int32_t node, const Bits* counter, int32_t planes
) noexcept nogil:
    """Give a node a counter of 2**planes - need, whose extra plane is set where it needs nobody."""
    cdef Bits* own = state_of(run, node) + 1
    cdef int32_t plane
    for plane in range(planes):
        own[plane] = counter[plane]
    run.next_news[node] = counter[planes]


cdef inline void set_need(Cascades* run, int32_t node, int32_t need) noexcept nogil:
    """Give a node the same need in all lanes."""
    cdef Bits[MOST_PLANES] counter
    cdef int32_t plane, degree = run.graph.degree[node], planes = planes_for(degree)
    cdef int32_t value = (1 << planes) - min(need, degree + 1)
    for plane in range(planes + 1):
        counter[plane] = ~NO_LANES if value >> plane & 1 else NO_LANES
    set_counter(run, node, counter, planes)


cdef inline void draw_counters(Cascades* run, const Draws* draws, bint to_give_up) noexcept nogil:
    """Set each node's counter from its need, or else from the losses at which it is `to_give_up`."""
    cdef Table table = draws.model.table
    cdef uint32_t[WORDS * WORD] key_low, key_high
    cdef int32_t[WORD] u, needs
    cdef Bits[MOST_PLANES] counter
    cdef int32_t node, lane, word, never, planes
    cdef uint64_t key
    cdef Row row
    memset(counter, 0, sizeof(counter))
    for lane in range(WORDS * WORD):
        key = stream_key(draws.model.seed, draws.first + lane, THRESHOLDS)
        key_low[lane], key_high[lane] = <uint32_t>key, <uint32_t>(key >> 32)
    for node in range(run.graph.n):
        if run.cancelled[0]:
            return
        row, never = table.rows[table.row_of[node]], run.graph.degree[node] + 1
        if not row.length:
            set_need(run, node, never - min(row.least, never) if to_give_up else row.least)
            continue
        planes = planes_for(never - 1)
        for word in range((draws.used + WORD - 1) // WORD):
            for lane in range(WORD):
                u[lane] = node_uniform(key_low[word * WORD + lane], key_high[word * WORD + lane], node)
            look_up_needs(&table, &row, u, needs)
            for lane in range(WORD):
                needs[lane] = min(needs[lane], never)
                needs[lane] = (1 << planes) - (never - needs[lane] if to_give_up else needs[lane])
            write_word(counter, planes + 1, word, needs)
        set_counter(run, node, counter, planes)


cdef inline void move_marks(const Draws* draws, Bits* vectors, int32_t word) noexcept nogil:
    cdef int32_t node
    for node in range(draws.model.graph.n):
        words_of(vectors + node)[word], draws.marks[node] = draws.marks[node], 0


cdef inline void make_immune(Cascades* run, const Draws* draws) noexcept nogil:
    """Draw each lane's immune nodes. Their counters start at 0, and so never overflow."""
    cdef int32_t lane, node, plane, n = run.graph.n
    cdef int32_t* nodes = draws.nodes
    cdef uint64_t* marks = draws.marks
    cdef Bits* counter
    for lane in range(draws.used):
        if run.cancelled[0]:
            break
        memset(nodes, 0, n * sizeof(int32_t))
        draw_immune(draws.model, draws.first + lane, nodes)
        for node in range(n):
            marks[node] |= <uint64_t>(nodes[node] == IMMUNE) << lane % WORD
        if (lane + 1) % WORD == 0 or lane + 1 == draws.used:
            move_marks(draws, run.news, lane // WORD)
    for node in range(n):
        counter = state_of(run, node) + 1
        for plane in range(planes_for(run.graph.degree[node])):
            counter[plane] &= ~run.news[node]
        run.next_news[node] &= ~run.news[node]
        run.news[node] = NO_LANES


cdef inline void start_initiators(
    Cascades* run, const Draws* draws, int32_t first, int32_t stop
) noexcept nogil:
    """Start each lane's own initiators, from one place in their order to another."""
    cdef const Model* model = draws.model
    cdef int32_t i, lane, node
    cdef Bits lanes
    if stop == model.seeding.size:
        for i in range(stop):
            start(run, model.seeding.pool[i], ~NO_LANES)
        return
    for lane in range(draws.used):
        if run.cancelled[0]:
            break
        draw_initiators(model, draws.first + lane, stop, draws.nodes)
        for i in range(first, stop):
            draws.marks[draws.nodes[i]] |= 1ULL << lane % WORD
        if (lane + 1) % WORD == 0 or lane + 1 == draws.used:
            move_marks(draws, run.news, lane // WORD)
    for node in range(run.graph.n):
        lanes, run.news[node] = run.news[node], NO_LANES
        start(run, node, lanes)
