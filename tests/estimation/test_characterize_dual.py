"""sf.characterize with molar mass detectors."""

import numpy as np
import pytest

import sec_fast as sf
from validation import detector_cases as cases


def characterize(standards, **options):
    return sf.characterize(standards, repeat_unit=cases.REPEAT_UNIT, **options)


def test_five_standards_of_which_two_are_poisson():
    found = characterize(cases.five_standards(cases.five_runs(), seed=0))
    assert found.interdetector == pytest.approx(cases.VOLUME_2012, abs=0.001)
    assert np.less(cases.column_errors(found), (0.1, 0.15)).all()
    assert (found.cell, found.warnings) == (None, ())
    records = found.provenance["standards"]
    assert [record["poisson"] for record in records] == [True, True, False, False, False]
    truth = [cases.dispersity_of(polymer) for polymer in cases.FIVE]
    assert [record["dispersity"] for record in records] == pytest.approx(truth, abs=0.002)


def test_each_of_three_detectors_keeps_its_own_volume(tmp_path):
    runs = cases.five_runs(("DR", "LS", "SV"), polymers=cases.FIVE[:3])
    standards = cases.five_standards(runs, seed=0, masses=cases.FIVE_MP[:3])
    characterize(standards, alpha=0.7).save(tmp_path / "i.json")
    found = sf.Instrument.load(tmp_path / "i.json")
    assert found.provenance["detectors"]["SV"]["volume"] == pytest.approx(0.03, abs=0.001)
    for second in runs[2][1:]:
        result = sf.correct(runs[2][0], found, mass_sensitive=second, gain=1.0, alpha=0.7)
        assert result.corrected.dispersity == pytest.approx(1.03, abs=0.002)


def test_a_detector_that_cannot_be_used_leaves_the_one_detector_result():
    runs = cases.five_runs(("DR", "SV"), polymers=cases.FIVE[:2])
    stuck = sf.Chromatogram(runs[0][0].elution, np.ones(len(runs[0][0])), "LS")
    standards = [
        sf.Standard((*run, stuck), mp) for run, mp in zip(runs, cases.FIVE_MP, strict=False)
    ]
    found, alone = characterize(standards), characterize(standards, detectors=[])
    assert found.broadening == alone.broadening
    said = " ".join(map(str, found.warnings))
    assert {"channel-unused", "detector-unused"} <= {notice.code for notice in found.warnings}
    assert "stuck" in said
    assert "needs alpha" in said
    with pytest.raises(sf.InputError, match="no channel 'mals'"):
        characterize(standards, detectors=["MALS"])


def test_a_standard_that_only_two_detectors_can_fit_is_not_called_unused():
    runs = cases.five_runs(polymers=(*cases.FIVE[:3], cases.with_shoulder(380_000)))
    found = characterize(cases.five_standards(runs, seed=0, masses=cases.FIVE_MP[:4]))
    assert found.provenance["standards"][3]["status"] == "used"
    assert "calibration only" not in " ".join(map(str, found.warnings))


def seen_twice(broadening, masses=(4e5, 1.2e5, 4e4, 1.2e4)):
    axis, curve = np.arange(10, 21, 0.02), sf.Calibration([11, -0.4])
    return [
        [
            sf.simulate.chromatogram(
                sf.simulate.poisson(mp=mp), axis, curve, broadening, detector=d, noise=1e-3, seed=k
            )
            for k, d in enumerate(("DR", "LS"))
        ]
        for mp in masses
    ], masses


def test_a_slow_tail_that_both_detectors_see_is_kept():
    found = characterize(map(sf.Standard, *seen_twice(sf.Broadening(0.1, 0.1, slow=(0.08, 0.5)))))
    assert "detectors" in found.provenance
    assert found.broadening.slow == pytest.approx((0.08, 0.5), rel=0.1)
    assert (found.broadening.sigma(15), found.broadening.tau(15)) == pytest.approx((0.1, 0.1), 0.04)


def test_a_standard_with_aggregates_is_named():
    runs, masses = seen_twice(sf.Broadening(0.1, 0.1))
    light = runs[0][1]
    runs[0][1] = sf.Chromatogram(light.elution, light.signal + np.roll(light.signal, -20), "LS")
    found = characterize(map(sf.Standard, runs, masses))
    assert {"standard-unfitted"} <= {notice.code for notice in found.warnings}
    assert found.broadening.sigma(16) == pytest.approx(0.1, rel=0.04)
