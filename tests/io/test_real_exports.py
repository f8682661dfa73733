"""Real exports, and simulated ones with known answers, from the folder in SEC_FAST_DATA."""

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.io.standards import read_standards_table
from validation.formats import STORED_METHODS


@pytest.mark.parametrize(
    ("file", "channel", "unit", "points", "first", "highest"),
    [
        ("tosoh/run_1.txt", "RI", "min", 18001, (0, -0.016), 413.009),
        ("tosoh/run_5.txt", "RI", "min", 18001, None, 350.152),
        ("tosoh/polystyrene_standard_90kda.csv", "intensity", None, 18001, (0, 0.008), 43.567),
        ("waters/calib1.arw", "410", "min", 1200, (0.01666667, 0.009361702), 7.110213),
        ("waters/sample5.arw", "RI - System III", "min", 1800, (0.01666667, 0.07489362), 0.2995745),
        ("viscotek/p3ht.txt", "RI", "mL", 9000, (0, 3.357), 5.295),
        ("astra/protein.csv", "dRI", "min", 2849, (-0.346446848808709, 0.0376660703571284), 1),
        ("agilent-shimadzu/chemstation_utf16.CSV", "signal", None, 26401, None, 122.9196),
        ("agilent-shimadzu/labsolutions.txt", "Detector A-Ch1", "min", 2401, (0, 0.002), 48.628),
        ("chromeleon/decimal_comma.txt", "ED_1", "min", 3241, (0, -0.0896), 210.0616),
        ("andi/hydrolysate.cdf", "UV_VIS_1", "min", 7201, (0.403 / 60, -0.01034644), 52.90907),
        ("wingpc/simulated.TXT", "I1: RID 1, RI Signal", "mL", 2701, (0, 0.0309935), 0.061876),
    ],
)
def test_real_export(data, file, channel, unit, points, first, highest):
    trace = sf.read(data / file).concentration
    assert (trace.name, trace.unit, len(trace)) == (channel, unit, points)
    assert trace.signal.max() == pytest.approx(highest, rel=1e-6)
    assert first is None or (trace.elution[0], trace.signal[0]) == pytest.approx(first, rel=1e-6)


def test_real_waters_standards_peak_where_known(data):
    apexes = [6.400, 6.667, 7.133, 7.600, 7.967, 8.233, 8.617, 9.167, 9.567]
    for row, apex in zip(read_standards_table(data / "waters/standards.csv"), apexes, strict=True):
        trace = sf.read(row.path).concentration
        inside = (trace.elution > 5) & (trace.elution < 9.8)
        assert trace.elution[inside][trace.signal[inside].argmax()] == pytest.approx(apex, abs=0.02)


def test_real_multi_detector_exports(data):
    run = sf.read(data / "viscotek/stuck_viscometer.txt")
    assert [trace.detector for trace in run.values()] == ["DR", "UV", "LS", "LS", "SV"]
    assert [notice.code for notice in run.warnings] == ["stuck-detector"]
    table = np.genfromtxt(data / "viscotek/stuck_viscometer.txt", delimiter="\t", skip_header=15)
    np.testing.assert_array_equal(run["LALS"].signal, table[:, 4])
    scattering = sf.read(data / "astra/protein.csv")["Rayleigh ratio"]
    assert (scattering.detector, len(scattering)) == ("LS", 2722)
    assert scattering.elution[0] == -0.121588215227607


@pytest.mark.parametrize("file", STORED_METHODS)
def test_stored_method_gives_the_vendors_averages(data, file):
    run = sf.read(data / file)
    found, stored = sf.distribution(run), run.stored_results
    within = 0.0005 if "simulated" in file else 0.005
    assert (found.mn, found.mw) == pytest.approx((stored["mn"], stored["mw"]), rel=within)


@pytest.mark.parametrize("folder", ["andi", "waters", "excel"])
def test_quirks_leave_the_masses_as_they_are(data, folder):
    paths = list((data / "simulated" / folder).iterdir())
    assert paths
    for path in paths:
        found = sf.distribution(sf.read(path), sf.Calibration([12, -0.5], unit="min"))
        assert (found.mn, found.mw) == pytest.approx((24_657, 40_514), rel=0.005), path.name
        assert found.needs_review == (path.name == "uneven_no_retention.cdf")
