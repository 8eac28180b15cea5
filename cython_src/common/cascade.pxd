# One cascade: a countdown for each node, and a queue that is also the order of adoption.

from libc.stdint cimport int32_t, int64_t, uint64_t

from common.layers cimport Slots, draw_slots, meets_layer, slot_count
from common.model cimport IMMUNE, Graph, Model, draw_immune, draw_needs, draw_uniforms
from common.weights cimport Weights, units_needed


cdef extern from "common/prefetch.h" nogil:
    void prefetch "nc_prefetch"(const void* address)


cdef enum:
    AHEAD = 8  # nodes; on a large graph, waiting for their arcs is most of a cascade's cost
    CACHED_ARCS = 1 << 18  # below this, a mispredicted branch costs more than that wait
    DENSE_DEGREE = 16  # from this mean degree on, so few arcs convince that a branch is predicted


cdef struct Cascade:
    int32_t* countdown  # active neighbours still needed; a node is active at 0 and below
    int32_t* queue  # the active nodes, and a spare place, so that queuing takes no branch
    int32_t told  # how many of them have told their neighbours
    int32_t size
    # With weights it is these that count down, and `countdown` only tells who is active or immune.
    int64_t* missing  # units of weight still needed; NULL without weights
    const int64_t* units
    Slots slots  # with layers it is these that count neighbours


cdef inline object allocate(Cascade* cascade, const Model* model):
    """Give a cascade its arrays, which last as long as the caller keeps the result."""
    cdef Slots slots = Slots(NULL, model.layers.slots)
    cascade[0] = Cascade(NULL, NULL, 0, 0, NULL, NULL, slots)  # defined even if memory is refused
    import numpy as np  # it asks for huge pages, which spare a large graph many TLB misses

    cdef int64_t room = model.graph.n + 1
    cdef int32_t[::1] memory = np.zeros(
        room * (4 if model.weights.units else 2) + slot_count(model), np.int32
    )
    cdef int32_t* start = &memory[0]
    cdef int64_t* missing = <int64_t*>(start + 2 * room) if model.weights.units else NULL
    slots.waiting = start + 2 * room if model.layers.count else NULL
    cascade[0] = Cascade(start, start + room, 0, 0, missing, model.weights.units, slots)
    return memory


cdef inline bint is_immune(const Cascade* cascade, int32_t node) noexcept nogil:
    return cascade.countdown[node] > IMMUNE // 2 + 1


cdef inline bint suffices(int64_t units, int64_t missing) noexcept nogil:
    """Whether an arc of so many units convinces a node that is not active yet."""
    return <uint64_t>(missing - 1) < <uint64_t>units  # 0 < missing <= units, in one branch


cdef inline void draw_units(Cascade cascade, const Model* model, int64_t replicate) noexcept nogil:
    """Draw the units of weight that each node needs, and who is immune."""
    cdef Weights weights = model.weights
    cdef int32_t* uniforms = cascade.queue  # which is empty
    cdef int32_t node, n = model.graph.n
    for node in range(n):
        cascade.countdown[node] = model.table.rows[model.table.row_of[node]].least
    draw_immune(model, replicate, cascade.countdown)
    draw_uniforms(model, replicate, uniforms)
    for node in range(n):
        if is_immune(&cascade, node):
            cascade.missing[node] = 1LL << 62
        else:
            cascade.missing[node] = units_needed(&weights, node, uniforms[node])
            cascade.countdown[node] = cascade.missing[node] > 0


cdef inline void reset(Cascade* cascade, const Model* model, int64_t replicate) noexcept nogil:
    """Draw what each node needs. Those who are active already need nobody."""
    cdef int32_t i
    if cascade.missing:
        draw_units(cascade[0], model, replicate)
    elif cascade.slots.waiting:
        draw_slots(model, replicate, cascade.slots.waiting, cascade.countdown)
    else:
        draw_needs(model, replicate, cascade.countdown)
    cascade.told = cascade.size = 0
    for i in range(model.active_count):
        cascade.countdown[model.active[i]] = 0
        if cascade.missing:
            cascade.missing[model.active[i]] = 0


cdef inline void enqueue_unprompted(Cascade* cascade, const Graph* graph) noexcept nogil:
    """Queue the nodes that need nobody. Nothing may have been told yet."""
    cdef int32_t node
    for node in range(graph.n):
        if cascade.countdown[node] == 0:
            cascade.queue[cascade.size] = node
            cascade.size += 1


cdef inline void initiate(Cascade* cascade, int32_t node) noexcept nogil:
    """Queue a node that is not in the queue, whatever it needs."""
    cascade.countdown[node] = -1
    if cascade.missing:
        cascade.missing[node] = 0
    cascade.queue[cascade.size] = node
    cascade.size += 1


cdef inline void advance(Cascade* cascade, const Graph* graph, int32_t until) noexcept nogil:
    """Let the queue up to `until` tell its neighbours, and queue those who then adopt."""
    if cascade.missing:
        tell_weights(cascade, graph, until)
    elif cascade.slots.waiting:
        tell_layers(cascade, graph, until)
    else:
        tell_counts(cascade, graph, until)
    cascade.told = until


cdef inline void tell_counts(Cascade* cascade, const Graph* graph, int32_t until) noexcept nogil:
    """Breadth-first search: count down the needs of each queued node's neighbours."""
    cdef int32_t* countdown = cascade.countdown
    cdef int32_t* queue = cascade.queue
    cdef const int64_t* offsets = graph.offsets
    cdef const int32_t* targets = graph.targets
    cdef int64_t arc, size = cascade.size
    cdef bint is_branchless = offsets[graph.n] < min(<int64_t>CACHED_ARCS, <int64_t>DENSE_DEGREE * graph.n)
    cdef int32_t i, node, target
    for i in range(cascade.told, until):
        node = queue[i]
        if i + AHEAD < size:
            prefetch(targets + offsets[queue[i + AHEAD]])
        for arc in range(offsets[node], offsets[node + 1]):
            target = targets[arc]
            countdown[target] -= 1
            if is_branchless:
                queue[size] = target
                size += countdown[target] == 0
            elif countdown[target] == 0:
                queue[size] = target
                size += 1
                prefetch(targets + offsets[target])
    cascade.size = <int32_t>size


cdef inline void tell_weights(Cascade* cascade, const Graph* graph, int32_t until) noexcept nogil:
    """The same search, in which each arc counts down by its weight."""
    cdef int64_t* missing = cascade.missing
    cdef const int64_t* units = cascade.units
    cdef const int64_t* offsets = graph.offsets
    cdef const int32_t* targets = graph.targets
    cdef int32_t* queue = cascade.queue
    cdef int64_t arc, before, size = cascade.size
    cdef int32_t i, node, target
    for i in range(cascade.told, until):
        node = queue[i]
        if i + AHEAD < size:
            prefetch(targets + offsets[queue[i + AHEAD]])
            prefetch(units + offsets[queue[i + AHEAD]])
        for arc in range(offsets[node], offsets[node + 1]):
            target = targets[arc]
            before = missing[target]
            missing[target] = before - units[arc]
            queue[size] = target
            size += suffices(units[arc], before)
    for i in range(cascade.size, size):
        cascade.countdown[queue[i]] = -1
    cascade.size = <int32_t>size


cdef inline void tell_layers(Cascade* cascade, const Graph* graph, int32_t until) noexcept nogil:
    """The same search, in which only a layer that is met counts down."""
    cdef Slots slots = cascade.slots
    cdef int32_t* countdown = cascade.countdown
    cdef int32_t* queue = cascade.queue
    cdef const int64_t* offsets = graph.offsets
    cdef const int32_t* targets = graph.targets
    cdef int64_t arc, size = cascade.size
    cdef int32_t i, node, target, is_met
    for i in range(cascade.told, until):
        node = queue[i]
        if i + AHEAD < size:
            prefetch(targets + offsets[queue[i + AHEAD]])
            prefetch(slots.of_arc + offsets[queue[i + AHEAD]])
        for arc in range(offsets[node], offsets[node + 1]):
            target, is_met = targets[arc], meets_layer(slots, arc)
            countdown[target] -= is_met
            queue[size] = target
            size += is_met & (countdown[target] == 0)
    cascade.size = <int32_t>size


cdef inline void look_ahead(
    const Cascade* cascade, const Graph* graph, const int32_t* order, int32_t left
) noexcept nogil:
    """Fetch from memory what the next initiators in an order will need, of which some are `left`."""
    if left > 2 * AHEAD:
        prefetch(graph.offsets + order[2 * AHEAD])
        prefetch(cascade.countdown + order[2 * AHEAD])
        prefetch(graph.targets + graph.offsets[order[AHEAD]])


cdef inline void settle(Cascade* cascade, const Model* model) noexcept nogil:
    """Run until nobody else adopts."""
    # Once all are active, the rest of the queue has nobody left to convince.
    while cascade.told < cascade.size < model.graph.n and not model.cancelled[0]:
        advance(cascade, &model.graph, cascade.size)


cdef inline void run_unprompted(
    Cascade* cascade, const Model* model, int64_t replicate
) noexcept nogil:
    """Start a replicate, and run the cascade that needs no initiators."""
    reset(cascade, model, replicate)
    enqueue_unprompted(cascade, &model.graph)
    settle(cascade, model)
