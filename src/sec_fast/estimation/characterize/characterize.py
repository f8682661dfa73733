"""From a set of narrow standards to the calibration and the broadening over the whole column."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from sec_fast._blas import on_one_thread
from sec_fast.errors import InputError
from sec_fast.estimation.characterize import cautions, placement
from sec_fast.estimation.characterize.axis import on_one_axis
from sec_fast.estimation.characterize.curve import Curve
from sec_fast.estimation.characterize.ideals import POLYSTYRENE, Assumption
from sec_fast.estimation.characterize.interpolation import interpolate
from sec_fast.estimation.characterize.joint.column import fit_column
from sec_fast.estimation.characterize.origin import with_origin_at_mode
from sec_fast.estimation.characterize.self_check import self_checked
from sec_fast.estimation.characterize.states import StandardState, notices
from sec_fast.estimation.single.peak_shape import shape_figures
from sec_fast.model import checks
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.instrument import Instrument
from sec_fast.model.standard import LEFT_OUT, Standard

METHODS = ("joint", "interpolate")
_CONVENTIONAL_DEGREE = 3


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
    degree: int | None = None,
    method: str = "joint",
    origin: str | None = None,
    alpha: float | None = None,
    detectors: Sequence[str] | None = None,
    flow_marker: float | None = None,
) -> Instrument:
    """The calibration and the broadening over the column, from runs of narrow standards.

    With a `repeat_unit` (g/mol) the standards are taken as Poisson or wider. Without one they may
    also be as their `mw` and `mn` say, and are polystyrene otherwise. A standard that cannot be
    used is named in the result's `warnings`; `provenance["standards"]` has the figures of each.

    "joint" fits all peaks at once, for a kernel as rich as they support and for each standard's
    own width. Its calibration follows the column, unless a `degree` makes it that polynomial, and
    its `origin` is "mean". "interpolate" is the way of Yossen et al. (2012): a cubic through the
    apexes, each local EMG at its nominal Mw, and quadratics through those. Its `origin` is "mode",
    which is what goes with such a calibration.

    `flow_marker` is where a marker in every run belongs. The instrument keeps it for the samples.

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
    if degree is not None:
        degree = checks.whole_number(degree, "degree")
    if flow_marker is not None:
        flow_marker = checks.positive(flow_marker, "flow_marker")
    method = checks.one_of(method, METHODS, "method")
    usual = "mean" if method == "joint" else "mode"
    origin = checks.one_of(origin or usual, ("mean", "mode"), "origin")

    axis = on_one_axis(listed, flow_marker)
    unit, conventional = axis.unit, degree or _CONVENTIONAL_DEGREE
    entries, injections = placement.place(axis.standards, conventional, unit)
    warnings = axis.warnings + placement.check_signals(injections)
    calibration = placement.through_apexes(entries, conventional, unit)
    certified = repeat_unit is None and any(s.mw and s.mn for s in listed)
    assumed, apexes, flow_error = Assumption(repeat_unit, certified), None, None
    if method == "interpolate":
        broadening, assumed = interpolate(entries, injections, calibration, assumed)
    else:
        calibrate = partial(placement.calibrate, entries, degree, unit, axis.aligned)
        choices = [replace(assumed, certified=False)] + [assumed] * certified
        column = fit_column(injections, calibration, choices, calibrate)
        calibration, flow_error = column.curve.calibration, column.curve.flow_error
        broadening, assumed = column.broadening, column.assumed
        apexes = placement.through_apexes(entries, conventional, unit)
    cautions.refuse_wild_calibration(entries, calibration)
    instrument = Instrument(
        calibration,
        broadening,
        flow_rate=axis.flow_rate,
        apex_calibration=apexes,
        flow_marker=axis.marker,
        flow_error=flow_error,
        provenance={
            "method": method,
            "repeat_unit": repeat_unit,
            "standards": [_record(entry) for entry in entries],
        },
        warnings=(
            *warnings,
            *notices(entries),
            *cautions.assumptions(entries, assumed),
            *cautions.on_calibration(entries, calibration, degree),
            *cautions.on_broadening(entries, broadening),
        ),
        standards=tuple(_fit_of(entry, unit) for entry in entries),
    )
    kinds = {channel.detector for standard in listed for channel in standard.run.values()}
    if detectors or (detectors is None and not kinds <= set(CONCENTRATION_DETECTORS)):
        from sec_fast.estimation.characterize.characterize_dual import characterize_dual

        instrument = characterize_dual(
            axis.standards,
            instrument,
            repeat_unit=repeat_unit or POLYSTYRENE,
            recalibrate=partial(_recalibrated, entries, degree, unit, axis.aligned),
            alpha=alpha,
            detectors=detectors,
        )
    if method == "joint":
        instrument = self_checked(instrument, entries)
    if origin == "mean":
        return instrument
    if method == "interpolate":
        return replace(instrument, broadening=instrument.broadening._about_mode())
    return with_origin_at_mode(instrument)


def _recalibrated(
    entries: Sequence[StandardState],
    degree: int | None,
    unit: str,
    aligned: bool,
    places: Mapping[int, float],
) -> Curve:
    """The calibration with some standards, by their index, at other places."""
    moved = [replace(e, elution=places.get(index, e.elution)) for index, e in enumerate(entries)]
    return placement.calibrate(moved, degree, unit, aligned)


def _record(entry: StandardState) -> dict[str, Any]:
    standard = entry.standard
    record: dict[str, Any] = {"name": standard.name, "mp": standard.mp, "status": entry.status}
    record["reason"] = entry.reason
    if entry.status == LEFT_OUT or entry.peak is None:
        return record
    record |= {
        "elution": entry.elution,
        "apex": entry.apex,
        "window": list(entry.window or ()),
    }
    if local := entry.local:
        record |= {
            key: value for key, value in asdict(local).items() if key.startswith(("sigma", "tau"))
        }
        record |= {"origin": local.elution, "misfit": entry.residual}
        record |= asdict(shape_figures(local.elution, local.sigma, local.tau))
    if entry.dispersity is not None:
        record["dispersity"] = entry.dispersity
    return record


def _fit_of(entry: StandardState, unit: str) -> StandardFit | None:
    if entry.status == LEFT_OUT or (fitted := entry.fitted) is None:
        return None
    curves = fitted.measured, fitted.model
    return StandardFit(*(Chromatogram(fitted.elution, curve, unit=unit) for curve in curves))
