/* Sharing a list of chains between the points of an axis. */
#pragma once

#include <stddef.h>

#include "platform/dispatch.h"

DECLARE_KERNEL(int, bin, const double *molar_mass, const double *amount, size_t n,
               const double *log_m, size_t points, double *signal, double *outside);
