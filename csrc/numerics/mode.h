/* Where the EMG of zero mean is highest. */
#pragma once

#include "kernels/emg.h"

void secf_modes(const double *sigma, const double *tau, size_t n, double *modes);
double secf_mode(double sigma, double tau);
/* How fast the EMG's mode moves. along.x plays no part. */
double secf_mode_slope(double sigma, double tau, double mode, struct rates along);
