"""Every node's cascade under uniform thresholds, from one live arc into each node.

A node that keeps one arc, chosen by weight, and adopts when that arc's source does, adopts as it
would with a uniform threshold (Kempe, Kleinberg and Tardos 2003). The live arcs form trees, some
of which hang from a cycle, and a node's cascade is all that hangs below it. Each arc takes
a step, so by a deadline it is all that hangs no deeper than that.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t
from libc.string cimport memset

from centrality.outcomes cimport (
    GroupCounts, Outcomes, new_group_counts, open_outcomes, pop_group, push_group, record_outcomes,
    zeros,
)
from common.live cimport LiveArcs, view_influencers
from common.model cimport (
    IMMUNE, Graph, Model, draw_initiators, draw_needs, draw_uniforms, view_model,
)
from common.sums cimport Sums, add_replicate, open_sums


cdef enum:
    CLIMBS_PER_NODE = 6  # beyond these, a walk through the preorder is faster


cdef struct Branch:
    int32_t size
    int32_t pending  # children whose sizes are yet to be added


cdef struct Forest:
    int32_t n  # also stands for the parent of a root
    int32_t* parent
    Branch* branches
    int32_t* upward  # children before their parents; then the cycles, each in one piece
    int32_t off_cycles  # where the cycles start in that
    # The nodes in depth-first order, in which each node's cascade is preorder[start:start + size].
    int32_t* preorder
    int32_t* start
    int32_t* cursor  # scratch, as is the stack
    int32_t* stack


def influencers(model, const uint8_t[::1] cancelled):
    """Return the arcs into each node as CSR offsets and sources; with weights, cutoffs too."""
    adjacency = model.adjacency
    if not adjacency.directed and model.weights is None:
        return adjacency.offsets, adjacency.targets, None
    cdef Model view = view_model(model, cancelled)
    cdef Graph graph = view.graph
    offsets = np.append(0, np.cumsum(adjacency.degree, dtype=np.int64))
    cdef int64_t[::1] free = offsets.copy()
    cdef int64_t[::1] units = np.zeros(graph.n, np.int64)
    cdef int32_t[::1] sources = np.empty(adjacency.arcs, np.int32)
    cdef int64_t room = adjacency.arcs + 1 if view.weights.units else 0
    cdef uint32_t[::1] cutoffs = np.empty(room, np.uint32)
    cdef int32_t node, target
    cdef int64_t arc
    cdef double share
    with nogil:
        for node in range(graph.n):
            for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                target = graph.targets[arc]
                sources[free[target]] = node
                if view.weights.units:
                    units[target] += view.weights.units[arc]
                    share = min(units[target] / view.weights.scale[target], 1)
                    cutoffs[free[target]] = <uint32_t>(share * 2147483648.0 + 0.5)
                free[target] += 1
    return offsets, sources.base, cutoffs.base if view.weights.units else None


cdef void choose_parents(
    Forest* forest, const Model* model, const LiveArcs* arcs, int64_t replicate
) noexcept nogil:
    """Draw the one live arc into each node. The parent n stands for none."""
    cdef int32_t* parent = forest.parent
    cdef int32_t node, n = forest.n
    cdef int64_t arc, length, half
    draw_uniforms(model, replicate, parent)
    if not arcs.cutoffs:
        for node in range(n):
            length = model.graph.degree[node]
            arc = arcs.offsets[node] + (parent[node] * length >> 31)
            parent[node] = arcs.sources[arc] if length else n
        return
    for node in range(n):
        arc, length = arcs.offsets[node], model.graph.degree[node] + 1
        while length > 1:  # a binary search without a branch to mispredict
            half = length >> 1
            arc += half * (arcs.cutoffs[arc + half - 1] <= <uint32_t>parent[node])
            length -= half
        parent[node] = arcs.sources[arc] if arc < arcs.offsets[node + 1] else n


cdef void sum_subtrees(Forest* forest, int32_t* size) noexcept nogil:
    """Add up sizes from the leaves. What is left then are the cycles."""
    cdef const int32_t* parent = forest.parent
    cdef Branch* branches = forest.branches
    cdef int32_t* upward = forest.upward
    cdef Branch* above
    cdef int32_t node, member, total, n = forest.n
    cdef int64_t i = 0, found = 0
    for node in range(n + 1):
        branches[node] = Branch(1, node == n)
    for node in range(n):
        branches[parent[node]].pending += 1
    for node in range(n):
        upward[found] = node
        found += branches[node].pending == 0
    while i < found:
        node = upward[i]
        above = &branches[parent[node]]
        above.size += branches[node].size
        above.pending -= 1
        upward[found] = parent[node]
        found += above.pending == 0
        i += 1
    forest.off_cycles = found
    for node in range(n):
        size[node] = branches[node].size
    for node in range(n):
        if branches[node].pending:
            member, total = node, 0
            while branches[member].pending:
                branches[member].pending = 0
                total += branches[member].size
                upward[found] = member
                found += 1
                member = parent[member]
            while i < found:
                size[upward[i]] = total
                i += 1


cdef void order_depth_first(Forest* forest, const int32_t* size) noexcept nogil:
    """Put each node before its descendants, and a cycle before all that hangs from it."""
    cdef int32_t* cursor = forest.cursor  # where a node's next child goes
    cdef int32_t i, j, node, first = forest.off_cycles, position = 0, free
    for i in range(forest.off_cycles, forest.n):
        if forest.parent[forest.upward[i]] == forest.upward[first]:  # the cycle closes here
            free = position + i + 1 - first
            for j in range(first, i + 1):
                node = forest.upward[j]
                forest.preorder[position + j - first] = node
                forest.start[node], cursor[node] = position, free
                free += forest.branches[node].size - 1
            position, first = free, i + 1
    cursor[forest.n] = position
    for i in reversed(range(forest.off_cycles)):
        node = forest.upward[i]
        position = cursor[forest.parent[node]]
        cursor[forest.parent[node]] += size[node]
        forest.preorder[position], forest.start[node], cursor[node] = node, position, position + 1


cdef void count_by_group(
    Forest* forest, Outcomes* out, GroupCounts* above, int32_t* seen
) noexcept nogil:
    """Walk the preorder with a stack of the nodes whose cascades hold the present one."""
    cdef const int32_t* group_of = out.group_of
    cdef int32_t position, i, node, group, entered = 0, depth = 0
    memset(seen, 0, out.group_count * sizeof(int32_t))
    for position in range(forest.n):
        while entered < forest.n and forest.start[forest.preorder[entered]] == position:
            node = forest.preorder[entered]
            entered += 1
            out.outside[node] = 0
            if out.size[node]:
                out.outside[node] = out.size[node] + seen[group_of[node]]
                forest.stack[depth] = node
                depth += 1
                push_group(above, group_of[node])
        group = group_of[forest.preorder[position]]
        seen[group] += 1
        if out.between:
            for i in range(above.distinct):
                out.between[<int64_t>above.present[i] * out.group_count + group] += (
                    above.counts[above.present[i]]
                )
        while depth:
            node = forest.stack[depth - 1]
            if forest.start[node] + out.size[node] > position + 1:
                break
            out.outside[node] -= seen[group_of[node]]
            pop_group(above, group_of[node])
            depth -= 1


cdef inline int64_t climb(
    const Forest* forest, Outcomes* out, int32_t node, int32_t above, int32_t group_above
) noexcept nogil:
    """Move a node's branch from `group_above` into its own group, for `above` and its ancestors.

    A `group_above` of -1 stands for each ancestor's own. Return the number of ancestors.
    """
    cdef const int32_t* group_of = out.group_of
    cdef int32_t* last_below = forest.start  # it tells when a cycle closes
    cdef int32_t size = forest.branches[node].size, group = group_of[node]
    cdef int64_t count = 0
    while above != forest.n and last_below[above] != node:
        out.outside[above] += size * (
            ((group_above < 0) | (group_of[above] == group_above)) - (group_of[above] == group)
        )
        last_below[above], above = node, forest.parent[above]
        count += 1
    return count


cdef bint count_from_bridges(Forest* forest, Outcomes* out) noexcept nogil:
    """Count each cascade's adopters outside its group from the live arcs between groups.

    Each branch is taken to lie in its parent's group, and each such arc corrects that for all
    above it. Communities have few of them; return False if there are so many that it does not pay.
    """
    cdef const int32_t* group_of = out.group_of
    cdef const int32_t* parent = forest.parent
    cdef int32_t* bridges = forest.stack
    cdef int32_t i, node, n = forest.n
    cdef int64_t count = 0, budget = <int64_t>CLIMBS_PER_NODE * n
    memset(out.outside, 0, n * sizeof(int32_t))
    memset(forest.start, -1, n * sizeof(int32_t))
    for i in range(forest.off_cycles):
        node = bridges[count] = forest.upward[i]
        count += group_of[node] != group_of[parent[node] if parent[node] < n else node]
    for i in range(count):
        node = bridges[i]
        budget -= climb(forest, out, node, parent[node], group_of[parent[node]])
        if budget < 0:
            return False
    for i in range(forest.off_cycles, n):  # a branch on a cycle is in all of that cycle's cascades
        budget -= climb(forest, out, forest.upward[i], forest.upward[i], -1)
        if budget < 0:
            return False
    for node in range(n if out.some_immune else 0):
        out.outside[node] *= out.able[node]
    return True


cdef void join_neighbors(Forest* forest, Outcomes* out, const LiveArcs* arcs) noexcept nogil:
    """Cascades nest or are apart, so in preorder each adds all of its nodes or none."""
    cdef int32_t* covered = forest.cursor  # how far along each neighbourhood's cascade has come
    cdef int32_t* with_neighbors = out.with_neighbors
    cdef int32_t position, node, source, end, size
    cdef int64_t arc
    memset(covered, 0, forest.n * sizeof(int32_t))
    memset(with_neighbors, 0, forest.n * sizeof(int32_t))
    for position in range(forest.n):
        node = forest.preorder[position]
        size = out.size[node]
        end = forest.start[node] + size
        with_neighbors[node] += size * (end > covered[node])
        covered[node] = max(end, covered[node])
        for arc in range(arcs.offsets[node], arcs.offsets[node + 1]):
            source = arcs.sources[arc]
            with_neighbors[source] += size * (end > covered[source])
            covered[source] = max(end, covered[source])
    if out.some_immune:
        for node in range(forest.n):
            with_neighbors[node] *= out.able[node]


cdef inline int32_t list_ancestors(
    Forest* forest, const Outcomes* out, int32_t node, int32_t steps
) noexcept nogil:
    """Put on the stack all who would convert a node in so many steps, and return their number."""
    cdef int32_t* last_below = forest.start  # it tells when a cycle closes
    cdef int32_t count = 0, above = node
    while count <= steps and above != forest.n and last_below[above] != node:
        if out.some_immune and not out.able[above]:
            break
        last_below[above], forest.stack[count] = node, above
        above = forest.parent[above]
        count += 1
    return count


cdef void count_by_deadline(
    Forest* forest, Outcomes* out, const LiveArcs* arcs, int32_t steps,
    const volatile uint8_t* cancelled,
) noexcept nogil:
    """Count each node in the cascades of its near ancestors, and of their neighbourhoods."""
    cdef int32_t* last_joined = forest.cursor  # the latest node in each neighbourhood's cascade
    cdef const int32_t* group_of = out.group_of
    cdef int32_t i, node, above, count, source
    cdef int64_t arc
    for node in range(forest.n):
        forest.start[node] = last_joined[node] = -1
        out.size[node] = out.outside[node] = out.with_neighbors[node] = 0
    for node in range(forest.n):
        if cancelled[0]:
            return
        count = list_ancestors(forest, out, node, steps)
        for i in range(count):
            out.size[forest.stack[i]] += 1
        for i in range(count if group_of else 0):
            above = forest.stack[i]
            out.outside[above] += group_of[above] != group_of[node]
            if out.between:
                out.between[<int64_t>group_of[above] * out.group_count + group_of[node]] += 1
        for i in range(count if out.neighborhood.values else 0):
            above = forest.stack[i]
            out.with_neighbors[above] += last_joined[above] != node
            last_joined[above] = node
            for arc in range(arcs.offsets[above], arcs.offsets[above + 1]):
                source = arcs.sources[arc]
                out.with_neighbors[source] += last_joined[source] != node
                last_joined[source] = node
    for node in range(forest.n if out.some_immune else 0):
        out.with_neighbors[node] *= out.able[node]


cdef void open_forest(Forest* forest, int32_t n, bint ordered, list memory) except *:
    forest.n, forest.parent, forest.upward = n, zeros(memory, n), zeros(memory, n)
    forest.branches = <Branch*>zeros(memory, 2 * (<int64_t>n + 1))
    forest.preorder, forest.start = zeros(memory, n * ordered), zeros(memory, n * ordered)
    forest.cursor, forest.stack = zeros(memory, n * ordered), zeros(memory, n * ordered)


def outcomes(model, incoming, request, replicates, const uint8_t[::1] cancelled, steps=None):
    """Return the sums of the measures in `request`. `incoming` is the result of `influencers`."""
    cdef bint has_deadline = steps is not None
    cdef int32_t depth = steps or 0
    cdef Model view = view_model(model, cancelled)
    cdef LiveArcs arcs = view_influencers(incoming)
    cdef int32_t node, n = view.graph.n
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef Outcomes out
    cdef Forest forest
    memory = []
    sums = open_outcomes(&out, request, n, memory)
    cdef GroupCounts above = new_group_counts(memory, out.group_count)
    cdef int32_t* seen = zeros(memory, out.group_count)
    cdef bint ordered = has_deadline or out.group_of or out.neighborhood.values
    cdef bint by_bridges = out.group_of and not out.between
    open_forest(&forest, n, ordered, memory)
    with nogil:
        for replicate in range(first, stop):
            if view.cancelled[0]:
                break
            choose_parents(&forest, &view, &arcs, replicate)
            if out.some_immune:
                draw_needs(&view, replicate, out.able)
                for node in range(n):
                    out.able[node] = out.able[node] != IMMUNE
                    forest.parent[node] = forest.parent[node] if out.able[node] else n
            if has_deadline:
                count_by_deadline(&forest, &out, &arcs, depth, view.cancelled)
                record_outcomes(&out)
                continue
            sum_subtrees(&forest, out.size)
            by_bridges = by_bridges and count_from_bridges(&forest, &out)
            if out.neighborhood.values or out.group_of and not by_bridges:
                order_depth_first(&forest, out.size)
            if out.some_immune:
                for node in range(n):
                    out.size[node] *= out.able[node]
            if out.group_of and not by_bridges:
                count_by_group(&forest, &out, &above, seen)
            if out.neighborhood.values:
                join_neighbors(&forest, &out, &arcs)
            record_outcomes(&out)
    return sums


cdef void find_first_ancestors(const Forest* forest, int32_t* place) noexcept nogil:
    """Lower each node's place in an order to the first among its ancestors."""
    cdef int32_t i, node
    for i in range(forest.off_cycles, forest.n):  # a cycle's first place travels to where it closes
        node = forest.upward[i]
        place[forest.parent[node]] = min(place[forest.parent[node]], place[node])
    for i in reversed(range(forest.n)):
        node = forest.upward[i]
        place[node] = min(place[node], place[forest.parent[node]])


def marginal_gains(model, incoming, groups, replicates, const uint8_t[::1] cancelled):
    """Return what `shapley.marginal_gains` does, if all nodes can start and there is no deadline.

    A node adopts when the first of its ancestors starts, so it is part of that one's rise.
    """
    cdef Model view = view_model(model, cancelled)
    cdef LiveArcs arcs = view_influencers(incoming)
    cdef int32_t i, tipper, n = view.graph.n
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef Sums shapley, tipping
    cdef Forest forest
    memory = []
    open_forest(&forest, n, False, memory)
    cdef int32_t* order = zeros(memory, n)
    cdef int32_t* place = zeros(memory, n)
    cdef int32_t* rise = zeros(memory, n)
    sums = open_sums(&shapley, n, False, groups), open_sums(&tipping, n, False, groups)
    with nogil:
        for replicate in range(first, stop):
            if view.cancelled[0]:
                break
            choose_parents(&forest, &view, &arcs, replicate)
            sum_subtrees(&forest, rise)
            draw_initiators(&view, replicate, n, order)
            for i in range(n):
                place[order[i]], rise[i] = i, 0
            place[n], tipper = n, order[0]
            find_first_ancestors(&forest, place)
            for i in range(n):
                rise[order[place[i]]] += 1
            for i in range(n):
                tipper = order[i] if rise[order[i]] > rise[tipper] else tipper
            add_replicate(&shapley, rise, <int32_t*>NULL)
            memset(rise, 0, n * sizeof(int32_t))
            rise[tipper] = 1
            add_replicate(&tipping, rise, <int32_t*>NULL)
    return sums
