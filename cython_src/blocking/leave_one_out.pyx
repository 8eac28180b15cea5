"""What blocking each node, or cutting each arc, would save under any thresholds.

A cascade is easy to extend and hard to shrink. So all nodes or arcs that matter are held back at
first. One half is released while the other is priced, the cascade is rewound, and the halves change
roles. Each is then released only log n times, and ends up as the only one that is held.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from blocking.adopters cimport (
    NO_DEADLINE, Adopters, enqueue, find_adopters, has_critical_arc, is_critical, open_adopters,
)
from centrality.outcomes cimport zeros
from common.cascade cimport suffices
from common.model cimport Model, view_model
from common.reversible cimport Reversible, is_active, rewind, spread


cdef struct Item:
    int64_t place  # the number of the node, or of the arc
    int32_t source  # of an arc
    int32_t has_told  # whether that was active when the arc was released


cdef struct Pricing:
    const Model* model
    Reversible* cascade
    int64_t* units  # where arcs are priced, the cascade's weights, with 0 for one that is held
    int32_t own  # what an item saves by itself: 1 for a node, and 0 for an arc
    int32_t adopters  # when nothing is held
    Item* items
    int64_t* saved


cdef inline int64_t barrier() noexcept nogil:
    """More than all arcs into a node come to (2**60)."""
    return 1LL << 61


cdef inline int64_t full_weight(const Pricing* pricing, int64_t arc) noexcept nogil:
    return pricing.model.weights.units[arc] if pricing.model.weights.units else 1


cdef void release(Pricing* pricing, int64_t first, int64_t stop) noexcept nogil:
    """Unblock a range of the items, and let the cascade go on."""
    cdef Reversible* cascade = pricing.cascade
    cdef int64_t i, place, unit
    cdef int32_t node
    for i in range(first, stop if pricing.units else first):
        pricing.items[i].has_told = is_active(cascade, pricing.items[i].source)
    for i in range(first, stop):
        place = pricing.items[i].place
        if pricing.units:
            pricing.units[place] = full_weight(pricing, place)
            node = cascade.graph.targets[place]
            unit = pricing.units[place] * pricing.items[i].has_told
        else:
            node, unit = <int32_t>place, barrier()
        if suffices(unit, cascade.missing[node]):
            enqueue(cascade, node)
        cascade.missing[node] -= unit
    cascade.work += stop - first
    spread(cascade, cascade.graph.n)


cdef void take_back(Pricing* pricing, int64_t first, int64_t stop, int32_t size) noexcept nogil:
    """Undo a release. `rewind` would take any node that is still active for an initiator."""
    cdef Reversible* cascade = pricing.cascade
    cdef int64_t i, place
    for i in range(first, stop):
        place = pricing.items[i].place
        if not pricing.units:
            cascade.missing[place] += barrier()
        elif pricing.items[i].has_told:
            cascade.missing[cascade.graph.targets[place]] += pricing.units[place]
    rewind(cascade, size)
    for i in range(first, stop if pricing.units else first):
        pricing.units[pricing.items[i].place] = 0


cdef void price(Pricing* pricing, int64_t first, int64_t stop) noexcept nogil:
    """Price some items, which are all that is held."""
    cdef Reversible* cascade = pricing.cascade
    cdef int32_t size = cascade.size
    cdef int64_t i, middle = (first + stop) // 2
    if size + pricing.own * (stop - first) == pricing.adopters:  # they hold nobody else back
        for i in range(first, stop):
            pricing.saved[pricing.items[i].place] += pricing.own
    elif stop - first == 1:
        pricing.saved[pricing.items[first].place] += pricing.adopters - size
    elif not pricing.model.cancelled[0]:
        cascade.goal = pricing.adopters - pricing.own * <int32_t>(middle - first)
        release(pricing, middle, stop)
        price(pricing, first, middle)
        take_back(pricing, middle, stop, size)
        cascade.goal = pricing.adopters - pricing.own * <int32_t>(stop - middle)
        release(pricing, first, middle)
        price(pricing, middle, stop)
        take_back(pricing, first, middle, size)


cdef int64_t list_items(
    Pricing* pricing, const Adopters* found, const uint8_t* eligible
) noexcept nogil:
    """List those that matter in order of adoption, so that late ones hold few back."""
    cdef const Reversible* cascade = pricing.cascade
    cdef int64_t arc, count = 0
    cdef int32_t i, node
    for i in range(cascade.size):
        node = cascade.queue[i]
        if pricing.units:
            for arc in range(cascade.graph.offsets[node], cascade.graph.offsets[node + 1]):
                if eligible[arc] and is_critical(found, node, arc):
                    pricing.items[count] = Item(arc, node, False)
                    count += 1
        elif eligible[node] and has_critical_arc(found, node):
            pricing.items[count] = Item(node, node, False)
            count += 1
        else:
            pricing.saved[node] += 1
    return count


cdef void price_replicate(
    Pricing* pricing, const Adopters* found, const uint8_t* eligible
) noexcept nogil:
    """Block all items at once, and find what each saves by releasing the others in halves."""
    cdef Reversible* cascade = pricing.cascade
    cdef int64_t i, count = list_items(pricing, found, eligible)
    cdef int32_t node
    if not count:
        return
    pricing.adopters, cascade.told, cascade.size = cascade.size, 0, 0
    memcpy(cascade.missing, found.need, cascade.graph.n * sizeof(int64_t))
    for i in range(count):
        if pricing.units:
            pricing.units[pricing.items[i].place] = 0
        else:
            cascade.missing[pricing.items[i].place] += barrier()
    for node in range(cascade.graph.n):
        if is_active(cascade, node):
            enqueue(cascade, node)
    spread(cascade, cascade.graph.n)
    price(pricing, 0, count)
    for i in range(count if pricing.units else 0):
        pricing.units[pricing.items[i].place] = full_weight(pricing, pricing.items[i].place)


def savings(
    model, const uint8_t[::1] eligible, int32_t count, bint of_arcs, replicates,
    const uint8_t[::1] cancelled,
):
    """Return what `dominators.savings` does. Only those of the `eligible` mean anything."""
    cdef Model view = view_model(model, cancelled)
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef int64_t[::1] units, saved = np.zeros(len(eligible), np.int64)
    cdef Adopters found
    memory = []
    open_adopters(&found, &view, memory)
    cdef Item* items = <Item*>zeros(memory, len(eligible) * (sizeof(Item) // 4))
    cdef Pricing pricing = Pricing(&view, &found.cascade, NULL, not of_arcs, 0, items, &saved[0])
    if of_arcs:
        units = model.weights.units.copy() if model.weights else np.ones(len(eligible), np.int64)
        pricing.units = &units[0]
        found.cascade.units = pricing.units
    with nogil:
        for replicate in range(first, stop):
            if view.cancelled[0]:
                break
            find_adopters(&found, &view, replicate, count, NO_DEADLINE)
            price_replicate(&pricing, &found, &eligible[0])
    return saved.base, found.cascade.work
