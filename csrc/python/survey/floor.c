/* The floor is the broken line that runs through most calm stretches of the trace with the least
 * bending. Dynamic programming finds the best one outright, so nothing depends on a first guess.
 * Scores are lengths of trace in decades of mass; signals are in heights of the polymer. */
#include "python/survey/survey.h"

#define CELLS SECF_FLOOR_CELLS
#define PARTS 4
/* A cell that changes by this much in a decade counts half. */
#define CALM_SLOPE 0.12
/* The price of a change of slope, and the most that a corner costs, so that steps can be followed. */
#define STIFFNESS 13.0f
#define CORNER 0.45f

struct cells {
    size_t count;
    double at[CELLS], mean[CELLS], parts[CELLS][PARTS], size, trend;
};

struct nodes {
    size_t count;
    float at[CELLS], level[CELLS], worth[CELLS], tolerance;
    size_t cell[CELLS];
};

static double quantile(double *x, size_t n, double share) {
    const size_t k = (size_t)(share * (double)n);
    secf_select(x, n, k);
    return x[k];
}

/* The slope that a good part of the trace shares, if there is one. A peak's flanks share none. */
static double common_slope(const struct cells *c) {
    double slopes[CELLS], misses[CELLS];
    const size_t n = c->count - 1;
    for (size_t k = 0; k < n; k++) slopes[k] = (c->mean[k + 1] - c->mean[k]) / c->size;
    const double usual = quantile(slopes, n, 0.5);
    for (size_t k = 0; k < n; k++) misses[k] = fabs(slopes[k] - usual);
    return quantile(misses, n, 0.35) < 0.3 * fabs(usual) ? usual : 0;
}

static void divide(const double *y, size_t n, size_t count, struct cells *c) {
    c->count = count < n ? count : n;
    c->size = (double)n / (double)c->count;
    double places[CELLS][PARTS];
    for (size_t k = 0; k < c->count; k++) {
        c->mean[k] = c->at[k] = 0;
        for (size_t p = 0; p < PARTS; p++) {
            const size_t start = (size_t)((double)(PARTS * k + p) * c->size / PARTS);
            size_t stop = (size_t)((double)(PARTS * k + p + 1) * c->size / PARTS);
            stop = stop <= start ? start + 1 : stop > n ? n : stop;
            double sum = 0;
            for (size_t i = start; i < stop; i++) sum += y[i];
            c->mean[k] += (c->parts[k][p] = sum / (double)(stop - start)) / PARTS;
            c->at[k] += (places[k][p] = (double)(start + stop - 1) / 2) / PARTS;
        }
    }
    c->trend = common_slope(c);
    for (size_t k = 0; k < c->count; k++) {
        c->mean[k] -= c->trend * c->at[k];
        for (size_t p = 0; p < PARTS; p++) c->parts[k][p] -= c->trend * places[k][p];
    }
}

/* How fast each cell changes, in a decade, beyond what noise explains. */
static void unrest(const struct cells *c, struct secf_scale scale, double *slopes) {
    const double allowance = 3 * scale.noise / sqrt(fmax(c->size / PARTS, 1));
    for (size_t k = 0; k < c->count; k++) {
        double low = c->parts[k][0], high = low;
        for (size_t p = 1; p < PARTS; p++) {
            low = c->parts[k][p] < low ? c->parts[k][p] : low;
            high = c->parts[k][p] > high ? c->parts[k][p] : high;
        }
        double change = (high - low) * PARTS / (PARTS - 1);
        if (c->size < PARTS) { /* too few points to show a slope within the cell */
            const double before = c->mean[k ? k - 1 : k], after = c->mean[k + 1 < c->count ? k + 1 : k];
            change = fmax(change, (fabs(before - c->mean[k]) + fabs(after - c->mean[k])) / 2);
        }
        slopes[k] = change > allowance ? (change - allowance) * scale.decade / c->size : 0;
    }
}

/* Before the polymer is known: a height by which two fifths of the trace are calm. */
static double stiff_height(const struct cells *c, const double *slopes, double noise) {
    double copy[CELLS], low = c->mean[0], high = low;
    for (size_t k = 0; k < c->count; k++) {
        copy[k] = slopes[k];
        low = fmin(low, c->mean[k]), high = fmax(high, c->mean[k]);
    }
    const double calm = fmax(50 * quantile(copy, c->count, 0.4), 50 * noise);
    return fmax(fmin(fmax(calm, (high - low) / 100), high - low), 1e-9);
}

static void choose_nodes(const struct cells *c, const double *slopes, struct secf_scale scale,
                         struct nodes *nodes) {
    nodes->count = 0;
    nodes->tolerance = (float)fmax(2.5 * scale.noise / sqrt(c->size) / fabs(scale.height), 0.003);
    for (size_t k = 0; k < c->count; k++) {
        const double steepness = slopes[k] / (CALM_SLOPE * scale.height);
        const double calm = 1 / (1 + steepness * steepness);
        /* Where peaks fill the trace, its ends are all the baseline there is. */
        const int end = k == 0 || k + 1 == c->count;
        if (calm < 0.25 && !end) continue;
        const size_t i = nodes->count++;
        nodes->cell[i] = k;
        nodes->at[i] = (float)(c->at[k] / scale.decade);
        nodes->level[i] = (float)(c->mean[k] / scale.height);
        nodes->worth[i] = (float)(calm * c->size / scale.decade + (end ? 0.3 * sqrt(calm) : 0));
    }
}

/* What the chord from node i to each later one earns: the nodes that it meets, less those that lie on
 * the wrong side of it. A change of level costs a little too. */
static void score_chords(const struct nodes *nodes, size_t i, float wrong_side, float *restrict slope,
                         float *restrict gain) {
    const size_t n = nodes->count;
    const float per_tolerance = 1 / nodes->tolerance;
    for (size_t j = i + 1; j < n; j++) {
        const float rise = nodes->level[j] - nodes->level[i];
        slope[j] = rise / (nodes->at[j] - nodes->at[i]);
        gain[j] = nodes->worth[j] - (fabsf(rise) < 0.5f ? 2 * fabsf(rise) : 1);
    }
    for (size_t k = i + 1; k < n; k++) {
        const float along = (nodes->at[k] - nodes->at[i]) * per_tolerance;
        const float above = (nodes->level[k] - nodes->level[i]) * per_tolerance;
        const float worth = nodes->worth[k];
        for (size_t j = k + 1; j < n; j++) {
            const float miss = above - slope[j] * along, met = 1 - miss * miss;
            /* Without a branch: max(met, 0), and 0 to 4 as the miss goes from -1 to -3. */
            const float below = 2 + fabsf(miss + 1) - fabsf(miss + 3);
            gain[j] += worth * ((met + fabsf(met)) / 2 - wrong_side * below / 4);
        }
    }
}

/* The nodes of the best path, last first. Calm nodes left beyond its ends count against it. */
static size_t best_path(const struct nodes *nodes, float wrong_side, size_t *path) {
    const size_t n = nodes->count;
    float slope[CELLS][CELLS], score[CELLS][CELLS], opening[CELLS], closing[CELLS], total = 0;
    for (size_t i = 0; i < n; i++) opening[i] = nodes->worth[i] - total, total += nodes->worth[i];
    for (size_t i = 0; i < n; i++) closing[i] = total -= nodes->worth[i];
    float highest = -INFINITY;
    path[0] = 1, path[1] = 0;
    for (size_t j = 0; j + 1 < n; j++) {
        float before[CELLS];
        score_chords(nodes, j, wrong_side, slope[j], score[j]);
        float top = -INFINITY;
        for (size_t i = 0; i < j; i++) top = score[i][j] > top ? score[i][j] : top;
        const float cornered = top - CORNER > opening[j] ? top - CORNER : opening[j];
        for (size_t k = j + 1; k < n; k++) before[k] = cornered;
        for (size_t i = 0; i < j; i++) {
            const float so_far = score[i][j], arriving = slope[i][j];
            if (so_far <= cornered) continue;
            for (size_t k = j + 1; k < n; k++) {
                const float turned = so_far - STIFFNESS * fabsf(slope[j][k] - arriving);
                before[k] = turned > before[k] ? turned : before[k];
            }
        }
        for (size_t k = j + 1; k < n; k++) {
            score[j][k] += before[k];
            if (score[j][k] - closing[k] > highest)
                highest = score[j][k] - closing[k], path[0] = k, path[1] = j;
        }
    }
    for (size_t length = 2;; length++) {
        const size_t k = path[length - 2], j = path[length - 1];
        float best = opening[j];
        size_t from = j;
        for (size_t i = 0; i < j; i++) {
            const float turn = STIFFNESS * fabsf(slope[j][k] - slope[i][j]);
            const float turned = score[i][j] - (turn < CORNER ? turn : CORNER);
            if (turned > best) best = turned, from = i;
        }
        if (from == j) return length;
        path[length] = from;
    }
}

/* Between two cells the trace only climbs, or only falls: a step or a drift, not a peak. A step that
 * is mostly made within one cell may have pulses ahead of it. */
static int is_step(const struct cells *c, size_t first, size_t last, struct secf_scale scale) {
    const double rise = c->mean[last] - c->mean[first], way = rise > 0 ? 1 : -1;
    double furthest = way * c->mean[first], before = 0, after = 0;
    int jumped = 0;
    for (size_t k = first; k <= last; k++)
        for (size_t p = 0; p < PARTS; p++) {
            const double value = way * c->parts[k][p];
            if (!jumped && k > first && value - way * c->parts[k - 1][p] > 0.5 * fabs(rise))
                jumped = 1, before = after, after = 0;
            furthest = value > furthest ? value : furthest;
            after = furthest - value > after ? furthest - value : after;
        }
    return fabs(rise) > 0.05 * fabs(scale.height) && before < 0.5 * fabs(rise) && after < 0.1 * fabs(rise);
}

/* Beyond the last corner the floor keeps its slope, if a decade of it shows one. */
static double outer_slope(const struct cells *c, size_t outer, size_t inner, struct secf_scale scale) {
    const double run = c->at[outer] - c->at[inner], rise = c->mean[outer] - c->mean[inner];
    return fabs(run) < scale.decade || is_step(c, outer < inner ? outer : inner,
                                               outer < inner ? inner : outer, scale) ? 0 : rise / run;
}

static void draw(const struct cells *c, size_t cell, double slope, size_t start, size_t stop,
                 double *floor) {
    const double level = c->mean[cell] - slope * c->at[cell];
    for (int i = (int)start; i < (int)stop; i++) floor[i] = level + (slope + c->trend) * i;
}

size_t secf_floor(const double *y, size_t n, struct secf_scale scale, double *floor, double *relief,
                  double *rests) {
    struct cells c;
    struct nodes nodes;
    double slopes[CELLS];
    size_t path[CELLS];
    const int known = scale.height != 0;
    divide(y, n, known ? CELLS : CELLS * 5 / 8, &c);
    unrest(&c, scale, slopes);
    if (!known) scale.height = stiff_height(&c, slopes, scale.noise);
    choose_nodes(&c, slopes, scale, &nodes);
    const size_t length = best_path(&nodes, known ? 1.0f : 0.0f, path);
    for (size_t k = 0; k < length; k++) path[k] = nodes.cell[path[k]];

    const size_t first = path[length - 1], last = path[0];
    draw(&c, first, outer_slope(&c, first, path[length - 2], scale), 0, n, floor);
    draw(&c, last, outer_slope(&c, last, path[1], scale), (size_t)c.at[last], n, floor);
    for (size_t k = length - 1; k > 0; k--) {
        const size_t a = path[k], b = path[k - 1], start = (size_t)c.at[a], stop = (size_t)c.at[b];
        draw(&c, a, (c.mean[b] - c.mean[a]) / (c.at[b] - c.at[a]), start, stop, floor);
        if (is_step(&c, a, b, scale))
            for (size_t i = start; i < stop; i++) floor[i] = y[i];
    }
    for (size_t i = 0; i < n; i++) relief[i] = y[i] - floor[i];
    size_t count = 0;
    for (size_t i = 0; i < nodes.count; i++) {
        const size_t k = nodes.cell[i];
        const double miss = c.mean[k] + c.trend * c.at[k] - floor[(size_t)(c.at[k] + 0.5)];
        if (fabs(miss) < nodes.tolerance * fabs(scale.height)) rests[count++] = c.at[k];
    }
    return count;
}

size_t secf_corners(const double *floor, ptrdiff_t start, ptrdiff_t stop, double *places,
                    double *levels) {
    size_t count = 0;
    for (ptrdiff_t i = start; i < stop; i++)
        if (i == start || i + 1 == stop || fabs(floor[i - 1] - 2 * floor[i] + floor[i + 1]) > 1e-12)
            places[count] = (double)i, levels[count++] = floor[i];
    return count;
}
