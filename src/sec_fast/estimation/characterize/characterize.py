"""From a set of narrow standards to the calibration and the broadening over the whole column."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sec_fast._blas import on_one_thread
from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.estimation.characterize import placement, standard_fits
from sec_fast.estimation.characterize.global_fit import fit_global, interpolate_global
from sec_fast.estimation.characterize.origin import about_mode, with_origin_at_mode
from sec_fast.estimation.characterize.placement import (
    LEFT_OUT,
    USED,
    WIDE,
    Injection,
    StandardState,
)
from sec_fast.estimation.single.estimate import POOR_FIT
from sec_fast.estimation.single.peak_shape import shape_figures
from sec_fast.estimation.single.true_peak import TruePeak
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.instrument import Instrument
from sec_fast.model.standard import Standard, label

METHODS = ("joint", "interpolate")
_POLYSTYRENE = 104.15
_LARGE_RESIDUAL = 0.08  # of log10 M
_STEEP_SIGMA = 1.35  # the 2007 and 2012 papers find sigma level or falling towards high masses


@dataclass(frozen=True)
class StandardFit:
    """The stretch of a run that a standard was fitted on, upright, and the fitted curve."""

    measured: Chromatogram
    fitted: Chromatogram


@on_one_thread
def characterize(
    standards: Iterable[Standard],
    *,
    repeat_unit: float | None = None,
    degree: int = 3,
    method: str = "joint",
    origin: str | None = None,
    alpha: float | None = None,
    detectors: Sequence[str] | None = None,
) -> Instrument:
    """The calibration, of `degree`, and sigma(V) and tau(V), from runs of narrow standards.

    With a `repeat_unit` (g/mol) the standards are taken as Poisson or wider. Without one they are
    log-normal where `mw` and `mn` are given, and polystyrene otherwise. A standard that cannot be
    used is named in the result's `warnings`; `provenance["standards"]` has the figures of each.

    "joint" fits the calibration and the broadening together, so that a corrected standard
    returns its Mp. Its `origin` is "mean"; with "mode" the calibration passes close to the measured
    apexes, as a conventional one does. "interpolate" is the way of Yossen et al. (2012): a
    calibration through the apexes, each local broadening at its nominal Mw, and quadratics through
    those. Its `origin` is "mode", which is what goes with such a calibration.

    Molar mass detectors in the runs are used too, or only the channels named in `detectors`. A
    viscometer needs the Mark-Houwink exponent `alpha`.
    """
    listed = list(standards) if isinstance(standards, Iterable) else [standards]
    for standard in listed:
        checks.instance_of(standard, Standard, "each standard")
    if len(listed) < 2:
        raise InputError(f"a calibration needs two or more standards, not {len(listed)}")
    if repeat_unit is not None:
        repeat_unit = checks.positive(repeat_unit, "repeat_unit")
    degree = checks.whole_number(degree, "degree")
    method = checks.one_of(method, METHODS, "method")
    usual = "mean" if method == "joint" else "mode"
    origin = checks.one_of(origin or usual, ("mean", "mode"), "origin")

    traces, unit, flow_rate, warnings = _on_one_axis(listed)
    entries, injections = placement.place(listed, traces, degree, unit)
    calibration = placement.calibrate(entries, degree, unit)
    assumed = _Distributions(repeat_unit, certified=repeat_unit is None)
    if method == "interpolate":
        assumed = _measure(entries, injections, calibration, assumed)
        broadening = _interpolate(entries, calibration)
    else:
        so_far = None
        for _ in range(2):  # the true peaks' widths depend on the calibration's slope
            assumed = _measure(entries, injections, calibration, assumed, so_far)
            so_far = broadening = _follow_narrow(entries, unit)
            for injection in injections:
                standard_fits.locate(injection, partial(assumed.peak, calibration), broadening)
            calibration = placement.calibrate(entries, degree, unit)
    instrument = Instrument(
        calibration,
        broadening,
        flow_rate=flow_rate,
        provenance={
            "method": method,
            "repeat_unit": repeat_unit,
            "standards": [_record(entry) for entry in entries],
        },
        warnings=(
            *warnings,
            *placement.notices(entries),
            *_assumptions(entries, assumed),
            *_cautions(entries, calibration, broadening, degree),
        ),
        standards=tuple(_fit_of(entry, unit) for entry in entries),
    )
    kinds = {channel.detector for standard in listed for channel in standard.run.values()}
    if detectors or (detectors is None and not kinds <= set(CONCENTRATION_DETECTORS)):
        from sec_fast.estimation.characterize.characterize_dual import characterize_dual

        instrument = characterize_dual(
            listed,
            instrument,
            repeat_unit=repeat_unit or _POLYSTYRENE,
            degree=degree,
            alpha=alpha,
            detectors=detectors,
        )
    if origin == "mean":
        return instrument
    if method == "interpolate":
        return replace(instrument, broadening=about_mode(instrument.broadening))
    return with_origin_at_mode(instrument)


def _on_one_axis(
    standards: Sequence[Standard],
) -> tuple[list[Chromatogram | InputError], str, float | None, list[Notice]]:
    """Each concentration trace in the most common unit, or why not; that unit; the flow rate."""
    traces: list[Chromatogram | InputError] = []
    for standard in standards:
        try:
            traces.append(standard.run.concentration)
        except InputError as error:
            traces.append(error)
    found = [trace for trace in traces if isinstance(trace, Chromatogram)]
    stated = [trace.unit for trace in found if trace.unit]
    unit = max(stated, key=stated.count, default="mL")
    warnings = []
    if len(stated) < len(found):
        message = (
            f"{'Some' if stated else 'The'} standards' files state no axis unit, so {unit} is "
            "assumed. If that is wrong, give the unit (unit=, --unit)."
        )
        warnings.append(Notice("unit-assumed", message))
    rates = {trace.flow_rate for trace in found if trace.flow_rate}
    rate = rates.pop() if len(rates) == 1 else None
    for index, trace in enumerate(traces):
        if isinstance(trace, Chromatogram) and trace.unit not in (None, unit):
            try:
                traces[index] = trace.to_unit(unit, trace.flow_rate or rate)
            except InputError as error:
                raise InputError(f"{label(standards[index])}: {error.cause}") from None
    return traces, unit, rate, warnings


@dataclass(frozen=True)
class _Distributions:
    """What the standards are taken to be: as `certified` where they are, and otherwise Poisson."""

    repeat_unit: float | None
    certified: bool

    def dispersity(self, standard: Standard) -> float | None:
        return standard.mw / standard.mn if self.certified and standard.mw and standard.mn else None

    def peak(self, calibration: Calibration, entry: StandardState) -> TruePeak:
        peak = TruePeak.uniform(calibration, entry.elution)
        if dispersity := self.dispersity(entry.standard):
            return peak.as_log_normal(dispersity)
        length = entry.standard.mp / (self.repeat_unit or _POLYSTYRENE)
        return peak.as_poisson(length) if 3 <= length <= 1e8 else peak


def _measure(
    entries: list[StandardState],
    injections: list[Injection],
    calibration: Calibration,
    assumed: _Distributions,
    so_far: Broadening | None = None,
) -> _Distributions:
    """Fit each standard. If the peaks belie the certificates, they are given up for Poisson."""
    for injection in injections:
        standard_fits.measure(injection, partial(assumed.peak, calibration), so_far)
    if any(e.code == "too-narrow" and assumed.dispersity(e.standard) for e in entries):
        return _measure(entries, injections, calibration, replace(assumed, certified=False), so_far)
    standard_fits.flag_poor_fits(entries)
    if not any(entry.status == USED for entry in entries):
        raise EstimationError(
            "no standard shows the broadening"
            + "".join(f"\n  {notice.message}" for notice in placement.notices(entries))
        )
    return assumed


def _follow_narrow(entries: list[StandardState], unit: str) -> Broadening:
    used = [entry for entry in entries if entry.status == USED]
    fit = fit_global([e.local for e in used if e.local], unit=unit, upper_bounds=True)
    for entry, wide in zip(used, fit.wide, strict=True):
        if wide:
            entry.status = WIDE
            entry.reason = "wider than the others allow, so it only bounds sigma from above"
    return fit.broadening


def _interpolate(entries: list[StandardState], calibration: Calibration) -> Broadening:
    points = []
    for entry in entries:
        if entry.status == USED and entry.local:
            mass = entry.standard.mw or entry.standard.mp
            entry.local = replace(entry.local, elution=float(calibration.elution(mass)))
            points.append(entry.local)
    return interpolate_global(points, unit=calibration.unit)


def _assumptions(entries: list[StandardState], assumed: _Distributions) -> list[Notice]:
    """What had to be assumed for want of a repeat unit."""
    if assumed.repeat_unit is not None:
        return []
    notices = []
    certified = [assumed.dispersity(e.standard) for e in entries if e.status != LEFT_OUT]
    if not assumed.certified:
        message = (
            "Some peaks are narrower than their certified Mw/Mn alone would make them, so the "
            "certificates are set aside and the standards taken as Poisson or wider."
        )
        notices.append(Notice("certificates-too-wide", message))
    if not all(certified):
        message = (
            f"No repeat unit was given, so polystyrene's ({_POLYSTYRENE} g/mol) is assumed. "
            "For another polymer give it (repeat_unit=, --repeat-unit)."
        )
        notices.append(Notice("repeat-unit-assumed", message))
    if any(certified):
        message = (
            "The standards' widths come from their certified Mw/Mn. Certificates overstate "
            "it, which makes sigma too small; for anionic standards give the repeat unit."
        )
        notices.append(Notice("certified-dispersity", message))
    return notices


def _cautions(
    entries: list[StandardState], calibration: Calibration, broadening: Broadening, degree: int
) -> list[Notice]:
    """What limits the result as a whole."""
    cautions = []
    usable = [entry for entry in entries if entry.status != LEFT_OUT]
    if (fitted := calibration.coefficients.size - 1) < degree:
        message = (
            f"The standards allow a falling calibration of degree {fitted} only, not {degree}."
        )
        cautions.append(Notice("degree-lowered", message))
    residuals = np.abs([_residual(entry, calibration) for entry in usable])
    if residuals.max() > _LARGE_RESIDUAL:
        message = (
            f"The calibration misses {label(usable[int(residuals.argmax())].standard)} by "
            f"{10 ** residuals.max() - 1:.0%}. Check the listed masses, or raise the degree."
        )
        cautions.append(Notice("calibration-residual", message))
    if (count := sum(entry.status == USED for entry in entries)) < 3:
        message = (
            f"Only {count} standard{'s' * (count > 1)} set{'s' * (count < 2)} the broadening, too "
            "few to show its trend or to tell a wide standard from a narrow one. Run more."
        )
        cautions.append(Notice("few-standards", message))
    if hidden := [label(entry.standard) for entry in usable if entry.inferred]:
        message = (
            f"Only the fit parts these from their neighbours: {'; '.join(hidden)}. Masses and "
            "tau may be off there; run such close standards apart."
        )
        cautions.append(Notice("standards-overlap", message))
    sigmas = broadening.sigma(np.sort([entry.elution for entry in usable]))
    if sigmas[0] > _STEEP_SIGMA * sigmas.min():
        message = (
            f"Sigma rises by {sigmas[0] / sigmas.min() - 1:.0%} towards high masses. Heavy "
            "standards that are all wider than assumed look the same, so it is an upper limit "
            "there and may overcorrect. A molar mass detector tells the two apart."
        )
        cautions.append(Notice("sigma-rises", message))
    if (usual := np.median([e.misfit for e in entries if e.status == USED])) > POOR_FIT:
        message = (
            f"The EMG misses the standards' shapes by {usual:.1%} of their height, so corrected "
            "curves may show false detail. Check for overload and dead volume."
        )
        cautions.append(Notice("poor-fit", message))
    return cautions


def _residual(entry: StandardState, calibration: Calibration) -> float:
    return float(np.log10(entry.standard.mp) - calibration.log_molar_mass(entry.elution))


def _record(entry: StandardState) -> dict[str, Any]:
    standard = entry.standard
    record: dict[str, Any] = {"name": standard.name, "mp": standard.mp, "status": entry.status}
    record["reason"] = entry.reason
    if entry.status == LEFT_OUT or entry.peak is None:
        return record
    record |= {
        "elution": entry.elution,
        "apex": entry.peak.apex,
        "window": list(entry.window or ()),
    }
    if local := entry.local:
        record |= {
            key: value for key, value in asdict(local).items() if key.startswith(("sigma", "tau"))
        }
        record |= {"origin": local.elution, "misfit": entry.residual}
        record |= asdict(shape_figures(local.elution, local.sigma, local.tau))
    return record


def _fit_of(entry: StandardState, unit: str) -> StandardFit | None:
    if entry.status == LEFT_OUT or entry.solution is None:
        return None
    stretch = entry.solution.stretch
    curves = (stretch.signal, entry.solution.model)
    return StandardFit(*(Chromatogram(stretch.elution, curve, unit=unit) for curve in curves))
