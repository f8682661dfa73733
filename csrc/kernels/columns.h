/* A block of G's columns, each a sum of one or two EMGs with one sigma. */
#pragma once

#include <stdbool.h>

#include "kernels/banded.h"
#include "kernels/emg.h"

/* Entry i of column q is the sum of weight * EMG(start[q] + i * step). */
struct emg_term {
    double tau[BLOCK], start[BLOCK], weight;
    /* The rates at which these change with the parameter of a derivative. */
    double tau_rate, start_rate[BLOCK], weight_rate;
};

struct emg_block {
    double sigma[BLOCK], sigma_rate, step;
    struct emg_term terms[2];
    int count;
    bool differentiated;
};

/* The recurrence's rounding grows with the length of a column. */
#define LONGEST_RECURRENCE 65536

/* Fills `scratch` with sigma times `rows` densities, and as many slopes if they are wanted. rows is
 * a multiple of BLOCK, and scratch is aligned and holds 3 * rows * BLOCK doubles. False, with
 * nothing done, where the recurrence would lose digits. `soon` is fetched meanwhile, if given. */
DECLARE_KERNEL(bool, recur, const struct emg_block *block, size_t rows, double *scratch,
               const double *soon);
/* From that scratch to BLOCK columns of `rows` entries, and with slopes as many again behind. */
DECLARE_KERNEL(void, to_columns, const double *scratch, size_t rows, bool differentiated,
               double *columns);
/* From that scratch to a finished block of G. It does what finish_column does with no cutoff. */
DECLARE_KERNEL(bool, finish_block, double *scratch, size_t width, size_t stride, bool differentiated,
               double *block);

/* The band is `width` entries of `density` from `first` on. Writes it with a sum of 1, zero below
 * the cutoff and round the band; or, given `slope`, the derivative of that. False if it has no
 * positive sum. It overwrites `density`, which with no slope may be `column`. */
DECLARE_KERNEL(bool, finish_column, double *density, const double *slope, size_t first, size_t width,
               size_t stride, double cutoff, double *column);

/* out[i] is the sum of weight * in[i + lag] over the taps. n is a multiple of BLOCK. */
struct tap {
    size_t lag;
    double weight;
};
DECLARE_KERNEL(void, filter, const double *in, const struct tap *taps, size_t count, size_t n,
               double *out);
