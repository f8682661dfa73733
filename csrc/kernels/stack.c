/* G X and G^T Y for many signals: panels of G stay in the first-level cache while they all pass. */
#include "kernels/panel.h"
#include "kernels/products.h"

#define VECTORS 2
#define HEIGHT (VECTORS * LANES)
#define SIGNALS (LANES == 8 ? 8 : 6) /* as many sums as the registers hold */
#define DEPTH 192
#define PANELS 2 /* to each pass over the signals, which come from the second-level cache */

struct tile {
    const double *panel;
    ptrdiff_t depth, in_length, out_length, from, at;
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

INLINE void multiply_tiles(const struct tile *tiles, int n, const double *in, size_t s, int signals,
                           double *out) {
    for (const struct tile *t = tiles; t < tiles + n; t++)
        multiply(*t, in + s * t->in_length + t->from, out + s * t->out_length, signals);
}

NOT_INLINED void multiply_all(const struct tile *tiles, int n, const double *in, size_t count,
                              double *out) {
    size_t s = 0;
    for (; s + SIGNALS <= count; s += SIGNALS) multiply_tiles(tiles, n, in, s, SIGNALS, out);
    for (; s + 2 <= count; s += 2) multiply_tiles(tiles, n, in, s, 2, out);
    if (s < count) multiply_tiles(tiles, n, in, s, 1, out);
}

void KERNEL(apply_stack)(const sec_fast_matrix *g, int transposed, const double *in, size_t count,
                         double *out) {
    _Alignas(64) double panels[PANELS][DEPTH * HEIGHT];
    const ptrdiff_t in_first = transposed ? g->first_row : 0;
    const ptrdiff_t out_first = transposed ? 0 : g->first_row;
    struct tile tiles[PANELS], t = {.in_length = transposed ? g->rows : g->columns,
                                    .out_length = transposed ? g->columns : g->rows};
    int n = 0;
    for (ptrdiff_t top = out_first / LANES * LANES; top < out_first + t.out_length; top += HEIGHT) {
        const struct inputs used = inputs_of(g, transposed, top, HEIGHT);
        t.at = top - out_first;
        for (ptrdiff_t start = used.begin; start < used.end; start += DEPTH) {
            t.depth = used.end - start < DEPTH ? used.end - start : DEPTH;
            t.adds = start > used.begin;
            t.from = start - in_first;
            t.panel = panels[n];
            pack(g, transposed, top, start, t.depth, HEIGHT, panels[n]);
            tiles[n++] = t;
            if (n == PANELS) multiply_all(tiles, n, in, count, out), n = 0;
        }
    }
    multiply_all(tiles, n, in, count, out);
}
