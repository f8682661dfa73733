"""Workbooks of any layout, and files that only look like one."""

import io
import zipfile

import numpy as np
import openpyxl
import pytest

import sec_fast as sf
from sec_fast.io.standards import read_standards_table
from tests.io.formats_cases import SHEET, SIGNAL, workbook
from tests.io.reading import read

OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504)


def edited(content, edit):
    book, buffer = openpyxl.load_workbook(io.BytesIO(content)), io.BytesIO()
    edit(book)
    book.save(buffer)
    return buffer.getvalue()


def test_choice_of_sheet(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook(A=SHEET, B=[[], *([None, *row] for row in SHEET[:50])]))
    with pytest.raises(sf.InputError, match=r"'A', 'B'.*--sheet"):
        sf.read(path)
    assert len(sf.read(path, sheet="b", columns=[2, 3]).concentration) == 49
    assert len(sf.read(path, sheet=1).concentration) == 240
    path.write_bytes(workbook(Kit=[["File", "Mp"], ["a.arw", 1100]]))
    assert read_standards_table(path)[0].mp == 1100


def test_hidden_sheet_is_read_only_by_name():
    content = edited(
        workbook(Old=SHEET[:100], Data=SHEET),
        lambda book: (setattr(book, "active", 1), setattr(book["Old"], "sheet_state", "hidden")),
    )
    assert len(read(content).concentration) == 240
    assert len(read(content, sheet="Old").concentration) == 99


def test_formatted_empty_cell_far_away():
    content = edited(
        workbook(Data=SHEET), lambda book: setattr(book["Data"]["L1048576"], "number_format", "0.0")
    )
    np.testing.assert_array_equal(read(content).concentration.signal, SIGNAL)


@pytest.mark.parametrize("rows", [slice(1, None), slice(95, 97)])
def test_numbers_stored_as_text(rows):
    sheet = [list(row) for row in SHEET]
    for row in sheet[rows]:
        row[1] = str(row[1]).replace(".", ",")
    np.testing.assert_array_equal(read(workbook(Data=sheet)).concentration.signal, SIGNAL)


@pytest.mark.parametrize(
    ("stream", "message"), [("LSS Raw Data", r"\.lcd"), ("EncryptedPackage", "password")]
)
def test_other_files_in_old_excels_container(stream, message):
    with pytest.raises(sf.InputError, match=message):
        read(OLE + f"{stream}\0".encode("utf-16-le"))


def test_other_zip_archive():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("run.csv", "1,2\n")
    with pytest.raises(sf.InputError, match="unpack it"):
        read(buffer.getvalue())
