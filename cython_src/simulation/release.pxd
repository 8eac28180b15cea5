# The release of initiators: a cascade in reverse, in which adopters give up once their need is no
# longer met. It starts from a finished `Cascade` in which every adopter has told its neighbours.

from libc.stdint cimport int32_t, int64_t

from common.cascade cimport Cascade, reset, suffices
from common.layers cimport unmeets_layer
from common.model cimport Graph, Model


cdef struct Release:
    int32_t* queue  # those who have given up, and a spare place
    int32_t told, size


cdef inline int64_t shortfall(const Cascade* cascade, int32_t node) noexcept nogil:
    """What a node still needs, in neighbours, weight or layers. It is active at 0 and below."""
    return cascade.missing[node] if cascade.missing else cascade.countdown[node]


cdef inline void draw_all_needs(Cascade* cascade, Model model, int64_t replicate) noexcept nogil:
    """Draw what each node needs. The active are released too, so they keep their needs."""
    model.active_count = 0
    reset(cascade, &model, replicate)


cdef inline void withdraw(
    Cascade* cascade, Release* release, int32_t node, int64_t amount
) noexcept nogil:
    """Add to what an active node needs, and queue it if it then gives up."""
    if cascade.missing:
        cascade.missing[node] += amount
    else:
        cascade.countdown[node] += amount
    release.queue[release.size] = node
    release.size += shortfall(cascade, node) > 0


cdef inline void give_up(Cascade cascade, Release* release, Graph graph) noexcept nogil:
    """Breadth-first search: take back the influence of each node in the queue."""
    cdef int32_t* queue = release.queue
    cdef int64_t arc, told = release.told, size = release.size
    cdef int32_t node, target
    while told < size:
        node = queue[told]
        told += 1
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            target = queue[size] = graph.targets[arc]
            if cascade.missing:
                cascade.missing[target] += cascade.units[arc]
                size += suffices(cascade.units[arc], cascade.missing[target])
            elif not cascade.slots.waiting or unmeets_layer(cascade.slots, arc):
                cascade.countdown[target] += 1
                size += cascade.countdown[target] == 1
    release.told = release.size = <int32_t>size


cdef inline Release release_first(
    Cascade* cascade, Cascade* spare, const Model* model, int64_t replicate, int32_t count
) noexcept nogil:
    """Release the first `count` of the queue, who started before anybody was told."""
    cdef Release release = Release(spare.queue, 0, 0)
    cdef int32_t i, node
    draw_all_needs(spare, model[0], replicate)
    for i in range(count):
        node = cascade.queue[i]
        # `initiate` has left a countdown at -1, and missing weight at 0.
        withdraw(cascade, &release, node, shortfall(spare, node) + (cascade.missing == NULL))
    give_up(cascade[0], &release, model.graph)
    return release
