/* The numbers that one exact division cannot round. */
#include "python/text/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const double secf_exact_powers[EXACT_POWERS] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};

enum { LOWEST_SCALE = -44, HIGHEST_SCALE = 23, LONGEST = 400 };

/* The leading 64 bits of each power of ten, cut off and not rounded. */
static const uint64_t leading_bits[HIGHEST_SCALE - LOWEST_SCALE + 1] = {
    0xe45c10c42a2b3b05, 0x8eb98a7a9a5b04e3, 0xb267ed1940f1c61c, 0xdf01e85f912e37a3,
    0x8b61313bbabce2c6, 0xae397d8aa96c1b77, 0xd9c7dced53c72255, 0x881cea14545c7575,
    0xaa242499697392d2, 0xd4ad2dbfc3d07787, 0x84ec3c97da624ab4, 0xa6274bbdd0fadd61,
    0xcfb11ead453994ba, 0x81ceb32c4b43fcf4, 0xa2425ff75e14fc31, 0xcad2f7f5359a3b3e,
    0xfd87b5f28300ca0d, 0x9e74d1b791e07e48, 0xc612062576589dda, 0xf79687aed3eec551,
    0x9abe14cd44753b52, 0xc16d9a0095928a27, 0xf1c90080baf72cb1, 0x971da05074da7bee,
    0xbce5086492111aea, 0xec1e4a7db69561a5, 0x9392ee8e921d5d07, 0xb877aa3236a4b449,
    0xe69594bec44de15b, 0x901d7cf73ab0acd9, 0xb424dc35095cd80f, 0xe12e13424bb40e13,
    0x8cbccc096f5088cb, 0xafebff0bcb24aafe, 0xdbe6fecebdedd5be, 0x89705f4136b4a597,
    0xabcc77118461cefc, 0xd6bf94d5e57a42bc, 0x8637bd05af6c69b5, 0xa7c5ac471b478423,
    0xd1b71758e219652b, 0x83126e978d4fdf3b, 0xa3d70a3d70a3d70a, 0xcccccccccccccccc,
    0x8000000000000000, 0xa000000000000000, 0xc800000000000000, 0xfa00000000000000,
    0x9c40000000000000, 0xc350000000000000, 0xf424000000000000, 0x9896800000000000,
    0xbebc200000000000, 0xee6b280000000000, 0x9502f90000000000, 0xba43b74000000000,
    0xe8d4a51000000000, 0x9184e72a00000000, 0xb5e620f480000000, 0xe35fa931a0000000,
    0x8e1bc9bf04000000, 0xb1a2bc2ec5000000, 0xde0b6b3a76400000, 0x8ac7230489e80000,
    0xad78ebc5ac620000, 0xd8d726b7177a8000, 0x878678326eac9000, 0xa968163f0a57b400,
};

static uint64_t high_half_of_product(uint64_t a, uint64_t b) {
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t middle = a1 * b0 + (a0 * b0 >> 32);
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + (uint32_t)middle) >> 32);
}

/* The exact product lies less than two units above this one, so it rounds alike unless a point
 * halfway between two doubles is that near (Lemire, 2021). */
static bool by_one_product(uint64_t mantissa, int scale, double *value) {
    int shift = leading_zeros(mantissa);
    uint64_t top = high_half_of_product(mantissa << shift, leading_bits[scale - LOWEST_SCALE]);
    int spare = 10 + (int)(top >> 63);
    uint64_t half = UINT64_C(1) << (spare - 1), rest = top & (2 * half - 1);
    if (rest == half || rest == half - 1) return false;
    int log2_of_power = ((scale * 217706 + (256 << 16)) >> 16) - 256;
    /* The leading bit adds one to the exponent, and so does a carry out of the rounding. */
    uint64_t bits = (uint64_t)(1075 + log2_of_power + spare - shift) << 52;
    bits += (top >> spare) + (rest > half);
    memcpy(value, &bits, sizeof bits);
    return true;
}

/* Written with no decimal mark, so that the locale does not matter. */
static double by_the_c_library(int scale, const char *digits, const char *end) {
    char copy[LONGEST + 16], *p = copy;
    if (end - digits > LONGEST) return INFINITY;
    for (; digits < end; digits++) {
        if (is_digit(*digits)) *p++ = *digits;
    }
    snprintf(p, 16, "e%d", scale);
    return strtod(copy, NULL);
}

double secf_nearest_double(uint64_t mantissa, int scale, const char *digits, const char *end,
                           ptrdiff_t count) {
    for (const char *p = digits; count > MOST_DIGITS && (*p == '0' || !is_digit(*p)); p++) {
        count -= *p == '0';
    }
    if (count > MOST_DIGITS) return by_the_c_library(scale, digits, end);
    if (mantissa == 0) return 0;
    if (mantissa >> 53 == 0 && abs(scale) < EXACT_POWERS) {
        double exact = (double)(int64_t)mantissa;
        return scale < 0 ? exact / secf_exact_powers[-scale] : exact * secf_exact_powers[scale];
    }
    double value;
    if (LOWEST_SCALE <= scale && scale <= HIGHEST_SCALE && by_one_product(mantissa, scale, &value)) {
        return value;
    }
    return by_the_c_library(scale, digits, end);
}
