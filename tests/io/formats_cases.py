"""One known trace, written in the layout of each format."""

import io

import numpy as np

TIME = np.round(np.arange(240) * 0.05 + 5, 2)
SIGNAL = np.round(5000 * np.exp(-0.5 * ((TIME - 10) / 0.6) ** 2) - 3.25, 2)


def rows(template, time=TIME, signal=SIGNAL):
    return "".join(
        template.format(t=t, y=y, i=i) for i, (t, y) in enumerate(zip(time, signal, strict=False))
    )


PAIRS = rows("{t}\t{y}\r\n")


def wingpc(axis="Time", marker="-------", flow=0.5, time=TIME, signal=SIGNAL):
    return (
        "Sample :\tVial 3: 5 µm\r\n"
        "Internal Standard Calibration :\t 8.000\tml\r\n"
        f"Internal Standard Acquisition :\t{marker}\tml\r\n"
        f"Flow :\t  {flow}\tml/min\r\n"
        "Baseline from :\t 3.000\tto :\t 7.500\tml\r\n"
        "Integration from :\t 3.800\tto :\t 6.200\tml\r\n"
        "Mn:\t 5.679E+4\tg/mol\r\n"
        "Vol. min : 3.000000   \r\nVol. max : 7.000000   \r\nFit : Polynom 1\r\n"
        "Const.: 9.000000e+000\r\nCoef.2: -8.000000e-001\r\nCoef.3: 0.000000e+000\r\n\r\n"
        f"RAWstart :\r\n{axis}\tI1: RID 1\tI1: RID 1\tTime\r\n\r\n"
        + rows(" {t:.5E}\t {y:.5E}\t {i}.5\t 09:00:01:00\t\r\n", time, signal)
        + "RAWstop :\r\n\r\nELUstart :\r\n1\t2\r\nELUstop :\r\n"
    ).encode("latin-1")


def andi(times=None, signal=SIGNAL, delay=300.0, length=None, flag=None, **attributes):
    from scipy.io import netcdf_file

    attributes = {"retention_unit": "seconds", "detector_name": "RID1A"} | attributes
    single = {"sampling_interval": 3.0, "delay_time": delay, "run_time_length": length}
    buffer = io.BytesIO()
    with netcdf_file(buffer, "w") as dataset:
        for name, value in attributes.items():
            setattr(dataset, name, value)
        dataset.createDimension("point_number", len(signal))
        dataset.createDimension("one", 1)
        values = dataset.createVariable("ordinate_values", "d", ("point_number",))
        values[:] = signal
        if flag:
            values.uniform_sampling_flag = flag
        if times is not None:
            dataset.createVariable("raw_data_retention", "d", ("point_number",))[:] = times
        for name, value in single.items():
            if value is not None:
                dataset.createVariable(f"actual_{name}", "f", ("one",))[:] = value
        dataset.flush()
        return buffer.getvalue()


def workbook(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SHEET = [["Time (min)", "RI"], *np.column_stack([TIME, SIGNAL]).tolist()]

# Name -> (the format it must be taken for, its bytes). All are in minutes.
EXPORTS = {
    "table": ("delimited text", ("Time (min),RI\n" + rows("{t},{y}\n")).encode()),
    "tosoh": ("Tosoh EcoSEC", f"RSLT1 (Chromatogram RI)\t\r\nX:\tY:\r\n{PAIRS}".encode()),
    "waters-beside": (
        "Waters Empower",
        f'"SampleName"\t"PS"\r\n"Channel"\t"410 "\r\n"Injection"\t1\r\n{PAIRS}'.encode(),
    ),
    "waters-above": (
        "Waters Empower",
        f'"SampleName"\t"Injection"\t"Data End"\r"PS"\t1\t17.0\r{PAIRS}'.replace("\n", "").encode(),
    ),
    "viscotek": (
        "Viscotek OmniSEC",
        (
            "Sample ID\tPS\nFlow Rate (ml/min)\t 1.000\nVol. Inc. (ml)\t0.05\n\n"
            "Ret. Vol.\tUV\tRI\tAdjusted RI\n" + rows("{t}\t{i}.5\t {y}\t\n")
        ).encode(),
    ),
    "astra": (
        "ASTRA CSV",
        (
            "time (min),UV run (Rayleigh ratio),time (min),UV run (dRI)\r\n"
            + rows("{t},{i}.5,{t},{y}\r\n", TIME[:200])
            + rows(",,{t},{y}\r\n", TIME[200:], SIGNAL[200:])
        ).encode(),
    ),
    "agilent": (
        "Agilent CSV",
        ('#"RID1A"\r\n#Point,X(Minutes),Y(nRIU)\r\n' + rows("{i},{t},{y}\r\n")).encode(),
    ),
    "labsolutions": (
        "Shimadzu LabSolutions",
        (
            "[Header]\r\nApplication Name\tLabSolutions\r\n\r\n"
            "[LC Chromatogram(Detector A-Ch1)]\r\n"
            "# of Points\t240\r\nIntensity Multiplier\t0.01\r\nR.Time (min)\tIntensity\r\n"
            + rows("{t:.5f}\t{y:.0f}\r\n", signal=SIGNAL * 100)
            + "\r\n[LC Status Trace(Pump A Pressure)]\r\nR.Time (min)\tIntensity\r\n0.0\t18.5\r\n"
        ).encode(),
    ),
    "chromeleon": (
        "Chromeleon",
        (
            "Channel\tRI_1\r\n\r\nChromatogram Data Information:\r\nData Points\t240\r\n\r\n"
            "Chromatogram Data:\r\nTime (min)\tStep (s)\tValue (nC)\r\n"
            + rows("{t}\t3\t{y}\r\n").replace(".", ",").replace("\t3\t", "\tn.a.\t", 1)
        ).encode("utf-8-sig"),
    ),
    "wingpc": ("WinGPC ASCII", wingpc()),
    "andi": ("ANDI netCDF", andi()),
    "andi-times": ("ANDI netCDF", andi(TIME * 60)),
    "excel": ("Excel", workbook(Notes=[["by", "me"]], Data=SHEET)),
}
