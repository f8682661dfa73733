"""Automatic limits and baselines, on traces that come with no hints."""

import csv
import os
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sec_fast as sf
from validation.awkward_traces import POLYMERS, TROUBLES, trace
from validation.markdown import table

# Real files, each with the elution up to which it is bare baseline, and the polymer's end.
REAL_BASELINES = {
    "tosoh/run_1.txt": (14.5, 19.5),
    "tosoh/run_5.txt": (14.5, 19.5),
    "waters/calib6.arw": (7.3, 9.5),
    "waters/calib9.arw": (8.6, 10.0),
    "waters/sample2.arw": (6.0, 9.5),
    "waters/sample5.arw": (8.4, 12.0),
    "wingpc-aqueous/cocktail.TXT": (12.2, 21.0),
    "polymerchar/polypropylene.xlsx": (15.0, 26.0),
    "viscotek/p3ht.txt": (12.3, 18.0),
    "viscotek/stuck_viscometer.txt": (11.8, 18.0),
    "astra/protein.csv": (14.5, 30.0),
}


class Outcome(NamedTuple):
    """Relative errors of Mn and Mw. A refusal is infinitely far off, and flagged."""

    mn: float
    mw: float
    flagged: bool

    @property
    def right(self):
        return abs(self.mn) < 0.06 and abs(self.mw) < 0.03

    @property
    def far_off_in_silence(self):
        return max(abs(self.mn), abs(self.mw)) > 0.2 and not self.flagged


def outcome(chromatogram, calibration, mn, mw):
    try:
        found = sf.distribution(chromatogram, calibration)
    except sf.InputError:
        return Outcome(np.inf, np.inf, True)
    return Outcome(found.mn / mn - 1, found.mw / mw - 1, found.needs_review)


def outcome_of(made):
    calibration = sf.Calibration(made.coefficients, made.calibrated)
    return outcome(sf.Chromatogram(made.elution, made.signal), calibration, made.mn, made.mw)


def operator_outcomes(data):
    folder = Path(data) / "simulated" / "operator"
    outcomes = {}
    for row in csv.DictReader((folder / "answers.csv").read_text(encoding="utf-8").splitlines()):
        calibrated = float(row["calibrated_from"]), float(row["calibrated_to"])
        calibration = sf.Calibration([float(c) for c in row["calibration"].split()], calibrated)
        answer = float(row["uncorrected_mn"]), float(row["uncorrected_mw"])
        outcomes[row["file"]] = outcome(sf.read(folder / row["file"]), calibration, *answer)
    return outcomes


def real_baselines(data):
    """Each as a share of its own run's polymer peak, without its slope and the injection."""
    baselines = []
    for name, (start, end) in REAL_BASELINES.items():
        real = sf.read(Path(data) / name).concentration
        x, y = real.elution, real.signal
        ahead = (x > 0.4 * start) & (x < start)
        bare = y[ahead] - np.polyval(np.polyfit(x[ahead], y[ahead], 1), x[ahead])
        baselines.append(bare / (y[(x > start) & (x < end)].max() - y[ahead][-1]))
    return baselines


def on_real_baseline(made, baselines, seed):
    """The stretch is repeated back and forth, and made up to twice as rough."""
    rng = np.random.default_rng(seed)
    bare = baselines[seed % len(baselines)]
    long = np.pad(bare, (0, 5 * bare.size), "reflect")
    part = long[rng.integers(2 * bare.size) :][: int(rng.uniform(3, 4) * bare.size)]
    # Means over each new point's span keep the noise's density.
    edges = np.linspace(0, part.size, made.signal.size + 1)
    sums = np.interp(edges, np.arange(part.size + 1), np.r_[0, part.cumsum()])
    scale = rng.choice([-1, 1]) * rng.uniform(1, 2) * np.abs(made.polymer).max()
    return replace(made, signal=made.signal + scale * np.diff(sums) / np.diff(edges))


def _row(name, outcomes):
    def share(test):
        return f"{np.mean([test(each) for each in outcomes]):.1%}"

    return [
        name,
        len(outcomes),
        share(lambda each: each.right),
        share(lambda each: each.flagged),
        share(lambda each: not (each.right or each.flagged)),
        share(lambda each: each.far_off_in_silence),
    ]


def section():
    made = [trace(seed) for seed in range(500)]
    outcomes = [outcome_of(each) for each in made]
    clean = [trace(seed, ()) for seed in range(500, 800)]
    rows = [_row("Awkward", outcomes), _row("Clean", [outcome_of(each) for each in clean])]
    if data := os.environ.get("SEC_FAST_DATA"):
        baselines = real_baselines(data)
        rough = [on_real_baseline(each, baselines, seed) for seed, each in enumerate(clean)]
        rows.append(_row("Clean, on real baselines", [outcome_of(each) for each in rough]))
        rows.append(_row("`simulated/operator`", list(operator_outcomes(data).values())))
    pairs = list(zip(made, outcomes, strict=True))
    parts = [
        _row(name, [found for each, found in pairs if name in (each.kind, *each.troubles)])
        for name in (*TROUBLES, *POLYMERS)
    ]
    header = ["Traces", "Count", "Right", "Flagged", "Wrong, unflagged", "Over 20% off, unflagged"]
    return f"""## Automatic limits and baselines

`sf.distribution` with a calibration and nothing else; [limits.md](limits.md) has the rule. A result
is right within 6% in Mn and 3% in Mw of what the polymer's own signal gives. Every generated trace
has solvent peaks, a straight drift and filtered noise, and an awkward one has one or two troubles
more (`validation/awkward_traces.py`). The rule was developed on other seeds of that generator, and
on the 24 traces of `simulated/operator`. The real baselines are the stretches ahead of the polymer
in {len(REAL_BASELINES)} real runs, made up to twice as rough. None of this is a comparison with
operators' results on real runs.

{table(header, rows)}

The awkward traces by trouble, then by polymer:

{table(header, parts)}
"""
