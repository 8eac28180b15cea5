# A cascade to which initiators can be added, and from which the latest can be taken back.

from libc.stdint cimport int32_t, int64_t, uint64_t

from common.model cimport Graph, Model
from common.cascade cimport Cascade, reset


cdef struct Reversible:
    Graph graph
    const int64_t* units  # the weight of each arc; NULL if each is 1
    int64_t* missing  # neighbours or units of weight still needed; a node is active at 0 and below
    int64_t* waived  # for each place in the queue, what that node was missing when it joined
    int32_t* queue
    int32_t told, size
    int32_t goal  # the size at which the cascade may stop
    int64_t work  # the nodes that have told their neighbours, and those neighbours, so far


cdef inline bytearray begin(Reversible* state, const Model* model, int32_t goal):
    """Run replicate 0 from those who are active already. The result holds the arrays."""
    cdef int32_t i, n = model.graph.n
    cdef bytearray memory = bytearray(20 * <int64_t>n)
    cdef int64_t* missing = <int64_t*><char*>memory
    cdef int32_t* queue = <int32_t*>(missing + 2 * <int64_t>n)
    cdef const int64_t* units = model.weights.units
    cdef int64_t* weighted = missing if units else NULL
    cdef Cascade drawn = Cascade(queue, queue, 0, 0, weighted, units)
    state[0] = Reversible(model.graph, units, missing, missing + n, queue, 0, 0, n + 1, 0)
    with nogil:
        reset(&drawn, model, 0)
        if not units:
            for i in range(n):
                missing[i] = queue[i]
        for i in range(n):
            queue[state.size] = i
            state.size += missing[i] == 0
        spread(state)
    state.goal = goal
    return memory


cdef inline bint is_active(const Reversible* state, int32_t node) noexcept nogil:
    return state.missing[node] <= 0


cdef inline bint has_arrived(const Reversible* state) noexcept nogil:
    return state.size >= state.goal


cdef inline int64_t weight_of(const Reversible* state, int64_t arc) noexcept nogil:
    return state.units[arc] if state.units else 1


cdef inline double in_neighbors(const Reversible* state, int32_t node, int64_t amount) noexcept nogil:
    """Express an amount of influence on a node as a number of its average neighbours."""
    return amount * (state.graph.degree[node] / <double>(1LL << 60)) if state.units else amount


cdef inline void spread(Reversible* state) noexcept nogil:
    cdef const int64_t* offsets = state.graph.offsets
    cdef const int32_t* targets = state.graph.targets
    cdef const int64_t* units = state.units
    cdef int64_t* missing = state.missing
    cdef int32_t node, target, told = state.told, size = state.size, goal = state.goal
    cdef int64_t arc, before, unit
    while told < size < goal:
        node = state.queue[told]
        told += 1
        state.work += 1 + offsets[node + 1] - offsets[node]
        for arc in range(offsets[node], offsets[node + 1]):
            target, unit = targets[arc], units[arc] if units else 1
            before = missing[target]
            missing[target] = before - unit
            if <uint64_t>(before - 1) < <uint64_t>unit:  # 0 < before <= unit, in one branch
                state.queue[size], state.waived[size] = target, 0
                size += 1
    state.told, state.size = told, size


cdef inline bint add(Reversible* state, int32_t node) noexcept nogil:
    """Add an initiator and its followers, unless it is active or the goal is reached."""
    if is_active(state, node) or has_arrived(state):
        return False
    state.queue[state.size], state.waived[state.size] = node, state.missing[node]
    state.missing[node] = 0
    state.size += 1
    spread(state)
    return True


cdef inline void rewind(Reversible* state, int32_t size) noexcept nogil:
    """Go back to the state, between two additions, that had this size."""
    cdef const int64_t* offsets = state.graph.offsets
    cdef const int32_t* targets = state.graph.targets
    cdef const int64_t* units = state.units
    cdef int64_t* missing = state.missing
    cdef int32_t i, node
    cdef int64_t arc
    for i in range(size, state.told):
        node = state.queue[i]
        for arc in range(offsets[node], offsets[node + 1]):
            missing[targets[arc]] += units[arc] if units else 1
    for i in range(size, state.size):
        missing[state.queue[i]] += state.waived[i]
    state.told, state.size = min(state.told, size), size
