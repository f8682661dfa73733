"""The correction against the 2001 paper and real exports."""

import os
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks

import sec_fast as sf
from validation import example_2001 as example
from validation.markdown import table

TOSOH_CALIBRATION = sf.Calibration(
    [14.035147838, -1.19728957, 0.064349247, -0.001701334], unit="min"
)
TOSOH_BROADENING = sf.Broadening(0.095, 0.092, unit="min")
# Limits, baseline, an independent solver's Mn and Mw before and after correction, and its peaks.
TOSOH = {
    "polystyrene_standard_90kda.csv": ((14.0, 15.8), (13.5, 17.0), (81110, 83350, 81570, 82780), 1),
    "run_1.txt": ((15.6, 19.5), (15.0, 19.8), (4659, 7754, 4716, 7689), 2),
    "run_5.txt": ((15.6, 19.5), (15.0, 19.8), (9757, 11917, 9874, 11820), 1),
}
PAPER_2001 = {
    "True": (182_000, 242_000),
    "Broadened, calibration known": (160_000, 224_000),
    "Through Mn(V)": (182_000, 233_000),
    "Through Mw(V)": (191_000, 242_000),
    "Corrected, ranks 14 and 12": (185_000, 243_000),
}
WHOLE_AXIS = {"limits": (example.ELUTION[0], example.ELUTION[-1]), "baseline": None}


def table_2001(draws=200):
    """Mn, Mw and Đ for each row of PAPER_2001."""
    masses = example.CALIBRATION.molar_mass(example.TRUE_ELUTION)
    matrix = example.BROADENING.matrix(example.TRUE_ELUTION, example.BAND)
    mass, light, number = (matrix @ (example.true_signal() * masses**a) for a in (0, 1, -1))
    rows = [
        sf.distribution(sf.Chromatogram(example.ELUTION, signal), example.CALIBRATION, **WHOLE_AXIS)
        for signal in (np.pad(example.true_signal(), example.BAND), mass)
    ]
    corrected = [
        sf.correct(
            example.measured("DR", example.NOISE, seed),
            example.BROADENING,
            mass_sensitive=example.measured("LS", example.NOISE, draws + seed),
            gain=example.GAINS["LS"],
            method="svd",
            rank=(14, 12),
            **WHOLE_AXIS,
        ).corrected
        for seed in range(draws)
    ]
    return [
        *((row.mn, row.mw, row.dispersity) for row in rows),
        example.averages(mass, mass / number),
        example.averages(mass, light / mass),
        np.mean([(row.mn, row.mw, row.dispersity) for row in corrected], axis=0),
    ]


def errors_2001(draws, **settings):
    """The rms relative errors of the curve (L2), Mn and Mw."""
    true = np.pad(example.true_signal(), example.BAND)
    errors = []
    for seed in range(draws):
        trace = example.measured(noise=example.NOISE, seed=seed)
        result = sf.correct(trace, example.BROADENING, example.CALIBRATION, **settings)
        curve = np.linalg.norm(result.chromatogram.signal - true) / np.linalg.norm(true)
        mn, mw, _ = example.TRUE_AVERAGES
        errors.append((curve, result.corrected.mn / mn - 1, result.corrected.mw / mw - 1))
    return np.sqrt(np.mean(np.square(errors), axis=0))


def count_peaks(signal, prominence=0.03):
    return len(find_peaks(signal, prominence=prominence * signal.max())[0])


def tosoh(folder, name):
    """The correction with the reference's limits and baseline, and with no hints."""
    limits, baseline, *_ = TOSOH[name]
    trace = sf.read(Path(folder) / "tosoh" / name).concentration
    models = TOSOH_BROADENING, TOSOH_CALIBRATION
    return sf.correct(trace, *models, limits=limits, baseline=baseline), sf.correct(trace, *models)


def four_averages(result):
    return result.uncorrected.mn, result.uncorrected.mw, result.corrected.mn, result.corrected.mw


def section():
    return "\n\n".join([_paper(), _real_exports()])


def _paper():
    rows = [
        (name, f"{mn:,.0f}", f"{mw:,.0f}", f"{d:.3f}", "{:,} / {:,}".format(*paper))
        for (name, paper), (mn, mw, d) in zip(PAPER_2001.items(), table_2001(), strict=True)
    ]
    methods = {
        '"smooth", no hints': {},
        '"svd", no hints': {"method": "svd"},
        '"svd", the true range and rank 14': {"method": "svd", "rank": 14, **WHOLE_AXIS},
    }
    errors = [
        (name, *(f"{error:.2%}" for error in errors_2001(200, **settings)))
        for name, settings in methods.items()
    ]
    return f"""## Correction: Vega and Meira (2001)

The paper's bimodal polystyrene, with tau 0.5 mL, the origin at the mode and the band (10, 28).
The last row is the mean of 200 draws of noise at 0.64% of the height. The paper's printed offset of
0.2 mL only approximates the mode; the exact one is used here.

{table(("", "Mn", "Mw", "Đ", "Paper's Mn / Mw"), rows)}

Root mean square errors over the same draws, from the refractometer and the known calibration:

{table(("Method", "Curve (L2)", "Mn", "Mw"), errors)}"""


def _real_exports():
    rows = []
    for name, (_, _, reference, peaks) in TOSOH.items():
        given, found = tosoh(os.environ["SEC_FAST_DATA"], name)
        worst = np.abs(np.divide(four_averages(given), reference) - 1).max()
        rows.append(
            (
                f"`{name}`",
                "{:,.0f} / {:,.0f}".format(*four_averages(given)[2:]),
                f"{worst:.2%}",
                f"{count_peaks(given.chromatogram.signal)} of {peaks}",
                f"{found.corrected.mw / reference[3] - 1:+.2%}",
            )
        )
    header = "File", "Corrected Mn / Mw", "Worst of four averages", "Peaks", "Mw, no hints"
    return f"""## Correction: real exports

Tosoh EcoSEC runs from taleff/polymer-term (MIT), against an independent solver given the same
limits, baseline, sigma (0.095 min) and tau (0.092 min). The four averages are Mn and Mw before and
after correction. A peak is a maximum whose prominence is over 3% of the highest.

{table(header, rows)}"""
