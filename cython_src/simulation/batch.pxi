# A batch of replicates in lanes. It is compiled once for each instruction set; `lanes.pyx` picks one.

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

from common.model cimport IMMUNE, Graph, Membership, Model, view_csr, view_membership, view_model
from simulation.bit_counters cimport (
    NO_LANES, WORD, WORDS, Bits, count_lanes, increment, only_lane, planes_for, read_counter,
)
from simulation.lane_cascades cimport Cascades, settle, start, state_of, step, step_by_pass
from simulation.lane_draws cimport (
    Draws, draw_counters, make_immune, set_need, start_initiators, used_lanes,
)

WIDTH = WORDS * WORD


cdef class Batch:
    """Up to `WIDTH` cascades on a model. `incoming` is the result of `forests.influencers`."""

    cdef Model model
    cdef Membership membership
    cdef Cascades run
    cdef Draws draws
    cdef int32_t columns  # one for each group, if there are any, and a last one for all nodes
    cdef int32_t planes  # of a total
    cdef Bits* totals  # a counter of adopters for each column
    cdef int64_t steps
    cdef Bits* spells  # for each node, a counter of the calls of `note_adopters` that found it active
    cdef int32_t spell_planes
    cdef bint is_released
    cdef list memory

    def __init__(self, model, incoming, membership, cancelled):
        self.model, self.membership = view_model(model, cancelled), view_membership(membership)
        self.memory = [model, incoming, membership, cancelled]
        cdef Cascades* run = &self.run
        cdef int64_t n = self.model.graph.n, i, size = 0
        cdef int64_t* starts = <int64_t*>self.allocate(n * sizeof(int64_t))
        for i in range(n):
            starts[i] = size
            size += 1 + planes_for(self.model.graph.degree[i])
        run.graph, run.incoming = self.model.graph, view_csr(incoming[0], incoming[1], NULL)
        run.state_of, run.cancelled = starts, self.model.cancelled
        run.states = <Bits*>self.allocate((size + 2 * n) * sizeof(Bits))
        run.news, run.next_news = run.states + size, run.states + size + n
        run.queue = <int32_t*>self.allocate(2 * n * sizeof(int32_t))
        run.next_queue = <int32_t*>self.allocate(2 * n * sizeof(int32_t))
        self.draws.model = &self.model
        self.draws.nodes = <int32_t*>self.allocate(n * sizeof(int32_t))
        self.draws.marks = <uint64_t*>self.allocate(n * sizeof(uint64_t))
        memset(self.draws.marks, 0, n * sizeof(uint64_t))
        self.columns, self.planes = self.membership.count + (membership is not None), planes_for(n)
        self.totals = <Bits*>self.allocate(sizeof(Bits) * self.columns * self.planes)

    cdef void* allocate(self, size_t size) except NULL:
        """Return memory that is aligned for vectors, and lasts as long as the batch."""
        cdef uint8_t[::1] memory = np.empty(size + sizeof(Bits), np.uint8)
        self.memory.append(memory)
        return &memory[-<size_t>&memory[0] % sizeof(Bits)]

    cdef void clear(self, int32_t used) noexcept nogil:
        self.draws.used, self.steps = used, 0
        cdef Bits unused = ~used_lanes(&self.draws)
        cdef int32_t node
        for node in range(self.run.graph.n):
            state_of(&self.run, node)[0], self.run.news[node] = unused, NO_LANES

    cdef void start_active(self) noexcept nogil:
        cdef int32_t i
        for i in range(self.model.active_count):
            start(&self.run, self.model.active[i], ~NO_LANES)

    def draw(self, replicates):
        """Begin some replicates: draw the needs and the immune. Nobody is active yet."""
        cdef int32_t used = len(replicates)
        self.draws.first, self.is_released = replicates.start, False
        with nogil:
            self.clear(used)
            draw_counters(&self.run, &self.draws, False)
            if self.model.immunity.in_pool or self.model.immunity.outside:
                make_immune(&self.run, &self.draws)

    def start(self, int32_t first, int32_t stop):
        """Start the active nodes, and the initiators from one place in their order to another."""
        with nogil:
            start_initiators(&self.run, &self.draws, first, stop)
            self.start_active()

    def start_neighborhoods(self, const int32_t[::1] needs, const int32_t[::1] centers):
        """Begin anew with the same needs in all lanes, and a node and its neighbours in each."""
        cdef const Graph* graph = &self.run.graph
        cdef int32_t lane, node
        cdef int64_t arc
        cdef Bits own
        with nogil:
            self.clear(centers.shape[0])
            for node in range(graph.n):
                set_need(&self.run, node, needs[node])
            self.start_active()
            for lane in range(centers.shape[0]):
                own, node = only_lane(lane), centers[lane]
                start(&self.run, node, own)
                for arc in range(graph.offsets[node], graph.offsets[node + 1]):
                    if needs[graph.targets[arc]] != IMMUNE:
                        start(&self.run, graph.targets[arc], own)

    def run_until(self, double horizon):
        """Run to a step; or, if there is no last one, to the end in any order."""
        with nogil:
            if horizon == INFINITY:
                settle(&self.run)
            else:
                while self.step(horizon):
                    pass

    cdef bint step(self, double horizon) noexcept nogil:
        """Take a synchronous step if there is time, and tell whether anybody adopted."""
        if self.steps >= horizon or self.run.cancelled[0]:
            return False
        if self.steps:
            step(&self.run)
        else:
            step_by_pass(&self.run)
        self.steps += 1
        return self.run.queued > 0

    def sum_steps(self, double horizon, double[:, ::1] sums):
        """Run synchronous steps. Add each node's adoptions, their steps and squares to `sums`."""
        cdef double adopters
        cdef int32_t node
        cdef int64_t i
        with nogil:
            while self.step(horizon):
                for i in range(self.run.queued):
                    node = self.run.queue[i]
                    adopters = count_lanes(self.run.news + node)
                    sums[node, 0] += adopters
                    sums[node, 1] += adopters * self.steps
                    sums[node, 2] += adopters * self.steps * self.steps

    def next_sizes(self, double horizon):
        """Take one step after `sizes`, and return the new ones; or None if nobody adopts."""
        cdef bint has_moved
        cdef int64_t i
        with nogil:
            has_moved = self.step(horizon)
            for i in range(self.run.queued if has_moved else 0):
                self.count(self.run.queue[i], self.run.news[self.run.queue[i]])
        return self.read_totals() if has_moved else None

    def note_adopters(self, int64_t place, int64_t places):
        """Remember the adopters at one of so many counts of initiators, for `release`."""
        cdef int64_t node, planes = planes_for(places), n = self.run.graph.n
        if not self.spells:
            self.spells, self.spell_planes = <Bits*>self.allocate(n * planes * sizeof(Bits)), planes
        with nogil:
            if place == 0:
                memset(self.spells, 0, n * planes * sizeof(Bits))
            for node in range(n):
                increment(self.spells + node * planes, planes, state_of(&self.run, node)[0])

    def release(self):
        """Let all adopters whose need is not met give up, initiators too, until none does.

        That is a cascade of the same kind, which starts from those who have not adopted. It uses
        up the counters, so the batch must be drawn anew before it goes on. After `note_adopters`,
        each further call goes one count back. Whoever lasts there also lasts at the later counts,
        so the release carries on from those who had not adopted yet.
        """
        cdef Bits used = used_lanes(&self.draws)
        cdef int64_t i, node, planes = self.spell_planes
        with nogil:
            for node in range(self.run.graph.n):
                state_of(&self.run, node)[0] ^= used
            if not self.is_released:
                for node in range(self.run.graph.n):
                    self.run.news[node] = state_of(&self.run, node)[0] & used
                draw_counters(&self.run, &self.draws, True)
                for i in range(self.run.graph.n * planes):
                    self.spells[i] = ~self.spells[i]  # so that a spell of t overflows at call t + 1
                self.is_released = True
            for node in range(self.run.graph.n if planes else 0):
                start(&self.run, node, increment(self.spells + node * planes, planes, used))
            settle(&self.run)
            for node in range(self.run.graph.n):
                state_of(&self.run, node)[0] ^= used

    def sizes(self):
        """Count the active nodes by replicate: in each group if there are any, and last in all."""
        cdef int32_t node
        with nogil:
            self.clear_totals()
            for node in range(self.run.graph.n):
                self.count(node, state_of(&self.run, node)[0])
        return self.read_totals()

    def times_active(self):
        """Count for each node the replicates in which it is active."""
        cdef int32_t[::1] out = np.empty(self.run.graph.n, np.int32)
        cdef int32_t node, unused = WORDS * WORD - self.draws.used
        with nogil:
            for node in range(self.run.graph.n):
                out[node] = count_lanes(state_of(&self.run, node)) - unused
        return out.base

    cdef inline Bits* total(self, int64_t column) noexcept nogil:
        return self.totals + column * self.planes

    cdef inline void clear_totals(self) noexcept nogil:
        memset(self.totals, 0, sizeof(Bits) * self.columns * self.planes)

    cdef inline void count(self, int32_t node, Bits lanes) noexcept nogil:
        cdef int64_t i
        increment(self.total(self.columns - 1), self.planes, lanes)
        if self.membership.offsets:
            for i in range(self.membership.offsets[node], self.membership.offsets[node + 1]):
                increment(self.total(self.membership.groups[i]), self.planes, lanes)

    cdef object read_totals(self):
        cdef int32_t[:, ::1] out = np.empty((self.columns, WIDTH), np.int32)
        cdef int32_t column
        for column in range(self.columns):
            read_counter(self.total(column), self.planes, &out[column, 0])
        return out.base.T[:self.draws.used]
