/* J for many pairs of signals, given each lane's cell as two thin matrices.
 *
 * With G = U S V', the prediction is (G W V) (S^-1 U') first. `inverse` holds the second factor and
 * `forward` the first, each up to a scale, so a pair costs two products of size rows x rank.
 */
#pragma once

#include "kernels/objective/objective.h"
#include "platform/simd.h"

#define EACH_PAIR UNROLLED for (int p = 0; p < OBJECTIVE_PAIRS; p++)

/* Both are stored two by two in the order of their use: modes in `inverse`, rows in `forward`. */
struct factors {
    vec *inverse, *forward;
    size_t rows, modes; /* both made even by zeros */
};

INLINE vec *inverse_at(const struct factors *f, size_t mode, size_t row) {
    return f->inverse + (mode / 2 * f->rows + row) * 2 + mode % 2;
}

INLINE vec *forward_at(const struct factors *f, size_t mode, size_t row) {
    return f->forward + (row / 2 * f->modes + mode) * 2 + row % 2;
}

NOT_INLINED void find_loads(const struct factors *f, const double *const *first, vec *restrict loads) {
    const vec *inverse = f->inverse;
    for (size_t mode = 0; mode < f->modes; mode += 2, loads += 2 * OBJECTIVE_PAIRS) {
        vec sum[2][OBJECTIVE_PAIRS] = {{{0}}};
        UNROLLED_BY_4 for (size_t row = 0; row < f->rows; row++, inverse += 2) EACH_PAIR {
            const vec signal = splat(first[p][row]);
            sum[0][p] += inverse[0] * signal, sum[1][p] += inverse[1] * signal;
        }
        EACH_PAIR loads[p] = sum[0][p], loads[OBJECTIVE_PAIRS + p] = sum[1][p];
    }
}

/* Also sums the predictions' sizes. */
NOT_INLINED void predict(const struct factors *f, const vec *loads, vec *restrict predicted,
                         vec *restrict norms) {
    const vec *forward = f->forward;
    for (size_t row = 0; row < f->rows; row += 2, predicted += 2 * OBJECTIVE_PAIRS) {
        vec sum[2][OBJECTIVE_PAIRS] = {{{0}}};
        for (size_t mode = 0; mode < f->modes; mode++, forward += 2) EACH_PAIR {
            const vec amount = in_register(loads[mode * OBJECTIVE_PAIRS + p]);
            sum[0][p] += forward[0] * amount, sum[1][p] += forward[1] * amount;
        }
        EACH_PAIR {
            predicted[p] = sum[0][p], predicted[OBJECTIVE_PAIRS + p] = sum[1][p];
            norms[p] += vabs(sum[0][p]) + vabs(sum[1][p]);
        }
    }
}

/* 2006, Eq. 12b, for OBJECTIVE_PAIRS pairs. The signals are padded with zeros. */
static void mismatches(const struct factors *f, const double *const *first,
                       const double *const *second, vec *loads, vec *predicted, vec *out) {
    vec scales[OBJECTIVE_PAIRS], norms[OBJECTIVE_PAIRS] = {{0}}, sums[OBJECTIVE_PAIRS] = {{0}};
    find_loads(f, first, loads);
    predict(f, loads, predicted, norms);
    EACH_PAIR scales[p] = blend(norms[p] > 1e-290, 1.0 / norms[p], (vec){0});
    for (size_t row = 0; row < f->rows; row++, predicted += OBJECTIVE_PAIRS) EACH_PAIR {
        const vec error = second[p][row] - predicted[p] * scales[p];
        sums[p] += error * error;
    }
    EACH_PAIR out[p] = sums[p];
}
