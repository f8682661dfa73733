# cython: language_level=3
"""The averages that an instrument would report for living polymers, computed without the GIL.

    python setup.py build_ext --inplace
    python -c "import living; living.main()"
"""

from libc.math cimport INFINITY, exp, lgamma, log

from sec_fast.capi cimport (
    SEC_FAST_SAME_AXIS, sec_fast_averages, sec_fast_bin, sec_fast_calibrate, sec_fast_matrix,
    sec_fast_matrix_apply, sec_fast_matrix_band, sec_fast_matrix_create, sec_fast_matrix_destroy,
    sec_fast_status_message,
)

cdef enum:
    POINTS = 301
    CHAINS = 400


cdef int check(int status) except -1 nogil:
    if status:
        with gil:
            raise RuntimeError(sec_fast_status_message(status).decode())
    return 0


cdef int measure(
    const sec_fast_matrix *column, const double *log_m, double chain_length, double *averages
) except -1 nogil:
    cdef double[CHAINS] molar_mass, mass
    cdef double[POINTS] ideal, measured
    cdef int i
    for i in range(CHAINS):
        molar_mass[i] = 104.15 * (i + 1)
        mass[i] = molar_mass[i] * exp(i * log(chain_length) - chain_length - lgamma(i + 1))
    check(sec_fast_bin(molar_mass, mass, CHAINS, log_m, POINTS, ideal, NULL))
    check(sec_fast_matrix_apply(column, ideal, 1, measured))
    return check(sec_fast_averages(measured, log_m, POINTS, averages, averages + 1, averages + 2))


def main():
    cdef double[4] calibration = [14, -1.1, 0.05, -0.0012]
    cdef double[POINTS] log_m
    cdef double[3] averages
    cdef double step = 0.02, sigma = 0.125, tau = 0.21, chain_length
    cdef size_t before = 0, after = 0
    cdef sec_fast_matrix *column = NULL
    check(sec_fast_calibrate(calibration, 4, -INFINITY, INFINITY, 14, step, POINTS, log_m))
    check(sec_fast_matrix_band(&sigma, &tau, 1, step, 1e-10, 0, &before, &after))
    check(sec_fast_matrix_create(
        &sigma, &tau, 1, POINTS, step, before, after, 0, SEC_FAST_SAME_AXIS, &column))
    try:
        for chain_length in (100, 150, 200):
            with nogil:
                measure(column, log_m, chain_length, averages)
            print("{:.0f} Mn {:.4f} Mw {:.4f} Mz {:.4f}".format(chain_length, *averages))
    finally:
        sec_fast_matrix_destroy(column)
