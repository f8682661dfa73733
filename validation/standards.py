"""sf.characterize on simulated cocktails and on real standards."""

import os
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks

import sec_fast as sf
from sec_fast import simulate
from sec_fast.io.standards import read_standards_table
from validation.correction import TOSOH_CALIBRATION
from validation.examples_single import AXIS, BROADENING, CALIBRATION, STYRENE, kit, with_solvent
from validation.markdown import table

METHYL_METHACRYLATE = 100.12
KITS = {
    "A random third": {},
    "The heaviest third": {"wide": range(4)},
    "The lightest third": {"wide": range(8, 12)},
    "A random third, peaks overlapping": {"masses": np.geomspace(5e5, 6e3, 12)},
}


def returned_mp(instrument, polymer, seed, noise=0.001):
    """The relative error of Mp when a standard is run alone and corrected."""
    trace = simulate.chromatogram(polymer, AXIS, CALIBRATION, BROADENING)
    return sf.correct(with_solvent(trace, seed, noise), instrument).corrected.mp / polymer.mp - 1


def waters_standards(data):
    rows = read_standards_table(data / "waters/standards.csv")
    return [sf.Standard(sf.read(row.path), row.mp, name=row.path.name) for row in rows]


def waters_instrument(data, **options):
    return sf.characterize(waters_standards(data), repeat_unit=METHYL_METHACRYLATE, **options)


def waters_left_out(data):
    """From 217 to 12.8 kg/mol, each with its correction by the instrument of the others."""
    standards = waters_standards(data)
    for standard in standards[1:6]:
        others = [other for other in standards if other is not standard]
        instrument = sf.characterize(others, repeat_unit=METHYL_METHACRYLATE)
        yield standard, sf.correct(standard.run, instrument)


def tosoh_estimate(data, **options):
    run = sf.read(data / "tosoh/polystyrene_standard_90kda.csv")
    return sf.estimate_single(run, TOSOH_CALIBRATION, repeat_unit=STYRENE, **options)


def peak_masses(distribution):
    """Where dw/dlog M has a maximum whose prominence is over 3% of the highest."""
    curve = distribution.dw_dlogm
    return 10 ** distribution.log_m[find_peaks(curve, prominence=0.03 * curve.max())[0]]


def _cocktails(seeds=5):
    rows = []
    for name, options in KITS.items():
        widths, masses, right = [], [], []
        for seed in range(seeds):
            made = kit(seed, **options)
            found = sf.characterize(made.standards, repeat_unit=STYRENE)
            widths.append(made.width_error(found))
            for index, record in enumerate(found.provenance["standards"]):
                right.append((record["status"] == "wide") == (index in made.wide))
                masses.append((returned_mp(found, made.polymers[index], index), index in made.wide))
        errors, wide = np.abs([error for error, _ in masses]), np.array([w for _, w in masses])
        worst = (max(widths), errors[~wide].max(), errors[wide].max())
        rows.append([name, f"{sum(right)} of {len(right)}", *(f"{value:.1%}" for value in worst)])
    return [
        "Twelve simulated polystyrenes in three cocktails of four, with 0.25% noise, drift and "
        "solvent peaks, on a cubic calibration, with σ rising and τ falling along the column. A "
        "third have a dispersity 0.03 to 0.1 above Poisson. Each standard is then run alone, with "
        f"0.1% noise, and corrected. Errors are the largest over {seeds} such sets, and that of "
        "the total width √(σ² + τ²) over the whole range too.",
        table(["Wide standards", "Told rightly", "Total width", "Mp, narrow", "Mp, wide"], rows),
    ]


def _tosoh(data):
    rows = []
    for name, options in {
        "Automatic": {},
        "14.0 to 15.8 min": {"limits": (14.0, 15.8)},
        "13.5 to 17.0 min": {"limits": (13.5, 17.0)},
    }.items():
        e = tosoh_estimate(data, **options)
        values = f"{e.sigma:.4f} ± {e.sigma_error:.4f}", f"{e.tau:.4f} ± {e.tau_error:.4f}"
        rows.append([name, *values, f"{e.residual:.2%}"])
    return [
        "A 90 kDa polystyrene on a Tosoh EcoSEC (taleff/polymer-term on GitHub, MIT). An "
        "independent Poisson fit gives σ = 0.095 ± 0.002 and τ = 0.092 ± 0.004 min across windows. "
        "On real peaks the window moves the result by more than its standard error.",
        table(["Limits", "σ (min)", "τ (min)", "Residual"], rows),
    ]


def _waters(data):
    rows = [
        [
            standard.name,
            f"{standard.mp:,.0f}",
            f"{result.corrected.mp:,.0f}",
            "{:,.0f} to {:,.0f}".format(*result.interval("mp")),
            f"{result.uncorrected.dispersity:.2f} → {result.corrected.dispersity:.2f}",
            len(peak_masses(result.corrected)),
            "yes" if result.needs_review else "no",
        ]
        for standard, result in waters_left_out(data)
    ]
    sample, gaps = sf.read(data / "waters/sample2.arw"), []
    instruments = [waters_instrument(data, origin=origin) for origin in ("mean", "mode")]
    for limits in (None, (6.5, 9)):
        mean, mode = (sf.correct(sample, i, limits=limits).corrected for i in instruments)
        gaps += [abs(mode.mn / mean.mn - 1), abs(mode.mw / mean.mw - 1)]
    echo = instruments[0].broadening.remainder[1].sum()
    return [
        "Nine PMMA standards on a Waters system (polychem-mk/GPCreader on GitHub, MIT). An echo of "
        f"{echo:.0%} follows each, and the solvent cuts it off for the lighter ones. Each row is "
        "left out of the instrument that corrects it, with no hints.",
        table(["File", "Listed Mp", "Corrected Mp", "95% interval", "Đ", "Peaks", "Flagged"], rows),
        f"With the origin at the mean or at the mode, the corrected Mn and Mw of that lab's sample "
        f"agree within {max(gaps):.3%}, with automatic limits and with limits that cut its tail.",
    ]


def section() -> str:
    parts = ["## Characterizing an instrument", *_cocktails()]
    if data := os.environ.get("SEC_FAST_DATA"):
        parts += [*_tosoh(Path(data)), *_waters(Path(data))]
    return "\n\n".join(parts) + "\n"
