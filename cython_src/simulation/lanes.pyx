"""Many replicates side by side, so that one pass over a node's edges serves them all.

A lane is one of 64 replicates that run together, and each node has a countdown in each lane. At 0
or below the node is *due* there. When it has told its neighbours the countdown is set to the type's
maximum, from which they can never bring it down to half of that. So above the half means *active*.

The loops over lanes are plain and of fixed length: that is what compilers vectorise.
Lanes take no weights and no drawn immunity, and give no adoption times.
"""

import numpy as np

from libc.stdint cimport (
    INT8_MAX, INT16_MAX, INT32_MAX, int8_t, int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t,
)
from libc.string cimport memset

from common.model cimport (
    Graph, Membership, Model, Row, Table, draw_initiators, need_at, view_membership, view_model,
)
from common.streams cimport THRESHOLDS, node_uniform, stream_key

cdef extern from "common/dispatch.h" nogil:
    enum: NC_PORTABLE, NC_AVX2, NC_AVX512
    bint nc_supports(int instruction_set)
    void nc_run_on(int instruction_set, void* lanes)

cdef enum:
    LANES = 64
    CACHE_LINE = 64
    SHORT_ROW = 40  # up to here, comparing all lanes with each cutoff beats the guide
    SPARSE_PASS = 6  # a pass that finds fewer than one node in this many due is the last

ctypedef fused counter:
    int8_t
    int16_t
    int32_t

cdef struct Lanes:
    # One run of up to LANES replicates.
    const Model* model
    const Membership* membership
    const int32_t* counts  # of initiators, ascending
    int32_t n_counts
    int64_t first  # the replicate in lane 0
    int32_t used  # how many lanes hold a replicate; the rest are idle
    int32_t width  # of a countdown, in bytes
    void* countdowns  # [node][lane]
    int32_t* nodes  # room for all nodes: the initiators, then the queue
    int32_t* sizes  # [count][group][lane]

WIDTH = LANES
INSTRUCTION_SETS = {
    name: code
    for name, code in [("portable", NC_PORTABLE), ("avx2", NC_AVX2), ("avx512", NC_AVX512)]
    if nc_supports(code)
}


cdef inline counter told_mark(counter* _) noexcept nogil:
    """The countdown of a node that has just told its neighbours. `_` selects the type."""
    if counter is int8_t:
        return INT8_MAX
    elif counter is int16_t:
        return INT16_MAX
    else:
        return INT32_MAX


cdef inline void fill_needs(const Lanes* lanes, counter* countdowns) noexcept nogil:
    cdef Table table = lanes.model.table
    cdef Graph graph = lanes.model.graph
    cdef uint32_t[LANES] key_low, key_high
    cdef int32_t[LANES] u, need, idle
    cdef int32_t node, lane, i, cutoff, never
    cdef uint64_t key
    cdef Row row
    for lane in range(LANES):
        key = stream_key(lanes.model.seed, lanes.first + lane, THRESHOLDS)
        key_low[lane], key_high[lane] = <uint32_t>key, <uint32_t>(key >> 32)
        idle[lane] = lane >= lanes.used  # there all need at least 1, so nobody adopts

    for node in range(graph.n):
        row = table.rows[table.row_of[node]]
        never = graph.degree[node] + 1
        for lane in range(LANES):
            need[lane] = min(row.least, never)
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
        for lane in range(LANES):
            countdowns[<int64_t>node * LANES + lane] = <counter>max(need[lane], idle[lane])
    for i in range(lanes.model.active_count):
        for lane in range(LANES):
            countdowns[<int64_t>lanes.model.active[i] * LANES + lane] = <counter>idle[lane]


cdef inline void add_initiators(
    const Lanes* lanes, counter* countdowns, int32_t start, int32_t stop
) noexcept nogil:
    cdef int32_t* order = lanes.nodes
    cdef counter* countdown
    cdef int32_t lane, i
    for lane in range(lanes.used):
        draw_initiators(lanes.model, lanes.first + lane, stop, order)
        for i in range(start, stop):
            countdown = countdowns + <int64_t>order[i] * LANES + lane
            countdown[0] *= countdown[0] > told_mark(countdown) // 2  # due, unless active


cdef inline int32_t tell_all_due(const Graph* graph, counter* countdowns) noexcept nogil:
    """Let each node tell its neighbours in the lanes where it is due. Return how many were."""
    cdef const int64_t* offsets = graph.offsets
    cdef const int32_t* targets = graph.targets
    cdef counter[LANES] due
    cdef counter* own
    cdef counter* other
    cdef counter any_due
    cdef int32_t node, lane, found = 0
    cdef int64_t arc
    for node in range(graph.n):
        own = countdowns + <int64_t>node * LANES
        any_due = 0
        for lane in range(LANES):
            due[lane] = own[lane] <= 0
            any_due |= due[lane]
        if not any_due:
            continue
        found += 1
        for lane in range(LANES):
            own[lane] = told_mark(own) if due[lane] else own[lane]
        for arc in range(offsets[node], offsets[node + 1]):
            other = countdowns + <int64_t>targets[arc] * LANES
            for lane in range(LANES):
                other[lane] -= due[lane]
    return found


cdef inline void follow_in_lane(
    const Graph* graph, counter* lane, int32_t source, int32_t* queue
) noexcept nogil:
    """Run what one due node sets off in one lane, whose countdowns lie LANES apart."""
    cdef const int64_t* offsets = graph.offsets
    cdef const int32_t* targets = graph.targets
    cdef int32_t node, head = 0, tail = 1
    cdef counter* countdown
    cdef int64_t arc
    queue[0] = source
    lane[<int64_t>source * LANES] = told_mark(lane)
    while head < tail:
        node = queue[head]
        head += 1
        for arc in range(offsets[node], offsets[node + 1]):
            countdown = lane + <int64_t>targets[arc] * LANES
            countdown[0] -= 1
            if countdown[0] <= 0:
                countdown[0] = told_mark(lane)
                queue[tail] = targets[arc]
                tail += 1


cdef inline void settle(const Lanes* lanes, counter* countdowns) noexcept nogil:
    """Pass over all nodes while that pays, then follow what is left with a queue.

    Passes alone would have a quadratic cost on a long, thin cascade.
    """
    cdef Graph graph = lanes.model.graph
    cdef counter* own
    cdef counter any_due
    cdef int32_t node, lane
    while tell_all_due(&graph, countdowns) > max(graph.n // SPARSE_PASS, 2 * LANES):
        if lanes.model.cancelled[0]:
            return
    for node in range(graph.n):
        own = countdowns + <int64_t>node * LANES
        any_due = 0
        for lane in range(LANES):
            any_due |= own[lane] <= 0
        if any_due:
            for lane in range(LANES):
                if own[lane] <= 0 and not lanes.model.cancelled[0]:
                    follow_in_lane(&graph, countdowns + lane, node, lanes.nodes)


cdef inline void count_active(const Lanes* lanes, counter* countdowns, int32_t* out) noexcept nogil:
    cdef Membership membership = lanes.membership[0]
    cdef counter half = told_mark(countdowns) // 2
    cdef int32_t[LANES] active
    cdef int32_t* sizes
    cdef int32_t node, lane
    cdef int64_t i
    memset(out, 0, membership.count * sizeof(active))
    for node in range(lanes.model.graph.n):
        for lane in range(LANES):
            active[lane] = countdowns[<int64_t>node * LANES + lane] > half
        if membership.offsets == NULL:
            for lane in range(LANES):
                out[lane] += active[lane]
            continue
        for i in range(membership.offsets[node], membership.offsets[node + 1]):
            sizes = out + <int64_t>membership.groups[i] * LANES
            for lane in range(LANES):
                sizes[lane] += active[lane]


cdef inline void run_each_count(const Lanes* lanes, counter* countdowns) noexcept nogil:
    """Each count of initiators carries on from the one before."""
    cdef int64_t c
    fill_needs(lanes, countdowns)
    for c in range(lanes.n_counts):
        if lanes.model.cancelled[0]:
            return
        add_initiators(lanes, countdowns, lanes.counts[c - 1] if c else 0, lanes.counts[c])
        settle(lanes, countdowns)
        count_active(lanes, countdowns, lanes.sizes + c * lanes.membership.count * LANES)


cdef void run_lanes "nc_run_lanes"(void* argument) noexcept nogil:
    cdef const Lanes* lanes = <const Lanes*>argument
    if lanes.width == 1:
        run_each_count(lanes, <int8_t*>lanes.countdowns)
    elif lanes.width == 2:
        run_each_count(lanes, <int16_t*>lanes.countdowns)
    else:
        run_each_count(lanes, <int32_t*>lanes.countdowns)


def countdown_width(int64_t max_degree):
    """Return the bytes in a countdown whose lower half holds the need of one who never adopts."""
    return 1 if max_degree < INT8_MAX // 2 else 2 if max_degree < INT16_MAX // 2 else 4


def sizes(
    model, replicates, const int32_t[::1] counts, membership, const uint8_t[::1] cancelled,
    instruction_set=None,
):
    """Return the final sizes by replicate, count of initiators (ascending) and group."""
    cdef Model view = view_model(model, cancelled)
    cdef Membership groups = view_membership(membership)
    cdef int code = INSTRUCTION_SETS[instruction_set or list(INSTRUCTION_SETS).pop()]
    cdef int64_t width = countdown_width(model.adjacency.degree.max())
    cdef uint8_t[::1] memory = np.empty(width * LANES * view.graph.n + CACHE_LINE, np.uint8)
    cdef int32_t[::1] nodes = np.empty(view.graph.n, np.int32)
    cdef int32_t[:, :, ::1] by_lane = np.empty((len(counts), groups.count, LANES), np.int32)
    cdef Lanes lanes = Lanes(
        model=&view,
        membership=&groups,
        counts=&counts[0],
        n_counts=len(counts),
        first=0,
        used=0,
        width=width,
        countdowns=&memory[-<size_t>&memory[0] % CACHE_LINE],
        nodes=&nodes[0],
        sizes=&by_lane[0, 0, 0],
    )
    out = np.zeros((len(replicates), len(counts), groups.count), np.int32)
    for start in range(0, len(replicates), LANES):
        if cancelled[0]:
            break
        lanes.first, lanes.used = replicates[start], min(LANES, len(replicates) - start)
        with nogil:
            nc_run_on(code, &lanes)
        out[start:start + LANES] = by_lane.base.transpose(2, 0, 1)[:lanes.used]
    return out
