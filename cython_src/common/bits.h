/* A vector with one bit for each lane, as wide as the compiler's flags allow. C's bitwise operators
 * work on it. All that depends on the instruction set is in this file.
 */
#ifndef NETCASCADE_BITS_H
#define NETCASCADE_BITS_H

#include <stdint.h>

#if defined(__AVX512BW__)
#define NC_WORDS 8
#elif defined(__AVX2__)
#define NC_WORDS 4
#elif defined(__GNUC__)
#define NC_WORDS 2
#else
#define NC_WORDS 1
#endif

#if NC_WORDS > 2
#include <immintrin.h>
#endif

#ifdef __GNUC__
typedef uint64_t nc_bits __attribute__((vector_size(8 * NC_WORDS), may_alias));
#define nc_supports_avx2() NC_ON_X86(__builtin_cpu_supports("avx2"))
#define nc_supports_avx512() NC_ON_X86( \
    __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") \
    && __builtin_cpu_supports("avx512vl"))
#else
typedef uint64_t nc_bits;
#define nc_supports_avx2() 0
#define nc_supports_avx512() 0
#endif

#ifdef __x86_64__
#define NC_ON_X86(test) (test)
#else
#define NC_ON_X86(test) 0
#endif

#define NC_NO_LANES ((nc_bits){0})

static inline int nc_any(nc_bits x) {
#if NC_WORDS == 8
    return _mm512_test_epi64_mask((__m512i)x, (__m512i)x) != 0;
#elif NC_WORDS == 4
    return !_mm256_testz_si256((__m256i)x, (__m256i)x);
#elif NC_WORDS == 2
    return (x[0] | x[1]) != 0;
#else
    return x != 0;
#endif
}

/* A full adder in each lane: add a and b to *sum, and return the carry. */
static inline nc_bits nc_add(nc_bits *sum, nc_bits a, nc_bits b) {
#if NC_WORDS == 8
    enum { MAJORITY = 0xE8, PARITY = 0x96 }; /* truth tables */
    __m512i before = (__m512i)*sum;
    *sum = (nc_bits)_mm512_ternarylogic_epi64(before, (__m512i)a, (__m512i)b, PARITY);
    return (nc_bits)_mm512_ternarylogic_epi64(before, (__m512i)a, (__m512i)b, MAJORITY);
#else
    nc_bits either = a ^ b, carry = (a & b) | (either & *sum);
    *sum ^= either;
    return carry;
#endif
}

/* Collect one bit of each of 64 bytes in a word. */
static inline uint64_t nc_bit_of_bytes(const uint8_t *bytes, int bit) {
#if NC_WORDS == 8
    return _mm512_test_epi8_mask(_mm512_loadu_si512(bytes), _mm512_set1_epi8(1 << bit));
#elif NC_WORDS == 4
    __m256i low = _mm256_slli_epi16(_mm256_loadu_si256((const __m256i *)bytes), 7 - bit);
    __m256i high = _mm256_slli_epi16(_mm256_loadu_si256((const __m256i *)bytes + 1), 7 - bit);
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)_mm256_movemask_epi8(high) << 32;
#else
    uint64_t word = 0;
    for (int i = 0; i < 64; i += 8) {
        uint64_t eight = 0;
        for (int j = 0; j < 8; j++) eight |= (uint64_t)bytes[i + j] << 8 * j;
        /* The product moves the lowest bit of each byte into the highest byte. */
        word |= (eight >> bit & 0x0101010101010101) * 0x0102040810204080 >> 56 << i;
    }
    return word;
#endif
}

#endif
