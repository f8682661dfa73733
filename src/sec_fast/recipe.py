"""One set of settings, applied to any run: what `sec-fast correct` and `batch` share."""

from dataclasses import dataclass, fields, replace
from typing import Any

from sec_fast.correction.correct import correct
from sec_fast.errors import InputError, Notice
from sec_fast.io.read import find_channel
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import Chromatogram, derived
from sec_fast.model.correction import Correction
from sec_fast.model.instrument import Instrument, instrument_record
from sec_fast.model.run import Run
from sec_fast.model.units import on_axis_of
from sec_fast.survey.steps import Baseline

_STORED = ("calibration", "limits", "baseline")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Bare numbers are in each run's own axis unit, and replace the instrument's values.

    A run's own calibration, limits and baseline fill in for those not given if `stored` is True,
    never if it is False, and by default when there is no other calibration. `mark_houwink` is K
    and alpha of the standards, then of the sample. `mass_sensitive` names a channel.
    """

    instrument: Instrument | None = None
    calibration: tuple[float, ...] | None = None
    sigma: tuple[float, ...] | None = None
    tau: tuple[float, ...] | None = None
    origin: str = "mean"
    limits: Limits | None = None
    baseline: Baseline = "auto"
    stored: bool | None = None
    mark_houwink: tuple[float, float, float, float] | None = None
    method: str = "smooth"
    rank: int | tuple[int, int] | None = None
    mass_sensitive: str | None = None
    gain: float | None = None
    alpha: float | None = None
    interdetector: float | None = None

    def apply(self, run: Run) -> Correction:
        """Correct the run's concentration channel. Errors name its file."""
        try:
            return self._apply(run)
        except InputError as error:
            raise InputError(
                error.cause, error.file or run.metadata.get("file"), error.line
            ) from None

    def record(self) -> dict[str, Any]:
        """The settings as JSON can hold them."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return values | {"instrument": self.instrument and instrument_record(self.instrument)}

    def _apply(self, run: Run) -> Correction:
        chromatogram, notices = run.concentration, run.warnings
        own = self._own_values(run)
        if own:
            message = f"Taken from the file: its {', '.join(own)}."
            notices += (Notice("stored-values", message),)
        if chromatogram.unit is None and self.instrument is None:
            message = "The file states no axis unit, so all numbers are taken to be in its own."
            notices += (Notice("unit-unknown", message),)
            chromatogram = derived(chromatogram, chromatogram.signal, unit=_unit_of(run))
        unit = chromatogram.unit or (self.instrument.unit if self.instrument else "mL")
        second = None
        if self.mass_sensitive is not None:
            detectors = {name: channel.detector for name, channel in run.items()}
            second = run[find_channel(detectors, self.mass_sensitive)]
            second = derived(second, second.signal, unit=second.unit or unit)
        result = correct(
            chromatogram,
            self._broadening(unit),
            self._calibration(chromatogram, unit, own.get("calibration")),
            mass_sensitive=second,
            gain=self.gain,
            alpha=self.alpha,
            limits=own.get("limits", self.limits),
            baseline=own.get("baseline", self.baseline),
            method=self.method,
            rank=self.rank,
            interdetector=self.interdetector,
        )
        if run.concentration.unit is None and self.instrument is None:
            result = _without_unit(result)
        return replace(result, warnings=tuple(dict.fromkeys(notices + result.warnings)))

    def _own_values(self, run: Run) -> dict[str, Any]:
        calibrated = self.instrument or self.calibration or self.gain
        if self.stored is False or (self.stored is None and calibrated):
            return {}
        given = (self.calibration or self.gain, self.limits, self.baseline != "auto")
        stored = {name: getattr(run, name) for name in _STORED}
        return {
            name: value
            for (name, value), replaced in zip(stored.items(), given, strict=True)
            if value is not None and not replaced
        }

    def _broadening(self, unit: str) -> Broadening | Instrument:
        if self.sigma is not None:
            return Broadening(self.sigma, self.tau or 0.0, self.origin, unit=unit)
        if self.instrument is None:
            raise InputError("the broadening is missing: give an instrument, or sigma and tau")
        return self.instrument

    def _calibration(
        self, chromatogram: Chromatogram, unit: str, own: Calibration | None
    ) -> Calibration | None:
        if self.gain is not None:
            return None
        calibration = own
        if self.calibration is not None:
            calibration = Calibration(self.calibration, unit=unit)
        elif own is None and self.instrument is not None:
            instrument = self.instrument
            calibration = on_axis_of(chromatogram, instrument.calibration, instrument.flow_rate)
        if calibration is None and self.mass_sensitive is None:
            raise InputError(
                "there is no stored calibration to use; give --instrument or --calibration"
            )
        if calibration is None or self.mark_houwink is None:
            return calibration
        return calibration.convert(self.mark_houwink[:2], self.mark_houwink[2:])


def _unit_of(run: Run) -> str:
    """A stand-in for an unknown unit, which must agree with any stored calibration's."""
    return run.calibration.unit if run.calibration else "mL"


def _without_unit(result: Correction) -> Correction:
    corrected, measured, fitted = (
        derived(curve, curve.signal, unit=None)
        for curve in (result.chromatogram, result.measured, result.fitted)
    )
    second = result.mass_sensitive and _without_unit(result.mass_sensitive)
    return replace(
        result, chromatogram=corrected, measured=measured, fitted=fitted, mass_sensitive=second
    )
