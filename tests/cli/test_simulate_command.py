"""`sec-fast simulate` with a column that is more than an EMG, held to the moments it must add."""

import numpy as np
import pytest

import sec_fast as sf

MASS, CENTRE = 1e5, 15.0


@pytest.fixture
def simulated(cli, tmp_path):
    """The mean and the second and third cumulants of each signal of one chain length."""
    (chains := tmp_path / "chains.csv").write_text(f"M,mass\n{MASS},1\n{2 * MASS},0\n")

    def run(*options):
        result = cli("simulate", f"list:file={chains}", *options, "-o", tmp_path / "run.csv")
        assert result.exit_code == 0, result.output
        x, *signals = np.loadtxt(tmp_path / "run.csv", delimiter=",", skiprows=1).T
        means = [np.average(x, weights=y) for y in signals]
        return [
            (mean, *(np.average((x - mean) ** k, weights=y) for k in (2, 3)))
            for mean, y in zip(means, signals, strict=True)
        ]

    return run


def test_the_default_range_holds_a_slow_tail_and_an_echo(simulated):
    column = "--calibration", "11,-0.4", "--sigma", 0.05, "--tau", 0.04
    ((mean, variance, _),) = simulated(*column, "--slow", 0.1, 0.54, "--echo", 2, 0.05)
    slow = 0.1 * 0.54**2 + 0.9 * 0.04**2 + 0.1 * 0.9 * 0.5**2
    assert mean == pytest.approx(CENTRE + 0.1 * 0.5 + 0.05 * 2, abs=1e-4)
    assert variance == pytest.approx(0.05**2 + slow + 0.05 * 0.95 * 2**2, rel=2e-3)


def test_a_molar_mass_detector_does_not_see_the_cell(simulated, tmp_path):
    column = sf.Calibration([11, -0.4]), sf.Broadening(0.12, 0.15, "mode")
    sf.Instrument(*column, 0.2, cell=(0.04, 0.08)).save(path := tmp_path / "instrument.json")
    mass, light = simulated("--instrument", path, "--detectors", "DR,LS", "--range", 13, 20)
    cell = 0.2, 0.04**2 + 0.08**2, 2 * 0.08**3
    assert np.subtract(mass, light) == pytest.approx(cell, rel=1e-4)


def test_a_table_puts_the_apex_at_its_elution(cli, simulated, tmp_path):
    (table := tmp_path / "table.csv").write_text("Time (min),Mp\n12.5,1e6\n15,1e5\n17.5,1e4\n")
    column = "--calibration", table, "--sigma", 0.1, "--tau", 0.2
    simulated(*column)
    trace = sf.read(tmp_path / "run.csv").concentration
    assert trace.unit == "min"
    assert trace.elution[trace.signal.argmax()] == pytest.approx(CENTRE, abs=0.003)
    assert "table is in min" in cli("simulate", "flory:mw=1e5", *column, "--unit", "mL").output
    assert cli("simulate", "flory:mw=1e5", *column, "-o", table).exit_code != 0


def test_a_cell_wider_than_the_column_is_refused():
    arguments = sf.simulate.flory(mw=MASS), np.linspace(10, 22, 99), sf.Calibration([11, -0.4])
    with pytest.raises(sf.InputError, match="cell broadens more"):
        sf.simulate.chromatogram(*arguments, sf.Broadening(0.1, 0), without_cell=(0.2, 0))
