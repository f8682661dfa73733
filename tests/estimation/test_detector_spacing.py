"""The volume and the cell on peaks of any shape, and the derivatives that their fits descend on."""

import numpy as np
import pytest

import sec_fast as sf
from sec_fast.estimation.dual.model import CELL, COLUMN, CURVE, JointModel
from sec_fast.estimation.dual.peak_basis import Shape
from sec_fast.survey.pair import prepare_pair
from validation import detector_cases as cases

KERNEL, VOLUME, CELL_TAU = sf.Broadening(0.12, 0.1), 0.07, 0.06
# What the concentration detector sees, its cell included.
SEEN = sf.Broadening(np.sqrt(0.12**2 + 0.1**2 + CELL_TAU**2 - 0.1067**2), 0.1067)


def codes(result):
    return {notice.code for notice in result.warnings}


def pair(polymer, noise=0.001, seed=0, volume=VOLUME, cell=CELL_TAU):
    axis = np.arange(10, 17, 0.02)
    traces = (
        cases.trace(polymer, axis, "DR", column=KERNEL, cell=cell),
        cases.trace(polymer, axis, "LS", column=KERNEL, early=volume),
    )
    return cases.noisy(traces, noise, seed)


@pytest.mark.parametrize(
    ("polymer", "options", "sharp"),
    [
        (cases.log_normal(1e5, 1.00001), {"uniform": True}, True),
        (cases.log_normal(1e5, 1.05), {"calibration": cases.LINE, "broadening": SEEN}, True),
        (cases.log_normal(1e5, 1.05), {}, False),
    ],
    ids=["uniform", "known column", "nothing known"],
)
def test_volume_and_cell_lie_within_their_errors(polymer, options, sharp):
    found = sf.estimate_interdetector([pair(polymer)], cell=True, **options)
    assert abs(found.volume - VOLUME) < 2.5 * found.error
    assert abs(found.cell[1] - CELL_TAU) < 2.5 * found.cell_error[1]
    assert (found.error < 0.003 and found.cell_error[1] < 0.02) == sharp
    assert codes(found) == (set() if sharp else {"interdetector-rough"})


def test_the_2012_limits_allow_for_a_fitted_cell():
    pairs = [pair(cases.poisson_chains(n), cell=0.17) for n in (150, 400)]
    found = sf.estimate_interdetector(pairs, cases.LINE, repeat_unit=104.15, cell=True)
    assert found.volume == pytest.approx(VOLUME, abs=0.001)
    assert found.lower < VOLUME < found.upper + 0.001
    assert not found.warnings


def test_one_anchor_and_standards_of_two_set_ups_are_named():
    first, second = (pair(cases.poisson_chains(200), volume=v, cell=0) for v in (0.03, 0.1))
    alone = sf.estimate_interdetector([first], cases.LINE, repeat_unit=104.15)
    assert codes(alone) == {"one-anchor"}
    assert codes(sf.estimate_interdetector([first, second], cases.LINE)) == {"limits-cross"}


def test_doubts_about_sigma_and_tau_are_named():
    polymer = cases.log_normal(1e5, 1.05)
    first, second = pair(polymer, cell=0, volume=0)
    assert "imprecise" in codes(
        sf.estimate_dual(first, second, cases.LINE, interdetector_error=0.02)
    )
    ripple = 1 + 0.012 * np.sin(25 * second.elution)
    second = sf.Chromatogram(second.elution, second.signal * ripple, "LS")
    assert codes(sf.estimate_dual(first, second, cases.LINE)) == {"inexact-fit"}
    unknown_cell = pair(cases.log_normal(1e5, 1.2), cell=0.11, volume=0)
    assert "negative-tau" in codes(sf.estimate_dual(*unknown_cell, cases.LINE))


@pytest.mark.parametrize(
    "trend", [None, sf.Broadening([0.25, -0.01], [0.3, -0.015], slow=(0.1, 0.4))]
)
@pytest.mark.parametrize("shape", [Shape(4), Shape(3, shoulder=True), Shape(repeat_unit=104.15)])
def test_derivatives_match_differences(shape, trend):
    signals = prepare_pair(*pair(cases.log_normal(1e5, 1.05)), cases.LINE)
    model = JointModel(signals.reference_first, cases.LINE, trend)
    values = model.start(slope=0.05, bend=0.03, twist=0.05)
    values |= {"cell variance": 0.003, "cell skew": 0.5, "delay 1": 0.06}
    values |= {"centre 2": model.middle - 0.3, "width 2": 0.15}
    names = (*COLUMN, *CELL, *CURVE, *shape.parameters, "gain 1", "delay 1")
    solution = model.solve(shape, values)

    def cost(name, step):
        residual = model.weighted(model.solve(shape, values | {name: values[name] + step}))
        return residual @ residual / 2

    # Kaufman's Jacobian leaves out a term, but none of the gradient.
    gradient = model.weighted(solution) @ model.jacobian(solution, names)
    differences = [(cost(name, 1e-6) - cost(name, -1e-6)) / 2e-6 for name in names]
    assert gradient == pytest.approx(differences, rel=2e-3)
