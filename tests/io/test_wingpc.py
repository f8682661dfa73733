"""WinGPC exports give their stored results from the RAW block."""

from datetime import datetime

import numpy as np
import pytest

import sec_fast as sf
from tests.io.reading import assert_reproduced, codes, read
from tests.io.vendors.sample import CUBIC
from tests.io.vendors.wingpc import GAIN, LS, RI, SEVENTH, UV, VOLUME, written

VARIANTS = {
    "plain": {},
    "minutes": {"flow": 0.5},
    "PSS Poly 5": {"fit": "PSS Poly 5", "without": ["ELU"]},
    "PSS Poly 7": {"fit": "PSS Poly 7", "curve": SEVENTH},
    "marker 11% late": {"factor": 0.9},
    "marker 11% early": {"factor": 1.12, "flow": 0.8},
    "baseline one step past the end": {"baseline": (9.5, 24.0), "factor": 0.94},
    "limits past the end": {"baseline": (9.5, 24.0), "limits": (11.5, 24.0)},
    "baseline between readings": {"baseline": (10.012, 19.987)},
    "no coefficients": {"without": ["coefficients"], "factor": 1.02},
    "no coefficients or integral": {"without": ["coefficients", "Integral"]},
    "no RAW block": {"without": ["RAW"], "factor": 1.02},
    "a fit that is no polynomial": {"fit": "Spline"},
    "zeros at the end": {"padded": 8},
    "UV first": {"channels": (UV, RI)},
    "UV second": {"channels": (RI, UV), "without": ["coefficients"]},
}


@pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)
def test_stored_method(options):
    run = assert_reproduced(written(**options), within=1e-3)
    assert (run.concentration.name, run.concentration.unit) == (RI, "mL")
    assert set(codes(run)) <= {"flow-marker"}


def test_header_and_axis():
    run = read(written(factor=0.9, flow=0.5, padded=8).content)
    np.testing.assert_allclose(run.concentration.elution, 0.9 * VOLUME[:-8], rtol=1e-5)
    assert (run.limits, run.flow_marker, run.flow_rate) == ((11.5, 17.5), 21, 0.5)
    assert run.baseline == pytest.approx((9, 18))
    assert run.metadata["sample"] == "Vial 1: PS 5 µm - 1"
    assert run.acquired == datetime(2022, 4, 11, 13, 43, 27)


def test_seven_digits_are_too_few_for_the_seventh_order():
    file = written(SEVENTH, "PSS Poly 7", without=["ELU"])
    result = sf.distribution(read(file.content))
    assert result.mw != pytest.approx(file.mw, rel=0.005)
    assert "stored-calibration-rounded" in codes(result)
    assert result.needs_review


def test_marker_beyond_any_drift_is_not_applied():
    run = read(written(factor=1.5).content)
    assert codes(run)[0] == "flow-marker-ignored"
    np.testing.assert_allclose(run.concentration.elution, VOLUME, rtol=1e-5)


def test_evaluation_by_light_scattering_gives_masses_and_gain():
    line = np.polynomial.Polynomial([10.2, -0.35])
    run = assert_reproduced(written(channels=(RI, LS, LS, LS), applied=line), within=1e-3)
    assert [channel.detector for channel in run.values()] == ["DR", "LS", "LS", "LS"]
    assert codes(run) == ["stored-masses-differ"]
    assert (run.optics.gain, run.optics.interdetector) == (pytest.approx(GAIN, rel=0.02), 0)


def test_conventional_evaluation_gives_no_gain():
    assert assert_reproduced(written(channels=(RI, LS)), within=1e-3).optics.gain is None


@pytest.mark.parametrize("without", [[], ["ELU"]])
@pytest.mark.parametrize("applied", [True, False])
def test_universal_calibration_is_known_by_its_effect(without, applied):
    curve = (np.log10(0.0141 / 0.019) + 1.7 * CUBIC) / 1.725 if applied else None
    file = written(applied=curve, universal=(0.019, 0.725), without=without)
    assert (assert_reproduced(file, within=1e-3).conversion is not None) == applied


def test_without_a_flow_rate_minutes_stay_minutes():
    run = read(written(flow=0.5).content.replace(b"Flow :", b"Pump :"))
    assert (run.concentration.unit, run.calibration) == ("min", None)
    assert codes(run) == ["stored-values-unusable"]


def test_another_flow_rate_given_does_not_move_the_files_volumes():
    run = assert_reproduced(written(flow=0.5), within=1e-3, flow_rate=0.6)
    assert codes(run) == ["flow-rate-differs"]
