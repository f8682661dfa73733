"""An export of LabSolutions with the GPC option, with results summed as that program does."""

import numpy as np

from tests.io.vendors.sample import CUBIC, Written, averages, background, between, peak

TIME = np.arange(721) / 30
STANDARDS = np.linspace(11.5, 18.5, 8).round(3)
PEAKS, AVERAGES, CURVE = "GPC Peak", "Average Molecular Weight", "GPC Calibration Curve"
SLICES, DISTRIBUTION = "GPC Slice Data", "Molecular Weight Distribution"


def written(
    without=(),
    detector="Detector A",
    other="Detector B",
    polymer=(12.0, 17.0),
    standards=STANDARDS,
    tangents=False,
    valley=False,
    fit="3rd Order",
    encoding="cp1252",
):
    """`without` names sections to leave out. At a `valley`, a smaller peak shares the baseline."""
    counts = np.round(1e4 * (background(TIME) + peak(TIME) + 0.3 * valley * peak(TIME, 17.2, 0.4)))
    counts[TIME < 8] -= 30_000  # The reference cell is purged.
    spans = [(7.5, 8.5), polymer, *valley * [(polymer[1], 19.0)], (21.0, 22.0)]

    def mass(time):
        inside = np.clip(time, standards[0], standards[-1]) if tangents else time
        return 10 ** np.clip(CUBIC(inside) + CUBIC.deriv()(inside) * (time - inside), 0, 13)

    peaks, results, slices = [], [], []
    for number, span in enumerate(spans, 1):
        time, raw = TIME[between(TIME, *span)], counts[between(TIME, *span)]
        ends = (polymer[0], 19.0) if valley and number in (2, 3) else span
        heights = raw - np.interp(time, ends, np.interp(ends, TIME, counts))
        marks = time[[0, heights.argmax(), -1]]
        levels = raw[0], heights.max(), raw[-1]
        peaks.append([number, *2 * [f"{t:.3f}" for t in marks], *_whole([*mass(marks), *levels])])
        middles, heights = time[1:] - 1 / 60, np.maximum(heights[1:], 0)
        mn, mw = averages(heights + 1e-9, mass(middles))
        results.append([number, mn, mw, heights.sum()])
        slices += [
            [number, k, f"{t:.3f}", f"{t:.3f}", *_whole([mass(t), h])]
            for k, (t, h) in enumerate(zip(middles, heights, strict=True), 1)
        ]
    total = sum(row[3] for row in results)
    points = [[f"{t:.3f}", round(10 ** CUBIC(t)), 1, 0, "ON"] for t in standards]
    points.insert(3, ["14.000", 999, 1, 0, "OFF"])
    parts = ("Start", "Top", "End")
    tables = {
        PEAKS: [
            ["# of Peaks", len(peaks)],
            ["Peak#", *(f"{p} {q}" for q in ("Time", "Volume", "M.W.", "Height") for p in parts)],
            *peaks,
        ],
        AVERAGES: [
            ["# of Peaks", len(peaks)],
            ["Peak#", "Mn", "Mw", "Mw/Mn", "%"],
            ["Total", 0, 3097330156508, "1835828682804672116057256939720189.00000", "100.0000"],
            *(
                [k, *_whole([n, w]), f"{w / n:.5f}", f"{100 * area / total:.4f}"]
                for k, n, w, area in results
            ),
        ],
        CURVE: [
            ["# of Points", len(points)],
            ["#", "Time(min)", "M.W.", "Weight", "Error", "Active", "Virtual", "Data Name"],
            *([k, *point, "OFF", "D:\\kit.lcd"] for k, point in enumerate(points, 1)),
            ["Calibration Curve", fit],
            ["Comment", ""],
        ],
        SLICES: [
            ["# of Peaks", len(peaks)],
            ["Peak#", "Slice#", "R.Time", "Volume", "M.W.", "Height"],
            *slices,
        ],
        DISTRIBUTION: [
            ["# of Points", len(slices)],
            ["R.Time", "Volume(mL)", "M.W.", "M.W.(%)"],
            *([*row[2:5], "0.0000"] for row in slices[::-1]),
        ],
    }
    sections = {
        "Header": [["Application Name", "LabSolutions"], ["Output Date", "3/14/2020"]],
        "Sample Information": [["Acquired", "3/2/2020 1:30:00 PM"], ["Sample Name", "PS 7"]],
        "Configuration": [["Detector ID", other, detector], ["Detector Name", "UVvis", "RID"]],
    }
    sections = {title: rows for title, rows in sections.items() if title not in without}
    sections |= {f"{n} Table({detector})": rows for n, rows in tables.items() if n not in without}
    ultraviolet = np.round(1e4 * peak(TIME, 15.2))
    sections[f"LC Chromatogram({other}-Ch1)"] = _trace(ultraviolet, ["Wavelength(nm)", "254nm"])
    sections[f"LC Chromatogram({detector}-Ch1)"] = _trace(counts)
    text = "".join(
        f"[{title}]\r\n" + "".join("\t".join(map(str, row)) + "\r\n" for row in rows) + "\r\n"
        for title, rows in sections.items()
    )
    return Written(f"{text}[Fraction Collection Report]".encode(encoding), *results[1][1:3])


def _whole(values):
    return [f"{value:.0f}" for value in values]


def _trace(counts, *more):
    return [
        ["Interval(msec)", 2000],
        ["# of Points", len(TIME)],
        ["Intensity Units", "mV"],
        ["Intensity Multiplier", 0.001],
        *more,
        ["R.Time (min)", "Intensity"],
        *([f"{t:.5f}", f"{y:.0f}"] for t, y in zip(TIME, counts, strict=True)),
    ]
