#include "python/solver/solver.h"

/* The points round the top that stay above a share of it, and a polynomial through them. */
typedef struct {
    const double *x, *y;
    size_t count;
    double centre, span, height, fit[4];
} Cap;

/* The logarithm of a share, to third order at 1: a bell's cap becomes all but a parabola. */
static double flattened(double y, double height) {
    const double ratio = (y - height) / (fabs(y) + height);
    return 2 * ratio * (1 + ratio * ratio * (1.0 / 3));
}

static Cap fit_cap(const double *x, const double *y, size_t n, size_t top, double share) {
    size_t first = top, last = top;
    while (first > 0 && y[first - 1] > share * y[top]) first--;
    while (last < n - 1 && y[last + 1] > share * y[top]) last++;
    first -= first == top;
    last += last == top;
    Cap cap = {x + first, y + first, last - first + 1, x[top], x[last] - x[first], y[top], {0}};
    const int terms = cap.count > 5 ? 4 : 3;
    double moments[7] = {0}, system[4][4], *fit = cap.fit;
    double sums[4] = {0};
    const double per_span = 1 / cap.span;
    for (size_t i = 0; i < cap.count; i++) {
        const double u = (cap.x[i] - cap.centre) * per_span, square = u * u, cube = square * u;
        const double value = flattened(cap.y[i], cap.height);
        const double powers[7] = {1, u, square, cube, square * square, square * cube, cube * cube};
        for (int k = 0; k < 7; k++) moments[k] += powers[k];
        for (int k = 0; k < 4; k++) sums[k] += powers[k] * value;
    }
    for (int k = 0; k < terms; k++) fit[k] = sums[k];
    for (int r = 0; r < terms; r++)
        for (int c = 0; c < terms; c++) system[r][c] = moments[r + c];
    for (int pivot = 0; pivot < terms; pivot++)
        for (int r = 0; r < terms; r++) {
            if (r == pivot) continue;
            const double factor = system[r][pivot] / system[pivot][pivot];
            for (int c = 0; c < terms; c++) system[r][c] -= factor * system[pivot][c];
            fit[r] -= factor * fit[pivot];
        }
    for (int r = 0; r < terms; r++) fit[r] /= system[r][r];
    return cap;
}

static double cap_misfit(const Cap *cap) {
    const double *fit = cap->fit;
    const double per_span = 1 / cap->span;
    double sum = 0;
    for (size_t i = 0; i < cap->count; i++) {
        const double u = (cap->x[i] - cap->centre) * per_span;
        const double miss = flattened(cap->y[i], cap->height) -
                            (fit[0] + u * (fit[1] + u * (fit[2] + u * fit[3])));
        sum += miss * miss;
    }
    return sqrt(sum / (double)cap->count);
}

/* A cubic through the cap of the peak sees between the points and through their noise. A wide cap
   averages more of it, but holds only for a plain bell; any other peak gets its top tenth. */
double secf_apex(const double *x, const double *y, size_t n) {
    const size_t top = secf_highest(y, n);
    if (top == 0 || top == n - 1 || y[top] <= 0) return x[top];
    Cap cap = fit_cap(x, y, n, top, 0.6);
    if (cap.count < 8 || cap_misfit(&cap) > 0.004) cap = fit_cap(x, y, n, top, 0.9);
    const double *fit = cap.fit;
    /* The root of the derivative at which the curve bends down, in a form safe for a parabola. */
    const double divisor = sqrt(fmax(fit[2] * fit[2] - 3 * fit[1] * fit[3], 0)) - fit[2];
    const double apex = x[top] + cap.span * fit[1] / divisor;
    return divisor > 0 && apex >= cap.x[0] && apex <= cap.x[cap.count - 1] ? apex : x[top];
}

double secf_width_at_half_height(const double *y, size_t n) {
    const size_t top = secf_highest(y, n);
    const double half = y[top] / 2;
    size_t first = 0, last = n - 1;
    while (first < top && y[first] < half) first++;
    while (last > top && y[last] < half) last--;
    double width = (double)(last - first);
    if (first > 0) width += (y[first] - half) / (y[first] - y[first - 1]);
    if (last < n - 1) width += (y[last] - half) / (y[last] - y[last + 1]);
    return width;
}

/* The lowest point from `peak` to higher ground in this direction, or n if there is none: beyond
 * the ends the curve is zero. Of two equal peaks the earlier counts as the higher. */
static size_t valley(const double *y, size_t n, size_t peak, ptrdiff_t direction) {
    size_t lowest = peak;
    for (size_t i = peak + (size_t)direction; i < n; i += (size_t)direction) {
        if (y[i] > y[peak] || (direction < 0 && y[i] == y[peak])) return lowest;
        lowest = y[i] < y[lowest] ? i : lowest;
    }
    return n;
}

size_t secf_minor_peaks(const double *y, size_t n, double share, size_t most, size_t *peaks,
                        size_t *valleys) {
    const double least = share * y[secf_highest(y, n)];
    size_t count = 0;
    for (size_t i = 0; i < n && count < most; i++) {
        if (y[i] <= least || (i > 0 && y[i] <= y[i - 1]) || (i + 1 < n && y[i] < y[i + 1])) continue;
        const size_t before = valley(y, n, i, -1), after = valley(y, n, i, 1);
        const size_t higher = after == n || (before < n && y[before] >= y[after]) ? before : after;
        if (higher < n && y[i] - y[higher] > least) valleys[count] = higher, peaks[count++] = i;
    }
    return count;
}
