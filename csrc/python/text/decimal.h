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

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Eight characters, of which the digits have become their values. */
INLINE uint64_t digit_word(const char *p) {
    return eight_bytes((const unsigned char *)p) ^ '0' * EACH_BYTE;
}

INLINE int leading_digits(uint64_t word) {
    uint64_t others = ((word + 0x76 * EACH_BYTE) | word) & 0x80 * EACH_BYTE;
    return others ? trailing_zeros(others) >> 3 : 8;
}

/* The number that a word's first `count` > 0 digits spell: pairs, then fours, then all. */
INLINE uint64_t spelled_by(uint64_t word, int count) {
    word <<= 64 - 8 * count;
    word = (word * (10 * 0x100 + 1)) >> 8 & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * (100 * 0x10000 + 1)) >> 16 & UINT64_C(0x0000ffff0000ffff);
    return (word * (10000 * UINT64_C(0x100000000) + 1)) >> 32;
}

/* As append_digits, up to eight at a time, while eight bytes are left before `limit`. */
INLINE const char *append_many_digits(const char *p, const char *limit, uint64_t *mantissa) {
    static const uint32_t powers[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    while (limit - p >= 8) {
        uint64_t word = digit_word(p);
        int count = leading_digits(word);
        if (count == 0) return p;
        *mantissa = *mantissa * powers[count] + spelled_by(word, count);
        p += count;
        if (count < 8) return p;
    }
    return append_digits(p, mantissa);
}

INLINE void store_signed(double size, bool negative, double *value) {
    uint64_t bits;
    memcpy(&bits, &size, sizeof bits);
    bits |= (uint64_t)negative << 63;
    memcpy(value, &bits, sizeof bits);
}

enum { SHORT_REACH = 11 };

/* Up to eight digits around a mark, with no loop. Returns their end, or NULL. The number may go on
 * there, and SHORT_REACH bytes must be readable at p. */
INLINE const char *scan_short_number(const char *p, char mark, double *value) {
    bool negative = *p == '-';
    p += negative;
    uint64_t word = digit_word(p);
    int whole = leading_digits(word), count = whole;
    if (whole == 0) return NULL;
    if (p[whole] == mark && whole < 8) {
        uint64_t behind = ~UINT64_C(0) << 8 * whole;
        word ^= (word ^ digit_word(++p)) & behind;
        count = leading_digits(word);
    }
    double mantissa = (double)(int64_t)spelled_by(word, count);
    store_signed(mantissa / secf_exact_powers[count - whole], negative, value);
    return p + count;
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
    store_signed(size, negative, value);
    return p;
}
