#include "numerics/penalty.h"

void secf_curvature_penalty(const double *stiffness, size_t size, double *penalty) {
    for (size_t j = 0; j < size; j++) {
        const double a = stiffness ? stiffness[j] : 1, b = stiffness ? stiffness[j + 1] : 1;
        const double c = stiffness ? stiffness[j + 2] : 1;
        penalty[3 * j] = a + 4 * b + c;
        penalty[3 * j + 1] = -2 * (b + c);
        penalty[3 * j + 2] = c;
    }
}
