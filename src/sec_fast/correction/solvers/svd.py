"""Truncated singular value decomposition of the minimal G (Vega and Meira, 2001)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from sec_fast._blas import on_one_thread
from sec_fast.correction.solvers.boxes import BoxGrid, grid_within_limits, noise_on_grid
from sec_fast.correction.solvers.inverse import Inverse, kernel_width
from sec_fast.correction.solvers.smooth import invert_smooth
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.assembly import Band, assemble, minimal_band
from sec_fast.model.broadening import Broadening
from sec_fast.model.checks import Array
from sec_fast.model.deferred import Later
from sec_fast.survey.resample import box_means
from sec_fast.survey.steps import Survey

CUTOFF = 0.01
_MOST_POINTS = 600
# The cutoff alone puts G about this far from the true kernel, as a share of the peak's height.
_NOISE_FLOOR = 1e-3


@dataclass(frozen=True, kw_only=True)
class SvdInverse(Inverse):
    rank: int
    left: Array
    right: Array
    smooth: Later[Inverse]

    def sensitivity(self, gradients: Array) -> Array:
        return gradients @ self.right.T @ self.left.T

    def bias(self, gradients: Array, by_data: Array) -> Array:
        return gradients @ self._departure()

    def response(self, changes: Array) -> tuple[Array, Array]:
        variance = self.noise**2 * (self.right**2).sum(axis=0) + self._departure() ** 2
        return changes @ self.left @ self.right, variance

    def _departure(self) -> Array:
        """What the cutoff and the rank do shows against the smooth solution, which has neither."""
        smooth = self.smooth()
        curve = box_means(smooth.sharp(self.grid.points), self.grid.factor)
        return self.solution - curve / self.scale


def invert_svd(
    trace: Survey, broadening: Broadening, rank: int | None, *, widen: bool
) -> SvdInverse:
    """The limits span the m measured points, of which the middle m - c - d are unknown.

    Limits that were found automatically end where the signal sinks into the noise, short of the
    paper's m; `widen` adds half the band on each side, with zeros for data.
    """
    inner = grid = grid_within_limits(trace, broadening, _MOST_POINTS)
    band = minimal_band(broadening, inner.elution, CUTOFF)
    if widen or inner.size < sum(band) + 3:
        # A kernel wider than the limits leaves nothing else to do; the caller warns of it.
        lacking = min(-(-(sum(band) + 3 - inner.size) // 2), 2 * _MOST_POINTS)
        before, after = (min(max(side // 2, lacking), 2 * _MOST_POINTS) for side in band)
        boxes = trace.signal.size // inner.factor
        start, stop = max(inner.start - before, 0), min(inner.stop + after, boxes)
        if stop - start < sum(band) + 3:
            start, stop = inner.start - before, inner.stop + after
        grid = inner.between(start, stop)
    if grid.size < sum(band) + 3:
        raise InputError("the broadening is far wider than the peak; check sigma, tau and the unit")
    measured, scale, _ = inner.peak(trace.signal)
    data = np.pad(measured, (inner.start - grid.start, grid.stop - inner.stop))
    width = kernel_width(broadening, float(grid.elution[data.argmax()]))
    noise = noise_on_grid(trace, inner, width) / scale
    u, values, vt = _factors(broadening, grid, band)
    projections = data @ u
    if rank is None:
        # A short trace may hide half its noise, which the later vectors then show.
        seen = math.sqrt(np.mean(projections[projections.size // 3 :] ** 2))
        likely = min(max(seen, noise), 2 * noise)
        rank = choose_rank(projections, math.hypot(likely, _NOISE_FLOOR))
    elif checks.whole_number(rank, "rank") > values.size:
        raise InputError(f"rank {rank} is more than the {values.size} that these limits allow")
    left, right = u[:, :rank], np.pad(vt[:rank] / values[:rank, None], ((0, 0), band))
    return SvdInverse(
        grid=grid,
        scale=scale,
        noise=noise,
        points=width / grid.step,
        data=data,
        solution=projections[:rank] @ right,
        fitted=left @ projections[:rank],
        broadening=broadening,
        band=band,
        cutoff=CUTOFF,
        rank=int(rank),
        left=left,
        right=right,
        smooth=Later(invert_smooth, trace, broadening),
    )


def choose_rank(projections: Array, noise: float) -> int:
    """Keep singular vectors while the data's share in them stands out of the noise (BIC)."""
    price = max(math.log(projections.size), 4)
    gains = np.cumsum((projections / noise) ** 2 - price)
    # After a run of vectors that hold only noise, a large share is chance, and ruinous to invert.
    faded = gains < np.maximum.accumulate(gains) - 3 * price
    return int(gains[: faded.argmax() if faded.any() else None].argmax()) + 1


@lru_cache(maxsize=8)
@on_one_thread
def _factors(broadening: Broadening, grid: BoxGrid, band: Band) -> tuple[Array, Array, Array]:
    unknown = grid.elution[band[0] : grid.size - band[1]]
    matrix = assemble(broadening, unknown, band, CUTOFF, added_variance=grid.added_variance)
    u, values, vt = np.linalg.svd(matrix.toarray(), full_matrices=False)
    # Beyond this, the cutoff's ragged edge and not the column sets the singular values.
    usable = int(np.count_nonzero(values > 1e-10 * values[0]))
    return u[:, :usable], values[:usable], vt[:usable]
