/* Eigenvalues of the two Lanczos matrices, even and odd, in every lane at once.
 *
 * QL with explicit shifts, which needs no test for a split in the middle, so that all lanes take
 * the same rotations' places. The eigenvectors are never formed: the rotations are kept, and
 * applied to the one vector that needs them.
 */
#pragma once

#include <float.h>
#include <stdbool.h>

#include "kernels/objective/transform.h"

/* One value for the even half and one for the odd. Working on both hides the latency of the
 * square root and the division. */
typedef struct {
    vec of[2];
} halves;

#define EACH_HALF UNROLLED for (int half = 0; half < 2; half++)

struct rotation {
    halves cosine, sine;
};

struct ritz {
    size_t size;
    halves *values, *couplings;
    halves *last; /* the last entry of each eigenvector */
    size_t *sweeps; /* how many began at each row */
    struct rotation *rotations;
    size_t count, capacity;
};

INLINE void rotate(vec *upper, vec *lower, vec cosine, vec sine) {
    vec was = *lower;
    *lower = sine * *upper + cosine * was;
    *upper = cosine * *upper - sine * was;
}

/* One QL sweep over the rows from `top` on, with Wilkinson's shift. */
static void sweep(struct ritz *r, size_t top) {
    halves *restrict d = r->values, *restrict e = r->couplings, *restrict last = r->last;
    struct rotation *restrict turn = r->rotations + r->count;
    vec shift[2], pivot[2], cosine[2], sine[2];
    EACH_HALF {
        vec gap = 0.5 * (d[top + 1].of[half] - d[top].of[half]);
        vec square = e[top].of[half] * e[top].of[half] + 1e-60;
        vec root = vsqrt(gap * gap + square);
        shift[half] = d[top].of[half] - square / (gap + blend(gap < 0.0, -root, root));
        pivot[half] = d[r->size - 1].of[half] - shift[half];
        cosine[half] = splat(1.0);
        sine[half] = (vec){0};
    }
    for (size_t i = r->size - 1; i-- > top; turn++) {
        EACH_HALF {
            /* The tiny term keeps the rotation defined where the matrix has split. */
            vec coupling = e[i].of[half] + 1e-30, diagonal = d[i].of[half] - shift[half];
            vec p = pivot[half], g = cosine[half] * coupling, h = cosine[half] * p;
            vec square = p * p + coupling * coupling, inverse = inverse_root(square);
            vec c = p * inverse, s = coupling * inverse;
            e[i + 1].of[half] = sine[half] * square * inverse;
            pivot[half] = (p * diagonal - coupling * g) * inverse;
            d[i + 1].of[half] = h + s * (c * g + s * diagonal) + shift[half];
            turn->cosine.of[half] = cosine[half] = c;
            turn->sine.of[half] = sine[half] = s;
            rotate(&last[i].of[half], &last[i + 1].of[half], c, s);
        }
    }
    EACH_HALF {
        e[top].of[half] = sine[half] * pivot[half];
        d[top].of[half] = cosine[half] * pivot[half] + shift[half];
    }
    r->count += r->size - 1 - top;
}

/* False if the rotations do not fit, which takes a lane that does not converge. */
static bool diagonalise(struct ritz *r, const halves *diagonal, const halves *couplings,
                        size_t size) {
    vec negligible = {0};
    r->size = size, r->count = 0;
    for (size_t i = 0; i < size; i++) {
        r->values[i] = diagonal[i], r->couplings[i] = couplings[i];
        EACH_HALF {
            r->last[i].of[half] = splat(i + 1 == size);
            vec row = DBL_EPSILON * (vabs(diagonal[i].of[half]) + couplings[i].of[half]);
            negligible = vmax(row, negligible);
        }
    }
    for (size_t top = 0; top + 1 < size; top++) {
        const vec *coupling = r->couplings[top].of;
        r->sweeps[top] = 0;
        while (any_lane((vabs(coupling[0]) > negligible) | (vabs(coupling[1]) > negligible))) {
            if (r->count + size > r->capacity) return false;
            sweep(r, top);
            r->sweeps[top]++;
        }
    }
    return true;
}

/* From coordinates on the Lanczos vectors to coordinates on the eigenvectors. */
static void to_eigenvectors(const struct ritz *r, halves *restrict x) {
    const struct rotation *turn = r->rotations;
    for (size_t top = 0; top + 1 < r->size; top++)
        for (size_t n = 0; n < r->sweeps[top]; n++)
            for (size_t i = r->size - 1; i-- > top; turn++)
                EACH_HALF rotate(&x[i].of[half], &x[i + 1].of[half], turn->cosine.of[half],
                                 turn->sine.of[half]);
}

static void from_eigenvectors(const struct ritz *r, halves *restrict x) {
    const struct rotation *turn = r->rotations + r->count;
    for (size_t top = r->size - 1; top-- > 0;)
        for (size_t n = 0; n < r->sweeps[top]; n++)
            for (size_t i = top; i + 1 < r->size; i++) {
                turn--;
                EACH_HALF rotate(&x[i].of[half], &x[i + 1].of[half], turn->cosine.of[half],
                                 -turn->sine.of[half]);
            }
}

/* The `rank`-th largest eigenvalue of both halves together; they need not share them evenly. */
static vec ranked(const struct ritz *r, size_t rank) {
    vec found = {0};
    for (size_t i = 0; i < r->size; i++)
        EACH_HALF {
            vec value = r->values[i].of[half];
            ivec above = {0};
            for (size_t j = 0; j < r->size; j++)
                above -= (r->values[j].of[0] >= value) + (r->values[j].of[1] >= value);
            found = blend(above == (int64_t)rank, value, found);
        }
    return found;
}
