# A cascade on layers. Each node has a slot in each layer, which counts down the active neighbours
# that it still needs there. The node's own countdown is of the layers that it still needs met.
# The adoption table has a row for each node, and after those one for each slot.

from libc.stdint cimport int32_t, int64_t

from common.model cimport IMMUNE, Model, Table, draw_immune, draw_uniforms, need_at


cdef struct Slots:
    int32_t* waiting  # for each slot, the active neighbours still needed; NULL without layers
    const int32_t* of_arc


cdef inline int64_t slot_count(const Model* model) noexcept nogil:
    return <int64_t>model.graph.n * model.layers.count


cdef inline void draw_slots(
    const Model* model, int64_t replicate, int32_t* waiting, int32_t* countdown
) noexcept nogil:
    """Draw what each node needs in each layer, from its one number, and who is immune."""
    cdef Table table = model.table
    cdef const int32_t* row_of_slot = table.row_of + model.graph.n
    cdef int32_t node, slot, u, unmet, count = model.layers.count
    draw_uniforms(model, replicate, countdown)
    for node in range(model.graph.n):
        u, unmet = countdown[node], table.rows[table.row_of[node]].least
        for slot in range(node * count, (node + 1) * count):
            waiting[slot] = need_at(&table, &table.rows[row_of_slot[slot]], u)
            unmet -= waiting[slot] == 0 and unmet != IMMUNE
        countdown[node] = max(unmet, 0)
    draw_immune(model, replicate, countdown)


cdef inline bint meets_layer(Slots slots, int64_t arc) noexcept nogil:
    """Count an arc's source as active, and tell whether that just meets its target's layer."""
    slots.waiting[slots.of_arc[arc]] -= 1
    return slots.waiting[slots.of_arc[arc]] == 0


cdef inline bint unmeets_layer(Slots slots, int64_t arc) noexcept nogil:
    """Undo `meets_layer`, and tell whether the layer is then no longer met."""
    slots.waiting[slots.of_arc[arc]] += 1
    return slots.waiting[slots.of_arc[arc]] == 1
