"""Every node's cascade under any thresholds, with work shared between cascades that nest.

A trial is a node as the only initiator, or with its neighbours. A cascade that activates all
initiators of another trial contains that trial's cascade. So trials form a tree, in which each
adds only what lies beyond its parent's cascade. This file gives them their first parents and their
order; `trials.pxd` runs them, and moves a trial that turns out to contain a much larger one. The
shape of the tree changes the cost and never the result. Trials start in random order, so that even
a chain of n costs only n log n. Neighbourhoods that hold the same hubs start under a trial of
just those hubs, so that a hub's arcs are not crossed again for each of its neighbours.

Example
-------
Node 2 needs two active neighbours, and every other node needs one::

    0
    | > 2 - 3 - 4 - ... - 22
    1

`attach_chains` starts from the random nodes 20 and 1. It puts the rest of the path and node 2
under 20, all known to reach 20 nodes, and 0 under 1. The smaller goes first:

1. Trial 1 activates 0, 2 and 3. It now contains trial 2, so it is undone, and waits under that.
2. Trial 20 activates the path: 20 nodes.
3. Its child 2 adds itself, 0 and 1: 23 nodes. So trials 1 and 0, below it, add nothing.
4. Those three nodes are taken back, and the other children of 20 add nothing.

In all, 27 nodes are activated, where separate cascades would activate 3 * 23 + 20 * 20 = 469.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from centrality.outcomes cimport (
    Outcomes, new_group_counts, note_base, open_outcomes, record_outcomes, zeros,
)
from centrality.trials cimport (
    NONE, HubSets, Trial, TrialTree, convinces_anyone, finish_unconvincing, make_due, new_trial,
    pop_adopters, push_adopters, run_due,
)
from common.cascade cimport is_immune
from common.meter cimport view_meter
from common.model cimport Graph, Model, int32_data, view_csr, view_model
from common.reversible cimport is_active, open_reversible, read_ahead, start_replicate
from common.streams cimport random_below


cdef struct Chains:
    # For following, backwards, the chains of nodes that need one more neighbour.
    Graph incoming  # the arcs turned round; without offsets if they are not to be used
    bint directed
    uint8_t* unplaced  # for each node, whether its trial is yet to be given a parent


cdef void start_tree(TrialTree* tree, const Model* model, int64_t replicate) noexcept nogil:
    """Draw the thresholds, and run the root's cascade, which needs no initiators."""
    cdef Outcomes* out = tree.out
    cdef int32_t node
    start_replicate(&tree.cascade, model, replicate)
    for node in range(out.n):
        out.able[node] = not is_immune(&tree.cascade.base, node)
        out.size[node] = out.outside[node] = out.with_neighbors[node] = 0
    memset(tree.known_size, 0, tree.root * sizeof(int32_t))
    tree.trials[tree.root] = new_trial(NONE)
    tree.trials[tree.root].due = True
    push_adopters(tree, 0)
    note_base(out, tree.cascade.size)


cdef void mark_convincing(const TrialTree* tree, const Chains* chains, int32_t* marks) noexcept nogil:
    """Mark the nodes that convince somebody alone. Few need just one neighbour, so start from them."""
    cdef const Graph* incoming = &chains.incoming
    cdef int32_t node
    cdef int64_t arc
    for node in range(incoming.n if incoming.offsets else 0):
        if tree.cascade.missing[node] == 1:
            for arc in range(incoming.offsets[node], incoming.offsets[node + 1]):
                marks[incoming.targets[arc]] = True


cdef void attach_chains(TrialTree* tree, const Chains* chains, int32_t first) noexcept nogil:
    """Place under a node all unplaced ones that reach it through nodes that need one neighbour.

    In an undirected graph such chains run both ways. So all of these share the first one's
    cascade, which is known to hold at least the nodes in the chains.
    """
    cdef const Graph* incoming = &chains.incoming
    cdef int32_t* found = tree.cascade.queue + tree.cascade.size
    cdef int32_t node, source, i = 0, count = 1, chained = 0
    cdef int64_t arc
    found[0] = first
    while i < count:
        node = read_ahead(incoming, found, i, count)
        i += 1
        if tree.cascade.missing[node] != 1:
            continue
        chained += 1
        for arc in range(incoming.offsets[node], incoming.offsets[node + 1]):
            source = incoming.targets[arc]
            if chains.unplaced[source]:
                chains.unplaced[source] = False
                tree.trials[source].parent = node if chains.directed else first
                found[count] = source
                count += 1
    if chained and not chains.directed:
        for i in range(count):
            tree.known_size[found[i]] = tree.cascade.size + chained


cdef inline int32_t draw_next(int32_t* nodes, int32_t i, int32_t count) noexcept nogil:
    """One step of a shuffle."""
    cdef int32_t pick = i + random_below(0, i, count - i), node = nodes[pick]
    nodes[pick] = nodes[i]
    return node


cdef void schedule_alone(
    TrialTree* tree, const Chains* chains, const int32_t* nodes, int32_t length
) noexcept nogil:
    """Plan a trial for each node as the only initiator, nested where cascades are."""
    cdef int32_t* left = tree.out.scratch
    cdef int32_t* is_convincing = tree.out.with_neighbors  # which is not in use yet
    cdef int32_t i, node, count = 0, largest = NONE
    mark_convincing(tree, chains, is_convincing)
    for i in range(length):
        node = nodes[i]
        tree.trials[node] = new_trial(NONE)
        if not tree.out.able[node]:
            continue
        if not is_active(&tree.cascade, node) and (
            is_convincing[node] != 0 if chains.incoming.offsets else convinces_anyone(tree, node)
        ):
            tree.trials[node].parent, chains.unplaced[node], left[count] = tree.root, True, node
            count += 1
        else:
            finish_unconvincing(tree, node)
    memset(is_convincing, 0, tree.out.n * sizeof(int32_t))
    for i in range(count):
        node = draw_next(left, i, count)
        if not chains.unplaced[node]:
            continue
        chains.unplaced[node] = False
        if chains.incoming.offsets:
            attach_chains(tree, chains, node)
        # The largest goes last, so that it runs once, when all who meet it are waiting already.
        if largest == NONE or tree.known_size[node] > tree.known_size[largest]:
            node, largest = largest, node
        if node != NONE:
            make_due(tree, node)
    for i in range(length):  # in this order, the children's lists run straight through memory
        if tree.trials[nodes[i]].parent != NONE:
            make_due(tree, nodes[i])


cdef inline int32_t trial_of_hubs(const TrialTree* tree, int32_t hub_set) noexcept nogil:
    return tree.root if hub_set == NONE else 2 * tree.out.n + hub_set


cdef void schedule_with_neighbors(
    TrialTree* tree, const int32_t* nodes, int32_t length
) noexcept nogil:
    """Plan a trial for each node's neighbourhood, below that of the hubs in it."""
    cdef const HubSets* sets = &tree.hub_sets
    cdef int32_t i, node
    for i in range(tree.root - 2 * tree.out.n):
        tree.trials[trial_of_hubs(tree, i)] = new_trial(trial_of_hubs(tree, sets.parent[i]))
    for i in range(length):
        tree.out.scratch[i] = nodes[i]
    for i in range(length):
        node = draw_next(tree.out.scratch, i, length)
        if tree.out.able[node]:
            tree.trials[tree.out.n + node] = new_trial(trial_of_hubs(tree, sets.of_node[node]))
            make_due(tree, tree.out.n + node)


def outcomes(
    model, const int32_t[::1] vertices, request, replicates, const uint8_t[::1] cancelled,
    *, influencers, hub_sets, double[::1] meter,
):
    """Return the sums of the measures in `request`. Only those of `vertices` mean anything.

    `influencers`, the result of `forests.influencers`, saves work if there are no weights.
    Only neighbourhoods need `hub_sets`, and only they move the `meter`.
    """
    cdef Model view = view_model(model, cancelled)
    cdef int32_t n = view.graph.n, length = vertices.shape[0]
    cdef const int32_t* nodes = int32_data(vertices)
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef Outcomes out
    cdef TrialTree tree
    memory = [open_reversible(&tree.cascade, &view, n)]
    sums = open_outcomes(&out, request, n, memory)
    tree.root, tree.meter = n, view_meter(meter, length)
    if out.neighborhood.values:
        parent, hub, of_node = hub_sets
        if 2 * len(of_node) + len(hub) >= 2**31:
            raise MemoryError("The graph has too many nodes to try each one's neighbourhood.")
        tree.root = 2 * n + len(hub)
        tree.hub_sets = HubSets(int32_data(parent), int32_data(hub), int32_data(of_node))
    cdef uint8_t* unplaced = <uint8_t*>zeros(memory, n // 4)
    cdef Chains chains = Chains(Graph(n, NULL, NULL, NULL), model.adjacency.directed, unplaced)
    if influencers is not None and model.weights is None:
        chains.incoming = view_csr(influencers[0], influencers[1], NULL)
    tree.out, tree.cancelled = &out, view.cancelled
    tree.known_size = zeros(memory, tree.root)
    tree.trials = <Trial*>zeros(memory, (<int64_t>tree.root + 1) * (sizeof(Trial) // 4))
    tree.adopters = new_group_counts(memory, out.group_count)
    with nogil:
        for replicate in range(first, stop):
            start_tree(&tree, &view, replicate)
            schedule_alone(&tree, &chains, nodes, length)
            run_due(&tree)
            if out.neighborhood.values and not view.cancelled[0]:
                schedule_with_neighbors(&tree, nodes, length)
                run_due(&tree)
            if view.cancelled[0]:
                break
            pop_adopters(&tree, 0)
            record_outcomes(&out)
    return sums
