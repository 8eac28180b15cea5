"""Target sets: initiators whose cascade reaches `goal` nodes, under known thresholds.

`limits` are the most work, in nodes and arcs crossed, and a deadline on the clock of
`time.monotonic`. A function that meets either, or is cancelled, still returns a target set.
"""

import numpy as np

from cpython.time cimport monotonic
from libc.math cimport pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.model cimport Graph, Model, view_graph, view_model
from common.reversible cimport (
    Reversible, add, begin, has_arrived, in_neighbors, is_active, rewind, weight_of,
)
from common.streams cimport random_below, random_unit
from common.tournament cimport Tournament, enter, leader, open_tournament, withdraw


cdef enum:
    FIRST = 1  # the bits that tell to which of two sets a node belongs
    SECOND = 2
    MOST_TRIALS = 256  # in one crossing
    LARGEST_PATCH = 512  # nodes in which the sets differ

cdef double COHESION = 0.4  # the share of its ties with which a node is sure to join a region


cdef struct Search:
    Reversible state
    const volatile uint8_t* cancelled
    double allowance, deadline


cdef struct Regions:
    Graph ties
    uint64_t key, draws
    int32_t trial
    int32_t* met_in  # the last trial in which each node was next to the region
    int32_t* links  # its ties to that region, or -1 once it is inside
    int32_t* queue


cdef inline bint must_stop(const Search* search) noexcept nogil:
    return (
        search.cancelled[0] or search.state.work > search.allowance or monotonic() > search.deadline
    )


def missing(model, const uint8_t[::1] cancelled):
    """Return what each node still needs once those who are active already have had their effect."""
    cdef Model view = view_model(model, cancelled)
    cdef Reversible state
    return np.frombuffer(begin(&state, &view, view.graph.n), np.int64, view.graph.n).copy()


def fill(model, const int32_t[::1] order, int32_t goal, const uint8_t[::1] cancelled):
    """Go through `order`, and return those who have not adopted by their turn."""
    cdef Model view = view_model(model, cancelled)
    cdef uint8_t[::1] taken = np.zeros(order.shape[0], np.uint8)
    cdef Reversible state
    cdef int32_t i
    memory = begin(&state, &view, goal)
    with nogil:  # one cascade in all, which is too short to cancel
        for i in range(order.shape[0]):
            taken[i] = add(&state, order[i])
    return np.asarray(order)[taken.base.view(bool)]


cdef void mark_needed(
    Search* search, const int32_t* members, uint8_t* needed, int32_t count
) noexcept nogil:
    """Drop, first to last, each member without which the others still reach the goal.

    Each half is judged with the other half added once, which spares a cascade for each member.
    """
    cdef Reversible* state = &search.state
    cdef int32_t i, half = count // 2, mark = state.size
    if has_arrived(state) or count < 2 or must_stop(search):
        memset(needed, not has_arrived(state), count)
        return
    for i in range(half, count):
        add(state, members[i])
    mark_needed(search, members, needed, half)
    rewind(state, mark)
    for i in range(half):
        if needed[i]:
            add(state, members[i])
    mark_needed(search, members + half, needed + half, count - half)
    rewind(state, mark)


def prune(model, const int32_t[::1] members, int32_t goal, limits, const uint8_t[::1] cancelled):
    """Return a target set without the members that it can spare, trying them first to last."""
    cdef Model view = view_model(model, cancelled)
    cdef uint8_t[::1] needed = np.ones(members.shape[0], np.uint8)
    cdef Search search
    memory = begin(&search.state, &view, goal)
    search.cancelled, (search.allowance, search.deadline) = view.cancelled, limits
    if members.shape[0]:
        with nogil:
            mark_needed(&search, &members[0], &needed[0], members.shape[0])
    return np.asarray(members)[needed.base.view(bool)]


cdef inline double draw(Regions* regions) noexcept nogil:
    regions.draws += 1
    return random_unit(regions.key, regions.draws)


cdef int32_t grow_region(
    Regions* regions, const Reversible* state, const uint8_t* sets, int32_t centre, int32_t wanted
) noexcept nogil:
    """Queue inactive nodes around a centre, until `wanted` of them are in only one of the sets.

    Nodes with many ties to the region are likelier to join, so it tends to follow a community.
    """
    cdef const Graph* ties = &regions.ties
    cdef int32_t node, other, done = 0, size = 1
    cdef int64_t tie, degree
    regions.trial += 1
    regions.queue[0], regions.met_in[centre], regions.links[centre] = centre, regions.trial, -1
    while done < size and wanted:
        node = regions.queue[done]
        done += 1
        wanted -= sets[node] == FIRST or sets[node] == SECOND
        for tie in range(ties.offsets[node], ties.offsets[node + 1]):
            other = ties.targets[tie]
            if regions.met_in[other] != regions.trial:
                regions.met_in[other], regions.links[other] = regions.trial, 0
            if is_active(state, other) or regions.links[other] < 0:
                continue
            regions.links[other] += 1
            degree = ties.offsets[other + 1] - ties.offsets[other]
            if size - done < 2 or regions.links[other] >= COHESION * degree * draw(regions):
                regions.queue[size], regions.links[other] = other, -1
                size += 1
    return done


cdef void try_patch(
    Search* search,
    uint8_t* sets,
    const int32_t[::1] differing,
    const int32_t* region,
    int32_t size,
) noexcept nogil:
    """Let the second set's members in a region replace the first's, if that takes no more."""
    cdef int32_t[LARGEST_PATCH] patch
    cdef uint8_t[LARGEST_PATCH] needed
    cdef int32_t i, side, own = 0, count = 0, kept = 0, mark = search.state.size
    for side in range(FIRST, SECOND + 1):
        own = count
        for i in range(size):
            if sets[region[i]] == side:
                patch[count] = region[i]
                count += 1
    if not 0 < count - own <= own + 1 or not own:
        return
    for i in range(own):
        sets[patch[i]] = 0
    for i in range(differing.shape[0]):
        if sets[differing[i]] & FIRST:
            add(&search.state, differing[i])
    mark_needed(search, patch, needed, count)
    rewind(&search.state, mark)
    for i in range(count):
        kept += needed[i]
    for i in range(count):
        if kept > own:
            needed[i] = i < own
        sets[patch[i]] |= FIRST if needed[i] else 0


def cross(
    model, ties, first, second, int32_t goal, uint64_t key, limits, const uint8_t[::1] cancelled
):
    """Improve the first target set with the second, region by region.

    Two good sets are good in different parts of a graph, so a blend is often smaller than either.
    """
    cdef Model view = view_model(model, cancelled)
    membership = np.zeros(view.graph.n, np.uint8)
    membership[first] |= FIRST
    membership[second] |= SECOND
    cdef uint8_t[::1] sets = membership
    cdef const int32_t[::1] differing = np.setxor1d(first, second).astype(np.int32)
    cdef int32_t[:, ::1] scratch = np.zeros((3, view.graph.n), np.int32)
    cdef Regions regions = Regions(
        view_graph(ties), key, MOST_TRIALS, 0, &scratch[0, 0], &scratch[1, 0], &scratch[2, 0]
    )
    cdef int32_t node, trial, size, count = differing.shape[0]
    cdef double widest = min(0.35 * count + 1, LARGEST_PATCH / 2 - 1)
    cdef Search search
    memory = begin(&search.state, &view, goal)
    search.cancelled, (search.allowance, search.deadline) = view.cancelled, limits
    with nogil:
        for node in range(view.graph.n):
            if sets[node] == FIRST | SECOND:
                add(&search.state, node)
        for trial in range(min(count, <int32_t>MOST_TRIALS)):
            if must_stop(&search):
                break
            node = differing[random_below(key, trial, count)]
            if sets[node] in (FIRST, SECOND) and not is_active(&search.state, node):
                size = <int32_t>(2 * pow(widest, draw(&regions))) + 1
                size = grow_region(&regions, &search.state, &sets[0], node, size)
                try_patch(&search, &sets[0], differing, regions.queue, size)
    return np.flatnonzero(membership & FIRST).astype(np.int32)


def decompose(
    model, const uint8_t[::1] able, const int32_t[::1] place, const uint8_t[::1] cancelled
):
    """Return the nodes that TIP_DECOMP leaves, among those that are `able` to adopt.

    It keeps removing the node with the least influence to spare from those not yet removed. That
    node will adopt after them. A node with less than none to spare has to be an initiator.
    """
    cdef Model view = view_model(model, cancelled)
    cdef Graph graph = view.graph
    cdef int64_t[::1] spare = np.zeros(graph.n, np.int64)
    cdef uint8_t[::1] left = np.zeros(graph.n, np.uint8)
    cdef Reversible state
    cdef Tournament tightest
    cdef int32_t node, target
    cdef int64_t arc
    memory = begin(&state, &view, graph.n), open_tournament(&tightest, place)
    with nogil:
        for node in range(graph.n):
            left[node] = able[node] and not is_active(&state, node)
            spare[node] -= state.missing[node]
            if left[node]:
                for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                    spare[graph.targets[arc]] += weight_of(&state, arc)
        for node in range(graph.n):
            if left[node] and spare[node] >= 0:
                enter(&tightest, node, -in_neighbors(&state, node, spare[node]))
        while leader(&tightest).node >= 0 and not view.cancelled[0]:
            node = leader(&tightest).node
            withdraw(&tightest, node)
            left[node] = False
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                target = graph.targets[arc]
                if left[target] and spare[target] >= 0:
                    spare[target] -= weight_of(&state, arc)
                    if spare[target] >= 0:
                        enter(&tightest, target, -in_neighbors(&state, target, spare[target]))
                    else:
                        withdraw(&tightest, target)
    return np.flatnonzero(left).astype(np.int32)
