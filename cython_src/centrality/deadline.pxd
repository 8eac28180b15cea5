# A cascade that stops after so many steps, and to which initiators can be added.
#
# A further initiator can only bring adoptions forward. So each node holds its step, and what it
# misses to adopt one step sooner. Those whose steps fall tell their neighbours, earliest first, and
# nobody else is visited. The falls are then kept, or taken back.

from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from centrality.outcomes cimport zeros
from common.cascade cimport Cascade, allocate, is_immune, reset
from common.model cimport Graph, Model, view_csr


cdef struct Node:
    int64_t missing  # its need, less the influence of those who have told of a step <= step - 2
    int32_t step  # steps + 1 if it does not adopt in time
    int32_t told  # its step as its neighbours know it


cdef struct Link:
    int32_t previous, next


cdef struct TimedCascade:
    Graph graph, incoming
    const int64_t* units  # the weight of each arc; NULL if each is 1
    const int64_t* incoming_units
    int32_t steps
    Cascade needs  # as drawn; it never runs
    Node* nodes
    int32_t* adopters
    int32_t size
    int32_t latest  # no step that was told and kept is later
    # Those who have a fall to tell, in a circular list for each step, whose head is link n + step.
    Link* links
    int32_t waiting
    # What `take_back` needs.
    Node* base
    int32_t base_size
    bint in_trial
    int32_t* tellers
    int32_t teller_count
    const volatile uint8_t* cancelled


cdef inline int open_timed(
    TimedCascade* state, const Model* model, deadline, list memory
) except -1:
    """Give a cascade its arrays, which last as long as `memory`. `deadline` is a `Deadline`."""
    cdef const int64_t[::1] units = deadline.units
    cdef int64_t link, n = model.graph.n
    state.graph, state.incoming = model.graph, view_csr(deadline.offsets, deadline.sources, NULL)
    state.units, state.incoming_units = model.weights.units, NULL
    if units is not None:
        state.incoming_units = &units[0]
    state.steps, state.cancelled, state.waiting = deadline.steps, model.cancelled, 0
    memory.append(allocate(&state.needs, model))
    state.nodes = <Node*>zeros(memory, n * (sizeof(Node) // 4))
    state.base = <Node*>zeros(memory, n * (sizeof(Node) // 4))
    state.adopters, state.tellers = zeros(memory, n), zeros(memory, n)
    state.links = <Link*>zeros(memory, 2 * (n + state.steps))
    for link in range(n + state.steps):
        state.links[link] = Link(link, link)
    return 0


cdef inline int64_t need_of(const TimedCascade* state, int32_t node) noexcept nogil:
    return state.needs.missing[node] if state.units else state.needs.countdown[node]


cdef inline bint is_able(const TimedCascade* state, int32_t node) noexcept nogil:
    return not is_immune(&state.needs, node)


cdef inline void unlink(TimedCascade* state, int32_t node) noexcept nogil:
    """Take a node out of its list, if it is in one."""
    cdef Link link = state.links[node]
    state.links[link.previous].next, state.links[link.next].previous = link.next, link.previous
    state.links[node] = Link(node, node)
    state.waiting -= link.next != node


cdef inline void bring_forward(TimedCascade* state, int32_t node, int32_t step) noexcept nogil:
    """Let a node adopt at this step, unless it does so by then anyway. Initiators have step 0."""
    cdef int32_t head = state.graph.n + step
    if step >= state.nodes[node].step:
        return
    if state.nodes[node].step > state.steps:
        state.adopters[state.size] = node
        state.size += 1
    state.nodes[node].step = step
    if step < state.steps:  # those of the last step convince nobody in time
        unlink(state, node)
        state.links[node] = Link(head, state.links[head].next)
        state.links[state.links[head].next].previous = node
        state.links[head].next = node
        state.waiting += 1


cdef inline int64_t missing_at(
    const TimedCascade* state, int32_t node, int32_t step
) noexcept nogil:
    """Return what a node needs beyond the influence of those who have adopted by a step."""
    cdef int64_t arc, unit, missing = need_of(state, node)
    for arc in range(state.incoming.offsets[node], state.incoming.offsets[node + 1]):
        unit = state.incoming_units[arc] if state.units else 1
        missing -= unit * (state.nodes[state.incoming.targets[arc]].told <= step)
    return missing


cdef inline void convince(TimedCascade* state, int32_t node, int32_t now) noexcept nogil:
    """Bisect for the step at which a node's need is met, after a fall to `now` has met it sooner."""
    cdef int32_t middle, low = now, high = min(state.nodes[node].step - 2, state.latest)
    while low < high:
        middle = low + (high - low) // 2
        if missing_at(state, node, middle) <= 0:
            high = middle
        else:
            low = middle + 1
    bring_forward(state, node, low + 1)
    if low > now or not state.in_trial:  # otherwise it cannot fall again before it is taken back
        state.nodes[node].missing = missing_at(state, node, low - 1)


cdef inline void tell(TimedCascade* state, int32_t node) noexcept nogil:
    """Pass a node's earlier adoption on to the neighbours for whom it now comes in time."""
    cdef Node* nodes = state.nodes
    cdef const int32_t* targets = state.graph.targets
    cdef const int64_t* units = state.units
    cdef int32_t now = nodes[node].step, before = nodes[node].told
    cdef Node* target
    cdef int64_t arc
    nodes[node].told = now
    for arc in range(state.graph.offsets[node], state.graph.offsets[node + 1]):
        target = &nodes[targets[arc]]
        if now <= target.step - 2 < before:
            target.missing -= units[arc] if units else 1
            if target.missing <= 0:
                convince(state, targets[arc], now)


cdef inline void propagate(TimedCascade* state) noexcept nogil:
    """Tell all falls, and those that they cause. Each node tells once."""
    cdef int32_t node, step = 0, n = state.graph.n
    state.teller_count = 0
    while state.waiting and not state.cancelled[0]:
        node = state.links[n + step].next
        if node >= n:
            step += 1
            continue
        unlink(state, node)
        state.tellers[state.teller_count] = node
        state.teller_count += 1
        if not state.in_trial:
            state.latest = max(state.latest, step)
        tell(state, node)


cdef inline void start_timed(
    TimedCascade* state, const Model* model, int64_t replicate
) noexcept nogil:
    """Start a replicate, and run the cascade that needs no initiators. Later falls are kept."""
    cdef int32_t i, node
    reset(&state.needs, model, replicate)
    state.size, state.latest, state.in_trial = 0, 0, False
    for node in range(state.graph.n):
        state.nodes[node] = Node(need_of(state, node), state.steps + 1, state.steps + 1)
        if need_of(state, node) == 0:
            bring_forward(state, node, 1)
    for i in range(model.active_count):
        bring_forward(state, model.active[i], 0)
    propagate(state)


cdef inline void begin_trials(TimedCascade* state) noexcept nogil:
    """From now on, each call of `propagate` must be followed by one of `take_back`."""
    memcpy(state.base, state.nodes, state.graph.n * sizeof(Node))
    state.base_size, state.in_trial = state.size, True


cdef inline void take_back(TimedCascade* state) noexcept nogil:
    """Return to the state in which the trials began."""
    cdef const Graph* graph = &state.graph
    cdef int32_t i, node
    cdef int64_t arc, arcs = 0
    for i in range(state.base_size, state.size):
        state.nodes[state.adopters[i]] = state.base[state.adopters[i]]
    state.size = state.base_size
    for i in range(state.teller_count):
        arcs += graph.offsets[state.tellers[i] + 1] - graph.offsets[state.tellers[i]]
    if arcs > graph.n // 2:  # one pass over the nodes is the shorter way
        memcpy(state.nodes, state.base, graph.n * sizeof(Node))
        return
    for i in range(state.teller_count):
        node = state.tellers[i]
        state.nodes[node] = state.base[node]
        for arc in range(graph.offsets[node], graph.offsets[node + 1]):
            state.nodes[graph.targets[arc]] = state.base[graph.targets[arc]]
