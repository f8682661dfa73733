"""A run's trace with all that the review page needs to sum it as the batch does, in few bytes.

A trace is packed in full, and a long one also thinned to the means of bins, for a page that is
short of room. The bytes are a deflated JSON header and four columns of integers, which
review/sketch.js reads.
"""

import json
import math
import struct
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sec_fast._core._points import points_between
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.model.distribution import Peak
from sec_fast.report.results import AnyResult, distributions_of
from sec_fast.survey.resample import on_even_axis

_Indices = NDArray[np.intp]

_MOST_BINS, _THINNED_BINS, _FEWEST_BINS_IN_PEAK = 40_000, 1000, 150
_LOG_M_QUANTUM = 5e-5
_BASELINE_TOLERANCE, _MOST_BASELINE_POINTS = 2e-5, 200


def pack_result(result: AnyResult) -> tuple[bytes, bytes]:
    """In full, and thinned; the second is empty if thinning would save little."""
    raw, uncorrected = result.raw, distributions_of(result)[0]
    elution, signal = on_even_axis(raw.elution, raw.signal)

    def on_axis(curve: Array) -> Array:
        return curve if signal is raw.signal else np.interp(elution, raw.elution, curve)

    baseline = on_axis(result.baseline)
    window = points_between(elution, result.limits)
    net = signal - baseline
    tolerance = _BASELINE_TOLERANCE * float(np.abs(net[window]).max())
    calibration = uncorrected.calibration if uncorrected else None
    header = {
        "limits": result.limits,
        "baseline": _corners(elution, baseline, tolerance),
        "calibrated": calibration and calibration.limits,
        "peaks": [_peak(peak) for peak in result.peaks],
        "readings": [
            {
                "source": other.source,
                "limits": other.limits,
                "baseline": _corners(elution, on_axis(other.baseline), tolerance),
            }
            for other in result.readings
        ],
    }
    limits = [result.limits, *(other.limits for other in result.readings)]

    def in_bins(size: int) -> bytes:
        return _packed(header, elution, signal, net, _edges(elution, size, limits), calibration)

    size = min(elution.size // _THINNED_BINS, (window.stop - window.start) // _FEWEST_BINS_IN_PEAK)
    return in_bins(1), in_bins(size) if size > 1 else b""


def pack_unevaluated(chromatogram: Chromatogram) -> bytes:
    elution, signal = on_even_axis(chromatogram.elution, chromatogram.signal)
    edges = _edges(elution, elution.size // (2 * _THINNED_BINS), [])
    return _packed({"peaks": [], "readings": []}, elution, signal, signal, edges, None)


def _peak(peak: Peak) -> dict[str, Any]:
    figures = peak.uncorrected
    averages = {"mn": round(figures.mn), "mw": round(figures.mw)} if figures else {}
    limits = [float(f"{end:.6g}") for end in peak.limits]
    return {
        "role": peak.role,
        "limits": limits,
        "share": round(peak.uncorrected_share, 4),
        **averages,
    }


def _edges(elution: Array, size: int, limits: Iterable[Limits]) -> _Indices:
    """Where each bin starts, and the last ends. Bins also part at all the `limits`."""
    size = max(size, math.ceil(elution.size / _MOST_BINS))
    is_edge = np.zeros(elution.size + 1, bool)
    is_edge[::size] = is_edge[-1] = True
    for pair in limits:
        window = points_between(elution, pair)
        is_edge[[window.start, window.stop]] = True
    return np.flatnonzero(is_edge)


def _corners(elution: Array, curve: Array, tolerance: float) -> list[list[float]]:
    """Few points of the curve, with straight lines between them within `tolerance` of it."""
    corners = np.array([0, elution.size - 1])
    while corners.size <= _MOST_BASELINE_POINTS // 2:
        miss = np.abs(np.interp(elution, elution[corners], curve[corners]) - curve)
        poor = np.flatnonzero(np.maximum.reduceat(miss, corners[:-1]) > tolerance)
        if not poor.size:
            break
        worst = [corners[k] + miss[corners[k] : corners[k + 1]].argmax() for k in poor]
        corners = np.union1d(corners, worst)
    points = zip(elution[corners].tolist(), curve[corners].tolist(), strict=True)
    return [[float(f"{x:.9g}"), float(f"{y:.10g}")] for x, y in points]


def _packed(
    header: dict[str, Any],
    elution: Array,
    signal: Array,
    net: Array,
    edges: _Indices,
    calibration: Calibration | None,
) -> bytes:
    """`net` is the signal less its baseline, whose drift is no part of a bin's scatter."""
    counts, offset = np.diff(edges), float(signal[0])

    def bin_means(values: Array) -> Array:
        if counts.size == values.size:
            return values
        return np.add.reduceat(values, edges[:-1]) / counts

    means = bin_means(signal)
    # With a bin's mean, its scatter tells how much of it lies below a baseline.
    scatter = bin_means(np.abs(net - np.repeat(bin_means(net), counts)))
    quantum = _quantum(means, float(np.ptp(signal)))
    # Rounding the running sum keeps the errors of any stretch from adding up.
    levels = np.diff(np.rint(np.cumsum((means - offset) / quantum)), prepend=0)
    centres = (elution[edges[:-1]] + elution[edges[1:] - 1]) / 2
    log_m = calibration.log_molar_mass(centres).clip(-99, 99) if calibration else 0 * centres
    columns = [
        counts,
        levels,
        np.rint(scatter / quantum),
        np.diff(np.rint(log_m / _LOG_M_QUANTUM), prepend=0),
    ]
    header = header | {
        "start": float(elution[0]),
        "step": float(elution[-1] - elution[0]) / (elution.size - 1),
        "thinned": counts.size < elution.size,
        "offset": offset,
        "quantum": quantum,
        "logQuantum": calibration and _LOG_M_QUANTUM,
    }
    text = json.dumps(header, separators=(",", ":")).encode()
    return zlib.compress(struct.pack("<I", len(text)) + text + _byte_planes(columns), 1)


def _quantum(means: Array, span: float) -> float:
    """Far below the noise, which is what the smallest wiggles are."""
    wiggles = np.abs(np.diff(means, 2))
    wiggles = wiggles[wiggles > 1e-12 * span]
    small = np.partition(wiggles, wiggles.size // 4)[wiggles.size // 4] if wiggles.size else 0.0
    return max(float(small) / 16, span / 2**28) or 1.0


def _byte_planes(columns: Iterable[NDArray[Any]]) -> bytes:
    """Each column's differences, signs folded in, with like bytes together: that deflates well."""
    steps = np.array(columns, np.int32)
    steps[:, 1:] -= steps[:, :-1].copy()
    folded = ((steps << 1) ^ (steps >> 31)).astype("<i4", copy=False)
    return folded.view(np.uint8).reshape(len(steps), -1, 4).transpose(0, 2, 1).tobytes()
