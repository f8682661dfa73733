#include "python/survey/survey.h"

#define LN_10 2.302585092994046
#define LOWEST_LOG_M 2.0
#define HIGHEST_LOG_M 7.5

double secf_tidy_masses(double *log_m, size_t n, size_t *ends) {
    size_t start = 0, counted = 0, most = 0;
    double fallen = 0, slope = 0;
    for (size_t i = 1; i < n; i++) {
        const double fall = log_m[i - 1] - log_m[i];
        if (!(fall > 0))
            start = i, counted = 0, fallen = 0;
        else if (log_m[i] > LOWEST_LOG_M && log_m[i] < HIGHEST_LOG_M)
            counted++, fallen += fall;
        if (counted && (counted > most || (counted == most && start == ends[0])))
            most = counted, slope = fallen, ends[0] = start, ends[1] = i;
    }
    if (!most) return 0;
    slope /= (double)most;
    for (size_t i = 0; i < ends[0]; i++) log_m[i] = log_m[ends[0]] + slope * (double)(ends[0] - i);
    for (size_t i = ends[1]; i < n; i++) log_m[i] = log_m[ends[1]] - slope * (double)(i - ends[1]);
    for (size_t i = 0; i < n; i++) log_m[i] = log_m[i] < -30 ? -30 : log_m[i] > 30 ? 30 : log_m[i];
    return 1 / slope;
}

size_t secf_place_of_mass(const double *log_m, size_t n, double value) {
    size_t low = 0;
    while (low < n) {
        const size_t middle = (low + n) / 2;
        if (log_m[middle] > value)
            low = middle + 1;
        else
            n = middle;
    }
    return low;
}

void secf_mass_sums(const double *y, const double *log_m, size_t start, size_t stop,
                    const double *baseline, double *sums) {
    for (int k = 0; k < SECF_ORDERS; k++) sums[k] = 0;
    for (int i = (int)start; i < (int)stop; i++) {
        const double w = y[i] - (baseline[0] + i * (baseline[1] + i * baseline[2]));
        const double mass = exp(LN_10 * log_m[i]);
        sums[0] += w / mass, sums[1] += w, sums[2] += w * mass, sums[3] += w * mass * mass;
    }
}

void secf_baseline_shapes(double u, double *shapes) {
    shapes[0] = 1 - u, shapes[1] = u, shapes[2] = 4 * u * (1 - u), shapes[3] = 3 * u * (1 - u) * (1 - 2 * u);
}

void secf_shape_sums(const double *log_m, size_t start, size_t stop, double from, double to,
                     double *sums) {
    for (int k = 0; k < SECF_SHAPES * SECF_ORDERS; k++) sums[k] = 0;
    for (int i = (int)start; i < (int)stop; i++) {
        const double mass = exp(LN_10 * log_m[i]), powers[] = {1 / mass, 1, mass, mass * mass};
        double shapes[SECF_SHAPES];
        secf_baseline_shapes((i - from) / (to - from), shapes);
        for (int s = 0; s < SECF_SHAPES; s++)
            for (int k = 0; k < SECF_ORDERS; k++) sums[SECF_ORDERS * s + k] += shapes[s] * powers[k];
    }
}
