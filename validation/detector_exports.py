"""Light scattering from files: simulated ASTRA experiments, their stand-ins, and real exports."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import sec_fast as sf
from validation import detector_cases as cases
from validation import detector_files as files
from validation.markdown import table

SEEDS, SPACING_SEEDS = 20, 10
AVERAGES = ("mn", "mw", "dispersity")
SAMPLES = {
    "20 kg/mol, Đ 1.05": files.NARROW,
    "60 kg/mol, Đ 1.8": files.BROAD,
    "12 and 70 kg/mol": files.TWO_MODES,
    "1,000 kg/mol, Đ 1.2": cases.log_normal(1e6, 1.2),
}
FAULTS = {
    "0.1%, 0.2%": {},
    "0.3%, 2%": {"noise": (0.003, 0.02)},
    "Waves of 0.3%, 0.5%": {"wave": (0.003, 0.005), "solvent": 3.0},
}


def _rms(errors):
    return np.sqrt(np.mean(np.square(errors), axis=0))


def _experiment_rows(folder):
    for sample, polymer in SAMPLES.items():
        truth = cases.averages_of(polymer)
        for fault, changes in FAULTS.items():
            runs = (files.Experiment(polymer, seed=seed, **changes) for seed in range(SEEDS))
            found = [sf.correct(run.read(folder), run.broadening) for run in runs]
            errors = [[getattr(c.corrected, name) for name in AVERAGES] / truth - 1 for c in found]
            low, high = np.transpose([[c.interval(name) for name in AVERAGES] for c in found])
            covered = np.mean((truth > low.T) & (truth < high.T))
            plain = _rms([c.uncorrected.mn / truth[0] - 1 for c in found])
            shares = covered, np.mean([c.needs_review for c in found])
            cells = (f"{error:.1%}" for error in (plain, *_rms(errors)[:2]))
            yield sample, fault, *cells, *map("{:.0%}".format, shares)


def _spacing_rows(folder):
    protein = cases.log_normal(66e3, 1.00001)
    for name, polymer, knows in (
        ("Nothing", files.NARROW, None),
        ("The calibration and broadening", files.NARROW, "column"),
        ("That the sample is uniform", protein, "uniform"),
    ):
        misses, errors = [], []
        for seed in range(SPACING_SEEDS):
            experiment = files.Experiment(polymer, seed=seed)
            run = experiment.read(folder)
            options = {"uniform": knows == "uniform"}
            if knows == "column":
                options = {
                    "calibration": experiment.calibration,
                    "broadening": experiment.broadening,
                }
            found = sf.estimate_interdetector([(run["dRI"], run["LS"])], cell=True, **options)
            truth = [run.optics.interdetector, *run.optics.cell]
            misses.append(np.subtract([found.volume, *found.cell], truth))
            errors.append([found.error, *found.cell_error])
        cells = zip(*(1000 * files.FLOW * _rms(each) for each in (misses, errors)), strict=True)
        yield name, *(f"{miss:.1f} ({error:.1f})" for miss, error in cells)


def _both(distribution):
    return f"{distribution.mn:,.0f} / {distribution.mw:,.0f}"


def _stand_in_rows(data):
    kernel = sf.Broadening(0.035, 0.043)
    run = sf.read(data / "simulated/afe8/processed.afe8")
    result = sf.correct(run, kernel)
    peaks = [peak for peak in result.peaks if peak.role == "polymer"]
    truths = "64,762 / 68,000", "10,377 / 11,000"
    for peak, stored, truth in zip(peaks, run.stored_peaks, truths, strict=True):
        name = "`processed.afe8`, {:.2f} to {:.2f} min".format(*peak.limits)
        theirs = "{mn:,.0f} / {mw:,.0f}".format(**stored.results)
        yield name, theirs, _both(peak.uncorrected), _both(peak.corrected), truth
    unprocessed = sf.correct(sf.read(data / "simulated/afe8/unprocessed.afe8"), kernel)
    for name, found, truth in (
        ("`processed.afe8`, whole", result, "19,284 / 42,350"),
        ("`unprocessed.afe8`", unprocessed, "38,889 / 42,000"),
    ):
        yield name, "", _both(found.uncorrected), _both(found.corrected), truth


def _real_rows(data):
    p3ht, protein = (sf.read(data / name) for name in ("viscotek/p3ht.txt", "astra/protein.csv"))
    found = sf.estimate_interdetector([(p3ht["RI"], p3ht["RALS"])], cell=True)
    fitted = "volume {:.3f} ± {:.3f} mL and cell {:.3f}, {:.3f}, as fitted"
    for file, run, setting, options in (
        ("viscotek/p3ht.txt", p3ht, "RALS, volume 0, no cell", {"interdetector": 0}),
        (
            "viscotek/p3ht.txt",
            p3ht,
            "RALS, " + fitted.format(found.volume, found.error, *found.cell),
            {"interdetector": found.volume, "cell": found.cell},
        ),
        ("astra/protein.csv", protein, "The monomer, 21.5 to 25 min", {"limits": (21.5, 25)}),
        ("astra/protein.csv", protein, "All, with its aggregates", {}),
    ):
        second, gain = ("RALS", 1e-5) if run is p3ht else ("LS", None)
        kernel = sf.Broadening(0.1, 0.1, unit=run.concentration.unit)
        result = sf.correct(run, kernel, mass_sensitive=second, gain=gain, **options)
        flags = dict.fromkeys(f"`{n.code}`" for n in result.warnings if n.needs_review)
        yield f"`{file}`", setting, f"{result.mass_sensitive.misfit:.2%}", ", ".join(flags)


def sections():
    data = Path(os.environ["SEC_FAST_DATA"])
    errors = ["Sample", "Noise (RI, LS)", "Uncorrected Mn", "Mn", "Mw", "Covered", "Flagged"]
    with TemporaryDirectory() as folder:
        experiments = table(errors, _experiment_rows(Path(folder)))
        spacing = table(["Known", "Volume", "Cell σ", "Cell τ"], _spacing_rows(Path(folder)))
    return f"""### ASTRA experiments

No real `.afe8` file is among the test data. The stand-ins have the real files' layout, and stored
results that were summed as ASTRA does. Mn / Mw, from the file alone and its σ and τ:

{table(["File", "Stored", "Uncorrected", "Corrected", "True"], _stand_in_rows(data))}

Unprocessed experiments from `validation/detector_files.py`, with three angles, drift and solvent
peaks, and no hints. The rms errors over {SEEDS} seeds. "Covered" counts the 95% intervals of Mn, Mw
and Đ that hold the truth. They allow for errors of the volume and the gain, which are exact here.

{experiments}

### The volume and the cell from one peak

`estimate_interdetector(cell=True)` on such an experiment, whose volume is 120 µL and whose cell
has σ 17 and τ 33 µL. The rms error over {SPACING_SEEDS} seeds in µL, and (the stated one):

{spacing}

### Real exports

Neither states its broadening, so `correct` is given σ = τ = 0.1, and for the first a nominal
gain. The residual is the light scattering's, rms over its height.

{table(["File", "Setting", "Residual", "Flags"], _real_rows(data))}
"""
