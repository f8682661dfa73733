/* Non-negative least squares on banded normal equations, by an active set.
 *
 * Whole blocks of entries are freed and dropped at once, which takes a few factorisations where
 * one entry at a time would take hundreds. A block step stands only if it lowers the objective;
 * otherwise a step of Lawson and Hanson's method follows, so the search always ends.
 */
#include <math.h>
#include <string.h>

#include "numerics/nonnegative.h"
#include "sec_fast.h"

struct solver {
    const struct banded_system *system;
    const double *rhs;
    double *factor, *z, *inverse_pivots, *walk;
    size_t *chosen, count;
};

size_t secf_solver_bytes(size_t size, size_t width) {
    return 64 + ((size + 1) * factor_stride(width) + 4 * size) * sizeof(double);
}

static struct solver lay_out(const struct banded_system *system, const double *rhs, void *workspace) {
    const size_t n = system->size, stride = factor_stride(system->width);
    struct solver s = {.system = system, .rhs = rhs};
    s.factor = (double *)((char *)workspace + -(uintptr_t)workspace % 64);
    s.z = s.factor + n * stride;
    s.inverse_pivots = s.z + n + stride;
    s.walk = s.inverse_pivots + n;
    s.chosen = (size_t *)(s.walk + n);
    return s;
}

static void choose_positive(struct solver *s, const double *x) {
    s->count = 0;
    for (size_t i = 0; i < s->system->size; i++)
        if (x[i] > 0) s->chosen[s->count++] = i;
}

static int solve(struct solver *s) {
    for (size_t a = 0; a < s->count; a++) s->z[a] = s->rhs[s->chosen[a]];
    return DISPATCH(solve_chosen)(s->system, s->chosen, s->count, s->factor, s->inverse_pivots, s->z);
}

static void scatter(const struct solver *s, double *x) {
    memset(x, 0, s->system->size * sizeof *x);
    for (size_t a = 0; a < s->count; a++) x[s->chosen[a]] = s->z[a];
}

/* How far the solution on the chosen entries lowers the objective from that of x = 0, doubled. */
static double gain(const struct solver *s) {
    double sum = 0;
    for (size_t a = 0; a < s->count; a++) sum += s->z[a] * s->rhs[s->chosen[a]];
    return sum;
}

static int drop_until_positive(struct solver *s) {
    for (;;) {
        if (!solve(s)) return 0;
        size_t kept = 0;
        for (size_t a = 0; a < s->count; a++)
            if (s->z[a] > 0) s->chosen[kept++] = s->chosen[a];
        if (kept == s->count) return 1;
        s->count = kept;
    }
}

/* rhs - H x in row i, where x[i] = 0. */
static double descent(const struct solver *s, const double *x, size_t i) {
    const struct banded_system *h = s->system;
    const size_t below = h->size - i < h->width ? h->size - i : h->width;
    const size_t above = i + 1 < h->width ? i + 1 : h->width;
    double later = 0, earlier = 0, penalty = 0;
    for (size_t k = 1; k < below || k < above; k++) {
        if (k < below) later += h->normal[i * h->width + k] * x[i + k];
        if (k < above) earlier += h->normal[(i - k) * h->width + k] * x[i - k];
    }
    for (size_t k = 1; k < 3; k++) {
        if (i + k < h->size) penalty += h->penalty[3 * i + k] * x[i + k];
        if (k <= i) penalty += h->penalty[3 * (i - k) + k] * x[i - k];
    }
    return s->rhs[i] - later - earlier - h->weight * penalty;
}

/* Free one entry, then walk from x towards each solution only as far as all stay non-negative. */
static int single_step(struct solver *s, const double *x, size_t freed) {
    s->count = 0;
    for (size_t i = 0; i < s->system->size; i++)
        if (x[i] > 0 || i == freed) {
            s->walk[s->count] = x[i];
            s->chosen[s->count++] = i;
        }
    for (;;) {
        if (!solve(s)) return 0;
        size_t blocking = s->count, kept = 0;
        double length = 2;
        for (size_t a = 0; a < s->count; a++) {
            if (s->z[a] > 0) continue;
            const double limit = s->walk[a] > 0 ? s->walk[a] / (s->walk[a] - s->z[a]) : 0;
            if (limit < length) length = limit, blocking = a;
        }
        if (blocking == s->count) return 1;
        for (size_t a = 0; a < s->count; a++) {
            if (a == blocking) continue;
            s->walk[kept] = s->walk[a] + length * (s->z[a] - s->walk[a]);
            s->chosen[kept++] = s->chosen[a];
        }
        s->count = kept;
    }
}

int secf_solve_nonnegative(const struct banded_system *system, const double *rhs, double *x,
                           void *workspace) {
    struct solver s = lay_out(system, rhs, workspace);
    const size_t n = system->size;
    double tolerance = system->slack;
    for (size_t i = 0; i < n; i++) {
        if (!isfinite(rhs[i])) return SEC_FAST_NOT_FINITE;
        if (1e-12 * fabs(rhs[i]) > tolerance) tolerance = 1e-12 * fabs(rhs[i]);
    }
    choose_positive(&s, x);
    if (!drop_until_positive(&s)) return SEC_FAST_NOT_CONVERGED;
    for (size_t round = 0; round < 100 + 30 * n; round++) {
        const double best = gain(&s);
        scatter(&s, x);
        size_t freed = n;
        double steepest = tolerance;
        s.count = 0;
        for (size_t i = 0; i < n; i++) {
            const double slope = x[i] > 0 ? 0 : descent(&s, x, i);
            if (x[i] > 0 || slope > tolerance) s.chosen[s.count++] = i;
            if (slope > steepest) steepest = slope, freed = i;
        }
        if (freed == n) return SEC_FAST_OK;
        if (!drop_until_positive(&s)) return SEC_FAST_NOT_CONVERGED;
        if (gain(&s) > best) continue;
        if (!single_step(&s, x, freed)) return SEC_FAST_NOT_CONVERGED;
        if (!(gain(&s) > best)) return SEC_FAST_OK; /* what is left is rounding */
    }
    return SEC_FAST_NOT_CONVERGED;
}

int secf_solve_on_support(const struct banded_system *system, const double *rhs, double *x,
                          double *log_determinant, void *workspace) {
    struct solver s = lay_out(system, rhs, workspace);
    choose_positive(&s, x);
    if (!solve(&s)) return SEC_FAST_NOT_CONVERGED;
    scatter(&s, x);
    double sum = 0, product = 1;
    for (size_t a = 0; a < s.count; a++) {
        product *= s.inverse_pivots[a];
        if (product > 1e100 || product < 1e-100) sum += log(product), product = 1;
    }
    *log_determinant = -sum - log(product);
    return SEC_FAST_OK;
}
