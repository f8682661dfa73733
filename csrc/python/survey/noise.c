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

/* The smallest third of a normal sample lies within this many standard deviations. */
#define THIRD 0.4307
#define LONG_MEAN 6

static double lowest_third(double *x, size_t n) {
    secf_select(x, n, n / 3);
    return x[n / 3] / THIRD;
}

double secf_effective_noise(const double *y, size_t n, double *scratch) {
    /* Every third difference is enough, and they are then nearly independent. */
    const size_t stride = n > 300 ? 3 : 1;
    size_t count = 0;
    for (size_t i = 0; i + 6 < n; i += stride)
        scratch[count++] =
            y[i] + y[i + 6] - 6 * (y[i + 1] + y[i + 5]) + 15 * (y[i + 2] + y[i + 4]) - 20 * y[i + 3];
    const double white = secf_trimmed_rms(scratch, count, 0, scratch + n) / 0.6616 / sqrt(924);
    if (n < 60 * LONG_MEAN) return white;
    /* Filtered noise hides from point to point, and shows in longer means. So do peaks, hence the cap. */
    double *means = scratch + n;
    count = 0;
    for (size_t i = 0; i + LONG_MEAN <= n; i += LONG_MEAN / 2, count++) {
        means[count] = 0;
        for (size_t k = 0; k < LONG_MEAN; k++) means[count] += y[i + k];
    }
    for (size_t i = 0; i + 8 < count; i++)
        scratch[i] = fabs(means[i] + means[i + 8] - 4 * (means[i + 2] + means[i + 6]) + 6 * means[i + 4]);
    const double slow = lowest_third(scratch, count - 8) / sqrt(70.0 * LONG_MEAN);
    return slow > 1.3 * white ? fmin(1.3 * slow, 30 * white) : white;
}

/* The standard deviation of a normal sample, from the size that `share` of it stays within,
 * less what noise of this `variance` could explain. */
static double spread(double *sizes, size_t n, double share, double deviations, double variance) {
    const size_t k = (size_t)(share * (double)n);
    secf_select(sizes, n, k);
    const double by_chance = variance * (1 + 6 / sqrt((double)n));
    return sqrt(fmax(sizes[k] * sizes[k] / (deviations * deviations) - by_chance, 0));
}

double secf_wander(const double *y, const double *relief, size_t n, size_t lag,
                   struct secf_calm calm, double noise, double *scratch) {
    const size_t bare = calm.bare;
    const size_t size = n / 100 + 1, count = n / size, apart = lag > size ? (lag + size / 2) / size : 1;
    double *means = scratch, *misses = scratch + count;
    size_t upset = 0;
    for (size_t k = 0; k < count; k++) {
        double sum = 0, furthest = 0;
        for (size_t i = k * size; i < (k + 1) * size; i++) {
            sum += y[i];
            furthest = fabs(relief[i]) > furthest ? fabs(relief[i]) : furthest;
        }
        const int jumps = k && fabs(y[k * size + size - 1] - y[k * size - 1]) > calm.quiet + 5 * noise;
        const int in_peak = (k + 1) * size > calm.start && k * size < calm.stop;
        means[k] = furthest < calm.quiet && !jumps && !in_peak ? sum / (double)size : NAN;
        if (isnan(means[k]) && k < bare / size) upset = k + 1;
    }
    /* What comes before a step or an upset says little about the baseline after it. */
    const size_t first = upset + 2 * apart + 10 < bare / size ? upset : 0;
    size_t found = 0, ahead = 0;
    for (size_t k = first + apart; k + apart < count; k++) {
        misses[found] = fabs(means[k] - (means[k - apart] + means[k + apart]) / 2);
        found += !isnan(misses[found]);
        if (k + apart < bare / size && first == upset) ahead = found;
    }
    if (found < 10) return -1;
    const double by_noise = 1.5 * noise * noise / (double)size;
    /* Low peaks may lurk in most of the trace, so only the bare part is judged by its worse misses. */
    const double early = ahead >= 10 ? spread(misses, ahead, 0.7, 1.036, by_noise) : 0;
    return fmax(early, spread(misses, found, 0.4, 0.5244, by_noise));
}
