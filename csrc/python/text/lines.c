/* Where lines end. Both loops are written so that the compiler takes a vector of bytes at a time. */
#include "python/text/decimal.h"
#include "python/text/text.h"

enum { BLOCK = 64, LOOKAHEAD = 2 };

INLINE unsigned char ends_line(const unsigned char *p) {
    unsigned char joined = (p[1] == '\n') | ((p[1] == '\r') & (p[2] == '\n'));
    return (p[0] == '\n') | ((p[0] == '\r') & (joined ^ 1));
}

INLINE bool ends_line_near_end(const unsigned char *text, size_t size, size_t at) {
    unsigned char padded[] = {text[at], text[at + 1], at + 1 < size ? text[at + 2] : 0};
    return ends_line(padded);
}

size_t KERNEL(count_line_ends)(const unsigned char *text, size_t size) {
    size_t count = 0, at = 0;
    for (; at + 3 * BLOCK + LOOKAHEAD <= size; at += 3 * BLOCK) {
        unsigned char part = 0;
        for (size_t k = 0; k < 3 * BLOCK; k++) part += ends_line(text + at + k);
        count += part;
    }
    for (; at < size; at++) count += ends_line_near_end(text, size, at);
    return count;
}

void KERNEL(find_line_ends)(const unsigned char *text, size_t size, uint32_t *after) {
    size_t at = 0;
    for (; at + BLOCK + LOOKAHEAD <= size; at += BLOCK) {
        unsigned char flags[BLOCK];
        for (size_t k = 0; k < BLOCK; k++) flags[k] = ends_line(text + at + k);
        /* The product gathers eight bytes of 0 or 1 in its top byte. */
        uint64_t mask = 0;
        UNROLLED for (size_t k = 0; k < BLOCK; k += 8) {
            mask |= (eight_bytes(flags + k) * UINT64_C(0x0102040810204080)) >> 56 << k;
        }
        for (; mask; mask &= mask - 1) *after++ = (uint32_t)(at + trailing_zeros(mask) + 1);
    }
    for (; at < size; at++) {
        if (ends_line_near_end(text, size, at)) *after++ = (uint32_t)(at + 1);
    }
}
