"""Accuracy and coverage where the lab is not as the model assumes."""

import numpy as np
from scipy.signal import find_peaks

import sec_fast as sf
from validation.markdown import table
from validation.mismatch_lab import FAULTS, LN_M, STYRENE, TAILS, make_lab

AVERAGES = ("mn", "mw", "dispersity")
FIRST_SEED = 1000
HEADER = (
    "Lab",
    "Mn",
    "Mw",
    "Đ − 1",
    "Shape",
    "Shape made worse",
    "Coverage of Mn, Mw, Đ",
    "Half-width of Mw, Đ",
    "Flagged",
    "False peak, unflagged",
)
# Each has its number of labs, and the arguments of `scores`.
CONDITIONS = {
    "**Every fault**": (120, {}),
    "Every fault, with a flow marker": (20, {"marker": True}),
    "No fault": (10, {"faults": ()}),
    **{f"Tail: {tail}": (10, {"faults": ("tail",), "tail": tail}) for tail in TAILS},
    "Wide standards": (20, {"faults": ("wide",)}),
    "Standards with side products": (10, {"faults": ("side products",)}),
    "Listed masses, flow and pores": (20, {"faults": ("masses", "flow", "pores")}),
    "Baseline and solvent": (10, {"faults": ("baseline", "solvent")}),
}


def standards_of(lab):
    traces = [(sf.Chromatogram(lab.elution, signal), masses) for signal, masses in lab.runs]
    return [sf.Standard(trace, mass) for trace, masses in traces for mass in masses]


def scores(seeds, faults=FAULTS, tail=None, marker=False):
    """For each figure, its values over all samples. No hint is given but the repeat unit."""
    rows = []
    for seed in seeds:
        lab = make_lab(seed, faults, tail)
        instrument = sf.characterize(
            standards_of(lab), repeat_unit=STYRENE, flow_marker=lab.marker if marker else None
        )
        for sample in lab.samples:
            result = sf.correct(sf.Chromatogram(lab.elution, sample.signal), instrument)
            rows.append(_score(sample, result))
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def _score(sample, result):
    truth, row = sample.averages, {"kind": sample.kind, "flagged": result.needs_review}
    true_curve = np.log(10) * sample.density / np.trapezoid(sample.density, LN_M)
    for stage, found in ("before", result.uncorrected), ("after", result.corrected):
        row[stage, "mn"], row[stage, "mw"] = found.mn / truth["mn"] - 1, found.mw / truth["mw"] - 1
        row[stage, "excess"] = (found.dispersity - 1) / (truth["dispersity"] - 1) - 1
        slid = found.log_m * np.log(10) - np.log(found.mw / truth["mw"])
        curve = np.interp(LN_M, slid, found.dw_dlogm, left=0, right=0)
        row[stage, "shape"] = np.linalg.norm(curve - true_curve) / np.linalg.norm(true_curve)
    for name in AVERAGES:
        low, high = result.interval(name)
        row["holds", name], row["half", name] = low <= truth[name] <= high, (high - low) / 2
    row["half", "mw"] /= truth["mw"]
    curve = np.pad(result.corrected.dw_dlogm, 1)
    row["false"] = find_peaks(curve, prominence=0.03 * curve.max())[0].size > sample.modes
    return row


def summary(found):
    """Errors are (uncorrected, corrected)."""
    narrow, stages = np.isin(found["kind"], ["narrow", "coupled"]), ("before", "after")
    return {
        **{k: [np.sqrt(np.mean(found[s, k] ** 2)) for s in stages] for k in ("mn", "mw")},
        **{
            k: [np.median(np.abs(found[s, k][narrow])) for s in stages] for k in ("excess", "shape")
        },
        "worse": np.mean(found["after", "shape"] > found["before", "shape"]),
        "coverage": [found["holds", name].mean() for name in AVERAGES],
        "half": [np.median(found["half", "mw"]), np.median(found["half", "dispersity"][narrow])],
        "flagged": found["flagged"].mean(),
        "false": np.mean(found["false"] & ~found["flagged"]),
    }


def cells(figures):
    return [
        *("{:.1%} → {:.1%}".format(*figures[name]) for name in ("mn", "mw")),
        *("{:.0%} → {:.0%}".format(*figures[name]) for name in ("excess", "shape")),
        f"{figures['worse']:.0%}",
        ", ".join(f"{share:.0%}" for share in figures["coverage"]),
        "{:.1%}, {:.3f}".format(*figures["half"]),
        *(f"{figures[name]:.0%}" for name in ("flagged", "false")),
    ]


def section() -> str:
    rows = []
    for name, (labs, options) in CONDITIONS.items():
        found = scores(range(FIRST_SEED, FIRST_SEED + labs), **options)
        rows.append([f"{name} ({labs})", *cells(summary(found))])
    parts = [
        "## Accuracy and coverage under mismatch",
        "`validation/mismatch_lab.py` simulates labs that break the model's assumptions, and "
        "shares no code with sec_fast. Each has a column, 8 to 12 polystyrenes run alone or in "
        "cocktails, and eight samples: narrow (Đ 1.02 to 1.09), with coupled chains, with two "
        "modes, and broad. Noise is 0.1%. `characterize` is given the repeat unit, and `correct` "
        "no hint. The number of labs is in brackets.",
        table(HEADER, rows),
        "Errors are uncorrected → corrected. Mn and Mw are rms errors over all samples. Đ − 1 and "
        "the shape are median errors over the narrow and coupled ones; the shape's is the L2 error "
        "of dw/dlog M once it is slid onto the true Mw. Coverage is the share of 95% intervals "
        "that hold the truth, and half-widths are medians. A false peak is one more maximum, of "
        "prominence over 3%, than the sample has modes.",
        "\n".join(
            [
                "- **Tail:** 4 to 11% of every chain is held back further, by a delay of that "
                "shape. With every fault, the four shapes take turns.",
                "- **Wide standards:** each is skewed, and wider than Poisson by its own amount, "
                "typically 0.008 to 0.025 in Đ and more for the heavier.",
                "- **Side products:** up to 2% of dead chains and 1.5% of coupled ones.",
                "- **Listed masses, flow and pores:** each Mp is off by 1 to 3% and each run's "
                "flow by 0.05 to 0.25% (standard deviations), on a bed of four pore sizes.",
                "- **Baseline and solvent:** correlated noise, a slope that walks at random, and "
                "solvent peaks of both signs.",
            ]
        ),
        "Correction repairs the width and the shape. Mw stays as uncertain as the listed masses "
        "and the flow make it, which a flow marker helps. A bed whose slope ripples between the "
        "standards leaves the interval of Đ somewhat too narrow.",
    ]
    return "\n\n".join(parts) + "\n"
