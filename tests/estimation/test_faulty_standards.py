"""sf.characterize on runs and lists that are not as they should be: right, flagged or refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sec_fast as sf
from sec_fast import simulate
from tests.estimation.standards import (
    MASSES,
    altered,
    assert_true_column,
    characterize,
    codes,
    run_of,
    singles,
    statuses,
)
from validation import mismatch
from validation.examples_single import AXIS, BROADENING, CALIBRATION, with_solvent
from validation.mismatch_lab import make_lab


def clipped(x, y):
    foot, top = np.median(y[x < 20]), y[x < 20].max()
    return x, np.minimum(y, foot + 0.75 * (top - foot))


def spiked(x, y):
    return x, y + np.ptp(y) * (np.arange(x.size) % 211 == 50)


def with_gap(x, y):
    lost = y[x < 20].argmax() + np.arange(5, 22)
    return np.delete(x, lost), np.delete(y, lost)


@pytest.mark.parametrize(
    ("change", "warned"),
    [
        (clipped, {"standard-saturated"}),
        (with_gap, {"standard-gap"}),
        (spiked, set()),
        (lambda x, y: (x, y - np.ptp(y) * (x < 9)), set()),
    ],
    ids=["saturated", "gap", "spikes", "early step"],
)
def test_what_is_left_of_a_damaged_run_gives_the_true_column(change, warned):
    found = characterize([altered(standard, change) for standard in singles()])
    assert codes(found) == warned
    assert_true_column(found, MASSES)


def test_a_saturated_cocktail_is_matched_to_its_masses():
    mixes = (8e5, 9e4, 1e4), (2.5e5, 3e4, 3.5e3)
    standards = [altered(sf.Standard(run_of(*mix), m), clipped) for mix in mixes for m in mix]
    assert_true_column(characterize(standards), [*mixes[0], *mixes[1]])


@pytest.mark.parametrize(
    ("code", "standard"),
    [
        ("too-few-points", lambda: altered(singles()[2], lambda x, y: (x[::22], y[::22]))),
        (
            "too-narrow",
            lambda: sf.Standard(run_of(1500, dispersity=1.001, broadening=BROADENING), 1500),
        ),
    ],
)
def test_a_standard_that_shows_no_broadening_still_serves_the_calibration(code, standard):
    found = characterize([standard(), *singles()[:2], *singles()[3:]])
    assert statuses(found)[0] == "calibration only"
    assert codes(found) == {code}


def test_an_oligomer_serves_the_calibration_without_a_warning():
    pure = simulate.chromatogram(simulate.discrete([787], [1]), AXIS, CALIBRATION, BROADENING)
    found = characterize([sf.Standard(with_solvent(pure, 0, 0.001), 787), *singles()])
    assert statuses(found)[0] == "calibration only"
    assert not found.warnings
    assert_true_column(found, MASSES)
    assert found.calibration.molar_mass(CALIBRATION.elution(787)) == pytest.approx(787, rel=0.02)


def test_files_listed_under_each_others_masses_are_refused():
    lab = make_lab(1)
    (first, a), (second, b), *others = lab.runs
    lab.runs[:] = [(first, b), (second, a), *others]
    with pytest.raises(sf.EstimationError, match="by a factor of"):
        characterize(mismatch.standards_of(lab))


@pytest.mark.parametrize(
    ("index", "code", "serious"),
    [(2, "calibration-residual", True), (0, "end-standard-off", False)],
)
def test_a_serious_warning_reaches_the_samples(index, code, serious):
    listed = np.array(MASSES) * np.where(np.arange(5) == index, 1.7 if index else 2.0, 1)
    standards = [sf.Standard(s.run, mass) for s, mass in zip(singles(), listed, strict=True)]
    found = characterize(standards[:4], degree=1)
    assert code in codes(found)
    if serious:
        result = sf.correct(run_of(5e4, dispersity=1.2), found)
        assert found.needs_review and result.needs_review and code in codes(result)


def test_a_list_that_mostly_fails_is_doubted():
    flat = [sf.Standard(sf.Chromatogram(AXIS, k + 0 * AXIS), 1e4 * k) for k in (1, 2, 3)]
    assert "standards-disagree" in codes(characterize(singles()[:3] + flat))


def test_the_self_check_names_a_standard_that_is_two_or_broad():
    pair = simulate.mixture([simulate.poisson(mp=m) for m in (1e5, 7e4)], [1, 0.2])
    trace = with_solvent(simulate.chromatogram(pair, AXIS, CALIBRATION, BROADENING), 0, 0.001)
    found = characterize([sf.Standard(trace, 1e5), *singles()])
    returned = [record["returned"] for record in found.provenance["standards"]]
    assert [bool(r["fault"]) for r in returned] == [True] + [False] * 5
    assert [r["mp"] for r in returned[1:]] == pytest.approx(MASSES, rel=0.02)
    assert max(r["dispersity"] for r in returned[1:]) < 1.03
    assert not found.needs_review
    found = characterize([sf.Standard(run_of(1e5, dispersity=1.5), 1e5), *singles()])
    assert codes(found) == {"standard-not-returned"} and not found.needs_review


def test_broad_standards_fail_the_self_check_unless_they_are_sold_as_such():
    broad = [(run_of(m, dispersity=1.5), m) for m in MASSES[1:4]]
    found = characterize([*singles()[::4], *(sf.Standard(run, m) for run, m in broad)])
    assert "self-check-failed" in codes(found) and found.needs_review
    found = characterize([*singles()[::4], *(sf.Standard(r, m, 1.5 * m, m) for r, m in broad)])
    assert not found.needs_review


def test_shapes_that_no_kernel_explains_are_doubted():
    def rippled(standard):
        x, y = AXIS, standard.run.concentration.signal
        peak = y - np.interp(x, x[[100, 1230]], y[[100, 1230]])
        wave = np.sin(13 * (x - x[peak[x < 20].argmax()]) + np.log(standard.mp) * 1.7)
        return sf.Standard(sf.Chromatogram(x, y + 0.2 * peak * wave * (x < 20)), standard.mp)

    found = characterize(map(rippled, singles()))
    assert "standards-misfit" in codes(found) and found.needs_review


def test_standards_at_different_flow_rates_are_compared_by_volume():
    rates = (1.0, 0.8, 1.0, 0.5, 1.0)
    traces = (
        sf.Chromatogram(AXIS / rate, s.run.concentration.signal, unit="min", flow_rate=rate)
        for s, rate in zip(singles(), rates, strict=True)
    )
    found = characterize(map(sf.Standard, traces, MASSES))
    assert (found.unit, found.flow_rate, codes(found)) == ("min", 1.0, {"flow-rate-converted"})
    assert_true_column(found, MASSES)


def test_the_instrument_keeps_its_flow_marker_and_applies_it():
    def drifted(trace, flow, height=1.0):
        marker = height * np.ptp(trace.signal) / 10 * sf.emg(AXIS - 23.2, 0.08, 0)
        return sf.Chromatogram(AXIS / flow, trace.signal + marker)

    flows = (1.01, 0.99, 1.0, 1.005, 0.992)
    traces = [drifted(s.run.concentration, f) for s, f in zip(singles(), flows, strict=True)]
    found = characterize(map(sf.Standard, traces, MASSES), flow_marker=23.2)
    assert (found.flow_marker, found.warnings) == (23.2, ())
    assert_true_column(found, MASSES)
    sample = drifted(run_of(6e4, dispersity=1.1), 1.012)
    assert sf.correct(sample, found).corrected.mp == pytest.approx(6e4, rel=0.01)

    traces[2] = drifted(singles()[2].run.concentration, 1.0, height=0)
    partly = characterize(map(sf.Standard, traces, MASSES), flow_marker=23.2)
    assert codes(partly) == {"standard-without-marker"}
    assert partly.flow_error > found.flow_error


def odd_standards(seed):
    """Two to five peaks of any width, noise, gain and sampling, alone or in one run."""
    rng = np.random.default_rng(seed)
    x = np.linspace(0, 10, int(10 ** rng.uniform(1.2, 3.2))) + rng.choice([-3, 0, 300])
    places = np.sort(rng.uniform(x[0], x[-1], rng.integers(2, 6)))
    peaks = [sf.emg(x - place, 10 ** rng.uniform(-1.6, 0), rng.normal(0, 0.3)) for place in places]
    masses = 10 ** (6 - rng.uniform(0.1, 0.5) * (places - x[0]))
    noise, gain = rng.choice([0, 1e-3, 0.1]), rng.choice([-1e-12, 1, 1e15])
    signals = [gain * (peak + noise * rng.normal(size=x.size)) for peak in peaks]
    signals = [sum(signals)] * len(signals) if rng.random() < 0.4 else signals
    return [sf.Standard(sf.Chromatogram(x, y), m) for y, m in zip(signals, masses, strict=True)]


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_any_runs_give_an_instrument_that_can_be_saved_or_a_named_error(tmp_path_factory, seed):
    try:
        found = characterize(odd_standards(seed))
    except sf.EstimationError as error:
        assert "standard" in str(error)
    else:
        found.save(path := tmp_path_factory.mktemp("odd") / "instrument.json")
        assert sf.Instrument.load(path) == found
