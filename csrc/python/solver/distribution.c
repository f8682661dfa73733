/* From a concentration signal to its averages and its distribution. */
#include "python/solver/moments.h"
#include "python/solver/solver.h"

#define RUN 256

/* Noise is left signed, as it then cancels; but not where extreme masses magnify it. */
static int distorts(const double *with_sign, const double *positive) {
    for (int k = 0; k < 4; k++)
        if (k != 1 && with_sign[k] < 0.7 * positive[k]) return 1;
    return with_sign[0] * with_sign[2] < with_sign[1] * with_sign[1] ||
           with_sign[3] * with_sign[1] < with_sign[2] * with_sign[2];
}

int secf_averages(const double *signal, const double *log_m, size_t n, struct averages *found) {
    double sums[8], *positive = sums + 4, top = 0;
    for (size_t i = 0; i < n; i += 1 + n / 16) top = fabs(signal[i]) > top ? fabs(signal[i]) : top;
    /* On this scale no gain can overflow a sum. */
    const double scale = top > 1e-300 ? 1 / top : 1;
    if (!DISPATCH(signed_moments)(signal, log_m, n, scale, sums)) return 0;
    found->clipped = positive[1] != sums[1] && distorts(sums, positive);
    const double *used = found->clipped ? positive : sums;
    found->total = (sums[1] > 0 ? used[1] : sums[1]) / scale;
    found->mn = used[1] / used[0], found->mw = used[2] / used[1], found->mz = used[3] / used[2];
    found->negative = 1 - fmin(sums[0] / positive[0], sums[2] / positive[2]);
    return 1;
}

void secf_beyond(const double *signal, const double *log_m, size_t n, double total, double edge,
                 double *sums) {
    for (size_t start = 0; start < n; start += RUN, signal += RUN, log_m += RUN) {
        const size_t count = n - start < RUN ? n - start : RUN;
        double moves[RUN], part[8];
        for (size_t i = 0; i < count; i++) {
            const double share = signal[i] / total;
            sums[0] += share, moves[i] = share * fabs(log_m[i] - edge);
        }
        DISPATCH(signed_moments)(moves, log_m, count, 1, part);
        sums[1] += part[0], sums[2] += part[2];
    }
}

void secf_distribution(const double *signal, const double *log_m, const double *slope, size_t n,
                       double total, double step, double *curves) {
    double *ascending = curves, *shares = curves + n, *density = curves + 2 * n;
    double *cumulative = curves + 3 * n, below = cumulative[0] = 0, most = 0;
    /* Where the calibration levels out, the density stays finite. */
    const double least_fall = 1e-9 * (log_m[0] - log_m[n - 1]), per_total = 1 / total;
    for (size_t i = 0; i < n; i++) ascending[i] = log_m[n - 1 - i];
    for (size_t i = 0; i < n; i++) shares[i] = signal[n - 1 - i] * per_total;
    for (size_t i = 0; i < n; i++) {
        const double fall = -step * slope[n - 1 - i];
        density[i] = shares[i] / (fall > least_fall ? fall : least_fall);
    }
    for (size_t i = 1; i < n; i++) {
        below += shares[i - 1] + shares[i];
        cumulative[i] = most = below > most ? below : most;
    }
    for (size_t i = 1; i < n; i++) {
        const double share = cumulative[i] / below;
        cumulative[i] = share < 1 && below > 0 ? share : 1;
    }
}
