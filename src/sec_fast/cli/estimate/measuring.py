"""What `sec-fast estimate` measures on its files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import click

from sec_fast.cli.options.pairing import mass_sensitive_channel, naming
from sec_fast.errors import InputError, Notice, SecFastError
from sec_fast.estimation.dual.estimate import estimate_dual
from sec_fast.estimation.dual.gain import pooled_gain, scattering_signals
from sec_fast.estimation.dual.interdetector import Interdetector, estimate_interdetector
from sec_fast.estimation.single.estimate import estimate_single
from sec_fast.io.given_calibration import GivenCalibration
from sec_fast.model.calibration import Calibration
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.detector_spacing import DetectorSpacing, spacing_for
from sec_fast.model.estimate import Estimate
from sec_fast.model.instrument import Instrument
from sec_fast.model.run import Run
from sec_fast.survey.run import Settled, settle

Options = dict[str, Any]

_NO_VOLUME = Notice(
    "interdetector-assumed",
    "No inter-detector volume is given, so it is taken as zero. Any error in it goes straight into "
    "sigma: give --interdetector, or --find-interdetector with --repeat-unit.",
)


@dataclass(frozen=True)
class StandardRun:
    file: Path
    run: Run
    settled: Settled

    @classmethod
    def of(
        cls, file: Path, run: Run, given: GivenCalibration | None, known: Instrument | None
    ) -> "StandardRun":
        """A stored method's limits cut a peak's tails, which are what is measured here."""
        run = run._with_channels(run, given.warnings if given else (), limits=None, baseline=None)
        unit = run.concentration.unit or (known.unit if known else "mL")
        calibration = given.on(unit) if given else None
        return cls(file, run, settle(run, instrument=known, calibration=calibration))

    @property
    def calibration(self) -> Calibration:
        if self.settled.calibration is None:
            raise click.UsageError("give --instrument or --calibration: the file stores none")
        return self.settled.calibration

    def pair(self, options: Options) -> tuple[Chromatogram, Chromatogram]:
        if all(channel.detector in CONCENTRATION_DETECTORS for channel in self.run.values()):
            raise InputError(
                "there is no molar mass channel; for one detector give --repeat-unit or "
                "--dispersity"
            )
        second = mass_sensitive_channel(self.run, options["mass_sensitive"])
        return self.settled.chromatogram, self.settled.beside(second)


@dataclass
class Findings:
    """`gain` comes with its relative standard error."""

    options: Options
    known: Instrument | None
    standards: list[StandardRun] = field(default_factory=list)
    volume: Interdetector | None = None
    gain: tuple[float, float] | None = None
    estimates: list[tuple[StandardRun, Estimate]] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)

    @contextmanager
    def going_on(self, file: Path) -> Iterator[None]:
        """A file that fails is noted, and the others go on."""
        try:
            with naming(file):
                yield
        except SecFastError as error:
            self.failures.append(str(error))

    def find_volume(self) -> None:
        options, first, pairs = self.options, self.standards[0], []
        for standard in self.standards:
            with naming(standard.file):
                pairs.append(standard.pair(options))
        fitted = options["fit_cell"] and not options["repeat_unit"]
        self.volume = estimate_interdetector(
            pairs,
            first.calibration if options["repeat_unit"] else first.settled.calibration,
            cell=options["fit_cell"],
            broadening=first.settled.broadening if fitted else None,
            uniform=options["dispersity"] == 1,
            **self._picked("repeat_unit", "alpha"),
        )

    def find_gain(self) -> None:
        measured = []
        for standard in self.standards:
            with self.going_on(standard.file):
                pair, spacing = standard.pair(self.options), self.spacing(standard)
                signals = scattering_signals(*pair, spacing.volume, spacing.cell, **self._picked())
                measured.append((signals, self.options["mw"]))
                self.warnings += signals.warnings
        self.gain = pooled_gain(measured) if measured else None

    def find_broadening(self, two_detectors: bool) -> None:
        for standard in self.standards:
            with self.going_on(standard.file):
                estimate = self._with_two(standard) if two_detectors else self._with_one(standard)
                self.estimates.append((standard, estimate))

    def spacing(self, standard: StandardRun) -> DetectorSpacing:
        """What was found or given, else what the instrument or the file has."""
        if self.volume is not None:
            known = self._stated(standard).cell if self.known else None
            return DetectorSpacing(self.volume.volume, self.volume.error, self.volume.cell or known)
        spacing, error = self._stated(standard), self.options["interdetector_error"]
        return spacing if error is None else replace(spacing, error=error)

    def _stated(self, standard: StandardRun) -> DetectorSpacing:
        first, second = standard.pair(self.options)
        given = {"volume": self.options["interdetector"], "cell": self.options["cell"]}
        unit, optics = first.unit or "mL", standard.run.optics
        return spacing_for(self.known, first, second, unit, optics=optics, **given)

    def _with_one(self, standard: StandardRun) -> Estimate:
        settings = self._picked("repeat_unit", "dispersity", "method", "smoothing")
        return estimate_single(standard.settled.chromatogram, standard.calibration, **settings)

    def _with_two(self, standard: StandardRun) -> Estimate:
        first, second = standard.pair(self.options)[:: -1 if self.options["reverse"] else 1]
        spacing = self.spacing(standard)
        estimate = estimate_dual(
            first,
            second,
            standard.calibration,
            interdetector=spacing.volume,
            interdetector_error=spacing.error,
            cell=spacing.cell,
            trend=standard.settled.broadening,
            **self._picked("alpha", "method", "rank"),
        )
        if spacing.source == "assumed" and not spacing.error:
            return replace(estimate, warnings=(_NO_VOLUME, *estimate.warnings))
        return estimate

    def _picked(self, *names: str) -> Options:
        return {name: self.options[name] for name in (*names, "limits", "baseline")}
