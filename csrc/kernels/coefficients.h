/* Written by tools/coefficients.py. Ascending powers. */
#pragma once

/* exp(r) for |r| <= ln(2)/2; relative error 2.1e-16. */
static const double EXP_POLYNOMIAL[] = {
    0x1.0000000000000p+0,
    0x1.000000000001dp+0,
    0x1.ffffffffffe17p-2,
    0x1.555555554bc09p-3,
    0x1.55555555933f9p-5,
    0x1.1111112d496cbp-7,
    0x1.6c16c0c0a2993p-10,
    0x1.a0197a4eba755p-13,
    0x1.a01b6cfbebe87p-16,
    0x1.72f98527dd194p-19,
    0x1.27279416799b9p-22,
};

/* erfcx(z) for z >= 0, as a ratio; relative error 1.6e-14. */
static const double ERFCX_NUMERATOR[] = {
    0x1.0000000000048p+0,
    0x1.0d729e01e12e3p+1,
    0x1.169ff60fcba31p+1,
    0x1.69ef574da95ddp+0,
    0x1.403c6b56355dbp-1,
    0x1.8a85fbd36c547p-3,
    0x1.4ba6656089dc9p-5,
    0x1.5f542e227995ep-8,
    0x1.6ef20a614fcf9p-12,
};
static const double ERFCX_DENOMINATOR[] = {
    0x1.0000000000000p+0,
    0x1.9de15883f7fa5p+1,
    0x1.34d1c12e0fe9ap+2,
    0x1.182731f9ce154p+2,
    0x1.56002f772839ep+1,
    0x1.24e8443b2a1e8p+0,
    0x1.62808f979b9d3p-2,
    0x1.272ffc7ff9767p-4,
    0x1.375b68cd7bd7ap-7,
    0x1.45326bbd4e870p-11,
};
