"""From an ASTRA experiment's tables to its traces, stored method and optics."""

from dataclasses import replace

import numpy as np

from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.io.export import Export, Trace
from sec_fast.io.formats.afe8 import constants, method, signals
from sec_fast.io.formats.afe8.database import Database, damaged
from sec_fast.io.formats.afe8.signals import Readings
from sec_fast.model.optics import Optics
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.survey.zero_angle import at_zero_angle, roughly_levelled

_UNPROCESSED = Notice(
    "template-ignored",
    "The run was saved unprocessed, so its baselines, peaks and sample name are a template's and "
    "are not used. Its dn/dc and constants are: check that they are this sample's.",
)


def export_of(database: Database) -> Export:
    scattering = signals.matrix(database, signals.SCATTERING)
    unlike = scattering.instrument if scattering else ""
    refraction = signals.vector(database, signals.REFRACTION, unlike)
    processed = method.was_processed(database)
    sample = database.first("WInjectedSampleProfile")
    export = Export(
        [] if refraction is None else [_trace("dRI", refraction, 0, "DR")],
        metadata=_metadata(database),
        sample=(processed and sample.text("m_sName")) or None,
        flow_rate=database.first("WGenericPumpProfile").positive("m_dFlowRate"),
        acquired=database.first("WExperimentData").text("m_CollectionTime") or None,
        warnings=[] if processed else [_UNPROCESSED],
    )
    if scattering is not None:
        lines = method.baselines(database) if processed else {}
        optics = _add_scattering(export, database, scattering, lines)
        if refraction is not None:
            optics = _with_plumbing(export, database, scattering, refraction, optics)
        dndc = next(filter(None, [*optics.dndc_of_peaks, method.dndc_in(sample)]), None)
        export.optics = replace(optics, dndc=dndc)
    export.traces += _other_traces(database, export.warnings)
    if not export.traces:
        raise InputError("the ASTRA experiment holds no signal: it is a method, or was never run")
    return export


def _trace(name: str, readings: Readings, row: int, detector: str) -> Trace:
    return Trace(name, readings.minutes, readings.values[row], "min", detector)


def _metadata(database: Database) -> dict[str, str]:
    summary = {row.text("tag"): row.text("value") for row in database.rows("WSummaryField")}
    entries = {
        "ASTRA version": summary.get("summary_version_app", ""),
        "Solvent": database.first("WSolventProfile").text("m_sName"),
    }
    return {name: value for name, value in entries.items() if value}


def _add_scattering(
    export: Export, database: Database, volts: Readings, lines: dict[str, method.DrawnLine]
) -> Optics:
    """A Rayleigh ratio for each detector, and "LS" at 0°. Without the constants, the volts."""
    if not (np.isfinite(volts.values).all() and np.isfinite(volts.minutes).all()):
        raise damaged("the light scattering holds values that are not numbers")
    profile = database.first(volts.instrument)
    index = constants.solvent_index(database, profile, export.warnings)
    constant, wavelength = map(profile.positive, ("m_dCalibrationConstant", "m_dWavelength"))
    if not (index and constant and wavelength):
        export.traces += [_trace(f"LS{n}", volts, k, "LS") for k, n in enumerate(volts.detectors)]
        return Optics()
    constant *= constants.cell_factor(profile, index, export.warnings)
    normalisation = dict(enumerate(profile.array("m_vNormalizationCoefficients").tolist(), 1))
    angles, switched_off = constants.angles_in_solvent(database, profile)
    traces, named, used, levelled = [], {}, {}, []
    for number, values in zip(volts.detectors, volts.values, strict=True):
        name, factor = f"LS{number}", constant * normalisation.get(number, 0.0)
        if not 0 < factor < np.inf or number not in angles or np.ptp(values) == 0:
            continue  # A blocked position, or one given over to dynamic light scattering.
        if line := lines.get(f"detector{number}"):
            values = values - line(volts.minutes)
            levelled.append(name)
        traces.append(Trace(name, volts.minutes, factor * values, "min", "LS"))
        named[name] = angles[number]
        if number not in switched_off:
            used[name] = factor * (values if line else roughly_levelled(volts.minutes, values))
    if used:
        flat = bool(lines) and method.fit_degree(database) == 0
        degrees = np.array([0.0 if flat else named[name] for name in used])
        try:
            signal = at_zero_angle(degrees, np.array(list(used.values())))
        except EstimationError as error:
            signal = np.mean(list(used.values()), axis=0)
            message = f"LS is the mean of the angles, not their value at 0°, as {error}."
            export.warnings.append(Notice("optics-unchecked", message))
        traces.insert(0, Trace("LS", volts.minutes, signal, "min", "LS"))
        named["LS"] = 0.0
        levelled += ["LS"] * (used.keys() <= set(levelled))
    export.traces += traces
    zimm = (
        "LS" in levelled and len({named[n] for n in used}) > 1 and method.fits_zimm_line(database)
    )
    return Optics(
        wavelength=wavelength,
        solvent_index=index,
        angles=named,
        levelled=tuple(levelled),
        zimm_channels=tuple(used) if zimm else (),
        despike=method.despikes(database),
    )


def _with_plumbing(
    export: Export, database: Database, scattering: Readings, refraction: Readings, optics: Optics
) -> Optics:
    """Also the stored method, which needs the volume to reach the refractometer's clock."""
    rate = export.flow_rate
    if rate is None:
        return optics
    ends = scattering.instrument, refraction.instrument
    stored = constants.volume_between(database, *ends)
    volume, cell = constants.spacing(stored, *map(database.first, ends))
    optics = replace(optics, interdetector=volume, cell=cell).stretched(1 / rate)
    if not method.was_processed(database):
        return optics
    delay, (first, last) = (stored or 0.0) / rate, refraction.minutes[[0, -1]].tolist()
    if line := method.baselines(database).get(method.REFRACTION_SERIES):
        export.baseline = StoredBaseline((x + delay for x in line.minutes), levels=line.levels)
    found = [p for p in method.peaks(database, delay) if first < sum(p[0].limits) / 2 < last]
    export.peaks = peaks = [peak for peak, _ in found]
    if peaks:
        export.limits = peaks[0].limits[0], max(peak.limits[1] for peak in peaks)
    if len(peaks) == 1:
        export.results = dict(peaks[0].results)
    return replace(optics, dndc_of_peaks=tuple(dndc for _, dndc in found))


def _other_traces(database: Database, notices: list[Notice]) -> list[Trace]:
    traces = []
    for name, detector, find, code in (
        ("UV", "UV", signals.matrix, signals.ABSORBANCE),
        ("Specific viscosity", "SV", signals.vector, signals.VISCOSITY),
    ):
        try:
            found = find(database, code)
        except InputError as error:
            notices.append(Notice("channel-left-out", f"{name!r} is left out: {error}."))
            continue
        if found is not None:
            names = [f"{name}{n}" for n in found.detectors] if detector == "UV" else [name]
            traces += [_trace(each, found, k, detector) for k, each in enumerate(names)]
    return traces
