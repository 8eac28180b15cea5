"""Cascades over timed contacts: one pass in order of timestamp, with a window that slides along.

A moment is one of the distinct timestamps. All contacts of a moment are counted before anyone
decides, so their order does not matter.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from common.model cimport (
    IMMUNE, Model, draw_initiators, draw_needs, draw_uniforms, int32_data, view_model,
)
from common.streams cimport random_below, stream_key
from common.weights cimport Weights, threshold_at


cdef enum:
    SHUFFLED_CONTACTS = 48  # the role of this kernel's own random stream
    INITIATOR = -1
    NOT_YET = 0x7FFFFFFF

NEVER = NOT_YET


cdef struct Contact:
    int32_t source
    int32_t target


cdef struct Schedule:
    int32_t moments
    const Contact* contacts
    const int32_t* starts  # CSR: moment m has contacts[starts[m]:starts[m + 1]]
    const int32_t* oldest  # the first moment that is still in the window at each
    bint directed


cdef struct Shares:
    Weights knots  # of which only the thresholds are set
    const double* tolerance
    const uint8_t* applies  # whether a node goes by a share; if not, by its need in the table
    bint strict


cdef struct Node:
    int32_t adopted_at  # a moment, INITIATOR or NOT_YET
    int32_t contacts  # in the window
    int32_t active  # how many of them were with adopters
    int32_t need  # the fewest of those that can convince it
    double share  # and the least share, with the tie rule built in


cdef inline void adopt(Node* node, int32_t moment) noexcept nogil:
    node.adopted_at, node.need = moment, IMMUNE  # nothing convinces it again


cdef void reset(
    Node* nodes, const Model* model, const Shares* shares, int64_t replicate, int32_t count,
    int32_t* scratch,
) noexcept nogil:
    """Draw a replicate's thresholds and initiators."""
    cdef int32_t i, n = model.graph.n
    cdef double threshold, slack
    draw_needs(model, replicate, scratch)
    for i in range(n):
        nodes[i] = Node(NOT_YET, 0, 0, scratch[i], 0)
    draw_uniforms(model, replicate, scratch)
    for i in range(n):
        if shares.applies[i] and nodes[i].need != IMMUNE:
            threshold, slack = threshold_at(&shares.knots, i, scratch[i]), shares.tolerance[i]
            # Rounding does not blur zero.
            nodes[i].need = threshold >= 0 if shares.strict else threshold > 0
            nodes[i].share = threshold + (slack if shares.strict and threshold > 0 else -slack)
    draw_initiators(model, replicate, count, scratch)
    for i in range(count):
        adopt(nodes + scratch[i], INITIATOR)


cdef inline void count_contacts(
    Node* nodes, const Schedule* schedule, int32_t moment, int32_t change
) noexcept nogil:
    """Let the contacts of a moment enter the window (`change` = 1), or leave it (-1)."""
    cdef int32_t i
    cdef Node* source
    cdef Node* target
    for i in range(schedule.starts[moment], schedule.starts[moment + 1]):
        source, target = nodes + schedule.contacts[i].source, nodes + schedule.contacts[i].target
        target.contacts += change
        target.active += change * (source.adopted_at < moment)
        if not schedule.directed:
            source.contacts += change
            source.active += change * (target.adopted_at < moment)


cdef inline void decide(Node* node, int32_t moment) noexcept nogil:
    """Make one comparison, which is seldom true, so that the processor can predict it."""
    if node.active >= max(<double>node.need, node.share * node.contacts):
        adopt(node, moment)


cdef void run(Node* nodes, const Schedule* schedule, const Model* model) noexcept nogil:
    """Slide the window over the contacts, and let both ends of each decide."""
    cdef int32_t i, moment, expired = 0
    for moment in range(schedule.moments):
        if model.cancelled[0]:
            return
        count_contacts(nodes, schedule, moment, 1)
        while expired < schedule.oldest[moment]:
            count_contacts(nodes, schedule, expired, -1)
            expired += 1
        for i in range(schedule.starts[moment], schedule.starts[moment + 1]):
            decide(nodes + schedule.contacts[i].target, moment)
            if not schedule.directed:
                decide(nodes + schedule.contacts[i].source, moment)


cdef void shuffle(const Contact* contacts, int32_t count, uint64_t key, Contact* out) noexcept nogil:
    """Fisher-Yates. The timestamps stay where they are, so each contact gets a random one."""
    cdef int32_t i, pick
    memcpy(out, contacts, count * sizeof(Contact))
    for i in range(count - 1):
        pick = i + random_below(key, i, count - i)
        out[i], out[pick] = out[pick], out[i]


def adoption_moments(
    model, shares, schedule, replicates, int32_t count, bint shuffled,
    const uint8_t[::1] cancelled,
):
    """Return the moment at which each node (column) adopts in each replicate (row); -1 to start."""
    cdef Model view = view_model(model, cancelled)
    cdef const int32_t[:, ::1] pairs = schedule.pairs
    cdef const Contact* observed = <const Contact*>&pairs[0, 0]
    cdef Schedule ordered = Schedule(
        len(schedule.oldest),
        observed,
        int32_data(schedule.starts),
        int32_data(schedule.oldest),
        schedule.directed,
    )
    cdef const double[::1] knots = shares.knots, tolerance = shares.tolerance
    cdef const uint8_t[::1] applies = shares.applies
    cdef Shares rule
    rule.knots.first, rule.knots.varies = int32_data(shares.first), int32_data(shares.varies)
    rule.knots.knots, rule.tolerance = &knots[0], &tolerance[0]
    rule.applies, rule.strict = &applies[0], shares.strict

    cdef int64_t row, first = replicates.start, n = view.graph.n
    cdef int32_t node, size = pairs.shape[0]
    cdef int32_t[:, ::1] moments = np.full((len(replicates), n), NEVER, np.int32)
    cdef int32_t[:, ::1] permuted = np.empty((size if shuffled else 1, 2), np.int32)
    cdef int32_t[::1] scratch = np.empty(n, np.int32)
    cdef uint8_t[::1] memory = np.empty(n * sizeof(Node), np.uint8)
    cdef Node* nodes = <Node*>&memory[0]
    cdef uint64_t key
    with nogil:
        for row in range(moments.shape[0]):
            if view.cancelled[0]:
                break
            if shuffled:
                key = stream_key(view.seed, first + row, SHUFFLED_CONTACTS)
                shuffle(observed, size, key, <Contact*>&permuted[0, 0])
                ordered.contacts = <Contact*>&permuted[0, 0]
            reset(nodes, &view, &rule, first + row, count, &scratch[0])
            run(nodes, &ordered, &view)
            for node in range(n):
                moments[row, node] = nodes[node].adopted_at
    return moments.base
