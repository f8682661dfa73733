#include "python/survey/survey.h"

/* Move what is below the pivot, or also equal to it, to the front. Noise defeats branch prediction,
 * so there is no branch. */
static size_t split(double *x, size_t start, size_t stop, double pivot, int or_equal) {
    for (size_t i = start; i < stop; i++) {
        const double value = x[i];
        x[i] = x[start];
        x[start] = value;
        start += or_equal ? !(value > pivot) : value < pivot;
    }
    return start;
}

void secf_select(double *x, size_t n, size_t k) {
    size_t start = 0, stop = n;
    for (unsigned long long state = n; stop - start > 1;) {
        state = state * 6364136223846793005u + 1; /* no ordering of the data makes these pivots poor */
        const double pivot = x[start + (size_t)(state >> 33) % (stop - start)];
        size_t middle = split(x, start, stop, pivot, 0);
        if (middle == start && (middle = split(x, start, stop, pivot, 1)) > k) return;
        if (k < middle)
            stop = middle;
        else
            start = middle;
    }
}

double secf_trimmed_rms(const double *y, size_t n, int order, double *scratch) {
    const size_t count = n - (size_t)order, keep = (4 * count + 4) / 5;
    double coefficient = 1, norm = 1, sum = 0;
    for (size_t i = 0; i < count; i++) scratch[i] = y[i];
    for (int k = 1; k <= order; k++) {
        coefficient = -coefficient * (order - k + 1) / k;
        norm += coefficient * coefficient;
        for (size_t i = 0; i < count; i++) scratch[i] += coefficient * y[i + k];
    }
    for (size_t i = 0; i < count; i++) scratch[i] = fabs(scratch[i]);
    secf_select(scratch, count, keep - 1);
    /* Squares are taken on this scale, so that no gain can overflow them. */
    const double scale = scratch[keep - 1];
    if (scale == 0) return 0;
    for (size_t i = 0; i < keep; i++) sum += (scratch[i] / scale) * (scratch[i] / scale);
    return scale * sqrt(sum / (double)keep / norm);
}
