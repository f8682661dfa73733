/* The smooth non-negative solution, with its smoothing chosen by the Bayesian evidence. */
#include <stdlib.h>

#include "numerics/nonnegative.h"
#include "numerics/penalty.h"
#include "python/solver/solver.h"
#include "sec_fast.h"

#define MOST_SWEEPS 12
#define FREQUENCIES 16
#define PI 3.14159265358979323846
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

/* The kernel's power and the penalty's at evenly spaced frequencies, from one row of G^T G. */
struct spectra {
    double kernel[FREQUENCIES], penalty[FREQUENCIES];
};

static struct spectra spectra_of(const double *row, size_t width) {
    struct spectra s;
    double cosine[FREQUENCIES], next[FREQUENCIES] = {0}, after[FREQUENCIES] = {0};
    for (int f = 0; f < FREQUENCIES; f++) cosine[f] = cos(PI * (f + 0.5) / FREQUENCIES);
    for (size_t k = width; k-- > 1;) /* Clenshaw's sum */
        for (int f = 0; f < FREQUENCIES; f++) {
            const double here = 2 * (row[k] + cosine[f] * next[f]) - after[f];
            after[f] = next[f], next[f] = here;
        }
    for (int f = 0; f < FREQUENCIES; f++) {
        const double power = row[0] + cosine[f] * next[f] - after[f];
        s.kernel[f] = power > 1e-12 ? power : 1e-12;
        s.penalty[f] = 4 * (1 - cosine[f]) * (1 - cosine[f]);
    }
    return s;
}

/* How many of the unknowns the data fix. Each counts for the share of the frequencies that pass
 * at its own stiffness, so no factorisation is needed. */
static double count_determined(const struct spectra *s, double weight, const double *stiffness,
                               const double *x, size_t n) {
    double passed[FREQUENCIES] = {0}, count = 0;
    for (size_t i = 0; i < n; i++) {
        if (!(x[i] > 0)) continue;
        const double local = weight * stiffness[i + 1];
        for (int f = 0; f < FREQUENCIES; f++)
            passed[f] += s->kernel[f] / (s->kernel[f] + local * s->penalty[f]);
    }
    for (int f = 0; f < FREQUENCIES; f++) count += passed[f] / FREQUENCIES;
    return fmax(count, 1);
}

int secf_solve_by_evidence(const double *normal, size_t size, size_t width, const double *rhs,
                           double noise, double kernel_width, double slack, double *x,
                           double *penalty, double *weight) {
    double *stiffness = malloc((size + 2) * sizeof(double) + secf_solver_bytes(size, width));
    if (!stiffness) return SEC_FAST_OUT_OF_MEMORY;
    double *workspace = stiffness + size + 2;
    const double variance = noise * noise;
    const ptrdiff_t reach = (ptrdiff_t)fmin(fmax(rint(kernel_width), 1), 1e9);
    const struct spectra spectra = spectra_of(normal + secf_highest(x, size) * width, width);
    struct banded_system system = {normal, penalty, size, width, 0, slack};
    /* The sharper the first guess bends, the less smoothing the evidence will ask for. */
    const double bend = secf_sharpness(x, size, kernel_width) / fmax(x[secf_highest(x, size)], 1e-9);
    system.weight = bounded(100 * pow(kernel_width, 4) * variance / (1 + 1000 * bend * bend));
    int status;
    for (int sweep = 1;; sweep++) {
        stiffen(x, (ptrdiff_t)size, reach, stiffness);
        secf_curvature_penalty(stiffness, size, penalty);
        /* The first sweep only sets the stiffness and the weight, so it frees no points. */
        system.slack = sweep == 1 ? INFINITY : slack;
        status = secf_solve_nonnegative(&system, rhs, x, workspace);
        const double rough = roughness(x, size, stiffness);
        if (status || rough == 0 || sweep == MOST_SWEEPS) break;
        /* MacKay's fixed point, over the points above zero. */
        const double determined = count_determined(&spectra, system.weight, stiffness, x, size);
        const double better = bounded(OVER_EVIDENCE * determined * variance / rough);
        if (sweep > 1 && fabs(log(better / system.weight)) < 0.2) break;
        system.weight = better;
    }
    *weight = system.weight;
    free(stiffness);
    return status;
}
