"""The prediction behind J for one kernel of any shape, and its derivative in each tap."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sec_fast.estimation.objective.cells import System
from sec_fast.model.checks import Array


def _shifts(values: Array, count: int) -> Array:
    """The convolution matrix: `count` columns, each holding `values` one row further down."""
    return sliding_window_view(np.pad(values, count - 1), count)[:, ::-1]


class Prediction:
    """`residual` is Eq. 12b of the 2006 paper, and J its squared norm."""

    def __init__(self, system: System, kernel: Array) -> None:
        self._system, self._taps = system, kernel.size
        self._matrix = np.ascontiguousarray(_shifts(kernel, system.weight.size))
        values, vectors = np.linalg.eigh(self._matrix.T @ self._matrix)
        self._values, self._vectors = values[::-1], np.ascontiguousarray(vectors[:, ::-1])
        self._rank = min(system.rank, int(np.sum(values > 1e-13 * values[-1])))
        kept = self._vectors[:, : self._rank]
        self._inverse = kept / self._values[: self._rank] @ kept.T
        self._corrected = self.correct(system.first)
        predicted = self._matrix @ (system.weight * self._corrected)
        self._norm = np.abs(predicted).sum()
        self._predicted = predicted / self._norm
        self.residual: Array = system.second / np.abs(system.second).sum() - self._predicted

    def correct(self, signal: Array) -> Array:
        """The truncated-SVD solution (Eq. 7)."""
        result: Array = self._inverse @ (self._matrix.T @ signal)
        return result

    def transfer(self) -> Array:
        """What noise in `first` does to the prediction."""
        weighted = self._matrix * self._system.weight
        result: Array = weighted @ self._inverse @ self._matrix.T / self._norm
        return result

    def jacobian(self) -> Array:
        """d residual / d tap, by first-order perturbation of the eigenvectors of G'G."""
        system, rank, values = self._system, self._rank, self._values
        dropped = self._vectors[:, rank:]
        loads = self._vectors.T @ (self._matrix.T @ system.first)
        change = self._inverse @ (
            sliding_window_view(system.first, self._taps) - self._normal_change(self._corrected)
        )
        for i, vector in enumerate(self._vectors.T[:rank]):
            gaps = np.maximum(values[i] - values[rank:], 1e-14 * values[0])
            mixing = dropped.T @ self._normal_change(vector) / (values[i] * gaps[:, None])
            change += np.outer(vector, loads[rank:] @ mixing) + loads[i] * (dropped @ mixing)
        slope = self._matrix @ (system.weight[:, None] * change)
        slope += _shifts(system.weight * self._corrected, self._taps)
        result: Array = np.outer(self._predicted, np.sign(self._predicted) @ slope) - slope
        result /= self._norm
        return result

    def _normal_change(self, x: Array) -> Array:
        """d (G'G x) / d tap."""
        direct = self._matrix.T @ np.ascontiguousarray(_shifts(x, self._taps))
        result: Array = direct + sliding_window_view(self._matrix @ x, self._taps)
        return result
