import numpy as np
import pytest

import sec_fast as sf
from sec_fast import simulate
from tests.estimation.standards import (
    MASSES,
    assert_true_column,
    characterize,
    codes,
    run_of,
    singles,
    statuses,
)
from validation.examples_single import (
    AXIS,
    BROADENING,
    CALIBRATION,
    kit,
    spoiled,
    with_solvent,
)
from validation.standards import returned_mp


@pytest.mark.parametrize("wide", [None, range(4), range(8, 12)])
def test_cocktails_with_wide_standards(wide):
    made = kit(6, wide)
    found = characterize(made.standards)
    assert {i for i, status in enumerate(statuses(found)) if status != "used"} == made.wide
    assert made.width_error(found) < 0.04
    true = sf.Instrument(CALIBRATION, BROADENING)
    ours, best = ([returned_mp(i, p, 0) for p in made.polymers] for i in (found, true))
    assert ours == pytest.approx(best, abs=0.004)
    assert not found.warnings


def test_one_cocktail_of_overlapping_peaks_pointing_down_in_minutes():
    masses = (2e5, 1e5, 5e4, 2.5e4)
    trace = run_of(*masses)
    upside_down = sf.Chromatogram(2 * AXIS, -1e-9 * trace.signal, unit="min", flow_rate=0.5)
    found = characterize([sf.Standard(upside_down, mass) for mass in masses[::-1]])
    assert (found.unit, found.flow_rate) == ("min", 0.5)
    in_ml = (part.to_unit("mL", 0.5) for part in (found.calibration, found.broadening))
    assert_true_column(sf.Instrument(*in_ml), masses)


def test_a_standard_with_no_top_of_its_own_is_fitted_with_its_neighbour():
    hidden = simulate.log_normal(mp=5e4, dispersity=1.1)
    blend = simulate.mixture([simulate.poisson(mp=9e4), hidden], [1, 0.5])
    trace = with_solvent(simulate.chromatogram(blend, AXIS, CALIBRATION, BROADENING), 0, 0.0025)
    others = [standard for standard in singles() if standard.mp != 5e4]
    found = characterize([sf.Standard(trace, 9e4), sf.Standard(trace, 5e4), *others])
    assert statuses(found)[:2] == ["used", "wide"]
    assert_true_column(found, (9e4, *MASSES))


def test_two_wide_standards_under_one_top_are_parted_and_named():
    masses = (1.6e5, 9e4, 5e4)
    wide = [simulate.log_normal(mp=mass, dispersity=1.09) for mass in masses[1:]]
    blend = simulate.mixture([simulate.poisson(mp=masses[0]), *wide])
    trace = with_solvent(simulate.chromatogram(blend, AXIS, CALIBRATION, BROADENING), 0, 0.001)
    others = [standard for standard in singles() if standard.mp != 5e4]
    found = characterize([*(sf.Standard(trace, mass) for mass in masses), *others])
    assert "left out" not in statuses(found)
    assert "standards-overlap" in codes(found)
    assert_true_column(found, (*masses, *MASSES))


def test_a_wide_standard_returns_its_mp_from_noisy_data():
    found, polymer = characterize(singles()), simulate.log_normal(mp=1e5, dispersity=1.1)
    trace = simulate.chromatogram(polymer, AXIS, CALIBRATION, BROADENING)
    tops = [sf.correct(spoiled(trace, seed), found).corrected.mp for seed in range(40)]
    assert np.std(tops) < 0.002 * 1e5
    assert tops == pytest.approx([1e5] * 40, rel=0.01)


def test_the_interval_of_mp_keeps_to_one_of_two_equal_peaks():
    peaks = sf.emg(AXIS - 13, 0.3, 0.1) + sf.emg(AXIS - 17, 0.3, 0.1)
    trace = spoiled(sf.Chromatogram(AXIS, peaks), 0)
    low, high = sf.correct(trace, sf.Broadening(0.15, 0.1), CALIBRATION).interval("mp")
    assert 1 < high / low < 1.03


def test_unusable_standards_are_named_and_do_not_stop_the_rest():
    noise = np.random.default_rng(0).normal(size=AXIS.size)
    cocktail = run_of(4e5, 8e3, seed=9)
    bad = [
        sf.Standard(sf.Chromatogram(AXIS, 0 * AXIS), 7e4, name="flat"),
        sf.Standard(sf.Chromatogram(AXIS, noise), 7e4, name="noise"),
        sf.Standard(run_of(1e5, seed=8), 1e4, name="mistyped"),
        sf.Standard(cocktail, 6e4, name="absent"),
    ]
    found = characterize([*bad, sf.Standard(cocktail, 4e5), sf.Standard(cocktail, 8e3), *singles()])
    assert statuses(found) == ["left out"] * 4 + ["used"] * 7
    assert [notice.message.split()[0] for notice in found.warnings] == [s.name for s in bad]
    assert codes(found) == {"standard-left-out"}
    assert_true_column(found, MASSES)


@pytest.mark.parametrize("method", ["joint", "interpolate"])
def test_a_calibration_through_the_apexes_goes_with_the_mode(method):
    found = characterize(singles(), method=method, origin="mode" if method == "joint" else None)
    assert found.broadening.origin == "mode"
    records = found.provenance["standards"]
    apexes = [record["apex"] for record in records]
    assert found.calibration.molar_mass(apexes) == pytest.approx(MASSES, rel=0.025)
    tolerance = 0.01 if method == "joint" else 0.025
    assert max(abs(returned_mp(found, simulate.poisson(mp=m), 0)) for m in MASSES) < tolerance


def test_the_2012_way_puts_quadratics_through_the_nominal_mw():
    standards = [sf.Standard(s.run, s.mp, mw=0.95 * s.mp) for s in singles()]
    found = characterize(standards, method="interpolate")
    origins, taus = np.array([(r["origin"], r["tau"]) for r in found.provenance["standards"]]).T
    assert found.calibration.molar_mass(origins) == pytest.approx(0.95 * np.array(MASSES))
    assert found.broadening.tau_coefficients == pytest.approx(np.polyfit(origins, taus, 2)[::-1])


def test_without_a_repeat_unit_certificates_count_unless_the_peaks_belie_them():
    honest = [sf.Standard(run_of(m, dispersity=1.02), m, 1.02 * m, m) for m in MASSES]
    found = characterize(honest, repeat_unit=None)
    assert codes(found) == {"certified-dispersity"}
    assert_true_column(found, MASSES)
    overstated = [sf.Standard(s.run, s.mp, 1.06 * s.mp, s.mp) for s in singles()]
    found = characterize(overstated, repeat_unit=None)
    assert codes(found) == {"certificates-too-wide", "repeat-unit-assumed"}
    assert_true_column(found, MASSES)


def test_standards_that_widen_steadily_with_mass_are_suspected():
    widening = [sf.Standard(run_of(m, dispersity=1 + m**0.5 / 2e4), m) for m in MASSES[:4]]
    assert "sigma-rises" in codes(characterize(widening))


def test_two_standards_give_a_line_and_say_so():
    found = characterize(singles()[1:3])
    assert found.calibration.coefficients.size == 2
    assert codes(found) == {"degree-lowered", "few-standards"}


def test_bad_input_is_named():
    first, second = singles()[:2]
    with pytest.raises(sf.InputError, match="two or more"):
        characterize([first])
    with pytest.raises(sf.InputError, match="Standard"):
        characterize([first.run, second.run])
    with pytest.raises(sf.InputError, match="below its mn"):
        sf.Standard(first.run, 1e5, mw=9e4, mn=1e5)
    with pytest.raises(sf.InputError, match=r"timed.*flow rate"):
        timed = sf.Chromatogram(AXIS, run_of(5e4).signal, unit="min")
        characterize([first, second, sf.Standard(timed, 5e4, name="timed")])
    with pytest.raises(sf.EstimationError, match="heavier eluting first"):
        characterize([sf.Standard(first.run, second.mp), sf.Standard(second.run, first.mp)])
