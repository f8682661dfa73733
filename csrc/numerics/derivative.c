/* The derivatives of G in sigma and tau, with its origin, cutoff and normalisation allowed for. */
#include <stdlib.h>

#include "numerics/derivative.h"
#include "numerics/mode.h"
#include "numerics/undersampled.h"

int secf_differentiate(sec_fast_matrix *g, const double *sigma, const double *tau, double step,
                       size_t before, int flags) {
    double *density = malloc(2 * g->stride * sizeof *density);
    if (!density) return SEC_FAST_OUT_OF_MEMORY;
    double *slope = density + g->stride;
    for (size_t j = 0; j < (g->uniform ? 1 : g->columns); j++) {
        struct rates along = {!!(flags & SEC_FAST_D_SIGMA), !!(flags & SEC_FAST_D_TAU), 0};
        double mode = 0;
        if (flags & SEC_FAST_ORIGIN_MODE) {
            mode = secf_mode(sigma[j], tau[j]);
            along.x = secf_mode_slope(sigma[j], tau[j], mode, along);
        }
        const double start = mode - (double)before * step;
        DISPATCH(emg_slope)(sigma[j], tau[j], along, start, step, g->width, density, slope);
        if (sigma[j] < WELL_SAMPLED * step) {
            secf_mix_in_slopes(sigma[j], tau[j], along, start, step, g->width, density, slope);
            secf_mix_in_integrals(sigma[j], tau[j], start, step, g->width, density);
        }
        /* The quotient rule, over the entries that the cutoff kept. */
        double *band = stored_column(g, j) + j % BLOCK, sum = 0, sum_slope = 0;
        for (size_t k = 0; k < g->width; k++)
            if (band[k] > 0) sum += density[k], sum_slope += slope[k];
        const double scale = 1 / sum;
        for (size_t k = 0; k < g->width; k++)
            if (band[k] > 0) band[k] = (slope[k] - band[k] * sum_slope) * scale;
    }
    free(density);
    return SEC_FAST_OK;
}
