"""Standards on a known column, for the tests of sf.characterize."""

from functools import cache

import pytest

import sec_fast as sf
from sec_fast import simulate
from validation.examples_single import AXIS, BROADENING, CALIBRATION, STYRENE, with_solvent

MASSES = (8e5, 2e5, 5e4, 1.5e4, 5e3)


def run_of(*masses, dispersity=None, seed=0, broadening=BROADENING):
    polymers = [
        simulate.log_normal(mp=m, dispersity=dispersity) if dispersity else simulate.poisson(mp=m)
        for m in masses
    ]
    trace = simulate.chromatogram(simulate.mixture(polymers), AXIS, CALIBRATION, broadening)
    return with_solvent(trace, seed, 0.001)


@cache
def singles():
    return [sf.Standard(run_of(m, seed=i), m, name=f"PS {i}") for i, m in enumerate(MASSES)]


def characterize(standards, **options):
    return sf.characterize(standards, **{"repeat_unit": STYRENE} | options)


def statuses(instrument):
    return [record["status"] for record in instrument.provenance["standards"]]


def codes(instrument):
    return {notice.code for notice in instrument.warnings}


def assert_true_column(instrument, masses, rel=0.03):
    places = CALIBRATION.elution(masses)
    assert instrument.calibration.molar_mass(places) == pytest.approx(masses, rel=0.01)
    assert instrument.broadening.sigma(places) == pytest.approx(BROADENING.sigma(places), rel=rel)
    assert instrument.broadening.tau(places) == pytest.approx(BROADENING.tau(places), rel=rel)


def altered(standard, change):
    """The standard, with `change(elution, signal)` made to its trace."""
    trace = standard.run.concentration
    changed = sf.Chromatogram(*change(trace.elution, trace.signal))
    return sf.Standard(changed, standard.mp, name=standard.name)
