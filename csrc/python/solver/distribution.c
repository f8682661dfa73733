/* From a concentration signal to its distribution, in ascending order of mass. */
#include "kernels/moments.h"
#include "python/solver/solver.h"

/* Noise is left signed, as it then cancels; but not where extreme masses magnify it. */
static int distorts(const double *with_sign, const double *positive) {
    for (int k = 0; k < 4; k++)
        if (k != 1 && with_sign[k] < 0.7 * positive[k]) return 1;
    return with_sign[0] * with_sign[2] < with_sign[1] * with_sign[1] ||
           with_sign[3] * with_sign[1] < with_sign[2] * with_sign[2];
}

int secf_distribution(const double *signal, const double *log_m, const double *slope, size_t n,
                      double total, double step, double *curves, double *averages) {
    double *ascending = curves, *shares = curves + n, *density = curves + 2 * n;
    double *cumulative = curves + 3 * n, sums[4], positive[4];
    int negative = 0;
    for (size_t i = 0; i < n; i++) {
        ascending[i] = log_m[n - 1 - i];
        shares[i] = signal[n - 1 - i] / total;
        density[i] = shares[i] > 0 ? shares[i] : 0;
        negative |= shares[i] < 0;
    }
    DISPATCH(moments)(shares, ascending, n, sums);
    if (negative) DISPATCH(moments)(density, ascending, n, positive);
    const int clipped = negative && distorts(sums, positive);
    for (size_t i = 0; clipped && i < n; i++) shares[i] = density[i] / positive[1];
    const double *used = clipped ? positive : sums;
    for (int k = 0; k < 3; k++) averages[k] = used[k + 1] / used[k];
    for (size_t i = 0; i < n; i++) density[i] = shares[i] / (-step * slope[n - 1 - i]);
    double below = cumulative[0] = 0;
    for (size_t i = 1; i < n; i++) {
        below += shares[i - 1] + shares[i];
        cumulative[i] = below > cumulative[i - 1] ? below : cumulative[i - 1];
    }
    for (size_t i = 1; i < n; i++) cumulative[i] = cumulative[i] < below ? cumulative[i] / below : 1;
    return clipped;
}
