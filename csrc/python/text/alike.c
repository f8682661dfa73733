/* Rows that differ only in their digits, as fixed decimals make them, need no search for cells. */
#include "python/text/decimal.h"
#include "python/text/text.h"

enum { BLOCK = 64, WORD = 8 };

INLINE unsigned char differs(char a, char b) { return (a != b) & !(is_digit(a) & is_digit(b)); }

size_t secf_rows_alike(const char *text, const uint32_t *starts, size_t rows) {
    const size_t length = starts[1] - starts[0], size = starts[rows] - starts[1];
    if (rows < 2 || length < 2 || starts[2] - starts[1] != length) return 1;
    const char *above = text + starts[0], *below = above + length;
    size_t at = 0;
    for (; at + BLOCK <= size; at += BLOCK) {
        unsigned char any = 0;
        for (size_t k = 0; k < BLOCK; k++) any |= differs(above[at + k], below[at + k]);
        if (any) break;
    }
    while (at < size && !differs(above[at], below[at])) at++;
    size_t alike = 1 + at / length;
    /* The last of them may go on, if an LF follows its CR. */
    return alike - (alike > rows || starts[alike] != starts[0] + alike * length);
}

/* The low half of each of a word's last `count` bytes. */
static uint64_t last_digits(ptrdiff_t count) {
    return count ? UINT64_C(0x0f0f0f0f0f0f0f0f) << 8 * (WORD - count) : 0;
}

bool secf_parse_alike(const char *text, const uint32_t *starts, size_t rows,
                      const secf_table *table, char mark, double *values, size_t stride) {
    const size_t length = starts[1] - starts[0];
    const char *p = text + starts[0];
    if (starts[0] < WORD) return false; /* Words are read backwards from a number's end. */
    for (size_t left = table->width; left-- > 0; p++, values += stride) {
        while (*p == ' ') p++;
        const bool negative = *p == '-';
        const char *first = p += negative;
        while (is_digit(*p)) p++;
        const char *point = p;
        const bool marked = *p == mark;
        for (p += marked; is_digit(*p);) p++;
        const ptrdiff_t decimals = p - point - marked, digits = p - first - marked;
        if (!digits || digits > WORD || !(left ? *p == table->delimiter : is_line_end(*p))) {
            return false;
        }
        const uint64_t behind = last_digits(decimals), before = last_digits(digits) ^ behind;
        const double divisor = (negative ? -1 : 1) * secf_exact_powers[decimals];
        const unsigned char *tail = (const unsigned char *)p - WORD, *head = tail - marked;
        for (size_t row = 0, at = 0; row < rows; row++, at += length) {
            uint64_t word = (eight_bytes(head + at) & before) | (eight_bytes(tail + at) & behind);
            values[row] = (double)(int32_t)spelled_by(word) / divisor;
        }
    }
    return true;
}
