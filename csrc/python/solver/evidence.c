/* The smooth non-negative solution, with its smoothing chosen by the Bayesian evidence. */
#include <stdlib.h>
#include <string.h>

#include "numerics/nonnegative.h"
#include "numerics/penalty.h"
#include "python/solver/solver.h"
#include "sec_fast.h"

#define MOST_SWEEPS 12
/* Curvature is expected where the signal is high. This share of the top counts as low. */
#define LOW_SIGNAL 0.02
/* The evidence takes curvature for white noise, and so leaves ripple on smooth curves. Over narrow,
 * broad and bimodal peaks the error is least, and flat, at two to six times its weight. */
#define OVER_EVIDENCE 4.0

static double bounded(double weight) { return fmin(fmax(weight, 1e-9), 1e9); }

/* 1 at the top of the peak, rising as x falls: tails stay free of ripple, and peaks sharp. Entry i
 * belongs to the second difference about point i - 1. */
static void stiffen(const double *x, ptrdiff_t n, ptrdiff_t reach, double *stiffness) {
    double top = 0;
    for (ptrdiff_t centre = -1; centre <= n; centre++) {
        double sum = 0;
        for (ptrdiff_t j = centre > reach ? centre - reach : 0; j < n && j <= centre + reach; j++)
            sum += x[j] * (double)(reach + 1 - (j > centre ? j - centre : centre - j));
        stiffness[centre + 1] = sum;
        top = sum > top ? sum : top;
    }
    for (ptrdiff_t i = 0; i < n + 2; i++) {
        const double level = (stiffness[i] / (top > 0 ? top : 1) + LOW_SIGNAL) / (1 + LOW_SIGNAL);
        stiffness[i] = 1 / (level * sqrt(level));
    }
}

static double roughness(const double *x, size_t n, const double *stiffness) {
    double sum = 0, before = 0, here = 0;
    for (size_t i = 0; i < n + 2; i++) {
        const double after = i < n ? x[i] : 0, bend = before - 2 * here + after;
        sum += stiffness[i] * bend * bend;
        before = here, here = after;
    }
    return sum;
}

/* How many of the unknowns the data fix: their number less d log det H / d log weight. */
static int count_determined(struct banded_system system, const double *rhs, const double *x,
                            double *scratch, void *workspace, double *count) {
    const double weight = system.weight;
    *count = 0;
    for (size_t i = 0; i < system.size; i++) *count += x[i] > 0;
    for (int side = -1; side <= 1; side += 2) {
        double log_determinant;
        memcpy(scratch, x, system.size * sizeof *x);
        system.weight = weight * exp(0.25 * side);
        const int status = secf_solve_on_support(&system, rhs, scratch, &log_determinant, workspace);
        if (status) return status;
        *count -= side * log_determinant / 0.5;
    }
    *count = fmax(*count, 0.5);
    return SEC_FAST_OK;
}

int secf_solve_by_evidence(const double *normal, size_t size, size_t width, const double *rhs,
                           double noise, double kernel_width, double slack, double *x,
                           double *penalty, double *weight) {
    double *stiffness = malloc((2 * size + 2) * sizeof(double) + secf_solver_bytes(size, width));
    if (!stiffness) return SEC_FAST_OUT_OF_MEMORY;
    double *scratch = stiffness + size + 2, *workspace = scratch + size;
    const double variance = noise * noise, first = bounded(100 * pow(kernel_width, 4) * variance);
    struct banded_system system = {normal, penalty, size, width, first, slack};
    double determined = 0, counted_at = 0;
    int status;
    for (size_t i = 0; i < size; i++) x[i] = rhs[i] > 0 ? rhs[i] : 0;
    for (int sweep = 1;; sweep++) {
        stiffen(x, (ptrdiff_t)size, (ptrdiff_t)fmin(fmax(rint(kernel_width), 1), 1e9), stiffness);
        secf_curvature_penalty(stiffness, size, penalty);
        status = secf_solve_nonnegative(&system, rhs, x, workspace);
        const double rough = roughness(x, size, stiffness);
        if (status || rough == 0 || sweep == MOST_SWEEPS) break;
        /* The count goes as a low power of the weight, and costs two factorisations. */
        if (sweep <= 2 || fabs(log2(counted_at / system.weight)) >= 1) {
            status = count_determined(system, rhs, x, scratch, workspace, &determined);
            if (status) break;
            counted_at = system.weight;
        }
        /* MacKay's fixed point, over the points above zero. */
        const double better = bounded(OVER_EVIDENCE * determined * variance / rough);
        if (sweep > 1 && fabs(log(better / system.weight)) < 0.2) break;
        system.weight = better;
    }
    *weight = system.weight;
    free(stiffness);
    return status;
}
