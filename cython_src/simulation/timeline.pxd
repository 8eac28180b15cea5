# One cascade in time. Every kernel that tells steps apart runs its cascades here.

from libc.float cimport DBL_MIN
from libc.math cimport ceil, log, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.cascade cimport (
    Cascade, advance, allocate, enqueue_unprompted, initiate, is_immune, reset,
)
from common.heap cimport Entry, Heap, pop, push
from common.model cimport Model, draw_initiators
from common.streams cimport DELAYS, SPONTANEOUS, random_unit, stream_key


cdef struct Timeline:
    Cascade cascade
    double* times  # of the nodes in the queue
    bint asynchronous
    double spontaneous
    double horizon
    Heap events  # who would adopt when; a node may be in it twice
    uint8_t* adopted


cdef inline object open_timeline(Timeline* line, const Model* model, timing):
    """Give a timeline its arrays, which last as long as the caller keeps the result."""
    import numpy as np

    cdef int64_t n = model.graph.n
    line.asynchronous, line.spontaneous = timing.asynchronous, timing.spontaneous
    line.horizon = timing.horizon
    cdef int64_t room = n if line.asynchronous or line.spontaneous else 1
    cdef double[::1] times = np.empty(n)
    cdef uint8_t[::1] events = np.empty(2 * room * sizeof(Entry), np.uint8)
    cdef uint8_t[::1] adopted = np.empty(room, np.uint8)
    line.times, line.events, line.adopted = &times[0], Heap(<Entry*>&events[0], 0), &adopted[0]
    return allocate(&line.cascade, model), times, events, adopted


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
    if line.asynchronous or line.spontaneous:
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
    cdef Cascade* cascade = &line.cascade
    cdef Entry event = Entry(0, 0)
    cdef int32_t i, node
    cdef double delay
    line.events.size = 0
    memset(line.adopted, 0, model.graph.n)
    for i in range(cascade.told):
        line.adopted[cascade.queue[i]] = True
    if line.spontaneous:
        schedule_spontaneous(line, model, replicate)

    while not model.cancelled[0]:
        for i in range(cascade.told, cascade.size):
            node = cascade.queue[i]
            delay = -log(random_unit(delays, node)) if line.asynchronous else 1
            push(&line.events, event.key + delay, node)
        cascade.size = cascade.told
        if line.events.size == 0 or line.events.entries[0].key > line.horizon:
            break
        event = pop(&line.events)
        if not line.adopted[event.node]:
            line.adopted[event.node] = True
            line.times[cascade.size] = event.key
            initiate(cascade, event.node)
            advance(cascade, &model.graph, cascade.size)


cdef inline void schedule_spontaneous(
    Timeline* line, const Model* model, int64_t replicate
) noexcept nogil:
    """An exponential wait, rounded up to a step, is the geometric wait for a chance each step."""
    cdef uint64_t key = stream_key(model.seed, replicate, SPONTANEOUS)
    cdef double wait, log_survival = log1p(-line.spontaneous)
    cdef int32_t node
    for node in range(model.graph.n):
        wait = max(log(random_unit(key, node)) / log_survival, DBL_MIN)
        if wait <= line.horizon and not is_immune(&line.cascade, node):
            push(&line.events, wait if line.asynchronous else ceil(wait), node)
