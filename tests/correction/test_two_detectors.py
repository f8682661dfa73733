"""sf.correct with a molar mass detector."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from validation import detector_cases as cases
from validation import example_2001 as paper

NARROW = cases.log_normal(2e5, 1.1)


def averages(distribution):
    return np.array([distribution.mn, distribution.mw, distribution.dispersity])


def codes(result):
    return {notice.code for notice in result.warnings}


def correct(pair, broadening=paper.BROADENING, *calibration, **options):
    return sf.correct(pair[0], broadening, *calibration, mass_sensitive=pair[1], **options)


def example(detector="LS", noise=paper.NOISE, seed=0):
    return cases.noisy((paper.measured("DR"), paper.measured(detector)), noise, seed)


@pytest.mark.parametrize(("dispersity", "allowed"), [(1.02, 0.005), (1.1, 0.01)])
def test_narrow_samples_need_no_calibration(dispersity, allowed):
    pair = cases.pair_2001(cases.log_normal(2e5, dispersity))
    found = [correct(cases.noisy(pair, paper.NOISE, s), interdetector=0) for s in range(15)]
    errors = np.array([result.corrected.dispersity - dispersity for result in found])
    assert np.sqrt(np.mean(errors**2)) < allowed
    assert not set().union(*map(codes, found))


@pytest.mark.parametrize(
    "options", [{}, {"rank": (14, 12), "limits": (38.6, 49.3), "baseline": None}]
)
def test_svd_gives_the_corrected_row_of_the_2001_table(options):
    found = [correct(example(seed=s), gain=0.02, method="svd", **options) for s in range(30)]
    mean = np.mean([averages(result.corrected) for result in found], axis=0)
    assert mean == pytest.approx([185_000, 243_000, 1.32], rel=0.02)
    if options:
        assert (found[0].rank, found[0].mass_sensitive.rank) == (14, 12)


@pytest.mark.parametrize(
    ("detector", "uncorrected"), [("LS", (191_593, 242_050)), ("OS", (182_013, 233_387))]
)
def test_uncorrected_figures_and_local_masses_are_those_of_the_plain_ratio(detector, uncorrected):
    result = correct(example(detector, noise=0), gain=paper.GAINS[detector])
    assert averages(result.corrected) == pytest.approx(paper.TRUE_AVERAGES, rel=0.004)
    assert averages(result.uncorrected)[:2] == pytest.approx(uncorrected, rel=0.01)
    local, mass = result.local_molar_mass, paper.measured("DR").signal
    middle = (local.elution > 40.5) & (local.elution < 45)
    for name, curve, power in (("LS", local.mw, 1), ("OS", local.mn, -1)):
        ratio = (paper.measured(name).signal / paper.GAINS[name] / mass) ** power
        expected = np.interp(local.elution, paper.ELUTION, ratio)[middle]
        assert curve[middle] == pytest.approx(expected, rel=0.02)
        if name == detector:
            assert local.measured[middle] == pytest.approx(expected, rel=0.01)


@settings(max_examples=12)
@given(
    detector=st.sampled_from(["LS", "SV", "OS"]),
    scale=st.integers(-12, 12),
    gain=st.integers(-9, 9),
    step=st.floats(0.01, 0.13),
    early=st.floats(-0.6, 0.6),
)
def test_any_detector_gain_axis_and_delay_give_the_same(detector, scale, gain, step, early):
    first = cases.pair_2001(NARROW)[0]
    column = paper.CALIBRATION, paper.BROADENING
    second = cases.trace(NARROW, np.arange(37.5, 50.5, step), detector, *column, early=early)
    pair = [
        sf.Chromatogram(c.elution, c.signal * 10.0**power, c.detector)
        for c, power in ((first, scale), (second, scale + gain))
    ]
    result = correct(pair, gain=10.0**gain, alpha=0.7, interdetector=early)
    assert averages(result.corrected) == pytest.approx(cases.averages_of(NARROW), rel=0.003)


def test_the_calibration_bends_where_a_broad_sample_shows_it():
    polymer, column = cases.log_normal(1.5e5, 1.9), (cases.CURVE_2012, cases.COLUMN_2012)
    pair = [cases.trace(polymer, np.arange(8, 18, 0.04), d, *column) for d in ("DR", "LS")]
    result = correct(cases.noisy(pair, 0.001, 0), cases.COLUMN_2012)
    assert result.calibration.coefficients.size > 2
    assert averages(result.corrected) == pytest.approx(cases.averages_of(polymer), rel=0.01)


def test_an_instrument_brings_its_volume_with_its_error():
    column, axis = sf.Broadening(0.1, 0.1), cases.AXIS_2006
    polymer = cases.log_normal(2e5, 1.03)
    pair = (
        cases.trace(polymer, axis, "DR", column=column),
        cases.trace(polymer, axis, "LS", column=column, early=0.08),
    )
    widths = []
    for error in (0.0, 0.003):
        instrument = sf.Instrument(cases.LINE, column, 0.08, interdetector_error=error)
        result = correct(cases.noisy(pair, 0.001, 0), instrument, gain=1.0)
        assert result.corrected.dispersity == pytest.approx(1.03, abs=0.001)
        widths.append(np.ptp(result.interval("dispersity")))
    # ln Đ = shift² / variance, so an error e in the shift moves it by 2 e times the slope.
    slope = 0.4223 * np.log(10)
    assert widths[1] == pytest.approx(2 * 1.96 * 2 * 0.003 * slope, rel=0.25)
    assert widths[0] < widths[1] / 5


def test_a_downstream_cell_is_matched_on_the_other_signal():
    column, polymer = sf.Broadening(0.12, 1e-3), cases.log_normal(2e5, 1.03)
    pair = (
        cases.trace(polymer, cases.AXIS_2006, "DR", column=sf.Broadening(0.12, 0.15)),
        cases.trace(polymer, cases.AXIS_2006, "LS", column=column),
    )
    instrument = sf.Instrument(cases.LINE, sf.Broadening(0.12, 0.15), cell=(0, 0.15))
    result = correct(pair, instrument, gain=1.0)
    assert result.corrected.dispersity == pytest.approx(1.03, abs=0.001)
    assert not result.warnings


@pytest.mark.parametrize("method", ["smooth", "svd"])
def test_intervals_match_the_scatter_and_survive_pickling(method):
    found = [correct(example(seed=seed), gain=0.02, method=method) for seed in range(80)]
    result = pickle.loads(pickle.dumps(found[0]))
    for name in ("mn", "mw", "dispersity"):
        scatter = np.std([getattr(other.corrected, name) for other in found])
        assert 0.6 < np.ptp(result.interval(name)) / (2 * 1.96 * scatter) < 2
    low, high = result.mass_sensitive.interval("curve")
    truth = np.interp(paper.ELUTION, paper.TRUE_ELUTION, paper.true_signal("LS"), 0, 0)
    assert np.mean(((low <= truth) & (truth <= high))[truth > 0.1 * truth.max()]) > 0.7


def test_a_broad_peak_of_one_mass_is_flagged():
    x = np.linspace(10, 20, 501)
    noise = 1e-3 * np.random.default_rng(0).standard_normal((2, x.size))
    first, second = np.exp(-0.5 * ((x - 15) / 0.7) ** 2) + noise
    pair = sf.Chromatogram(x, first), sf.Chromatogram(x, 5e4 * second, "LS")
    result = correct(pair, sf.Broadening(0.1, 0.1), gain=1.0, interdetector=0)
    assert result.needs_review and codes(result) == {"flat-but-broad"}


def test_with_a_calibration_and_no_gain_the_gain_is_found():
    result = correct(example(), paper.BROADENING, paper.CALIBRATION)
    assert result.calibration == paper.CALIBRATION
    assert result.gain == pytest.approx(0.02, rel=0.02)
    assert not result.warnings
    stated = correct(example(), sf.Instrument(paper.CALIBRATION, paper.BROADENING), gain=1.0)
    assert stated.corrected.mw == pytest.approx(0.02 * result.corrected.mw, rel=0.02)


def test_a_signal_that_contradicts_the_calibration_is_left_out():
    pair = cases.noisy(cases.pair_2001(NARROW, early=0.3), paper.NOISE, 0)
    result = correct(pair, paper.BROADENING, paper.CALIBRATION)
    assert codes(result) == {"slope-mismatch"}
    assert result.corrected.dispersity == pytest.approx(1.1, abs=0.015)


def test_aggregates_are_named_and_carve_no_peak_into_the_concentration():
    first, second = cases.noisy(cases.pair_2001(NARROW), 0.002, 0)
    bump = 0.3 * second.signal.max() * np.exp(-(((second.elution - 41) / 0.5) ** 2))
    result = correct((first, sf.Chromatogram(second.elution, second.signal + bump, "LS")))
    assert "poor-fit" in codes(result)
    assert result.misfit < 0.005


def test_a_uniform_sample_keeps_its_mass():
    result = correct(cases.noisy(cases.pair_2001((np.array([2e5]), np.ones(1))), 0.002, 0))
    assert result.corrected.mw == pytest.approx(2e5, rel=0.01)
    assert result.corrected.dispersity < 1.002
    assert "flat-calibration" in codes(result)


@pytest.mark.parametrize(
    ("detector", "options", "message"),
    [
        ("LS", {"gain": 0}, "gain must be positive"),
        ("LS", {"gain": 1e-40}, "masses are near"),
        ("SV", {}, "alpha"),
        ("DR", {}, "respond alike"),
        ("LS", {"method": "svd", "rank": (1, 2, 3)}, "one for each"),
        ("LS", {"interdetector": 0.8}, "rises with elution"),
    ],
)
def test_bad_input_is_named(detector, options, message):
    with pytest.raises(sf.SecFastError, match=message):
        correct(cases.pair_2001(NARROW, detector), **options)


def test_the_concentration_comes_first():
    with pytest.raises(sf.InputError, match="must be a concentration"):
        correct(cases.pair_2001(NARROW)[::-1])


def test_the_command_writes_both_signals_and_the_local_masses(cli, tmp_path):
    first, second = example(noise=0.001)
    file = tmp_path / "run.csv"
    table = np.c_[first.elution, first.signal, second.signal]
    np.savetxt(file, table, delimiter=",", header="Volume (mL),RI,LS", comments="")
    options = "--sigma", 0.29, "--tau", 0.5, "--origin", "mode", "--mass-sensitive", "LS"
    result = cli("correct", file, *options, "--gain", 0.02, "--json", "-o", tmp_path / "out")
    record = json.loads(result.stdout)
    assert record["corrected"]["mw"] == pytest.approx(242_050, rel=0.01)
    assert record["mass_sensitive"]["gain"] == 0.02
    local = np.genfromtxt(tmp_path / "out" / "run_local_mass.csv", delimiter=",", names=True)
    assert (local["mw_uncorrected"] >= local["mn_uncorrected"]).all()
    assert "corrected_LS" in (tmp_path / "out" / "run_chromatogram.csv").read_text()


@pytest.mark.parametrize("method", ["smooth", "svd"])
@pytest.mark.parametrize(
    ("file", "channel"),
    [
        ("viscotek/p3ht.txt", "RALS"),
        ("viscotek/p3ht.txt", "LALS"),
        ("viscotek/p3ht.txt", "IV - DP"),
        ("viscotek/stuck_viscometer.txt", "RALS"),
        ("viscotek/stuck_viscometer.txt", "IV - DP"),
        ("astra/protein.csv", "Rayleigh ratio"),
    ],
)
def test_real_runs_that_no_calibration_explains_say_so(data, file, channel, method):
    run = sf.read(data / file)
    pair, column = (
        (run.concentration, run[channel]),
        sf.Broadening(0.1, 0.1, unit=run[channel].unit),
    )
    try:
        said = " ".join(map(str, correct(pair, column, alpha=0.7, method=method).warnings))
    except sf.SecFastError as error:
        said = str(error)
    causes = "poor-fit", "flat-but-broad", "rises with", "stuck", "no smooth"
    assert any(cause in said for cause in causes)


def test_a_protein_is_uniform_and_its_salt_peak_is_left_out(data):
    run = sf.read(data / "astra/protein.csv")
    pair, column = (run["dRI"], run["Rayleigh ratio"]), sf.Broadening(0.15, 0.15, unit="min")
    assert correct(pair, column, gain=1e-5).limits[1] < 36
    monomer = correct(pair, column, gain=1e-5, limits=(21.5, 25))
    assert monomer.corrected.dispersity < 1.005
    # The export scales both signals to a height of 1.
    assert monomer.corrected.mw == pytest.approx(1e5, rel=0.03)


@pytest.mark.parametrize("width", [0.4, 0.6, 1.0])
def test_a_kernel_wider_than_the_peak_is_not_blamed_on_a_calibration(width):
    x = np.linspace(10, 22, 601)
    first, second = (np.exp(-0.5 * ((x - centre) / 0.3) ** 2) for centre in (16, 15.98))
    noise = np.random.default_rng(0).normal(0, 1e-3, (2, x.size))
    pair = sf.Chromatogram(x, first + noise[0]), sf.Chromatogram(x, second + noise[1], "LS")
    try:
        assert correct(pair, sf.Broadening(width, width), gain=1e-5, interdetector=0).needs_review
    except sf.SecFastError as error:
        assert "broadening" in str(error)
