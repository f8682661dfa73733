/* Where a flank meets the baseline. Distances are in points from the apex, and means come from running
 * sums of the upright signal less the floor's slope. */
#include "python/survey/survey.h"

/* An operator stops where the signal falls by less than this share of the height over a lag. */
#define LEVEL 0.004
/* A tail is followed further while each lag's fall is under this share of the one before. Among
 * the system peaks it must die faster. */
#define DYING 0.8
#define DYING_FAST 0.2
#define FURTHEST 2.6
#define STEP 0.15

struct walk {
    const double *signal, *relief;
    ptrdiff_t points;
    double least_lag, noise, wander, least_fall;
};

static ptrdiff_t larger(ptrdiff_t a, ptrdiff_t b) { return a > b ? a : b; }
static ptrdiff_t smaller(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }

/* Of `count` points about d, moved back from the end if need be. */
static double mean_at(const struct walk *w, const double *sums, ptrdiff_t d, ptrdiff_t count) {
    const ptrdiff_t stop = smaller(larger(d + (count + 1) / 2, 1), w->points);
    const ptrdiff_t start = larger(stop - count, 0);
    return (sums[stop] - sums[start]) / (double)(stop - start);
}

/* A slow tail shows only over a stretch that grows with the distance. */
static ptrdiff_t lag_at(const struct walk *w, ptrdiff_t d) {
    return larger((ptrdiff_t)w->least_lag, d / 4);
}

static double tolerance_of(const struct walk *w, ptrdiff_t count, ptrdiff_t lag) {
    const double by_noise = 2 * w->noise / sqrt((double)count), by_wander = w->wander * (double)lag;
    const double usual = by_noise > by_wander ? by_noise : by_wander;
    return usual > w->least_fall ? usual : w->least_fall;
}

static ptrdiff_t levels_out(const struct walk *w, struct secf_flank flank, double height) {
    ptrdiff_t d = (ptrdiff_t)flank.half_width;
    for (; d < w->points - 1; d++) {
        const ptrdiff_t lag = lag_at(w, d), count = (lag + 1) / 2;
        const double above = mean_at(w, w->relief, d, count);
        if (above > flank.ceiling) continue;
        const double over_floor = above - mean_at(w, w->relief, d + lag, count);
        const double over_line = mean_at(w, w->signal, d, count) - mean_at(w, w->signal, d + lag, count);
        if (fmin(over_floor, over_line) < fmax(LEVEL * height, tolerance_of(w, count, lag))) break;
    }
    return smaller(d, w->points - 1);
}

static ptrdiff_t dies_away(const struct walk *w, ptrdiff_t level, ptrdiff_t murky) {
    const ptrdiff_t last = smaller(w->points - 1, (ptrdiff_t)(FURTHEST * (double)level));
    ptrdiff_t d = level;
    while (d < last) {
        const ptrdiff_t lag = lag_at(w, d), count = d + 2 * lag < w->points ? lag : (lag + 1) / 2;
        const double next = mean_at(w, w->signal, d + lag, count);
        const double fall = mean_at(w, w->signal, d, count) - next;
        const double then = next - mean_at(w, w->signal, d + 2 * lag, count);
        const double tolerance = tolerance_of(w, count, lag);
        if (fall < tolerance || then > (d < murky ? DYING : DYING_FAST) * fall + tolerance / 2) break;
        d = smaller(d + larger(lag / 4, 1), last);
    }
    return d;
}

/* The points before the floor leaves its line by more than `most`, once the flank is that low. */
static ptrdiff_t short_of_step(const struct walk *w, const double *floor, struct secf_flank flank,
                               double most) {
    const ptrdiff_t way = flank.end < flank.apex ? -1 : 1;
    for (ptrdiff_t d = 1; d < w->points; d++) {
        const double line = floor[flank.apex] + flank.slope * (double)(way * d);
        if (fabs(floor[flank.apex + way * d] - line) > most && w->relief[d + 1] - w->relief[d] < most)
            return d;
    }
    return w->points;
}

/* A tail falls ever more slowly; a low signal that falls ever faster has met a dip. */
static ptrdiff_t short_of_dip(const struct walk *w, double low) {
    const ptrdiff_t gap = larger((ptrdiff_t)(w->least_lag / 3), 1);
    const double tolerance = fmax(5 * w->noise / sqrt((double)gap), w->least_fall);
    ptrdiff_t points = w->points;
    for (; points > 4 * gap; points--) {
        const double *s = w->signal + points, *r = w->relief + points;
        const double bend = s[0] - 3 * s[-gap] + 3 * s[-2 * gap] - s[-3 * gap];
        if (r[0] - r[-1] > low || bend > -tolerance * (double)gap) break;
    }
    return points < w->points ? points - gap / 2 : points;
}

/* The middle of the lowest `count` points from one distance to another. */
static ptrdiff_t valley(const struct walk *w, ptrdiff_t from, ptrdiff_t to, ptrdiff_t count) {
    ptrdiff_t lowest = to;
    for (ptrdiff_t d = from; d < to; d++)
        if (mean_at(w, w->signal, d, count) < mean_at(w, w->signal, lowest, count)) lowest = d;
    return lowest;
}

/* The longest stretch from d whose mean agrees, within the noise, with that of its first half. */
static ptrdiff_t flat_stretch(const struct walk *w, ptrdiff_t d, ptrdiff_t count, ptrdiff_t longest) {
    const double *sums = w->signal + d;
    longest = smaller(longest, w->points - d);
    while (count < longest) {
        const ptrdiff_t more = smaller(2 * count, longest);
        const double change = (sums[more] - sums[0]) / (double)more - (sums[count] - sums[0]) / (double)count;
        if (fabs(change) > 2.5 * w->noise / sqrt((double)more)) break;
        count = more;
    }
    return count;
}

/* Aitken's extrapolation of the last three means. */
static double still_to_fall(const struct walk *w, ptrdiff_t lag) {
    const ptrdiff_t gap = (lag + 1) / 2, end = w->points - 1 - gap / 2;
    const double middle = mean_at(w, w->signal, end - gap, gap);
    const double earlier = mean_at(w, w->signal, end - 2 * gap, gap) - middle;
    const double later = middle - mean_at(w, w->signal, end, gap);
    /* Extrapolation magnifies noise, so the fall must be three standard errors of a difference. */
    if (later < fmax(tolerance_of(w, gap, gap), 3 * w->noise * sqrt(2 / (double)gap))) return 0;
    return earlier > later ? later * later / (earlier - later) : INFINITY;
}

struct stretch {
    ptrdiff_t start, count;
};

static double mean_over(const double *sums, struct stretch s) {
    return (sums[s.start + s.count] - sums[s.start]) / (double)s.count;
}

/* The baseline beyond a limit; or, if there is too little, the last points, and the limit moves. */
static struct stretch rest_beyond(const struct walk *w, ptrdiff_t *limit, ptrdiff_t lag,
                                  ptrdiff_t longest, double *unfinished) {
    const ptrdiff_t shortest = (lag + 1) / 2;
    if (w->points - *limit >= shortest)
        return (struct stretch){*limit, flat_stretch(w, *limit, shortest, longest)};
    *unfinished = still_to_fall(w, lag);
    if (*unfinished > 0) *limit = w->points - 1;
    const ptrdiff_t count = smaller(*unfinished > 0 ? (shortest + 1) / 2 : shortest, w->points);
    return (struct stretch){w->points - count, count};
}

/* Where the signal rises again before that rest, the baseline is held in the valley instead. */
static struct stretch rest_in_valley(const struct walk *w, struct stretch rest, ptrdiff_t level,
                                     ptrdiff_t *limit, ptrdiff_t lag) {
    const ptrdiff_t few = smaller(larger((lag + 1) / 2 * 2 / 3, 1), w->points);
    const ptrdiff_t low = valley(w, level, rest.start + rest.count / 2, few);
    const double rise = mean_over(w->signal, rest) - mean_at(w, w->signal, low, few);
    if (low >= rest.start || rise <= fmax(3.5 * w->noise / sqrt((double)few), w->least_fall))
        return rest;
    *limit = smaller(low, *limit);
    return (struct stretch){larger(smaller(low - few / 2, w->points - few), 0), few};
}

/* The height of a tail that may go on beyond the limit, seen or not. */
static double tail_beyond(const struct walk *w, ptrdiff_t limit, ptrdiff_t lag) {
    const ptrdiff_t count = (lag + 1) / 2;
    const double fall =
        mean_at(w, w->signal, limit, count) - mean_at(w, w->signal, limit + lag, count);
    return fmax(tolerance_of(w, lag, 0) / 3, 2 * fall - 3 * tolerance_of(w, count, 0));
}

struct secf_foot secf_foot(const double *y, const double *floor, const double *relief,
                           struct secf_flank flank, struct secf_scale scale, double *scratch) {
    const ptrdiff_t way = flank.end < flank.apex ? -1 : 1;
    const ptrdiff_t points = (flank.end - flank.apex) * way + 1;
    const double sign = scale.height < 0 ? -1 : 1, height = fabs(scale.height);
    double *signal = scratch, *above = scratch + points + 1;
    signal[0] = above[0] = 0;
    for (ptrdiff_t d = 0; d < points; d++) {
        const ptrdiff_t i = flank.apex + way * d;
        signal[d + 1] = signal[d] + sign * (y[i] - flank.slope * (double)(way * d));
        above[d + 1] = above[d] + sign * relief[i];
    }
    struct walk w = {
        signal, above, points, fmax(fmax(flank.half_width / 2, 0.1 * scale.decade), 2),
        scale.noise, 2 * flank.wander / scale.decade, 5e-5 * height,
    };
    w.points = short_of_step(&w, floor, flank, STEP * height);
    w.points = short_of_dip(&w, flank.ceiling / 6);
    const ptrdiff_t level = levels_out(&w, flank, height);
    const ptrdiff_t end = dies_away(&w, level, way > 0 ? flank.murky - flank.apex : points);
    const ptrdiff_t lag = lag_at(&w, end);
    /* A tail goes on below the noise for a while, though waves would soon outweigh it. */
    const int noisy = 2 * scale.noise / sqrt((double)lag) > w.wander * (double)lag / 2;
    ptrdiff_t limit = smaller(end + lag / (noisy || end > level ? 2 : 4), (end + w.points) / 2);
    const ptrdiff_t longest = (ptrdiff_t)fmax(4 * flank.half_width, scale.decade);
    double unfinished = 0;
    struct stretch rest = rest_beyond(&w, &limit, lag, longest, &unfinished);
    rest = rest_in_valley(&w, rest, level, &limit, lag);
    const double offset = (double)way * ((double)rest.start + (double)(rest.count - 1) / 2);
    return (struct secf_foot){
        .level = flank.apex + way * level,
        .limit = flank.apex + way * limit,
        .cut_short = limit == w.points - 1,
        .anchor = (double)flank.apex + offset,
        .mean = sign * mean_over(signal, rest) + flank.slope * offset,
        .span = (double)rest.count,
        .above_floor = mean_over(above, rest),
        .unfinished = unfinished,
        .faintest = tail_beyond(&w, limit, lag),
        .lag = (double)lag,
    };
}

ptrdiff_t secf_crossing(const double *y, size_t n, ptrdiff_t from, ptrdiff_t to, ptrdiff_t reach,
                        const double *baseline, double sign) {
    for (const ptrdiff_t way = to > from ? 1 : -1; from != to; from += way) {
        double sum = 0;
        for (ptrdiff_t i = larger(from - reach, 0); i <= smaller(from + reach, (ptrdiff_t)n - 1); i++)
            sum += y[i] - (baseline[0] + (double)i * (baseline[1] + (double)i * baseline[2]));
        if (sign * sum <= 0) break;
    }
    return from;
}

double secf_bend(const double *y, size_t n, const double *rests, size_t count, double start,
                 double stop, double noise, double *scratch) {
    const double width = stop - start, middle = (start + stop) / 2;
    const size_t reach = n / (2 * SECF_FLOOR_CELLS);
    double *u = scratch, *v = scratch + count, nearest[2] = {2, 2}, furthest[2] = {0, 0};
    size_t used = 0;
    for (size_t k = 0; k < count; k++) {
        const double place = (rests[k] - middle) / width;
        const size_t at = (size_t)(rests[k] + 0.5);
        if (fabs(place) < 0.5 || fabs(place) > 1.5 || at < reach || at + reach >= n) continue;
        double sum = 0;
        for (size_t i = at - reach; i <= at + reach; i++) sum += y[i];
        u[used] = place, v[used++] = sum / (double)(2 * reach + 1);
        nearest[place > 0] = fmin(nearest[place > 0], fabs(place));
        furthest[place > 0] = fmax(furthest[place > 0], fabs(place));
    }
    if (used < 8 || furthest[0] - nearest[0] < 0.15 || furthest[1] - nearest[1] < 0.15) return 0;
    /* Both the levels and u^2 lose their part along a line; what is left gives the curvature. */
    double s[5] = {0}, t[3] = {0}, squares = 0;
    for (size_t k = 0; k < used; k++) {
        double power = 1;
        const double value = v[k] - v[0];
        for (int p = 0; p < 5; p++, power *= u[k]) {
            s[p] += power;
            if (p < 3) t[p] += power * value;
        }
        squares += value * value;
    }
    const double uu = s[2] - s[1] * s[1] / s[0], uq = s[3] - s[1] * s[2] / s[0];
    const double uv = t[1] - s[1] * t[0] / s[0];
    const double qq = s[4] - s[2] * s[2] / s[0] - uq * uq / uu;
    const double qv = t[2] - s[2] * t[0] / s[0] - uq * uv / uu;
    const double explained = qv * qv / qq;
    const double left = squares - t[0] * t[0] / s[0] - uv * uv / uu - explained;
    const double variance = left / (double)(used - 3);
    const double expected = fmax(noise * noise / (double)(2 * reach + 1), 1e-4 * explained / (double)used);
    return variance < 3 * expected && explained > 40 * expected ? qv / qq / (width * width) : 0;
}
