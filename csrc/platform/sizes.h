/* Limits on memory, and padding. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define MAX_MATRIX_BYTES 4294967296.0
#define MAX_DOUBLES ((size_t)PTRDIFF_MAX / sizeof(double))

static inline size_t round_up(size_t n, size_t multiple) {
    return (n + multiple - 1) / multiple * multiple;
}
