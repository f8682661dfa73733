"""A plain table gives the same result however it was saved, or says what it cannot settle."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast._core._text import Lines
from sec_fast.io.standards import read_standards_table
from tests.io.formats_cases import SIGNAL, TIME, rows

ENCODINGS = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
STYLES = st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"), (".", "'")])
DELIMITERS = st.sampled_from([",", ", ", ";", "\t", " ", "   "])
LINE_ENDS = st.sampled_from(["\n", "\r\n", "\r"])


def spelled(value, style, delimiter, digits=2):
    decimal, group = style
    text = f"{value:,.{digits}f}".translate({ord(","): group, ord("."): decimal})
    return f'"{text}"' if "," in text and "," in delimiter else text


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
    with pytest.raises(sf.InputError, match=r"run\.csv") as caught:
        read("\n".join(map(",".join, lines)))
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


@settings(max_examples=300)
@given(
    st.text("0123456789.eE+-", min_size=1, max_size=26)
    | st.builds(format, st.floats(), st.sampled_from(["", ".3f", ".7e", ".15g", ".18e"])),
    st.sampled_from(".,"),
)
def test_compiled_parser_agrees_with_float(cell, decimal):
    values, _ = Lines(f"1; {cell.replace('.', decimal)} ;".encode()).columns(";", decimal, 3)
    try:
        expected = float(cell) if np.isfinite(float(cell)) else np.inf
    except ValueError:
        expected = np.inf
    np.testing.assert_equal(values[:, 0].tolist(), [1, expected, np.nan])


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


@given(ENCODINGS, STYLES, DELIMITERS, LINE_ENDS, st.sampled_from([None, str, str.upper]))
def test_standards_however_saved(tmp_path_factory, encoding, style, delimiter, end, header):
    masses = {"é1.arw": 459000, "b.arw": 1100, "c.arw": 580}
    lines = [f"{name}{delimiter}{spelled(mp, style, delimiter, 0)}" for name, mp in masses.items()]
    lines = ["Kit", "", header(f"File{delimiter}Mp"), *lines, ""] if header else lines
    path = tmp_path_factory.getbasetemp() / "standards.csv"
    path.write_bytes(end.join(lines).encode(encoding))
    found = {row.path: row.mp for row in read_standards_table(path)}
    assert found == {path.parent / name: mp for name, mp in masses.items()}


def test_standards_columns_units_and_paths(tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs" / "Проба.ARW").touch()
    path = tmp_path / "standards.csv"
    text = "Mw/Mn;Mp (kDa);file;Mw (kDa)\n1,02;21,7;runs\\Проба.ARW;22\n;21,7;Total\n"
    path.write_bytes(text.encode("cp1251"))
    (row,) = read_standards_table(path)
    assert (row.path, row.line) == (tmp_path / "runs" / "Проба.ARW", 2)
    assert (row.mp, row.mw, row.mn) == (21700, 22000, None)


def test_standards_with_units_typed_beside_the_masses(tmp_path):
    (tmp_path / "standards.csv").write_text("file,mp\na,21.7 kDa\nb,580 g/mol\nc,96k\nd,1100\n")
    found = [row.mp for row in read_standards_table(tmp_path / "standards.csv")]
    assert found == [21700, 580, 96000, 1100]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file;mp\na.arw;459.000\nb.arw;217.000\n", "line 2: .*--decimal"),
        ("file,mp\na.arw,459,000\n", "line 2: .*more cells"),
        ("file,mp,mw\na.arw,459,000\n", "line 2: .*more cells"),
        ("file,mp\na.arw,-5\n", "line 2: '-5' under mp"),
        ("file,mp\na.arw,100\nb.arw\n", "line 3: .*no mp"),
        ("file,mw\na.arw,1000\n", "needs the columns file and mp"),
        ("file,mp\n", "no standards"),
    ],
)
def test_standards_refusals(tmp_path, text, message):
    (tmp_path / "standards.csv").write_text(text)
    with pytest.raises(sf.InputError, match=message):
        read_standards_table(tmp_path / "standards.csv")


@pytest.mark.parametrize("first", ["0.O5,2.5", "0.05", "0.05;2.5", "0..05,2.5", "0.05x,2.5x"])
def test_damaged_first_row_with_no_header_is_not_dropped_in_silence(read, first):
    assert "row-skipped" in [w.code for w in read(f"{first}\n" + rows("{t},{y}\n")).warnings]


@pytest.mark.parametrize("first", ["Run 1", "Flow,1.0", "# 12", "t,y", "1st run"])
def test_a_title_is_no_damaged_row(read, first):
    assert read(f"{first}\n" + rows("{t},{y}\n")).warnings == ()
