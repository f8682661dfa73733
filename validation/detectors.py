"""The joint fit, the inter-detector volume and the correction with a molar mass detector."""

import numpy as np

import sec_fast as sf
from validation import detector_cases as cases
from validation import detector_exports
from validation import example_2001 as paper
from validation.markdown import table

FIT_SEEDS, COLUMN_SEEDS, CORRECTION_SEEDS = 60, 2, 50
AVERAGES = ("mn", "mw", "dispersity")


def _fit_rows():
    for name, polymer, noise, seeds in (
        ("Log-normal, Đ 1.108", cases.LOG_NORMAL, 0.0025, FIT_SEEDS),
        ("Log-normal, Đ 1.108", cases.LOG_NORMAL, 0.025, FIT_SEEDS),
        ("15% of the chains doubled", cases.SHOULDER, 0.0025, FIT_SEEDS // 3),
    ):
        pair, column = cases.pair_2006(polymer), cases.COLUMN_2006
        found = [sf.estimate_dual(*cases.noisy(pair, noise, s), cases.LINE) for s in range(seeds)]
        covered = [
            (
                abs(e.sigma - column.sigma(e.elution)) < 1.96 * e.sigma_error,
                abs(e.tau - column.tau(e.elution)) < 1.96 * e.tau_error,
            )
            for e in found
        ]
        error = np.median([cases.kernel_error(e) for e in found])
        yield (
            name,
            f"{noise:.2%}",
            seeds,
            f"{error:.2g}",
            *map("{:.0%}".format, np.mean(covered, 0)),
        )


def _column_rows():
    runs = cases.five_runs()
    for name, masses in (
        ("Exact", cases.FIVE_MP),
        ("Off by up to 2%", cases.FIVE_MP * np.array([0.98, 1.01, 1.02, 0.98, 1.02])),
    ):
        errors = []
        for seed in range(COLUMN_SEEDS):
            standards = cases.five_standards(runs, seed, masses=masses)
            found = sf.characterize(standards, repeat_unit=cases.REPEAT_UNIT)
            midpoint = np.mean(found.provenance["detectors"]["LS"]["limits"])
            volumes = np.abs(np.array([found.interdetector, midpoint]) - cases.VOLUME_2012)
            errors.append([*volumes, *cases.column_errors(found)])
        volume, midpoint, sigma, tau = np.max(errors, axis=0)
        yield name, f"{volume:.5f}", f"{midpoint:.4f}", f"{sigma:.1%}", f"{tau:.1%}"


def _corrections(pair, **options):
    noisy = (cases.noisy(pair, paper.NOISE, seed) for seed in range(CORRECTION_SEEDS))
    return [sf.correct(a, paper.BROADENING, mass_sensitive=b, **options) for a, b in noisy]


def _mean_row(name, distributions, printed=""):
    values = np.array([[getattr(d, average) for average in AVERAGES] for d in distributions])
    (mn, mw, ratio), spread = values.mean(axis=0), values.std(axis=0)
    cells = f"{mn:,.0f} ± {spread[0]:,.0f}", f"{mw:,.0f} ± {spread[1]:,.0f}"
    return name, *cells, f"{ratio:.3f} ± {spread[2]:.3f}", printed


def _paper_rows():
    mn, mw, ratio = paper.TRUE_AVERAGES
    yield "True", f"{mn:,.0f}", f"{mw:,.0f}", f"{ratio:.3f}", "182,000 / 242,000 / 1.33"
    pairs = {d: (paper.measured("DR"), paper.measured(d)) for d in ("LS", "OS")}
    smooth = {d: _corrections(pair, gain=paper.GAINS[d]) for d, pair in pairs.items()}
    for name, detector, printed in (
        ("Uncorrected, through Mw(V)", "LS", "191,000 / 242,000 / 1.26"),
        ("Uncorrected, through Mn(V)", "OS", "182,000 / 233,000 / 1.28"),
    ):
        yield _mean_row(name, [c.uncorrected for c in smooth[detector]], printed)
    as_printed = {"rank": (14, 12), "limits": paper.ELUTION[[0, -1]], "baseline": None}
    for name, options in (('"svd", ranks 14 and 12', as_printed), ('"svd", no hints', {})):
        found = _corrections(pairs["LS"], gain=paper.GAINS["LS"], method="svd", **options)
        yield _mean_row(name, [c.corrected for c in found], "185,000 / 243,000 / 1.32")
    for detector, found in smooth.items():
        yield _mean_row(f'"smooth", {detector}', [c.corrected for c in found])


def _narrow_rows():
    for dispersity in (1.02, 1.1):
        found = _corrections(cases.pair_2001(cases.log_normal(2e5, dispersity)))
        errors = np.array([c.corrected.dispersity for c in found]) - dispersity
        uncorrected = np.mean([c.uncorrected.dispersity for c in found])
        intervals = np.array([c.interval("dispersity") for c in found])
        covered = np.mean((intervals[:, 0] < dispersity) & (dispersity < intervals[:, 1]))
        yield (
            dispersity,
            f"{uncorrected:.3f}",
            f"{np.sqrt(np.mean(errors**2)):.4f}",
            f"{covered:.0%}",
        )


def section() -> str:
    fit = ["Standard", "Noise", "Seeds", "Median e_g", "σ covered", "τ covered"]
    column = ["Listed masses", "Volume (mL)", "The 2012 midpoint (mL)", "σ(V)", "τ(V)"]
    return f"""## Molar mass detectors

### The joint fit

`estimate_dual` with its defaults, on the 2006 paper's column, with the EMG's whole tail and noise
over the whole window. e_g is that paper's Eq. 16 times 1000. "Covered" counts the 95% intervals
that hold the truth. That column's σ and τ fall slightly with elution, which the fit is not told:
on the log-normal standard this alone makes e_g 0.03.

{table(fit, _fit_rows())}

### The inter-detector volume and the whole column

`characterize` on five DR/LS standards with 0.1% noise, on the 2012 paper's column with its volume
of {cases.VOLUME_2012} mL. Those of 12 and 32 kg/mol are Poisson; the others have Đ 1.03, 1.05 and
1.08. The largest errors in {COLUMN_SEEDS} seeds, anywhere between the standards:

{table(column, _column_rows())}

### Correction without a calibration (2001, Table 1)

Means and standard deviations of {CORRECTION_SEEDS} seeds, with noise of {paper.NOISE:.2%}. The
paper's corrected row is one noise draw, whose Mn is 1.6% above the truth.

{table(["", "Mn", "Mw", "Đ", "Paper"], _paper_rows())}

Log-normal samples on the same column, which the paper's method cannot correct below Đ 1.1. The
95% interval for Đ errs on the wide side here:

{table(["True Đ", "Uncorrected", '"smooth", rms error', "Covered"], _narrow_rows())}

{detector_exports.sections()}"""
