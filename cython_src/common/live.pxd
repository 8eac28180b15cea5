# C views of `netcascade.model.live_arcs.LiveArcs`, and of a family of sets.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

from common.model cimport int32_data
from common.streams cimport random_unit


cdef struct LiveArcs:
    int32_t n
    const int64_t* offsets  # CSR: node v is influenced by sources[offsets[v]:offsets[v + 1]]
    const int32_t* sources
    const uint32_t* cutoffs  # with weights, the chances of those arcs summed, in 2**-31; or NULL
    const double* chance  # that of each arc into a node; with weights only whether it is above 0
    const uint8_t* independent  # whether several arcs into a node can be live
    # Where independent arcs have chances of their own, `chance` is the largest into each node, and
    # this is each arc's share of it. Otherwise it is NULL.
    const double* thinning


cdef struct Family:
    const int64_t* offsets  # CSR: set i is members[offsets[i]:offsets[i + 1]]
    const int32_t* members


cdef inline LiveArcs view_influencers(influencers) except *:
    """View the result of `forests.influencers`, which has no `chance` and no `independent`."""
    cdef const int64_t[::1] offsets = influencers[0]
    cdef const uint32_t[::1] cutoffs = influencers[2]
    cdef const uint32_t* summed = NULL
    if cutoffs is not None:
        summed = &cutoffs[0]
    cdef const int32_t* sources = int32_data(influencers[1])
    return LiveArcs(len(offsets) - 1, &offsets[0], sources, summed, NULL, NULL, NULL)


cdef inline LiveArcs view_live_arcs(arcs) except *:
    cdef const double[::1] chance = arcs.chance, thinning = arcs.thinning
    cdef const uint8_t[::1] independent = arcs.independent
    cdef LiveArcs view = view_influencers((arcs.offsets, arcs.sources, arcs.cutoffs))
    view.chance, view.independent = &chance[0], &independent[0]
    if thinning is not None and thinning.shape[0]:
        view.thinning = &thinning[0]
    return view


cdef inline Family view_family(family) except *:
    cdef const int64_t[::1] offsets = family.offsets
    return Family(&offsets[0], int32_data(family.members))


cdef inline double chance_of(const LiveArcs* arcs, int32_t node, int64_t arc) noexcept nogil:
    """Return the chance that an arc into a node is live."""
    if arcs.thinning:
        return arcs.chance[node] * arcs.thinning[arc]
    if not arcs.cutoffs or not arcs.chance[node]:
        return arcs.chance[node]
    return (arcs.cutoffs[arc] - (arcs.cutoffs[arc - 1] if arc > arcs.offsets[node] else 0)) / 2.0**31


cdef inline bint stays_live(const LiveArcs* arcs, int64_t arc, uint64_t key) noexcept nogil:
    """Whether an arc that was drawn with its target's `chance` is live with its own.

    It takes the draws of the stream from the last backwards, which leaves the first to the caller.
    """
    return not arcs.thinning or random_unit(key, ~<uint64_t>arc) < arcs.thinning[arc]


cdef inline int64_t only_live_arc(const LiveArcs* arcs, int32_t node, double u) noexcept nogil:
    """Return the arc, or the end of the node's arcs if none is live. Its chance is above 0."""
    cdef int64_t middle, low = arcs.offsets[node], high = arcs.offsets[node + 1]
    if not arcs.cutoffs:
        return low + <int64_t>min(u / arcs.chance[node], <double>(high - low))
    while low < high:
        middle = (low + high) // 2
        if arcs.cutoffs[middle] <= <uint32_t>(u * 2.0**31):
            low = middle + 1
        else:
            high = middle
    return low
