/* The public entry points for J. */
#include <math.h>

#include "kernels/emg.h"
#include "numerics/objective_layout.h"
#include "numerics/products.h"
#include "sec_fast.h"

/* Copies `values` and scales them to a 1-norm of 1. */
static int copy_normalised(const double *values, size_t n, double *copy) {
    if (!secf_all_finite(values, n)) return SEC_FAST_NOT_FINITE;
    double largest = 0, sum = 0;
    for (size_t j = 0; j < n; j++) largest = fabs(values[j]) > largest ? fabs(values[j]) : largest;
    if (largest == 0) return SEC_FAST_NO_SIGNAL;
    for (size_t j = 0; j < n; j++) sum += fabs(copy[j] = values[j] / largest);
    for (size_t j = 0; j < n; j++) copy[j] /= sum;
    for (size_t j = n; j < objective_padded(n); j++) copy[j] = 0;
    return SEC_FAST_OK;
}

int sec_fast_objective_stack_workspace(size_t pairs, size_t points, size_t before, size_t after,
                                       size_t rank, size_t *bytes) {
    struct objective_problem problem;
    if (!bytes) return SEC_FAST_NULL_POINTER;
    int status = secf_plan_objective(points, before, after, rank, pairs, &problem);
    if (status == SEC_FAST_OK) *bytes = problem.layout.total;
    return status;
}

int sec_fast_objective_stack(const double *first, const double *second, size_t pairs,
                             const double *weight, size_t points, double step, size_t before,
                             size_t after, double cutoff, size_t rank, const double *sigmas,
                             size_t n_sigmas, const double *taus, size_t n_taus, double *out,
                             void *workspace, size_t bytes) {
    struct objective_problem problem = {
        .step = step, .cutoff = cutoff, .before = before, .out = out,
        .sigmas = sigmas, .n_sigmas = n_sigmas, .taus = taus, .n_taus = n_taus,
    };
    int status = secf_plan_objective(points, before, after, rank, pairs, &problem);
    if (status != SEC_FAST_OK || pairs == 0 || n_sigmas == 0 || n_taus == 0) return status;
    if (!first || !second || !weight || !sigmas || !taus || !out || !workspace)
        return SEC_FAST_NULL_POINTER;
    if (n_sigmas > MAX_DOUBLES / n_taus / pairs) return SEC_FAST_TOO_LARGE;
    if (bytes < problem.layout.total) return SEC_FAST_SMALL_WORKSPACE;
    if (!(step > 0 && isfinite(step * (double)points) && cutoff >= 0 && cutoff < 1))
        return SEC_FAST_INVALID_ARGUMENT;
    for (size_t i = 0; i < n_sigmas; i++)
        for (size_t j = 0; j < n_taus; j++)
            if (!valid_width(sigmas[i], taus[j])) return SEC_FAST_BAD_WIDTH;
    char *base = (char *)workspace + -(uintptr_t)workspace % OBJECTIVE_ALIGNMENT;
    problem.workspace = base;
    double *firsts = (double *)(base + problem.layout.first);
    double *seconds = (double *)(base + problem.layout.second);
    const size_t apart = objective_padded(points);
    for (size_t p = 0; p < pairs; p++)
        if ((status = copy_normalised(first + p * points, points, firsts + p * apart)) ||
            (status = copy_normalised(second + p * points, points, seconds + p * apart)))
            return status;
    status = copy_normalised(weight, problem.sizes.columns, (double *)(base + problem.layout.weight));
    return status ? status : DISPATCH(objective)(&problem);
}

int sec_fast_objective_workspace(size_t points, size_t before, size_t after, size_t rank,
                                 size_t *bytes) {
    return sec_fast_objective_stack_workspace(1, points, before, after, rank, bytes);
}

int sec_fast_objective(const double *first, const double *second, const double *weight,
                       size_t points, double step, size_t before, size_t after, double cutoff,
                       size_t rank, const double *sigmas, size_t n_sigmas, const double *taus,
                       size_t n_taus, double *out, void *workspace, size_t bytes) {
    return sec_fast_objective_stack(first, second, 1, weight, points, step, before, after, cutoff,
                                    rank, sigmas, n_sigmas, taus, n_taus, out, workspace, bytes);
}
