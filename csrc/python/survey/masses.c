#include "python/survey/survey.h"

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

void secf_mass_sums(const double *y, const double *mass, size_t start, size_t stop,
                    const double *baseline, double *sums) {
    double number = 0, total = 0, weighted = 0;
    for (int i = (int)start; i < (int)stop; i++) {
        const double w = y[i] - (baseline[0] + i * (baseline[1] + i * baseline[2]));
        number += w / mass[i], total += w, weighted += w * mass[i];
    }
    sums[0] = number, sums[1] = total, sums[2] = weighted;
}
