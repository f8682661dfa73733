"""The files of a simulated lab, whose truth is known."""

import numpy as np

from sec_fast import simulate
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.emg import emg, emg_mode

CALIBRATION = Calibration([14.0, -1.1, 0.05, -0.0012])
BROADENING = Broadening([0.05, 0.005], [0.42, -0.014], limits=(9, 23))
STYRENE = 104.15
STANDARDS = "standards.csv"

_AXIS = np.linspace(9, 23, 1401)
_COCKTAILS = {
    "cocktail_1.csv": (1_200_000, 220_000, 38_000, 6_500),
    "cocktail_2.csv": (680_000, 125_000, 21_000, 3_700),
    "cocktail_3.csv": (390_000, 68_000, 12_000, 2_100),
}
_WIDE = {1_200_000: 1.08, 390_000: 1.04}  # as the heavier standards of a real kit often are


def sample() -> simulate.Polymer:
    """A living polymer with 15% of coupled chains."""
    chains = [simulate.log_normal(mp=mp, dispersity=1.03) for mp in (50_000, 100_000)]
    return simulate.mixture(chains, [0.85, 0.15])


def files() -> dict[str, str]:
    """The text of each file, by its path within the demo's folder."""
    polymers = {
        name: simulate.mixture([_standard(mp) for mp in masses])
        for name, masses in _COCKTAILS.items()
    }
    polymers["sample.csv"] = sample()
    texts = {
        name: _export(_trace(polymer, seed))
        for seed, (name, polymer) in enumerate(polymers.items())
    }
    for day, (name, polymer) in enumerate(_archive().items(), start=2):
        header = f"Sample name: {name.replace('_', ' ')}\nAcquired: 2026-03-{day:02} 09:30\n"
        texts[f"runs/{name}.csv"] = header + _export(_trace(polymer, 10 + day))
    noise = 0.1 * np.random.default_rng(9).standard_normal(_AXIS.size)
    texts["blank.csv"] = _export(80 * _solvent() + noise)
    rows = (f"{file},{mp}\n" for file, masses in _COCKTAILS.items() for mp in masses)
    return texts | {
        STANDARDS: "file,mp\n" + "".join(rows),
        "calibration.csv": _apexes(),
        "instruments.csv": "from,instrument\n2026-03-01,instrument.json\n",
    }


def _standard(mp: int) -> simulate.Polymer:
    if mp in _WIDE:
        return simulate.log_normal(mp=mp, dispersity=_WIDE[mp])
    return simulate.poisson(mp=mp, repeat_unit=STYRENE)


def _archive() -> dict[str, simulate.Polymer]:
    """A week's samples. In the last, a small late peak may be oligomer or an additive."""

    def living(mp: float) -> simulate.Polymer:
        return simulate.log_normal(mp=mp, dispersity=1.05)

    return {
        "first_block": living(22_000),
        "diblock": simulate.mixture([living(64_000), living(22_000)], [0.9, 0.1]),
        "blend": simulate.mixture([living(300_000), living(15_000)], [0.6, 0.4]),
        "radical": simulate.schulz_zimm(mw=120_000, dispersity=1.6),
        "crude": simulate.mixture([living(45_000), simulate.discrete([1300], [1])], [0.88, 0.12]),
    }


def _solvent() -> Array:
    return 0.6 * emg(_AXIS - 21.2, 0.1, 0.1) - 0.3 * emg(_AXIS - 22.1, 0.12, 0.1)


def _trace(polymer: simulate.Polymer, seed: int) -> Array:
    signal = simulate.chromatogram(
        polymer, _AXIS, CALIBRATION, BROADENING, gain=100, noise=0.001, drift=0.02, seed=seed
    ).signal
    return signal + float(signal.max()) * _solvent()


def _export(signal: Array) -> str:
    rows = (f"{v:.2f},{s:.4f}\n" for v, s in zip(_AXIS, signal, strict=True))
    return "Volume (mL),RI\n" + "".join(rows)


def _apexes() -> str:
    """The table that a conventional calibration starts from."""
    masses = sorted((mp for listed in _COCKTAILS.values() for mp in listed), reverse=True)
    places = CALIBRATION.elution(masses)
    apexes = places + emg_mode(BROADENING.sigma(places), BROADENING.tau(places))
    rows = (f"{apex:.3f},{mp}\n" for apex, mp in zip(apexes, masses, strict=True))
    return "Volume (mL),Mp\n" + "".join(rows)
