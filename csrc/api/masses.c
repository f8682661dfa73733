/* Between molar masses and the elution axis. */
#include <math.h>
#include <string.h>

#include "kernels/bin.h"
#include "kernels/moments.h"
#include "platform/sizes.h"
#include "sec_fast.h"

static int check_axis(const double *log_m, size_t points) {
    if (points && !(log_m[0] < 100 && log_m[points - 1] > -100)) return SEC_FAST_BAD_CALIBRATION;
    for (size_t i = 1; i < points; i++)
        if (!(log_m[i] < log_m[i - 1])) return SEC_FAST_BAD_CALIBRATION;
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

int sec_fast_bin(const double *molar_mass, const double *amount, size_t n, const double *log_m,
                 size_t points, double *signal, double *outside) {
    if (!log_m || !signal || (n && (!molar_mass || !amount))) return SEC_FAST_NULL_POINTER;
    if (n > MAX_DOUBLES || points > MAX_DOUBLES) return SEC_FAST_TOO_LARGE;
    if (points < 2) return SEC_FAST_INVALID_ARGUMENT;
    const int status = check_axis(log_m, points);
    if (status) return status;
    memset(signal, 0, points * sizeof *signal);
    double unused;
    return DISPATCH(bin)(molar_mass, amount, n, log_m, points, signal, outside ? outside : &unused);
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
