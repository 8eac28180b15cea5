# A cascade to which initiators can be added, and from which the latest can be taken back.
# Unlike a `Cascade` it only ever subtracts from what a node misses, so adding undoes it.

from libc.stdint cimport int32_t, int64_t

from common.cascade cimport AHEAD, Cascade, allocate, prefetch, run_unprompted, suffices
from common.layers cimport Slots, meets_layer, unmeets_layer
from common.model cimport Graph, Model


cdef struct Reversible:
    Graph graph
    const int64_t* units  # the weight of each arc; NULL if each is 1
    Cascade base  # the cascade that needs no initiators, which is never taken back
    int64_t* missing  # neighbours or units of weight still needed; a node is active at 0 and below
    int32_t* queue  # the active nodes; it continues that of the base
    int32_t told, size
    int32_t goal  # the size at which the cascade stops
    int64_t work  # the nodes that have told their neighbours, and those neighbours, so far


cdef inline object open_reversible(Reversible* state, const Model* model, int32_t goal):
    """Give a cascade its arrays, which last as long as the caller keeps the result."""
    import numpy as np

    cdef int64_t[::1] missing = np.empty(model.graph.n + 1, np.int64)
    memory = allocate(&state.base, model), missing
    state.graph, state.units, state.goal = model.graph, model.weights.units, goal
    state.missing, state.queue = &missing[0], state.base.queue
    return memory


cdef inline object open_fixed(Reversible* state, const Model* model, int32_t goal):
    """Open and start the cascade of a model whose replicates are all the same."""
    memory = open_reversible(state, model, goal)
    with nogil:
        start_replicate(state, model, 0)
    return memory


cdef inline void start_replicate(
    Reversible* state, const Model* model, int64_t replicate
) noexcept nogil:
    cdef const int64_t* offsets = state.graph.offsets
    cdef int32_t i
    run_unprompted(&state.base, model, replicate)
    return_to_base(state)
    state.work = 0
    for i in range(state.size):
        state.work += 1 + offsets[state.queue[i] + 1] - offsets[state.queue[i]]


cdef inline void return_to_base(Reversible* state) noexcept nogil:
    cdef const Cascade* base = &state.base
    cdef int32_t node
    for node in range(state.graph.n):
        state.missing[node] = base.missing[node] if base.missing else base.countdown[node]
    state.told = state.size = base.size


cdef inline bint is_active(const Reversible* state, int32_t node) noexcept nogil:
    return state.missing[node] <= 0


cdef inline bint reached_goal(const Reversible* state) noexcept nogil:
    return state.size >= state.goal


cdef inline int64_t weight_of(const Reversible* state, int64_t arc) noexcept nogil:
    return state.units[arc] if state.units else 1


cdef inline double as_neighbors(
    const Reversible* state, int32_t node, int64_t amount
) noexcept nogil:
    """Express an amount of influence on a node as a number of its average neighbours."""
    return amount * (state.graph.degree[node] / <double>(1LL << 60)) if state.units else amount


cdef inline int64_t initiator_credit() noexcept nogil:
    """More than any node misses (about 2**62), with room below for all its arcs (2**60)."""
    return 3LL << 61


cdef inline int32_t read_ahead(
    const Graph* graph, const int32_t* nodes, int64_t i, int64_t count
) noexcept nogil:
    """Return node i, and prefetch the arcs of later ones. GCC drops a call that only prefetches."""
    cdef int32_t soon = nodes[min(i + AHEAD, count - 1)]
    prefetch(graph.offsets + nodes[min(i + 2 * AHEAD, count - 1)])
    prefetch(graph.targets + graph.offsets[soon])
    prefetch(graph.targets + graph.offsets[soon + 1] - 1)
    return nodes[i]


cdef inline void enqueue_initiator(Reversible* state, int32_t node) noexcept nogil:
    if not is_active(state, node):
        state.missing[node] -= initiator_credit()
        state.queue[state.size] = node
        state.size += 1


cdef inline void spread(Reversible* state, int64_t until) noexcept nogil:
    """Let the queue, as it grows, tell its neighbours: up to position `until`, or to the goal."""
    cdef Graph graph = state.graph
    cdef const int64_t* units = state.units
    cdef int64_t* missing = state.missing
    cdef int32_t* queue = state.queue
    cdef Slots slots = state.base.slots
    cdef int64_t arc, unit, before, told = state.told, size = state.size, goal = state.goal
    cdef int32_t node, target
    while told < until and told < size < goal:
        node = read_ahead(&graph, queue, told, size)
        told += 1
        state.work += 1 + graph.offsets[node + 1] - graph.offsets[node]
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            target, unit = graph.targets[arc], units[arc] if units else 1
            if slots.waiting:
                unit = meets_layer(slots, arc)
            before = missing[target]
            missing[target] = before - unit
            queue[size] = target
            size += suffices(unit, before)
    state.told, state.size = <int32_t>told, <int32_t>size


cdef inline bint add_initiator(Reversible* state, int32_t node) noexcept nogil:
    """Add an initiator and its followers, unless it is active or the goal is reached."""
    if is_active(state, node) or reached_goal(state):
        return False
    enqueue_initiator(state, node)
    spread(state, state.graph.n)
    return True


cdef inline void rewind(Reversible* state, int32_t size) noexcept nogil:
    """Go back to the state that had this size, and in which the cascade had stopped."""
    cdef Graph graph = state.graph
    cdef const int64_t* units = state.units
    cdef int64_t* missing = state.missing
    cdef int32_t i, node
    cdef int64_t arc
    cdef Slots slots = state.base.slots  # of which the base keeps no copy
    if size == state.base.size and state.told - size > graph.n // 16 and not slots.waiting:
        return_to_base(state)  # one pass over the nodes is now the shorter way
        return
    for i in range(size, state.told):
        node = read_ahead(&graph, state.queue, i, state.told)
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            if not slots.waiting or unmeets_layer(slots, arc):
                missing[graph.targets[arc]] += units[arc] if units else 1
    for i in range(size, state.size):  # only the initiators among these are still active
        missing[state.queue[i]] += initiator_credit() * is_active(state, state.queue[i])
    state.told, state.size = min(state.told, size), size
