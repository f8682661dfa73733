"""A workbook of Polymer Char's GPC One, with results summed as that program does."""

from itertools import zip_longest

import numpy as np

from tests.io.formats_cases import workbook
from tests.io.vendors.sample import CUBIC, Written, averages, background, between, peak

TIME = np.arange(720) / 30
STANDARD, SAMPLE = (1.016e-4, 0.722), (1.9e-4, 0.725)


def written(factor=0.997):
    """The stored baseline's levels are not the trace's, and negative slices count."""
    volume, signal = TIME * factor, background(TIME) + peak(TIME)
    front, rear = (10.01, 2.039), (23.1, 2.094)
    heights = signal - np.interp(volume, *zip(front, rear, strict=True))
    log_m = np.log10(STANDARD[0] / SAMPLE[0]) + (1 + STANDARD[1]) * CUBIC(volume)
    inside = between(volume, 12.1, 16.9)
    mn, mw = averages(heights[inside], 10 ** (log_m[inside] / (1 + SAMPLE[1])))
    columns = {
        "Pump Pressure Bar": 20 + TIME[::4] / 100,
        "Retention Time min": TIME,
        "IR4 methyl raw V": peak(TIME, 15.2),
        "IR4 measurement raw V": signal,
        "Calib NS PS coefficients  ": CUBIC.coef,
        "Calib NS Volumes mL": [16.0, 15.0, 13.0],
        "Calib NS PS coefficients   ()": [1],
        "Selected Conc Polarized ": signal,
        "Retention Volume Nominal mL": TIME,
        "Retention volume processed mL": volume,
        "BL Points Front  ()": front,
        "BL Points Rear  ()": rear,
    }
    settings = {
        "Nominal MHK": SAMPLE[0],
        "Nominal MHa": SAMPLE[1],
        "Calibrant MHK": STANDARD[0],
        "Calibrant MHa": STANDARD[1],
        "Flow rate correction active": 1,
        "BL Auto-BL Points Front": 10,
        "BL Auto-BL Points Rear": 23,
        "Calib Flow Marker": 21.5,
        "IL front": 12.1,
        "Il rear": 16.9,
        "Mw": round(mw),
        "Mn": round(mn),
    }
    results = [[key, value, "Default", 100001, 0] for key, value in settings.items()]
    results += [["Pump Flow Rate", 1, "ml / min", 100009, 0], ["Name", "PP 7", 200007, 0]]
    data = [list(columns), *zip_longest(*columns.values())]
    return Written(workbook(Data=data, Results=results), mn, mw)
