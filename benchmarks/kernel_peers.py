"""Each hot path beside the best that NumPy, SciPy and Numba can do.

A case maps names to calls that give the same result; the first is sec_fast's.
"""

import math

import numpy as np
from scipy.linalg.blas import dgbmv
from scipy.optimize import nnls
from scipy.sparse import csr_array
from scipy.special import erfcx
from scipy.stats import exponnorm

import sec_fast as sf

SIGMA, TAU = 0.12, 0.15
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


def numpy_band():
    sigma, tau = 0.152 - 0.002 * ELUTION[:, None], 0.23 - 0.005 * ELUTION[:, None]
    band = erfcx_emg(STEP * np.arange(-BAND[0], BAND[1] + 1), sigma, tau)
    band /= band.sum(axis=1, keepdims=True)
    return band


def assembly_case():
    return {"sec_fast": lambda: BROADENING.matrix(ELUTION, BAND), "NumPy": numpy_band}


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


def correct_afresh(trace):
    """With no matrix kept from an earlier call."""
    from sec_fast.correction.solvers.smooth import _operators

    _operators.cache_clear()
    return sf.correct(trace, BROADENING, CALIBRATION)


def correction_case():
    trace = sample()
    dense = BROADENING.matrix(ELUTION, BAND).toarray()[BAND[0] : BAND[0] + COLUMNS]
    return {
        "sec_fast": lambda: correct_afresh(trace),
        "nnls": lambda: nnls(dense, trace.signal, maxiter=30_000),
    }
