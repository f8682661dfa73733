/* G X and G^T Y where the signals are the columns of a row-major array.
 *
 * Rows of such an array lie far apart, often by a power of two, and evict each other from the
 * caches. So each is copied once, in strips a tile wide, into a ring that holds a band's depth.
 */
#include "kernels/panel.h"
#include "kernels/products.h"

#define ROWS 6
#define STRIP (2 * LANES)
#define HEIGHT (3 * LANES)
#define EACH(k, n) UNROLLED for (int k = 0; k < n; k++)

struct pass {
    const sec_fast_matrix *g;
    const double *in;
    double *out, *panel, *ring;
    ptrdiff_t count, signals; /* in a row, and those of this pass */
    ptrdiff_t in_first, in_length, out_first, out_length, ring_rows;
    int transposed;
};

static void copy_row(const struct pass *p, ptrdiff_t row) {
    const double *from = p->in + (row - p->in_first) * p->count;
    double *to = p->ring + row % p->ring_rows * STRIP;
    ptrdiff_t s = 0;
    for (; s + STRIP <= p->signals; s += STRIP, to += p->ring_rows * STRIP)
        EACH(v, 2) store(to + v * LANES, load(from + s + v * LANES));
    if (s < p->signals) EACH(v, 2) store(to + v * LANES, load_within(from, s + v * LANES, p->signals));
}

/* One tile's share of the panel and the ring: up to the ring's end, and on from its start. */
struct tile {
    const double *panel;
    ptrdiff_t slot, depths[2], at;
};

INLINE void multiply(const struct pass *p, struct tile t, const double *strip, ptrdiff_t s) {
    vec sum[ROWS][2];
    EACH(r, ROWS) EACH(v, 2) sum[r][v] = splat(0);
    const bool inside = t.at >= 0 && t.at + ROWS <= p->out_length && s + STRIP <= p->signals;
    if (inside) EACH(r, ROWS) prefetch_to_write(p->out + (t.at + r) * p->count + s + STRIP - 1);
    const double *x = strip + t.slot * STRIP;
    for (int part = 0; part < 2; part++, x = strip)
        UNROLLED_BY_4 for (ptrdiff_t k = t.depths[part]; k > 0; k--, x += STRIP, t.panel += HEIGHT) {
            const vec left = load(x), right = load(x + LANES);
            EACH(r, ROWS) {
                const vec g = splat(t.panel[r]);
                sum[r][0] += g * left, sum[r][1] += g * right;
            }
        }
    if (inside) {
        double *out = p->out + t.at * p->count + s;
        const ptrdiff_t count = p->count;
        EACH(r, ROWS) EACH(v, 2) store(out + r * count + v * LANES, sum[r][v]);
        return;
    }
    EACH(r, ROWS) if (t.at + r >= 0 && t.at + r < p->out_length)
        EACH(v, 2) store_within(p->out + (t.at + r) * p->count, s + v * LANES, p->signals, sum[r][v]);
}

static void run_pass(const struct pass *p) {
    ptrdiff_t copied = p->in_first;
    for (ptrdiff_t top = p->out_first / LANES * LANES; top < p->out_first + p->out_length; top += HEIGHT) {
        const struct inputs used = inputs_of(p->g, p->transposed, top, HEIGHT);
        for (; copied < used.end; copied++) copy_row(p, copied);
        pack(p->g, p->transposed, top, used.begin, used.end - used.begin, HEIGHT, p->panel);
        struct tile tiles[HEIGHT / ROWS];
        for (int i = 0; i < HEIGHT / ROWS; i++) {
            const struct inputs own = inputs_of(p->g, p->transposed, top + i * ROWS, ROWS);
            const ptrdiff_t depth = own.end > own.begin ? own.end - own.begin : 0;
            const ptrdiff_t slot = own.begin % p->ring_rows, room = p->ring_rows - slot;
            const ptrdiff_t first = depth < room ? depth : room;
            tiles[i] = (struct tile){p->panel + (own.begin - used.begin) * HEIGHT + i * ROWS, slot,
                                     {first, depth - first}, top + i * ROWS - p->out_first};
        }
        const bool more = copied + HEIGHT <= p->in_first + p->in_length;
        for (ptrdiff_t s = 0; s < p->signals; s += STRIP)
            for (int i = 0; i < HEIGHT / ROWS; i++) {
                if (more)
                    EACH(r, ROWS) prefetch(p->in + (copied - p->in_first + i * ROWS + r) * p->count + s);
                multiply(p, tiles[i], p->ring + s * p->ring_rows, s);
            }
    }
}

void KERNEL(apply_side_by_side)(const sec_fast_matrix *g, int transposed, const double *in,
                                size_t count, size_t together, double *out, double *scratch) {
    struct pass p = {.g = g, .transposed = transposed, .count = count,
                     .in_first = transposed ? g->first_row : 0,
                     .in_length = transposed ? g->rows : g->columns,
                     .out_first = transposed ? 0 : g->first_row,
                     .out_length = transposed ? g->columns : g->rows,
                     .ring_rows = ring_rows(g, transposed), .panel = scratch};
    p.ring = scratch + p.ring_rows * TALLEST_PANEL;
    for (size_t s = 0; s < count; s += together) {
        p.in = in + s, p.out = out + s;
        p.signals = count - s < together ? count - s : together;
        run_pass(&p);
    }
}
