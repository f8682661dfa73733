/* The survey's loops. The binding checks their arguments. */
#pragma once

#include <math.h>
#include <stddef.h>

/* Rearrange x so that x[k] is in its sorted place, with nothing larger before it. */
void secf_select(double *x, size_t n, size_t k);
/* The rms of the smallest 80% of the n - order differences of that order, each of unit norm. */
double secf_trimmed_rms(const double *y, size_t n, int order, double *scratch);
/* The white noise that would scatter long means as this trace's does. scratch holds 2 n. */
double secf_effective_noise(const double *y, size_t n, double *scratch);
/* Baseline is where the relief is within `quiet`, outside the main peak from `start` to `stop`.
 * Before `bare` there is little else. */
struct secf_calm {
    double quiet;
    size_t bare, start, stop;
};
/* How far the baseline strays from a chord across 2 * lag points, noise apart. Negative if there
 * is too little of it. scratch holds 2 n + 2. */
double secf_wander(const double *y, const double *relief, size_t n, size_t lag,
                   struct secf_calm calm, double noise, double *scratch);

/* Means of n / factor runs of points, moved and scaled to span 0 to 1. summary gets their offset and
 * scale, and the largest change from one point to the next. */
void secf_coarsen(const double *y, size_t n, size_t factor, double *means, double *summary);
/* y less the broken line through `count` knots, continued beyond the ends. Point i lies at
 * origin + step * i. */
void secf_subtract(const double *y, size_t n, const double *knots, const double *levels,
                   size_t count, double origin, double step, double *out);
void secf_moving_mean(const double *y, size_t n, size_t reach, double *sums, double *means);

/* Peaks of either sign that reach `least` and fall by `swing`, one a row: start, apex, stop, height,
 * area and the half widths before and after. turns holds n + 1. Returns their number. */
#define SECF_EXCURSION 7
size_t secf_excursions(const double *relief, size_t n, double swing, double least, ptrdiff_t *turns,
                       double *rows);

/* What a floor is measured by: the polymer's height, signed, and the points to a decade of mass. With
 * no height yet, the floor is as stiff as the trace allows and favours neither sign. */
struct secf_scale {
    double height, decade, noise;
};
#define SECF_FLOOR_CELLS 64
/* The baseline of the whole trace, and `relief` = y - floor. rests gets the places, at most
 * SECF_FLOOR_CELLS, where the trace lies on it. Returns their number. */
size_t secf_floor(const double *y, size_t n, struct secf_scale scale, double *floor, double *relief,
                  double *rests);

/* The corners of the floor from start up to stop, with both ends. Returns their number. */
size_t secf_corners(const double *floor, ptrdiff_t start, ptrdiff_t stop, double *places,
                    double *levels);

/* One flank, from an apex to the last point before something is in the way. From `murky` on,
 * system peaks elute, and a faint tail is not to be trusted. */
struct secf_flank {
    ptrdiff_t apex, end, murky;
    double half_width, ceiling, slope, wander;
};
/* Where it levels out, where its tail ends, and the baseline beside that: the middle, mean and length
 * of a stretch. `unfinished` is how much further a tail that is cut short would have fallen,
 * `faintest` the height of a tail that may go on beyond the limit, and `lag` the distance over which it is judged. */
struct secf_foot {
    ptrdiff_t level, limit;
    int cut_short;
    double anchor, mean, span, above_floor, unfinished, faintest, lag;
};
/* scratch holds 2 n + 2. */
struct secf_foot secf_foot(const double *y, const double *floor, const double *relief,
                           struct secf_flank flank, struct secf_scale scale, double *scratch);
/* The first point, on the way to `to`, about which the signal is down to a + b i + c i^2. */
ptrdiff_t secf_crossing(const double *y, size_t n, ptrdiff_t from, ptrdiff_t to, ptrdiff_t reach,
                        const double *baseline, double sign);
/* Half the second derivative of the baseline from start to stop, if one parabola follows the trace
 * on both sides, within the noise, and no line does; else 0. scratch holds n + 1. */
double secf_bend(const double *y, size_t n, const double *rests, size_t count, double start,
                 double stop, double noise, double *scratch);

/* Keep the longest stretch over which log M falls through the masses of polymers, and continue it by
 * lines. ends gets its first and last point. Returns the points to a decade, or 0 if there is none. */
double secf_tidy_masses(double *log_m, size_t n, size_t *ends);
/* The first point at which a falling log M is no higher than `value`, or n. */
size_t secf_place_of_mass(const double *log_m, size_t n, double value);
/* The sums of w / M, w, w M and w M^2 from start to stop, where w is y less a + b i + c i^2. */
#define SECF_ORDERS 4
void secf_mass_sums(const double *y, const double *log_m, size_t start, size_t stop,
                    const double *baseline, double *sums);
/* The ways in which a baseline from u = 0 to 1 may be off: at either end, by a bow, and by an S. */
#define SECF_SHAPES 4
void secf_baseline_shapes(double u, double *shapes);
/* The same sums with each of those shapes for w, one shape a row. u is 0 at `from` and 1 at `to`. */
void secf_shape_sums(const double *log_m, size_t start, size_t stop, double from, double to,
                     double *sums);
