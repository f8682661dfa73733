"""Masses from light scattering: the gain, the flags, the errors, and the commands."""

from dataclasses import replace

import numpy as np
import pytest

import sec_fast as sf
from validation import detector_cases as cases
from validation import detector_files as files
from validation.detector_files import Experiment

SAMPLE = Experiment(files.NARROW, solvent=0)
MN, MW, DISPERSITY = cases.averages_of(files.NARROW)
GAIN = SAMPLE.optical_constant / SAMPLE.dndc


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return SAMPLE.read(tmp_path_factory.mktemp("astra"))


def codes(result):
    return {notice.code for notice in result.warnings} - {"template-ignored"}


def with_peak(run, at, width, **heights):
    """One more peak in each channel named, as a share of that channel's height."""
    channels = {}
    for name in ("dRI", "LS"):
        c = run[name]
        bump = heights.get(name, 0) * np.ptp(c.signal) * np.exp(-(((c.elution - at) / width) ** 2))
        channels[name] = sf.Chromatogram(c.elution, c.signal + bump, c.detector, "min", name=name)
    return sf.Run(channels, optics=run.optics)


@pytest.mark.parametrize("polymer", [files.NARROW, files.BROAD, files.TWO_MODES])
def test_a_file_brings_all_but_the_broadening(tmp_path, polymer):
    experiment = Experiment(polymer)
    result = sf.correct(experiment.read(tmp_path), experiment.broadening, mass_sensitive="LS")
    for name, truth in zip(("mn", "mw", "dispersity"), cases.averages_of(polymer), strict=True):
        assert getattr(result.corrected, name) == pytest.approx(truth, rel=0.015)
        assert result.interval(name)[0] < truth < result.interval(name)[1]
    assert not codes(result)


def test_the_uncorrected_mw_is_the_ratio_of_the_areas_however_poor_the_fit(run):
    result = sf.correct(with_peak(run, 5.35, 0.06, LS=0.6), SAMPLE.broadening)
    first, second = (r.measured for r in (result, result.mass_sensitive))
    inside = (first.elution >= result.limits[0]) & (first.elution <= result.limits[1])
    areas = second.signal[inside].sum() / first.signal[inside].sum() / GAIN
    assert result.uncorrected.mw == pytest.approx(areas, rel=0.002)
    assert "poor-fit" in codes(result)


def test_the_local_mass_is_the_ratio_of_the_matched_signals(run):
    local = sf.distribution(run).local_molar_mass
    middle = np.abs(local.elution - 5.77) < 0.15
    assert (np.diff(local.mw[middle][::8]) < 0).all()
    assert np.interp(5.77, local.elution, local.measured) == pytest.approx(2e4, rel=0.04)


def test_the_gain_from_dndc_from_constants_and_from_a_standard(run):
    assert sf.distribution(run, dndc=0.09).mw == pytest.approx(2 * sf.distribution(run).mw)
    optics = sf.Optics(wavelength=files.WAVELENGTH, solvent_index=files.INDEX, dndc=0.18)
    assert optics.gain == pytest.approx(GAIN)
    assert sf.estimate_gain(run["dRI"], run["LS"], MW, interdetector=0.24) == pytest.approx(
        GAIN, rel=0.005
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gain": 1e-6, "dndc": 0.1}, "includes dn/dc"),
        ({"dndc": 185}, "in mL/g"),
        ({"mass_sensitive": "SV"}, "no channel 'SV'"),
        ({"cell": (-1, 0)}, "negative"),
    ],
)
def test_bad_arguments_are_named(run, options, message):
    with pytest.raises(sf.InputError, match=message):
        sf.distribution(run, **options)


def test_the_detectors_error_is_that_of_the_volume_and_the_gain(run):
    result = sf.correct(run, SAMPLE.broadening)
    volume, error = result.spacing.volume, result.spacing.error
    assert 2 * error * files.FLOW == pytest.approx(0.005)
    low, high = (
        sf.correct(run, SAMPLE.broadening, interdetector=volume + step) for step in (-error, error)
    )
    for kind in ("uncorrected", "corrected"):
        change = np.log(getattr(low, kind).dispersity / getattr(high, kind).dispersity) / 2
        budget = getattr(result, kind).budget
        assert budget("dispersity")["detectors"] == pytest.approx(change, rel=0.2)
        assert budget("mw")["detectors"] == pytest.approx(0.01, rel=0.1)


def test_an_assumed_volume_is_flagged_with_its_effect(run):
    early = sf.Chromatogram(run["LS"].elution + 0.2, run["LS"].signal, "LS", "min")
    pair = {
        "chromatogram": run["dRI"],
        "mass_sensitive": early,
        "gain": GAIN,
        "cell": (0.034, 0.066),
    }
    assumed, given = (sf.distribution(**pair, interdetector=volume) for volume in (None, 0.01))
    (notice,) = (n for n in assumed.warnings if n.code == "interdetector-assumed")
    stated = float(notice.message.split("about ")[1].split("%")[0]) / 100
    assert stated == pytest.approx(given.mn / assumed.mn - 1, rel=0.3)
    assert assumed.needs_review
    assert "interdetector-assumed" not in codes(given)


def test_a_broadening_in_the_wrong_unit_is_narrower_than_the_cell(run):
    assert "narrower-than-cell" in codes(sf.correct(run, sf.Broadening(0.039, 0.037, unit="min")))


def test_an_mn_that_rests_on_unlit_slices_is_flagged(tmp_path):
    polymer = cases.blend(cases.log_normal(3e3, 1.06), cases.log_normal(3e5, 1.05), 0.6)
    experiment = Experiment(polymer, noise=(0.001, 0.02))
    run = experiment.read(tmp_path)
    found = sf.distribution(run, limits=(4.4, 7.0))
    assert "mn-extrapolated" in codes(found)
    assert found.mw == pytest.approx(cases.averages_of(polymer)[1], rel=0.03)
    assert sf.distribution(run).needs_review
    quiet = sf.correct(Experiment(polymer).read(tmp_path), experiment.broadening, limits=(4.4, 7))
    assert "calibration-extrapolated" in codes(quiet)


@pytest.mark.parametrize("mass", [350, 1500])
def test_a_faint_low_mode_is_counted(tmp_path, mass):
    polymer = cases.blend(cases.log_normal(1e4, 1.05), cases.log_normal(mass, 1.05), 0.3)
    experiment = Experiment(polymer)
    result = sf.correct(experiment.read(tmp_path), experiment.broadening)
    assert result.corrected.mn == pytest.approx(cases.averages_of(polymer)[0], rel=0.1)


@pytest.mark.parametrize(
    ("at", "width", "heights"),
    [
        (8.6, 0.4, {"dRI": 30, "LS": 0.05}),
        (7.3, 0.2, {"dRI": 3}),
        (8.4, 0.35, {"dRI": -20, "LS": -0.03}),
        (3.3, 0.3, {"dRI": 1.5}),
        (3.3, 0.3, {"LS": 2}),
    ],
    ids=["solvent", "close solvent", "dip", "ghost", "shedding"],
)
def test_the_polymer_is_where_both_detectors_respond(run, at, width, heights):
    result = sf.correct(with_peak(run, at, width, **heights), SAMPLE.broadening)
    assert (result.corrected.mn, result.corrected.mw) == pytest.approx((MN, MW), rel=0.01)
    assert codes(result) <= {"dark-peak", "peak-ahead"}
    assert ("peak-ahead" in codes(result)) == ("dRI" not in heights)
    assert not result.needs_review


def test_waves_of_the_baseline_bend_no_calibration_across_a_narrow_peak(tmp_path):
    for seed in range(3, 7):
        experiment = replace(SAMPLE, wave=(0.003, 0.005), solvent=3.0, seed=seed)
        result = sf.correct(experiment.read(tmp_path), experiment.broadening)
        assert result.corrected.dispersity == pytest.approx(DISPERSITY, abs=0.04)


def test_a_system_peak_stays_out_when_the_solvent_behind_it_is_cut_off(run):
    upset = with_peak(with_peak(run, 7.4, 0.06, dRI=0.06), 8.6, 0.4, dRI=30)
    assert sf.distribution(upset).limits[1] < 7.3


def test_a_dark_peak_is_named_and_flagged_if_it_could_be_oligomer(run):
    assert codes(sf.distribution(with_peak(run, 7.3, 0.2, dRI=3))) == {"dark-peak"}
    heavy = sf.distribution(with_peak(run, 7.3, 0.2, dRI=3), gain=GAIN / 100)
    assert codes(heavy) == {"peak-left-out"}


def test_an_mw_that_rests_on_scattering_with_no_mass_is_flagged(run):
    found = sf.distribution(with_peak(run, 4.6, 0.15, LS=0.5), limits=(4.2, 6.5))
    assert "mw-extrapolated" in codes(found)


def test_the_commands_on_an_experiment(cli, cli_json, tmp_path):
    experiment = Experiment(files.TWO_MODES, files.TWO_PEAKS)
    file = files.write(tmp_path / "run.afe8", experiment.tables())
    stored = [experiment.vendor_sum(*peak)[1] for peak in files.TWO_PEAKS]
    record = cli_json("evaluate", file)
    found = [peak["uncorrected"]["mw"] for peak in record["peaks"] if peak["role"] == "polymer"]
    assert found == pytest.approx(stored, rel=0.005)
    assert f"{stored[0]:,.0f}" in cli("evaluate", file).stdout
    joined = cli_json("evaluate", file, "--angles", "LS1=46.6,LS2=90")
    assert joined["uncorrected"]["mw"] == pytest.approx(record["uncorrected"]["mw"], rel=0.01)
    record = cli_json("correct", file, "--sigma", 0.078, "--tau", 0.074, "--mass-sensitive", "LS")
    assert record["corrected"]["mn"] == pytest.approx(21_430, rel=0.02)
    assert not record["needs_review"]


def test_an_instrument_keeps_gain_volume_and_cell(cli, cli_json, tmp_path):
    def export(name, experiment):
        """Plain columns, with none of the constants."""
        first, second = (experiment.read(tmp_path)[channel] for channel in ("dRI", "LS"))
        beside = np.interp(first.elution, second.elution, second.signal)
        table = np.c_[first.elution, first.signal, 1e3 * beside]
        np.savetxt(tmp_path / name, table, delimiter=",", header="Time (min),RI,LS", comments="")
        return tmp_path / name

    known, saved = tmp_path / "known.json", tmp_path / "saved.json"
    sf.Instrument(SAMPLE.calibration, SAMPLE.broadening).save(known)
    options = "--find-interdetector", "--fit-cell", "--mw", MW, "--dndc", 0.18, "-o", saved
    assert cli("estimate", export("ps.csv", SAMPLE), "--instrument", known, *options).exit_code == 0
    instrument = sf.Instrument.load(saved)
    assert instrument.gain == pytest.approx(1e3 * GAIN, rel=0.01)
    assert instrument.interdetector == pytest.approx(0.2403, abs=0.003)
    assert instrument.cell == pytest.approx((0.034, 0.066), abs=0.004)
    sample = export("other.csv", replace(SAMPLE, polymer=files.BROAD, dndc=0.09))
    command = "correct", sample, "--instrument", saved, "--mass-sensitive", "LS"
    assert [w["code"] for w in cli_json(*command)["warnings"]] == ["gain-of-standards"]
    found = cli_json(*command, "--dndc", 0.09)["corrected"]
    assert [found["mn"], found["mw"]] == pytest.approx(cases.averages_of(files.BROAD)[:2], rel=0.03)


def test_a_real_protein_run_gives_the_vendors_masses_and_the_ratio_of_its_areas(data):
    run = sf.read(data / "astra/protein.csv")
    found = sf.distribution(run, gain=4.4786e-5, peaks=[(18.8, 19.8), (22, 24)])
    assert found.mw == pytest.approx(35_243, rel=0.03)
    dimer, monomer = (peak.uncorrected for peak in found.peaks[:2])
    assert dimer.mw / monomer.mw == pytest.approx(2, rel=0.04)
    assert monomer.dispersity < 1.005


def test_a_real_pair_fits_once_its_volume_and_cell_are_found(data):
    run = sf.read(data / "viscotek/p3ht.txt")
    found = sf.estimate_interdetector([(run["RI"], run["RALS"])], cell=True)
    between = {"interdetector": found.volume, "cell": found.cell}
    result = sf.correct(run, sf.Broadening(0.1, 0.1), mass_sensitive="RALS", **between)
    assert result.mass_sensitive.misfit < 0.01
    assert "poor-fit" not in codes(result)
