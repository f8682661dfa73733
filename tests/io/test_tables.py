"""A plain table gives the same result however it was saved, or says what it cannot settle."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import sec_fast as sf
from tests.io.formats_cases import SIGNAL, TIME, rows
from tests.io.spellings import DELIMITERS, ENCODINGS, LINE_ENDS, STYLES, spelled


@pytest.fixture
def read(tmp_path):
    def read(text, *arguments, **options):
        (tmp_path / "run.csv").write_text(text, encoding="utf-8")
        return sf.read(tmp_path / "run.csv", *arguments, **options)

    return read


@settings(max_examples=150)
@given(
    encoding=ENCODINGS,
    style=STYLES,
    delimiter=DELIMITERS,
    end=LINE_ENDS,
    header=st.sampled_from([None, str, str.upper, str.lower]),
    titles=st.sampled_from([[], ["Probe 5 µm, 25 °C", ""], ["Vial{}9", "Exported{}2024-01-05"]]),
    empty_rows=st.sets(st.integers(0, 240), max_size=3),
    order=st.sampled_from([1, -1]),
    columns=st.sampled_from([1, -1]),
)
def test_table_however_saved(
    tmp_path_factory, encoding, style, delimiter, end, header, titles, empty_rows, order, columns
):
    assume(header or columns == 1)
    table = [[spelled(v, style, delimiter) for v in row] for row in zip(TIME, SIGNAL, strict=True)]
    table = ([[header("Time (min)"), header("RI")]] if header else []) + table[::order]
    lines = [delimiter.join(row[::columns]) for row in table]
    for index in empty_rows:
        lines.insert(index, "")
    path = tmp_path_factory.getbasetemp() / "saved.txt"
    path.write_bytes(end.join([t.format(delimiter) for t in titles] + lines).encode(encoding))
    trace = sf.read(path).concentration
    np.testing.assert_array_equal(trace.elution, TIME)
    np.testing.assert_array_equal(trace.signal, SIGNAL)
    assert trace.unit == ("min" if header else None)


@pytest.mark.parametrize(
    ("header", "unit", "factor"),
    [
        ("Time (s),RI", "min", 1 / 60),
        ("Retention volume,RI", "mL", 1),
        ("V [µL],RI", "mL", 1e-3),
        ("Time,Signal\nmin,mV", "min", 1),
        ("elution_time,intensity", None, 1),
        ("t,V", None, 1),
        ("SEC volume,RI", "mL", 1),
        ("SEC time,RI", None, 1),
        ("Time,RI\ns,mV\n,first run", "min", 1 / 60),
        ("sep=,\nZeit（min）,254", "min", 1),
    ],
)
def test_axis_unit_comes_from_the_header(read, header, unit, factor):
    trace = read(header + "\n" + rows("{t},{y}\n")).concentration
    assert trace.unit == unit
    np.testing.assert_allclose(trace.elution, TIME * factor)


def test_names_with_spaces_in_a_table_divided_by_spaces(read):
    run = read("Retention time (min) RI signal\n" + rows("{t} {y}\n"))
    assert (list(run), run.concentration.unit) == (["RI signal"], "min")


def test_flow_rate_and_unit(read):
    volume = read("Time (min),RI\n" + rows("{t},{y}\n"), 0.5).concentration
    assert (volume.unit, volume.elution[0], volume.flow_rate) == ("mL", 2.5, 0.5)
    assumed = read(rows("{t},{y}\n"), 0.5)
    assert (assumed.concentration.elution[0], assumed.warnings[0].code) == (2.5, "unit-assumed")
    assert read(rows("{t},{y}\n"), unit="s").concentration.elution[20] == pytest.approx(0.1)
    assert read("Flow rate: 350 µL/min\n" + rows("{t},{y}\n")).flow_rate == 0.35


def test_choice_of_channel_and_columns(read):
    text = ",time,pressure,UV 254,RI,LS 90\n" + rows("{i},{t},7,{i}.5,{y},{i}.25\n")
    run = read(text)
    assert {n: c.detector for n, c in run.items()} == {"UV 254": "UV", "RI": "DR", "LS 90": "LS"}
    assert run.concentration is run["RI"]
    assert read(text, channel="uv").concentration.name == "UV 254"
    assert list(read(text, columns=["TIME", 4])) == ["UV 254"]
    with pytest.raises(sf.InputError, match=r"no column 'x'.*2 'time'"):
        read(text, columns=["x", "RI"])
    assert read("t,a,b\n" + rows("{t},{y},{y}\n")).warnings[0].code == "channel-guessed"


@pytest.mark.parametrize("cell", ["nan", "inf", "n/a", "", "12 mV", "1_000", "1e999", "10²"])
@pytest.mark.parametrize("line", [2, 3, 100, 241])
@pytest.mark.parametrize("column", [0, 1])
def test_bad_cell_is_named_by_its_line(read, cell, line, column):
    lines = [row.split(",") for row in ("Time (min),RI\n" + rows("{t},{y}\n")).splitlines()]
    lines[line - 1][column] = cell
    text = "\n".join(map(",".join, lines))
    if line in (2, 241) and cell in ("nan", "n/a", ""):  # At an end, nothing need be bridged.
        (notice,) = (run := read(text)).warnings
        assert (len(run.concentration), notice.code) == (239, "missing-points")
        assert f"line {line}." in notice.message
    else:
        with pytest.raises(sf.InputError, match=r"run\.csv") as caught:
            read(text)
        assert caught.value.line == line


def test_another_detector_never_stands_in_for_a_faulty_one(read):
    with pytest.raises(sf.InputError, match="line 2: 'off' under 'RI'"):
        read("time,UV,RI\n" + rows("{t},{y},off\n"))
    run = read("time,UV,RI\n" + rows("{t},{i},{y}\n").replace(",17,", ",x,"))
    assert (list(run), run.warnings[0].code) == (["RI"], "channel-left-out")


def test_another_column_never_stands_in_for_a_faulty_axis(read):
    with pytest.raises(sf.InputError, match=r"line 2: '5\.0 mL' under 'Volume \(mL\)'"):
        read("Volume (mL),RI,UV\n" + rows("{t} mL,{y},{i}.5\n"))


def test_microvolts_are_not_ultraviolet(read):
    run = read("Time (min),RID (uV),Signal (uV)\n" + rows("{t},{y},{i}.5\n"))
    assert {n: c.detector for n, c in run.items()} == {"RID (uV)": "DR", "Signal (uV)": "DR"}


def test_signals_may_stand_before_their_axes(read):
    run = read("Molar mass,time,LS,time,RI,time\n" + rows("1,{i},{i}.5,{i}.25,{y},{t}\n"))
    np.testing.assert_array_equal(run.concentration.elution, TIME)
    assert run["LS"].elution[0] == 0.25


@pytest.mark.parametrize(
    "text",
    [
        "time,RI\n" + rows("{t},{y}\n").replace("-3.25", "(3.25)"),
        "time,RI\n" + rows("{t},{y}\n").replace("-3.25", "3.25-"),
        "time,RI\n" + rows("{t},{y}\n") + "\nTotal area,1234.5\nPeak 1,10.0,5000\n",
        "time,RI,note\n" + rows('"{t}","{y}","a, b"\n'),
        "time,RI\n" + rows("{t},{y}\n").replace("\n7.0,", "\n# paused,1\n,\n7.0,"),
        "time,RI\n" + rows("{t},{y}\n").replace("\n7.0,", "\ntime,RI\n7.0,"),
        "Peak,RT,Area\n1,10.0,5000\n2,12.5,30\n\ntime,RI\n" + rows("{t},{y}\n"),
        "time,RI\n" + rows("{t},{y}\n") + "\nPeak,Height,Area\n1,10.0,5000\n2,12.5,30\n",
        '"time" "ri"\n' + rows('"{i}" {t} {y}\n'),
        "Date,Time,Elapsed (min),RI\n" + rows("2024-01-05,10:00:{i},{t},{y}\n"),
        "elutionMin,lsSignal,riSignal\n" + rows("{t},{i}.5,{y}\n"),
    ],
    ids=range(11),
)
def test_other_ways_to_save_a_table(read, text):
    np.testing.assert_array_equal(read(text).concentration.signal, SIGNAL)


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_stray_code_page_byte_in_utf8(tmp_path, mark):
    title = "Sample: Düvé Reçlôs".encode() + b"\xfc\n"
    (tmp_path / "run.csv").write_bytes(mark + title + rows("{t},{y}\n").encode())
    assert sf.read(tmp_path / "run.csv").metadata["sample"] == "Düvé Reçlôsü"


def test_columns_may_differ_in_their_decimal_mark(read):
    text = "time;RI\n" + "".join(
        f"{t};{y}\n".replace(".", ",", 1) for t, y in zip(TIME, SIGNAL, strict=True)
    )
    np.testing.assert_array_equal(read(text).concentration.signal, SIGNAL)


def test_ambiguous_numbers_name_the_flag(read):
    text = "".join(f"{10 + k},500\t{k + 1},250\n" for k in range(20))
    with pytest.raises(sf.InputError, match=r"line 1: '10,500' could be 10.5 or 10500.*--decimal"):
        read(text)
    assert read(text, decimal="comma").concentration.elution[0] == 10.5
    assert read(text, decimal="point").concentration.elution[0] == 10500
    with pytest.raises(sf.InputError, match="--decimal"):
        read("1;950\n2;1.234\n3;870\n4;12\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,RI\n", "no rows of numbers"),
        (rows("{y}\n"), "two columns"),
        ("1,2\n2,3\n", "too few points"),
        ("time,RI\n" + rows("{t},{y}\n").replace(".", ","), "commas also stand inside"),
        (rows("{t},{y}\n").replace(".", ","), "repeats"),
        ("time,RI\n" + rows("{t},{y:,}\n"), "3 cells"),
        ("time,RI\n" + 2 * rows("{t},{y}\n"), "line 242: the elution value turns back"),
        ("\0\1\2" * 50, "binary"),
        ("time,RI\n" + rows("{t},{y}\n").replace("\n7.0,", "\nab,cd\n7.0,"), "line 42: 'ab'"),
        ("t,a\n" + rows("{t},{y}\n") + "\nt,b\n" + rows("{t},{y}\n"), "line 243: 'b'"),
        (rows("{t},") + "\n" + rows("{y},"), "transpose"),
    ],
    ids=range(12),
)
def test_refusals(read, text, message):
    with pytest.raises(sf.InputError, match=message):
        read(text)


def test_times_rounded_until_they_repeat(read):
    run = read(rows("{t:.1f},{y}\n", TIME + 0.01))
    np.testing.assert_allclose(run.concentration.elution, TIME + 0.01, atol=0.02)
    assert run.warnings[0].code == "axis-rounded"


@pytest.mark.parametrize("first", ["0.O5,2.5", "0.05", "0.05;2.5", "0..05,2.5", "0.05x,2.5x"])
def test_damaged_first_row_with_no_header_is_not_dropped_in_silence(read, first):
    assert "row-skipped" in [w.code for w in read(f"{first}\n" + rows("{t},{y}\n")).warnings]


@pytest.mark.parametrize("first", ["Run 1", "Flow,1.0", "# 12", "t,y", "1st run"])
def test_a_title_is_no_damaged_row(read, first):
    assert read(f"{first}\n" + rows("{t},{y}\n")).warnings == ()


def test_guess_is_flagged_only_where_it_matters(read):
    def codes(other):
        text = "".join(f"{t},{a},{b}\n" for t, a, b in zip(TIME, SIGNAL, other, strict=True))
        return [notice.code for notice in read("time,A,B\n" + text).warnings]

    assert codes(3 * SIGNAL + TIME) == ["channel-guessed"]
    assert codes(np.roll(SIGNAL, 20)) == ["channel-guessed", "channel-matters"]


def test_stuck_detector(read):
    assert read("time,RI,DP\n" + rows("{t},{y},7\n")).warnings[0].code == "stuck-detector"


def test_step_never_stands_in_for_an_empty_signal(read):
    with pytest.raises(sf.InputError, match="no pair"):
        read("Time (min),Step (s),Value\n" + rows("{t},{i}.5,\n"))


@pytest.mark.parametrize(
    ("form", "start", "expected"),
    [
        ("{0:02}:{1:02}:{2:02}", 0, []),
        ("{1}:{2:02}.00", 0, []),
        ("{0}:{1:02}:{2:02}", 23 * 3600 + 50 * 60, ["time-of-day"]),
    ],
)
def test_clock_times(read, form, start, expected):
    seconds = np.round(60 * TIME).astype(int) + start
    clocks = [form.format(s // 3600 % 24, s // 60 % 60, s % 60) for s in seconds]
    run = read("Time,RI\n" + rows("{t},{y}\n", clocks))
    assert ([notice.code for notice in run.warnings], run.concentration.unit) == (expected, "min")
    np.testing.assert_allclose(run.concentration.elution, TIME - 5 * bool(start), atol=1e-9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rows("{t:.5e}\t{y}\t{y}\n", np.geomspace(90, 7e13, 240)), "distribution, not a chrom"),
        ("Molar mass,RI\n" + rows("{t},{y}\n", 1000 * TIME), "distribution, not a chrom"),
        ("logM,dW/dlogM\n" + rows("{t},{y}\n", TIME / 3), "distribution, not a chrom"),
        (rows("{t}\t{y}\t0.{i}\n", signal=9 - 0.3 * TIME), "table of molar mass.*--columns 1,3"),
        ("Volume,Mw\n" + rows("{t},{y}\n", signal=10 ** (9 - 0.3 * TIME)), "table of molar mass"),
    ],
    ids=range(5),
)
def test_tables_of_molar_mass_are_refused_as_such(read, text, message):
    with pytest.raises(sf.InputError, match=message):
        read(text)
