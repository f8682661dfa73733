/* Lines through pairs of evenly spread points are tried in turn. */
#include "python/survey/survey.h"

#define PICKS 18
#define LEAST_APART 3

struct line {
    double level, slope;
};

static size_t candidates(const double *u, const double *y, size_t n, struct line *lines) {
    size_t count = 0;
    for (size_t first = 0; first < PICKS; first++)
        for (size_t second = first + LEAST_APART; second < PICKS; second++) {
            const size_t a = (first * (n - 1) + PICKS / 2 - 1) / (PICKS - 1);
            const size_t b = (second * (n - 1) + PICKS / 2 - 1) / (PICKS - 1);
            if (a == b) continue;
            const double slope = (y[b] - y[a]) / (u[b] - u[a]);
            lines[count++] = (struct line){y[a] - slope * u[a], slope};
        }
    return count;
}

/* As close as the best line comes to a fifth of the trace: the baseline's own wander. */
static double wander(const struct line *lines, size_t count, const double *u, const double *y,
                     size_t n, double *misses) {
    const size_t fifth = n / 5 > 3 ? n / 5 : 3;
    double least = INFINITY;
    for (; count--; lines++) {
        size_t closer = 0;
        for (size_t i = 0; i < n; i++) {
            misses[closer] = fabs(y[i] - lines->level - lines->slope * u[i]);
            closer += misses[closer] < least;
        }
        if (closer <= fifth) continue;
        secf_select(misses, closer, fifth);
        least = misses[fifth];
    }
    return least;
}

static void score(struct line line, const double *u, const double *y, size_t n, double tolerance,
                  double *restrict closeness) {
    const double square = tolerance * tolerance;
    for (size_t i = 0; i < n; i++) {
        const double miss = y[i] - line.level - line.slope * u[i];
        closeness[i] = square / (square + miss * miss);
    }
}

void secf_closeness_to_baseline(const double *u, const double *y, size_t n, double noise,
                                double *closeness) {
    struct line lines[PICKS * PICKS / 2] = {{0}};
    const size_t count = candidates(u, y, n, lines);
    const double tolerance = fmax(3 * fmax(noise, wander(lines, count, u, y, n, closeness)), 1e-9);
    size_t best = 0;
    double highest = -1;
    for (size_t k = 0; k < count; k++) {
        score(lines[k], u, y, n, tolerance, closeness);
        double total = 0, first = 0, second = 0;
        for (size_t i = 0; i < n; i++) {
            total += closeness[i];
            first += closeness[i] * u[i];
            second += closeness[i] * u[i] * u[i];
        }
        /* A peak's flank is straight too, but only the baseline is met all along the run. */
        const double spread = total * second - first * first;
        if (spread > highest) highest = spread, best = k;
    }
    score(lines[best], u, y, n, tolerance, closeness);
}
