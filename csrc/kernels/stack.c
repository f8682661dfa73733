/* G X and G^T Y for many signals: a panel of G stays in the first-level cache while they all pass. */
#include "kernels/products.h"
#include "platform/simd.h"

#define VECTORS 2
#define HEIGHT (VECTORS * LANES)
#define SIGNALS (LANES == 8 ? 8 : 6) /* as many sums as the registers hold */
#define ACROSS 3
#define DEPTH 192

/* panel[k][r] = G[top + r, start + k], or G[start + k, top + r], in rows of the full matrix. */
static void pack(const sec_fast_matrix *g, int transposed, ptrdiff_t top, ptrdiff_t start,
                 ptrdiff_t depth, double *panel) {
    const ptrdiff_t stride = g->stride;
    if (!transposed) {
        for (ptrdiff_t j = start; j < start + depth; j++, panel += HEIGHT)
            UNROLLED for (int r = 0; r < HEIGHT; r += LANES)
                store(panel + r, load_within(stored_column(g, j), top + r - (j - j % BLOCK), stride));
        return;
    }
    memset(panel, 0, depth * HEIGHT * sizeof *panel);
    for (ptrdiff_t j = top; j < top + HEIGHT && j < (ptrdiff_t)g->columns; j++) {
        const double *band = stored_column(g, j) + j % BLOCK;
        const ptrdiff_t last = j + (ptrdiff_t)g->width;
        const ptrdiff_t end = last < start + depth ? last : start + depth;
        for (ptrdiff_t i = j > start ? j : start; i < end; i++)
            panel[(i - start) * HEIGHT + j - top] = band[i - j];
    }
}

struct tile {
    const double *panel;
    ptrdiff_t depth, in_length, out_length, at;
    int adds; /* an earlier panel has begun these sums */
};

INLINE void multiply(struct tile t, const double *in, double *out, int signals) {
    vec sum[SIGNALS][VECTORS];
    UNROLLED for (int s = 0; s < signals; s++) UNROLLED for (int r = 0; r < VECTORS; r++) {
        sum[s][r] = splat(0);
        /* The results go to lines that nothing has touched yet. */
        if (t.at >= 0 && t.at + HEIGHT <= t.out_length)
            prefetch_to_write(out + s * t.out_length + t.at + r * LANES + LANES - 1);
    }
    UNROLLED_BY_4 for (ptrdiff_t k = 0; k < t.depth; k++) {
        vec g[VECTORS];
        UNROLLED for (int r = 0; r < VECTORS; r++) g[r] = load(t.panel + k * HEIGHT + r * LANES);
        UNROLLED for (int s = 0; s < signals; s++) {
            const vec x = splat(in[s * t.in_length + k]);
            UNROLLED for (int r = 0; r < VECTORS; r++) sum[s][r] += g[r] * x;
        }
    }
    UNROLLED for (int s = 0; s < signals; s++) UNROLLED for (int r = 0; r < VECTORS; r++) {
        double *signal = out + s * t.out_length;
        if (t.adds) sum[s][r] += load_within(signal, t.at + r * LANES, t.out_length);
        store_within(signal, t.at + r * LANES, t.out_length, sum[s][r]);
    }
}

static void multiply_all(struct tile t, const double *in, size_t count, double *out) {
    size_t s = 0;
    for (; s + SIGNALS <= count; s += SIGNALS)
        multiply(t, in + s * t.in_length, out + s * t.out_length, SIGNALS);
    for (; s + 2 <= count; s += 2) multiply(t, in + s * t.in_length, out + s * t.out_length, 2);
    if (s < count) multiply(t, in + s * t.in_length, out + s * t.out_length, 1);
}

/* With the signals side by side, lanes run across them and LANES rows of the panel are broadcast. */
INLINE void multiply_across(struct tile t, const double *in, ptrdiff_t count, ptrdiff_t s,
                            double *out, int vectors, int whole) {
    vec sum[LANES][ACROSS];
    UNROLLED for (int r = 0; r < LANES; r++) UNROLLED for (int v = 0; v < vectors; v++)
        sum[r][v] = splat(0);
    /* Rows lie too far apart for the processor to foresee. */
    if (whole && t.at >= 0 && t.at + LANES <= t.out_length)
        UNROLLED for (int r = 0; r < LANES; r++) UNROLLED for (int v = 1; v <= vectors; v++)
            prefetch_to_write(out + (t.at + r) * count + s + v * LANES - 1);
    for (ptrdiff_t k = 0; k < t.depth; k++, in += count) {
        vec x[ACROSS];
        if (whole && k + 3 < t.depth)
            UNROLLED for (int v = 1; v <= vectors; v++)
                prefetch(in + 3 * count + s + v * LANES - 1);
        UNROLLED for (int v = 0; v < vectors; v++)
            x[v] = whole ? load(in + s + v * LANES) : load_within(in, s, count);
        UNROLLED for (int r = 0; r < LANES; r++) {
            const vec g = splat(t.panel[k * HEIGHT + r]);
            UNROLLED for (int v = 0; v < vectors; v++) sum[r][v] += g * x[v];
        }
    }
    UNROLLED for (int r = 0; r < LANES; r++) {
        if (t.at + r < 0 || t.at + r >= t.out_length) continue;
        double *row = out + (t.at + r) * count;
        UNROLLED for (int v = 0; v < vectors; v++) {
            if (t.adds) sum[r][v] += load_within(row, s + v * LANES, count);
            store_within(row, s + v * LANES, count, sum[r][v]);
        }
    }
}

static void multiply_all_across(struct tile t, const double *in, ptrdiff_t count, double *out) {
    for (ptrdiff_t s = 0; s < count;) {
        const int vectors = s + ACROSS * LANES <= count ? ACROSS : 1;
        /* The second half of the panel finds these signals still in the cache. */
        struct tile half = t;
        for (int r = 0; r < VECTORS; r++, half.panel += LANES, half.at += LANES) {
            if (vectors == ACROSS)
                multiply_across(half, in, count, s, out, ACROSS, 1);
            else if (s + LANES <= count)
                multiply_across(half, in, count, s, out, 1, 1);
            else
                multiply_across(half, in, count, s, out, 1, 0);
        }
        s += vectors * LANES;
    }
}

void KERNEL(apply_stack)(const sec_fast_matrix *g, int transposed, int side_by_side,
                         const double *in, size_t count, double *out) {
    _Alignas(64) double panel[DEPTH * HEIGHT];
    const ptrdiff_t reach = g->width - 1;
    const ptrdiff_t in_first = transposed ? g->first_row : 0;
    const ptrdiff_t out_first = transposed ? 0 : g->first_row;
    struct tile t = {.panel = panel,
                     .in_length = transposed ? g->rows : g->columns,
                     .out_length = transposed ? g->columns : g->rows};
    for (ptrdiff_t top = out_first / LANES * LANES; top < out_first + t.out_length; top += HEIGHT) {
        ptrdiff_t begin = transposed ? top : top - reach, end = begin + reach + HEIGHT;
        if (begin < in_first) begin = in_first;
        if (end > in_first + t.in_length) end = in_first + t.in_length;
        t.at = top - out_first;
        for (ptrdiff_t start = begin; start < end; start += DEPTH) {
            t.depth = end - start < DEPTH ? end - start : DEPTH;
            t.adds = start > begin;
            pack(g, transposed, top, start, t.depth, panel);
            if (side_by_side)
                multiply_all_across(t, in + (start - in_first) * count, count, out);
            else
                multiply_all(t, in + (start - in_first), count, out);
        }
    }
}
