/* The objective J of Yossen, Vega and Meira (2006, Eqs. 12b and 15) over a grid of EMGs. */
#pragma once

#include "platform/dispatch.h"
#include "platform/sizes.h"

/* Every variant has at most this many lanes, so one workspace size serves them all. */
#define OBJECTIVE_MAX_LANES 8
#define OBJECTIVE_ALIGNMENT 64

/* G is rows x columns, and each column holds the same `taps` values, one row further down. */
struct objective_sizes {
    size_t rows, columns, taps, rank;
    size_t pairs;     /* of signals, which share each cell's decomposition if there are several */
    size_t length;    /* of the transform: at least `rows`, 2^k or 3 * 2^k */
    size_t steps;     /* most Lanczos steps a half; 0 sends every cell to the restarted solver */
    size_t rotations; /* most QL rotations kept */
    size_t subspace;  /* of the restarted solver */
};

/* Offsets into the workspace, in bytes. Areas marked (v) hold one vector of lanes an entry. */
struct objective_layout {
    size_t first, second, weight, offsets, samples, twiddles, start; /* doubles */
    size_t kernels;                                                  /* (v) taps */
    size_t first_spectrum;                                           /* doubles */
    size_t spectrum, symbol, signal;                                 /* (v) */
    size_t inverse, forward, loads, predicted;                       /* (v), for several pairs */
    size_t scratch, projection, chebyshev, basis;                    /* (v) */
    size_t dots, tridiagonal, rotations;                             /* (v) */
    size_t sweeps;                                                   /* size_t */
    size_t restarted; /* doubles; shares its memory with everything from `scratch` on */
    size_t total;
};

struct objective_problem {
    struct objective_sizes sizes;
    struct objective_layout layout;
    /* Aligned. `first`, `second` and `weight` are in place, each with a 1-norm of 1. The pairs'
     * signals lie objective_padded(rows) apart. */
    char *workspace;
    double step, cutoff;
    size_t before;
    const double *sigmas, *taus;
    double *out;
    size_t n_sigmas, n_taus;
};

/* Kernels of at most this many taps are applied tap by tap when they are filtered. */
#define OBJECTIVE_NARROW 28

/* Pairs that pass through a cell's matrices at once. */
#define OBJECTIVE_PAIRS 6

/* Entries of one Lanczos vector of either half. */
static inline size_t objective_half(const struct objective_sizes *sizes) {
    return (sizes->columns + 1) / 2;
}

/* `count` doubles, rounded up to whole vectors of any variant. */
static inline size_t objective_padded(size_t count) {
    return round_up(count, OBJECTIVE_MAX_LANES);
}

/* Uniform on (-1/2, 1/2), from Knuth's linear congruential generator. */
static inline double next_noise(uint64_t *state) {
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (double)(*state >> 11) * 0x1p-53 - 0.5;
}

DECLARE_KERNEL(int, objective, const struct objective_problem *problem);
