"""One set of settings, applied to any run: what `evaluate`, `correct` and `batch` share."""

import hashlib
import os
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from sec_fast.correction.correct import METHODS, correct
from sec_fast.correction.distribution import distribution
from sec_fast.errors import InputError, Notice
from sec_fast.io.given_calibration import GivenCalibration, given_calibration
from sec_fast.io.read import Reading
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution
from sec_fast.model.drawn_baseline import DrawnBaseline
from sec_fast.model.instrument import Instrument, instrument_record
from sec_fast.model.mark_houwink import MarkHouwink
from sec_fast.model.run import Run
from sec_fast.model.stored_method import StoredBaseline
from sec_fast.model.units import on_axis_of
from sec_fast.survey.steps import Baseline

_PASSED_ON = (
    "limits",
    "baseline",
    "blank",
    "peaks",
    "mass_sensitive",
    "gain",
    "dndc",
    "alpha",
    "interdetector",
    "cell",
)
_UNIT_UNKNOWN = Notice(
    "unit-unknown", "The file states no axis unit, so all numbers are taken to be in its own."
)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Bare numbers are in each run's own axis unit, and replace the instrument's values.

    A run's own calibration, limits and baseline fill in for those not given if `stored` is True,
    never if it is False, and by default when there is no other calibration. `calibration` may be
    given as coefficients, a table's path or a Calibration. `mark_houwink` is K and alpha of the
    standards, then of the sample. `mass_sensitive` names a channel. `below` lists the masses under
    which the share is reported. With no broadening, or if `plain`, nothing is corrected.

    A mistake in the settings is one error here, and not a failure for each run.
    """

    instrument: Instrument | None = None
    calibration: GivenCalibration | None = None
    calibration_range: Limits | None = None
    sigma: tuple[float, ...] | None = None
    tau: tuple[float, ...] | None = None
    origin: str | None = None
    limits: Limits | None = None
    baseline: Baseline = "auto"
    stored: bool | None = None
    mark_houwink: tuple[float, ...] | None = None
    blank: Run | Chromatogram | None = None
    peaks: tuple[Limits, ...] | None = None
    below: tuple[float, ...] = (500.0, 1000.0)
    plain: bool = False
    method: str = "smooth"
    rank: int | tuple[int, int] | None = None
    mass_sensitive: str | None = None
    gain: float | None = None
    dndc: float | None = None
    alpha: float | None = None
    interdetector: float | None = None
    cell: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        checks.set_fields(self, **self._in_one_spelling())
        if self.sigma is None and self.tau is not None:
            raise InputError("tau needs sigma; give both, or an instrument")
        if self.rank is not None and self.method != "svd":
            raise InputError('rank belongs to method="svd"')
        self._typed_broadening("mL")
        if self.mark_houwink is not None:
            MarkHouwink.checked(self.mark_houwink)

    @property
    def corrects(self) -> bool:
        return not self.plain and (self.sigma is not None or self.instrument is not None)

    def apply(self, run: Run) -> Correction | Distribution:
        """Evaluate or correct the run's concentration channel. Errors name its file."""
        try:
            return self._apply(run)
        except InputError as error:
            raise InputError(
                error.cause, error.file or run.metadata.get("file"), error.line
            ) from None

    def record(self) -> dict[str, Any]:
        """The settings as JSON can hold them. Files count by their content, not by their path."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        values |= self.calibration.record() if self.calibration else {}
        return values | {
            "instrument": self.instrument and instrument_record(self.instrument),
            "origin": self._origin,
            "baseline": getattr(self.baseline, "points", self.baseline),
            "blank": None if self.blank is None else _digest(self.blank),
        }

    def _in_one_spelling(self) -> dict[str, Any]:
        values: dict[str, Any] = {"method": checks.one_of(self.method, METHODS, "method")}
        for name in ("sigma", "tau", "mark_houwink", "below"):
            if (value := getattr(self, name)) is not None:
                values[name] = tuple(checks.vector(value, name).tolist())
        for mass in values.setdefault("below", ()):
            checks.positive(mass, "a mass to report the share under")
        if self.calibration is not None:
            values["calibration"] = given_calibration(self.calibration, self.calibration_range)
            values["calibration_range"] = None
        elif self.calibration_range is not None:
            raise InputError("a calibration range needs the calibration's coefficients")
        if self.limits is not None:
            values["limits"] = checks.interval(self.limits, "limits")
        if self.peaks is not None:
            values["peaks"] = tuple(checks.interval(p, "each peak") for p in self.peaks) or None
        if self.cell is not None:
            values["cell"] = checks.two_numbers(self.cell, "cell")
        special = isinstance(self.baseline, DrawnBaseline | StoredBaseline | None)
        if not special and str(self.baseline) != "auto":
            values["baseline"] = checks.two_numbers(self.baseline, "baseline")
        return values

    @property
    def _origin(self) -> str:
        apexes = self.calibration is not None and self.calibration.through_apexes
        return self.origin or ("mode" if apexes else "mean")

    @cached_property
    def _constants(self) -> MarkHouwink | None:
        return None if self.mark_houwink is None else MarkHouwink.checked(self.mark_houwink)

    @cached_property
    def _instrument(self) -> Instrument | None:
        """For the sample's polymer."""
        instrument, constants = self.instrument, self._constants
        if instrument is None or constants is None:
            return instrument
        apex = instrument.apex_calibration
        return replace(
            instrument,
            calibration=constants.convert(instrument.calibration),
            apex_calibration=apex and constants.convert(apex),
        )

    def _apply(self, run: Run) -> Correction | Distribution:
        run = self._with_method_in_force(run)
        known = self.instrument or run.calibration
        unit = run.concentration.unit or (known.unit if known else "mL")
        calibration = self._calibration(run, unit)
        if not (calibration or known or self.mass_sensitive or run.optics):
            raise InputError(
                "there is no stored calibration to use; give --instrument or --calibration"
            )
        shared = {name: getattr(self, name) for name in _PASSED_ON}
        if not self.corrects:
            return distribution(run, calibration or self._instrument, **shared)
        return correct(
            run,
            self._broadening(run.concentration, unit),
            calibration,
            method=self.method,
            rank=self.rank,
            **shared,
        )

    def _with_method_in_force(self, run: Run) -> Run:
        """The run less the stored values that do not apply, and with the settings' warnings."""
        notices = list(self.calibration.warnings) if self.calibration else []
        changes: dict[str, Any] = {}
        calibrated = self.instrument or self.calibration or self.gain
        if self.stored is False or (self.stored is None and calibrated):
            changes = {"calibration": None, "limits": None, "baseline": None}
        elif self.calibration or self.gain:
            changes = {"calibration": None}
        elif run.calibration is not None and self._constants is not None:
            # A stored curve may be converted already, and constants apply once.
            original = run.conversion.original if run.conversion else run.calibration
            changes = {"calibration": self._constants.convert(original)}
        if self._constants is not None:
            notices += self._constants.notices()
        elif run.conversion is not None and "calibration" not in changes:
            notices += MarkHouwink(run.conversion.standard, run.conversion.sample).notices()
        if run.concentration.unit is None and self.instrument is None:
            notices.append(_UNIT_UNKNOWN)
        return run._with_channels(run, notices, **changes)

    def _calibration(self, run: Run, unit: str) -> Calibration | None:
        """One that must replace the instrument's. Otherwise the run or the instrument has it."""
        if self.calibration is None:
            return run.calibration if self.instrument else None
        typed = self.calibration.on(unit)
        return self._constants.convert(typed) if self._constants else typed

    def _broadening(self, trace: Chromatogram, unit: str) -> Broadening | Instrument:
        typed, instrument = self._typed_broadening(unit), self._instrument
        if instrument is None:
            assert typed is not None
            return typed
        if typed is None:
            if self.calibration is not None and self.calibration.through_apexes:
                return replace(instrument, broadening=instrument.broadening._about_mode())
            return instrument
        standards = derived(
            trace, trace.signal, unit=instrument.unit, flow_rate=instrument.flow_rate
        )
        return replace(instrument, broadening=on_axis_of(standards, typed, trace.flow_rate))

    def _typed_broadening(self, unit: str) -> Broadening | None:
        if self.sigma is None:
            return None
        return Broadening(self.sigma, self.tau or 0.0, self._origin, unit=unit)


def read_blank(reading: Reading, path: str | os.PathLike[str]) -> Run:
    """As the samples are read, except that a blank need not hold the flow marker."""
    return replace(reading, flow_marker=None).load(path)


def _digest(blank: Run | Chromatogram) -> str:
    digest = hashlib.sha256()
    for channel in blank.values() if isinstance(blank, Run) else [blank]:
        digest.update(f"{channel.name} {channel.unit} {channel.flow_rate}".encode())
        digest.update(channel.elution.tobytes() + channel.signal.tobytes())
    return digest.hexdigest()
