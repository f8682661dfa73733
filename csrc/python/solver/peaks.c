/* The width of a curve, and its lesser peaks. */
#include "python/solver/solver.h"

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
