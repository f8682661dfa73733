/* What the test programs share. Each defines run_tests; check.c holds main. */
#pragma once

#include <math.h>
#include <sec_fast.h>
#include <stdint.h>
#include <string.h>

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
#define OK(call) CHECK((call) == SEC_FAST_OK)
#define FAILS(status, call) CHECK((call) == SEC_FAST_##status)
#define CLOSE(found, expected, tolerance) CHECK(fabsl((found) - (expected)) <= (tolerance))
#define COUNT(array) (sizeof array / sizeof *array)

void run_tests(void);
_Noreturn void fail(const char *file, int line, const char *condition);

/* Seeded, and uniform on [0, 1). */
double random_share(void);

/* Memory that lasts until the program ends, with nothing to spare behind it, so that
 * AddressSanitizer sees any overrun. Successive calls go through the alignments a caller may use. */
void *bytes_of(size_t size);
double *random_doubles(size_t n);

/* The EMG straight from its definition, for |tau| = 0 or above sigma / 50. */
long double reference_emg(long double x, long double sigma, long double tau);
