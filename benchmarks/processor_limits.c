/* What one core can do with vectors of WIDTH doubles: multiply-adds, and reading an array. */
#include <stddef.h>

typedef double vec __attribute__((vector_size(WIDTH * 8)));

#define EACH _Pragma("GCC unroll 12") for (int k = 0; k < 12; k++)

/* 24 * WIDTH operations a round, in enough independent chains to hide their latency. */
double multiply_add(size_t rounds, double seed) {
    vec sum[12];
    EACH sum[k] = (vec){0} + seed * k;
    while (rounds--) EACH sum[k] = sum[k] * seed + 1e-3;
    vec total = {0};
    EACH total += sum[k];
    return total[0];
}

/* x is aligned to a vector. */
double read_all(const vec *x, size_t n) {
    vec sum[12] = {{0}};
    for (size_t i = 0; i + 12 <= n / WIDTH; i += 12) EACH sum[k] += x[i + k];
    vec total = {0};
    EACH total += sum[k];
    return total[0];
}
