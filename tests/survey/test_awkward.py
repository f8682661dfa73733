"""The survey on generated awkward traces, on shared cases, and under changes that mean nothing."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast.survey.steps import survey
from validation import awkward
from validation.awkward_traces import TROUBLES, trace

SEEDS = st.integers(10_000, 10_500)
PLAIN = st.sampled_from(["narrow", "log-normal", "Schulz-Zimm", "shoulder"])
TOSOH = sf.Calibration([14.035147838, -1.19728957, 0.064349247, -0.001701334], unit="min")


def read(made, **given):
    calibration = sf.Calibration(made.coefficients, made.calibrated)
    return sf.distribution(sf.Chromatogram(made.elution, made.signal), calibration, **given)


def test_awkward_traces_are_right_or_flagged():
    outcomes = [awkward.outcome_of(trace(seed)) for seed in range(500)]
    assert np.mean([each.right for each in outcomes]) >= 0.85
    assert np.mean([each.far_off_in_silence for each in outcomes]) < 0.02


def test_clean_traces_are_right_and_seldom_flagged():
    outcomes = [awkward.outcome_of(trace(seed, ())) for seed in range(500, 700)]
    assert np.mean([each.right for each in outcomes]) > 0.98
    assert np.mean([each.flagged for each in outcomes]) < 0.05


@pytest.mark.parametrize("trouble", TROUBLES)
def test_no_one_trouble_defeats_the_survey(trouble):
    made = [trace(seed, [trouble], "log-normal") for seed in range(700, 712)]
    outcomes = [awkward.outcome_of(each) for each in made]
    assert sum(each.right for each in outcomes) > len(made) / 2
    assert not any(each.far_off_in_silence for each in outcomes)


@pytest.mark.parametrize("troubles", [(), None])
def test_intervals_cover_the_polymers_own_averages(troubles):
    covered = []
    for made in (trace(seed, troubles) for seed in range(800, 900)):
        found = read(made)
        for name in ("mn", "mw"):
            low, high = found.interval(name, sources=["noise", "baseline", "limits"])
            covered.append(low <= getattr(made, name) <= high)
    assert np.mean(covered) > 0.88


def test_blanks_are_refused_or_flagged():
    for made in (trace(seed, ()) for seed in range(20)):
        with pytest.raises(sf.InputError, match="no polymer"):
            read(replace(made, signal=made.signal - made.polymer))
    troubled = (trace(seed) for seed in range(100))
    blanks = [awkward.outcome_of(replace(t, signal=t.signal - t.polymer)) for t in troubled]
    assert np.mean([each.flagged for each in blanks]) > 0.9


def test_the_flags_of_another_reading_give_its_averages():
    checked = 0
    for made in (trace(seed, ["shelf", "system peaks"]) for seed in range(15)):
        for other in read(made).readings:
            _, low, high, _, start, end = other.flags.split()
            again = read(
                made, limits=(float(low), float(high)), baseline=(float(start), float(end))
            )
            assert (again.mn, again.mw) == pytest.approx((other.mn, other.mw), rel=0.005)
            checked += 1
    assert checked > 15


@settings(max_examples=30)
@given(SEEDS, st.integers(-100, 100), st.floats(-100, 100), st.floats(0.02, 60))
def test_gain_offset_and_unit_change_nothing(seed, decades, offset, stretch):
    made = trace(seed)
    # Equal readings can tie, and rounding then picks among them.
    assume(np.unique(made.signal).size > 0.99 * made.signal.size)
    changed = replace(
        made,
        elution=made.elution * stretch,
        signal=10.0**decades * (made.signal + offset * np.ptp(made.signal)),
        coefficients=made.coefficients / stretch ** np.arange(4),
        calibrated=made.calibrated and tuple(stretch * at for at in made.calibrated),
    )
    before, after = read(made), read(changed)
    assert (after.mn, after.mw) == pytest.approx((before.mn, before.mw), rel=1e-5)
    assert after.needs_review == before.needs_review


@settings(max_examples=30)
@given(SEEDS, PLAIN)
def test_a_trace_turned_over_gives_the_same(seed, kind):
    made = trace(seed, kind=kind)
    upright, turned = read(made), read(replace(made, signal=-made.signal))
    assert (turned.mn, turned.mw) == pytest.approx((upright.mn, upright.mw), rel=1e-5)
    remarks = [notice.code for notice in (*upright.warnings, *turned.warnings)]
    assert remarks.count("negative-peak") == 1


@settings(max_examples=30)
@given(SEEDS, PLAIN, st.integers(400, 30_000))
def test_the_sampling_rate_hardly_matters(seed, kind, points):
    made = trace(seed, (), kind)
    x = np.linspace(made.elution[0], made.elution[-1], points)
    found = read(replace(made, elution=x, signal=np.interp(x, made.elution, made.signal)))
    assert (found.mn, found.mw) == pytest.approx((made.mn, made.mw), rel=0.03)


@settings(max_examples=150)
@given(SEEDS, st.floats(0, 0.9), st.integers(10, 900), st.integers(1, 40), st.booleans())
def test_any_piece_of_a_trace_is_explained_or_refused(seed, start, points, stride, calibrated):
    made = trace(seed)
    piece = np.arange(int(start * made.signal.size), made.signal.size, stride)[:points]
    assume(piece.size >= 10)
    calibration = sf.Calibration(made.coefficients, made.calibrated)
    chromatogram = sf.Chromatogram(made.elution[piece], made.signal[piece])
    try:
        found = survey(chromatogram, calibration=calibration if calibrated else None)
    except sf.InputError as error:
        assert "no p" in str(error)
        return
    polymer = [feature for feature in found.features if feature.role == "polymer"]
    assert polymer[0].limits[0] == found.limits[0]
    assert all(0 < other.weight <= 0.5 for other in found.readings)
    errors = found.errors(calibration)
    assert np.isfinite([list(each.values()) for each in errors.values()]).all()


def test_a_pickled_survey_works_out_the_same_doubts():
    made = trace(3, ["shelf", "pump ripple"])
    found = read(made)
    copy = pickle.loads(pickle.dumps(found))
    assert copy.budget("mn") == pytest.approx(found.budget("mn"))
    assert [peak.limits for peak in copy.peaks] == [peak.limits for peak in found.peaks]


def test_the_operators_traces(data):
    outcomes = awkward.operator_outcomes(data).values()
    assert sum(each.right for each in outcomes) >= 21
    assert all(each.right or each.flagged for each in outcomes)
    assert sum(each.flagged for each in outcomes) <= 10


def test_real_baselines_seldom_mislead_in_silence(data):
    baselines = awkward.real_baselines(data)
    made = [awkward.on_real_baseline(trace(seed, ()), baselines, seed) for seed in range(500, 610)]
    outcomes = [awkward.outcome_of(each) for each in made]
    assert np.mean([abs(each.mn) < 0.1 for each in outcomes]) > 0.85
    assert np.mean([each.far_off_in_silence for each in outcomes]) < 0.02


@pytest.mark.parametrize(("name", "mn"), [("run_1.txt", 4659), ("run_5.txt", 9757)])
def test_real_runs_with_no_hints(data, name, mn):
    found = sf.distribution(sf.read(data / "tosoh" / name), TOSOH)
    assert found.mn == pytest.approx(mn, rel=0.05)
    assert not found.needs_review


def test_a_real_blank_is_refused(data):
    run = sf.read(data / "wingpc-aqueous" / "blank.TXT")
    with pytest.raises(sf.InputError, match="no polymer"):
        sf.distribution(run.concentration, run.calibration)
