/* J for every cell of a grid, LANES cells at a time. */
#include <string.h>

#include "kernels/emg.h"
#include "kernels/objective/lanczos.h"
#include "kernels/objective/pairs.h"
#include "kernels/objective/restarted.h"
#include "sec_fast.h"

#define AREA(type, name) ((type *)(problem->workspace + problem->layout.name))

/* The kernels of LANES cells. All their nonzero taps lie in [low, high). */
struct kernels {
    vec *taps;
    size_t low, high;
    ivec single; /* lanes with one nonzero tap */
};

/* Samples each lane's EMG, drops what is under the cutoff and scales the rest to a sum of 1.
 * Lanes past the last cell repeat it. False if a kernel is beyond the range of a double. */
static bool sample_kernels(const struct objective_problem *problem, size_t cell,
                           struct kernels *g) {
    const size_t n = problem->sizes.taps, last = problem->n_sigmas * problem->n_taus - 1;
    double *samples = AREA(double, samples);
    for (size_t lane = 0; lane < LANES; lane++) {
        size_t at = cell + lane < last ? cell + lane : last;
        KERNEL(emg)(AREA(double, offsets), n, problem->sigmas[at / problem->n_taus],
                    problem->taus[at % problem->n_taus], samples);
        for (size_t k = 0; k < n; k++) g->taps[k][lane] = samples[k];
    }
    vec top = {0}, sum = {0};
    for (size_t k = 0; k < n; k++) top = vmax(g->taps[k], top);
    /* Taps under 1e-40 of the largest change nothing, but their products would be denormal. */
    vec least = top * fmax(problem->cutoff, 1e-40);
    for (size_t k = 0; k < n; k++)
        sum += g->taps[k] = blend(g->taps[k] < least, (vec){0}, g->taps[k]);
    if (any_lane(~((sum > 1e-260) & (sum < 1e300)))) return false;
    vec inverse = 1.0 / sum;
    g->single = sum == top;
    g->low = n;
    for (size_t k = 0; k < n; k++) {
        g->taps[k] *= inverse;
        if (any_lane(g->taps[k] > 0.0)) g->low = k < g->low ? k : g->low, g->high = k + 1;
    }
    return true;
}

static void transform_first(const struct objective_problem *problem) {
    const size_t length = problem->sizes.length;
    vec *signal = AREA(vec, signal);
    for (size_t j = 0; j < problem->sizes.rows; j++) signal[j] = splat(AREA(double, first)[j]);
    clear(signal, problem->sizes.rows, length);
    transform(signal, length, AREA(double, twiddles), FORWARD);
    for (size_t j = 0; j < length; j++) AREA(double, first_spectrum)[j] = signal[j][0];
}

/* G' first, up to a factor. */
static void correlate(const struct objective_problem *problem, vec *restrict out) {
    const size_t n = problem->sizes.length / 2;
    const vec *g = AREA(vec, spectrum);
    const double *first = AREA(double, first_spectrum);
    for (size_t j = 0; j < n; j++) {
        cvec product = turn((cvec){g[j], -g[n + j]}, first[j], first[n + j]);
        out[j] = product.re, out[n + j] = product.im;
    }
    transform(out, 2 * n, AREA(double, twiddles), BACK);
}

/* G x in place, up to a factor. */
static void broaden(const struct objective_problem *problem, vec *restrict x) {
    const size_t n = problem->sizes.length / 2;
    const vec *g = AREA(vec, spectrum);
    clear(x, problem->sizes.columns, 2 * n);
    transform(x, 2 * n, AREA(double, twiddles), FORWARD);
    for (size_t j = 0; j < n; j++) {
        vec re = x[j] * g[j] - x[n + j] * g[n + j];
        x[n + j] = x[j] * g[n + j] + x[n + j] * g[j];
        x[j] = re;
    }
    transform(x, 2 * n, AREA(double, twiddles), BACK);
}

/* J from the corrected first signal, which is overwritten (2006, Eq. 12b). */
static vec mismatch(const struct objective_problem *problem, vec *restrict x) {
    const struct objective_sizes *sizes = &problem->sizes;
    const double *weight = AREA(double, weight), *second = AREA(double, second);
    for (size_t j = 0; j < sizes->columns; j++) x[j] *= weight[j];
    broaden(problem, x);
    vec norm = {0}, sum = {0};
    for (size_t j = 0; j < sizes->rows; j++) norm += vabs(x[j]);
    vec inverse = blend(norm > 1e-290, 1.0 / norm, (vec){0});
    for (size_t j = 0; j < sizes->rows; j++) {
        vec error = second[j] - x[j] * inverse;
        sum += error * error;
    }
    return sum;
}

/* LANES cells, of which `count` are wanted, after Lanczos has run on them. */
struct group {
    struct kernels g;
    struct lanczos lanczos;
    struct toeplitz toeplitz;
    ivec converged;
    vec least; /* the smallest kept eigenvalue */
    size_t cell, count;
};

/* With one tap every singular value is 1. LAPACK then keeps the first unit vectors; so do we. */
static size_t only_tap(const struct kernels *g, size_t lane) {
    size_t peak = 0;
    while (g->taps[peak][lane] < 0.5) peak++;
    return peak;
}

static bool decompose_alone(const struct objective_problem *problem, const struct kernels *g,
                            size_t lane, struct restarted *triplets) {
    double *kernel = AREA(double, samples);
    for (size_t k = 0; k < problem->sizes.taps; k++) kernel[k] = g->taps[k][lane];
    return find_triplets(&problem->sizes, kernel, AREA(double, restarted), triplets);
}

static bool one_pair(const struct objective_problem *problem, struct group *c) {
    const struct objective_sizes *sizes = &problem->sizes;
    const double *first = AREA(double, first);
    vec *x = AREA(vec, signal);
    if (any_lane(c->converged)) {
        correlate(problem, AREA(vec, projection));
        solve_lanes(&c->lanczos, &c->toeplitz, c->converged, c->least, AREA(vec, projection), x);
    }
    for (size_t lane = 0; lane < c->count; lane++) {
        if (c->converged[lane]) continue;
        if (c->g.single[lane]) {
            const double *kept = first + only_tap(&c->g, lane);
            for (size_t j = 0; j < sizes->columns; j++) x[j][lane] = j < sizes->rank ? kept[j] : 0;
            continue;
        }
        struct restarted triplets;
        if (!decompose_alone(problem, &c->g, lane, &triplets)) return false;
        const double *solution = solve_by_triplets(&triplets, first);
        for (size_t j = 0; j < sizes->columns; j++) x[j][lane] = solution[j];
    }
    const vec result = mismatch(problem, x);
    memcpy(problem->out + c->cell, &result, c->count * sizeof(double));
    return true;
}

/* Fills `inverse`, and `forward` with V alone. */
static bool find_factors(const struct objective_problem *problem, struct group *c,
                         const struct factors *f) {
    const struct objective_sizes *sizes = &problem->sizes;
    vec *x = AREA(vec, signal);
    clear(f->inverse, 0, f->modes * f->rows);
    clear(f->forward, 0, f->modes * f->rows);
    for (size_t mode = 0; any_lane(c->converged) && mode < sizes->rank; mode++) {
        const vec scale =
            1.0 / kept_eigenvector(&c->lanczos, &c->toeplitz, c->converged, c->least, mode, x);
        for (size_t j = 0; j < sizes->columns; j++) *forward_at(f, mode, j) = x[j];
        broaden(problem, x);
        for (size_t j = 0; j < sizes->rows; j++) *inverse_at(f, mode, j) = x[j] * scale;
    }
    for (size_t lane = 0; lane < c->count; lane++) {
        if (c->converged[lane]) continue;
        struct restarted t = {.rank = 0};
        if (!c->g.single[lane] && !decompose_alone(problem, &c->g, lane, &t)) return false;
        for (size_t mode = 0; mode < f->modes; mode++)
            for (size_t j = 0; j < sizes->rows; j++) {
                const bool kept = mode < t.rank;
                (*inverse_at(f, mode, j))[lane] = kept ? member(t.left, mode)[j] / t.values[mode] : 0;
                (*forward_at(f, mode, j))[lane] =
                    kept && j < sizes->columns ? member(t.right, mode)[j] : 0;
            }
        for (size_t mode = 0; c->g.single[lane] && mode < sizes->rank; mode++)
            (*inverse_at(f, mode, only_tap(&c->g, lane) + mode))[lane] =
                (*forward_at(f, mode, mode))[lane] = 1;
    }
    return true;
}

static bool several_pairs(const struct objective_problem *problem, struct group *c) {
    const struct objective_sizes *sizes = &problem->sizes;
    const struct factors f = {AREA(vec, inverse), AREA(vec, forward), round_up(sizes->rows, 2),
                              round_up(sizes->rank, 2)};
    const double *weight = AREA(double, weight);
    vec *x = AREA(vec, signal);
    if (!find_factors(problem, c, &f)) return false;
    for (size_t mode = 0; mode < sizes->rank; mode++) {
        for (size_t j = 0; j < sizes->columns; j++) x[j] = *forward_at(&f, mode, j) * weight[j];
        broaden(problem, x);
        for (size_t j = 0; j < sizes->rows; j++) *forward_at(&f, mode, j) = x[j];
    }
    const size_t cells = problem->n_sigmas * problem->n_taus, apart = objective_padded(sizes->rows);
    for (size_t pair = 0; pair < sizes->pairs; pair += OBJECTIVE_PAIRS) {
        const double *first[OBJECTIVE_PAIRS], *second[OBJECTIVE_PAIRS];
        vec results[OBJECTIVE_PAIRS];
        EACH_PAIR {
            const size_t at = (pair + p < sizes->pairs ? pair + p : pair) * apart;
            first[p] = AREA(double, first) + at, second[p] = AREA(double, second) + at;
        }
        mismatches(&f, first, second, AREA(vec, loads), AREA(vec, predicted), results);
        for (size_t p = 0; p < OBJECTIVE_PAIRS && pair + p < sizes->pairs; p++)
            store_within(problem->out + (pair + p) * cells, c->cell, cells, results[p]);
    }
    return true;
}

static struct lanczos plan_lanczos(const struct objective_problem *problem) {
    const struct objective_sizes *sizes = &problem->sizes;
    const size_t steps = sizes->steps;
    halves *rows = AREA(halves, tridiagonal);
    if (steps) plan_start(AREA(double, start), sizes->columns, sizes->rank);
    return (struct lanczos){
        .columns = sizes->columns, .half = objective_half(sizes), .rank = sizes->rank,
        .most_steps = steps, .expected = sizes->rank + 3,
        .start = AREA(double, start), .basis = AREA(vec, basis), .dots = AREA(vec, dots),
        .diagonal = rows, .couplings = rows + steps, .coordinates = rows + 2 * steps,
        .ritz = {.values = rows + 3 * steps, .couplings = rows + 4 * steps,
                 .last = rows + 5 * steps, .sweeps = AREA(size_t, sweeps),
                 .rotations = AREA(struct rotation, rotations), .capacity = sizes->rotations},
    };
}

int KERNEL(objective)(const struct objective_problem *problem) {
    const struct objective_sizes *sizes = &problem->sizes;
    const size_t cells = problem->n_sigmas * problem->n_taus;
    double *twiddles = AREA(double, twiddles);
    vec *spectrum = AREA(vec, spectrum);
    struct group c = {
        .g = {.taps = AREA(vec, kernels)},
        .lanczos = plan_lanczos(problem),
        .toeplitz = {.columns = sizes->columns, .length = sizes->length, .twiddles = twiddles,
                     .symbol = AREA(vec, symbol), .spare = AREA(vec, chebyshev)},
    };
    for (size_t k = 0; k < sizes->taps; k++)
        AREA(double, offsets)[k] = ((double)k - (double)problem->before) * problem->step;
    plan_transform(sizes->length, twiddles);
    transform_first(problem);

    for (; c.cell < cells; c.cell += LANES) {
        c.count = cells - c.cell < LANES ? cells - c.cell : LANES;
        if (!sample_kernels(problem, c.cell, &c.g)) return SEC_FAST_BAD_WIDTH;
        memcpy(spectrum, c.g.taps, sizes->taps * sizeof(vec));
        clear(spectrum, sizes->taps, sizes->length);
        transform(spectrum, sizes->length, twiddles, FORWARD);
        c.converged = (ivec){0};
        if (sizes->steps && any_lane(~c.g.single)) {
            prepare_toeplitz(&c.toeplitz, c.g.taps + c.g.low, c.g.high - c.g.low, spectrum, sizes->rank);
            c.converged = iterate(&c.lanczos, &c.toeplitz, c.g.single, AREA(vec, signal),
                                  AREA(vec, scratch), &c.least);
        }
        if (!(sizes->pairs == 1 ? one_pair : several_pairs)(problem, &c)) return SEC_FAST_NOT_CONVERGED;
    }
    return SEC_FAST_OK;
}
