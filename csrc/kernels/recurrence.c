/* EMGs along evenly spaced rows, one column a lane, with no exponential in the inner loop.
 *
 * Lengths count in sigmas from the centre of the parent Gaussian N, and r = sigma / tau. Then
 * f' = r (N - f), so that over a step d about the midpoint m
 *
 *   f(m + d/2) = exp(-r d) f(m - d/2) + r d exp(-r d/2) N(m) P(z^2),     z = (r - m) d/2,
 *   P(z^2) = integral from 0 to 1 of cosh(z t) exp(-t^2 d^2/8) dt.
 *
 * P is a short series in z^2. Every term is positive, so nothing cancels. N(m) follows from two
 * products a step. A fronting peak is the mirror image, and runs from the last row to the first.
 */
#include "kernels/columns.h"
#include "kernels/special.h"

#define VECTORS (BLOCK / LANES)
#define MOST_DEGREE 17
#define ROWS 4 /* at a time, so that Horner's steps need not wait on each other */
/* The series is cut for entries up to this far ahead of the centre, which are 4e-6 of the peak. */
#define REACH 5.0
/* From here past r on, N adds under 4e-14 of the density; for slopes, less than its last bit. */
#define SPENT 7.5
#define SPENT_FOR_SLOPES 8.2

#define OVER(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12),    \
                f(13), f(14), f(15), f(16), f(17), f(18), f(19), f(20), f(21), f(22)
#define ODD(k) 1.0 / (2 * k + 1)
#define EVEN(k) 1.0 / ((2 * k + 1) * (2 * k + 2))
static const double INVERSE_ODD[] = {OVER(ODD)}, FACTORIAL_STEP[] = {OVER(EVEN)};

/* One term of a block, in sigmas. w is the place of row 0, and r has the sign of tau. */
struct reduced {
    vec inverse_sigma[VECTORS], d[VECTORS], r[VECTORS], w[VECTORS];
    vec shrink[VECTORS]; /* exp(-d^2) - 1 */
    double spent;
    size_t run;          /* rows after which N starts afresh */
    int degree;
    bool fronts;
};

INLINE double highest_lane(vec v) {
    double highest = v[0];
    UNROLLED for (int lane = 1; lane < LANES; lane++) highest = v[lane] > highest ? v[lane] : highest;
    return highest;
}

INLINE bool reduce(const struct emg_block *b, const struct emg_term *term, struct reduced *out) {
    const int group = VECTORS;
    const double sign = term->tau[0] < 0 ? -1 : 1;
    vec z = {0}, d = {0};
    bool suits = true;
    EACH(k) {
        const vec sigma = load(b->sigma + k * LANES), tau = load(term->tau + k * LANES);
        suits &= all_below(NEARLY_GAUSSIAN * sigma, sign * tau) && all_below(sign * tau, 1e6 * sigma);
        out->inverse_sigma[k] = 1.0 / sigma;
        out->d[k] = b->step * out->inverse_sigma[k];
        out->r[k] = sigma / vmax(sign * tau, NEARLY_GAUSSIAN * sigma) * sign;
        out->w[k] = (load(term->start + k * LANES) + tau) * out->inverse_sigma[k];
        z = vmax(z, 0.5 * out->d[k] * (sign * out->r[k] + REACH));
        d = vmax(d, out->d[k]);
    }
    const double longest = highest_lane(d), square = highest_lane(z * z);
    if (!suits || longest * WELL_SAMPLED > 1) return false;
    /* The slopes are differences of densities. */
    const double tolerance = b->differentiated ? 1e-15 : 2e-13;
    double left_out = square / 2;
    for (out->degree = 0; left_out * INVERSE_ODD[out->degree + 1] > tolerance;) {
        if (++out->degree > MOST_DEGREE) return false;
        left_out *= square * FACTORIAL_STEP[out->degree];
    }
    out->run = longest > 1.0 / 16 ? (size_t)(16 / longest) / ROWS * ROWS : 256;
    out->spent = b->differentiated ? SPENT_FOR_SLOPES : SPENT;
    out->fronts = sign < 0;
    return true;
}

/* The coefficients of P. Its integrals of t^2k follow one another downwards, which damps errors. */
INLINE void expand(struct reduced *t, vec series[][VECTORS]) {
    const int group = VECTORS;
    vec c[VECTORS], less_one[VECTORS], integral[VECTORS];
    EACH(k) c[k] = 0.125 * t->d[k] * t->d[k], less_one[k] = splat(1);
    UNROLLED for (int i = 11; i > 1; i--) EACH(k) less_one[k] = 1.0 - c[k] * (1.0 / i) * less_one[k];
    EACH(k) t->shrink[k] = less_one[k] *= -c[k];
    UNROLLED for (int i = 0; i < 3; i++) EACH(k) t->shrink[k] *= t->shrink[k] + 2.0;
    EACH(k) integral[k] = splat(INVERSE_ODD[t->degree + 5]);
    for (int i = t->degree + 4; i >= 0; i--) {
        EACH(k) integral[k] = INVERSE_ODD[i] + 2 * INVERSE_ODD[i] * c[k] * integral[k];
        if (i <= t->degree) EACH(k) series[i][k] = integral[k];
    }
    double factor = 1;
    for (int i = 0; i <= t->degree; factor *= FACTORIAL_STEP[i++])
        EACH(k) series[i][k] *= (1.0 + less_one[k]) * factor;
}

/* N at w, and its ratio to the next. Where it will stay under 1e-95 for a run of 16 sigmas it is
 * zero, which keeps subnormal numbers out, and w is moved to where nothing overflows. */
INLINE void start_bell(const struct reduced *t, vec *w, vec *bell, vec *ratio) {
    const int group = VECTORS;
    ivec far[VECTORS];
    EACH(k) far[k] = (w[k] < -37.0) | (w[k] > 21.0), w[k] = blend(far[k], splat(0), w[k]);
    EACH(k) bell[k] = -0.5 * w[k] * w[k], ratio[k] = -t->d[k] * (w[k] + 0.5 * t->d[k]);
    exponential(bell, group);
    exponential(ratio, group);
    EACH(k) bell[k] = blend(far[k], splat(0), bell[k] * 0x1.9884533d43651p-2);
}

struct walk {
    vec f, decay, bell, ratio, shrink, z, dz;
};

/* Returns f after the last row. */
INLINE vec rise(struct walk s, const vec *series, int degree, size_t rows, vec *out, ptrdiff_t next,
                const char *soon) {
    for (size_t i = 0; i < rows; i += ROWS) {
        vec square[ROWS], sum[ROWS];
        UNROLLED for (int j = 0; j < ROWS; j++)
            square[j] = s.z * s.z, s.z -= s.dz, sum[j] = series[degree * VECTORS];
        UNROLLED for (int power = degree - 1; power >= 0; power--)
            UNROLLED for (int j = 0; j < ROWS; j++)
                sum[j] = sum[j] * square[j] + series[power * VECTORS];
        UNROLLED for (int j = 0; j < ROWS; j++, out += next) {
            *out = s.f;
            s.f = multiply_add(s.f, s.decay, s.bell * sum[j]);
            s.bell *= s.ratio;
            s.ratio += s.ratio * s.shrink;
        }
        UNROLLED for (size_t line = 0; line < ROWS * sizeof(vec); line += 64)
            prefetch_to_write(soon + i * sizeof(vec) + line);
    }
    return s.f;
}

NOT_INLINED vec rise_by_degree(const struct walk *s, const vec *series, int degree, size_t rows,
                               vec *out, ptrdiff_t next, const char *soon) {
    if (degree == 4) return rise(*s, series, 4, rows, out, next, soon);
    if (degree == 5) return rise(*s, series, 5, rows, out, next, soon);
    if (degree == 6) return rise(*s, series, 6, rows, out, next, soon);
    return rise(*s, series, degree, rows, out, next, soon);
}

INLINE vec fall(vec f, vec decay, size_t rows, vec *out, ptrdiff_t next, const char *soon) {
    const vec square = decay * decay, fourth = square * square;
    for (size_t i = 0; i < rows; i += ROWS, out += ROWS * next, f *= fourth) {
        out[0] = f, out[next] = f * decay;
        out[2 * next] = f * square, out[3 * next] = f * decay * square;
        UNROLLED for (size_t line = 0; line < ROWS * sizeof(vec); line += 64)
            prefetch_to_write(soon + i * sizeof(vec) + line);
    }
    return f;
}

/* sigma times the density. Vector k of the block fills out[k * rows] onwards. */
static void densities(struct reduced *t, size_t rows, vec *out, const char *soon) {
    const int group = VECTORS;
    const ptrdiff_t next = t->fronts ? -1 : 1;
    vec series[MOST_DEGREE + 1][VECTORS], w[VECTORS], r[VECTORS], f[VECTORS], root[VECTORS];
    double spent[VECTORS];
    expand(t, series);
    EACH(k) {
        r[k] = vabs(t->r[k]);
        w[k] = t->w[k];
        if (t->fronts) w[k] = -w[k] - (double)(rows - 1) * t->d[k];
        f[k] = w[k], root[k] = -0.5 * r[k] * t->d[k];
        spent[k] = highest_lane((r[k] + t->spent - w[k]) / t->d[k]);
    }
    reduced_emg(r, f, group);
    EACH(k) f[k] *= 0.5 * r[k];
    exponential(root, group);
    if (t->fronts) out += rows - 1;
    for (size_t i = 0; i < rows; i += t->run) {
        const size_t count = rows - i < t->run ? rows - i : t->run;
        vec middle[VECTORS], bell[VECTORS] = {{0}}, ratio[VECTORS] = {{0}};
        bool rising = false;
        EACH(k) middle[k] = w[k] + ((double)i + 0.5) * t->d[k], rising |= spent[k] > (double)i;
        if (rising) start_bell(t, middle, bell, ratio);
        for (int k = 0; k < VECTORS; k++) {
            const double left = spent[k] - (double)i;
            const size_t fed = left >= (double)count ? count
                               : left > 0            ? round_up((size_t)left + 1, ROWS)
                                                     : 0;
            const vec d = t->d[k], decay = root[k] * root[k];
            vec *row = out + k * rows + next * (ptrdiff_t)i;
            const char *line = soon + (k * rows + i) * sizeof(vec);
            if (fed) {
                const struct walk s = {f[k], decay, bell[k] * r[k] * d * root[k], ratio[k],
                                       t->shrink[k], 0.5 * d * (r[k] - middle[k]), 0.5 * d * d};
                f[k] = rise_by_degree(&s, &series[0][k], t->degree, fed, row, next, line);
            }
            if (fed < count)
                f[k] = fall(f[k], decay, count - fed, row + next * (ptrdiff_t)fed, next,
                            line + fed * sizeof(vec));
            f[k] = blend(f[k] < 1e-70, splat(0), f[k]);
        }
    }
}

/* The formulas of slope.c, gathered as (a + b w) N + (c + e w) f. */
static void slopes(const struct emg_block *b, const struct emg_term *term, const struct reduced *t,
                   size_t rows, const vec *density, bool adds, vec *out) {
    const int group = VECTORS;
    for (size_t i = 0; i < rows; i += t->run) {
        const size_t count = rows - i < t->run ? rows - i : t->run;
        vec w[VECTORS], bells[VECTORS], ratios[VECTORS];
        EACH(k) w[k] = t->w[k] + (double)i * t->d[k];
        start_bell(t, w, bells, ratios);
        for (int k = 0; k < VECTORS; k++) {
            const vec r = t->r[k], d = t->d[k], scale = term->weight * t->inverse_sigma[k] * r;
            const vec common = load(term->start_rate + k * LANES) - b->sigma_rate * r +
                               term->tau_rate * (1.0 + r * r);
            const vec bell_slope = -b->sigma_rate * scale, own_slope = term->tau_rate * r * scale;
            const vec of_bell = common * scale, shrink = t->shrink[k];
            const vec of_own = term->weight_rate - (common + term->tau_rate) * scale;
            const vec *f = density + k * rows + i;
            vec *slope = out + k * rows + i, bell = bells[k], ratio = ratios[k];
            vec place = t->w[k] + (double)i * d;
            for (size_t j = 0; j < count; j++, place += d) {
                vec sum = (of_bell + bell_slope * place) * bell + (of_own + own_slope * place) * f[j];
                if (adds) sum += slope[j];
                slope[j] = sum;
                bell *= ratio;
                ratio += ratio * shrink;
            }
        }
    }
}

bool KERNEL(recur)(const struct emg_block *b, size_t rows, double *scratch, const double *soon) {
    struct reduced terms[2];
    for (int c = 0; c < b->count; c++)
        if (!reduce(b, &b->terms[c], &terms[c])) return false;
    const size_t size = rows * VECTORS;
    vec *density = (vec *)scratch, *slope = density + size, *second = slope + size;
    for (int c = 0; c < b->count; c++) {
        vec *own = c ? second : density;
        densities(&terms[c], rows, own, (const char *)(soon ? soon : scratch));
        if (b->differentiated) slopes(b, &b->terms[c], &terms[c], rows, own, c, slope);
    }
    if (b->count == 2) {
        const double fast = b->terms[0].weight, slow = b->terms[1].weight;
        for (size_t i = 0; i < size; i++) density[i] = fast * density[i] + slow * second[i];
    }
    return true;
}
