/* Every kernel is compiled once for each instruction set and chosen at run time.
 *
 * Declare it with DECLARE_KERNEL(type, name, parameters...), define it as KERNEL(name) in a file
 * listed in kernel_sources, and call it as DISPATCH(name)(arguments) from the other files.
 */
#pragma once

enum variant { VARIANT_BASELINE, VARIANT_AVX2, VARIANT_AVX512 };

/* The widest variant that the processor runs and SEC_FAST_SIMD allows. */
enum variant secf_variant(void);
const char *secf_variant_name(void);

#define KERNEL_NAME_(name, variant) secf_##name##_##variant
#define KERNEL_NAME(name, variant) KERNEL_NAME_(name, variant)
#define KERNEL(name) KERNEL_NAME(name, VARIANT)

#define DECLARE_KERNEL(type, name, ...)                                                            \
    type secf_##name##_baseline(__VA_ARGS__);                                                      \
    type secf_##name##_avx2(__VA_ARGS__);                                                          \
    type secf_##name##_avx512(__VA_ARGS__)

#ifdef SEC_FAST_X86
#define DISPATCH(name)                                                                             \
    (secf_variant() == VARIANT_AVX512 ? secf_##name##_avx512                                       \
     : secf_variant() == VARIANT_AVX2 ? secf_##name##_avx2                                         \
                                      : secf_##name##_baseline)
#else
#define DISPATCH(name) secf_##name##_baseline
#endif
