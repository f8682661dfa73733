"""The findings of `sec-fast estimate` on the terminal, as JSON, and as an instrument."""

from dataclasses import replace
from typing import Any

import click

from sec_fast.cli.estimate.measuring import Findings, StandardRun
from sec_fast.cli.printing.text import print_table, print_warnings
from sec_fast.errors import Notice
from sec_fast.estimation.dual.interdetector import Interdetector
from sec_fast.model.estimate import Estimate
from sec_fast.model.instrument import Instrument
from sec_fast.model.instrument_file import broadening_record
from sec_fast.model.optics import Optics
from sec_fast.model.units import axis_factor
from sec_fast.report.instrument_tables import with_error

_FIGURES = ("sigma", "sigma_error", "tau", "tau_error", "elution", "dispersity", "method")


def record(findings: Findings) -> dict[str, Any]:
    estimates = [
        {
            "file": str(standard.file),
            **{name: getattr(estimate, name) for name in _FIGURES},
            "unit": estimate.broadening.unit,
            "broadening": broadening_record(estimate.broadening),
            "warnings": [vars(notice) for notice in _warnings(standard, estimate)],
        }
        for standard, estimate in findings.estimates
    ]
    volume, gain = findings.volume, findings.gain
    return {
        "estimates": estimates,
        "interdetector": volume and vars(volume) | {"warnings": [*map(vars, volume.warnings)]},
        "gain": gain
        and {"gain": gain[0], "error": gain[1], "warnings": [*map(vars, findings.warnings)]},
        "failures": findings.failures,
    }


def show(findings: Findings) -> None:
    if findings.volume is not None:
        _show_volume(findings.volume)
    if findings.gain is not None:
        click.echo(
            "Gain {:.5g} ± {:.1%}, for polymers of the standard's dn/dc".format(*findings.gain)
        )
        print_warnings(findings.warnings)
    if not (results := findings.estimates):
        return
    if findings.volume or findings.gain:
        click.echo()
    rows = [["Standard", f"Elution ({results[0][1].broadening.unit})", "sigma", "tau", "Mw/Mn"]]
    for standard, e in results:
        widths = with_error(e.sigma, e.sigma_error), with_error(e.tau, e.tau_error)
        rows.append([standard.file.name, f"{e.elution:.3f}", *widths, f"{e.dispersity:.4f}"])
    print_table(rows)
    for standard, estimate in results:
        prefix = f"{standard.file.name}: " if len(results) > 1 else ""
        print_warnings(Notice(n.code, prefix + n.message) for n in _warnings(standard, estimate))


def as_instrument(findings: Findings, two_detectors: bool) -> Instrument:
    """A new one from the broadening that was measured, or else the known one with what was."""
    standard, instrument = findings.standards[0], findings.known
    if findings.estimates:
        estimate = findings.estimates[0][1]
        instrument = Instrument(
            standard.calibration,
            estimate.broadening,
            flow_rate=standard.run.flow_rate,
            provenance={"method": estimate.method, "file": str(standard.file.absolute())},
            warnings=estimate.warnings,
        )
    assert instrument is not None
    if not two_detectors:
        return instrument
    first, second = standard.pair(findings.options)
    factor = axis_factor(first, instrument.unit, instrument.flow_rate)
    spacing = findings.spacing(standard).stretched(1 / factor)
    entry = {"channel": second.name, "volume": spacing.volume, "error": spacing.error}
    others = instrument.provenance.get("detectors", {})
    # The instrument's own volume is that of the first detector listed.
    detectors = {second.detector: entry} | {k: v for k, v in others.items() if k != second.detector}
    instrument = replace(
        instrument,
        interdetector=spacing.volume,
        interdetector_error=spacing.error,
        cell=spacing.cell,
        provenance={**instrument.provenance, "detectors": detectors},
    )
    if findings.gain is None:
        return instrument
    dndc = findings.options["dndc"] or (standard.run.optics or Optics()).dndc
    gain, error = findings.gain
    return replace(instrument, gain=gain, gain_error=min(error, 0.99), dndc=dndc and abs(dndc))


def _show_volume(found: Interdetector) -> None:
    basis = "the midpoint of its limits; --repeat-unit gives a sharper one"
    if found.poisson:
        basis = f"anchored on file {' and '.join(str(i + 1) for i in found.poisson)} as Poisson"
    elif found.misfit is not None:
        basis = f"fitted to within {found.misfit:.1%} of the peaks' height"
    volume = with_error(found.volume, found.error)
    click.echo(f"Inter-detector volume {volume} {found.unit}, {basis}")
    if found.misfit is None:
        click.echo(f"Lower limit {found.lower:.4f}, upper limit {found.upper:.4f}")
    flags = f"--interdetector {found.volume:.4f}"
    if found.cell is not None:
        sigma, tau = map(with_error, found.cell, found.cell_error or (0, 0))
        click.echo(f"The cell adds sigma {sigma} and tau {tau}")
        flags += " --cell {:.4f} {:.4f}".format(*found.cell)
    if found.misfit is not None:
        click.echo(f"For `correct` and `evaluate`: {flags}")
    print_warnings(found.warnings)


def _warnings(standard: StandardRun, estimate: Estimate) -> tuple[Notice, ...]:
    return tuple(dict.fromkeys([*standard.settled.warnings, *estimate.warnings]))
