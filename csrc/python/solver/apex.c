/* Where a peak tops out: a cubic through its cap sees between the points and through their noise. */
#include <string.h>

#include "python/solver/solver.h"

/* A wide cap averages more noise, but holds only for a plain bell. Any other peak gets the narrow. */
#define WIDE 0.6
#define NARROW 0.9
#define BELL_MISFIT 0.004
/* A cap of more points is averaged into boxes, so that its misfit tells of shape and not of noise. */
#define BOXES 24
#define MOST_BOXES (2 * BOXES + 6)

/* The polynomial is in (x - centre) / span, and `moments` are the sums of that one's powers. */
struct cap {
    size_t first, last;
    int terms;
    double centre, span, height, moments[7], fit[4];
};

/* The logarithm of a share, to third order at 1: a bell's cap becomes all but a parabola. */
static double flattened(double y, double height) {
    const double ratio = (y - height) / (fabs(y) + height);
    return 2 * ratio * (1 + ratio * ratio * (1.0 / 3));
}

static double cubic(const double *c, double u) { return c[0] + u * (c[1] + u * (c[2] + u * c[3])); }

static void solve_normal_equations(const struct cap *cap, double *rhs) {
    const int terms = cap->terms;
    double system[4][4];
    for (int r = 0; r < terms; r++) memcpy(system[r], cap->moments + r, sizeof system[r]);
    for (int pivot = 0; pivot < terms; pivot++)
        for (int r = 0; r < terms; r++) {
            if (r == pivot) continue;
            const double factor = system[r][pivot] / system[pivot][pivot];
            for (int c = 0; c < terms; c++) system[r][c] -= factor * system[pivot][c];
            rhs[r] -= factor * rhs[pivot];
        }
    for (int r = 0; r < 4; r++) rhs[r] = r < terms ? rhs[r] / system[r][r] : 0;
}

/* The points round the top that stay above a share of it, and at least one on each side. */
static void above(const double *y, size_t n, size_t top, double share, size_t *first, size_t *last) {
    size_t low = top - 1, high = top + 1;
    const double level = share * y[top];
    while (low > 0 && y[low] > level && y[low - 1] > level) low--;
    while (high < n - 1 && y[high] > level && y[high + 1] > level) high++;
    *first = low, *last = high;
}

static struct cap fit_cap(const double *x, const double *y, size_t n, size_t top, double share) {
    struct cap cap = {.centre = x[top], .height = y[top]};
    above(y, n, top, share, &cap.first, &cap.last);
    cap.span = x[cap.last] - x[cap.first], cap.terms = cap.last - cap.first > 4 ? 4 : 3;
    for (size_t i = cap.first; i <= cap.last; i++) {
        const double u = (x[i] - cap.centre) / cap.span, square = u * u, cube = square * u;
        const double value = flattened(y[i], cap.height);
        const double powers[7] = {1, u, square, cube, square * square, square * cube, cube * cube};
        for (int k = 0; k < 7; k++) cap.moments[k] += powers[k];
        for (int k = 0; k < 4; k++) cap.fit[k] += powers[k] * value;
    }
    solve_normal_equations(&cap, cap.fit);
    return cap;
}

static int is_bell(const struct cap *cap, const double *x, const double *y) {
    const double count = (double)(cap->last - cap->first + 1);
    double sum = 0;
    for (size_t i = cap->first; i <= cap->last; i++) {
        const double miss =
            flattened(y[i], cap->height) - cubic(cap->fit, (x[i] - cap->centre) / cap->span);
        sum += miss * miss;
    }
    return count >= 8 && sum <= count * BELL_MISFIT * BELL_MISFIT;
}

static double apex_of_boxes(const double *x, const double *y, size_t n, double *gradient) {
    const size_t top = secf_highest(y, n);
    if (top == 0 || top == n - 1) return x[top];
    struct cap cap = fit_cap(x, y, n, top, WIDE);
    if (!is_bell(&cap, x, y)) cap = fit_cap(x, y, n, top, NARROW);
    /* The root of the derivative at which the curve bends down, in a form safe for a parabola. */
    const double *fit = cap.fit;
    const double divisor = sqrt(fmax(fit[2] * fit[2] - 3 * fit[1] * fit[3], 0)) - fit[2];
    double u = fit[1] / divisor;
    const double apex = x[top] + cap.span * u;
    if (!(divisor > 0 && apex >= x[cap.first] && apex <= x[cap.last])) u = 0;
    if (gradient) {
        /* The apex moves by the cap's tilt over its bend; a flat cap is given a slight one. */
        const double bend = fmin(2 * fit[2] + 6 * fit[3] * u, -0.2);
        double tilt[4] = {0, 1, 2 * u, 3 * u * u};
        solve_normal_equations(&cap, tilt);
        for (size_t i = cap.first; i <= cap.last; i++)
            gradient[i] = -cap.span * cubic(tilt, (x[i] - cap.centre) / cap.span) /
                          (bend * fmax(y[i], cap.height / 2));
    }
    return x[top] + cap.span * u;
}

double secf_apex(const double *x, const double *y, size_t n, double *gradient) {
    const size_t top = secf_highest(y, n);
    if (gradient) memset(gradient, 0, n * sizeof *gradient);
    if (top == 0 || top == n - 1 || y[top] <= 0) return x[top];
    size_t first, last;
    above(y, n, top, WIDE, &first, &last);
    const size_t factor = (last - first + 1) / BOXES;
    if (factor < 2) return apex_of_boxes(x, y, n, gradient);
    first = first > 2 * factor ? first - 2 * factor : 0;
    const size_t boxes = ((n - last > 2 * factor ? last + 2 * factor : n) - first) / factor;
    double places[MOST_BOXES], means[MOST_BOXES], by_box[MOST_BOXES] = {0};
    secf_box_means(x + first, boxes, factor, places);
    secf_box_means(y + first, boxes, factor, means);
    const double apex = apex_of_boxes(places, means, boxes, gradient ? by_box : NULL);
    for (size_t box = 0; gradient && box < boxes; box++)
        for (size_t i = 0; i < factor; i++)
            gradient[first + box * factor + i] = by_box[box] / (double)factor;
    return apex;
}
