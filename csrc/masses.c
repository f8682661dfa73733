/* Between molar masses and the elution axis. */
#include <string.h>

#include "internal.h"

static int check_axis(const double *log_m, size_t points) {
    for (size_t i = 0; i < points; i++)
        if (!(fabs(log_m[i]) < 100) || (i && log_m[i] >= log_m[i - 1]))
            return SEC_FAST_BAD_CALIBRATION;
    return SEC_FAST_OK;
}

int sec_fast_calibrate(const double *coefficients, size_t n, double low, double high, double start,
                       double step, size_t points, double *log_m) {
    if (!coefficients || (points && !log_m)) return SEC_FAST_NULL_POINTER;
    if (n > MAX_DOUBLES || points > MAX_DOUBLES) return SEC_FAST_TOO_LARGE;
    if (n < 2 || !(step > 0) || !(low < high)) return SEC_FAST_INVALID_ARGUMENT;
    for (size_t i = 0; i < points; i++) {
        const double v = start + (double)i * step, inside = v < low ? low : v > high ? high : v;
        double value = 0, slope = 0;
        for (size_t k = n; k-- > 0;) {
            slope = slope * inside + value;
            value = value * inside + coefficients[k];
        }
        log_m[i] = value + slope * (v - inside);
    }
    return check_axis(log_m, points);
}

/* The i with log_m[i] >= value >= log_m[i + 1]. Lists are mostly sorted, so try the last one first. */
static size_t locate(const double *log_m, size_t points, double value, size_t last) {
    if (log_m[last] >= value && value >= log_m[last + 1]) return last;
    size_t i = 0;
    for (size_t length = points - 1; length > 1; length -= length / 2)
        i += log_m[i + length / 2] >= value ? length / 2 : 0;
    return i;
}

int sec_fast_bin(const double *molar_mass, const double *amount, size_t n, const double *log_m,
                 size_t points, double *signal, double *outside) {
    if (!log_m || !signal || (n && (!molar_mass || !amount))) return SEC_FAST_NULL_POINTER;
    if (n > MAX_DOUBLES || points > MAX_DOUBLES) return SEC_FAST_TOO_LARGE;
    if (points < 2) return SEC_FAST_INVALID_ARGUMENT;
    const int status = check_axis(log_m, points);
    if (status) return status;
    memset(signal, 0, points * sizeof *signal);
    double lost = 0;
    for (size_t k = 0, i = 0; k < n; k++) {
        if (!isfinite(molar_mass[k]) || !isfinite(amount[k])) return SEC_FAST_NOT_FINITE;
        const double value = molar_mass[k] > 0 ? log(molar_mass[k]) * 0.4342944819032518 : -INFINITY;
        if (value > log_m[0] || value < log_m[points - 1]) {
            lost += amount[k];
            continue;
        }
        i = locate(log_m, points, value, i);
        const double later = amount[k] * (log_m[i] - value) / (log_m[i] - log_m[i + 1]);
        signal[i] += amount[k] - later;
        signal[i + 1] += later;
    }
    if (outside) *outside = lost;
    return SEC_FAST_OK;
}

int sec_fast_averages(const double *signal, const double *log_m, size_t points, double *mn,
                      double *mw, double *mz) {
    if (!mn || !mw || !mz || (points && (!signal || !log_m))) return SEC_FAST_NULL_POINTER;
    if (points > MAX_DOUBLES) return SEC_FAST_TOO_LARGE;
    const int status = check_axis(log_m, points);
    if (status) return status;
    double sums[4];
    DISPATCH(moments)(signal, log_m, points, sums);
    for (int k = 0; k < 4; k++)
        if (!(sums[k] > 0) || !isfinite(sums[k]))
            return isfinite(sums[k]) ? SEC_FAST_NO_SIGNAL : SEC_FAST_NOT_FINITE;
    *mn = sums[1] / sums[0];
    *mw = sums[2] / sums[1];
    *mz = sums[3] / sums[2];
    return SEC_FAST_OK;
}
