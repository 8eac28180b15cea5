"""Complex centrality: the distances from a node to all who adopt when it starts with fellows.

Under fixed thresholds, most large cascades end in one of a few sets, and those are remembered. A
cascade whose initiators lie in such a set cannot leave it. Once it has also activated the
initiators of a *witness*, an earlier draw that ended in that set, it must fill it, and can stop.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from common.model cimport IMMUNE, Model, draw_needs, view_model
from common.reversible cimport (
    Reversible, enqueue_initiator, is_active, open_reversible, rewind, spread, start_replicate,
)
from common.streams cimport random_below, random_bits, stream_key


cdef enum:
    FELLOWS = 32  # the role of this kernel's own random stream
    SETS = 8  # remembered at once: a bit for each in a byte
    MOST_IN_TURN = 1 << 24  # ways to choose fellows, up to which none is drawn twice


cdef struct Ending:
    int64_t number  # counts all sets that were ever remembered, from 1
    int32_t size
    int32_t source  # the node from which `distances` were last summed, or -1
    int64_t distances


cdef struct Witness:
    int64_t ending  # the number of the set in which the node's draw ended, or 0
    int64_t replicate


cdef struct Search:
    const Model* model
    bint is_fixed
    Reversible state
    int32_t* needs
    int32_t* fellows  # scratch, as are the next two
    int32_t* reached
    uint8_t* unseen
    uint8_t* endings_of  # the bits of the remembered sets that hold each node
    Witness* witnesses
    Ending endings[SETS]
    int64_t remembered


cdef int64_t ways_to_choose(int64_t count, int64_t among) noexcept nogil:
    """Return the binomial coefficient, or 0 if it exceeds MOST_IN_TURN."""
    cdef int64_t i, ways = 1
    for i in range(min(count, among - count)):
        ways = ways * (among - i) // (i + 1)
        if ways > MOST_IN_TURN:
            return 0
    return ways


cdef int64_t in_turn(uint64_t key, int64_t replicate, int64_t ways) noexcept nogil:
    """Go through all ways in a random order: by a random stride that shares no factor with them."""
    cdef int64_t stride, a = 0, b, attempt = 0
    while a != 1:
        attempt += 1
        a = stride = 1 + random_below(key, attempt, ways)
        b = ways
        while b:
            a, b = b, a % b
    return (random_below(key, 0, ways) + replicate * stride) % ways


cdef int32_t draw_fellows(Search* search, int32_t node, int64_t replicate) noexcept nogil:
    """Put a node's fellows first in `fellows`, and count them. Return -1 if all ways are done."""
    cdef const Model* model = search.model
    cdef int32_t* fellows = search.fellows
    cdef int32_t i, pick, among = 0, taken = 0
    cdef int64_t arc, rank, with_next
    for arc in range(model.graph.offsets[node], model.graph.offsets[node + 1]):
        fellows[among] = model.graph.targets[arc]
        among += search.needs[fellows[among]] != IMMUNE
    cdef int32_t count = min(max(search.needs[node] - 1, 0), among)
    cdef int64_t ways = ways_to_choose(count, among) if search.is_fixed else 0
    cdef uint64_t key = random_bits(stream_key(model.seed, 0 if ways else replicate, FELLOWS), node)
    if not ways:
        for i in range(count):
            pick = i + random_below(key, i, among - i)
            fellows[i], fellows[pick] = fellows[pick], fellows[i]
        return count
    if replicate >= ways:
        return -1
    rank = in_turn(key, replicate, ways)
    for i in range(among):  # in lexical order, the ways that take the next one come first
        with_next = ways * (count - taken) // (among - i)
        if rank < with_next:
            fellows[taken], taken, ways = fellows[i], taken + 1, with_next
        else:
            rank, ways = rank - with_next, ways - with_next
    return count


cdef int find_ending(Search* search, uint8_t possible, int32_t start) noexcept nogil:
    """Return one of the `possible` sets whose witness is active, or -1."""
    cdef const Reversible* state = &search.state
    cdef Witness witness
    cdef int32_t i, j, missing
    cdef int slot
    for i in range(start, state.size):
        witness = search.witnesses[state.queue[i]]
        for slot in range(SETS if witness.ending else 0):
            if possible >> slot & 1 and search.endings[slot].number == witness.ending:
                missing = 0
                for j in range(draw_fellows(search, state.queue[i], witness.replicate)):
                    missing += not is_active(state, search.fellows[j])
                if not missing:
                    return slot
    return -1


cdef int remember(Search* search) noexcept nogil:
    """Let the present cascade replace the smallest set, if it is larger. Return its slot, or -1."""
    cdef int slot = 0, other
    cdef int32_t node
    for other in range(SETS):
        slot = other if search.endings[other].size < search.endings[slot].size else slot
    if search.state.size <= search.endings[slot].size:
        return -1
    search.remembered += 1
    search.endings[slot] = Ending(search.remembered, search.state.size, -1, 0)
    for node in range(search.state.graph.n):
        search.endings_of[node] &= ~(1 << slot)
        search.endings_of[node] |= is_active(&search.state, node) << slot
    return slot


cdef int64_t sum_distances(Search* search, int32_t source, int32_t size) noexcept nogil:
    """Search breadth first among the `size` nodes that are `unseen`."""
    cdef const int64_t* offsets = search.state.graph.offsets
    cdef const int32_t* targets = search.state.graph.targets
    cdef int32_t* reached = search.reached
    cdef uint8_t* unseen = search.unseen
    cdef int64_t arc, total = 0, distance = 0, i = 0, found = 1, level_end
    reached[0], unseen[source] = source, False
    while i < found < size:
        level_end, distance = found, distance + 1
        while i < level_end and found < size:
            for arc in range(offsets[reached[i]], offsets[reached[i] + 1]):
                if unseen[targets[arc]]:
                    reached[found], unseen[targets[arc]] = targets[arc], False
                    found += 1
            i += 1
        total += distance * (found - level_end)
    return total


cdef int64_t distances_in_ending(Search* search, int32_t source, int slot) noexcept nogil:
    """Sum the distances within a remembered set of adopters, once for each source."""
    cdef Ending* ending = &search.endings[slot]
    cdef int32_t node, n = search.state.graph.n
    if ending.source != source:
        for node in range(n):
            search.unseen[node] = search.endings_of[node] >> slot & 1
        ending.source, ending.distances = source, sum_distances(search, source, ending.size)
        for node in range(n):
            search.unseen[node] = False
    return ending.distances


cdef int64_t distances_in_cascade(Search* search, int32_t source) noexcept nogil:
    cdef int32_t i
    for i in range(search.state.size):
        search.unseen[search.state.queue[i]] = True
    cdef int64_t total = sum_distances(search, source, search.state.size)
    for i in range(search.state.size):
        search.unseen[search.state.queue[i]] = False
    return total


cdef int64_t try_draw(Search* search, int32_t node, int64_t replicate) noexcept nogil:
    """Return the sum of the distances for one draw, or -1 if the node has no such draw."""
    cdef Reversible* state = &search.state
    cdef int32_t i, mark = state.size
    cdef int32_t count = -1 if search.needs[node] == IMMUNE else draw_fellows(search, node, replicate)
    cdef uint8_t possible = search.endings_of[node]
    cdef int64_t total, work = state.work
    cdef int slot = -1
    if count < 0:
        return -1
    enqueue_initiator(state, node)
    for i in range(count):
        enqueue_initiator(state, search.fellows[i])
        possible &= search.endings_of[search.fellows[i]]
    while slot < 0 and state.told < state.size < state.goal:
        # Looking again only when the work has doubled keeps the looks a fixed share of it.
        spread(state, 2 * <int64_t>state.told - mark + 1)
        slot = find_ending(search, possible, mark) if possible else -1
    if slot < 0 and search.is_fixed and state.work - work > state.graph.n:
        slot = remember(search)
    if slot < 0:
        total = distances_in_cascade(search, node)
    else:
        search.witnesses[node] = Witness(search.endings[slot].number, replicate)
        total = distances_in_ending(search, node, slot)
    rewind(state, mark)
    return total


def distances(model, const int32_t[::1] vertices, replicates, const uint8_t[::1] cancelled):
    """Return the sum of the distances for each replicate (rows) and vertex, or -1 for none.

    Under fixed thresholds a vertex draws each set of fellows once, and then has no more draws.
    """
    cdef Model view = view_model(model, cancelled)
    cdef int64_t r, i, first = replicates.start, n = view.graph.n
    cdef int64_t[:, ::1] out = np.full((len(replicates), vertices.shape[0]), -1, np.int64)
    cdef int32_t[:, ::1] numbers = np.zeros((3, n + 1), np.int32)
    cdef uint8_t[:, ::1] marks = np.zeros((2, n), np.uint8)
    cdef int64_t[:, ::1] witnesses = np.zeros((n, 2), np.int64)
    cdef Search search
    memory = open_reversible(&search.state, &view, n)
    search.model, search.is_fixed, search.remembered = &view, model.is_fixed, 0
    search.needs, search.fellows, search.reached = &numbers[0, 0], &numbers[1, 0], &numbers[2, 0]
    search.unseen, search.endings_of = &marks[0, 0], &marks[1, 0]
    search.witnesses = <Witness*>&witnesses[0, 0]
    for i in range(SETS):
        search.endings[i] = Ending(0, 0, -1, 0)
    cdef int64_t start, together = out.shape[0] if search.is_fixed else 1  # replicates, alike in needs
    with nogil:
        for start in range(out.shape[0] // together):
            draw_needs(&view, first + start, search.needs)
            start_replicate(&search.state, &view, first + start)
            for i in range(out.shape[1]):
                for r in range(start, start + together):
                    if not view.cancelled[0]:
                        out[r, i] = try_draw(&search, vertices[i], first + r)
    return out.base
