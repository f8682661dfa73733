#include "numerics/remainder.h"

#include <stdlib.h>

/* Lagrange's weights for a point at `fraction` past node 0. They keep the copy's first eleven
 * moments at any step, and its shape to (step / sigma)^12. */
static void interpolate(double fraction, double weight, double *node) {
    for (int a = 1 - INTERPOLATION_REACH; a <= INTERPOLATION_REACH; a++) {
        double numerator = weight, denominator = 1;
        for (int b = 1 - INTERPOLATION_REACH; b <= INTERPOLATION_REACH; b++)
            if (b != a) numerator *= fraction - b, denominator *= a - b;
        node[a] += numerator / denominator;
    }
}

int secf_remainder_filter(struct remainder remainder, double step, struct remainder_filter *filter) {
    double low = 0, high = 0, own = 1;
    for (size_t k = 0; k < remainder.count; k++) {
        low = fmin(low, floor(remainder.offsets[k] / step) - INTERPOLATION_REACH);
        high = fmax(high, floor(remainder.offsets[k] / step) + INTERPOLATION_REACH);
        own -= remainder.weights[k];
    }
    /* A block of columns this long is held several times over. */
    if (64 * 8 * (high - low) > fmin(MAX_MATRIX_BYTES, (double)PTRDIFF_MAX)) return SEC_FAST_TOO_LARGE;
    const size_t span = (size_t)(high - low);
    struct tap *taps = calloc(span + 1, sizeof *taps + sizeof(double));
    if (!taps) return SEC_FAST_OUT_OF_MEMORY;
    double *weights = (double *)(taps + span + 1), *origin = weights + (size_t)-low;
    *origin = own;
    for (size_t k = 0; k < remainder.count; k++) {
        const double steps = remainder.offsets[k] / step, whole = floor(steps);
        interpolate(steps - whole, remainder.weights[k], origin + (ptrdiff_t)whole);
    }
    *filter = (struct remainder_filter){taps, 0, (size_t)high, span};
    for (size_t i = 0; i <= span; i++)
        if (weights[i] != 0) taps[filter->count++] = (struct tap){span - i, weights[i]};
    return SEC_FAST_OK;
}
