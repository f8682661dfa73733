/* The sums behind the averages. */
#pragma once

#include <stddef.h>

#include "platform/dispatch.h"

/* Of scale * signal times M to the powers -1 to 2: four sums with its sign, then four of its positive
 * part. Returns 0 unless log M falls all along. */
DECLARE_KERNEL(int, signed_moments, const double *signal, const double *log_m, size_t n, double scale,
               double *sums);
