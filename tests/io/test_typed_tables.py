"""The short tables that people type: standards, calibrations and lists of chains."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.io.calibration_table import read_calibration_table
from sec_fast.io.chains import read_chains
from sec_fast.io.standards import read_standards_table
from tests.io.formats_cases import workbook
from tests.io.spellings import DELIMITERS, ENCODINGS, LINE_ENDS, STYLES, spelled

ELUTION, MP = [6.41, 7.13, 8.23, 9.57], [459000, 88500, 12800, 1100]


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


def typed(template, scale=1):
    pairs = enumerate(zip(ELUTION, MP, strict=True), 1)
    return "".join(template.format(k=k, x=x, m=m / scale) + "\n" for k, (x, m) in pairs)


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


@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("Mp/kg mol-1", 1e3),
        ("Mp [kg/mol]", 1e3),
        ("Mp (MDa)", 1e6),
        ("Peak MW", 1),
        ("Peak MW (kDa)", 1e3),
        ("Mp x 10^-3", 1e3),
        ("Mp (g/mol)", 1),
        ("Molar mass (Da)", 1),
    ],
)
def test_unit_of_mass_comes_from_the_header(saved, header, scale):
    standards = read_standards_table(saved(f"file,{header}\n" + typed("{k}.arw,{m:g}", scale)))
    np.testing.assert_allclose([row.mp for row in standards], MP)
    table = read_calibration_table(saved(f"time,{header}\n" + typed("{x},{m:g}", scale)))
    np.testing.assert_allclose(table.molar_mass, MP)


def test_masses_too_light_ask_for_their_unit(saved):
    with pytest.raises(sf.InputError, match="state the unit"):
        read_standards_table(saved("file,mp\n" + typed("{k}.arw,{m:g}", 1e3)))
    with pytest.raises(sf.InputError, match="state their unit"):
        read_calibration_table(saved("time,mp\n" + typed("{x},{m:g}", 1e3)))


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        (typed("{x},{m:.0f}"), None),
        (typed("{m:.0f}\t{x}"), None),
        ("Kit 7\n\nNo.;Mp;RT (min)\n" + typed("{k};{m:.0f};{x}").replace(".", ","), "min"),
        ("Name,Volume (mL),Mw,Mp\n" + typed("PS {k},{x},{k}000000,{m:.0f}"), "mL"),
        ("mL,Mp\n" + typed("{x},{m:g} kDa", 1e3), "mL"),
        ("Time (min),log M\n" + "".join(map("{},{}\n".format, ELUTION, np.log10(MP))), "min"),
        (workbook(Notes=[["THF"]], Kit=[["Volume", "Mp"], *zip(ELUTION, MP, strict=True)]), "mL"),
    ],
    ids=range(7),
)
def test_calibration_table(saved, content, unit):
    table = read_calibration_table(saved(content))
    np.testing.assert_allclose([table.elution, table.molar_mass], [ELUTION, MP])
    assert table.unit == unit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,mp\n" + typed("{x},{k}000"), "does not fall"),
        ("time,mp\n" + typed("{x},{m:.0f}").replace("88500", "88 5OO"), "line 3"),
        (typed("{x},{m:.0f}").replace("6.41", "6.4l"), "6.4l"),
        (typed("{x},{m:.0f},{m:.0f}"), "a column of elution and one of Mp"),
    ],
)
def test_calibration_table_refusals(saved, text, message):
    with pytest.raises(sf.InputError, match=message):
        read_calibration_table(saved(text))


@pytest.mark.parametrize(
    ("text", "basis"),
    [
        (typed("{m:.0f},{x}"), None),
        ("count,M\n" + typed("{x},{m:.0f}"), "number"),
        ("n,M,count\n" + typed("{k}00,{m:.0f},{x}"), "number"),
        ("M (kDa);weight fraction\n" + typed("{m:g};{x}", 1e3).replace(".", ","), "mass"),
    ],
    ids=range(4),
)
def test_list_of_chains(saved, text, basis):
    chains = read_chains(saved(text))
    np.testing.assert_allclose([chains.molar_mass, chains.amounts], [MP, ELUTION])
    assert chains.basis == basis


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("count,M\n" + typed("{k}0,{m:.0f}").replace("10,", "about 10,"), "line 2: 'about 10'"),
        (typed("{x},{m:.0f}"), "too light for chains"),
        (typed("{k},{m:.0f},{x}"), "a column of molar mass and one of amounts"),
    ],
)
def test_list_of_chains_refusals(saved, text, message):
    with pytest.raises(sf.InputError, match=message):
        read_chains(saved(text))
