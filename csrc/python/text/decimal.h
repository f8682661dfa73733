/* Decimal numbers to the nearest double. */
#pragma once

#include <string.h>

#include "platform/compiler.h"

enum { MOST_DIGITS = 19, EXACT_POWERS = 23 };

extern const double secf_exact_powers[EXACT_POWERS];

/* mantissa * 10^scale. `digits` to `end` is the text of the mantissa, with any decimal mark, and
 * `count` the number of its digits, which may be more than `mantissa` holds. */
double secf_nearest_double(uint64_t mantissa, int scale, const char *digits, const char *end,
                           ptrdiff_t count);

INLINE bool is_digit(char c) { return (unsigned char)(c - '0') < 10; }
INLINE bool is_line_end(char c) { return c == '\n' || c == '\r'; }

/* The first byte is the lowest, on any machine. Compilers make one load of it. */
INLINE uint64_t eight_bytes(const unsigned char *p) {
    return (uint64_t)p[0] | (uint64_t)p[1] << 8 | (uint64_t)p[2] << 16 | (uint64_t)p[3] << 24 |
           (uint64_t)p[4] << 32 | (uint64_t)p[5] << 40 | (uint64_t)p[6] << 48 |
           (uint64_t)p[7] << 56;
}

INLINE const char *append_digits(const char *p, uint64_t *mantissa) {
    for (; is_digit(*p); p++) *mantissa = 10 * *mantissa + (uint64_t)(*p - '0');
    return p;
}

/* The number that a word of eight digits' values spells: pairs, then fours, then all. */
INLINE uint64_t spelled_by(uint64_t word) {
    word = (word * (10 * 0x100 + 1)) >> 8 & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * (100 * 0x10000 + 1)) >> 16 & UINT64_C(0x0000ffff0000ffff);
    return (word * (10000 * UINT64_C(0x100000000) + 1)) >> 32;
}

/* As append_digits, up to eight at a time, while eight bytes are left before `limit`. */
INLINE const char *append_many_digits(const char *p, const char *limit, uint64_t *mantissa) {
    static const uint32_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    const uint64_t each = UINT64_C(0x0101010101010101);
    while (limit - p >= 8) {
        uint64_t word = eight_bytes((const unsigned char *)p) ^ '0' * each;
        uint64_t others = ((word + 0x76 * each) | word) & 0x80 * each;
        int count = others ? trailing_zeros(others) >> 3 : 8;
        if (count == 0) return p;
        *mantissa = *mantissa * powers[count] + spelled_by(word << (64 - 8 * count));
        p += count;
        if (count < 8) return p;
    }
    return append_digits(p, mantissa);
}

/* Read a sign, digits, a decimal mark and an exponent. Returns their end, or NULL if none is at p. */
INLINE const char *scan_number(const char *p, const char *limit, char mark, double *value) {
    bool negative = *p == '-';
    const char *digits = p + (negative | (*p == '+'));
    uint64_t mantissa = 0;
    p = append_digits(digits, &mantissa);
    ptrdiff_t count = p - digits;
    int scale = 0;
    if (*p == mark) {
        const char *fraction = p + 1;
        p = append_many_digits(fraction, limit, &mantissa);
        scale = (int)(fraction - p);
        count -= scale;
    }
    if (count == 0) return NULL;
    const char *end = p;
    if ((*p | 0x20) == 'e') {
        const char *q = p + 1 + (p[1] == '-' || p[1] == '+');
        if (!is_digit(*q)) return NULL;
        int exponent = 0;
        for (; is_digit(*q); q++) exponent = exponent < 10000 ? 10 * exponent + (*q - '0') : exponent;
        scale += p[1] == '-' ? -exponent : exponent;
        p = q;
    }
    double size;
    /* Both factors are exact doubles here, so one operation rounds correctly (Clinger, 1990). */
    if (count <= 15 && scale <= 0 && scale > -EXACT_POWERS) {
        size = (double)(int64_t)mantissa / secf_exact_powers[-scale];
    } else {
        size = secf_nearest_double(mantissa, scale, digits, end, count);
    }
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    bits |= (uint64_t)negative << 63;
    memcpy(value, &bits, sizeof bits);
    return p;
}
