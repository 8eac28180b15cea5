# What each node achieves as an initiator in one replicate, and its sums over replicates.
# The forest kernel and the nesting kernel fill in the same outcomes, each in its own way.

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from common.sums cimport Sums, open_sums, add_replicate
from common.model cimport int32_data


cdef struct Outcomes:
    int32_t n
    int32_t least_global  # the fewest adopters of a global cascade
    int32_t group_count
    const int32_t* group_of  # NULL unless spillover or reach is wanted
    bint some_immune
    # For each node; all are 0 for an immune one.
    int32_t* able  # 1 unless it is immune
    int32_t* size  # its adopters as the only initiator
    int32_t* outside  # those of them outside its group
    int32_t* with_neighbors  # its adopters when its neighbours start with it
    int32_t* scratch
    double* between  # adopters by the initiator's group, and then by their own
    int32_t* between_initiators  # the initiators that each entry of that sums over
    const double* value  # of each node; NULL unless the value of adopters is wanted
    double* value_upto  # that of the first so many adopters of the cascade at hand
    double base_value  # that of those who adopt without initiators
    double* value_sum  # over replicates: what each node adds to that, and last that itself
    # Sums that are not wanted have no values.
    Sums centrality, global_cascades, spillover, neighborhood, reach


cdef struct GroupCounts:
    # A stack of nodes, counted by group.
    int32_t* counts
    int32_t* present  # the groups with a count, in the order of their first push
    int32_t distinct


cdef inline void push_group(GroupCounts* stack, int32_t group) noexcept nogil:
    stack.present[stack.distinct] = group
    stack.distinct += stack.counts[group] == 0
    stack.counts[group] += 1


cdef inline void pop_group(GroupCounts* stack, int32_t group) noexcept nogil:
    """Take back the latest push."""
    stack.counts[group] -= 1
    stack.distinct -= stack.counts[group] == 0


cdef inline int32_t* zeros(list memory, int64_t length) except NULL:
    """Return an array that lasts as long as `memory` does."""
    import numpy as np

    cdef int32_t[::1] array = np.zeros(length + 1, np.int32)
    memory.append(array)
    return &array[0]


cdef inline GroupCounts new_group_counts(list memory, int32_t groups) except *:
    return GroupCounts(zeros(memory, groups), zeros(memory, groups), 0)


cdef inline dict open_outcomes(Outcomes* out, request, int32_t n, list memory):
    """Return the sums of the measures that a `Request` names."""
    import numpy as np

    cdef int64_t pairs
    memset(out, 0, sizeof(Outcomes))
    out.n, out.least_global, out.some_immune = n, request.least_global, request.some_immune
    out.able, out.size, out.outside = zeros(memory, n), zeros(memory, n), zeros(memory, n)
    out.with_neighbors, out.scratch = zeros(memory, n), zeros(memory, n)
    sums, wanted, pooling = {}, request.measures, request.rows
    if "spillover" in wanted or "reach" in wanted:
        out.group_count, out.group_of = request.groups.count, int32_data(request.groups.groups)
    cdef const double[::1] value = request.value
    cdef double[::1] value_sum
    if value is not None:
        sums["value"] = value_sum = np.zeros(n + 1)
        out.value, out.value_sum = &value[0], &value_sum[0]
        out.value_upto = <double*>zeros(memory, 2 * (<int64_t>n + 1))
    for name in wanted:
        if name == "cascade_centrality":
            sums[name] = open_sums(&out.centrality, n, out.some_immune, pooling)
        elif name == "global_cascade_probability":
            sums[name] = open_sums(&out.global_cascades, n, out.some_immune, pooling)
        elif name == "spillover":
            sums[name] = open_sums(&out.spillover, n, True, pooling)
        elif name == "neighborhood_cascade_size":
            sums[name] = open_sums(&out.neighborhood, n, out.some_immune, pooling)
        elif name == "reach":
            pairs = <int64_t>out.group_count * out.group_count
            out.between = <double*>zeros(memory, 2 * pairs)
            out.between_initiators = zeros(memory, pairs)
            sums[name] = open_sums(&out.reach, pairs, True, None)
    return sums


cdef inline void push_values(
    Outcomes* out, const int32_t* adopters, int32_t first, int32_t size
) noexcept nogil:
    cdef int32_t i
    for i in range(first, size if out.value else 0):
        out.value_upto[i + 1] = out.value_upto[i] + out.value[adopters[i]]


cdef inline void note_base(Outcomes* out, int32_t size) noexcept nogil:
    """Note the cascade that needs no initiators."""
    if out.value:
        out.base_value = out.value_upto[size]
        out.value_sum[out.n] += out.base_value


cdef inline void note_alone(
    Outcomes* out, int32_t node, int32_t size, const GroupCounts* adopters
) noexcept nogil:
    """Note the cascade that a node sets off as the only initiator."""
    cdef int32_t i, group
    out.size[node] = size
    if out.value:
        out.value_sum[node] += out.value_upto[size] - out.base_value
    if out.group_of:
        group = out.group_of[node]
        out.outside[node] = size - adopters.counts[group]
        for i in range(adopters.distinct if out.between else 0):
            out.between[<int64_t>group * out.group_count + adopters.present[i]] += (
                adopters.counts[adopters.present[i]]
            )


cdef inline void record_outcomes(Outcomes* out) noexcept nogil:
    """Add one replicate's outcomes to the sums of the measures that were asked for."""
    cdef const int32_t* able = out.able if out.some_immune else NULL
    cdef int32_t node
    if out.centrality.values:
        add_replicate(&out.centrality, out.size, able)
    if out.global_cascades.values:
        for node in range(out.n):
            out.scratch[node] = out.size[node] >= out.least_global
        add_replicate(&out.global_cascades, out.scratch, able)
    if out.spillover.values:
        add_replicate(&out.spillover, out.outside, out.size)
    if out.neighborhood.values:
        add_replicate(&out.neighborhood, out.with_neighbors, able)
    if out.reach.values:
        record_reach(out)


cdef inline void record_reach(Outcomes* out) noexcept nogil:
    """Add the adopters between each two groups to their sums, and clear them."""
    cdef int64_t source, target, groups = out.group_count
    cdef int32_t node
    memset(out.scratch, 0, groups * sizeof(int32_t))
    for node in range(out.n):
        out.scratch[out.group_of[node]] += out.size[node] > 0
    for source in range(groups):
        for target in range(groups):
            out.between_initiators[source * groups + target] = out.scratch[source]
    add_replicate(&out.reach, out.between, out.between_initiators)
    memset(out.between, 0, groups * groups * sizeof(double))
