"""An ASCII export of WinGPC, with results summed as that program does."""

import numpy as np
from numpy.polynomial import Polynomial

from tests.io.vendors.sample import CUBIC, Written, averages, background, between, peak

VOLUME = np.arange(720) / 30
CALIBRATED = (12.2, 18.8)
RI, UV, LS = "I1: RID 1, RI Signal", "I1: VWD 1, Signal A", "PSS SLD2020/9000"
GAIN = 2e-5
# Its terms cancel, as in a real fit of this order.
SEVENTH = CUBIC + Polynomial([0, 0, 0, 0.09, 0, -0.11, 0, -0.07], CALIBRATED).convert()


def written(
    curve=CUBIC,
    fit="Polynom 3",
    factor=1.0,
    flow=None,
    baseline=(10.0, 20.0),
    limits=(11.5, 17.5),
    channels=(RI,),
    without=(),
    applied=None,
    padded=0,
    universal=(0, 0),
):
    """The results come from the curve `applied`, if it is not the one printed.

    With a `flow`, RAW is in minutes. `without` may hold "coefficients", "RAW", "ELU", "Integral".
    """
    volume, applied = VOLUME * factor, applied or curve
    inside = np.clip(volume, *CALIBRATED)
    masses = 10 ** (applied(inside) + applied.deriv()(inside) * (volume - inside))
    shapes = {RI: peak(volume), UV: peak(volume, 15.2), LS: GAIN * masses * peak(volume)}
    raw = [shapes[name] + background(VOLUME, k) for k, name in enumerate(channels)]
    ends = np.minimum(baseline, VOLUME[-1])
    heights = [np.maximum(y - np.interp(VOLUME, ends, np.interp(ends, VOLUME, y)), 0) for y in raw]
    within = between(volume, *limits)
    results = {
        name: averages(h[within], masses[within])
        for name, h in zip(channels, heights, strict=True)
        if name != LS
    }
    raw[0][len(VOLUME) - padded :] = 0
    lines = [
        "Sample :\tVial   1: PS 5 µm - 1",
        "Inject date :\tMonday       11-04-22   13:43:27",
        f"Calibration MH-K :\t 0.014100\tml/g\tuniv. Calibration MH-K :\t {universal[0]:f}\tml/g",
        f"Calibration MH-A :\t 0.700000\t-\tuniv. Calibration MH-A :\t {universal[1]:f}\t-",
        "Internal Standard Calibration :\t 21.000\tml",
        f"Internal Standard Acquisition :\t{f'{21 / factor:.5f}' if factor != 1 else '-----'}\tml",
        f"Flow :\t  {flow or 1:.3f}\tml/min",
        *(f"Detector {k} :\t{n} \tDelay :\t  0.120\tmin" for k, n in enumerate(channels, 1)),
        f"Baseline from :\t {baseline[0]:.3f}\tto :\t {baseline[1]:.3f}\tml",
        f"Integration from :\t {limits[0]:.3f}\tto :\t {limits[1]:.3f}\tml",
    ]
    for name, (mn, mw) in results.items():
        lines += ["", f"\t{name} ", f"Mn:\t {mn:.3E}\tg/mol", f"Mw:\t {mw:.3E}\tg/mol"]
        lines += ["Mv:\t 0.000E+0\tg/mol", "< 108 :\t      0.00\t%"]
    if "coefficients" not in without:
        lines += ["", "Calibration Coefficients:", "", f"Fit : {fit}"]
        lines += [f"Vol. min : {CALIBRATED[0]:f}   ", f"Vol. max : {CALIBRATED[1]:f}   "]
        for k, value in enumerate(np.pad(curve.coef, (0, 8 - len(curve.coef))), 1):
            lines.append(f"{f'Coef.{k}' if k > 1 else 'Const.'}: {value:.6e}")
    if "RAW" not in without:
        header = ["Time" if flow else "Volume", *channels, "Time"]
        rows = np.column_stack([VOLUME / (flow or 1), *raw])
        lines += _block("RAW", header, [[*_cells(row), " 13:43:27:00", ""] for row in rows])
    if "ELU" not in without:
        integral = [] if "Integral" in without else [np.cumsum(heights[0])]
        header = ["Volume", "Molar mass", *channels, *len(integral) * ["Integral[%]"]]
        rows = np.column_stack([volume, np.where(within, masses, np.nan), *heights, *integral])
        lines += _block("ELU", header, map(_cells, rows[between(VOLUME, *baseline)]))
    return Written("\r\n".join([*lines, ""]).encode("latin-1"), *results[RI])


def _cells(row):
    return [" " * 12 if np.isnan(value) else f" {value:.5E}" for value in row]


def _block(name, header, rows):
    return ["", f"{name}start :", "\t".join(header), "", *map("\t".join, rows), f"{name}stop :"]
