#include "traces.h"

size_t secf_turning_points(const double *y, size_t n, double swing, ptrdiff_t *indices) {
    size_t count = 0, lowest = 0, highest = 0;
    int direction = 0;
    for (size_t i = 1; i < n; i++) {
        if (y[i] > y[highest]) highest = i;
        if (y[i] < y[lowest]) lowest = i;
        if (direction <= 0 && y[i] - y[lowest] > swing) {
            indices[count++] = (ptrdiff_t)lowest;
            direction = 1, highest = i;
        } else if (direction >= 0 && y[highest] - y[i] > swing) {
            indices[count++] = (ptrdiff_t)highest;
            direction = -1, lowest = i;
        }
    }
    if (direction) indices[count++] = (ptrdiff_t)(direction > 0 ? highest : lowest);
    return count;
}

static size_t highest_point(const double *y, size_t n) {
    size_t top = 0;
    for (size_t i = 1; i < n; i++)
        if (y[i] > y[top]) top = i;
    return top;
}

/* Least squares for a polynomial of `terms` coefficients in (x - centre) / span. */
static void fit_cap(const double *x, const double *y, size_t n, double centre, double span,
                    double height, int terms, double *fit) {
    double moments[7] = {0}, system[4][4];
    for (size_t i = 0; i < n; i++) {
        const double u = (x[i] - centre) / span, value = y[i] / height;
        double power = 1;
        for (int k = 0; k < 7; k++, power *= u) {
            moments[k] += power;
            if (k < terms) fit[k] += power * value;
        }
    }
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
}

/* A cubic through the top tenth of the peak sees between the points and through their noise. */
double secf_apex(const double *x, const double *y, size_t n) {
    const size_t top = highest_point(y, n);
    if (top == 0 || top == n - 1) return x[top];
    size_t first = top, last = top;
    while (first > 0 && y[first - 1] > 0.9 * y[top]) first--;
    while (last < n - 1 && y[last + 1] > 0.9 * y[top]) last++;
    first -= first == top;
    last += last == top;
    const size_t count = last - first + 1;
    const double span = x[last] - x[first];
    double fit[4] = {0};
    fit_cap(x + first, y + first, count, x[top], span, y[top], count > 5 ? 4 : 3, fit);
    /* The root of the derivative at which the curve bends down, in a form safe for a parabola. */
    const double divisor = sqrt(fmax(fit[2] * fit[2] - 3 * fit[1] * fit[3], 0)) - fit[2];
    const double apex = x[top] + span * fit[1] / divisor;
    return divisor > 0 && apex >= x[first] && apex <= x[last] ? apex : x[top];
}

double secf_width_at_half_height(const double *y, size_t n) {
    const size_t top = highest_point(y, n);
    const double half = y[top] / 2;
    size_t first = 0, last = n - 1;
    while (first < top && y[first] < half) first++;
    while (last > top && y[last] < half) last--;
    double width = (double)(last - first);
    if (first > 0) width += (y[first] - half) / (y[first] - y[first - 1]);
    if (last < n - 1) width += (y[last] - half) / (y[last] - y[last + 1]);
    return width;
}

void secf_support(const double *y, size_t n, double threshold, size_t *start, size_t *stop) {
    size_t first = 0, last = n;
    while (first < n && y[first] <= threshold) first++;
    if (first == n) {
        *start = n, *stop = 0;
        return;
    }
    while (y[last - 1] <= threshold) last--;
    while (first > 0 && y[first] > 0) first--;
    while (last < n && y[last - 1] > 0) last++;
    *start = first, *stop = last;
}
