"""LabSolutions exports give their stored results, whichever sections the user ticked."""

from datetime import datetime

import numpy as np
import pytest

import sec_fast as sf
from tests.io.reading import assert_reproduced, codes, read
from tests.io.vendors.labsolutions import AVERAGES, CURVE, DISTRIBUTION, PEAKS, SLICES, written

NARROW = np.linspace(13, 15.8, 6).round(3)
NO_SLICES = (SLICES, DISTRIBUTION)
VARIANTS = {
    "all sections": {},
    "RI as detector B": {"detector": "Detector B", "other": "Detector A"},
    "no configuration": {"without": ["Configuration"]},
    "Japanese": {"detector": "検出器B", "other": "検出器A", "encoding": "cp932"},
    "fifth order": {"fit": "5th Order", "without": NO_SLICES},
    "no slices": {"without": NO_SLICES},
    "no standards": {"without": [CURVE]},
    "masses only in the distribution": {"without": [CURVE, SLICES]},
    "no table of peaks": {"without": [PEAKS]},
    "polynomial beyond the standards": {"standards": NARROW},
    "tangents beyond the standards": {"standards": NARROW, "tangents": True},
    "tangents, and no slices": {"standards": NARROW, "tangents": True, "without": NO_SLICES},
    "peak that ends in a valley": {"valley": True, "polymer": (12.0, 16.4)},
}


@pytest.mark.parametrize("options", VARIANTS.values(), ids=VARIANTS)
def test_stored_method(options):
    run = assert_reproduced(written(**options), within=1e-3)
    assert run.concentration.name == options.get("detector", "Detector A") + "-Ch1"
    assert [channel.detector for channel in run.values()] == ["UV", "DR"]
    assert run.limits == pytest.approx(options.get("polymer", (12, 17)), abs=1e-3)
    assert codes(run) == ["several-stored-peaks"] * ("valley" in options)


def test_other_fit_is_taken_from_the_slices():
    run = assert_reproduced(written(fit="Point to Point"), within=1e-3)
    assert codes(run) == ["stored-values-unusable"]


def test_method_without_results():
    file = written(without=[AVERAGES])
    run = read(file.content)
    assert run.stored_results is None
    assert sf.distribution(run).mw == pytest.approx(file.mw, rel=1e-3)


def test_no_peak_within_the_standards_leaves_the_calibration_alone():
    run = read(written(standards=np.linspace(16, 19, 6).round(3)).content)
    assert (run.calibration.limits, run.limits, run.stored_results) == ((16, 19), None, None)


def test_refractometer_is_found_with_nothing_to_name_it():
    everything = ["Configuration", PEAKS, AVERAGES, CURVE, *NO_SLICES]
    run = read(written(everything, "Detector B", "Detector A").content)
    assert (run.concentration.name, run.calibration, codes(run)) == ("Detector B-Ch1", None, [])


def test_volumes_are_ignored_and_the_date_follows_its_neighbours():
    run = read(written().content)
    assert (run.concentration.unit, run.flow_rate) == ("min", None)
    assert run.acquired == datetime(2020, 3, 2, 13, 30)


def test_standard_that_is_switched_off_needs_no_time():
    file = written(without=NO_SLICES)
    content = file.content.replace(b"14.000\t999", b"\t999")
    assert codes(assert_reproduced(file._replace(content=content), within=1e-3)) == []


def test_results_without_a_chromatogram_name_the_item_to_tick():
    content = written().content
    with pytest.raises(sf.InputError, match="tick Chromatogram"):
        read(content[: content.index(b"[LC Chromatogram")])
