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

_TAG = b"sk-3"
_POINTS, _NODES, _FULL_SCALE = 160, 9, 32_000
# The tag, the two curves' heights (0 if there is none), the limits, and log M at even steps between.
_HEAD = struct.Struct(f"<4s4f{_NODES}f")
_OUTLINE_BYTES = _HEAD.size + 2 * 2 * _POINTS
_NO_OUTLINE = _TAG.ljust(_OUTLINE_BYTES, b"\0")
_LENGTH = struct.Struct("<I")
_STEPS, _NODE_STEPS = np.linspace(0, 1, _POINTS), np.linspace(1, 0, _NODES)


class Outline(NamedTuple):
    """dw/dlog M at `log_m`, and the calibration between the limits as (elution, log M)."""

    log_m: Array
    uncorrected: Array
    corrected: Array | None
    calibration: tuple[Array, Array]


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
    _, height, corrected_height, low, high, *nodes = _HEAD.unpack_from(sketch)
    if not height:
        return None
    curves = np.frombuffer(sketch, "<i2", 2 * _POINTS, _HEAD.size).reshape(2, -1) / _FULL_SCALE
    return Outline(
        np.linspace(nodes[-1], nodes[0], _POINTS),
        height * curves[0],
        corrected_height * curves[1] if corrected_height else None,
        (np.linspace(low, high, _NODES), np.array(nodes)),
    )


def _packed_outline(result: AnyResult) -> bytes:
    uncorrected, corrected = distributions_of(result)
    if uncorrected is None:
        return _NO_OUTLINE
    masses = uncorrected.log_m
    nodes = masses[(_NODE_STEPS * (masses.size - 1) + 0.5).astype(np.intp)].tolist()
    log_m = nodes[-1] + (nodes[0] - nodes[-1]) * _STEPS
    heights, curves = [0.0, 0.0], np.zeros((2, _POINTS), "<i2")
    for index, distribution in enumerate((uncorrected, corrected)):
        if distribution is not None:
            density = np.interp(log_m, distribution.log_m, distribution.dw_dlogm, 0, 0)
            heights[index] = float(np.abs(density).max()) or 1.0
            curves[index] = density * (_FULL_SCALE / heights[index])
    return _HEAD.pack(_TAG, *heights, *result.limits, *nodes) + curves.tobytes()
