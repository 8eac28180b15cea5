# One cascade in time. Every kernel that tells steps apart runs its cascades here.
#
# A node has three causes to adopt: spontaneously, by noise once a neighbour is active, and
# promptly once its threshold is met. Each is a random wait from the moment at which it starts to
# apply, and the earliest wins. So a heap runs a cascade of any duration in O(M + N log N).

from libc.float cimport DBL_MIN
from libc.math cimport INFINITY, ceil, log, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.cascade cimport (
    Cascade, advance, allocate, enqueue_unprompted, initiate, is_immune, reset,
)
from common.heap cimport Entry, Heap, pop, push
from common.model cimport Model, draw_initiators
from common.streams cimport DELAYS, NOISE, SPONTANEOUS, random_unit, stream_key


cdef enum:  # the bits of a node's state
    ADOPTED = 1
    READY = 2  # its threshold is met
    EXPOSED = 4  # noise applies to it


cdef struct Timeline:
    Cascade cascade
    double* times  # of the nodes in the queue
    bint asynchronous
    double spontaneous, noise, promptness
    double horizon
    bint is_random  # if not, all who are ready adopt at the next step
    Heap events  # who would adopt when; a node may be in it once for each cause
    uint8_t* states


cdef inline object open_timeline(Timeline* line, const Model* model, timing):
    """Give a timeline its arrays, which last as long as the caller keeps the result."""
    import numpy as np

    cdef int64_t n = model.graph.n
    line.asynchronous, line.spontaneous = timing.asynchronous, timing.spontaneous
    line.noise, line.promptness = timing.noise, timing.promptness
    line.horizon, line.is_random = timing.horizon, timing.is_random
    cdef int64_t room = n if line.is_random else 1
    cdef double[::1] times = np.empty(n)
    cdef uint8_t[::1] events = np.empty(3 * room * sizeof(Entry), np.uint8)
    cdef uint8_t[::1] states = np.empty(room, np.uint8)
    line.times, line.events, line.states = &times[0], Heap(<Entry*>&events[0], 0), &states[0]
    return allocate(&line.cascade, model), times, events, states


cdef inline void run(
    Timeline* line, const Model* model, int64_t replicate, int32_t count
) noexcept nogil:
    """Leave the adopters in the queue: the `count` initiators, the active, then all others."""
    cdef Cascade* cascade = &line.cascade
    cdef int32_t i
    reset(cascade, model, replicate)
    draw_initiators(model, replicate, count, cascade.queue)
    for i in range(count + model.active_count):
        initiate(cascade, cascade.queue[i] if i < count else model.active[i - count])
        line.times[i] = 0
    enqueue_unprompted(cascade, &model.graph)  # behind the initiators, with those whom they tip
    advance(cascade, &model.graph, count + model.active_count)
    if line.is_random:
        run_events(line, model, replicate)
    else:
        run_levels(line, model)
    cascade.size = cascade.told  # any others were ready, but out of time


cdef inline void run_levels(Timeline* line, const Model* model) noexcept nogil:
    """All who are ready adopt at the next step, so the queue's levels are the steps."""
    cdef Cascade* cascade = &line.cascade
    cdef int32_t i, step = 1
    while cascade.told < cascade.size and step <= line.horizon and not model.cancelled[0]:
        for i in range(cascade.told, cascade.size):
            line.times[i] = step
        advance(cascade, &model.graph, cascade.size)
        step += 1


cdef inline void run_events(Timeline* line, const Model* model, int64_t replicate) noexcept nogil:
    """Those who get ready leave the queue for a heap, and come back when their time has come."""
    cdef uint64_t delays = stream_key(model.seed, replicate, DELAYS)
    cdef uint64_t noises = stream_key(model.seed, replicate, NOISE)
    cdef Cascade* cascade = &line.cascade
    cdef Entry event = Entry(0, 0)
    cdef int32_t i, exposing = 0
    line.events.size = 0
    memset(line.states, 0, model.graph.n)
    for i in range(cascade.told):
        line.states[cascade.queue[i]] = ADOPTED
    if line.spontaneous:
        schedule_spontaneous(line, model, replicate)

    while not model.cancelled[0]:
        for i in range(cascade.told, cascade.size):
            begin_cause(line, cascade.queue[i], READY, delays, event.key)
        cascade.size = cascade.told
        while line.noise and exposing < cascade.told:
            expose_neighbors(line, model, cascade.queue[exposing], noises, event.key)
            exposing += 1
        if line.events.size == 0:
            break
        event = pop(&line.events)
        if not line.states[event.node] & ADOPTED:
            line.states[event.node] |= ADOPTED
            line.times[cascade.size] = event.key
            initiate(cascade, event.node)
            advance(cascade, &model.graph, cascade.size)


cdef inline void schedule(Timeline* line, int32_t node, double time) noexcept nogil:
    if time <= line.horizon and time < INFINITY:
        push(&line.events, time, node)


cdef inline double wait_for(double chance, double u) noexcept nogil:
    """An exponential wait which, rounded up, is the geometric wait for a chance at each step."""
    return max(log(u) / log1p(-chance), DBL_MIN) if chance else INFINITY


cdef inline void begin_cause(
    Timeline* line, int32_t node, int cause, uint64_t key, double now
) noexcept nogil:
    """Schedule the adoption of a node that has just become READY or EXPOSED."""
    cdef double chance = line.promptness if cause == READY else line.noise
    cdef double u = random_unit(key, node)
    if not line.asynchronous:
        schedule(line, node, now + (1 if chance == 1 else ceil(wait_for(chance, u))))
    else:
        # A node looks at the rate 1. The later cause adds only the looks that the other misses.
        if line.states[node] & (READY | EXPOSED):
            chance *= 1 - (line.noise if cause == READY else line.promptness)
        schedule(line, node, now - log(u) / chance if chance else INFINITY)
    line.states[node] |= cause


cdef inline void expose_neighbors(
    Timeline* line, const Model* model, int32_t node, uint64_t key, double now
) noexcept nogil:
    """An arc without weight carries no influence, and so no noise."""
    cdef int32_t target
    cdef int64_t arc
    for arc in range(model.graph.offsets[node], model.graph.offsets[node + 1]):
        target = model.graph.targets[arc]
        if line.states[target] & (ADOPTED | EXPOSED) or is_immune(&line.cascade, target):
            continue
        if not line.cascade.units or line.cascade.units[arc]:
            begin_cause(line, target, EXPOSED, key, now)


cdef inline void schedule_spontaneous(
    Timeline* line, const Model* model, int64_t replicate
) noexcept nogil:
    cdef uint64_t key = stream_key(model.seed, replicate, SPONTANEOUS)
    cdef double wait
    cdef int32_t node
    for node in range(model.graph.n):
        if not is_immune(&line.cascade, node):
            wait = wait_for(line.spontaneous, random_unit(key, node))
            schedule(line, node, wait if line.asynchronous else ceil(wait))
