/* The truncated-SVD solution for one cell, by Golub-Kahan bidiagonalisation with thick restarts.
 *
 * It works on G, not on G'G, and takes as many steps as it needs. It serves the cells that the
 * lane-parallel method leaves: tiny kept singular values, high ranks, very few columns.
 */
#pragma once

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "kernels/objective/objective.h"
#include "platform/simd.h"

#define MOST_JACOBI_SWEEPS 60

/* Vectors of `length` doubles, padded with zeros to `stride`. */
struct family {
    double *data;
    size_t length, stride;
};

struct restarted {
    size_t rank, size;
    const double *kernel; /* its nonzero taps are [low, high) */
    size_t low, high;
    struct family left, right;  /* U and V */
    struct family small, turns; /* the columns of B = U'GV, and of the rotation applied to them */
    double *values;
    vec *row;
    uint64_t random;
};

static double *member(struct family f, size_t i) { return f.data + i * f.stride; }

static double dot(const double *a, const double *b, size_t stride) {
    const vec *x = (const vec *)a, *y = (const vec *)b;
    vec sum[2] = {{0}, {0}};
    size_t n = stride / LANES;
    for (size_t j = 0; j + 1 < n; j += 2) sum[0] += x[j] * y[j], sum[1] += x[j + 1] * y[j + 1];
    if (n % 2) sum[0] += x[n - 1] * y[n - 1];
    return sum_lanes(sum[0] + sum[1]);
}

static void add_multiple(double *restrict to, double amount, const double *restrict x, size_t n) {
    for (size_t j = 0; j < n; j++) to[j] += amount * x[j];
}

static void randomise(struct restarted *r, double *x, size_t n) {
    for (size_t j = 0; j < n; j++) x[j] = next_noise(&r->random);
}

/* Makes member `count` orthonormal to those before it. Adds what was taken off to `taken`, if
 * given, and returns the norm of what was left. Where nothing is, any new direction will do. */
static double extend(struct restarted *r, struct family f, size_t count, double *taken) {
    double *x = member(f, count), left = -1;
    for (;;) {
        double norm[2];
        for (int round = 0; round < 2; round++) {
            for (size_t i = 0; i < count; i++) {
                double amount = dot(member(f, i), x, f.stride);
                add_multiple(x, -amount, member(f, i), f.stride);
                if (taken && left < 0) taken[i] += amount;
            }
            norm[round] = sqrt(dot(x, x, f.stride));
        }
        if (norm[1] > 0.5 * norm[0] && norm[1] > 1e-30) {
            for (size_t j = 0; j < f.length; j++) x[j] /= norm[1];
            return left < 0 ? norm[1] : 0;
        }
        left = 0;
        randomise(r, x, f.length);
    }
}

/* Grows the bases from `kept` members to `size`. Returns the coupling to the next one. */
static double bidiagonalise(struct restarted *r, size_t kept) {
    const size_t columns = r->right.length;
    double coupling = 0;
    for (size_t j = kept; j < r->size; j++) {
        double *u = member(r->left, j), *v = member(r->right, j), *column = member(r->small, j);
        memset(u, 0, r->left.stride * sizeof *u);
        memset(column, 0, r->small.stride * sizeof *column);
        for (size_t k = r->low; k < r->high; k++) add_multiple(u + k, r->kernel[k], v, columns);
        column[j] = extend(r, r->left, j, column);
        if (j + 1 == columns) return 0;
        v = member(r->right, j + 1);
        memset(v, 0, r->right.stride * sizeof *v);
        for (size_t k = r->low; k < r->high; k++) add_multiple(v, r->kernel[k], u + k, columns);
        coupling = extend(r, r->right, j + 1, NULL);
    }
    return coupling;
}

static void mix(struct family f, size_t i, size_t j, double cosine, double sine) {
    vec *a = (vec *)member(f, i), *b = (vec *)member(f, j);
    for (size_t k = 0; k < f.stride / LANES; k++) {
        vec was = a[k];
        a[k] = cosine * was - sine * b[k];
        b[k] = sine * was + cosine * b[k];
    }
}

/* One-sided Jacobi. Leaves B's left singular vectors in `small` and its right ones in `turns`,
 * by falling value. */
static void decompose(struct restarted *r) {
    const size_t n = r->size, stride = r->small.stride;
    double *square = r->values;
    memset(r->turns.data, 0, n * stride * sizeof(double));
    for (size_t i = 0; i < n; i++) member(r->turns, i)[i] = 1;
    bool changed = true;
    for (int sweep = 0; changed && sweep < MOST_JACOBI_SWEEPS; sweep++) {
        changed = false;
        for (size_t i = 0; i < n; i++)
            square[i] = dot(member(r->small, i), member(r->small, i), stride);
        for (size_t i = 0; i < n; i++)
            for (size_t j = i + 1; j < n; j++) {
                double cross = dot(member(r->small, i), member(r->small, j), stride);
                double cosine = 1, sine = 0;
                if (cross * cross > 16 * DBL_EPSILON * DBL_EPSILON * square[i] * square[j]) {
                    double ratio = (square[j] - square[i]) / (2 * cross);
                    double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(1 + ratio * ratio));
                    cosine = 1 / sqrt(1 + tangent * tangent), sine = cosine * tangent;
                    square[i] -= tangent * cross, square[j] += tangent * cross;
                }
                if (square[j] > square[i] * (1 + 8 * DBL_EPSILON)) { /* a further quarter turn */
                    double swap = square[i];
                    square[i] = square[j], square[j] = swap;
                    swap = cosine, cosine = -sine, sine = swap;
                }
                if (sine == 0) continue;
                mix(r->small, i, j, cosine, sine);
                mix(r->turns, i, j, cosine, sine);
                changed = true;
            }
    }
    for (size_t i = 0; i < n; i++) {
        double *column = member(r->small, i);
        r->values[i] = sqrt(dot(column, column, stride));
        for (size_t k = 0; r->values[i] > 0 && k < n; k++) column[k] /= r->values[i];
    }
}

/* Replaces the first `kept` members of f by the combinations that `weights` gives. */
static void combine(struct restarted *r, struct family f, struct family weights, size_t kept) {
    for (size_t at = 0; at < f.stride; at += LANES) {
        for (size_t k = 0; k < r->size; k++) r->row[k] = *(vec *)(member(f, k) + at);
        for (size_t i = 0; i < kept; i++) {
            vec sum = {0};
            for (size_t k = 0; k < r->size; k++) sum += member(weights, i)[k] * r->row[k];
            *(vec *)(member(f, i) + at) = sum;
        }
    }
}

static bool has_converged(const struct restarted *r, double coupling) {
    double gap = r->values[r->rank - 1] - (r->rank < r->size ? r->values[r->rank] : 0);
    double allowed = fmax(1e-10 * gap, DBL_EPSILON * r->values[0]);
    for (size_t i = 0; i < r->rank; i++)
        if (fabs(coupling * member(r->small, i)[r->size - 1]) > allowed) return false;
    return true;
}

static struct family next_family(double **memory, size_t count, size_t length) {
    struct family f = {*memory, length, objective_padded(length)};
    *memory += count * f.stride;
    return f;
}

/* The leading singular triplets, which lie in `memory`. False if they did not converge. */
static bool find_triplets(const struct objective_sizes *sizes, const double *kernel, double *memory,
                          struct restarted *found) {
    const size_t n = sizes->subspace, columns = sizes->columns, kept = (sizes->rank + n) / 2;
    struct restarted r = {.rank = sizes->rank, .size = n, .kernel = kernel, .high = sizes->taps};
    r.left = next_family(&memory, n, sizes->rows);
    r.right = next_family(&memory, n + 1, columns);
    r.small = next_family(&memory, n, n);
    r.turns = next_family(&memory, n, n);
    r.values = next_family(&memory, 1, n).data;
    r.row = (vec *)memory;
    while (kernel[r.low] == 0) r.low++;
    while (kernel[r.high - 1] == 0) r.high--;

    memset(r.right.data, 0, r.right.stride * sizeof(double));
    extend(&r, r.right, 0, NULL);
    for (size_t restart = 0;; restart++) {
        double coupling = bidiagonalise(&r, restart ? kept : 0);
        decompose(&r);
        bool converged = has_converged(&r, coupling);
        combine(&r, r.left, r.small, kept);
        combine(&r, r.right, r.turns, kept);
        if (converged) break;
        if (restart > 100 + 10 * columns) return false;
        memcpy(member(r.right, kept), member(r.right, n), r.right.stride * sizeof(double));
        memset(r.small.data, 0, kept * r.small.stride * sizeof(double));
        for (size_t i = 0; i < kept; i++) member(r.small, i)[i] = r.values[i];
    }
    /* A singular value lost in rounding has no direction to speak of. */
    while (r.rank > 1 && !(r.values[r.rank - 1] > DBL_EPSILON * r.values[0])) r.rank--;
    *found = r;
    return true;
}

/* Returns x, which lies with the triplets. `signal` is padded. */
static const double *solve_by_triplets(const struct restarted *r, const double *signal) {
    double *x = member(r->right, r->size);
    memset(x, 0, r->right.stride * sizeof *x);
    for (size_t i = 0; i < r->rank; i++)
        add_multiple(x, dot(member(r->left, i), signal, r->left.stride) / r->values[i],
                     member(r->right, i), r->right.length);
    return x;
}
