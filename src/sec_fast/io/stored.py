"""What the readers of stored methods share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from sec_fast.errors import InputError, Notice
from sec_fast.io.export import Export, Trace
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.stored_method import StoredBaseline, StoredConversion

AVERAGES = ("mn", "mw", "mz", "mp")
AGREES = 0.003
"""In log10 M, between a calibration and the masses that the vendor lists: 0.7%."""

_PRINTED = 1e-4  # The rounding of listed volumes and masses, in log10 M.
_HIGHEST_DEGREE = 11
# A marker further off than this was mistaken for another peak, or is the unset default.
_LARGEST_DRIFT = 0.25


@contextmanager
def if_usable(export: Export, what: str) -> Iterator[None]:
    """A fault in a stored value costs that value, not the signals."""
    try:
        yield
    except InputError as error:
        message = f"The stored {what} is not used: {error.cause}."
        export.warnings.append(Notice("stored-values-unusable", message))


def apply_marker(export: Export, factor: float, belongs: float | None, unit: str) -> float:
    """Stretch the traces by the vendor's factor for the flow, and return the factor applied."""
    where = "The file corrects the flow"
    if belongs and factor > 0:
        where = (
            f"The flow marker was seen at {belongs / factor:.5g} {unit} and belongs at {belongs:g}"
        )
    if not abs(factor - 1) <= _LARGEST_DRIFT:
        message = f"{where}, too far for a drift of the flow; the axis is left as it is."
        export.warnings.append(Notice("flow-marker-ignored", message))
        return 1.0
    export.flow_marker = belongs or None
    if factor != 1:
        export.traces = [replace(trace, elution=trace.elution * factor) for trace in export.traces]
        message = f"{where}; the axis is scaled by {factor:.5f}."
        export.warnings.append(Notice("flow-marker", message))
    return factor


def continued(calibration: Calibration, limits: Limits | None) -> Calibration:
    """The polynomial itself, not its tangents, carried on to the `limits` as far as it falls."""
    if calibration.limits and not np.abs(calibration.log_molar_mass(calibration.limits)).max() < 30:
        raise InputError("it gives no sensible masses over its own range")
    if limits is None or calibration.limits is None:
        return calibration
    reach = list(calibration.limits)
    slope = Polynomial(calibration.coefficients).deriv()
    for side, sign in enumerate((-1, 1)):
        if sign * (limits[side] - reach[side]) > 0:
            ahead = np.linspace(reach[side], limits[side], 200)
            falling = np.logical_and.accumulate(slope(ahead) < -1e-3).sum()
            reach[side] = float(ahead[max(falling - 1, 0)])
    if tuple(reach) == calibration.limits:
        return calibration
    return Calibration(
        calibration.coefficients,
        calibration.limits,
        calibration.unit,
        residuals=calibration.residuals,
        reach=(reach[0], reach[1]),
    )


def distance(calibration: Calibration, elution: Array, log_mass: Array) -> float:
    return float(np.abs(calibration.log_molar_mass(elution) - log_mass).max(initial=0))


def tangent_powers(elution: Array, ends: Limits, degree: int) -> Array:
    """Each power of the elution in a column, continued along its tangents beyond the `ends`."""
    inside = np.clip(elution, *ends)
    powers = np.vander(inside, degree + 1, increasing=True)
    powers[:, 1:] += (elution - inside)[:, None] * powers[:, :-1] * np.arange(1, degree + 1)
    return powers


def curve_through(elution: Array, log_mass: Array, unit: str) -> Calibration:
    """The calibration that gave these slices' masses: a polynomial, perhaps with straight ends."""
    if len(elution) < 10 or not (np.diff(elution) > 0).all():
        raise InputError("the file lists too few slices with a molar mass, in order")
    whole = (float(elution[0]), float(elution[-1]))
    curved = (_straight_until(elution, log_mass), _straight_until(elution[::-1], log_mass[::-1]))
    attempts = [(whole, degree) for degree in range(1, 8)]
    if curved[1] - curved[0] > 0.05 * (whole[1] - whole[0]):
        attempts += [(curved, degree) for degree in range(2, _HIGHEST_DEGREE + 1)]
    fits = []
    for ends, degree in attempts:
        scaled = (2 * elution - sum(ends)) / (ends[1] - ends[0])
        powers = tangent_powers(scaled, (-1, 1), degree)
        fitted = np.linalg.lstsq(powers, log_mass, rcond=None)[0]
        with suppress(InputError):
            curve = Calibration(Polynomial(fitted, ends).convert().coef, ends, unit)
            fits.append((distance(curve, elution, log_mass), curve))
            if fits[-1][0] < _PRINTED:
                break
    least = min((miss for miss, _ in fits), default=np.inf)
    if not least < AGREES:
        raise InputError("the masses of its slices lie on no smooth, falling curve")
    return next(curve for miss, curve in fits if miss <= 1.5 * least)


def _straight_until(elution: Array, log_mass: Array) -> float:
    """Where the masses leave the line that they start on."""
    count = 3
    while count < len(elution):
        more = min(count + max(count // 50, 1), len(elution))
        x, y = elution[:more], log_mass[:more]
        if np.abs(y - y[0] - (y[-1] - y[0]) * (x - x[0]) / (x[-1] - x[0])).max() > _PRINTED:
            break
        count = more
    # Any curve looks straight over a short stretch.
    return float(elution[count - 1 if count > 0.04 * len(elution) + 10 else 0])


def misfit(
    trace: Trace,
    calibration: Calibration,
    limits: Limits,
    baseline: StoredBaseline,
    results: Mapping[str, float],
) -> float:
    """How far a method is from the vendor's Mn and Mw, to settle what a file leaves unsaid."""
    inside = (trace.elution >= limits[0] - 1e-9) & (trace.elution <= limits[1] + 1e-9)
    if trace.fault or inside.sum() < 3 or not {"mn", "mw"} <= results.keys():
        return np.inf
    try:
        (x0, x1), (y0, y1), _ = baseline.line(trace.elution, trace.signal)
        elution = trace.elution[inside]
        heights = trace.signal[inside] - y0 - (y1 - y0) * (elution - x0) / (x1 - x0)
        elution, heights = baseline.slices(elution, heights * np.sign(heights.sum()))
        masses = calibration.molar_mass(elution)
    except (InputError, ZeroDivisionError):
        return np.inf
    with np.errstate(all="ignore"):
        ours = np.array(
            [heights.sum() / (heights / masses).sum(), heights @ masses / heights.sum()]
        )
        miss = np.abs(np.log(ours / [results["mn"], results["mw"]])).sum()
    return float(np.nan_to_num(miss, nan=np.inf))


def convert_if_applied(
    export: Export, trace: Trace, standard: tuple[float, float], sample: tuple[float, float]
) -> None:
    """A file may list a sample's (K, alpha) and not say if they were applied; its results do."""
    curve, limits, baseline = export.calibration, export.limits, export.baseline
    if standard != sample and curve and limits and isinstance(baseline, StoredBaseline):
        converted = curve.convert(standard, sample)
        plain, other = (
            misfit(trace, c, limits, baseline, export.results) for c in (curve, converted)
        )
        if other < plain:
            export.calibration = converted
            export.conversion = StoredConversion(standard, sample, curve)


def gain_of(concentration: Array, scattering: Array, masses: Array) -> float | None:
    """LS / (c M) over the upper part of the peak, if the vendor's masses make it constant."""
    strong = concentration > 0.3 * concentration.max(initial=0)
    if strong.sum() < 5:
        return None
    ratios = scattering[strong] / (concentration[strong] * masses[strong])
    low, gain, high = np.percentile(ratios, [25, 50, 75]).tolist()
    return gain if 0 < gain < np.inf and high - low < 0.2 * gain else None


def take_main_peak(export: Export, sizes: list[float]) -> int:
    """The limits and results become those of the largest of the export's peaks."""
    main = int(np.argmax(sizes))
    peak = export.peaks[main]
    export.limits, export.results = peak.limits, dict(peak.results)
    if len(export.peaks) == 1:
        export.peaks = []
        return main
    others = " ".join(
        f"--peak {p.limits[0]:.4g} {p.limits[1]:.4g}" for p in export.peaks if p is not peak
    )
    message = (
        f"The file reports {len(sizes)} peaks apart. Its stored limits are those of the largest, "
        f"{sizes[main] / (sum(sizes) or 1):.0%} of their area; for the others, give {others}."
    )
    export.warnings.append(Notice("several-stored-peaks", message))
    return main
