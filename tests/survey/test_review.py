"""Roles, other readings and objections, each on a plain trace with one thing added."""

import numpy as np
import pytest
from scipy.special import expit

import sec_fast as sf
from sec_fast.survey.steps import survey

X = np.linspace(0, 26, 1301)
CALIBRATION = sf.Calibration([11, -0.4])


def peak(at, width=0.18):
    return np.exp(-0.5 * ((X - at) / width) ** 2)


POLYMER = peak(16, 0.7)
REST = 0.3 * peak(22.6, 0.12) - 0.5 * peak(23.2, 0.12)
REST += 2e-4 * np.random.default_rng(0).standard_normal(X.size)


def read(added=0.0, polymer=POLYMER, **given):
    return sf.distribution(sf.Chromatogram(X, polymer + REST + added), CALIBRATION, **given)


def mn_of(signal):
    return signal.sum() / (signal / CALIBRATION.molar_mass(X)).sum()


def flags(result):
    return [notice.code for notice in result.warnings if notice.needs_review]


def roles(result):
    return [each.role for each in result.peaks]


def test_a_plain_run_has_its_roles_and_no_doubts():
    found = read()
    assert found.mn == pytest.approx(mn_of(POLYMER), rel=0.003)
    assert (roles(found), flags(found)) == (["polymer", "solvent", "solvent"], [])
    assert max(found.budget("mn").values()) < 0.003


@pytest.mark.parametrize(
    "added",
    [-0.1 * peak(11.5, 0.25), 0.2 * peak(8, 0.06), 0.05 * peak(20.3) + 0.04 * peak(21)],
    ids=["dip ahead", "bubble", "system peaks"],
)
def test_small_detached_peaks_stay_out_without_a_flag(added):
    found = read(added)
    assert found.mn == pytest.approx(mn_of(POLYMER), rel=0.005)
    assert "system" in roles(found) and not flags(found)


@pytest.mark.parametrize("step", [-5, -0.5, 2])
def test_the_baseline_follows_an_early_step_and_its_pulses(step):
    baseline = step * expit((10 - X) / 0.05) * (1 + 0.2 * (np.sin(5 * X) > 0.8)) + 0.004 * X
    found = read(baseline)
    assert found.mn == pytest.approx(mn_of(POLYMER), rel=0.005) and not flags(found)
    settled = (X > 11) & (X < 22)
    assert np.abs(found.baseline - baseline)[settled].max() < 0.002


@pytest.mark.parametrize(
    "polymer",
    [peak(15, 0.5) + peak(19.5, 0.5), peak(17.5, 0.2) + 0.04 * peak(14.8, 0.9)],
    ids=["low mode", "low and broad mode"],
)
def test_second_modes_stay_in(polymer):
    found = read(polymer=polymer)
    assert found.mn == pytest.approx(mn_of(polymer), rel=0.01)
    assert roles(found).count("polymer") == 2


def test_oligomers_on_a_tail_stay_in():
    places = 18.2 + np.cumsum(0.25 * 1.12 ** np.arange(8))
    polymer = peak(16.6, 1) + sum(0.1 * peak(at, 0.08) for at in places)
    assert read(polymer=polymer).mn == pytest.approx(mn_of(polymer), rel=0.01)


def test_a_shelf_stays_out_and_is_the_other_reading():
    shelf = 0.025 * expit((X - 17.3) / 0.2) * expit((22.3 - X) / 0.05)
    found = read(shelf)
    assert found.mn == pytest.approx(mn_of(POLYMER), rel=0.06)
    assert flags(found) == ["uncertain-limits"]
    other = found.readings[0]
    assert other.mn == pytest.approx(mn_of(POLYMER + shelf), rel=0.2)
    assert f"{other.mn:,.0f}" in found.warnings[-1].message
    assert other.flags in found.warnings[-1].message
    assert found.budget("mn")["limits"] > 0.1


def test_a_hump_on_the_tail_is_counted_and_doubted():
    polymer = peak(14.5, 0.3) + 0.08 * peak(15.8, 0.9) + 0.06 * peak(17.3, 0.5)
    found = read(polymer=polymer)
    assert found.mn == pytest.approx(mn_of(polymer), rel=0.01)
    assert flags(found) == ["uncertain-limits"]
    assert max(other.mn for other in found.readings) > 1.5 * found.mn


@pytest.mark.parametrize("added", [0.8 * peak(21.1), -0.6 * peak(19.3, 0.3)], ids=["up", "down"])
def test_nothing_large_is_left_out_in_silence(added):
    found = read(added)
    assert found.mn == pytest.approx(mn_of(POLYMER), rel=0.03)
    assert "peak-left-out" in flags(found)


def test_waves_make_the_baseline_uncertain():
    assert "uncertain-baseline" in flags(read(0.02 * np.sin(X), polymer=peak(16, 1.1)))


def test_a_peak_that_the_run_cuts_short_is_flagged():
    cut = sf.Chromatogram(X[X < 17.2], (POLYMER + REST)[X < 17.2])
    assert "peak-cut" in flags(sf.distribution(cut, CALIBRATION))


def test_a_lone_system_peak_may_be_a_blank():
    (notice,) = [w for w in read(polymer=0.05 * peak(20)).warnings if w.needs_review]
    assert "no blank" in notice.message


def test_a_drift_that_sags_between_two_modes_bends_the_baseline():
    polymer = peak(13.5, 0.4) + 0.3 * peak(19, 0.4)
    found = read(0.6 * np.exp(-X / 6), polymer=polymer)
    assert found.mn == pytest.approx(mn_of(polymer), rel=0.03)


def test_a_marker_is_never_the_polymer():
    chromatogram = sf.Chromatogram(X, 0.02 * POLYMER + REST + 3 * peak(19.7))
    found = survey(chromatogram, calibration=CALIBRATION, marker=19.7)
    assert [feature.role for feature in found.features][:2] == ["polymer", "marker"]


def test_with_no_calibration_a_narrow_peak_that_ends_the_run_is_solvent():
    found = survey(sf.Chromatogram(X, POLYMER + 0.8 * peak(22.5)))
    assert found.limits[1] < 21


@pytest.mark.parametrize(
    ("added", "given", "code"),
    [
        (0, {"limits": (13, 19), "baseline": (10, 23.2)}, "baseline-contradicted"),
        (0.05, {"baseline": None}, "baseline-contradicted"),
        (0, {"limits": (13, 16.8)}, "limits-contradicted"),
        (0, {"limits": (13, 22.9), "baseline": (10, 25)}, "limits-contradicted"),
    ],
)
def test_what_the_trace_contradicts_is_used_but_flagged(added, given, code):
    found = read(added, **given)
    assert flags(found) == [code]
    assert found.mn != pytest.approx(mn_of(POLYMER), rel=0.1)
    assert found.readings[0].mn == pytest.approx(mn_of(POLYMER), rel=0.01)


def test_solvent_within_given_limits_keeps_its_role():
    assert roles(read(limits=(13, 24), baseline=(10, 25))) == ["polymer", "solvent", "solvent"]


@pytest.mark.parametrize("baseline", ["auto", (10, 21), None])
def test_sound_limits_may_pick_one_mode(baseline):
    found = read(peak(19.8, 0.25), polymer=peak(15, 0.6), limits=(12.5, 17.7), baseline=baseline)
    assert found.mn == pytest.approx(mn_of(peak(15, 0.6)), rel=0.005) and not flags(found)


def test_smoothing_for_a_broad_mode_does_not_cut_a_narrow_one():
    polymer = peak(13, 0.2) + 0.45 * peak(16.5, 0.9)
    found = read(2e-3 * np.random.default_rng(1).standard_normal(X.size), polymer=polymer)
    assert found.limits[0] < 12.45 and "peak-cut" not in flags(found)
