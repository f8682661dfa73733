/* One vector type for every processor, through the vector extensions of GCC and Clang. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "platform/compiler.h"

/* NATIVE is the width that has intrinsics. A build without them may set LANES itself, which tries
 * the code of a wider variant on any processor. */
#if defined(__AVX512F__)
#define NATIVE 8
#elif defined(__AVX2__)
#define NATIVE 4
#else
#define NATIVE 0
#endif
#if NATIVE
#include <immintrin.h>
#define LANES NATIVE
#elif !defined(LANES)
#define LANES 2
#endif

/* Processors that stop at AVX2 mostly add in other units than they multiply in. */
#define SEPARATE_ADDERS (NATIVE == 4)

typedef double vec __attribute__((vector_size(LANES * 8), may_alias));
typedef int64_t ivec __attribute__((vector_size(LANES * 8), may_alias));
typedef uint64_t uvec __attribute__((vector_size(LANES * 8), may_alias));

/* Subtracting +0 changes no value, so this compiles to a bare broadcast. */
INLINE vec splat(double x) { return x - (vec){0}; }

INLINE vec load(const double *p) {
    vec v;
    memcpy(&v, p, sizeof v);
    return v;
}

INLINE void store(double *p, vec v) { memcpy(p, &v, sizeof v); }

INLINE vec lane_numbers(void) {
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return load(numbers);
}

/* a where a comparison's mask is set, else b. */
INLINE vec blend(ivec mask, vec a, vec b) { return (vec)((mask & (ivec)a) | (~mask & (ivec)b)); }

INLINE vec vabs(vec a) { return (vec)((ivec)a & INT64_MAX); }

/* Both give b where either is NaN. */
INLINE vec vmax(vec a, vec b) {
#if NATIVE == 8
    return _mm512_max_pd(a, b);
#elif NATIVE == 4
    return _mm256_max_pd(a, b);
#else
    return blend(a > b, a, b);
#endif
}

INLINE vec vmin(vec a, vec b) {
#if NATIVE == 8
    return _mm512_min_pd(a, b);
#elif NATIVE == 4
    return _mm256_min_pd(a, b);
#else
    return blend(a < b, a, b);
#endif
}

INLINE int all_below(vec a, vec b) {
#if NATIVE == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ) == 0xff;
#elif NATIVE == 4
    return _mm256_movemask_pd((vec)(a < b)) == 0xf;
#else
    int all = 1;
    UNROLLED for (int lane = 0; lane < LANES; lane++) all &= a[lane] < b[lane];
    return all;
#endif
}

INLINE double sum_lanes(vec a) {
#if NATIVE == 8
    return _mm512_reduce_add_pd(a);
#elif NATIVE == 4
    return (a[0] + a[2]) + (a[1] + a[3]);
#else
    double sum = a[0];
    UNROLLED for (int lane = 1; lane < LANES; lane++) sum += a[lane];
    return sum;
#endif
}

/* Entries at..at+LANES-1 of an array of n; those outside it read as zero and are not written. */
INLINE vec load_within(const double *p, ptrdiff_t at, ptrdiff_t n) {
    if (at >= 0 && at + LANES <= n) return load(p + at);
    double part[LANES] = {0};
    for (ptrdiff_t i = at < 0 ? -at : 0; i < LANES && at + i < n; i++) part[i] = p[at + i];
    return load(part);
}

INLINE void store_within(double *p, ptrdiff_t at, ptrdiff_t n, vec v) {
    if (at >= 0 && at + LANES <= n) {
        store(p + at, v);
        return;
    }
    double part[LANES];
    store(part, v);
    for (ptrdiff_t i = at < 0 ? -at : 0; i < LANES && at + i < n; i++) p[at + i] = part[i];
}

INLINE int any_lane(ivec mask) {
#if NATIVE == 8
    return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask) != 0;
#elif NATIVE == 4
    return _mm256_movemask_pd((vec)mask) != 0;
#else
    int64_t any = 0;
    UNROLLED for (int lane = 0; lane < LANES; lane++) any |= mask[lane];
    return any != 0;
#endif
}

INLINE vec vsqrt(vec a) {
#if NATIVE == 8
    return _mm512_sqrt_pd(a);
#elif NATIVE == 4
    return _mm256_sqrt_pd(a);
#else
    UNROLLED for (int lane = 0; lane < LANES; lane++) a[lane] = sqrt(a[lane]);
    return a;
#endif
}

/* For a positive normal number. With AVX-512, two Newton steps from the 14-bit estimate are
 * quicker than a square root and a division. */
INLINE vec inverse_root(vec a) {
#if NATIVE == 8
    vec y = _mm512_rsqrt14_pd(a);
    UNROLLED for (int round = 0; round < 2; round++) y += 0.5 * y * (1.0 - a * y * y);
    return y;
#else
    return vsqrt(a) * (1.0 / a); /* neither waits for the other */
#endif
}

INLINE vec gather(const double *values, uvec at) {
#if NATIVE == 8
    return _mm512_i64gather_pd((__m512i)at, values, 8);
#else
    vec gathered = {0};
    UNROLLED for (int lane = 0; lane < LANES; lane++) gathered[lane] = values[at[lane]];
    return gathered;
#endif
}

/* a * b + c. Left to itself, the compiler may fuse the other product of a sum of two. */
INLINE vec multiply_add(vec a, vec b, vec c) {
#if NATIVE == 8
    return _mm512_fmadd_pd(a, b, c);
#elif NATIVE == 4
    return _mm256_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

/* The first or second halves of two vectors, their lanes taken in turn. */
#if LANES == 8
#define ZIP_LOW 0, 8, 1, 9, 2, 10, 3, 11
#define ZIP_HIGH 4, 12, 5, 13, 6, 14, 7, 15
#else
#define ZIP_LOW 0, 2
#define ZIP_HIGH 1, 3
#endif
#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (ivec){__VA_ARGS__})
#endif

/* LANES vectors, as the rows of a square. */
INLINE void transpose(vec *v) {
#if LANES == 4
    const vec a = SHUFFLE(v[0], v[1], 0, 4, 2, 6), b = SHUFFLE(v[0], v[1], 1, 5, 3, 7);
    const vec c = SHUFFLE(v[2], v[3], 0, 4, 2, 6), d = SHUFFLE(v[2], v[3], 1, 5, 3, 7);
    v[0] = SHUFFLE(a, c, 0, 1, 4, 5), v[1] = SHUFFLE(b, d, 0, 1, 4, 5);
    v[2] = SHUFFLE(a, c, 2, 3, 6, 7), v[3] = SHUFFLE(b, d, 2, 3, 6, 7);
#else
    UNROLLED for (int width = 1; width < LANES; width *= 2) {
        vec was[LANES];
        UNROLLED for (int i = 0; i < LANES; i++) was[i] = v[i];
        UNROLLED for (int i = 0; i < LANES / 2; i++) {
            v[2 * i] = SHUFFLE(was[i], was[i + LANES / 2], ZIP_LOW);
            v[2 * i + 1] = SHUFFLE(was[i], was[i + LANES / 2], ZIP_HIGH);
        }
    }
#endif
}

/* Keeps the compiler from loading a value again for each of its uses. */
INLINE vec in_register(vec v) {
#if NATIVE
    __asm__("" : "+v"(v));
#endif
    return v;
}
