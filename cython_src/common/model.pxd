# C views of the arrays in `netcascade.model.compiled.Model`, and the draws that start a replicate.
# A view borrows its arrays, which the caller keeps alive.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from common.streams cimport (
    IMMUNE_IN_POOL, IMMUNE_OUTSIDE, INITIATORS, THRESHOLDS, node_uniform, random_below, stream_key,
)
from common.weights cimport Weights, view_weights


cdef enum:
    IMMUNE = 0x7FFFFFFF  # the need of an immune node; no other need, and no node, exceeds half
    PICKS = 256  # drawn ahead of their use in a shuffle, in a loop that vectorises


cdef struct Graph:
    int32_t n
    const int64_t* offsets  # CSR: node v influences targets[offsets[v]:offsets[v + 1]]
    const int32_t* targets
    const int32_t* degree  # how many influence each node


cdef struct Row:
    # Of the adoption table. It turns a node's uniform number u into a need.
    int32_t least  # the smallest need that the row can give
    int32_t first  # where its cutoffs start
    int32_t length  # how many cutoffs it has before the sentinel; 0 for a fixed need
    int32_t guide  # where its part of the guide starts
    int32_t shift  # u >> shift is the index of u in that part


cdef struct Table:
    const int32_t* row_of
    const Row* rows
    const int32_t* cutoffs
    const int32_t* guide  # for each range of u, the first cutoff that can apply


cdef struct Seeding:
    int32_t size
    const int32_t* pool  # who may start, best first
    const int32_t* tie_end  # for each position in the pool, where its run of tied nodes ends


cdef struct Immunity:
    int32_t in_pool  # how many of the pool are drawn to be immune in each replicate
    int32_t outside  # and how many of the others
    int32_t others_size
    const int32_t* others


cdef struct Layers:
    int32_t count  # 0 for a plain graph
    const int32_t* slots  # for each arc; see `layers.pxd`


cdef struct Model:
    Graph graph
    Table table
    int32_t active_count
    const int32_t* active  # those who have adopted already; none is in the pool, or immune
    Seeding seeding
    Immunity immunity
    Weights weights  # `units` is NULL unless the rule has weights
    Layers layers
    uint64_t seed
    const volatile uint8_t* cancelled


cdef struct Membership:
    int32_t count
    const int64_t* offsets  # CSR: node v is in groups[offsets[v]:offsets[v + 1]]
    const int32_t* groups


cdef inline const int32_t* int32_data(const int32_t[::1] array) noexcept:
    return &array[0] if array.shape[0] else NULL


cdef inline Graph view_csr(const int64_t[::1] offsets, targets, const int32_t* degree) except *:
    return Graph(offsets.shape[0] - 1, &offsets[0], int32_data(targets), degree)


cdef inline Graph view_graph(adjacency) except *:
    return view_csr(adjacency.offsets, adjacency.targets, int32_data(adjacency.degree))


cdef inline Table view_table(table) except *:
    cdef const int32_t[:, ::1] rows = table.rows
    return Table(
        int32_data(table.row_of),
        <const Row*>&rows[0, 0],
        int32_data(table.cutoffs),
        int32_data(table.guide),
    )


cdef inline Model view_model(model, const uint8_t[::1] cancelled) except *:
    seeding, immunity, layers = model.seeding, model.immunity, model.layers
    return Model(
        view_graph(model.adjacency),
        view_table(model.table),
        len(model.active),
        int32_data(model.active),
        Seeding(len(seeding.pool), int32_data(seeding.pool), int32_data(seeding.tie_end)),
        Immunity(
            immunity.in_pool, immunity.outside, len(immunity.others), int32_data(immunity.others)
        ),
        view_weights(model.weights),
        Layers(layers.count, int32_data(layers.slots)) if layers else Layers(0, NULL),
        model.seed,
        &cancelled[0],
    )


cdef inline Membership view_membership(membership) except *:
    """Without groups there is one count, of all nodes, and `offsets` is NULL."""
    if membership is None:
        return Membership(1, NULL, NULL)
    cdef const int64_t[::1] offsets = membership.offsets
    return Membership(membership.count, &offsets[0], int32_data(membership.groups))


cdef inline void count_groups(
    const Membership* membership, const int32_t* nodes, int32_t count, int32_t* sizes
) noexcept nogil:
    """Add `count` nodes to the sizes of their groups."""
    cdef int32_t i
    cdef int64_t j
    if membership.offsets == NULL:
        sizes[0] += count
        return
    for i in range(count):
        for j in range(membership.offsets[nodes[i]], membership.offsets[nodes[i] + 1]):
            sizes[membership.groups[j]] += 1


cdef inline int32_t need_at(const Table* table, const Row* row, int32_t u) noexcept nogil:
    """The need of a node whose number is u: the row's least, plus its cutoffs below u."""
    cdef int32_t i = table.guide[row.guide + (u >> row.shift)]
    # The guide is seldom more than two short, and a step without a branch cannot be mispredicted.
    i += u > table.cutoffs[i]
    i += u > table.cutoffs[i]
    while u > table.cutoffs[i]:
        i += 1
    return row.least + (i - row.first)


cdef inline void draw_uniforms(const Model* model, int64_t replicate, int32_t* out) noexcept nogil:
    cdef uint64_t key = stream_key(model.seed, replicate, THRESHOLDS)
    cdef int32_t node, n = model.graph.n
    for node in range(n):
        out[node] = node_uniform(<uint32_t>key, <uint32_t>(key >> 32), node)


cdef inline void mark_immune(
    uint64_t key, int32_t count, int32_t size, const int32_t* nodes, int32_t* marks
) noexcept nogil:
    """Set `marks` to IMMUNE at `count` of `size` nodes (0, 1, ... if NULL): Floyd's sampling."""
    cdef int32_t last, pick
    for last in range(size - count, size):
        pick = random_below(key, last, last + 1)
        if marks[nodes[pick] if nodes else pick] == IMMUNE:
            pick = last
        marks[nodes[pick] if nodes else pick] = IMMUNE


cdef inline void draw_immune(const Model* model, int64_t replicate, int32_t* marks) noexcept nogil:
    cdef Immunity immunity = model.immunity
    cdef uint64_t key = stream_key(model.seed, replicate, IMMUNE_IN_POOL)
    mark_immune(key, immunity.in_pool, model.seeding.size, model.seeding.pool, marks)
    key = stream_key(model.seed, replicate, IMMUNE_OUTSIDE)
    mark_immune(key, immunity.outside, immunity.others_size, immunity.others, marks)


cdef inline void draw_needs(const Model* model, int64_t replicate, int32_t* out) noexcept nogil:
    cdef Table table = model.table
    cdef int32_t node, n = model.graph.n
    draw_uniforms(model, replicate, out)
    for node in range(n):
        out[node] = need_at(&table, &table.rows[table.row_of[node]], out[node])
    draw_immune(model, replicate, out)


cdef inline void draw_initiators(
    const Model* model, int64_t replicate, int32_t count, int32_t* order
) noexcept nogil:
    """Put `count` initiators, at most `Model.startable`, first in `order`, which holds the pool.

    This is a forward Fisher-Yates shuffle within each run of tied nodes, so the initiators for
    a smaller count are the first of those for a larger one. It passes over the immune.
    """
    cdef uint64_t key = stream_key(model.seed, replicate, IMMUNE_IN_POOL)
    cdef Seeding seeding = model.seeding
    cdef int32_t[PICKS] picks
    cdef int32_t j, ahead, node, i = 0, taken = 0
    if count == 0:
        return
    memcpy(order, seeding.pool, seeding.size * sizeof(int32_t))
    mark_immune(key, model.immunity.in_pool, seeding.size, NULL, order)
    key = stream_key(model.seed, replicate, INITIATORS)
    while taken < count:
        ahead = min(count - taken, <int32_t>PICKS)
        for j in range(ahead):
            picks[j] = i + j + random_below(key, i + j, <uint32_t>(seeding.tie_end[i + j] - i - j))
        for j in range(ahead):
            node = order[picks[j]]
            order[picks[j]] = order[i + j]
            order[taken] = node
            taken += node != IMMUNE
        i += ahead
