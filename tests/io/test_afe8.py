"""Wyatt ASTRA experiments, simulated here in the real files' layout."""

import gzip
import struct
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from validation import detector_files as files
from validation.detector_cases import averages_of, log_normal
from validation.detector_files import LS, RI, Experiment, blob

PROCESSED = Experiment(files.TWO_MODES, files.TWO_PEAKS)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return tmp_path_factory.mktemp("astra") / "run.afe8"


def read(file, experiment=PROCESSED, **changes):
    """`changes` has new cells for the last row of each table named, or a list of new rows."""
    tables = experiment.tables()
    for name, change in changes.items():
        if isinstance(change, list):
            tables[name] = change
        else:
            tables[name][-1] |= change
    return sf.read(files.write(file, tables))


def codes(result):
    return {notice.code for notice in result.warnings}


def polymer_peaks(result):
    return [peak for peak in result.peaks if peak.role == "polymer"]


def test_signals_and_constants(file):
    run, optics = read(file), read(file).optics
    assert list(run) == ["dRI", "LS", "LS1", "LS2", "LS3"]
    assert (run.flow_rate, run.metadata["sample"]) == (files.FLOW, "Sample")
    assert optics.gain == pytest.approx(PROCESSED.optical_constant / 0.18, rel=1e-9)
    assert optics.angles == {"LS": 0, "LS1": 46.6, "LS2": 90, "LS3": 133.4}
    assert optics.interdetector == pytest.approx((0.11 + 0.033 * (1 - np.log(2))) / files.FLOW)
    assert optics.cell == pytest.approx((0.034, 0.066))
    for name, ratio in zip(("LS1", "LS2", "LS3"), PROCESSED.signals[1:], strict=True):
        assert run[name].signal == pytest.approx(ratio, abs=1e-9 * ratio.max())


@settings(max_examples=8)
@given(
    volume=st.floats(0.03, 0.3),
    cell=st.tuples(st.floats(0.005, 0.03), st.floats(0.005, 0.05)),
    dndc=st.sampled_from([0.06, 0.185, -0.1]),
    angles=st.sampled_from([(46.6, 90.0, 133.4), tuple(np.linspace(30, 150, 8))]),
    seed=st.integers(0, 99),
)
def test_the_stored_method_gives_the_stored_results(file, volume, cell, dndc, angles, seed):
    changes = {"volume": volume, "cell": cell, "dndc": dndc, "angles": angles, "seed": seed}
    run = read(file, replace(PROCESSED, **changes))
    found = polymer_peaks(sf.distribution(run))
    assert len(found) == 2
    for peak, stored in zip(found, run.stored_peaks, strict=True):
        ours = {"mn": peak.uncorrected.mn, "mw": peak.uncorrected.mw}
        assert ours == pytest.approx(stored.results, rel=0.01)


def test_noisy_slices_are_summed_as_the_vendor_does(file):
    run = read(file, Experiment(log_normal(1e6, 1.2), ((1.95, 2.5),), noise=(0.003, 0.02)))
    found = sf.distribution(run)
    assert {"mn": found.mn, "mw": found.mw} == pytest.approx(run.stored_results, rel=0.003)


def test_a_peak_keeps_its_own_dndc(file):
    experiment = replace(PROCESSED, peaks=((*files.TWO_PEAKS[0], 0.09), files.TWO_PEAKS[1]))
    run = read(file, experiment)
    for peak, stored in zip(polymer_peaks(sf.distribution(run)), run.stored_peaks, strict=True):
        assert peak.uncorrected.mw == pytest.approx(stored.results["mw"], rel=0.01)
    assert "dndc-differs" in codes(sf.correct(run, experiment.broadening))


def test_a_stored_peak_on_a_solvent_dip_costs_only_itself(file):
    run = read(file, replace(PROCESSED, peaks=(*files.TWO_PEAKS, (4.3, 4.7))))
    found = sf.distribution(run)
    assert [peak.uncorrected.mw for peak in polymer_peaks(found)] == pytest.approx(
        [peak.results["mw"] for peak in run.stored_peaks[:2]], rel=0.01
    )
    assert found.needs_review


def test_a_blank_with_its_own_levels_changes_no_mass(file):
    run = read(file)
    levels = {name: np.full(len(c), 0.1 * c.signal.max()) for name, c in run.items()}
    blank = {
        n: sf.Chromatogram(c.elution, levels[n], c.detector, "min", name=n) for n, c in run.items()
    }
    plain, found = sf.distribution(run), sf.distribution(run, blank=sf.Run(blank))
    assert (found.mn, found.mw) == pytest.approx((plain.mn, plain.mw), rel=0.01)


def test_a_templates_baselines_and_peaks_are_not_used(file):
    run = read(file, Experiment(files.NARROW))
    assert (run.limits, run.baseline, run.stored_peaks) == (None, None, ())
    found = sf.distribution(run)
    assert found.mw == pytest.approx(averages_of(files.NARROW)[1], rel=0.01)
    assert codes(found) == {"template-ignored"}
    assert not found.needs_review


def test_large_chains_are_extrapolated_without_a_detector_that_is_switched_off(file):
    polymer = log_normal(1e6, 1.1)
    experiment = Experiment(polymer)
    run = read(
        file,
        experiment,
        WDetermineMassAndRadiusFromLSProcedure={"m_vDetectorEnabled": blob([1, 1, 0], "u1")},
        **{LS: {"m_vNormalizationCoefficients": blob([1.2, 1 + 0.2 * np.cos(1), 5])}},
    )
    assert sf.distribution(run).mw == pytest.approx(averages_of(polymer)[1], rel=0.015)
    assert sf.distribution(run, mass_sensitive="LS2").mw < 0.9 * averages_of(polymer)[1]


@pytest.mark.parametrize("despike", [False, True])
def test_dust_is_removed_if_the_method_says_so_and_else_flagged(file, despike):
    found = sf.distribution(read(file, Experiment(files.BROAD, spikes=20, despike=despike)))
    assert ("spikes" in codes(found)) != despike
    assert (found.mw == pytest.approx(averages_of(files.BROAD)[1], rel=0.01)) == despike


def test_the_volume_is_followed_through_other_instruments(file):
    columns = "m_sSourceInstrument", "m_sDestinationInstrument", "m_dInterdetectorVolume"
    links = [("WViscoStarProfile", RI, 0.07), ("WUV", LS, 0.3), (LS, "WViscoStarProfile", 0.04)]
    run = read(file, WFluidConnectionProfile=[dict(zip(columns, x, strict=True)) for x in links])
    assert run.optics.interdetector == pytest.approx(read(file).optics.interdetector)


def test_terms_that_were_never_measured_are_not_used(file):
    run = read(
        file,
        WFluidConnectionProfile={"m_dInterdetectorVolume": 0.0},
        **{LS: {"m_bEnableBandBroadening": 0}},
    )
    assert (run.optics.interdetector, run.optics.cell) == (None, None)
    assert "interdetector-assumed" in codes(sf.distribution(run))


def test_a_code_of_another_instrument_is_not_the_refractometer(file):
    times = PROCESSED.times[1]
    other = files.series(12025, LS, times, m_vValue=blob(np.sin(times)))
    run = read(file, WVectorData=[other, *PROCESSED.tables()["WVectorData"]])
    assert len(run["dRI"]) == PROCESSED.times[0].size


def test_uv_in_single_precision_on_an_even_axis(file):
    values = np.outer(np.hanning(500), [1, 2])
    cells = {"m_bEvenlySpacedIndex": 1, "m_dIndexStart": 0.5, "m_dIndexSpacing": 0.01}
    cells |= {"m_vColumnIndex": blob([1, 2]), "m_vvValueR": 500, "m_vvValue": blob(values, "<f4")}
    rows = [*PROCESSED.tables()["WMatrixData"], files.series(12110, "WUV", [], **cells)]
    channel = read(file, WMatrixData=rows)["UV2"]
    assert channel.signal == pytest.approx(values[:, 1], abs=1e-6)
    assert channel.elution[[0, -1]] == pytest.approx([0.5, 5.49])


def test_an_unchecked_flow_cell_is_flagged(file):
    run = read(file, **{LS: {"m_sLSSampleCellClassName": "WK5FlowCellProfile"}})
    assert "optics-unchecked" in codes(sf.distribution(run))


def test_without_constants_the_volts_remain(file):
    run = read(file, **{LS: []})
    assert list(run) == ["dRI", "LS1", "LS2", "LS3"]
    with pytest.raises(sf.InputError, match="need the gain"):
        sf.distribution(run, mass_sensitive="LS2")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"WVectorData": [], "WMatrixData": []}, "holds no signal"),
        ({"WVectorData": {"m_vValue": blob(np.ones(2000))[:-9]}}, "stated length"),
        ({"WVectorData": {"m_vValue": blob([1, 2, 3])}}, "3 readings but 1140 times"),
        ({"WVectorData": {"m_vValue": 7}}, "holds no array"),
        ({"WMatrixData": {"m_vvValueR": 5}}, "5 x 3 values"),
        ({"WMatrixData": {"m_vvValue": struct.pack("<4I", 16, 9, 2**31, 2**31)}}, "200 MB"),
    ],
)
def test_faults_within_are_named(file, changes, message):
    with pytest.raises(sf.InputError, match=message):
        read(file, **changes)


def test_other_databases_and_oversized_ones_are_refused(file, monkeypatch):
    with pytest.raises(sf.InputError, match="no ASTRA experiment"):
        sf.read(files.write(file, {"Samples": [{"name": "a"}]}))
    monkeypatch.setattr("sec_fast.io.formats.afe8.database.MAX_FILE_BYTES", 50_000)
    with pytest.raises(sf.InputError, match="unpacked, the file is over the limit"):
        read(file)


IMAGE = files.database(PROCESSED.tables())
PACKED = gzip.compress(IMAGE, 1, mtime=0)


@given(place=st.integers(2, len(PACKED) - 1), flip=st.integers(0, 255))
def test_cut_and_damaged_copies_are_refused_with_a_cause(file, place, flip):
    damaged = bytearray(PACKED if flip else PACKED[:place])
    if flip:
        damaged[max(place, 10)] ^= flip  # The first bytes hold only a date and a system's name.
    file.write_bytes(damaged)
    with pytest.raises(sf.InputError, match="cut off or damaged"):
        sf.read(file)


@settings(max_examples=60)
@given(seed=st.integers(0, 2**16), count=st.sampled_from([1, 5, 40]))
def test_damage_before_packing_is_refused_or_read_whole(file, seed, count):
    random, image = np.random.default_rng(seed), np.frombuffer(IMAGE, np.uint8).copy()
    image[random.choice(np.flatnonzero(image), count)] = random.integers(0, 256, count)
    file.write_bytes(gzip.compress(image.tobytes(), 0))
    try:
        signal = sf.read(file)["dRI"].signal
    except sf.InputError as error:
        assert len(error.cause) > 20
    else:
        assert signal - signal.mean() == pytest.approx(REFRACTION - REFRACTION.mean())


REFRACTION = PROCESSED.signals[0] + 0.002 * np.abs(PROCESSED.signals[0]).max() * PROCESSED.times[0]
CELLS = [(t, k, c) for t, rows in PROCESSED.tables().items() for k, r in enumerate(rows) for c in r]


@settings(max_examples=60)
@given(
    cell=st.sampled_from(CELLS),
    value=st.sampled_from([None, " ", "text", 0, -1, 1e300, np.inf, blob([np.nan] * 3), b"x"]),
)
def test_any_wrong_cell_gives_figures_or_a_cause(file, cell, value):
    tables = PROCESSED.tables()
    tables[cell[0]][cell[1]][cell[2]] = value
    try:
        found = sf.distribution(sf.read(files.write(file, tables)))
    except sf.SecFastError as error:
        assert len(str(error)) > 20
    else:
        assert np.isfinite([found.mn, found.mw, *found.interval("mw")]).all()


def test_the_file_is_left_as_it_was(tmp_path):
    (tmp_path / "run.afe8").write_bytes(PACKED)
    sf.read(tmp_path / "run.afe8")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [PACKED]


def test_the_stand_ins(data):
    run = sf.read(data / "simulated/afe8/processed.afe8")
    found = [p.uncorrected for p in polymer_peaks(sf.distribution(run))]
    stored = [66_140, 67_528, 10_992, 11_483]
    assert [m for each in found for m in (each.mn, each.mw)] == pytest.approx(stored, rel=0.005)
    result = sf.correct(run, sf.Broadening(0.035, 0.043), mass_sensitive="LS")
    assert result.corrected.mw == pytest.approx(42_350, rel=0.01)
    assert result.corrected.mn == pytest.approx(19_284, rel=0.02)
    assert not result.needs_review
    found = sf.distribution(sf.read(data / "simulated/afe8/unprocessed.afe8"))
    assert found.mw == pytest.approx(42_000, rel=0.01)
    assert not found.needs_review
