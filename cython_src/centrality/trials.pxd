# The tree of trials that `nested_cascades.pyx` describes, and its depth-first run on one cascade.
#
# A running trial may turn out to contain one that is known to be larger than it has yet become.
# It is then undone, and waits as that one's child; the new parent runs again, once for all of them.

from libc.stdint cimport int32_t, int64_t, uint8_t

from centrality.outcomes cimport (
    GroupCounts, Outcomes, note_alone, pop_group, push_group, push_values,
)
from common.cascade cimport prefetch, suffices
from common.meter cimport Meter, count_trial
from common.model cimport Graph
from common.reversible cimport (
    Reversible, enqueue_initiator, is_active, reached_goal, rewind, spread, weight_of,
)


cdef enum:
    NONE = -1
    WORTH_WAITING = 8  # nodes that a parent must save


cdef struct Trial:
    int32_t parent
    int32_t first_child, last_child, next_sibling  # of those that are due
    int32_t parent_size  # of the cascade on which it runs
    uint8_t due  # it waits among its parent's children, or is running
    uint8_t finished


cdef struct HubSets:
    # See `netcascade.model.hub_sets.HubSets`.
    const int32_t* parent
    const int32_t* hub
    const int32_t* of_node


cdef struct TrialTree:
    Trial* trials  # node v alone is trial v, with its neighbours n + v; set s of hubs is 2n + s
    HubSets hub_sets
    int32_t* known_size  # for each trial, a size that its cascade is known to reach
    int32_t root  # the trial with no initiators
    Reversible cascade  # of the running trial; its goal is all nodes
    GroupCounts adopters  # those in the cascade, as far as it belongs to finished trials
    Outcomes* out
    Meter meter  # counts the neighbourhoods
    const volatile uint8_t* cancelled


cdef inline Trial new_trial(int32_t parent) noexcept nogil:
    return Trial(parent, NONE, NONE, NONE, 0, False, False)


cdef inline bint neighbors_are_active(const TrialTree* tree, int32_t node) noexcept nogil:
    cdef const Graph* graph = &tree.cascade.graph
    cdef int64_t arc
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if not is_active(&tree.cascade, graph.targets[arc]) and tree.out.able[graph.targets[arc]]:
            return False
    return True


cdef inline int32_t largest_contained(const TrialTree* tree, int32_t number) noexcept nogil:
    """Return the largest trial worth waiting for among those that the running one contains."""
    cdef int32_t i, node, n = tree.out.n, best = NONE
    cdef int32_t size = max(tree.cascade.size, tree.known_size[number]) + WORTH_WAITING
    for i in range(tree.trials[number].parent_size, tree.cascade.size):
        node = tree.cascade.queue[i]
        if tree.known_size[node] > size:
            best, size = node, tree.known_size[node]
        if number >= n and tree.known_size[n + node] > size and neighbors_are_active(tree, node):
            best, size = n + node, tree.known_size[n + node]
    return best


cdef inline void make_due(TrialTree* tree, int32_t number) noexcept nogil:
    """Queue a trial under its parent, and so on upwards until one is due already."""
    cdef Trial* trials = tree.trials
    cdef Trial* parent
    while not trials[number].due:
        trials[number].due, trials[number].next_sibling = True, NONE
        parent = &trials[trials[number].parent]
        if parent.first_child == NONE:
            parent.first_child = number
        else:
            trials[parent.last_child].next_sibling = number
        parent.last_child, number = number, trials[number].parent


cdef inline void share_known_size(TrialTree* tree, int32_t top) noexcept nogil:
    """Share what is known of a waiting trial with those below it of which nothing is known."""
    cdef const Trial* trials = tree.trials
    cdef int32_t above = top, number = trials[top].first_child
    while number != NONE or above != top:
        if number == NONE:
            number, above = trials[above].next_sibling, trials[above].parent
        elif tree.known_size[number]:
            number = trials[number].next_sibling
        else:
            tree.known_size[number] = tree.known_size[top]
            number, above = trials[number].first_child, number


cdef inline void enqueue_if_able(TrialTree* tree, int32_t node) noexcept nogil:
    if tree.out.able[node]:
        enqueue_initiator(&tree.cascade, node)


cdef inline void enqueue_initiators(TrialTree* tree, int32_t number) noexcept nogil:
    """Start a trial's initiators: by its number a node, a neighbourhood or a set of hubs."""
    cdef const Graph* graph = &tree.cascade.graph
    cdef int32_t hub_set, node = number - graph.n
    cdef int64_t arc
    if number < graph.n:
        enqueue_initiator(&tree.cascade, number)  # an immune node has no trial
    elif node < graph.n:
        enqueue_initiator(&tree.cascade, node)
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            enqueue_if_able(tree, graph.targets[arc])
    else:
        hub_set = node - graph.n
        while hub_set != NONE:
            enqueue_if_able(tree, tree.hub_sets.hub[hub_set])
            hub_set = tree.hub_sets.parent[hub_set]


cdef inline bint run_trial(TrialTree* tree, int32_t number) noexcept nogil:
    """Add a trial to the cascade of its parent. Return False if it is undone, to wait."""
    cdef Reversible* cascade = &tree.cascade
    cdef Trial* trial = &tree.trials[number]
    cdef int32_t larger
    trial.parent_size = cascade.size
    enqueue_initiators(tree, number)
    while cascade.told < cascade.size and not reached_goal(cascade) and not tree.cancelled[0]:
        larger = NONE if trial.finished else largest_contained(tree, number)
        if larger != NONE:
            rewind(cascade, trial.parent_size)
            trial.parent, trial.due = larger, False
            tree.known_size[number] = tree.known_size[larger]
            make_due(tree, number)
            share_known_size(tree, number)
            return False
        # Looking again only when the work has doubled keeps the looks a fixed share of it.
        spread(cascade, 2 * <int64_t>cascade.told - trial.parent_size + 1)
    return True


cdef inline void push_adopters(TrialTree* tree, int32_t parent_size) noexcept nogil:
    """Count by group those whom the running trial has added."""
    cdef int32_t i
    push_values(tree.out, tree.cascade.queue, parent_size, tree.cascade.size)
    if tree.out.group_of:
        for i in range(parent_size, tree.cascade.size):
            push_group(&tree.adopters, tree.out.group_of[tree.cascade.queue[i]])


cdef inline void pop_adopters(TrialTree* tree, int32_t parent_size) noexcept nogil:
    cdef int32_t i
    if tree.out.group_of:
        for i in reversed(range(parent_size, tree.cascade.size)):
            pop_group(&tree.adopters, tree.out.group_of[tree.cascade.queue[i]])


cdef inline void finish(TrialTree* tree, int32_t number) noexcept nogil:
    """Note the present cascade as the outcome of a trial."""
    tree.trials[number].finished, tree.known_size[number] = True, tree.cascade.size
    if number < tree.out.n:
        note_alone(tree.out, number, tree.cascade.size, &tree.adopters)
    elif number - tree.out.n < tree.out.n:
        tree.out.with_neighbors[number - tree.out.n] = tree.cascade.size
        count_trial(&tree.meter)


cdef inline bint convinces_anyone(const TrialTree* tree, int32_t node) noexcept nogil:
    cdef const Graph* graph = &tree.cascade.graph
    cdef int64_t arc
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if suffices(weight_of(&tree.cascade, arc), tree.cascade.missing[graph.targets[arc]]):
            return True
    return tree.cascade.base.slots.waiting != NULL  # arcs in several layers may suffice together


cdef inline void finish_unconvincing(TrialTree* tree, int32_t node) noexcept nogil:
    """Finish the trial of a node that convinces nobody, without telling its neighbours."""
    cdef int32_t parent_size = tree.cascade.size
    tree.cascade.queue[parent_size] = node
    tree.cascade.size += not is_active(&tree.cascade, node)
    push_adopters(tree, parent_size)
    if tree.trials[node].parent == NONE:  # it is in no tree, so nobody may wait for it
        note_alone(tree.out, node, tree.cascade.size, &tree.adopters)
    else:
        finish(tree, node)
    pop_adopters(tree, parent_size)
    tree.cascade.size = parent_size


cdef inline bint adds_only_itself(const TrialTree* tree, int32_t number) noexcept nogil:
    """Tell a single node without children that convinces nobody beyond its parent's cascade."""
    cdef const Trial* trial = &tree.trials[number]
    if number >= tree.out.n or trial.first_child != NONE or trial.finished:
        return False
    return is_active(&tree.cascade, number) or not convinces_anyone(tree, number)


cdef inline void run_due(TrialTree* tree) noexcept nogil:
    """Run all that is due, depth first."""
    cdef Trial* trials = tree.trials
    cdef int32_t child, number = tree.root
    while not tree.cancelled[0]:
        child = trials[number].first_child
        if child != NONE:
            trials[number].first_child = trials[child].next_sibling
            prefetch(trials + trials[child].next_sibling)
            if adds_only_itself(tree, child):
                finish_unconvincing(tree, child)
                trials[child].due = False
            elif run_trial(tree, child):
                number = child
                push_adopters(tree, trials[number].parent_size)
                if not trials[number].finished:
                    finish(tree, number)
        elif number == tree.root:
            return
        else:
            pop_adopters(tree, trials[number].parent_size)
            rewind(&tree.cascade, trials[number].parent_size)
            trials[number].due, number = False, trials[number].parent
