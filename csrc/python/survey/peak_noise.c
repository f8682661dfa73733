#include "python/survey/peak_noise.h"

#include <stdlib.h>

#include "python/points/passes.h"
#include "python/survey/survey.h"

#define FEWEST_BENDS 12

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

/* As many points as the peak has, or as hold these boxes, but no more than the trace. */
static size_t reach_of(size_t n, size_t points, size_t boxes, size_t factor) {
    return factor > n / boxes ? n : points > boxes * factor ? points : boxes * factor;
}

double secf_noise_near(const double *y, size_t n, size_t start, size_t stop, size_t factor) {
    const size_t reach = reach_of(n, stop - start, 60, factor), first = start - least(start, reach);
    const size_t points = least(stop + reach, n) - first;
    factor = least(factor, points < 12 ? 1 : points / 12);
    const size_t boxes = points / factor;
    double *means = malloc(2 * boxes * sizeof *means);
    if (!means) return -1;
    secf_box_means(y + first, boxes, factor, means);
    /* Smooth peaks hardly show in sixth differences. */
    const double rms = secf_trimmed_rms(means, boxes, (int)least(6, boxes / 2), means + boxes);
    free(means);
    return rms / SECF_TRIMMED_RMS;
}

/* Going outward, a side ends shortly before a mean strays by `upset`, as at a solvent peak. */
static double noise_of_side(const double *y, size_t boxes, size_t factor, int before, double upset,
                            double *means) {
    size_t kept = 0;
    secf_box_means(y, boxes, factor, means);
    while (kept < boxes && fabs(means[before ? boxes - 1 - kept : kept]) <= upset) kept++;
    if (kept < boxes) kept -= least(kept, 2);
    if (kept < FEWEST_BENDS + 2) return INFINITY;
    return secf_trimmed_rms(means + (before ? boxes - kept : 0), kept, 2, means + boxes);
}

double secf_noise_beside(const double *y, size_t n, size_t start, size_t stop, size_t factor) {
    const size_t reach = reach_of(n, stop - start, 30, factor);
    const size_t before = least(start, reach) / factor, after = least(n - stop, reach) / factor;
    double *means = malloc(2 * (before + after + 1) * sizeof *means);
    if (!means) return -1;
    const double upset = 0.1 * y[start + secf_highest(y + start, stop - start)];
    const double front = noise_of_side(y + start - before * factor, before, factor, 1, upset, means);
    const double back = noise_of_side(y + stop, after, factor, 0, upset, means);
    free(means);
    return fmin(front, back) / SECF_TRIMMED_RMS;
}
