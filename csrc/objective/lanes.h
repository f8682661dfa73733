/* Operations on vectors whose lanes belong to different cells of the grid. */
#pragma once

#include <math.h>

#include "simd.h"

INLINE int any_lane(ivec mask) {
#if LANES == 8
    return _mm512_test_epi64_mask((__m512i)mask, (__m512i)mask) != 0;
#elif LANES == 4
    return _mm256_movemask_pd((vec)mask) != 0;
#else
    return (mask[0] | mask[1]) != 0;
#endif
}

INLINE vec vsqrt(vec a) {
#if LANES == 8
    return _mm512_sqrt_pd(a);
#elif LANES == 4
    return _mm256_sqrt_pd(a);
#else
    return (vec){sqrt(a[0]), sqrt(a[1])};
#endif
}

/* For a positive normal number. With AVX-512, two Newton steps from the 14-bit estimate are
 * quicker than a square root and a division. */
INLINE vec inverse_root(vec a) {
#if LANES == 8
    vec y = _mm512_rsqrt14_pd(a);
    UNROLLED for (int round = 0; round < 2; round++) y += 0.5 * y * (1.0 - a * y * y);
    return y;
#else
    return 1.0 / vsqrt(a);
#endif
}

INLINE void clear(vec *x, size_t from, size_t to) {
    for (size_t j = from; j < to; j++)
        x[j] = (vec){0};
}
