"""Each hot path beside the best that NumPy, SciPy and Numba can do.

A case maps names to calls that give the same result; the first is sec_fast's.
"""

import math

import numpy as np
from scipy.linalg.blas import dgbmv
from scipy.sparse import csr_array
from scipy.special import erfcx

import sec_fast as sf
from sec_fast import capi
from sec_fast.model.assembly import assemble

SIGMA, TAU, SLOW, ECHO = 0.12, 0.15, (0.08, 0.66), (0.5, 0.03)
EMG_POINTS, COLUMNS, BAND, VECTORS = 16_384, 1000, (50, 100), 256
WIDTH = sum(BAND) + 1
ELUTION = np.linspace(10, 22, COLUMNS)
STEP = ELUTION[1] - ELUTION[0]
BROADENING = sf.Broadening([0.152, -0.002], [0.23, -0.005])
CALIBRATION = sf.Calibration([11.0, -0.4])


def erfcx_emg(x, sigma, tau):
    """The shortest SciPy expression. It overflows beyond 37 sigma, so it needs no second branch."""
    w = (x + tau) * (1 / sigma)
    return np.exp(-0.5 * w * w) * erfcx((sigma / tau - w) * math.sqrt(0.5)) * (0.5 / tau)


def emg_case():
    import numba
    from scipy.stats import exponnorm

    @numba.njit(fastmath=True)
    def compiled(x, s, t):
        out = np.empty(x.size)
        for i in range(x.size):
            u = x[i] + t
            tail = math.erfc((s / t - u / s) * math.sqrt(0.5))
            out[i] = math.exp(s * s / (2 * t * t) - u / t) * tail / (2 * t)
        return out

    x = np.linspace(-BAND[0] * STEP, BAND[1] * STEP, EMG_POINTS)
    return {
        "sec_fast": lambda: sf.emg(x, SIGMA, TAU),
        "erfcx": lambda: erfcx_emg(x, SIGMA, TAU),
        "Numba": lambda: compiled(x, SIGMA, TAU),
        "exponnorm": lambda: exponnorm.pdf(x, TAU / SIGMA, -TAU, SIGMA),
    }


def numpy_grid():
    """The band's offsets, and each column's sigma and tau."""
    sigma, tau = 0.152 - 0.002 * ELUTION[:, None], 0.23 - 0.005 * ELUTION[:, None]
    return STEP * np.arange(-BAND[0], BAND[1] + 1), sigma, tau


def numpy_kernel(x, sigma, tau, slow):
    band = erfcx_emg(x, sigma, tau)
    if slow:
        share, decay = slow
        band += share / (1 - share) * erfcx_emg(x + (tau - decay), sigma, decay)
    return band


def numpy_band(slow=None, echo=None):
    x, sigma, tau = numpy_grid()
    band = numpy_kernel(x, sigma, tau, slow)
    if echo:
        offset, share = echo
        band += share / (1 - share) * numpy_kernel(x - offset, sigma, tau, slow)
    band /= band.sum(axis=1, keepdims=True)
    return band


def numpy_derivatives():
    """All three share one erfcx."""
    x, sigma, tau = numpy_grid()
    w = (x + tau) * (1 / sigma)
    bell = np.exp(-0.5 * w * w)
    band = bell * erfcx((sigma / tau - w) * math.sqrt(0.5)) * (0.5 / tau)
    bell *= 1 / (sigma * math.sqrt(2 * math.pi))
    first = (bell - band) * (1 / tau)
    slopes = (
        (w * bell + sigma * first) * (-1 / tau),
        (1 + (sigma / tau) ** 2) * first + x * band / tau**2,
    )
    scale = 1 / band.sum(axis=1, keepdims=True)
    band *= scale
    return band, *((s - band * s.sum(axis=1, keepdims=True)) * scale for s in slopes)


def _alike(ours, theirs):
    """The case, once its two calls are seen to give the same bands."""
    found = [matrix.entries() for matrix in ours()]
    np.testing.assert_allclose(found, np.reshape(theirs(), np.shape(found)), atol=1e-11)
    return {"sec_fast": ours, "NumPy": theirs}


def assembly_case():
    return _alike(lambda: [BROADENING.matrix(ELUTION, BAND)._plan], numpy_band)


def slow_tail_case(echo=None):
    widths = BROADENING.sigma_coefficients, BROADENING.tau_coefficients
    tailed = sf.Broadening(*widths, slow=SLOW, remainder=echo and ([echo[0]], [echo[1]]))
    return _alike(lambda: [tailed.matrix(ELUTION, BAND)._plan], lambda: numpy_band(SLOW, echo))


def echo_case():
    return slow_tail_case(ECHO)


def derivatives_case():
    wanted = 0, capi.D_SIGMA, capi.D_TAU
    return _alike(
        lambda: [assemble(BROADENING, ELUTION, BAND, derivative=d) for d in wanted],
        numpy_derivatives,
    )


def product_case():
    matrix, band = BROADENING.matrix(ELUTION, BAND), np.asfortranarray(numpy_band().T)
    x = np.random.default_rng(0).random(COLUMNS)
    return {
        "sec_fast": lambda: matrix @ x,
        "dgbmv": lambda: dgbmv(*matrix.shape, WIDTH - 1, 0, 1.0, band, x),
    }


def stack_case(order="C"):
    """In NumPy's usual order each vector is a strided column; in order "F" it is contiguous."""
    matrix = BROADENING.matrix(ELUTION, BAND)
    dense = matrix.toarray()
    sparse = csr_array(dense)
    x = np.random.default_rng(0).random((COLUMNS, VECTORS))
    stack = np.asarray(x, order=order)
    return {
        "sec_fast": lambda: matrix @ stack,
        "CSR": lambda: sparse @ x,
        "GEMM": lambda: dense @ x,
    }


def sample(points=COLUMNS):
    """A bimodal sample with 0.3% noise."""
    modes = [sf.simulate.log_normal(mp=mp, dispersity=1.1) for mp in (3e4, 8e4)]
    axis, polymer = np.linspace(10, 22, points), sf.simulate.mixture(modes, [2, 1])
    return sf.simulate.chromatogram(polymer, axis, CALIBRATION, BROADENING, noise=0.003, seed=0)
