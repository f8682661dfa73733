"""The short script that a skilled user would write for a Tosoh export: bin, then one NNLS."""

import math

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import nnls
from scipy.special import erfc

NAME = "Binning and nnls"
DESCRIPTION = (
    "A straight baseline and given limits, means of 20 points, a Toeplitz G, and one "
    "`scipy.optimize.nnls` with second differences stacked below. It gives no intervals."
)
# The column of the Tosoh runs, in minutes.
COEFFICIENTS = (14.035147838, -1.19728957, 0.064349247, -0.001701334)
SIGMA, TAU = 0.095, 0.092
LIMITS, BASELINE = (15.6, 19.5), (15.0, 19.8)
BOX, SMOOTHING = 20, 0.3


def read(path):
    """Minutes and signal, by Arrow's CSV reader on one thread."""
    from pyarrow import csv

    table = csv.read_csv(
        path,
        csv.ReadOptions(use_threads=False, skip_rows=2, column_names=["x", "y"]),
        csv.ParseOptions(delimiter="\t"),
    )
    return table["x"].to_numpy(), table["y"].to_numpy()


def correct(x, y, limits=LIMITS, baseline=BASELINE):
    """The corrected Mn and Mw."""
    ends = x.searchsorted(baseline)
    levels = [y[end - 25 : end + 25].mean() for end in ends]
    start, stop = x.searchsorted(limits)
    count = (stop - start) // BOX
    x, y = (v[start : start + count * BOX].reshape(count, BOX).mean(axis=1) for v in (x, y))
    y = y - np.interp(x, baseline, levels)
    u = (x[-1] - x[0]) / (count - 1) * np.arange(1 - count, count) + TAU
    kernel = np.exp(SIGMA**2 / (2 * TAU**2) - u / TAU) * erfc(
        (SIGMA / TAU - u / SIGMA) / math.sqrt(2)
    )
    kernel /= kernel.sum()
    matrix = toeplitz(kernel[count - 1 :], kernel[count - 1 :: -1])
    bends = SMOOTHING * np.diff(np.eye(count), 2, axis=0)
    sharp, _ = nnls(np.vstack([matrix, bends]), np.append(y, np.zeros(count - 2)))
    masses = 10 ** np.polynomial.polynomial.polyval(x, COEFFICIENTS)
    return sharp.sum() / (sharp @ (1 / masses)), sharp @ masses / sharp.sum()


def process(path):
    """Read and correct one file."""
    return correct(*read(path))
