"""Many replicates side by side, on the countdowns that ``countdowns.pxd`` describes.

Passes over all nodes serve all lanes at once. Alone they would have a quadratic cost on a long,
thin cascade, so once they find little to do, each lane is finished with a queue.
Lanes take no weights and no drawn immunity.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t
from libc.string cimport memcpy, memset

from common.model cimport Graph, Membership, Model, int32_data, view_membership, view_model
from simulation.countdowns cimport (
    DUE, LANES, TELLING, TOLD, Lanes, State, capacity, counter, fill_needs, lanes_in, mark, of_node,
    start_everywhere, start_initiators, tell, tell_in_lane,
)

cdef extern from "common/dispatch.h" nogil:
    enum: NC_PORTABLE, NC_AVX2, NC_AVX512
    bint nc_supports(int instruction_set)
    void nc_run_on(int instruction_set, void* batch)

cdef enum:
    CACHE_LINE = 64
    NODE_COST = 8  # of taking a node from a queue, in arcs
    PASS_COST = 4  # of looking at a node in a pass, in arcs
    HUBS_PER_ARC = 6  # with more hubs than this for each arc of a mean node, two bytes are faster

cdef struct Sums:
    # Over the replicates, for one node.
    double starts  # at step 0
    double adoptions  # at later steps
    double steps
    double squares

cdef struct Batch:
    # One run of up to LANES replicates.
    Lanes lanes
    int32_t width  # of a countdown, in bytes
    void* countdowns  # [node][lane]
    const int32_t* counts  # of initiators, ascending
    int32_t n_counts
    double horizon
    int32_t* frontier  # the nodes that are TELLING in some lane
    int32_t frontier_size
    const Membership* membership
    int32_t columns  # one for each group, if there are any, and a last one for all nodes
    int32_t* sizes  # [count][column][lane]
    Sums* sums  # [node]; NULL if the steps do not matter

WIDTH = LANES
INSTRUCTION_SETS = {
    name: code
    for name, code in [("portable", NC_PORTABLE), ("avx2", NC_AVX2), ("avx512", NC_AVX512)]
    if nc_supports(code)
}


cdef inline int64_t queue_cost(const Graph* graph, int32_t node) noexcept nogil:
    return NODE_COST + graph.offsets[node + 1] - graph.offsets[node]


cdef inline bint pass_pays(const Graph* graph, int64_t cost_in_queues) noexcept nogil:
    return cost_in_queues > <int64_t>PASS_COST * graph.n


cdef inline void record(Sums* sums, double adopters, double step) noexcept nogil:
    sums.adoptions += adopters
    sums.steps += adopters * step
    sums.squares += adopters * step * step


cdef inline int64_t find_frontier(
    Batch* batch, counter* countdowns, State state, int32_t step
) noexcept nogil:
    """Let all who are in a state adopt at a step. Return what it would cost queues to go on."""
    cdef Graph graph = batch.lanes.model.graph
    cdef int32_t* frontier = batch.frontier
    cdef int32_t* adopters = batch.lanes.queue
    cdef int32_t i, node, lane, size = 0
    cdef int64_t cost = 0
    cdef counter* own
    cdef uint8_t count
    for node in range(graph.n):
        count = lanes_in(of_node(countdowns, node), state)
        frontier[size], adopters[size] = node, count
        size += count > 0
    for i in range(size):
        node = frontier[i]
        own = of_node(countdowns, node)
        for lane in range(LANES):
            own[lane] = mark(own, TELLING) if own[lane] == mark(own, state) else own[lane]
        cost += adopters[i] * queue_cost(&graph, node)
        if batch.sums and step:
            record(&batch.sums[node], adopters[i], step)
        elif batch.sums:
            batch.sums[node].starts += adopters[i]
    batch.frontier_size = size
    return cost


cdef inline void finish_lane(
    Batch* batch, counter* countdowns, int32_t lane, int32_t step, bint in_steps
) noexcept nogil:
    """Go on from the frontier of a step with a queue, whose levels are the later steps."""
    cdef Lanes lanes = batch.lanes
    cdef Graph graph = lanes.model.graph
    cdef int32_t i, level_end, told = 0, size = 0
    cdef counter* own
    for i in range(batch.frontier_size):
        lanes.queue[size] = batch.frontier[i]
        size += of_node(countdowns, batch.frontier[i])[lane] == mark(countdowns, TELLING)
    for i in range(size):
        of_node(countdowns, lanes.queue[i])[lane] = mark(countdowns, TOLD)
    while told < size and step < batch.horizon and not lanes.model.cancelled[0]:
        level_end, step = size, step + 1
        while told < (level_end if in_steps else size):
            size = tell_in_lane(&lanes, &graph, countdowns, lane, lanes.queue[told], size)
            told += 1
        for i in range(told, size if in_steps and batch.sums else 0):
            record(&batch.sums[lanes.queue[i]], 1, step)
    batch.lanes.tellers = lanes.tellers


cdef inline void settle(Batch* batch, counter* countdowns) noexcept nogil:
    """Run to the end in any order: who becomes due ahead of a pass tells in that very pass."""
    cdef Lanes* lanes = &batch.lanes
    cdef Graph graph = lanes.model.graph
    cdef int32_t node, lane
    cdef int64_t cost
    cdef uint8_t count
    while not lanes.model.cancelled[0]:
        cost = 0
        for node in range(graph.n):
            count = lanes_in(of_node(countdowns, node), DUE)
            if count:
                cost += count * queue_cost(&graph, node)
                tell(lanes, &graph, countdowns, node, DUE)
        if not pass_pays(&graph, cost):
            break
    find_frontier(batch, countdowns, DUE, 0)
    for lane in range(lanes.used):
        finish_lane(batch, countdowns, lane, 0, False)


cdef inline void run_steps(Batch* batch, counter* countdowns) noexcept nogil:
    """Run synchronous steps from those who are TELLING, up to the horizon."""
    cdef Lanes* lanes = &batch.lanes
    cdef Graph graph = lanes.model.graph
    cdef int32_t i, lane, step = 0
    find_frontier(batch, countdowns, TELLING, step)
    while step < batch.horizon and not lanes.model.cancelled[0]:
        for i in range(batch.frontier_size):
            tell(lanes, &graph, countdowns, batch.frontier[i], TELLING)
        step += 1
        if not pass_pays(&graph, find_frontier(batch, countdowns, DUE, step)):
            break
    for lane in range(lanes.used):
        finish_lane(batch, countdowns, lane, step, True)


cdef inline void count_active(const Batch* batch, counter* countdowns, int32_t* out) noexcept nogil:
    cdef Membership membership = batch.membership[0]
    cdef int32_t[LANES] active, total
    cdef int32_t* sizes
    cdef int32_t node, lane
    cdef int64_t i
    memset(out, 0, membership.count * sizeof(active))
    memset(total, 0, sizeof(total))
    for node in range(batch.lanes.model.graph.n):
        for lane in range(LANES):
            active[lane] = of_node(countdowns, node)[lane] < mark(countdowns, DUE)
            total[lane] += active[lane]
        if membership.offsets == NULL:
            continue
        for i in range(membership.offsets[node], membership.offsets[node + 1]):
            sizes = out + <int64_t>membership.groups[i] * LANES
            for lane in range(LANES):
                sizes[lane] += active[lane]
    memcpy(out + <int64_t>(batch.columns - 1) * LANES, total, sizeof(total))


cdef inline void run_each_count(Batch* batch, counter* countdowns) noexcept nogil:
    """Unless steps matter, each count of initiators carries on from the one before."""
    cdef const Model* model = batch.lanes.model
    cdef bint in_steps = batch.sums != NULL or batch.horizon < INFINITY
    cdef State state = TELLING if in_steps else DUE
    cdef bint is_fresh
    cdef int32_t started
    cdef int64_t c
    for c in range(batch.n_counts):
        if model.cancelled[0]:
            return
        is_fresh = in_steps or c == 0
        if is_fresh:
            fill_needs(&batch.lanes, countdowns)
            start_everywhere(countdowns, model.active, model.active_count, state)
        started = 0 if is_fresh else batch.counts[c - 1]
        start_initiators(&batch.lanes, countdowns, started, batch.counts[c], state, is_fresh)
        if in_steps:
            run_steps(batch, countdowns)
        else:
            settle(batch, countdowns)
        count_active(batch, countdowns, batch.sizes + c * batch.columns * LANES)


cdef void run_batch "nc_run_lanes"(void* argument) noexcept nogil:
    cdef Batch* batch = <Batch*>argument
    if batch.width == 1:
        run_each_count(batch, <int8_t*>batch.countdowns)
    else:
        run_each_count(batch, <int16_t*>batch.countdowns)


cdef object hubs_of(adjacency, int32_t width):
    most = capacity(<int8_t*>NULL) if width == 1 else capacity(<int16_t*>NULL)
    return np.flatnonzero(adjacency.degree >= most).astype(np.int32)


def countdown_width(adjacency):
    """Return the bytes in a countdown: one, unless topping up the hubs would then take too long."""
    return 1 if len(hubs_of(adjacency, 1)) <= HUBS_PER_ARC * adjacency.arcs / adjacency.n else 2


cdef object run(
    model, replicates, const int32_t[::1] counts, membership, const uint8_t[::1] cancelled,
    double horizon, instruction_set, Sums* sums,
):
    cdef Model view = view_model(model, cancelled)
    cdef Membership groups = view_membership(membership)
    cdef int code = INSTRUCTION_SETS[instruction_set or list(INSTRUCTION_SETS).pop()]
    cdef int64_t width = countdown_width(model.adjacency)
    hubs = hubs_of(model.adjacency, width)
    cdef int32_t[::1] reserves = np.empty(len(hubs) * LANES + 1, np.int32)
    cdef uint8_t[::1] memory = np.empty(width * LANES * view.graph.n + CACHE_LINE, np.uint8)
    cdef int32_t[:, ::1] nodes = np.empty((2, view.graph.n), np.int32)
    cdef int32_t columns = groups.count + (membership is not None)
    cdef int32_t[:, :, ::1] by_lane = np.empty((len(counts), columns, LANES), np.int32)
    cdef Batch batch = Batch(
        lanes=Lanes(
            model=&view,
            first=0,
            used=0,
            queue=&nodes[0, 0],
            hub_count=len(hubs),
            hubs=int32_data(hubs),
            reserves=&reserves[0],
            tellers=0,
        ),
        width=width,
        countdowns=&memory[-<size_t>&memory[0] % CACHE_LINE],
        counts=&counts[0],
        n_counts=len(counts),
        horizon=horizon,
        frontier=&nodes[1, 0],
        frontier_size=0,
        membership=&groups,
        columns=columns,
        sizes=&by_lane[0, 0, 0],
        sums=sums,
    )
    out = np.zeros((len(replicates), len(counts), columns), np.int32)
    for start in range(0, len(replicates), LANES):
        if cancelled[0]:
            break
        batch.lanes.first, batch.lanes.used = replicates[start], min(LANES, len(replicates) - start)
        with nogil:
            nc_run_on(code, &batch)
        out[start:start + LANES] = by_lane.base.transpose(2, 0, 1)[:batch.lanes.used]
    return out


def sizes(model, replicates, counts, membership, cancelled, horizon=INFINITY, instruction_set=None):
    """Return the sizes at the horizon by replicate, count of initiators (ascending) and group."""
    out = run(model, replicates, counts, membership, cancelled, horizon, instruction_set, NULL)
    return out if membership is None else out[:, :, :membership.count]


def follow(model, count, horizon, membership, replicates, cancelled, instruction_set=None):
    """Return what `followers.follow` does for synchronous steps, with sums for each node."""
    cdef double[:, ::1] sums = np.zeros((model.adjacency.n, sizeof(Sums) // sizeof(double)))
    counts = np.int32([count])
    cdef Sums* first = <Sums*>&sums[0, 0]
    out = run(model, replicates, counts, membership, cancelled, horizon, instruction_set, first)
    starts, adoptions, steps, squares = sums.base.T.copy()
    starts[model.active], adoptions[model.active] = 0, len(replicates)  # they are no initiators
    chances = len(replicates) - starts
    return (
        (adoptions, chances, adoptions, adoptions, chances),
        (steps, adoptions, squares, steps, adoptions),
        out[:, 0, out.shape[2] - 1],
        out[:, 0, :membership.count if membership else 1],
    )
