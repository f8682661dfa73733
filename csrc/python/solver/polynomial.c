#include "python/solver/solver.h"

#define RUN 256

void secf_polynomial(const double *coefficients, size_t terms, double low, double high,
                     const double *x, size_t n, double *restrict out) {
    /* Horner's steps go over a run of points at a time, so that they vectorise. */
    for (size_t start = 0; start < n; start += RUN, x += RUN, out += RUN) {
        const size_t count = n - start < RUN ? n - start : RUN;
        double inside[RUN];
        for (size_t i = 0; i < count; i++) {
            const double above = x[i] < low ? low : x[i];
            inside[i] = above > high ? high : above;
            out[i] = coefficients[terms - 1];
        }
        for (size_t k = terms - 1; k-- > 0;)
            for (size_t i = 0; i < count; i++) out[i] = out[i] * inside[i] + coefficients[k];
    }
}
