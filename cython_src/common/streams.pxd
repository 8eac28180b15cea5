# Counter-based random numbers: each is a pure function of (seed, replicate, role, index).
# So every kernel, thread and instruction set sees the same number for the same purpose.

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t


cdef enum Role:
    THRESHOLDS = 0
    INITIATORS = 1
    IMMUNE_IN_POOL = 2
    IMMUNE_OUTSIDE = 3
    DELAYS = 4
    SPONTANEOUS = 5
    NOISE = 6
    # Kernels with draws of their own number their roles from 16 up.


cdef struct Stream:
    uint64_t key
    uint64_t index  # of the latest draw


cdef inline uint64_t random_bits(uint64_t key, uint64_t index) noexcept nogil:
    """Output number `index` of the SplitMix64 generator that starts at `key`."""
    cdef uint64_t x = key + (index + 1) * 0x9E3779B97F4A7C15ULL
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9ULL
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBULL
    return x ^ (x >> 31)


cdef inline uint64_t stream_key(uint64_t seed, int64_t replicate, uint64_t role) noexcept nogil:
    return random_bits(random_bits(seed, role), replicate)


cdef inline int32_t random_below(uint64_t key, uint64_t index, uint64_t bound) noexcept nogil:
    """An integer in [0, bound), for a bound below 2**31: the high word of a 64 x 32 bit product."""
    cdef uint64_t bits = random_bits(key, index)
    return <int32_t>(((bits >> 32) * bound + ((<uint32_t>bits * bound) >> 32)) >> 32)


cdef inline double random_unit(uint64_t key, uint64_t index) noexcept nogil:
    """A number strictly between 0 and 1."""
    return ((random_bits(key, index) >> 12) + 0.5) / (1ULL << 52)


cdef inline double next_unit(Stream* stream) noexcept nogil:
    stream.index += 1
    return random_unit(stream.key, stream.index)


cdef inline uint32_t scramble(uint32_t x) noexcept nogil:
    """The finaliser of MurmurHash3."""
    x = (x ^ (x >> 16)) * <uint32_t>0x85EBCA6BU
    x = (x ^ (x >> 13)) * <uint32_t>0xC2B2AE35U
    return x ^ (x >> 16)


cdef inline int32_t node_uniform(uint32_t key_low, uint32_t key_high, int32_t node) noexcept nogil:
    """A node's number in [0, 2**31). It takes only 32-bit arithmetic, which vectorises well."""
    return <int32_t>(scramble(scramble(<uint32_t>node ^ key_low) + key_high) >> 1)
