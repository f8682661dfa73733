/* The public entry points for J: argument checks, the workspace's layout, and dispatch. */
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "objective.h"

/* Past this rank the rotations kept for each lane outgrow the cache. */
#define MOST_LANE_RANK 40

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

/* Hands out aligned areas one after another. */
struct arena {
    size_t used;
    bool overflowed;
};

static size_t take(struct arena *arena, size_t count, size_t each) {
    size_t offset = arena->used, bytes;
    arena->overflowed |= __builtin_mul_overflow(count, each, &bytes) ||
                         __builtin_add_overflow(offset, bytes, &arena->used) ||
                         arena->used > SIZE_MAX / 2;
    arena->used += -arena->used % OBJECTIVE_ALIGNMENT;
    return offset;
}

static struct objective_sizes sizes_of(size_t points, size_t taps, size_t rank) {
    struct objective_sizes sizes = {.rows = points, .taps = taps, .rank = rank, .length = 32};
    sizes.columns = points - taps + 1;
    while (sizes.length < points) sizes.length *= 2;
    if (sizes.length >= 128 && sizes.length / 4 * 3 >= points) sizes.length = sizes.length / 4 * 3;
    if (rank <= MOST_LANE_RANK && sizes.columns >= rank + 8)
        sizes.steps = smaller(sizes.columns / 2, 2 * rank + 28);
    sizes.rotations = 3 * sizes.steps * sizes.steps;
    sizes.subspace = smaller(sizes.columns, 2 * rank + 30);
    return sizes;
}

static bool lay_out(const struct objective_sizes *sizes, struct objective_layout *at) {
    const size_t real = sizeof(double), lanes = OBJECTIVE_MAX_LANES * real;
    const size_t half = objective_half(sizes), rows = objective_padded(sizes->rows);
    struct arena arena = {0};
    at->first = take(&arena, rows, real);
    at->second = take(&arena, rows, real);
    at->weight = take(&arena, sizes->columns, real);
    at->offsets = take(&arena, sizes->taps, real);
    at->samples = take(&arena, sizes->taps, real);
    at->twiddles = take(&arena, 2 * sizes->length, real);
    at->start = take(&arena, 2 * half, real);
    at->first_spectrum = take(&arena, sizes->length, real);
    at->kernels = take(&arena, sizes->taps, lanes);
    at->spectrum = take(&arena, sizes->length, lanes);
    at->symbol = take(&arena, sizes->length / 2, lanes);
    at->signal = take(&arena, sizes->length, lanes);

    struct arena alone = arena;
    const size_t subspace = objective_padded(sizes->subspace);
    at->restarted = take(&alone, subspace + 1,
                         (rows + objective_padded(sizes->columns) + 2 * subspace) * real + lanes);

    const size_t lanes_if_used = sizes->steps ? lanes : 0;
    at->scratch = take(&arena, sizes->length, lanes_if_used);
    at->projection = take(&arena, sizes->length, lanes_if_used);
    at->chebyshev = take(&arena, 2 * (sizes->columns + 2 * OBJECTIVE_NARROW), lanes_if_used);
    at->basis = take(&arena, 2 * half, (sizes->steps + 1) * lanes_if_used);
    at->dots = take(&arena, sizes->steps, lanes);
    at->tridiagonal = take(&arena, 6 * sizes->steps, 2 * lanes);
    at->rotations = take(&arena, sizes->rotations, 4 * lanes);
    at->sweeps = take(&arena, sizes->steps, sizeof(size_t));
    at->total = (arena.used > alone.used ? arena.used : alone.used) + OBJECTIVE_ALIGNMENT;
    return !arena.overflowed && !alone.overflowed;
}

static int plan(size_t points, size_t before, size_t after, size_t rank,
                struct objective_problem *problem) {
    if (points > SIZE_MAX / 1024) return SEC_FAST_TOO_LARGE;
    if (before >= points || after >= points - before || rank == 0 || rank > points - before - after)
        return SEC_FAST_INVALID_ARGUMENT;
    problem->sizes = sizes_of(points, before + after + 1, rank);
    return lay_out(&problem->sizes, &problem->layout) ? SEC_FAST_OK : SEC_FAST_TOO_LARGE;
}

/* Copies `values` and scales them to a 1-norm of 1. */
static int copy_normalised(const double *values, size_t n, char *area) {
    double *copy = memcpy(area, values, n * sizeof *copy), largest = 0, sum = 0;
    for (size_t j = 0; j < n; j++) {
        if (!isfinite(copy[j])) return SEC_FAST_NOT_FINITE;
        largest = fabs(copy[j]) > largest ? fabs(copy[j]) : largest;
    }
    if (largest == 0) return SEC_FAST_NO_SIGNAL;
    for (size_t j = 0; j < n; j++) sum += fabs(copy[j] /= largest);
    for (size_t j = 0; j < n; j++) copy[j] /= sum;
    for (size_t j = n; j < objective_padded(n); j++) copy[j] = 0;
    return SEC_FAST_OK;
}

int sec_fast_objective_workspace(size_t points, size_t before, size_t after, size_t rank,
                                 size_t *bytes) {
    struct objective_problem problem;
    if (!bytes) return SEC_FAST_NULL_POINTER;
    int status = plan(points, before, after, rank, &problem);
    if (status == SEC_FAST_OK) *bytes = problem.layout.total;
    return status;
}

int sec_fast_objective(const double *first, const double *second, const double *weight,
                       size_t points, double step, size_t before, size_t after, double cutoff,
                       size_t rank, const double *sigmas, size_t n_sigmas, const double *taus,
                       size_t n_taus, double *out, void *workspace, size_t bytes) {
    struct objective_problem problem = {
        .step = step, .cutoff = cutoff, .before = before, .out = out,
        .sigmas = sigmas, .n_sigmas = n_sigmas, .taus = taus, .n_taus = n_taus,
    };
    int status = plan(points, before, after, rank, &problem);
    if (status != SEC_FAST_OK || n_sigmas == 0 || n_taus == 0) return status;
    if (!first || !second || !weight || !sigmas || !taus || !out || !workspace)
        return SEC_FAST_NULL_POINTER;
    if (n_sigmas > MAX_DOUBLES / n_taus) return SEC_FAST_TOO_LARGE;
    if (bytes < problem.layout.total) return SEC_FAST_SMALL_WORKSPACE;
    if (!(step > 0 && isfinite(step * (double)points) && cutoff >= 0 && cutoff < 1))
        return SEC_FAST_INVALID_ARGUMENT;
    for (size_t i = 0; i < n_sigmas; i++)
        for (size_t j = 0; j < n_taus; j++)
            if (!valid_width(sigmas[i], taus[j])) return SEC_FAST_BAD_WIDTH;
    char *base = (char *)workspace + -(uintptr_t)workspace % OBJECTIVE_ALIGNMENT;
    problem.workspace = base;
    if ((status = copy_normalised(first, points, base + problem.layout.first)) ||
        (status = copy_normalised(second, points, base + problem.layout.second)) ||
        (status = copy_normalised(weight, problem.sizes.columns, base + problem.layout.weight)))
        return status;
    return DISPATCH(objective)(&problem);
}
