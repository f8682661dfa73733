/* G, or one of its derivatives, from the kernel's parameters. They have been checked. */
#pragma once

#include "numerics/remainder.h"

/* (1 - share) EMG(sigma, tau) + share EMG(sigma, decay) about one Gaussian, then the remainder. */
struct kernel {
    const double *sigma, *tau;
    size_t n;
    double share, decay;
    struct remainder remainder;
};

#define DERIVATIVES (SEC_FAST_D_SIGMA | SEC_FAST_D_TAU | SEC_FAST_D_SHARE | SEC_FAST_D_DECAY)

/* The steps on each side that leave out less than the share `tail` of any column. */
void secf_band(const struct kernel *kernel, double step, double tail, int flags, double *before,
               double *after);
int secf_assemble(const struct kernel *kernel, double step, size_t before, double cutoff, int flags,
                  sec_fast_matrix *g);
