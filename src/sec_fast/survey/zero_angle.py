"""Multi-angle light scattering, extrapolated to 0°."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from sec_fast.errors import EstimationError, InputError
from sec_fast.model import checks
from sec_fast.model.axis import within_limits
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.run import Run
from sec_fast.survey.resample import moving_mean
from sec_fast.survey.steps import Baseline, survey

_QUIET = 0.002  # of the height
_QUARTILE = 0.3186  # of the size of normal noise, in standard deviations


def extrapolate_to_zero_angle(
    signals: Mapping[float, Chromatogram],
    *,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
) -> Chromatogram:
    """The baseline-free LS signal at 0°, from `signals` keyed by their angle in degrees.

    1/R is extrapolated linearly in sin²(θ/2), as in the 2012 paper. The detectors must be
    normalised to one another. The result is on the axis of the lowest angle.
    """
    angles, traces = _checked(signals)
    lowest = survey(traces[0], limits=limits, baseline=baseline)
    prepared = [lowest, *(survey(t, limits=lowest.limits, baseline=baseline) for t in traces[1:])]
    elution = lowest.elution
    ratios = np.array([np.interp(elution, p.elution, p.signal) for p in prepared])
    inside = within_limits(elution, lowest.limits)
    signal = at_zero_angle(angles, ratios, inside, max(p.noise for p in prepared))
    first = traces[0]
    signal = np.interp(first.elution, elution, signal)
    return Chromatogram(
        first.elution, signal, "LS", first.unit, name="LS 0°", flow_rate=first.flow_rate
    )


def at_zero_angle(
    angles: Array, ratios: Array, inside: NDArray[np.bool_] | None = None, noise: float = 0.0
) -> Array:
    """From a baseline-free row of `ratios` for each angle. `inside` marks the polymer, if known.

    1/R = (1 + b q) / R0 is fitted as R = R0 - b q R, which never divides by noise. Where the
    signal sinks into the noise, b gives way to its value for the whole peak. The result is linear
    there, so what is left of the baselines can still be subtracted afterwards.
    """
    q = np.sin(np.radians(angles) / 2) ** 2
    height = float(np.abs(ratios).max())
    if np.ptp(q) == 0 or height == 0:
        return np.asarray(ratios.mean(axis=0))
    ratios, noise = ratios / height, noise / height
    if inside is None:
        # Most of a run is baseline. Dust shows at low angles, and polymer at all.
        noise = float(np.quantile(np.abs(ratios), 0.25, axis=1).max()) / _QUARTILE
        weakest = ratios.min(axis=0)
        inside = weakest > max(10 * noise, 0.02 * weakest.max())
    overall = 0.0
    if inside.any():
        whole = ratios[:, inside].sum(axis=1, keepdims=True)
        overall = float(np.divide(*_slope_terms(whole, q))[0])
    if not 1 + overall * q.max() > 0.5:
        raise EstimationError(
            "the scattering rises steeply with the angle; check the angles, and that the "
            "detectors are normalised to one another"
        )
    # Noisy points borrow b from their neighbours first, as it changes slowly along the peak.
    reach = min(int((noise / _QUIET) ** 2 / 2), int(inside.sum()) // 12)
    covariance, variance = _slope_terms(np.array([moving_mean(r, reach) for r in ratios]), q)
    doubt = (30 * max(noise, 1e-9)) ** 2 / (2 * reach + 1) * np.var(q) * q.size
    own = (covariance + doubt * overall) / (variance + doubt)
    shape = 1 / np.maximum(1 + np.where(inside, own, overall) * q[:, None], 0.5)
    return np.asarray(height * (shape * ratios).sum(axis=0) / (shape**2).sum(axis=0))


def zimm_intercept(angles: Array, ratios: Array) -> Array:
    """ASTRA's way: R0 from a plain line through 1/R at each point, and zero where there is none."""
    q = np.sin(np.radians(angles) / 2) ** 2
    weights = 1 / q.size - q.mean() * (q - q.mean()) / (q.size * q.var())
    with np.errstate(all="ignore"):
        return np.asarray(np.nan_to_num(1 / (weights @ (1 / ratios)), posinf=0, neginf=0))


def roughly_levelled(elution: Array, signal: Array) -> Array:
    """Less the line through the closer half of its points, which a survey later puts right."""
    near = signal <= np.median(signal)
    for _ in range(6):
        x, y = elution[near] - elution[near].mean(), signal[near]
        slope = float(x @ y) / (float(x @ x) or 1.0)
        left: Array = signal - y.mean() - slope * (elution - elution[near].mean())
        near = np.abs(left) <= np.median(np.abs(left))
    return left


def with_zero_angle(run: Run, angles: Mapping[str, float]) -> Run:
    """The run with the channels named in `angles` replaced by their extrapolation, "LS"."""
    if len(set(angles.values())) < len(angles):
        raise InputError("an angle is given twice")
    signal = extrapolate_to_zero_angle({angle: run[name] for name, angle in angles.items()})
    others = {name: run[name] for name in run if name not in (*angles, "LS")}
    if any(run[name].detector in CONCENTRATION_DETECTORS for name in angles):
        raise InputError("the concentration channel has no angle; name the others")
    optics = run.optics
    if optics is not None and angles.keys() <= optics.angles.keys():
        known = {**optics.angles, signal.name: 0.0}
        optics = replace(optics, angles=known, levelled=(*optics.levelled, signal.name))
    return run._with_channels({"LS": signal, **others}, optics=optics)


def _slope_terms(ratios: Array, q: Array) -> tuple[Array, Array]:
    """Numerator and denominator of b in the regression of R on -q R, for each column."""
    scaled = q[:, None] * ratios
    scaled -= scaled.mean(axis=0)
    return -(scaled * ratios).sum(axis=0), (scaled**2).sum(axis=0)


def _checked(signals: Mapping[float, Chromatogram]) -> tuple[Array, list[Chromatogram]]:
    if not isinstance(signals, Mapping) or len(signals) < 2:
        raise InputError("signals must map two or more angles, in degrees, to chromatograms")
    by_angle = {checks.number(angle, "an angle"): trace for angle, trace in signals.items()}
    if len(by_angle) < len(signals):
        raise InputError("an angle is given twice")
    for angle, trace in by_angle.items():
        if not 0 <= angle < 180:
            raise InputError(f"angles are in degrees, from 0 to below 180, not {angle:g}")
        checks.instance_of(trace, Chromatogram, f"the signal at {angle:g}°")
    if len({trace.unit for trace in by_angle.values()}) > 1:
        raise InputError("mixed units: the angles' chromatograms must share one axis unit")
    angles = sorted(by_angle)
    return np.array(angles), [by_angle[angle] for angle in angles]
