"""What a batch keeps of each run for its pages: the distributions in outline, and maybe the trace.

A sketch is a tag, the outline's scales and curves, then any trace: the length of its full form,
that form, and maybe a thinned one. A page holds the outline and one form (review/sketch.js).
"""

import struct
from typing import NamedTuple

import numpy as np

from sec_fast.model.checks import Array
from sec_fast.model.chromatogram import Chromatogram
from sec_fast.report.packed_trace import pack_result, pack_unevaluated
from sec_fast.report.results import AnyResult, distributions_of

_TAG = b"sk-4"
_POINTS, _NODES, _FULL_SCALE = 160, 9, 32_000
# The tag; for each curve its range of log M and its height, or zeros; the limits; and log M at even
# steps between them.
_HEAD = struct.Struct(f"<4s6f2f{_NODES}f")
_DRAWN_SHARES = np.array([1e-4, 1 - 1e-4])
_OUTLINE_BYTES = _HEAD.size + 2 * 2 * _POINTS
_NO_OUTLINE = _TAG.ljust(_OUTLINE_BYTES, b"\0")
_LENGTH = struct.Struct("<I")
_STEPS, _NODE_STEPS = np.linspace(0, 1, _POINTS), np.linspace(1, 0, _NODES)


class Outline(NamedTuple):
    """Distributions as (log M, dw/dlog M), and the calibration as (elution, log M)."""

    uncorrected: tuple[Array, Array]
    corrected: tuple[Array, Array] | None
    calibration: tuple[Array, Array] | None


def sketch_of(result: AnyResult | Chromatogram, trace: bool = False) -> bytes:
    """A bare chromatogram stands for a run that failed, and has only its trace to show."""
    if isinstance(result, Chromatogram):
        outline, full, thinned = _NO_OUTLINE, pack_unevaluated(result), b""
    elif trace:
        outline, (full, thinned) = _packed_outline(result), pack_result(result)
    else:
        return _packed_outline(result)
    return outline + _LENGTH.pack(len(full)) + full + thinned


def for_page(sketch: bytes) -> tuple[bytes, bytes]:
    """The outline with the smallest form of the trace, and with the full one if that is another."""
    if not has_trace(sketch):
        return b"", b""
    start = _OUTLINE_BYTES + _LENGTH.size
    stop = start + _LENGTH.unpack_from(sketch, _OUTLINE_BYTES)[0]
    outline, full, thinned = sketch[:_OUTLINE_BYTES], sketch[start:stop], sketch[stop:]
    return (outline + thinned, outline + full) if thinned else (outline + full, b"")


def has_trace(sketch: bytes) -> bool:
    return sketch.startswith(_TAG) and len(sketch) > _OUTLINE_BYTES + _LENGTH.size


def outline_of(sketch: bytes) -> Outline | None:
    if not sketch.startswith(_TAG) or len(sketch) < _OUTLINE_BYTES:
        return None
    scales = np.array(_HEAD.unpack_from(sketch)[1:])
    curves = np.frombuffer(sketch, "<i2", 2 * _POINTS, _HEAD.size).reshape(2, -1) / _FULL_SCALE
    uncorrected, corrected = (
        (np.linspace(low, high, _POINTS), height * curve) if height else None
        for (low, high, height), curve in zip(scales[:6].reshape(2, 3), curves, strict=True)
    )
    calibration = np.linspace(scales[6], scales[7], _NODES), scales[8:]
    return uncorrected and Outline(
        uncorrected, corrected, calibration if scales[8:].any() else None
    )


def _packed_outline(result: AnyResult) -> bytes:
    uncorrected, corrected = distributions_of(result)
    if uncorrected is None:
        return _NO_OUTLINE
    scales, curves = [0.0] * 6, np.zeros((2, _POINTS), "<i2")
    for index, distribution in enumerate((uncorrected, corrected)):
        if distribution is not None:
            # The few points are spent where the sample is, however wide the limits.
            masses = distribution.log_m
            first, last = distribution.cumulative.searchsorted(_DRAWN_SHARES).tolist()
            low, high = masses.item(max(first - 1, 0)), masses.item(min(last, masses.size - 1))
            density = np.interp(low + (high - low) * _STEPS, masses, distribution.dw_dlogm)
            height = float(np.abs(density).max()) or 1.0
            scales[3 * index : 3 * index + 3] = low, high, height
            curves[index] = density * (_FULL_SCALE / height)
    # Masses from light scattering follow no calibration.
    masses = uncorrected.log_m if uncorrected.calibration else np.zeros(1)
    nodes = masses[(_NODE_STEPS * (masses.size - 1) + 0.5).astype(np.intp)].tolist()
    return _HEAD.pack(_TAG, *scales, *result.limits, *nodes) + curves.tobytes()
