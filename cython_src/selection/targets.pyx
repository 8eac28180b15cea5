"""Target sets: initiators whose cascade reaches `goal` nodes, under known thresholds.

`limits` are the most work, in nodes and arcs crossed, and a deadline on the clock of
`time.monotonic`. A function that meets either, or is cancelled, still returns a target set.
"""

import time

import numpy as np

from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from common.clock cimport seconds_now
from common.model cimport Graph, Model, view_graph, view_model
from common.reversible cimport (
    Reversible, add_initiator, as_neighbors, is_active, open_fixed, reached_goal, rewind, weight_of,
)
from common.streams cimport Stream, next_unit, random_below
from common.tournament cimport Tournament, enter, leader, open_tournament, withdraw


cdef enum:
    FIRST = 1  # the bits that tell to which of two sets a node belongs
    SECOND = 2
    MOST_ATTEMPTS = 256  # regions in one call of `cross`
    LARGEST_PATCH = 512  # nodes in which the sets differ
    RIVALS = 32  # that are drawn for a member in one pass of `swap`

cdef double COHESION = 0.4  # the share of its edges with which a node is sure to join a region


cdef struct Search:
    Reversible state
    const volatile uint8_t* cancelled
    double most_work, deadline


cdef struct Regions:
    Graph graph  # undirected, among the nodes that are neither active nor immune
    Stream stream
    int32_t attempt
    int32_t* met_in  # the last attempt in which each node was next to the region
    int32_t* edges_in  # its edges to that region, or -1 once it is inside
    int32_t* queue


cdef struct Rivals:
    const int32_t* nodes
    int32_t count
    Stream stream
    double temperature  # the loss, in nodes and arcs, that a swap is allowed on average


cdef int set_limits(Search* search, const volatile uint8_t* cancelled, limits) except -1:
    most_work, deadline = limits
    search.cancelled, search.most_work = cancelled, most_work
    search.deadline = seconds_now() + (deadline - time.monotonic())
    return 0


cdef inline bint must_stop(const Search* search) noexcept nogil:
    return (
        search.cancelled[0]
        or search.state.work > search.most_work
        or seconds_now() > search.deadline
    )


def missing(model, const uint8_t[::1] cancelled):
    """Return what each node still needs once those who are active already have had their effect."""
    cdef Model view = view_model(model, cancelled)
    cdef Reversible state
    memory = open_fixed(&state, &view, view.graph.n)
    return memory[1].base[:view.graph.n]


def gains(model, const int32_t[::1] order, int32_t goal, const uint8_t[::1] cancelled):
    """Add initiators in order, and return the adopters that each brings, until the goal is met."""
    cdef Model view = view_model(model, cancelled)
    cdef int32_t[::1] gained = np.zeros(order.shape[0], np.int32)
    cdef Reversible state
    cdef int32_t i, size_before
    memory = open_fixed(&state, &view, goal)
    with nogil:  # one cascade in all, which is too short to cancel
        for i in range(order.shape[0]):
            size_before = state.size
            add_initiator(&state, order[i])
            gained[i] = state.size - size_before
    return gained.base


cdef void mark_needed(
    Search* search, const int32_t* members, uint8_t* needed, int32_t count
) noexcept nogil:
    """Drop, first to last, each member without which the others still reach the goal.

    Each half is judged with the other half added once, which spares a cascade for each member.
    """
    cdef Reversible* state = &search.state
    cdef int32_t i, half = count // 2, size_before = state.size
    if reached_goal(state) or count < 2 or must_stop(search):
        memset(needed, not reached_goal(state), count)
        return
    for i in range(half, count):
        add_initiator(state, members[i])
    mark_needed(search, members, needed, half)
    rewind(state, size_before)
    for i in range(half):
        if needed[i]:
            add_initiator(state, members[i])
    mark_needed(search, members + half, needed + half, count - half)
    rewind(state, size_before)


def prune(model, const int32_t[::1] members, int32_t goal, limits, const uint8_t[::1] cancelled):
    """Return a target set without the members that it can spare, trying them first to last."""
    cdef Model view = view_model(model, cancelled)
    cdef uint8_t[::1] needed = np.ones(members.shape[0], np.uint8)
    cdef Search search
    memory = open_fixed(&search.state, &view, goal)
    set_limits(&search, view.cancelled, limits)
    if members.shape[0]:
        with nogil:
            mark_needed(&search, &members[0], &needed[0], members.shape[0])
    return np.asarray(members)[needed.base.view(bool)]


cdef int32_t grow_region(
    Regions* regions, const Reversible* state, const uint8_t* sets, int32_t center, int32_t wanted
) noexcept nogil:
    """Queue inactive nodes around `center`, until `wanted` of them are in only one of the sets.

    Nodes with many edges to the region are likelier to join, so it tends to follow a community.
    """
    cdef const Graph* graph = &regions.graph
    cdef int32_t node, other, done = 0, size = 1
    cdef int64_t arc, degree
    regions.attempt += 1
    regions.queue[0] = center
    regions.met_in[center], regions.edges_in[center] = regions.attempt, -1
    while done < size and wanted:
        node = regions.queue[done]
        done += 1
        wanted -= sets[node] == FIRST or sets[node] == SECOND
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            other = graph.targets[arc]
            if regions.met_in[other] != regions.attempt:
                regions.met_in[other], regions.edges_in[other] = regions.attempt, 0
            if is_active(state, other) or regions.edges_in[other] < 0:
                continue
            regions.edges_in[other] += 1
            degree = graph.offsets[other + 1] - graph.offsets[other]
            if size - done < 2 or (
                regions.edges_in[other] >= COHESION * degree * next_unit(&regions.stream)
            ):
                regions.queue[size], regions.edges_in[other] = other, -1
                size += 1
    return done


cdef void try_patch(
    Search* search, uint8_t* sets, const int32_t[::1] differing, const int32_t* region,
    int32_t size,
) noexcept nogil:
    """Let the second set's members in a region replace the first's, if that makes it no larger."""
    cdef int32_t[LARGEST_PATCH] patch
    cdef uint8_t[LARGEST_PATCH] needed
    cdef int32_t i, side, own = 0, count = 0, kept = 0, size_before = search.state.size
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
            add_initiator(&search.state, differing[i])
    mark_needed(search, patch, needed, count)
    rewind(&search.state, size_before)
    for i in range(count):
        kept += needed[i]
    for i in range(count):
        if kept > own:
            needed[i] = i < own
        sets[patch[i]] |= FIRST if needed[i] else 0


def cross(
    model, undirected, first, second, int32_t goal, uint64_t key, limits,
    const uint8_t[::1] cancelled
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
        view_graph(undirected), Stream(key, MOST_ATTEMPTS), 0,
        &scratch[0, 0], &scratch[1, 0], &scratch[2, 0]
    )
    cdef int32_t node, attempt, size, count = differing.shape[0]
    cdef double widest = min(0.35 * count + 1, LARGEST_PATCH / 2 - 1)
    cdef Search search
    memory = open_fixed(&search.state, &view, goal)
    set_limits(&search, view.cancelled, limits)
    with nogil:
        for node in range(view.graph.n):
            if sets[node] == FIRST | SECOND:
                add_initiator(&search.state, node)
        for attempt in range(min(count, <int32_t>MOST_ATTEMPTS)):
            if must_stop(&search):
                break
            node = differing[random_below(key, attempt, count)]
            if sets[node] in (FIRST, SECOND) and not is_active(&search.state, node):
                size = <int32_t>(2 * pow(widest, next_unit(&regions.stream))) + 1
                size = grow_region(&regions, &search.state, &sets[0], node, size)
                try_patch(&search, &sets[0], differing, regions.queue, size)
    return np.flatnonzero(membership & FIRST).astype(np.int32)


cdef bint swap_one(Search* search, Rivals* rivals, int32_t* member) noexcept nogil:
    """Let rivals take a member's place if the cascade then goes about as far, or further.

    That is measured in nodes and arcs, since an adopter is worth as much as it has neighbours.
    """
    cdef Reversible* state = &search.state
    cdef int32_t draw, node = member[0], size_before = state.size
    cdef int64_t work_before, gain, own_gain = 0
    cdef double tolerance
    for draw in range(1 + RIVALS):
        work_before = state.work
        add_initiator(state, node)
        if reached_goal(state):
            member[0] = node
            return True
        gain = state.work - work_before
        rewind(state, size_before)
        tolerance = -rivals.temperature * log(next_unit(&rivals.stream))
        if gain and gain + tolerance >= own_gain:
            member[0], own_gain = node, gain
        node = rivals.nodes[<int32_t>(next_unit(&rivals.stream) * rivals.count)]
    state.work += RIVALS  # so that it runs out even if all rivals are active
    return False


cdef bint swap_each(Search* search, Rivals* rivals, int32_t* members, int32_t count) noexcept nogil:
    """Try to swap each member, by halves as in `mark_needed`. Stop if they reach the goal."""
    cdef Reversible* state = &search.state
    cdef int32_t i, half = count // 2, size_before = state.size
    if reached_goal(state) or must_stop(search):
        return reached_goal(state)
    if count == 1:
        return swap_one(search, rivals, members)
    for i in range(half, count):
        add_initiator(state, members[i])
    if swap_each(search, rivals, members, half):
        return True
    rewind(state, size_before)
    for i in range(half):
        add_initiator(state, members[i])
    return swap_each(search, rivals, members + half, count - half)


def swap(
    model, members, const int32_t[::1] rivals, double temperature, int32_t goal, uint64_t key,
    limits, const uint8_t[::1] cancelled,
):
    """Shrink a target set: drop the last member, swap until the goal is met again, and repeat."""
    cdef Model view = view_model(model, cancelled)
    cdef int32_t[::1] trial = members.copy(), best = members.copy()
    cdef int32_t count = best.shape[0]
    cdef Rivals pool = Rivals(&rivals[0], rivals.shape[0], Stream(key, 0), temperature)
    cdef Search search
    memory = open_fixed(&search.state, &view, goal)
    set_limits(&search, view.cancelled, limits)
    with nogil:
        while count > 1 and not must_stop(&search):
            if swap_each(&search, &pool, &trial[0], count - 1):
                count -= 1
                memcpy(&best[0], &trial[0], count * sizeof(int32_t))
            rewind(&search.state, search.state.base.size)
    return best.base[:count]


def decompose(
    model, const uint8_t[::1] able, const int32_t[::1] tie_order, const uint8_t[::1] cancelled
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
    memory = open_fixed(&state, &view, graph.n), open_tournament(&tightest, tie_order)
    with nogil:
        for node in range(graph.n):
            left[node] = able[node] and not is_active(&state, node)
            spare[node] -= state.missing[node]
            if left[node]:
                for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                    spare[graph.targets[arc]] += weight_of(&state, arc)
        for node in range(graph.n):
            if left[node] and spare[node] >= 0:
                enter(&tightest, node, -as_neighbors(&state, node, spare[node]))
        while leader(&tightest).node >= 0 and not view.cancelled[0]:
            node = leader(&tightest).node
            withdraw(&tightest, node)
            left[node] = False
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                target = graph.targets[arc]
                if left[target] and spare[target] >= 0:
                    spare[target] -= weight_of(&state, arc)
                    if spare[target] >= 0:
                        enter(&tightest, target, -as_neighbors(&state, target, spare[target]))
                    else:
                        withdraw(&tightest, target)
    return np.flatnonzero(left).astype(np.int32)
