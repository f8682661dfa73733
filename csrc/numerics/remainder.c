#include "numerics/remainder.h"

#include <stdlib.h>

/* Lagrange's weights for a point at `fraction` past node 0. They keep the copy's first eleven
 * moments at any step, and its shape to (step / sigma)^12. */
static void interpolate(double fraction, double weight, double *node) {
    enum { NODES = 2 * INTERPOLATION_REACH, FIRST = 1 - INTERPOLATION_REACH };
    /* Each is the product of the factors (fraction - b) / (a - b) below node a and above it. */
    double below[NODES], product = weight;
    UNROLLED for (int i = 0; i < NODES; i++)
        below[i] = product, product *= (fraction - (FIRST + i)) * (1.0 / (i + 1));
    product = 1;
    UNROLLED for (int i = NODES - 1; i >= 0; i--)
        node[FIRST + i] += below[i] * product, product *= (FIRST + i - fraction) * (1.0 / (NODES - i));
}

static double offset_at(struct remainder remainder, size_t k, size_t column) {
    return remainder.offsets[k] * (remainder.stretch ? remainder.stretch[column] : 1);
}

void secf_remainder_reach(struct remainder remainder, size_t n, double *earliest, double *latest) {
    *earliest = *latest = 0;
    for (size_t j = 0; j < (remainder.stretch ? n : 1); j++)
        for (size_t k = 0; k < remainder.count; k++) {
            *earliest = fmin(*earliest, offset_at(remainder, k, j));
            *latest = fmax(*latest, offset_at(remainder, k, j));
        }
}

int secf_remainder_filter(struct remainder remainder, size_t n, double step,
                          struct remainder_filter *filter) {
    double earliest, latest;
    secf_remainder_reach(remainder, n, &earliest, &latest);
    const double low = floor(earliest / step) - INTERPOLATION_REACH;
    const double high = floor(latest / step) + INTERPOLATION_REACH;
    /* A block of columns this long is held several times over. */
    if (64 * 8 * (high - low) > fmin(MAX_MATRIX_BYTES, (double)PTRDIFF_MAX)) return SEC_FAST_TOO_LARGE;
    const size_t span = (size_t)(high - low);
    struct tap *taps = calloc(span + 1, sizeof *taps + sizeof(double));
    if (!taps) return SEC_FAST_OUT_OF_MEMORY;
    *filter = (struct remainder_filter){taps, 0, (size_t)high, span};
    secf_set_taps(remainder, 0, step, filter);
    return SEC_FAST_OK;
}

void secf_set_taps(struct remainder remainder, size_t column, double step,
                   struct remainder_filter *filter) {
    const size_t span = filter->span;
    double *weights = (double *)(filter->taps + span + 1), *origin = weights + span - filter->latest;
    for (size_t i = 0; i <= span; i++) weights[i] = 0;
    *origin = 1;
    for (size_t k = 0; k < remainder.count; k++) {
        const double steps = offset_at(remainder, k, column) / step, whole = floor(steps);
        interpolate(steps - whole, remainder.weights[k], origin + (ptrdiff_t)whole);
        *origin -= remainder.weights[k];
    }
    filter->count = 0;
    for (size_t i = 0; i <= span; i++)
        if (weights[i] != 0) filter->taps[filter->count++] = (struct tap){span - i, weights[i]};
}
