#include "numerics/objective_layout.h"

#include "platform/compiler.h"
#include "sec_fast.h"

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
    arena->overflowed |= product_overflows(count, each, &bytes) ||
                         sum_overflows(offset, bytes, &arena->used) ||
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
    at->first = take(&arena, sizes->pairs, rows * real);
    at->second = take(&arena, sizes->pairs, rows * real);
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

    const size_t lanes_if_shared = sizes->pairs > 1 ? lanes : 0, modes = round_up(sizes->rank, 2);
    at->inverse = take(&arena, modes, rows * lanes_if_shared);
    at->forward = take(&arena, modes, rows * lanes_if_shared);
    at->loads = take(&arena, modes, OBJECTIVE_PAIRS * lanes_if_shared);
    at->predicted = take(&arena, rows, OBJECTIVE_PAIRS * lanes_if_shared);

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

int secf_plan_objective(size_t points, size_t before, size_t after, size_t rank, size_t pairs,
                        struct objective_problem *problem) {
    if (points > SIZE_MAX / 1024) return SEC_FAST_TOO_LARGE;
    if (before >= points || after >= points - before || rank == 0 || rank > points - before - after)
        return SEC_FAST_INVALID_ARGUMENT;
    problem->sizes = sizes_of(points, before + after + 1, rank);
    problem->sizes.pairs = pairs;
    return lay_out(&problem->sizes, &problem->layout) ? SEC_FAST_OK : SEC_FAST_TOO_LARGE;
}
