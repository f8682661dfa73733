"""estimate_dual's joint fit, the inter-detector volume, and the extrapolation to 0°."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from validation import detector_cases as cases

COLUMN, STANDARD = sf.Broadening(0.14, 0.12), cases.log_normal(2e5, 1.06)
SLOPE = 0.4223 * np.log(10)


def codes(result):
    return {notice.code for notice in result.warnings}


def pair(polymer=STANDARD, noise=0.001, seed=0, **light):
    traces = (
        cases.trace(polymer, cases.AXIS_2006, "DR", column=COLUMN),
        cases.trace(polymer, cases.AXIS_2006, "LS", column=COLUMN, **light),
    )
    return cases.noisy(traces, noise, seed)


def write(file, traces, names="RI,LS"):
    table = np.column_stack([traces[0].elution, *(trace.signal for trace in traces)])
    np.savetxt(file, table, delimiter=",", header=f"Volume (mL),{names}", comments="")
    return file


@pytest.mark.parametrize(
    ("polymer", "noise", "seeds", "allowed"),
    [
        (cases.LOG_NORMAL, 0.0025, 15, 0.1),
        (cases.LOG_NORMAL, 0.025, 5, 10),
        (cases.SHOULDER, 0.0025, 1, 0.3),
    ],
)
def test_kernel_error_and_error_bars(polymer, noise, seeds, allowed):
    clean, column = cases.pair_2006(polymer), cases.COLUMN_2006
    found = [sf.estimate_dual(*cases.noisy(clean, noise, s), cases.LINE) for s in range(seeds)]
    assert np.median([cases.kernel_error(e) for e in found]) < allowed
    scores = np.array([(e.sigma - column.sigma(e.elution)) / e.sigma_error for e in found])
    assert 0.4 * (seeds > 1) < np.sqrt(np.mean(scores**2)) < 1.6
    dispersity = np.mean([e.dispersity for e in found])
    assert dispersity == pytest.approx(cases.dispersity_of(polymer), abs=noise)


def test_an_uncertain_volume_leaves_tau_alone():
    found = sf.estimate_dual(*pair(), cases.LINE, interdetector_error=0.012)
    assert found.sigma_error > 0.04
    assert found.tau_error < 0.02


def test_a_standard_of_two_separate_peaks_is_fitted():
    polymer = cases.with_shoulder(1e5, 1.02, share=0.33)
    found = sf.estimate_dual(*pair(polymer, noise=0.0025), cases.LINE)
    assert (found.sigma, found.tau) == pytest.approx((0.14, 0.12), abs=0.005)
    assert found.dispersity == pytest.approx(cases.dispersity_of(polymer), abs=0.002)
    assert not found.warnings


def test_noise_does_not_push_the_upper_limit_under_the_volume():
    clean = [pair(cases.poisson_chains(n), noise=0, early=0.07) for n in (150, 400)]
    for seed in range(6):
        pairs = [cases.noisy(traces, 0.01, 2 * seed + i) for i, traces in enumerate(clean)]
        found = sf.estimate_interdetector(pairs, cases.LINE)
        assert found.lower < 0.07 < found.upper + 0.0005 < 0.076


@settings(max_examples=5)
@given(
    kinds=st.permutations(["DR", "LS", "SV", "OS"]),
    step=st.floats(0.005, 0.04),
    power=st.integers(-20, 20),
)
def test_every_pair_on_its_own_axes_and_in_any_unit(kinds, step, power):
    first = cases.trace(STANDARD, cases.AXIS_2006, kinds[0], column=COLUMN)
    second = cases.trace(STANDARD, np.arange(10.003, 15, step), kinds[1], column=COLUMN)
    second = sf.Chromatogram(
        second.elution, (second.signal / second.signal.max() + 3) * 10.0**power, kinds[1]
    )
    found = sf.estimate_dual(first, second, cases.LINE, alpha=0.7)
    assert (found.sigma, found.tau, found.dispersity) == pytest.approx((0.14, 0.12, 1.06), abs=5e-4)


def test_an_error_in_the_volume_moves_sigma_squared_and_enters_its_error():
    signals = pair(early=0.05)
    right, wrong = (
        sf.estimate_dual(*signals, cases.LINE, interdetector=volume, interdetector_error=0.002)
        for volume in (0.05, 0.052)
    )
    assert wrong.sigma**2 - right.sigma**2 == pytest.approx(0.002 / SLOPE, rel=0.1)
    assert right.sigma_error == pytest.approx(0.002 / SLOPE / (2 * 0.14), rel=0.1)


def test_an_instrument_brings_the_trend_across_a_wide_standard():
    instrument = sf.Instrument(
        sf.Calibration(cases.CURVE_2012.coefficients), cases.COLUMN_2012, cases.VOLUME_2012
    )
    signals = cases.five_runs(polymers=cases.FIVE[3:4])[0]
    found = sf.estimate_dual(*signals, instrument.calibration, interdetector=instrument)
    assert found.sigma == pytest.approx(cases.COLUMN_2012.sigma(found.elution), rel=0.02)


def test_warnings_for_a_very_narrow_standard_and_for_aggregates():
    narrow = sf.estimate_dual(*pair(cases.log_normal(2e5, 1.002)), cases.LINE)
    assert "dispersity-out-of-range" in codes(narrow)
    first, second = pair()
    bump = 0.1 * second.signal.max() * np.exp(-(((second.elution - 12.1) / 0.1) ** 2))
    second = sf.Chromatogram(second.elution, second.signal + bump, "LS")
    assert "poor-fit" in codes(sf.estimate_dual(first, second, cases.LINE))


def test_a_forgotten_volume_is_an_error_and_not_a_number():
    with pytest.raises(sf.EstimationError, match="inter-detector volume"):
        sf.estimate_dual(*pair(early=0.1), cases.LINE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method must be one of"),
        ({"rank": 5}, "rank belongs"),
        ({"interdetector": np.nan}, "finite"),
        ({"interdetector_error": -1}, "negative"),
        ({"cell": (-1, 0)}, "negative"),
        ({"trend": 0.1}, "must be a Broadening"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(sf.InputError, match=message):
        sf.estimate_dual(*pair(), cases.LINE, **options)


def test_the_2012_limits_hold_the_volume():
    found = sf.estimate_interdetector(cases.five_runs(), cases.CURVE_2012)
    assert all(low < cases.VOLUME_2012 < high for low, high in found.limits)
    assert found.volume == (found.lower + found.upper) / 2
    assert not found.warnings


def test_poisson_standards_anchor_the_volume_and_the_cell():
    runs = cases.five_runs(cell=0.03, polymers=cases.FIVE[:3])
    pairs = [cases.noisy(run, 0.001, seed) for seed, run in enumerate(runs)]
    found = sf.estimate_interdetector(pairs, cases.CURVE_2012, repeat_unit=104.15, cell=True)
    assert found.poisson == (0, 1)
    assert found.volume == pytest.approx(cases.VOLUME_2012, abs=0.0005)
    assert np.hypot(*found.cell) == pytest.approx(0.03, rel=0.1)


def test_real_samples_are_not_taken_for_standards(data):
    run = sf.read(data / "viscotek/p3ht.txt")
    calibration = sf.Calibration([11, -0.45])
    assert {"poor-fit", "spikes"} <= codes(sf.estimate_dual(run["RI"], run["LALS"], calibration))
    volume = sf.estimate_interdetector([(run["RI"], run["RALS"])], calibration)
    assert "standard-not-narrow" in codes(volume)


def at_angles(angles):
    """The concentration, the signal at 0°, and those at the angles, which large chains lose."""
    first, zero = pair(noise=0)
    loss = 0.5 * cases.LINE.molar_mass(zero.elution) / 2e5
    shares = {angle: 1 / (1 + loss * np.sin(np.radians(angle) / 2) ** 2) for angle in angles}
    return (
        first,
        zero,
        {a: sf.Chromatogram(zero.elution, zero.signal * s, "LS") for a, s in shares.items()},
    )


def test_light_scattering_is_extrapolated_to_zero_angle():
    _, zero, signals = at_angles((45, 90, 135))
    noisy = dict(zip(signals, cases.noisy(signals.values(), 0.001, 0), strict=True))
    found = sf.extrapolate_to_zero_angle(noisy)
    assert np.abs(found.signal - zero.signal).max() < 0.01 * zero.signal.max()
    with pytest.raises(sf.InputError, match="two or more angles"):
        sf.extrapolate_to_zero_angle({90: zero})


LINE = "--calibration", "10.562,-0.4223"


def test_the_command_estimates_from_several_angles_and_saves_an_instrument(cli, tmp_path):
    first, _, signals = at_angles((45, 90, 135))
    file = write(tmp_path / "run.csv", [first, *signals.values()], "RI,LS1,LS2,LS3")
    angles = "--angles", "LS1=45,LS2=90,LS3=135"
    result = cli("estimate", file, *LINE, *angles, "--json", "-o", tmp_path / "i.json")
    (found,) = json.loads(result.stdout)["estimates"]
    assert (found["sigma"], found["tau"]) == pytest.approx((0.14, 0.12), abs=0.002)
    assert [notice["code"] for notice in found["warnings"]] == ["interdetector-assumed"]
    assert sf.Instrument.load(tmp_path / "i.json").broadening.sigma(12) == found["sigma"]


def test_the_command_finds_the_volume_and_goes_on_past_a_bad_file(cli, tmp_path):
    files = [
        write(tmp_path / f"{length}.csv", pair(cases.poisson_chains(length), early=0.06))
        for length in (600, 900)
    ]
    anchored = "--find-interdetector", "--repeat-unit", 104.15
    result = cli("estimate", *files, tmp_path / "missing.csv", *LINE, *anchored)
    assert result.exit_code == 1
    assert "missing.csv" in result.stderr
    assert float(result.stdout.split()[2]) == pytest.approx(0.06, abs=0.0005)
    alone = json.loads(cli("estimate", files[0], *LINE, *anchored[1:], "--json").stdout)
    assert alone["estimates"][0]["sigma"] == pytest.approx(0.14, rel=0.02)


@pytest.mark.parametrize(
    "options",
    [
        "--method svd --dispersity 1.02",
        "--method width-slope",
        "--fit-cell",
        "--find-interdetector --interdetector 0",
        "--rank 9",
        "--angles LS1",
        "second.csv -o i.json",
    ],
)
def test_wrong_usage(cli, options):
    assert cli("estimate", "first.csv", *LINE, *options.split()).exit_code == 2
