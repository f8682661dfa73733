"""The broadening matrix as SciPy sees it."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.assembly import Band, assemble, minimal_band, natural_band
from sec_fast.model.axis import required_step
from sec_fast.model.checks import Array
from sec_fast.model.kernel import Kernel


class BroadeningMatrix(LinearOperator):
    """G in banded storage. `band` counts its extra rows before and after the axis."""

    def __init__(
        self, broadening: Kernel, elution: Array, band: Band | None, cutoff: float | None
    ) -> None:
        share = 0.0 if cutoff is None else checks.number(cutoff, "cutoff")
        if not 0 <= share < 1:
            raise InputError(f"cutoff must be at least 0 and below 1, not {share:g}")
        if band is not None:
            checks.two_numbers(band, "band")
            band = checks.whole_number(band[0], "band", 0), checks.whole_number(band[1], "band", 0)
        elif share:
            band = minimal_band(broadening, elution, share)
        else:
            band = natural_band(broadening, elution, required_step(elution))
        self.band = band
        self._arguments = broadening, elution, band, share
        self._plan = assemble(*self._arguments)
        super().__init__(np.float64, self._plan.shape)  # type: ignore[call-arg]

    def toarray(self) -> Array:
        """The dense matrix."""
        return self._plan.toarray()

    def __reduce__(self) -> tuple[Any, ...]:
        return BroadeningMatrix, self._arguments

    def __matmul__(self, x: Any) -> Any:
        # SciPy's layers of checks take as long as a small product.
        if type(x) is np.ndarray and x.shape == self.shape[1:]:
            return self._plan.apply(x)
        return super().__matmul__(x)

    def _matvec(self, x: Array) -> Array:
        return self._plan.apply(x.ravel())

    def _rmatvec(self, y: Array) -> Array:
        return self._plan.apply_transposed(y.ravel())

    def _matmat(self, x: Array) -> Array:
        if _side_by_side(x):
            return self._plan.apply_columns(x, False)
        return self._plan.apply(x.T).T

    def _rmatmat(self, y: Array) -> Array:
        if _side_by_side(y):
            return self._plan.apply_columns(y, True)
        return self._plan.apply_transposed(y.T).T


def _side_by_side(x: Array) -> bool:
    """Enough columns to fill a vector register, in a layout that would be costly to transpose."""
    plain = type(x) is np.ndarray and x.dtype == np.float64
    return plain and x.shape[1] >= 8 and x.flags.c_contiguous and x.flags.aligned
