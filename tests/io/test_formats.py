"""Each format: generated files, real exports, damaged files and the size limits."""

import io
import json
import random
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.io.read import Reading
from sec_fast.io.standards import read_standards_table
from tests.io.formats_cases import EXPORTS, SHEET, SIGNAL, TIME, wingpc, workbook

TEXT = [name for name in EXPORTS if not name.startswith(("andi", "excel"))]


def parse(content):
    return Reading().parse(content, "run")


@pytest.mark.parametrize("name", EXPORTS)
def test_format_is_known_by_its_content(name, tmp_path):
    expected, content = EXPORTS[name]
    (tmp_path / "run.dat").write_bytes(content)
    run = sf.read(tmp_path / "run.dat")
    assert (run.metadata["format"], run.concentration.detector) == (expected, "DR")
    np.testing.assert_allclose(run.concentration.to_unit("min").elution, TIME)
    np.testing.assert_allclose(run.concentration.signal, SIGNAL)


@pytest.mark.parametrize("name", TEXT)
def test_format_saved_again_with_semicolons_in_utf16(name):
    expected, content = EXPORTS[name]
    text = content.decode("latin-1" if name == "wingpc" else "utf-8-sig")
    text = text.replace("\t" if "\t" in text else ",", ";")
    run = parse(text.encode("utf-16"))
    assert run.metadata["format"] == expected
    np.testing.assert_allclose(run.concentration.signal, SIGNAL)


@pytest.mark.parametrize("name", ["waters-above", "labsolutions", "chromeleon", "wingpc", "andi"])
def test_cut_file_is_refused_where_the_format_can_tell(name):
    content = EXPORTS[name][1]
    with pytest.raises(sf.InputError, match="cut off"):
        parse(content[: len(content) * 2 // 3])


def test_waters_values_that_are_all_numbers_are_no_data():
    content = EXPORTS["waters-above"][1].replace(b'"SampleName"', b'"Vial"').replace(b'"PS"', b"4")
    assert len(parse(content).concentration) == len(TIME)


def test_wingpc_stored_values_and_flow_marker():
    run = parse(wingpc())
    assert (run.limits, run.baseline, run.flow_rate) == ((3.8, 6.2), (3, 7.5), 0.5)
    assert run.calibration == sf.Calibration([9, -0.8], (3, 7))
    assert list(run) == ["I1: RID 1", "I1: RID 1 #2"]
    assert (run.metadata["sample"], run.metadata["mn"]) == ("Vial 3: 5 µm", 56790)
    np.testing.assert_allclose(parse(wingpc("Volume")).concentration.elution, TIME)
    drifted = parse(wingpc(marker="8.100"))
    np.testing.assert_allclose(drifted.concentration.elution, TIME * 0.5 * 8 / 8.1)
    assert parse(wingpc(marker="4.000")).warnings[0].code == "flow-marker-ignored"
    spline = parse(wingpc().replace(b"Polynom 1", b"PSS Poly 5"))
    assert (spline.calibration, spline.warnings[0].code) == (None, "stored-values-unusable")


def test_wingpc_baseline_runs_through_single_readings_however_noisy():
    signal = np.round(SIGNAL + np.random.default_rng(0).normal(0, 10, SIGNAL.size), 2)
    run = parse(wingpc(signal=signal))
    volume = TIME / 2
    inside = (volume > 3.799) & (volume < 6.201)
    heights = (signal - np.interp(volume, volume[[20, 200]], signal[[20, 200]]))[inside]
    found = sf.distribution(
        run.concentration, run.calibration, limits=run.limits, baseline=run.baseline
    )
    expected = np.average(10 ** (9 - 0.8 * volume[inside]), weights=heights)
    assert found.mw == pytest.approx(expected, rel=1e-6)


def test_choice_of_sheet(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook(A=SHEET, B=[[], *([None, *row] for row in SHEET[:50])]))
    with pytest.raises(sf.InputError, match=r"'A', 'B'.*--sheet"):
        sf.read(path)
    assert len(sf.read(path, sheet="b", columns=[2, 3]).concentration) == 49
    assert len(sf.read(path, sheet=1).concentration) == 240
    path.write_bytes(workbook(Kit=[["File", "Mp"], ["a.arw", 1100]]))
    assert read_standards_table(path)[0].mp == 1100


def damaged(content, how, rng):
    at = rng.randrange(min(len(content), rng.choice([300, len(content)])))
    if how == "cut":
        return rng.choice([content[:at], content[at:], content[:at] + content[at + 40 :]])
    if how == "shuffle":
        lines = content.splitlines(keepends=True)
        head = lines[: rng.choice([4, 20, len(lines)])]
        return b"".join(rng.sample(head, len(head)) + lines[len(head) :])
    result = bytearray(content)
    for _ in range(rng.choice([1, 3, 30])):
        at = rng.randrange(min(len(content), rng.choice([500, len(content)])))
        junk = rng.choice([rng.randbytes(1), b"\n", b"\t", b",", b'"', b"e999", b"-", b"0", b""])
        result[at : at + 1] = junk
    return bytes(result)


@pytest.mark.parametrize("name", EXPORTS)
@given(st.sampled_from(["cut", "shuffle", "corrupt"]), st.integers(0, 2**32))
def test_damaged_file_gives_a_result_or_input_error(name, how, seed):
    with suppress(sf.InputError):
        for trace in parse(damaged(EXPORTS[name][1], how, random.Random(seed))).values():
            assert np.isfinite(trace.signal).all()
            assert (np.diff(trace.elution) > 0).all()


@given(st.sampled_from(["cut", "shuffle", "corrupt"]), st.integers(0, 2**32))
def test_damaged_list_of_standards(tmp_path_factory, how, seed):
    content = b"Kit 7\nfile,mp,mw\n" + b'runs/a.arw,"459,000",470000.5\nb.arw,1.1 kDa,\n' * 4
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(damaged(content, how, random.Random(seed)))
    with suppress(sf.InputError):
        assert all(0 < row.mp < np.inf for row in read_standards_table(path))


def rezipped(content, change):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, change(part) if name.endswith("sheet2.xml") else part)
    return buffer.getvalue()


@given(st.sampled_from(["cut", "corrupt"]), st.integers(0, 2**32))
def test_damaged_sheet_inside_a_sound_archive(how, seed):
    content = rezipped(EXPORTS["excel"][1], lambda part: damaged(part, how, random.Random(seed)))
    with suppress(sf.InputError):
        assert np.isfinite(parse(content).concentration.signal).all()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_input_over_the_limits_is_refused_within_a_gibibyte(tmp_path):
    from validation.formats import oversized_files, refusals_under_cap

    results = refusals_under_cap(oversized_files(tmp_path))
    assert len(results) == 5
    assert all("limit" in message for message, _ in results.values()), results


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


@pytest.mark.parametrize(
    ("file", "mn_within", "mw_within"),
    [("wingpc/simulated.TXT", 0.002, 0.002), ("polymerchar/polypropylene.xlsx", 0.03, 0.01)],
)
def test_stored_method_gives_the_vendors_averages(data, file, mn_within, mw_within):
    run = sf.read(data / file)
    found = sf.distribution(
        run.concentration, run.calibration, limits=run.limits, baseline=run.baseline
    )
    assert found.mn == pytest.approx(run.metadata["mn"], rel=mn_within)
    assert found.mw == pytest.approx(run.metadata["mw"], rel=mw_within)


def test_info(cli, tmp_path):
    (tmp_path / "run.txt").write_bytes(wingpc())
    shown = cli("info", tmp_path / "run.txt", "--header").output
    assert all(text in shown for text in ("WinGPC", "3.8 to 6.2 mL", "Mn 56,790", "Polynom 1"))
    record = json.loads(cli("info", tmp_path / "run.txt", "--json").output)
    assert (record["channels"][0]["points"], record["limits"]) == (240, [3.8, 6.2])
    missing = cli("info", tmp_path / "none.txt")
    assert (missing.exit_code, "no such file" in missing.output) == (1, True)
    assert cli("info", tmp_path / "run.txt", "--columns", "1").exit_code == 2
