"""A workbook of Agilent GPC/SEC Software, with results summed as that program does."""

import numpy as np

from tests.io.formats_cases import workbook
from tests.io.vendors.sample import CUBIC, Written, averages, background, between, peak

TIME = np.arange(721) / 30
REGIONS = ((2, 3), (22.5, 23.5))
STANDARD, SAMPLE = (14.1, 0.7), (10.4, 0.697)


def sheets(
    channels=("RI", "UV 254nm"),
    used="RI",
    delay=0,
    factor=1.0,
    peaks=((11.5, 17.5),),
    calibrated=(11.0, 19.0),
    constants=STANDARD,
    converted=False,
):
    """The rows of each sheet, and the first peak's averages. `delay` is the RI's, in seconds."""
    traces = {name: background(TIME, k) for k, name in enumerate(channels)}
    for name, trace in traces.items():
        trace += peak(TIME, 14.5 if name == "RI" else 15.2)
    # Stored times are on the clock of the reference detector.
    clock = TIME + (delay / 60 if used == "RI" else 0)
    quiet = between(clock, *REGIONS[0]) | between(clock, *REGIONS[1])
    heights = traces[used] - np.polyval(np.polyfit(TIME[quiet], traces[used][quiet], 1), TIME)
    log_m = CUBIC(TIME * factor)
    if converted:
        log_m = (np.log10(STANDARD[0] / SAMPLE[0]) + (1 + STANDARD[1]) * log_m) / (1 + SAMPLE[1])
    results = []
    for limits in peaks:
        h, masses = heights[between(clock, *limits)], 10 ** log_m[between(clock, *limits)]
        results.append(averages(np.maximum(h[1:] + h[:-1], 0), masses[:-1]))
    collection = [
        ["Sample Collection Parameters"],
        ["Number of channels", len(channels)],
        ["Number of data points", len(TIME)],
        [],
        ["Sample Channel Information"],
        ["Channel ID", "Detector type", "Detector name", "Detector units", "Channel Information"],
        *([k, name, f"{name}: Signal", "mV"] for k, name in enumerate(channels, 1)),
        [],
    ]
    details = [
        ["Software version", "Agilent GPC/SEC Software - 2.2.281.39672"],
        ["Sample name", "PS 7"],
        ["Injection date", "02 March 2020"],
        ["Mp (g/mol)", 100000],
        ["Set flow rate (mL/min)", 0.8],
        ["Actual flow rate (mL/min)", 0],
        [],
        *collection,
    ]
    raw = [
        *collection,
        ["Raw Data"],
        ["RT (mins)", *(f"Response Trace {k + 1}" for k in range(len(channels)))],
        *np.column_stack([TIME, *traces.values()]).tolist(),
    ]
    raw[-1][1 + channels.index(used)] = None
    delays = [["IDD RI (secs)", delay], ["IDD Light scatterer (secs)", 0]]
    method = [
        ["MW Averages"],
        ["Peaks", "Mp (g/mol)", "Mn (g/mol)", "Mw (g/mol)", "Mz (g/mol)", "PD"],
        *([f"Peak {k}", 0, round(n), round(w), 0, w / n] for k, (n, w) in enumerate(results, 1)),
        [],
        ["Sample Parameters"],
        ["Mark-Houwink K ((10e-5) dL/g)", constants[0]],
        ["Mark-Houwink Alpha", constants[1]],
        ["Concentration Detector Used in Analysis", used],
        [],
        *_regions(REGIONS, peaks),
        ["IDD"],
        ["Reference detector", "LS 90°" if delay else "Undefined"],
        *(delays if delay else [["IDD Undefined (secs)", 0]]),
        [],
        ["System Calibration"],
        *3 * _regions(((6, 7), (20, 21)), [(12.5, 14)]),
        ["Flowrate Information"],
        ["FRM RT (mins)", 20 / factor if factor != 1 else 0],
        ["FRCF", factor],
        [],
        ["Column Calibration"],
        ["High Limit RT (mins)", calibrated[0]],
        ["Low Limit RT (mins)", calibrated[1]],
        ["K (Input) ((10e-5) dL/g)", STANDARD[0]],
        ["Alpha (Input)", STANDARD[1]],
        ["Calibration Flow Marker RT (mins)", 20 if factor != 1 else 0],
        ["Curve Fit Type", "Polynomial"],
        ["Order Of Curve Fit", 3],
        ["Curve Fit Equation", "y = - 0.001x^3 + 0.06x^2 - 1.4x + 16"],
        *([f"Coeff {letter}", c] for letter, c in zip("abcd", CUBIC.coef, strict=True)),
    ]
    slices = [["Slice Table"], ["RT (mins)", used], *([t, 1.0] for t in clock[345:380])]
    names = ("Sample Details", "Raw Data", "MW Results", "Slice Table")
    return dict(zip(names, (details, raw, method, slices), strict=True)), results[0]


def _regions(baseline, peaks):
    ends = ["Start (mins)", "End (mins)"]
    return [
        ["Baseline regions", *ends],
        *([f"Baseline region {k}", *region] for k, region in enumerate(baseline, 1)),
        [],
        ["Peaks", *ends],
        *(
            row
            for k, limits in enumerate(peaks, 1)
            for row in ([f"Peak {k}", *limits], [None, "Trace", "Peak Max RT (mins)"])
        ),
        [],
        ["Flowrate region", *ends],
        [],
    ]


def written(**options):
    content, results = sheets(**options)
    return Written(workbook(**content), *results)
