/* Blocks of columns go by recurrence where it keeps its digits, and else point by point. */
#include "numerics/assembly.h"

#include <stdlib.h>

#include "numerics/matrix.h"
#include "numerics/mode.h"
#include "numerics/undersampled.h"

struct assembly {
    sec_fast_matrix *g;
    struct remainder remainder;
    struct remainder_filter filter;
    double cutoff;
    size_t rows;             /* sampled for each column: the stride, and what the filter needs */
    double *lanes, *sampled; /* the recurrence's, and its results as columns; or NULL */
    double *spare;           /* 4 * rows */
};

/* What all blocks share. */
static struct emg_block begin_blocks(const struct kernel *kernel, double step, int flags) {
    const double in_share = !!(flags & SEC_FAST_D_SHARE);
    return (struct emg_block){
        .step = step,
        .sigma_rate = !!(flags & SEC_FAST_D_SIGMA),
        .count = kernel->share > 0 || in_share ? 2 : 1,
        .differentiated = flags & DERIVATIVES,
        .terms = {{.weight = 1 - kernel->share, .weight_rate = -in_share,
                   .tau_rate = !!(flags & SEC_FAST_D_TAU)},
                  {.weight = kernel->share, .weight_rate = in_share,
                   .tau_rate = !!(flags & SEC_FAST_D_DECAY)}},
    };
}

/* Row 0 of the block lies `lead` steps before the origin of its first column. */
static void describe_block(const struct kernel *kernel, size_t first, double lead, int flags,
                           struct emg_block *b) {
    struct emg_term *fast = &b->terms[0], *slow = &b->terms[1];
    for (int q = 0; q < BLOCK; q++) {
        const size_t j = first + q < kernel->n ? first + q : kernel->n - 1;
        b->sigma[q] = kernel->sigma[j];
        fast->tau[q] = kernel->tau[j];
        fast->start[q] = -(lead + q) * b->step;
    }
    if (flags & SEC_FAST_ORIGIN_MODE) {
        const struct rates along = {b->sigma_rate, fast->tau_rate, 0};
        double modes[BLOCK];
        secf_modes(b->sigma, fast->tau, BLOCK, modes);
        for (int q = 0; q < BLOCK; q++) {
            fast->start[q] += modes[q];
            if (b->differentiated)
                fast->start_rate[q] = secf_mode_slope(b->sigma[q], fast->tau[q], modes[q], along);
        }
    }
    for (int q = 0; b->count == 2 && q < BLOCK; q++) {
        slow->tau[q] = kernel->decay;
        slow->start[q] = fast->start[q] + fast->tau[q] - kernel->decay;
        slow->start_rate[q] = fast->start_rate[q] + fast->tau_rate - slow->tau_rate;
    }
}

static void sample_term(const struct emg_block *b, const struct emg_term *term, size_t q,
                        size_t rows, double *density, double *slope) {
    const double sigma = b->sigma[q], tau = term->tau[q], start = term->start[q];
    const struct rates along = {b->sigma_rate, term->tau_rate, term->start_rate[q]};
    if (b->differentiated)
        DISPATCH(emg_slope)(sigma, tau, along, start, b->step, rows, density, slope);
    else
        DISPATCH(sample_emg)(sigma, tau, start, b->step, rows, density);
    if (sigma >= WELL_SAMPLED * b->step) return;
    if (b->differentiated) secf_mix_in_slopes(sigma, tau, along, start, b->step, rows, density, slope);
    secf_mix_in_integrals(sigma, tau, start, b->step, rows, density);
}

/* Leaves the density in the first quarter of `spare`, and the slope in the second. */
static void sample_column(const struct assembly *a, const struct emg_block *b, size_t q) {
    double *density = a->spare, *slope = density + a->rows;
    double *slow_density = slope + a->rows, *slow_slope = slow_density + a->rows;
    const struct emg_term *fast = &b->terms[0], *slow = &b->terms[1];
    sample_term(b, fast, q, a->rows, density, slope);
    if (b->count == 1) return;
    sample_term(b, slow, q, a->rows, slow_density, slow_slope);
    for (size_t i = 0; b->differentiated && i < a->rows; i++)
        slope[i] = fast->weight * slope[i] + slow->weight * slow_slope[i] +
                   slow->weight_rate * (slow_density[i] - density[i]);
    for (size_t i = 0; i < a->rows; i++)
        density[i] = fast->weight * density[i] + slow->weight * slow_density[i];
}

static bool finish(const struct assembly *a, size_t j, double *density, double *slope) {
    const sec_fast_matrix *g = a->g;
    if (a->filter.taps) {
        double *filtered = a->spare + 2 * a->rows, *filtered_slope = filtered + a->rows;
        DISPATCH(filter)(density, a->filter.taps, a->filter.count, g->stride, filtered);
        if (slope) DISPATCH(filter)(slope, a->filter.taps, a->filter.count, g->stride, filtered_slope);
        density = filtered, slope = slope ? filtered_slope : NULL;
    }
    return DISPATCH(finish_column)(density, slope, j % BLOCK, g->width, g->stride, a->cutoff,
                                   stored_column(g, j));
}

static bool fill_block(struct assembly *a, const struct emg_block *b, size_t first,
                       size_t count) {
    double *block = stored_column(a->g, first);
    const bool recurred = a->lanes && DISPATCH(recur)(b, a->rows, a->lanes, a->filter.taps ? NULL : block);
    if (recurred && !a->filter.taps && a->cutoff == 0)
        return DISPATCH(finish_block)(a->lanes, a->g->width, a->rows, b->differentiated, block);
    if (recurred) DISPATCH(to_columns)(a->lanes, a->rows, b->differentiated, a->sampled);
    for (size_t q = 0; q < count; q++) {
        if (!recurred) sample_column(a, b, q);
        double *density = recurred ? a->sampled + q * a->rows : a->spare;
        double *slope = density + (recurred ? BLOCK : 1) * a->rows;
        if (a->filter.taps && a->remainder.stretch)
            secf_set_taps(a->remainder, first + q, b->step, &a->filter);
        if (!finish(a, first + q, density, b->differentiated ? slope : NULL)) return false;
    }
    return true;
}

int secf_assemble(const struct kernel *kernel, double step, size_t before, double cutoff, int flags,
                  sec_fast_matrix *g) {
    struct assembly a = {.g = g, .remainder = kernel->remainder, .cutoff = cutoff};
    int status = SEC_FAST_OK;
    if (a.remainder.count) status = secf_remainder_filter(a.remainder, kernel->n, step, &a.filter);
    if (status) return status;
    a.rows = g->stride + round_up(a.filter.span, BLOCK);
    const bool recurs = kernel->n > 2 && a.rows <= LONGEST_RECURRENCE;
    char *memory = malloc(63 + (recurs ? 4 + 5 * BLOCK : 4) * a.rows * sizeof(double));
    if (memory) {
        a.spare = (double *)(memory + -(uintptr_t)memory % 64);
        if (recurs) a.lanes = a.spare + 4 * a.rows, a.sampled = a.lanes + 3 * BLOCK * a.rows;
    } else {
        status = SEC_FAST_OUT_OF_MEMORY;
    }
    struct emg_block block = begin_blocks(kernel, step, flags);
    for (size_t j = 0; j < kernel->n && !status; j += BLOCK) {
        describe_block(kernel, j, (double)(before + a.filter.latest), flags, &block);
        if (!fill_block(&a, &block, j, kernel->n - j < BLOCK ? kernel->n - j : BLOCK))
            status = SEC_FAST_EMPTY_BAND;
    }
    if (!status && g->uniform) secf_repeat_first_column(g);
    free(memory);
    free(a.filter.taps);
    return status;
}
