"""What blocking each node, or cutting each arc, would save where live arcs decide who adopts.

A node dominates those to whom all live paths from the initiators lead through it, and blocking it
saves just them. So one dominator tree prices all nodes of a replicate. It is built by the
Semi-NCA algorithm. Only the arcs out of adopters are drawn.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from centrality.outcomes cimport zeros
from common.live cimport LiveArcs, only_live_arc, view_live_arcs
from common.model cimport IMMUNE, Model, draw_initiators, draw_needs, view_model
from common.streams cimport THRESHOLDS, random_unit, stream_key


cdef enum:
    ROOT = 0  # the number of a node that stands above all initiators
    UNSEEN = 0  # the number of a node that has not adopted
    INITIATOR = -1  # and that of an initiator, into which no arc matters
    NONE = -1


cdef struct Adopter:
    # Adopters are numbered from 1 in depth-first order, and refer to each other by number.
    int64_t next_arc  # out of it, for the search to try
    int64_t entry  # the arc by which the search came to it
    int64_t links  # the first of the other live arcs into it
    int32_t node, parent
    int32_t semi  # its semidominator
    int32_t ancestor, least  # a shortcut up the search tree, and the least `semi` that it skips
    int32_t dominator
    int32_t size  # of its subtree in the dominator tree
    int32_t start, free  # where that lies in a preorder, and where its next child's goes


cdef struct Link:
    int64_t next
    int64_t source


cdef struct Drawn:
    # The only live arc into a node. Adopters share many neighbours, so it is asked for often.
    int32_t replicate
    int32_t source


cdef struct Search:
    const Model* model
    LiveArcs arcs
    const double* chances  # of the arcs out of each node, if they have their own
    const int32_t* needs  # they tell who is immune, if that is drawn; or NULL
    double horizon
    int32_t replicate  # counted from 1 within the block
    uint64_t key
    Drawn* drawn
    int32_t* number
    Adopter* adopters
    int32_t count
    Link* links
    int64_t link_count
    int64_t work


cdef inline bint is_live(Search* search, int32_t source, int64_t arc) noexcept nogil:
    """Tell whether an arc is live. A node's one live arc is drawn when it is first asked."""
    cdef const LiveArcs* arcs = &search.arcs
    cdef int32_t target = search.model.graph.targets[arc]
    cdef Drawn* drawn = &search.drawn[target]
    if drawn.replicate == search.replicate:
        return drawn.source == source
    cdef double chance = arcs.chance[target]
    if not chance:
        return False
    if arcs.independent[target]:
        return random_unit(search.key, arc) < (search.chances[arc] if search.chances else chance)
    arc = only_live_arc(arcs, target, random_unit(~search.key, target))
    drawn.replicate = search.replicate
    drawn.source = arcs.sources[arc] if arc < arcs.offsets[target + 1] else NONE
    return drawn.source == source


cdef inline int32_t adopt(
    Search* search, int32_t node, int32_t parent, int64_t entry
) noexcept nogil:
    search.count += 1
    cdef Adopter* new = &search.adopters[search.count]
    new.next_arc, new.entry, new.links = search.model.graph.offsets[node], entry, NONE
    new.node, new.parent, new.ancestor, new.size = node, parent, parent, 1
    search.work += 1 + search.model.graph.offsets[node + 1] - new.next_arc
    return search.count


cdef void explore(Search* search, int32_t initiator) noexcept nogil:
    """Number all whom an initiator newly reaches. The depth is a step only in a forest."""
    cdef const int64_t* offsets = search.model.graph.offsets
    cdef int32_t node, target, known, depth = 0, current = adopt(search, initiator, ROOT, NONE)
    cdef int64_t arc, end
    while current != ROOT:
        node, arc = search.adopters[current].node, search.adopters[current].next_arc
        end = offsets[node + 1] if depth < search.horizon else arc
        while arc < end and not is_live(search, node, arc):
            arc += 1
        if arc == end:
            current, depth = search.adopters[current].parent, depth - 1
            continue
        search.adopters[current].next_arc = arc + 1
        target = search.model.graph.targets[arc]
        known = search.number[target]
        if known > 0:
            search.links[search.link_count] = Link(search.adopters[known].links, current)
            search.adopters[known].links = search.link_count
            search.link_count += 1
        elif known == UNSEEN and not (search.needs and search.needs[target] == IMMUNE):
            current, depth = adopt(search, target, current, arc), depth + 1
            search.number[target] = current


cdef inline int32_t least_above(Adopter* adopters, int32_t source, int32_t last) noexcept nogil:
    """Return the least `semi` on the way up to a number of at most `last`, and halve that path."""
    cdef int32_t least = source
    cdef Adopter* below
    while source > last:
        below = &adopters[source]
        if below.ancestor > last:
            below.least = min(below.least, adopters[below.ancestor].least)
            below.ancestor = adopters[below.ancestor].ancestor
        least, source = min(least, below.least), below.ancestor
    return least


cdef void build_tree(Search* search) noexcept nogil:
    """Semi-NCA: find the semidominators, then the dominators and their subtrees' sizes."""
    cdef Adopter* adopters = search.adopters
    cdef int32_t i, above, semi
    cdef int64_t link
    for i in range(search.count, ROOT, -1):
        semi, link = adopters[i].parent, adopters[i].links
        while link != NONE:
            semi = min(semi, least_above(adopters, <int32_t>search.links[link].source, i))
            link = search.links[link].next
        adopters[i].semi = adopters[i].least = semi
    for i in range(1, search.count + 1):
        above = adopters[i].parent
        while above > adopters[i].semi:
            above = adopters[above].dominator
        adopters[i].dominator = above
    adopters[ROOT].size = 1
    for i in range(search.count, ROOT, -1):
        adopters[adopters[i].dominator].size += adopters[i].size


cdef inline bint dominates(const Adopter* above, const Adopter* below) noexcept nogil:
    return above.start <= below.start < above.start + above.size


cdef void price_arcs(Search* search, int64_t* saved) noexcept nogil:
    """An arc saves its target's subtree if all other live arcs into that come from the subtree."""
    cdef Adopter* adopters = search.adopters
    cdef Adopter* own
    cdef int32_t i
    cdef int64_t link
    adopters[ROOT].free = 0
    for i in range(1, search.count + 1):
        own = &adopters[i]
        own.start = adopters[own.dominator].free
        own.free = own.start + 1
        adopters[own.dominator].free += own.size
    for i in range(1, search.count + 1):
        own, link = &adopters[i], adopters[i].links
        while link != NONE and dominates(own, &adopters[search.links[link].source]):
            link = search.links[link].next
        if link == NONE and own.entry != NONE:
            saved[own.entry] += own.size


def savings(
    model, arcs, double horizon, int32_t count, bint of_arcs, replicates,
    const uint8_t[::1] cancelled,
):
    """Return the adopters that each node or arc saves, summed, and the nodes and arcs crossed.

    There are `count` initiators. A finite `horizon` needs at most one live arc into each node.
    """
    cdef Model view = view_model(model, cancelled)
    cdef int32_t i, n = view.graph.n
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef int64_t[::1] saved = np.zeros(1 + (model.adjacency.arcs if of_arcs else n), np.int64)
    cdef const double[::1] chances = model.weights and model.weights.chances
    cdef Search search
    memory = []
    cdef int32_t* initiators = zeros(memory, n)
    cdef int32_t* needs = zeros(memory, n) if model.draws_immune else NULL
    search.model, search.arcs, search.needs = &view, view_live_arcs(arcs), needs
    search.chances = &chances[0] if chances is not None and chances.shape[0] else NULL
    search.horizon, search.work, search.number = horizon, 0, zeros(memory, n)
    search.adopters = <Adopter*>zeros(memory, (<int64_t>n + 1) * (sizeof(Adopter) // 4))
    search.drawn, search.replicate = <Drawn*>zeros(memory, 2 * <int64_t>n), 0
    links = model.adjacency.arcs if arcs.independent.any() else 0
    search.links = <Link*>zeros(memory, links * (sizeof(Link) // 4))
    with nogil:
        for replicate in range(first, stop):
            if view.cancelled[0]:
                break
            search.key = stream_key(view.seed, replicate, THRESHOLDS)
            search.replicate += 1
            search.count = search.link_count = 0
            if needs:
                draw_needs(&view, replicate, needs)
                search.work += n
            draw_initiators(&view, replicate, count, initiators)
            search.work += 1 + view.seeding.size // 16  # it copies the pool
            for i in range(count):
                search.number[initiators[i]] = INITIATOR
            for i in range(count):
                explore(&search, initiators[i])
            build_tree(&search)
            if of_arcs:
                price_arcs(&search, &saved[0])
            for i in range(1, search.count + 1):
                search.number[search.adopters[i].node] = UNSEEN
                if not of_arcs:
                    saved[search.adopters[i].node] += search.adopters[i].size
    return saved.base[:len(saved) - 1], search.work
