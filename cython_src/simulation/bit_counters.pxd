# Bit-sliced counters: plane i of a counter is a vector with bit i of the count in each lane.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t


cdef extern from "common/bits.h" nogil:
    ctypedef uint64_t Bits "nc_bits"  # in truth a vector, of which only bitwise operators are used
    enum: WORDS "NC_WORDS"
    const Bits NO_LANES "NC_NO_LANES"
    bint any_lane "nc_any"(Bits lanes)
    Bits add "nc_add"(Bits* plane, Bits a, Bits b)
    uint64_t bit_of_bytes "nc_bit_of_bytes"(const uint8_t* values, int bit)


cdef enum:
    WORD = 64  # lanes
    LOW_PLANES = 4  # every counter has these, and they stay in registers while it adds
    MOST_PLANES = 32


cdef inline uint64_t* words_of(const Bits* lanes) noexcept nogil:
    return <uint64_t*>lanes


cdef inline Bits only_lane(int32_t lane) noexcept nogil:
    cdef Bits lanes = NO_LANES
    words_of(&lanes)[lane // WORD] = 1ULL << lane % WORD
    return lanes


cdef inline int32_t planes_for(int64_t largest) noexcept nogil:
    """Return the planes of a counter that holds numbers up to `largest`."""
    cdef int32_t planes = LOW_PLANES
    while largest >> planes:
        planes += 1
    return planes


cdef inline int32_t count_lanes(const Bits* lanes) noexcept nogil:
    """The population count, in a form for which compilers know the instruction."""
    cdef int32_t word, count = 0
    cdef uint64_t x
    for word in range(WORDS):
        x = words_of(lanes)[word]
        x -= (x >> 1) & 0x5555555555555555ULL
        x = (x & 0x3333333333333333ULL) + ((x >> 2) & 0x3333333333333333ULL)
        count += (((x + (x >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56
    return count


cdef inline Bits increment(Bits* counter, int32_t planes, Bits lanes) noexcept nogil:
    """Add one in some lanes, and return those that overflow."""
    cdef Bits before
    cdef int32_t i
    for i in range(planes):
        before = counter[i]
        counter[i] = before ^ lanes
        lanes &= before
    return lanes


cdef inline Bits add_2(Bits* low, const Bits* vectors, const int32_t* places) noexcept nogil:
    """Add two vectors, and return the carry of weight 2. So do the next three, for more."""
    return add(low, vectors[places[0]], vectors[places[1]])


cdef inline Bits add_4(Bits* low, const Bits* vectors, const int32_t* places) noexcept nogil:
    cdef Bits first = add_2(low, vectors, places)
    return add(low + 1, first, add_2(low, vectors, places + 2))


cdef inline Bits add_8(Bits* low, const Bits* vectors, const int32_t* places) noexcept nogil:
    cdef Bits first = add_4(low, vectors, places)
    return add(low + 2, first, add_4(low, vectors, places + 4))


cdef inline Bits add_16(Bits* low, const Bits* vectors, const int32_t* places) noexcept nogil:
    cdef Bits first = add_8(low, vectors, places)
    return add(low + 3, first, add_8(low, vectors, places + 8))


cdef inline Bits add_all(
    Bits* counter, const Bits* vectors, const int32_t* places, int32_t count, bint keep
) noexcept nogil:
    """Add the vectors at `count` places with carry-save adders (Harley and Seal's method).

    Return the lanes that overflow. The counter has `planes_for(count)` planes, and it changes only
    if it is to `keep` the sum.
    """
    cdef Bits[LOW_PLANES] low
    cdef Bits[MOST_PLANES] high
    cdef Bits carry = NO_LANES, overflow = NO_LANES
    cdef int32_t i, high_planes = planes_for(count) - LOW_PLANES
    low[0], low[1], low[2], low[3] = counter[0], counter[1], counter[2], counter[3]
    if count & 1:
        carry = add(low, vectors[places[0]], NO_LANES)
    carry = add(low + 1, carry, add_2(low, vectors, places + (count & 1)) if count & 2 else NO_LANES)
    carry = add(low + 2, carry, add_4(low, vectors, places + (count & 3)) if count & 4 else NO_LANES)
    carry = add(low + 3, carry, add_8(low, vectors, places + (count & 7)) if count & 8 else NO_LANES)
    cdef Bits* sums = counter + LOW_PLANES if keep else &high[0]
    for i in range(high_planes):
        overflow = counter[LOW_PLANES + i]
        sums[i] = overflow ^ carry
        carry &= overflow
    overflow, places = carry, places + (count & 15)
    for i in range(count >> 4):
        overflow |= increment(sums, high_planes, add_16(low, vectors, places + 16 * i))
    if keep:
        counter[0], counter[1], counter[2], counter[3] = low[0], low[1], low[2], low[3]
    return overflow


cdef inline void write_word(
    Bits* counter, int32_t planes, int32_t word, const int32_t* values
) noexcept nogil:
    """Set the 64 lanes of one word of a counter."""
    cdef uint8_t[WORD] digits
    cdef int32_t lane, bit, first
    for first in range(0, planes, 8):
        for lane in range(WORD):
            digits[lane] = <uint8_t>(values[lane] >> first)
        for bit in range(min(8, planes - first)):
            words_of(counter + first + bit)[word] = bit_of_bytes(digits, bit)


cdef inline void read_counter(const Bits* counter, int32_t planes, int32_t* out) noexcept nogil:
    """Give the count in each lane."""
    cdef int32_t[32] values
    cdef int32_t half, plane, lane
    cdef uint32_t bits
    for half in range(2 * WORDS):
        for lane in range(32):
            values[lane] = 0
        for plane in range(planes):
            bits = <uint32_t>(words_of(counter + plane)[half >> 1] >> 32 * (half & 1))
            for lane in range(32):
                values[lane] |= ((bits >> lane) & 1) << plane
        for lane in range(32):
            out[32 * half + lane] = values[lane]
