"""Truncated, damaged and oversized files are refused with a cause, never with a traceback."""

import io
import random
import sys
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.io.calibration_table import read_calibration_table
from sec_fast.io.chains import read_chains
from sec_fast.io.standards import read_standards_table
from tests.io.formats_cases import EXPORTS
from tests.io.reading import codes, read
from tests.io.vendors import agilent, labsolutions, polymer_char, wingpc
from validation.formats import oversized_files, refusals_under_cap

METHODS = {
    "agilent-gpc": agilent.written(delay=-4, factor=0.99),
    "labsolutions-gpc": labsolutions.written(),
    "polymer-char": polymer_char.written(),
    "wingpc-marker": wingpc.written(factor=0.95),
    "wingpc-elu": wingpc.written(without=["coefficients"]),
}
FILES = {name: content for name, (_, content) in EXPORTS.items()}
FILES |= {name: file.content for name, file in METHODS.items()}
DAMAGE, SEEDS = st.sampled_from(["cut", "shuffle", "corrupt"]), st.integers(0, 2**32)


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
        at = rng.randrange(min(len(content), rng.choice([500, 2500, len(content)])))
        junk = rng.choice([rng.randbytes(1), b"\n", b"\t", b",", b'"', b"e999", b"-", b"0", b""])
        result[at : at + 1] = junk
    return bytes(result)


def assert_sound_or_refused(content):
    try:
        run = read(content)
        for trace in run.values():
            assert np.isfinite(trace.signal).all()
            assert (np.diff(trace.elution) > 0).all()
        if run.calibration is not None:
            assert 0 < sf.distribution(run).mw < np.inf
    except sf.InputError as error:
        assert len(error.cause.split()) > 3


@pytest.mark.parametrize("name", FILES)
@given(DAMAGE, SEEDS)
def test_damaged_file(name, how, seed):
    assert_sound_or_refused(damaged(FILES[name], how, random.Random(seed)))


@pytest.mark.parametrize("name", METHODS)
@given(st.floats(0, 1), SEEDS)
def test_truncated_method_is_refused_or_still_right(name, share, seed):
    content, mn, mw = METHODS[name]
    end = round(share * len(content)) if seed % 2 else seed % len(content)
    with suppress(sf.InputError):
        found = sf.distribution(read(content[:end]))
        assert (found.mn, found.mw) == pytest.approx((mn, mw), rel=1e-3)


@pytest.mark.parametrize("name", ["waters-above", "labsolutions", "chromeleon", "wingpc", "andi"])
def test_cut_file_is_refused_where_the_format_can_tell(name):
    content = EXPORTS[name][1]
    with pytest.raises(sf.InputError, match="cut off"):
        read(content[: len(content) * 2 // 3])


def test_cut_in_the_slices_is_reported():
    run = read(FILES["wingpc-marker"][:-500])
    assert "stored-values-unusable" in codes(run)


@pytest.mark.parametrize(
    ("reader", "content"),
    [
        (
            read_standards_table,
            b"Kit 7\nfile,mp,mw\n" + b'r/a.arw,"459,000",470000.5\nb,1.1 kDa,\n',
        ),
        (read_calibration_table, b"Time (min),Mp\n6.4,459000\n7.1,88.5 kDa\n8.2,12800\n9.5,1100\n"),
        (read_chains, b"n,M (kDa),count\n100,10.4,50\n200,20.8,120\n300,31.2,200\n400,41.6,90\n"),
    ],
    ids=["standards", "calibration", "chains"],
)
@given(DAMAGE, SEEDS)
def test_damaged_typed_table(tmp_path_factory, reader, content, how, seed):
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(damaged(content, how, random.Random(seed)))
    with suppress(sf.InputError):
        found = reader(path)
        masses = [row.mp for row in found] if isinstance(found, list) else found.molar_mass
        assert np.isfinite(masses).all()


def rezipped(content, sheet, change):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, change(part) if name.endswith(f"sheet{sheet}.xml") else part)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "sheet"), [("excel", 2), ("agilent-gpc", 2), ("agilent-gpc", 3), ("polymer-char", 2)]
)
@settings(max_examples=20)
@given(st.sampled_from(["cut", "corrupt"]), SEEDS)
def test_damaged_sheet_inside_a_sound_archive(name, sheet, how, seed):
    rng = random.Random(seed)
    assert_sound_or_refused(rezipped(FILES[name], sheet, lambda part: damaged(part, how, rng)))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_input_over_the_limits_is_refused_within_a_gibibyte(tmp_path):
    results = refusals_under_cap(oversized_files(tmp_path))
    assert len(results) == 5
    assert all("limit" in message for message in results.values()), results
