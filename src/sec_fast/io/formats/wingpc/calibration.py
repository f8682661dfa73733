"""WinGPC's calibration: printed coefficients, checked and completed by the masses of its slices."""

import re

import numpy as np

from sec_fast.errors import InputError, Notice
from sec_fast.io.channels import named_apart
from sec_fast.io.export import Export
from sec_fast.io.header import lookup, lookup_number
from sec_fast.io.names import words
from sec_fast.io.stored import AGREES, convert_if_applied, curve_through, distance, tangent_powers
from sec_fast.io.tables.numbers import header_number, header_numbers
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.stored_method import StoredConversion

_PRINTED_DIGITS = 7
_SLICE_ROUNDING = 2e-5  # in log10 M


def add_calibration(export: Export, slices: tuple[Array, Array] | None) -> None:
    try:
        printed = _printed(export.metadata)
    except InputError:
        if slices is None:
            raise
        printed = None
    if slices is None:
        export.calibration = printed
        if printed is not None:
            _note_rounding(export, printed)
            trace = named_apart(export.traces).get(export.concentration or "")
            if trace and (constants := _universal_constants(export.metadata)):
                convert_if_applied(export, trace, *constants)
    elif printed is None:
        export.calibration = curve_through(*slices, "mL")
    elif (curve := _unrounded(printed, *slices)) is not None:
        export.calibration = curve
    else:
        _add_other_curve(export, printed, slices)


def _printed(metadata: dict[str, str]) -> Calibration | None:
    keys = [key for key in metadata if re.fullmatch(r"const|coef \d+", words(key))]
    coefficients = [header_number(metadata[key].split()[0]) for key in keys]
    if not any(coefficients):
        return None
    expected = ["const"] + [f"coef {k}" for k in range(2, len(keys) + 1)]
    if None in coefficients or [words(key) for key in keys] != expected:
        raise InputError("one of its coefficients is missing or no number")
    fit = lookup(metadata, "Fit") or "polynom"
    if not re.match(r"polynom|linear|pss ?poly", fit, re.I):
        raise InputError(f"its fit is {fit!r}, and only polynomials are read")
    values = np.trim_zeros(np.array(coefficients, dtype=float), "b")
    low, high = lookup_number(metadata, "Vol. min"), lookup_number(metadata, "Vol. max")
    return Calibration(values, None if low is None or high is None else (low, high), "mL")


def _rounding(printed: Calibration) -> Array:
    """The standard deviation that printing adds to each coefficient."""
    decade = np.floor(np.log10(np.abs(printed.coefficients) + 1e-300))
    return np.asarray(10 ** (decade + 1 - _PRINTED_DIGITS) / 12**0.5)


def _unrounded(printed: Calibration, elution: Array, log_mass: Array) -> Calibration | None:
    """The curve that rounds to the printed one and gives these masses, if there is one.

    Seven digits are too few for a high order, whose terms cancel.
    """
    if distance(printed, elution, log_mass) < 10 * _SLICE_ROUNDING:
        return printed
    rounding = _rounding(printed)
    powers = tangent_powers(elution, printed.limits or (-np.inf, np.inf), len(rounding) - 1)
    rows = np.vstack([powers * rounding / _SLICE_ROUNDING, np.eye(len(rounding))])
    misses = (log_mass - printed.log_molar_mass(elution)) / _SLICE_ROUNDING
    if not np.isfinite(rows).all() or not np.isfinite(misses).all():
        return None
    changes = np.linalg.lstsq(rows, np.append(misses, 0 * rounding), rcond=None)[0]
    if np.abs(changes).max() < 10:
        printed = Calibration(printed.coefficients + changes * rounding, printed.limits, "mL")
    return printed if distance(printed, elution, log_mass) < AGREES else None


def _note_rounding(export: Export, printed: Calibration) -> None:
    if (ends := printed.limits or export.limits) is None:
        return
    rounding = _rounding(printed)
    doubt = np.linalg.norm(rounding * np.float64(ends[1]) ** np.arange(len(rounding)))
    if doubt > 2 * AGREES:
        message = (
            f"The stored coefficients have too few digits for their order, which leaves the masses "
            f"uncertain by about {min(2.3 * doubt, 1):.0%}. Export the run with its ELU block."
        )
        export.warnings.append(Notice("stored-calibration-rounded", message))


def _add_other_curve(export: Export, printed: Calibration, slices: tuple[Array, Array]) -> None:
    """The header lists the standards' curve even where the results do not come from it."""
    if constants := _universal_constants(export.metadata):
        converted = printed.convert(*constants)
        if distance(converted, *slices) < AGREES:
            export.calibration, export.conversion = converted, StoredConversion(*constants, printed)
            return
    ratio = 10 ** np.clip(np.median(slices[1] - printed.log_molar_mass(slices[0])), -9, 9)
    try:
        export.calibration, used = curve_through(*slices, "mL"), "The slices' masses are used"
    except InputError:
        export.calibration, used = printed, "The calibration is used, and gives other averages"
    message = (
        f"The masses of the stored slices are about {ratio:.2f} times those of the stored "
        f"calibration, as after an evaluation by light scattering. {used}."
    )
    export.warnings.append(Notice("stored-masses-differ", message))


def _universal_constants(
    metadata: dict[str, str],
) -> tuple[tuple[float, float], tuple[float, float]] | None:
    """(K, alpha) of the standards and of the sample, which share their lines."""
    k, alpha = (header_numbers(lookup(metadata, f"Calibration MH-{key}") or "") for key in "KA")
    if len(k) != 2 or len(alpha) != 2 or min(k + alpha) <= 0 or max(alpha) > 2:
        return None
    return (k[0], alpha[0]), (k[1], alpha[1])
