#include "check.h"

#include <stdio.h>
#include <stdlib.h>

#define SKIPPED 77

static void *blocks[1 << 16];
static size_t block_count;

void fail(const char *file, int line, const char *condition) {
    fprintf(stderr, "%s:%d: not true: %s\n", file, line, condition);
    exit(1);
}

double random_share(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (double)(state >> 11) * 0x1p-53;
}

static void *allocate(size_t size, size_t alignment) {
    const size_t offset = block_count % 7 * alignment;
    CHECK(block_count < COUNT(blocks));
    char *block = blocks[block_count++] = malloc(offset + size);
    CHECK(block);
    return memset(block + offset, 0xff, size); /* as doubles, NaN */
}

void *bytes_of(size_t size) { return allocate(size, 1); }

double *random_doubles(size_t n) {
    double *values = allocate(n * sizeof *values, sizeof *values);
    for (size_t i = 0; i < n; i++) values[i] = random_share();
    return values;
}

long double reference_emg(long double x, long double sigma, long double tau) {
    if (tau == 0) return expl(-x * x / (2 * sigma * sigma)) / (sigma * sqrtl(2 * acosl(-1)));
    const long double u = (x + tau) / tau, r = sigma / fabsl(tau);
    return expl(r * r / 2 - u) * erfcl((r - u / r) / sqrtl(2)) / (2 * fabsl(tau));
}

int main(void) {
    const char *asked = getenv("SEC_FAST_SIMD");
    if (asked && strcmp(asked, sec_fast_simd()) != 0) return SKIPPED;
    run_tests();
    while (block_count) free(blocks[--block_count]);
    return 0;
}
