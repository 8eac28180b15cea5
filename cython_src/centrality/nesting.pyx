"""Every node's cascade under any thresholds, with work shared between cascades that nest.

A trial is a node, or a node with its neighbours. A cascade that activates all initiators of another
trial contains that trial's cascade. So trials form a tree, which is run depth first with undoing:
each adds only what lies beyond its parent's cascade.

At first a node is the child of a neighbour that needs nobody else. Later, a running trial may meet
one that is known to be larger than it has yet become. It is then undone, and waits as that one's
child; the new parent runs again, once for all its children. The shape of the tree changes the cost
and never the result. Trials start in random order, so that even a chain of n costs only n log n.
"""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.model cimport Graph, Model, int32_data, view_model
from centrality.outcomes cimport (
    Census, Outcomes, arrive, depart, new_census, open_outcomes, record_outcomes, zeros,
)
from common.cascade cimport (
    AHEAD, Cascade, allocate, enqueue_unprompted, is_immune, prefetch, reset, settle,
)
from common.streams cimport random_below


cdef enum:
    NONE = -1
    WORTH_WAITING = 8  # nodes that a parent must save

cdef int64_t NEVER = 1LL << 61  # more than all of a node's arcs bring, and an initiator's credit


cdef struct Trial:
    int32_t parent
    int32_t first_child, last_child, next_sibling  # of those that are due
    int32_t mark  # the size of the cascade on which it runs
    int32_t started  # and that size with its initiators
    uint8_t due  # it waits among its parent's children, or is running
    uint8_t finished


cdef struct Search:
    const Model* model
    Graph incoming  # the arcs turned round; without offsets if they are not to be used
    bint directed
    Outcomes* out
    Cascade base  # the one that needs no initiators
    int64_t* missing  # neighbours or units of weight still needed; a node is active at 0 and below
    int32_t* queue
    int32_t told, size
    Census census  # of the queue, as far as it belongs to finished trials
    Trial* trials  # node v alone is trial v, and with its neighbours trial n + v
    int32_t* known  # for each trial, a size that its cascade is known to reach
    uint8_t* unplaced  # for each node, whether its trial is yet to be given a parent
    int32_t root  # the trial with no initiators


cdef inline bint suffices(int64_t units, int64_t missing) noexcept nogil:
    return <uint64_t>(missing - 1) < <uint64_t>units  # 0 < missing <= units, in one branch


cdef inline void initiate(Search* search, int32_t node) noexcept nogil:
    if search.missing[node] > 0 and search.out.able[node]:
        search.missing[node] -= NEVER
        search.queue[search.size] = node
        search.size += 1


cdef inline int32_t take(
    const Graph* graph, const int32_t* nodes, int64_t i, int64_t count
) noexcept nogil:
    """Return node i, and ask for the arcs of later ones. GCC drops a call that only prefetches."""
    cdef int32_t soon = nodes[min(i + AHEAD, count - 1)]
    prefetch(graph.offsets + nodes[min(i + 2 * AHEAD, count - 1)])
    prefetch(graph.targets + graph.offsets[soon])
    prefetch(graph.targets + graph.offsets[soon + 1] - 1)
    return nodes[i]


cdef inline void tell(Search* search, int32_t until) noexcept nogil:
    """Like `spread.advance`, but it overwrites nothing that `undo` needs."""
    cdef const int64_t* offsets = search.model.graph.offsets
    cdef const int32_t* targets = search.model.graph.targets
    cdef const int64_t* units = search.model.weights.units
    cdef int64_t* missing = search.missing
    cdef int32_t* queue = search.queue
    cdef int64_t arc, unit, before, size = search.size
    cdef int32_t i, node, target
    for i in range(search.told, until):
        node = take(&search.model.graph, queue, i, size)
        for arc in range(offsets[node], offsets[node + 1]):
            target, unit = targets[arc], units[arc] if units else 1
            before = missing[target]
            missing[target] = before - unit
            queue[size] = target
            size += suffices(unit, before)
    search.told, search.size = until, <int32_t>size


cdef void return_to_base(Search* search) noexcept nogil:
    cdef const Cascade* base = &search.base
    cdef int32_t node
    for node in range(search.out.n):
        search.missing[node] = (
            min(base.missing[node], NEVER) if base.missing else base.countdown[node]
        )
    search.told = search.size = base.size


cdef void undo(Search* search, const Trial* trial) noexcept nogil:
    cdef const int64_t* offsets = search.model.graph.offsets
    cdef const int32_t* targets = search.model.graph.targets
    cdef const int64_t* units = search.model.weights.units
    cdef int64_t* missing = search.missing
    cdef int64_t arc
    cdef int32_t i, node
    if trial.mark == search.base.size and search.told - trial.mark > search.out.n // 16:
        return_to_base(search)  # one pass over the nodes is now the shorter way
        return
    for i in range(trial.mark, search.told):
        node = take(&search.model.graph, search.queue, i, search.told)
        for arc in range(offsets[node], offsets[node + 1]):
            missing[targets[arc]] += units[arc] if units else 1
    for i in range(trial.mark, trial.started):
        missing[search.queue[i]] += NEVER
    search.told, search.size = min(search.told, trial.mark), trial.mark


cdef inline bint convinces_anyone(const Search* search, int32_t node) noexcept nogil:
    cdef const Graph* graph = &search.model.graph
    cdef const int64_t* units = search.model.weights.units
    cdef int64_t arc
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if suffices(units[arc] if units else 1, search.missing[graph.targets[arc]]):
            return True
    return False


cdef inline bint neighbors_are_active(const Search* search, int32_t node) noexcept nogil:
    cdef const Graph* graph = &search.model.graph
    cdef int64_t arc
    for arc in range(graph.offsets[node], graph.offsets[node + 1]):
        if search.missing[graph.targets[arc]] > 0 and search.out.able[graph.targets[arc]]:
            return False
    return True


cdef int32_t largest_met(const Search* search, int32_t number) noexcept nogil:
    """Return the largest trial worth waiting for among those that the running one contains."""
    cdef int32_t i, node, n = search.out.n, best = NONE
    cdef int32_t size = max(search.size, search.known[number]) + WORTH_WAITING
    for i in range(search.trials[number].mark, search.size):
        node = search.queue[i]
        if search.known[node] > size:
            best, size = node, search.known[node]
        if number >= n and search.known[n + node] > size and neighbors_are_active(search, node):
            best, size = n + node, search.known[n + node]
    return best


cdef void make_due(Search* search, int32_t number) noexcept nogil:
    """Queue a trial under its parent, and so on upwards until one is due already."""
    cdef Trial* trials = search.trials
    cdef Trial* parent
    while not trials[number].due:
        trials[number].due, trials[number].next_sibling = True, NONE
        parent = &trials[trials[number].parent]
        if parent.first_child == NONE:
            parent.first_child = number
        else:
            trials[parent.last_child].next_sibling = number
        parent.last_child, number = number, trials[number].parent


cdef void pass_down(Search* search, int32_t top) noexcept nogil:
    """Share what is known of a waiting trial with those below it of which nothing is known."""
    cdef const Trial* trials = search.trials
    cdef int32_t above = top, number = trials[top].first_child
    while number != NONE or above != top:
        if number == NONE:
            number, above = trials[above].next_sibling, trials[above].parent
        elif search.known[number]:
            number = trials[number].next_sibling
        else:
            search.known[number] = search.known[top]
            number, above = trials[number].first_child, number


cdef bint run(Search* search, int32_t number) noexcept nogil:
    """Add a trial to the cascade of its parent. Return False if it is undone, to wait."""
    cdef const Graph* graph = &search.model.graph
    cdef Trial* trial = &search.trials[number]
    cdef int32_t larger, node = number - graph.n if number >= graph.n else number
    cdef int64_t arc, until
    trial.mark = search.size
    initiate(search, node)
    if number >= graph.n:
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            initiate(search, graph.targets[arc])
    trial.started = search.size
    while search.told < search.size < graph.n and not search.model.cancelled[0]:
        larger = NONE if trial.finished else largest_met(search, number)
        if larger != NONE:
            undo(search, trial)
            trial.parent, trial.due, search.known[number] = larger, False, search.known[larger]
            make_due(search, number)
            pass_down(search, number)
            return False
        # Looking again only when the work has doubled keeps the looks a fixed share of it.
        until = 2 * <int64_t>search.told - trial.mark + 1
        while search.told < min(until, search.size) and search.size < graph.n:
            tell(search, <int32_t>min(until, search.size))
    return True


cdef inline void count_in(Search* search, int32_t mark) noexcept nogil:
    cdef int32_t i
    if search.out.group_of:
        for i in range(mark, search.size):
            arrive(&search.census, search.out.group_of[search.queue[i]])


cdef inline void count_out(Search* search, int32_t mark) noexcept nogil:
    cdef int32_t i
    if search.out.group_of:
        for i in reversed(range(mark, search.size)):
            depart(&search.census, search.out.group_of[search.queue[i]])


cdef inline void finish(Search* search, int32_t number) noexcept nogil:
    """Note the present cascade as the outcome of a trial."""
    cdef Outcomes* out = search.out
    cdef const Census* census = &search.census
    cdef int32_t i, group
    if number >= out.n:
        out.joint[number - out.n] = search.size
        return
    out.size[number] = search.size
    if out.group_of:
        group = out.group_of[number]
        out.outside[number] = search.size - census.counts[group]
        if out.between:
            for i in range(census.distinct):
                out.between[<int64_t>group * out.group_count + census.present[i]] += (
                    census.counts[census.present[i]]
                )


cdef void work_off(Search* search) noexcept nogil:
    """Run all that is due, depth first."""
    cdef Trial* trials = search.trials
    cdef int32_t child, number = search.root
    while not search.model.cancelled[0]:
        child = trials[number].first_child
        if child != NONE:
            trials[number].first_child = trials[child].next_sibling
            prefetch(trials + trials[child].next_sibling)
            if run(search, child):
                number = child
                count_in(search, trials[number].mark)
                if not trials[number].finished:
                    trials[number].finished, search.known[number] = True, search.size
                    finish(search, number)
        elif number == search.root:
            return
        else:
            count_out(search, trials[number].mark)
            undo(search, &trials[number])
            trials[number].due, number = False, trials[number].parent


cdef void begin(Search* search, int64_t replicate) noexcept nogil:
    """Draw the thresholds, and run the cascade that needs no initiators."""
    cdef Outcomes* out = search.out
    cdef Cascade* cascade = &search.base
    cdef int32_t node
    reset(cascade, search.model, replicate)
    enqueue_unprompted(cascade, &search.model.graph)
    settle(cascade, search.model)
    for node in range(out.n):
        out.able[node] = not is_immune(cascade, node)
        out.size[node] = out.outside[node] = out.joint[node] = 0
    return_to_base(search)
    memset(search.known, 0, search.root * sizeof(int32_t))
    search.trials[search.root] = Trial(NONE, NONE, NONE, NONE, 0, 0, True, True)
    count_in(search, 0)


cdef void try_alone(Search* search, int32_t node) noexcept nogil:
    """Finish the trial of a node that convinces nobody."""
    cdef int32_t mark = search.size
    search.queue[mark] = node
    search.size += search.missing[node] > 0
    count_in(search, mark)
    finish(search, node)
    count_out(search, mark)
    search.size = mark


cdef inline Trial new_trial(int32_t parent) noexcept nogil:
    return Trial(parent, NONE, NONE, NONE, 0, 0, False, False)


cdef void gather(Search* search, int32_t first) noexcept nogil:
    """Place under a node all unplaced ones from which a chain of needs of one leads to it.

    Without directions such chains run both ways. So all of these share the first one's cascade,
    which is known to hold at least the nodes in the chains.
    """
    cdef const Graph* incoming = &search.incoming
    cdef int32_t* found = search.queue + search.size
    cdef int32_t node, source, i = 0, count = 1, chained = 0
    cdef int64_t arc
    found[0] = first
    while i < count:
        node = take(incoming, found, i, count)
        i += 1
        if search.missing[node] != 1:
            continue
        chained += 1
        for arc in range(incoming.offsets[node], incoming.offsets[node + 1]):
            source = incoming.targets[arc]
            if search.unplaced[source]:
                search.unplaced[source] = False
                search.trials[source].parent = node if search.directed else first
                found[count] = source
                count += 1
    if chained and not search.directed:
        for i in range(count):
            search.known[found[i]] = search.size + chained


cdef inline int32_t draw_next(int32_t* nodes, int32_t i, int32_t count) noexcept nogil:
    """One step of a shuffle."""
    cdef int32_t pick = i + random_below(0, i, count - i), node = nodes[pick]
    nodes[pick] = nodes[i]
    return node


cdef void schedule_alone(Search* search, const int32_t* nodes, int32_t length) noexcept nogil:
    cdef int32_t* left = search.out.spare
    cdef int32_t i, node, count = 0, largest = NONE
    for i in range(length):
        node = nodes[i]
        search.trials[node] = new_trial(NONE)
        if not search.out.able[node]:
            continue
        if search.missing[node] > 0 and convinces_anyone(search, node):
            search.trials[node].parent, search.unplaced[node], left[count] = search.root, True, node
            count += 1
        else:
            try_alone(search, node)
    for i in range(count):
        node = draw_next(left, i, count)
        if not search.unplaced[node]:
            continue
        search.unplaced[node] = False
        if search.incoming.offsets:
            gather(search, node)
        # The largest goes last, so that it runs once, when all who meet it are waiting already.
        if largest == NONE or search.known[node] > search.known[largest]:
            node, largest = largest, node
        if node != NONE:
            make_due(search, node)
    for i in range(length):  # in this order, the children's lists run straight through memory
        if search.trials[nodes[i]].parent != NONE:
            make_due(search, nodes[i])


cdef void schedule_with_neighbors(
    Search* search, const int32_t* nodes, int32_t length
) noexcept nogil:
    cdef int32_t i, node
    for i in range(length):
        search.out.spare[i] = nodes[i]
    for i in range(length):
        node = draw_next(search.out.spare, i, length)
        if search.out.able[node]:
            search.trials[search.out.n + node] = new_trial(search.root)
            make_due(search, search.out.n + node)


def outcomes(
    model,
    const int32_t[::1] vertices,
    request,
    replicates,
    const uint8_t[::1] cancelled,
    influencers=None,
):
    """Return the sums of the measures in `request`. Only those of `vertices` mean anything.

    `influencers`, the result of `forests.influencers`, saves time if there are no weights.
    """
    cdef Model view = view_model(model, cancelled)
    cdef int32_t n = view.graph.n, length = vertices.shape[0]
    cdef const int32_t* nodes = int32_data(vertices)
    cdef const int64_t[::1] offsets
    cdef Graph incoming = Graph(n, NULL, NULL, NULL)
    if influencers is not None and model.weights is None:
        offsets = influencers[0]
        incoming.offsets, incoming.targets = &offsets[0], int32_data(influencers[1])
    cdef int64_t replicate, first = replicates.start, stop = replicates.stop
    cdef Outcomes out
    cdef Search search
    memory = [allocate(&search.base, &view)]
    sums = open_outcomes(&out, request, n, memory)
    if out.neighborhood.values and n >= 2**30:
        raise MemoryError("The graph has too many nodes to try each one's neighbourhood.")
    search.model, search.out, search.root = &view, &out, 2 * n if out.neighborhood.values else n
    search.incoming, search.directed = incoming, model.adjacency.directed
    search.queue = search.base.queue
    search.missing = <int64_t*>zeros(memory, 2 * <int64_t>n)
    search.unplaced = <uint8_t*>zeros(memory, n // 4)
    search.known = zeros(memory, search.root)
    search.trials = <Trial*>zeros(memory, (<int64_t>search.root + 1) * (sizeof(Trial) // 4))
    search.census = new_census(memory, out.group_count)
    with nogil:
        for replicate in range(first, stop):
            begin(&search, replicate)
            schedule_alone(&search, nodes, length)
            work_off(&search)
            if out.neighborhood.values and not view.cancelled[0]:
                schedule_with_neighbors(&search, nodes, length)
                work_off(&search)
            if view.cancelled[0]:
                break
            count_out(&search, 0)
            record_outcomes(&out)
    return sums
