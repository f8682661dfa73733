"""One standard and one detector: the papers' tables, and the accuracy of the whole-curve fit."""

import numpy as np

import sec_fast as sf
from sec_fast import simulate
from sec_fast.estimation.characterize.global_fit import interpolate_global
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single.peak_shape import shape_figures
from validation.examples_single import CALIBRATION_2005, STYRENE, poisson_2005, spoiled
from validation.markdown import table

# 2007, Tables 1 and 2: sigma, tau and the printed skew, of rows across both tables.
SKEWS_2007 = [
    (0.024, 0.404, 1.989),
    (0.067, 0.407, 1.921),
    (0.021, 0.401, 1.992),
    (0.074, 0.247, 1.759),
    (0.167, 0.183, 0.804),
    (0.073, 0.437, 1.920),
    (0.197, 0.273, 1.070),
    (0.179, 0.289, 1.231),
    (0.186, 0.141, 0.428),
]
# 2012, Table 1: the DR apex and Mp. Table 2: the nominal Mw, origin, sigma and tau.
PEAKS_2012 = [
    (9.9500, 1_950_000),
    (11.1867, 370_500),
    (12.3967, 110_800),
    (13.6800, 30_200),
    (14.6333, 11_200),
    (15.7633, 3_100),
]
LOCAL_2012 = [
    (1_800_000, 9.923, 0.07, 0.13),
    (385_400, 11.115, 0.08, 0.09),
    (113_000, 12.259, 0.09, 0.06),
    (30_900, 13.585, 0.10, 0.04),
]
COEFFICIENTS_2012 = (25.9014, -3.98227, 0.269972, -0.00682263)
INTERDETECTOR_2012 = 0.0733
CURVES_2012 = sf.Broadening([-0.053, 0.0156, -0.000315], [0.950, -0.1252, 0.004285])


def calibration_2012():
    return sf.Calibration.fit(*np.transpose(PEAKS_2012))


def interpolated_2012():
    points = [LocalBroadening(*row[1:], 0, 0) for row in LOCAL_2012]
    return interpolate_global(points, unit="mL")


def estimate_2005(trace, method="fit", **options):
    return sf.estimate_single(
        trace, CALIBRATION_2005, repeat_unit=STYRENE, method=method, **options
    )


def fit_errors(length, draws, correlation=0.0, sigma=0.20, tau=0.25):
    """Each draw's relative errors of sigma and tau, and whether their 95% intervals cover."""
    trace, truth = poisson_2005(length, sigma, tau, step=1 / 60), np.array([sigma, tau])
    found = [
        estimate_2005(spoiled(trace, (length, seed), correlation=correlation))
        for seed in range(draws)
    ]
    miss = np.array([(e.sigma, e.tau) for e in found]) - truth
    errors = np.array([(e.sigma_error, e.tau_error) for e in found])
    return miss / np.where(truth, truth, sigma), np.abs(miss) <= 1.96 * errors


def _paper_2005():
    trace = poisson_2005()
    first = estimate_2005(trace, "width-slope")
    true_peak = CALIBRATION_2005.elution(simulate.poisson(150, STYRENE).mp)
    landmarks = [
        ["Apex without broadening (mL)", "48.942", f"{true_peak:.3f}"],
        ["Apex with it (mL)", "48.885", f"{first.apex:.3f}"],
        ["λ read from that apex", "153.5", f"{first.chain_length:.1f}"],
        ["Ratio of the slopes at the inflection points", "", f"{first.slope_ratio:.3f}"],
    ]
    rows = []
    for method in ("width-slope", "variance-slope", "width-variance", "fit"):
        clean = estimate_2005(trace, method)
        noisy = [estimate_2005(spoiled(trace, seed), method) for seed in range(20)]
        values = np.array([(e.sigma, e.tau) for e in noisy]).T
        rows.append(
            [
                f"`{method}`",
                f"{clean.sigma:.3f}",
                f"{clean.tau:.3f}",
                *(f"{column.mean():.4f} ± {column.std(ddof=1):.4f}" for column in values),
            ]
        )
    return [
        "### Vega and Schnöll-Bitai (2005)",
        "A Poisson polystyrene of λ = 150 on the paper's calibration, with σ = 0.20 and "
        "τ = 0.25 mL.",
        table(["", "Paper", "sec_fast"], landmarks),
        "The paper's three methods rest on approximate correlations, so they miss the truth even "
        "without noise. The last two columns are the mean and standard deviation of 20 draws of "
        "0.25% noise on a sloping baseline, with the smoothing chosen automatically.",
        table(["Method", "σ", "τ", "σ with noise", "τ with noise"], rows),
    ]


def _paper_2007():
    rows = []
    for sigma, tau, printed in SKEWS_2007:
        figures = shape_figures(1, sigma, tau)
        rows.append([f"{v:.3f}" for v in (sigma, tau, printed, figures.skew, figures.excess)])
    smoothed = [
        [f"{width:.2f}", f"{e.sigma:.3f}", f"{e.tau:.3f}"]
        for width in (0, 0.04, 0.08)
        for e in [estimate_2005(poisson_2005(), "variance-slope", smoothing=width)]
    ]
    return [
        "### Schnöll-Bitai, Vega and Mader (2007)",
        "The chromatograms are unpublished, so only the derived columns of Tables 1 and 2 can be "
        "recomputed. These rows differ by the rounding of σ and τ, except that the last one's "
        "printed skew is that of Method 2 (σ = 0.189), not of the average. The excess of Eq. 15 "
        "is one sixth of the usual excess kurtosis.",
        table(["σ", "τ", "Skew, paper", "Skew", "Excess"], rows),
        "The smoothing's variance is taken back out, so its width hardly moves the result "
        "(`variance-slope` on the 2005 example):",
        table(["Smoothing (mL)", "σ", "τ"], smoothed),
    ]


def _paper_2012():
    calibration, curves = calibration_2012(), interpolated_2012()
    coefficients = [
        ["Paper", *map(str, COEFFICIENTS_2012)],
        ["sec_fast", *(f"{c:.6g}" for c in calibration.coefficients)],
    ]
    rows = []
    for mw, origin, _, _ in LOCAL_2012:
        row = [f"{mw:,}", f"{origin}", f"{calibration.elution(mw) - INTERDETECTOR_2012:.3f}"]
        for name in ("sigma", "tau"):
            row += [f"{getattr(source, name)(origin):.4f}" for source in (CURVES_2012, curves)]
        rows.append(row)
    return [
        "### Yossen, Vega, Chang and Meira (2012)",
        "The cubic through the six peaks of Table 1:",
        table(["", "c0", "c1", "c2", "c3"], coefficients),
        "The origins of Table 2, and quadratics through its rounded σ and τ. These match Eqs. 3a "
        "and 3b as curves, not as coefficients. Eq. 3b turns upward past 14.6 mL, which is why "
        "sec_fast holds σ and τ at their end values.",
        table(["Mw", "Origin, paper", "Origin", "σ, Eq. 3a", "σ", "τ, Eq. 3b", "τ"], rows),
    ]


def _fit(draws=100):
    rows = []
    cases = [(length, 0.0) for length in (100, 300, 1000, 3000)] + [(300, 0.5), (300, 0.8)]
    for length, correlation in cases:
        errors, covered = fit_errors(length, draws, correlation)
        rms = np.sqrt((errors**2).mean(axis=0))
        shares = [f"{v:.2%}" for v in rms] + [f"{v:.0%}" for v in covered.mean(axis=0)]
        rows.append([str(length), f"{correlation:g}", *shares])
    return [
        "### The whole-curve fit",
        f"The 2005 example at other chain lengths, 60 points a mL, with {draws} draws each of "
        "0.25% noise on a sloping baseline, and no limits given. The correlation is that of "
        "neighbouring points' noise. Coverage is the share of 95% intervals that hold the truth.",
        table(
            ["λ", "Correlation", "σ, rms error", "τ, rms error", "σ, coverage", "τ, coverage"], rows
        ),
    ]


def section() -> str:
    parts = ["## One detector", *_paper_2005(), *_paper_2007(), *_paper_2012(), *_fit()]
    return "\n\n".join(parts) + "\n"
