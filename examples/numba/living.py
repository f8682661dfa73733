"""The averages that an instrument would report for living polymers, in a loop compiled by Numba."""

import ctypes
import math

import numba
import numpy as np

from sec_fast import capi

calibrate = capi.function("sec_fast_calibrate")
find_band = capi.function("sec_fast_matrix_band")
create = capi.function("sec_fast_matrix_create")
destroy = capi.function("sec_fast_matrix_destroy")
apply = capi.function("sec_fast_matrix_apply")
bin_chains = capi.function("sec_fast_bin")
averages = capi.function("sec_fast_averages")

POINTS, CHAINS, STEP = 301, 400, 0.02


def check(status):
    if status:
        raise RuntimeError(capi.function("sec_fast_status_message")(status).decode())


@numba.njit(nogil=True)
def measure(column, log_m, chain_lengths, out):
    molar_mass, mass = 104.15 * np.arange(1, CHAINS + 1), np.empty(CHAINS)
    ideal, measured = np.empty(POINTS), np.empty(POINTS)
    for k, length in enumerate(chain_lengths):
        for i in range(CHAINS):
            mass[i] = molar_mass[i] * math.exp(i * math.log(length) - length - math.lgamma(i + 1))
        mn, mw, mz = out[k, 0:], out[k, 1:], out[k, 2:]
        status = (
            bin_chains(
                molar_mass.ctypes, mass.ctypes, CHAINS, log_m.ctypes, POINTS, ideal.ctypes, 0
            )
            or apply(column, ideal.ctypes, 1, measured.ctypes)
            or averages(measured.ctypes, log_m.ctypes, POINTS, mn.ctypes, mw.ctypes, mz.ctypes)
        )
        if status:
            return status
    return 0


calibration, log_m = np.array([14, -1.1, 0.05, -0.0012]), np.empty(POINTS)
check(calibrate(calibration.ctypes, 4, -np.inf, np.inf, 14, STEP, POINTS, log_m.ctypes))

sigma, tau = np.array([0.125]), np.array([0.21])
before, after, column = ctypes.c_size_t(), ctypes.c_size_t(), ctypes.c_void_p()
widths = sigma.ctypes, tau.ctypes, 1
check(find_band(*widths, STEP, 1e-10, 0, ctypes.byref(before), ctypes.byref(after)))
check(create(*widths, POINTS, STEP, before, after, 0, capi.SAME_AXIS, ctypes.byref(column)))

chain_lengths, results = np.array([100.0, 150.0, 200.0]), np.empty((3, 3))
check(measure(column.value, log_m, chain_lengths, results))
destroy(column)
for length, (mn, mw, mz) in zip(chain_lengths, results, strict=True):
    print(f"{length:.0f} Mn {mn:.4f} Mw {mw:.4f} Mz {mz:.4f}")
