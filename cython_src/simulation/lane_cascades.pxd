# Cascades side by side, each in one bit of a vector: its lane.
#
# A node has a bit-sliced counter that starts at 2**planes - need and counts the neighbours that
# have told it of their adoption, so it overflows when the need is met. There are two ways to tell,
# as in a direction-optimising breadth-first search. In a pass, every node pulls: it adds up its
# neighbours' news, at one load for each arc. From a queue, those who have news push it, which costs
# several times as much for each arc, but nothing for the others. A pass is made only if the queue
# holds a fixed share of all arcs, so even a long, thin cascade has a linear cost.

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from common.cascade cimport prefetch
from common.model cimport Graph
from simulation.bit_counters cimport (
    LOW_PLANES, NO_LANES, Bits, add_all, any_lane, increment, planes_for,
)


cdef enum:
    NODE_COST = 4  # of visiting a node, in arcs
    PUSH_COST = 8  # of pushing along an arc, in arcs that are pulled
    CACHED_NODES = 1 << 15  # beyond these, a pass waits for memory unless it asks ahead
    ARCS_AHEAD = 64


cdef struct Cascades:
    Graph graph
    Graph incoming  # the same with its arcs turned round
    Bits* states  # for each node, the lanes in which it is active, and then its counter
    const int64_t* state_of  # where each node's state starts
    Bits* news  # [node]: the lanes in which it has adopted, but not told its neighbours
    Bits* next_news  # the same for the next step; before the first, those who need nobody
    int32_t* queue  # those who have news, with room for twice the nodes
    int32_t* next_queue
    int64_t queued
    int64_t queue_cost  # in arcs
    const volatile uint8_t* cancelled


cdef inline Bits* state_of(const Cascades* run, int32_t node) noexcept nogil:
    return run.states + run.state_of[node]


cdef inline int64_t cost_of(const Cascades* run, int32_t node) noexcept nogil:
    return NODE_COST + run.graph.offsets[node + 1] - run.graph.offsets[node]


cdef inline bint pass_pays(const Cascades* run, int64_t queue_cost) noexcept nogil:
    cdef int64_t n = run.graph.n
    return queue_cost * PUSH_COST > n * NODE_COST + run.graph.offsets[n]


cdef inline void start(Cascades* run, int32_t node, Bits lanes) noexcept nogil:
    """Make a node active in some lanes, whatever it needs. A pass must follow."""
    cdef Bits* active = state_of(run, node)
    run.news[node] |= lanes & ~active[0]
    active[0] |= lanes


cdef inline Bits pull(const Cascades* run, int32_t node, bint keep) noexcept nogil:
    """Return the lanes in which the neighbours' news meets a node's need."""
    cdef const int64_t* offsets = run.incoming.offsets
    cdef const int32_t* sources = run.incoming.targets
    cdef int64_t arc, n = run.graph.n
    if n > CACHED_NODES:
        for arc in range(offsets[node] + ARCS_AHEAD, min(offsets[node + 1] + ARCS_AHEAD, offsets[n])):
            prefetch(run.news + sources[arc])
    sources += offsets[node]
    return add_all(state_of(run, node) + 1, run.news, sources, run.graph.degree[node], keep)


cdef inline void step_by_pass(Cascades* cascades) noexcept nogil:
    """Take one synchronous step, and queue those who adopt in it."""
    cdef Cascades run = cascades[0]  # a copy that no store can alias
    cdef int64_t queued = 0, cost = 0
    cdef int32_t node
    cdef Bits* active
    cdef Bits fresh
    for node in range(run.graph.n):
        active, fresh = state_of(&run, node), NO_LANES
        if any_lane(~active[0]):
            fresh = (pull(&run, node, True) | run.next_news[node]) & ~active[0]
            active[0] |= fresh
        run.next_news[node], run.queue[queued] = fresh, node
        queued += any_lane(fresh)
        cost += any_lane(fresh) * cost_of(&run, node)
    memset(run.news, 0, run.graph.n * sizeof(Bits))
    cascades.news, cascades.next_news = run.next_news, run.news
    cascades.queued, cascades.queue_cost = queued, cost


cdef inline int64_t pass_in_place(const Cascades* cascades) noexcept nogil:
    """Let nodes adopt at once, so that later ones in the pass see it. Return their cost in a queue.

    Nobody is told for good: the news pile up, and the counters stay as they are.
    """
    cdef Cascades run = cascades[0]
    cdef int64_t cost = 0
    cdef int32_t node
    cdef Bits* active
    cdef Bits fresh
    for node in range(run.graph.n):
        active = state_of(&run, node)
        if any_lane(~active[0]):
            fresh = pull(&run, node, False) & ~active[0]
            active[0] |= fresh
            run.news[node] |= fresh
            cost += any_lane(fresh) * cost_of(&run, node)
    return cost


cdef inline void push(Cascades* run, int32_t node, bint in_steps) noexcept nogil:
    """Tell a node's news to its neighbours, and queue those who adopt.

    Unless steps matter, one that is queued already is queued again, and so comes first.
    """
    cdef Bits* news = run.next_news if in_steps else run.news
    cdef Bits lanes, told = run.news[node]
    cdef Bits* state
    cdef int32_t target
    cdef int64_t arc
    run.news[node] = NO_LANES
    for arc in range(run.graph.offsets[node], run.graph.offsets[node + 1]):
        target = run.graph.targets[arc]
        state = state_of(run, target)
        lanes = told & ~state[0]
        if not any_lane(lanes):
            continue
        lanes = increment(state + 1, LOW_PLANES, lanes)
        if not any_lane(lanes):
            continue
        lanes = increment(
            state + 1 + <int>LOW_PLANES, planes_for(run.graph.degree[target]) - LOW_PLANES, lanes
        )
        if not any_lane(lanes):
            continue
        if not (in_steps and any_lane(news[target])):
            run.queue[run.queued] = target
            run.queued += 1
            run.queue_cost += cost_of(run, target)
        state[0] |= lanes
        news[target] |= lanes


cdef inline void step(Cascades* cascades) noexcept nogil:
    """Take a synchronous step after the first."""
    cdef Cascades run = cascades[0]
    cdef int64_t i
    if pass_pays(&run, run.queue_cost):
        step_by_pass(cascades)
        return
    run.queue, run.next_queue, run.queued, run.queue_cost = run.next_queue, run.queue, 0, 0
    for i in range(cascades.queued):
        push(&run, cascades.queue[i], True)
    run.news, run.next_news = run.next_news, run.news
    cascades[0] = run


cdef inline void push_depth_first(Cascades* cascades) noexcept nogil:
    """Empty the queue from its end, unless it grows so long that a pass pays.

    In this order a thin cascade takes along the other lanes' news that it meets.
    """
    cdef Cascades run = cascades[0]
    cdef int32_t node
    while 0 < run.queued <= run.graph.n and not (pass_pays(&run, run.queue_cost) or run.cancelled[0]):
        run.queued -= 1
        node = run.queue[run.queued]
        run.queue_cost -= cost_of(&run, node)
        if any_lane(run.news[node]):
            push(&run, node, False)
    cascades[0] = run


cdef inline void settle(Cascades* run) noexcept nogil:
    """Run until nobody else adopts, in any order."""
    while not run.cancelled[0]:
        step_by_pass(run)
        push_depth_first(run)
        if not run.queued:
            return
        while pass_pays(run, pass_in_place(run)) and not run.cancelled[0]:
            pass
