#include "platform/dispatch.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const char *const NAMES[] = {"baseline", "avx2", "avx512"};

static int detect(void) {
    int widest = VARIANT_BASELINE;
#ifdef SEC_FAST_X86
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        widest = VARIANT_AVX2;
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
            __builtin_cpu_supports("avx512vl"))
            widest = VARIANT_AVX512;
    }
#endif
    const char *asked = getenv("SEC_FAST_SIMD");
    for (int variant = 0; asked && variant < widest; variant++)
        if (strcmp(asked, NAMES[variant]) == 0) return variant;
    return widest;
}

enum variant secf_variant(void) {
    /* Threads that race here all store the same value. */
    static atomic_int chosen = -1;
    int variant = atomic_load_explicit(&chosen, memory_order_relaxed);
    if (variant < 0) {
        variant = detect();
        atomic_store_explicit(&chosen, variant, memory_order_relaxed);
    }
    return (enum variant)variant;
}

const char *secf_variant_name(void) { return NAMES[secf_variant()]; }
