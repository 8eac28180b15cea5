# Who adopts in a replicate, in what order, and with how much influence to spare.
#
# An arc is critical if its target could not have adopted at its turn without it. Taking away an arc
# that is not, or a node that has none, leaves all other turns as they were.

from libc.stdint cimport int32_t, int64_t

from centrality.outcomes cimport zeros
from common.cascade cimport reset
from common.model cimport Model, draw_initiators
from common.reversible cimport Reversible, open_reversible, return_to_base, spread, weight_of


cdef enum:
    NEVER = 0x7FFFFFFF
    NO_DEADLINE = -1


cdef struct Adopters:
    Reversible cascade
    int64_t* need  # 0 for an initiator
    int32_t* turn  # by a deadline each node's step, and otherwise its place in the queue; or NEVER
    int64_t* spare  # the influence of those with earlier turns, beyond an adopter's need


cdef inline int open_adopters(Adopters* found, const Model* model, list memory) except -1:
    cdef int64_t n = model.graph.n
    memory.append(open_reversible(&found.cascade, model, model.graph.n))
    found.need, found.spare = <int64_t*>zeros(memory, 2 * n), <int64_t*>zeros(memory, 2 * n)
    found.turn, found.cascade.work = zeros(memory, n), 0
    return 0


cdef inline void enqueue(Reversible* cascade, int32_t node) noexcept nogil:
    cascade.queue[cascade.size] = node
    cascade.size += 1


cdef inline void find_adopters(
    Adopters* found, const Model* model, int64_t replicate, int32_t count, int32_t steps
) noexcept nogil:
    """Run a replicate from `count` initiators. The adopters are then the cascade's queue."""
    cdef Reversible* cascade = &found.cascade
    cdef int32_t i, node, step, end = count, n = model.graph.n
    reset(&cascade.base, model, replicate)
    return_to_base(cascade)
    cascade.base.size = -1  # even those who need nobody may be blocked, so no base is ever kept
    draw_initiators(model, replicate, count, cascade.queue)
    cascade.size, cascade.goal = count, n + 1
    cascade.work += n
    for node in range(n):
        found.turn[node] = NEVER
    for i in range(count):
        cascade.missing[cascade.queue[i]] = found.turn[cascade.queue[i]] = 0
    for node in range(n):
        found.need[node], found.spare[node] = cascade.missing[node], -cascade.missing[node]
        if cascade.missing[node] == 0 and found.turn[node] and steps:
            enqueue(cascade, node)
    if steps == NO_DEADLINE:
        spread(cascade, n)
        for i in range(cascade.size):
            found.turn[cascade.queue[i]] = i
    for step in range(1, steps + 1):
        spread(cascade, end)
        if cascade.size == end:
            break
        for i in range(end, cascade.size):
            found.turn[cascade.queue[i]] = step
        end = cascade.size
    for i in range(cascade.told):
        add_support(found, cascade.queue[i])


cdef inline bint supports(const Adopters* found, int32_t source, int64_t arc) noexcept nogil:
    """Whether an arc leads to an adopter with a later turn."""
    return found.turn[source] < found.turn[found.cascade.graph.targets[arc]] < NEVER


cdef inline void add_support(Adopters* found, int32_t node) noexcept nogil:
    cdef const int32_t* targets = found.cascade.graph.targets
    cdef int64_t arc
    for arc in range(found.cascade.graph.offsets[node], found.cascade.graph.offsets[node + 1]):
        found.spare[targets[arc]] += weight_of(&found.cascade, arc) * supports(found, node, arc)


cdef inline bint is_critical(const Adopters* found, int32_t source, int64_t arc) noexcept nogil:
    cdef int64_t spare = found.spare[found.cascade.graph.targets[arc]]
    return supports(found, source, arc) and weight_of(&found.cascade, arc) > spare


cdef inline bint has_critical_arc(const Adopters* found, int32_t node) noexcept nogil:
    cdef int64_t arc
    for arc in range(found.cascade.graph.offsets[node], found.cascade.graph.offsets[node + 1]):
        if is_critical(found, node, arc):
            return True
    return False
