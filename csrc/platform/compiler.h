/* What GCC and Clang offer beyond C11. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define NOT_INLINED static __attribute__((noinline))
#define UNROLLED _Pragma("GCC unroll 16")
#define UNROLLED_BY_4 _Pragma("GCC unroll 4")

INLINE void prefetch(const void *p) { __builtin_prefetch(p); }
INLINE void prefetch_to_write(const void *p) { __builtin_prefetch(p, 1); }

/* For n > 0. */
INLINE int trailing_zeros(uint64_t n) { return __builtin_ctzll(n); }
INLINE int leading_zeros(uint64_t n) { return __builtin_clzll(n); }

INLINE bool product_overflows(size_t a, size_t b, size_t *product) {
    return __builtin_mul_overflow(a, b, product);
}

INLINE bool sum_overflows(size_t a, size_t b, size_t *sum) { return __builtin_add_overflow(a, b, sum); }
