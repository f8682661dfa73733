#include "numerics/gradient.h"

#include "kernels/emg.h"

void secf_emg_gradient(const double *x, size_t n, double sigma, double tau, double *out) {
    DISPATCH(emg_gradient)(x, n, sigma, tau, out);
}
