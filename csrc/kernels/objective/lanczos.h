/* The truncated-SVD solution x = sum over the top r eigenpairs of G'G of v (v' G's) / lambda,
 * for one cell a lane.
 *
 * G'G is symmetric Toeplitz, so each eigenvector is even or odd about the middle. Two Lanczos
 * recurrences of half the length run side by side, and one product serves both.
 */
#pragma once

#include <stdint.h>

#include "kernels/objective/ritz.h"
#include "kernels/objective/toeplitz.h"

/* Largest residual of a kept eigenpair, as a share of its eigenvalue. */
#define TOLERANCE 1e-8
/* G'G has the square of G's condition. Below this lambda_r / lambda_1 too few digits are left. */
#define LEAST_RATIO 1e-7
#define ROOT_TWO 1.41421356237309504880

struct lanczos {
    size_t columns, half, rank, most_steps;
    size_t expected; /* steps after which to test first: what the last cells needed */
    const double *start;
    vec *basis; /* most_steps + 1 vectors of the even half, then of the odd */
    vec *dots;  /* most_steps */
    halves *diagonal, *couplings, *coordinates;
    halves drift, earlier_drift; /* of the last two vectors, from orthogonality to the others */
    struct ritz ritz;
};

static vec *basis_vector(const struct lanczos *l, int half, size_t step) {
    return l->basis + ((size_t)half * (l->most_steps + 1) + step) * l->half;
}

/* The wanted eigenvectors resemble the first sines, so the start is their sum. Some
 * pseudo-random noise gives it a share of every other one. A start made from the data
 * could lack an eigenvector, and the next one would then be counted in its place. */
static void plan_start(double *start, size_t columns, size_t rank) {
    const size_t half = (columns + 1) / 2;
    uint64_t state = 1;
    for (size_t j = 0; j < half; j++) {
        double twice_cosine = 2 * cos(PI * (double)(j + 1) / (double)(columns + 1));
        double older = 0, sine = sqrt(1 - twice_cosine * twice_cosine / 4), sum[2] = {0, 0};
        for (size_t mode = 0; mode < rank + 2; mode++) {
            double next = twice_cosine * sine - older;
            sum[mode % 2] += sine;
            older = sine, sine = next;
        }
        for (size_t side = 0; side < 2; side++)
            start[side * half + j] = sum[side] + 0.02 * next_noise(&state);
    }
    if (columns % 2) start[2 * half - 1] = 0;
}

/* Coordinates in the halves to a whole vector, times the root of 2. */
INLINE void unfold(const vec *even, const vec *odd, size_t columns, vec *whole) {
    for (size_t j = 0; j < columns / 2; j++) {
        whole[j] = even[j] + odd[j];
        whole[columns - 1 - j] = even[j] - odd[j];
    }
    if (columns % 2) whole[columns / 2] = ROOT_TWO * even[columns / 2];
}

INLINE void fold(const vec *whole, size_t columns, vec *even, vec *odd) {
    for (size_t j = 0; j < columns / 2; j++) {
        even[j] = 0.5 * (whole[j] + whole[columns - 1 - j]);
        odd[j] = 0.5 * (whole[j] - whole[columns - 1 - j]);
    }
    if (columns % 2) {
        even[columns / 2] = whole[columns / 2] * (1 / ROOT_TWO);
        odd[columns / 2] = (vec){0};
    }
}

/* dots[i] = basis vector i . x, for `count` (at most 4) vectors of n entries in a row. */
INLINE void project(const vec *restrict basis, size_t count, size_t n, const vec *restrict x,
                    vec *dots) {
    vec sum[2][4] = {{{0}}};
    for (size_t j = 0; j + 1 < n; j += 2)
        UNROLLED for (size_t i = 0; i < count; i++) {
            sum[0][i] += basis[i * n + j] * x[j];
            sum[1][i] += basis[i * n + j + 1] * x[j + 1];
        }
    UNROLLED for (size_t i = 0; i < count; i++) {
        if (n % 2) sum[0][i] += basis[i * n + n - 1] * x[n - 1];
        dots[i] = sum[0][i] + sum[1][i];
    }
}

INLINE void subtract(const vec *restrict basis, size_t count, size_t n,
                     const vec *restrict amounts, vec *restrict x) {
    for (size_t j = n; j-- > 0;) { /* backwards: the end is what `project` left in the cache */
        vec value = x[j];
        UNROLLED for (size_t i = 0; i < count; i++) value -= amounts[i] * basis[i * n + j];
        x[j] = value;
    }
}

enum operation { PROJECT = 1, SUBTRACT = 2, REMOVE = PROJECT | SUBTRACT };

INLINE void on_block(enum operation operation, const vec *basis, size_t count, size_t n, vec *x,
                     vec *dots) {
    if (operation & PROJECT) project(basis, count, n, x, dots);
    if (operation & SUBTRACT) subtract(basis, count, n, dots, x);
}

/* The operation for each of `count` basis vectors, the newest first and four to a pass over x. */
INLINE void on_basis(enum operation operation, const vec *basis, size_t count, size_t n, vec *x,
                     vec *dots) {
    for (; count >= 4; count -= 4)
        on_block(operation, basis + (count - 4) * n, 4, n, x, dots + count - 4);
    if (count == 3) on_block(operation, basis, 3, n, x, dots);
    else if (count == 2)
        on_block(operation, basis, 2, n, x, dots);
    else if (count == 1)
        on_block(operation, basis, 1, n, x, dots);
}

static vec square_norm(const vec *x, size_t n) {
    vec sum[4] = {{0}};
    for (size_t j = 0; j + 4 <= n; j += 4)
        UNROLLED for (size_t i = 0; i < 4; i++) sum[i] += x[j + i] * x[j + i];
    for (size_t j = n - n % 4; j < n; j++) sum[0] += x[j] * x[j];
    return (sum[0] + sum[1]) + (sum[2] + sum[3]);
}

/* Scales both halves of a basis vector to length 1, and unfolds them for the next product. */
static void normalise(struct lanczos *l, size_t step, halves norms, vec *restrict whole) {
    vec *restrict even = basis_vector(l, 0, step), *restrict odd = basis_vector(l, 1, step);
    const vec of_even = 1.0 / (norms.of[0] + 1e-100), of_odd = 1.0 / (norms.of[1] + 1e-100);
    const size_t columns = l->columns;
    for (size_t j = 0; j < columns / 2; j++) {
        const vec a = even[j] *= of_even, b = odd[j] *= of_odd;
        whole[j] = a + b, whole[columns - 1 - j] = a - b;
    }
    if (columns % 2) whole[columns / 2] = ROOT_TWO * (even[columns / 2] *= of_even);
}

/* Folds the product into the next basis vectors, less their parts along the last two. Returns the
 * squares of their lengths. */
static halves take_product(struct lanczos *l, size_t step, const vec *restrict whole) {
    const size_t n = l->half, columns = l->columns, back = step ? n : 0;
    vec *restrict newest[2] = {basis_vector(l, 0, step), basis_vector(l, 1, step)};
    halves coupling = {{{0}}}, dot = {{{0}}}, square = {{{0}}};
    if (step) coupling = l->couplings[step - 1];
    for (size_t j = 0; j < columns / 2; j++) {
        const vec sides[2] = {whole[j] + whole[columns - 1 - j], whole[j] - whole[columns - 1 - j]};
        EACH_HALF {
            const vec next = 0.5 * sides[half] - coupling.of[half] * *(newest[half] + j - back);
            dot.of[half] += (newest[half][n + j] = next) * newest[half][j];
        }
    }
    if (columns % 2) {
        vec *middle = newest[0] + n - 1;
        middle[n] = whole[n - 1] * (1 / ROOT_TWO) - coupling.of[0] * *(middle - back);
        dot.of[0] += middle[n] * *middle;
        newest[1][2 * n - 1] = (vec){0};
    }
    l->diagonal[step] = dot;
    halves other = {{{0}}};
    size_t j = n % 2;
    if (j) EACH_HALF {
        const vec next = newest[half][n] -= dot.of[half] * newest[half][0];
        square.of[half] = next * next;
    }
    for (; j < n; j += 2) EACH_HALF {
        const vec a = newest[half][n + j] -= dot.of[half] * newest[half][j];
        const vec b = newest[half][n + j + 1] -= dot.of[half] * newest[half][j + 1];
        square.of[half] += a * a, other.of[half] += b * b;
    }
    EACH_HALF square.of[half] += other.of[half];
    return square;
}

/* `signal` holds the newest basis vector, unfolded, on entry and on return. The new one is made
 * orthogonal to all before it only once a bound on its drift from that is over what the lane
 * allows. The bound follows the recurrence itself, for an operator of norm 1. */
static void advance(struct lanczos *l, const struct toeplitz *t, size_t step, vec *signal,
                    vec *scratch) {
    apply_toeplitz(t, signal, scratch);
    const halves squares = take_product(l, step, signal);
    halves *norms = &l->couplings[step];
    EACH_HALF {
        norms->of[half] = vsqrt(squares.of[half]);
        vec pushed = l->drift.of[half] + DBL_EPSILON;
        if (step) pushed += l->couplings[step - 1].of[half] * l->earlier_drift.of[half];
        l->earlier_drift.of[half] = l->drift.of[half];
        l->drift.of[half] = pushed / (norms->of[half] + 1e-100);
        if (all_below(l->drift.of[half], t->allowed_drift)) continue;
        vec *next = basis_vector(l, half, step + 1);
        on_basis(REMOVE, basis_vector(l, half, 0), step + 1, l->half, next, l->dots);
        norms->of[half] = vsqrt(square_norm(next, l->half));
        l->drift.of[half] = (vec){0};
    }
    normalise(l, step + 1, *norms, signal);
}

/* The worst of a lane's tests, each as a share of what is allowed: a kept pair must have a small
 * residual, and no other may be able to rise above `least`. */
static vec shortfall(const struct lanczos *l, vec least) {
    const struct ritz *r = &l->ritz;
    vec worst = {0};
    for (size_t i = 0; i < r->size; i++)
        EACH_HALF {
            vec value = r->values[i].of[half];
            vec residual = vabs(r->last[i].of[half] * l->couplings[r->size - 1].of[half]);
            vec share = residual / blend(value >= least, TOLERANCE * value, least - value);
            worst = blend(share <= worst, worst, share);
        }
    return worst;
}

/* Lanes whose top eigenvalues this method cannot resolve, however many steps it takes. */
static ivec out_of_reach(const struct lanczos *l, const struct toeplitz *t, vec least) {
    return ~(least > blend(t->degree > 1.0, splat(1.5), LEAST_RATIO * ranked(&l->ritz, 1)));
}

/* Runs until the top eigenpairs have converged. Returns the lanes where they have, and the
 * smallest kept eigenvalue. */
static ivec iterate(struct lanczos *l, const struct toeplitz *t, ivec skipped, vec *signal,
                    vec *scratch, vec *least) {
    halves norms;
    for (int half = 0; half < 2; half++) {
        vec *first = basis_vector(l, half, 0);
        for (size_t j = 0; j < l->half; j++) first[j] = splat(l->start[(size_t)half * l->half + j]);
        norms.of[half] = vsqrt(square_norm(first, l->half));
    }
    normalise(l, 0, norms, signal);
    l->drift = l->earlier_drift = (halves){{{0}}};
    const size_t fewest = l->rank / 2 + 3;
    for (size_t steps = 1, test_at = l->expected;; steps++) {
        advance(l, t, steps - 1, signal, scratch);
        if (steps < l->most_steps && (steps < test_at || steps < fewest)) continue;
        if (!diagonalise(&l->ritz, l->diagonal, l->couplings, steps)) return (ivec){0};
        *least = ranked(&l->ritz, l->rank);
        vec worst = shortfall(l, *least);
        ivec hopeless = out_of_reach(l, t, *least);
        ivec converged = (worst <= 1.0) & ~hopeless & ~skipped;
        /* Early on, `least` is only a lower bound. */
        ivec settled = converged | skipped;
        if (steps > l->rank + 6) settled |= hopeless;
        if (!any_lane(~settled) || steps == l->most_steps) {
            /* A step gains one to three digits, and a test costs about two steps. */
            l->expected = steps - !any_lane(converged & (worst > 1e-3));
            if (!any_lane(converged & (worst > 1e-5)) && l->expected > fewest)
                l->expected -= (l->expected - fewest) / 4;
            return converged;
        }
        test_at = steps + 1 + any_lane(~settled & (worst > 1e2));
        test_at += any_lane(~settled & (worst > 1e5));
    }
}

/* Minus the vector that has `coordinates` on the eigenvectors. They are overwritten. */
static void combine_eigenvectors(struct lanczos *l, vec *whole) {
    const size_t n = l->half, steps = l->ritz.size;
    vec *folded[2] = {basis_vector(l, 0, steps), basis_vector(l, 1, steps)};
    from_eigenvectors(&l->ritz, l->coordinates);
    for (int half = 0; half < 2; half++) {
        clear(folded[half], 0, n);
        for (size_t i = 0; i < steps; i++) l->dots[i] = l->coordinates[i].of[half];
        on_basis(SUBTRACT, basis_vector(l, half, 0), steps, n, folded[half], l->dots);
    }
    unfold(folded[0], folded[1], l->columns, whole);
}

/* Writes x to `signal`, from G's in `projection`. It is zero in the lanes that did not converge. */
static void solve_lanes(struct lanczos *l, const struct toeplitz *t, ivec converged, vec least,
                        const vec *projection, vec *signal) {
    const size_t n = l->half, steps = l->ritz.size;
    vec *folded[2] = {basis_vector(l, 0, steps), basis_vector(l, 1, steps)};
    fold(projection, l->columns, folded[0], folded[1]);
    for (int half = 0; half < 2; half++) {
        on_basis(PROJECT, basis_vector(l, half, 0), steps, n, folded[half], l->dots);
        for (size_t i = 0; i < steps; i++) l->coordinates[i].of[half] = l->dots[i];
    }
    to_eigenvectors(&l->ritz, l->coordinates);
    for (size_t i = 0; i < steps; i++)
        EACH_HALF {
            vec value = l->ritz.values[i].of[half], *coordinate = &l->coordinates[i].of[half];
            ivec kept = (value >= least) & converged;
            *coordinate = blend(kept, -*coordinate / unfiltered(t, value, kept), (vec){0});
        }
    combine_eigenvectors(l, signal);
}

/* Kept eigenvector number `mode` of each converged lane, in no particular order and times a factor
 * that all share. Returns its eigenvalue. */
static vec kept_eigenvector(struct lanczos *l, const struct toeplitz *t, ivec converged, vec least,
                            size_t mode, vec *whole) {
    ivec passed = {0};
    vec eigenvalue = splat(1);
    for (size_t i = 0; i < l->ritz.size; i++)
        EACH_HALF {
            const vec value = l->ritz.values[i].of[half];
            const ivec kept = (value >= least) & converged, chosen = kept & (passed == (int64_t)mode);
            l->coordinates[i].of[half] = blend(chosen, splat(1), (vec){0});
            eigenvalue = blend(chosen, value, eigenvalue);
            passed -= kept;
        }
    combine_eigenvectors(l, whole);
    return unfiltered(t, eigenvalue, converged);
}
