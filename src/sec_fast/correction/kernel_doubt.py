"""How far the real kernel may be from the one that was used, as changes to the fitted signal."""

import numpy as np

from sec_fast.correction.solvers.inverse import Inverse, kernel_width
from sec_fast.model.checks import Array


def kernel_doubts(inverse: Inverse) -> Array:
    """Independent changes by one standard error, one a row."""
    grid, fitted = inverse.grid, inverse.fitted
    width = kernel_width(inverse.broadening, float(grid.elution[fitted.argmax()])) / grid.step
    known = inverse.kernel_changes
    bend = np.gradient(np.gradient(fitted)) * width**2 * (0.05 if known is None else 0.02)
    return np.array([bend, *(() if known is None else known)])
