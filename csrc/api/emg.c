#include "kernels/emg.h"
#include "numerics/mode.h"
#include "platform/sizes.h"
#include "sec_fast.h"

int sec_fast_emg(const double *x, size_t n, double sigma, double tau, double *out) {
    if (n && (!x || !out)) return SEC_FAST_NULL_POINTER;
    if (n > MAX_DOUBLES) return SEC_FAST_TOO_LARGE;
    if (!valid_width(sigma, tau)) return SEC_FAST_BAD_WIDTH;
    DISPATCH(emg)(x, n, sigma, tau, out);
    return SEC_FAST_OK;
}

int sec_fast_emg_mode(double sigma, double tau, double *mode) {
    if (!mode) return SEC_FAST_NULL_POINTER;
    if (!valid_width(sigma, tau)) return SEC_FAST_BAD_WIDTH;
    *mode = secf_mode(sigma, tau);
    return SEC_FAST_OK;
}
