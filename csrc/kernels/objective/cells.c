/* J for every cell of a grid, LANES cells at a time. */
#include <string.h>

#include "kernels/emg.h"
#include "kernels/objective/lanczos.h"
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

/* J from the corrected first signal, which is overwritten (2006, Eq. 12b). */
static vec mismatch(const struct objective_problem *problem, vec *restrict x) {
    const struct objective_sizes *sizes = &problem->sizes;
    const size_t n = sizes->length / 2;
    const vec *g = AREA(vec, spectrum);
    const double *weight = AREA(double, weight), *second = AREA(double, second);
    for (size_t j = 0; j < sizes->columns; j++) x[j] *= weight[j];
    clear(x, sizes->columns, 2 * n);
    transform(x, 2 * n, AREA(double, twiddles), FORWARD);
    for (size_t j = 0; j < n; j++) {
        vec re = x[j] * g[j] - x[n + j] * g[n + j];
        x[n + j] = x[j] * g[n + j] + x[n + j] * g[j];
        x[j] = re;
    }
    transform(x, 2 * n, AREA(double, twiddles), BACK);
    vec norm = {0}, sum = {0};
    for (size_t j = 0; j < sizes->rows; j++) norm += vabs(x[j]);
    vec inverse = blend(norm > 1e-290, 1.0 / norm, (vec){0});
    for (size_t j = 0; j < sizes->rows; j++) {
        vec error = second[j] - x[j] * inverse;
        sum += error * error;
    }
    return sum;
}

/* With one tap every singular value is 1. LAPACK then keeps the first unit vectors; so do we. */
static void solve_single(const struct objective_problem *problem, const double *kernel, vec *x,
                         int lane) {
    size_t peak = 0;
    while (kernel[peak] < 0.5) peak++;
    for (size_t j = 0; j < problem->sizes.columns; j++)
        x[j][lane] = j < problem->sizes.rank ? AREA(double, first)[peak + j] : 0;
}

/* Solves one cell on its own, into its lane of x. */
static bool solve_alone(const struct objective_problem *problem, const struct kernels *g, vec *x,
                        int lane) {
    double *kernel = AREA(double, samples);
    for (size_t k = 0; k < problem->sizes.taps; k++) kernel[k] = g->taps[k][lane];
    if (g->single[lane]) {
        solve_single(problem, kernel, x, lane);
        return true;
    }
    const double *solution =
        solve_restarted(&problem->sizes, kernel, AREA(double, first), AREA(double, restarted));
    for (size_t j = 0; solution && j < problem->sizes.columns; j++) x[j][lane] = solution[j];
    return solution != NULL;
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
    vec *x = AREA(vec, signal), *spectrum = AREA(vec, spectrum);
    struct kernels g = {.taps = AREA(vec, kernels)};
    struct lanczos lanczos = plan_lanczos(problem);
    struct toeplitz toeplitz = {
        .columns = sizes->columns, .length = sizes->length, .twiddles = twiddles,
        .symbol = AREA(vec, symbol), .spare = AREA(vec, chebyshev),
    };
    for (size_t k = 0; k < sizes->taps; k++)
        AREA(double, offsets)[k] = ((double)k - (double)problem->before) * problem->step;
    plan_transform(sizes->length, twiddles);
    transform_first(problem);

    for (size_t cell = 0; cell < cells; cell += LANES) {
        const size_t count = cells - cell < LANES ? cells - cell : LANES;
        if (!sample_kernels(problem, cell, &g)) return SEC_FAST_BAD_WIDTH;
        memcpy(spectrum, g.taps, sizes->taps * sizeof(vec));
        clear(spectrum, sizes->taps, sizes->length);
        transform(spectrum, sizes->length, twiddles, FORWARD);

        ivec solved = {0};
        if (sizes->steps && any_lane(~g.single)) {
            prepare_toeplitz(&toeplitz, g.taps + g.low, g.high - g.low, spectrum, sizes->rank);
            correlate(problem, AREA(vec, projection));
            solved = solve_lanes(&lanczos, &toeplitz, g.single, AREA(vec, projection), x,
                                 AREA(vec, scratch));
        }
        for (size_t lane = 0; lane < count; lane++)
            if (!solved[lane] && !solve_alone(problem, &g, x, (int)lane))
                return SEC_FAST_NOT_CONVERGED;
        vec result = mismatch(problem, x);
        memcpy(problem->out + cell, &result, count * sizeof(double));
    }
    return SEC_FAST_OK;
}
