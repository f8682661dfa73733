#include "python/survey/survey.h"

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
