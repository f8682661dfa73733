"""The step of `characterize` that uses molar mass detectors.

One detector only bounds the broadening from above. With a second, the standards that prove to be
Poisson fix the inter-detector volume, and then every standard shows the broadening itself.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyder, polyfit, polyval, polyvander
from scipy.linalg import block_diag

from sec_fast.errors import EstimationError, InputError, Notice, SecFastError
from sec_fast.estimation.characterize.curve import Curve
from sec_fast.estimation.characterize.dual_standards import Detector, choose_detectors
from sec_fast.estimation.characterize.global_fit import fit_global, interpolate_global
from sec_fast.estimation.dual.anchor import Anchor, anchor
from sec_fast.estimation.dual.fit import fit_any_peak, fit_notices, misfits, widths_of
from sec_fast.estimation.dual.gain import pooled_gain
from sec_fast.estimation.dual.model import (
    JointModel,
    JointSolution,
    cell_values,
    true_dispersity,
    true_mean,
    true_mode,
)
from sec_fast.estimation.dual.peak_basis import LN10, Shape
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single.peak_shape import shape_figures
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.instrument import Instrument
from sec_fast.model.standard import CALIBRATION_ONLY, USED, WIDE, Standard, label

Recalibrate = Callable[[Mapping[int, float]], Curve]  # from the standards' new places, by index
_MASS_SCATTER = 0.007  # of log10 M, for when the calibration leaves no residuals to tell
_ROUNDS = 3  # the fits need the calibration's slope and the broadening's trend, and refine both
# What one detector could not settle, and two have.
_SETTLED = (
    "sigma-rises",
    "certificates-too-wide",
    "certified-dispersity",
    "few-standards",
    "too-narrow",
    "uncertain-broadening",
)


@dataclass(frozen=True)
class _Local:
    """One standard's joint fit. `by_volume` is how far sigma moves for one error of the volume."""

    broadening: LocalBroadening
    by_volume: float
    mode: float
    dispersity: float
    misfit: float
    poisson: bool
    solution: JointSolution


def characterize_dual(
    standards: Sequence[Standard],
    instrument: Instrument,
    *,
    repeat_unit: float,
    recalibrate: Recalibrate,
    alpha: float | None,
    detectors: Sequence[str] | None,
) -> Instrument:
    """Refine the one-detector `instrument`; where that fails, return it with the reason."""
    chosen, notices = choose_detectors(standards, instrument, detectors, alpha)
    refined, shape = instrument, instrument.broadening
    remarks: list[Notice] = []
    fits: dict[int, _Local] = {}
    # What one detector took for the column's tails may be the standards' own. Two can tell.
    trials = []
    for tails in (None, shape)[: bool(chosen) * (1 + bool(shape.slow or shape.remainder))]:
        try:
            trials.append(_rounds(standards, instrument, tails, chosen, repeat_unit, recalibrate))
        except SecFastError as error:
            message = f"The molar mass detectors are not used: {error}."
            remarks = [Notice("detector-unused", message)]
    if trials:
        refined, fits, remarks = min(
            trials, key=lambda trial: np.median([fit.misfit for fit in trial[1].values()])
        )
    kept = list(instrument.warnings)
    if refined is not instrument:
        rescued = tuple(f"{label(standards[index])} serves for the calibration" for index in fits)
        kept = [n for n in kept if n.code not in _SETTLED and not n.message.startswith(rescued)]
        refined = _with_gain(refined, standards, chosen[0], fits)
    return replace(refined, warnings=tuple(dict.fromkeys([*kept, *notices, *remarks])))


def _with_gain(
    instrument: Instrument, standards: Sequence[Standard], detector: Detector, fits: Iterable[int]
) -> Instrument:
    """From the light scattering of the fitted standards that have a certified Mw."""
    pairs = detector.pairs if detector.kind == "LS" else {}
    known = [(pairs[i], mw) for i in fits if i in pairs and (mw := standards[i].mw)]
    if not known:
        return instrument
    gain, error = pooled_gain(known)
    optics = standards[next(iter(pairs))].run.optics
    dndc = abs(optics.dndc) if optics and optics.dndc else None
    return replace(instrument, gain=gain, gain_error=min(error, 0.99), dndc=dndc)


def _rounds(
    standards: Sequence[Standard],
    single: Instrument,
    tails: Broadening | None,
    detectors: Sequence[Detector],
    repeat_unit: float,
    recalibrate: Recalibrate,
) -> tuple[Instrument, dict[int, _Local], list[Notice]]:
    """Sigma and tau are measured anew, with the slow tail and remainder of `tails` if given."""
    refined = single
    fits: dict[int, _Local] = {}
    for turn in range(_ROUNDS):
        # Without a trend, the first round may choose the wrong size of basis.
        earlier, trend = fits if turn > 1 else {}, refined.broadening if turn else tails
        refined, fits, remarks = _refine(
            standards, single, trend, refined, earlier, detectors, repeat_unit, recalibrate
        )
        if tails is not None:
            refined = replace(refined, broadening=_with_tails(refined.broadening, tails))
    return refined, fits, remarks


def _with_tails(plain: Broadening, tails: Broadening) -> Broadening:
    assert tails.covariance is not None and tails.full_covariance is not None
    assert plain.covariance is not None
    own = len(tails.covariance)
    return Broadening(
        plain.sigma_coefficients,
        plain.tau_coefficients,
        limits=plain.limits,
        unit=plain.unit,
        covariance=block_diag(plain.covariance, tails.full_covariance[own:, own:]),
        slow=tails.slow,
        remainder=tails.remainder,
        stretch=tails.stretch_coefficients,
    )


def _refine(
    standards: Sequence[Standard],
    single: Instrument,
    trend: Broadening | None,
    latest: Instrument,
    earlier: dict[int, _Local],
    detectors: Sequence[Detector],
    repeat_unit: float,
    recalibrate: Recalibrate,
) -> tuple[Instrument, dict[int, _Local], list[Notice]]:
    records = single.provenance["standards"]
    curve = _continued(latest.calibration)
    anchors, notices = _anchors(detectors, latest, curve, repeat_unit, trend)
    fits: dict[int, _Local] = {}
    for index in sorted({index for detector, _ in anchors for index in detector.pairs}):
        seen = [(detector, found) for detector, found in anchors if index in detector.pairs]
        try:
            fits[index] = _fit(
                index, seen, anchors[0][1], curve, trend, repeat_unit, earlier.get(index)
            )
        except SecFastError as error:
            message = f"{label(standards[index])} does not show the broadening: {error}."
            notices.append(Notice("standard-unfitted", message))
    if len(fits) < 2:
        reasons = "".join(f"\n  {notice.message}" for notice in notices).removesuffix(".")
        raise EstimationError(f"fewer than two standards could be fitted{reasons}")
    fits = _with_slope_error(fits, records, latest.calibration)
    if single.provenance["method"] == "interpolate":
        calibration = single.calibration
        fits = {i: _at_nominal_mass(fit, standards[i], calibration) for i, fit in fits.items()}
        broadening = interpolate_global([f.broadening for f in fits.values()], unit=single.unit)
    else:
        calibration = recalibrate({index: fit.mode for index, fit in fits.items()}).calibration
        broadening = fit_global([f.broadening for f in fits.values()], unit=single.unit)
    if len(fits) < 3:
        message = "Only two standards set the broadening, too few to show its trend. Run more."
        notices.append(Notice("few-standards", message))
    volumes: dict[str, dict[str, Any]] = {
        detector.kind: {
            "channel": detector.name,
            "volume": detector.shift + found.volume,
            "error": found.error,
            "limits": detector.volume_limits(calibration),
            "poisson": list(found.poisson),
        }
        for detector, found in anchors
    }
    main = next(iter(volumes.values()))
    updated = [_record(record, fits.get(index)) for index, record in enumerate(records)]
    instrument = replace(
        single,
        calibration=calibration,
        broadening=_with_volume_error(broadening, list(fits.values())),
        interdetector=main["volume"],
        interdetector_error=main["error"],
        cell=anchors[0][1].cell,
        provenance={**single.provenance, "standards": updated, "detectors": volumes},
    )
    return instrument, fits, notices


def _continued(calibration: Calibration) -> Calibration:
    """Half of each end standard lies beyond the limits, where the curve is truer than a tangent."""
    low, high = calibration.limits or (0.0, 1.0)
    reach = 0.2 * (high - low)
    with suppress(InputError):
        return Calibration(calibration.coefficients, (low - reach, high + reach), calibration.unit)
    return calibration


def _anchors(
    detectors: Sequence[Detector],
    latest: Instrument,
    calibration: Calibration,
    repeat_unit: float,
    trend: Broadening | None,
) -> tuple[list[tuple[Detector, Anchor]], list[Notice]]:
    """Each detector's volume. The first also shows whether the concentration cell broadens."""
    anchors: list[tuple[Detector, Anchor]] = []
    notices = []
    for detector in detectors:
        earlier = latest.provenance.get("detectors", {}).get(detector.kind)
        tried = earlier["poisson"] if earlier else detector.pairs
        pairs = {i: replace(detector.pairs[i], calibration=calibration) for i in tried}
        cell = (anchors[0][1].cell or False) if anchors else earlier and latest.cell is not None
        found = anchor(pairs, repeat_unit, cell=cell, trend=trend)
        if any(notice.code == "poor-fit" for notice in found.warnings):
            message = f"{detector.name!r} is not used: no standard fits it as a Poisson one."
            notices.append(Notice("detector-unused", message))
        else:
            anchors.append((detector, found))
            notices += found.warnings
    if not anchors:
        raise EstimationError(
            "no standard fits both signals as a Poisson one, so the inter-detector volume is "
            "unknown; add narrow anionic standards of 5 to 50 kg/mol"
        )
    return anchors, notices


def _fit(
    index: int,
    seen: Sequence[tuple[Detector, Anchor]],
    main: Anchor,
    calibration: Calibration,
    trend: Broadening | None,
    repeat_unit: float,
    earlier: _Local | None,
) -> _Local:
    channels = [seen[0][0].pairs[index].first, *(d.pairs[index].second for d, _ in seen)]
    model = JointModel(channels, calibration, trend)
    delays = {f"delay {k}": found.volume for k, (_, found) in enumerate(seen, 1)}
    errors = {f"delay {k}": found.error for k, (_, found) in enumerate(seen, 1)}
    start = model.start(**delays, **cell_values(main.cell))
    poisson = index in main.poisson
    if poisson:
        solution = model.fit(Shape(repeat_unit=repeat_unit), start)
    elif earlier is not None and not earlier.poisson:
        given = delays | cell_values(main.cell)
        solution = model.fit(earlier.solution.shape, {**start, **earlier.solution.values, **given})
    else:
        solution = fit_any_peak(model, start)
    if fit_notices(model, solution):
        raise EstimationError(
            f"the model misses its signals by {max(misfits(model, solution)):.1%} of their "
            "height; look for aggregates, spikes or an overlapping peak"
        )
    widths = widths_of(model, solution, None if poisson else errors)
    slope = channels[1].exponent * LN10 * float(calibration.slope(model.middle))
    return _Local(
        LocalBroadening(true_mean(solution), **vars(widths)),
        0.0 if poisson else errors["delay 1"] / (2 * slope * max(widths.sigma, widths.sigma_error)),
        true_mode(solution, calibration),
        max(true_dispersity(solution, calibration), 1.0),
        max(misfits(model, solution)),
        poisson,
        solution,
    )


def _with_slope_error(
    fits: dict[int, _Local], records: Sequence[dict[str, Any]], calibration: Calibration
) -> dict[int, _Local]:
    """A standard's own variance is read through the calibration's slope, and takes on its error."""
    assert calibration.residuals is not None
    placed = np.array([record["elution"] for record in records if "elution" in record])
    terms, middle = calibration.coefficients.size, placed.mean()
    influence = np.linalg.pinv(polyvander(placed - middle, terms - 1))
    spare = placed.size - terms
    scatter = np.linalg.norm(calibration.residuals) / spare**0.5 if spare > 0 else _MASS_SCATTER
    widened = {}
    for index, fit in fits.items():
        local = fit.broadening
        slope = float(calibration.slope(local.elution))
        error = scatter * np.linalg.norm(polyval(local.elution - middle, polyder(influence)))
        own = np.log(fit.dispersity) / (LN10 * slope) ** 2
        doubt = (
            own * error / abs(slope) * (1 + fit.poisson) / (2 * max(local.sigma, local.sigma_error))
        )
        total = float(np.hypot(local.sigma_error, doubt))
        correlation = local.correlation * local.sigma_error / total
        widened[index] = replace(
            fit, broadening=replace(local, sigma_error=total, correlation=correlation)
        )
    return widened


def _at_nominal_mass(fit: _Local, standard: Standard, calibration: Calibration) -> _Local:
    origin = float(calibration.elution(standard.mw or standard.mp))
    return replace(fit, broadening=replace(fit.broadening, elution=origin))


def _with_volume_error(broadening: Broadening, fits: Sequence[_Local]) -> Broadening:
    """An error in the volume moves every sigma the same way, so it does not average out."""
    assert broadening.covariance is not None
    sigma, tau = broadening.sigma_coefficients, broadening.tau_coefficients
    elution, moves, errors = np.array(
        [(f.broadening.elution, f.by_volume, f.broadening.sigma_error) for f in fits]
    ).T
    weights = 1 / np.hypot(errors, 0.003 * broadening.sigma(elution))
    shift = np.append(polyfit(elution, moves, sigma.size - 1, w=weights), np.zeros(tau.size))
    covariance = broadening.covariance + np.outer(shift, shift)
    return Broadening(
        sigma, tau, broadening.origin, broadening.limits, broadening.unit, covariance=covariance
    )


def _record(record: dict[str, Any], fit: _Local | None) -> dict[str, Any]:
    if fit is None:
        if record["status"] not in (USED, WIDE):
            return record
        reason = "the molar mass detectors do not show its broadening"
        return record | {"status": CALIBRATION_ONLY, "reason": reason}
    local = fit.broadening
    figures = {key: value for key, value in vars(local).items() if key.startswith(("sigma", "tau"))}
    return {
        **record,
        **figures,
        **vars(shape_figures(local.elution, local.sigma, local.tau)),
        "status": USED,
        "reason": "",
        "elution": fit.mode,
        "origin": local.elution,
        "misfit": fit.misfit,
        "dispersity": fit.dispersity,
        "poisson": fit.poisson,
    }
