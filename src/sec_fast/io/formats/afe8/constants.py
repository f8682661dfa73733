"""What an ASTRA experiment says of its optics and plumbing."""

import math

from sec_fast.errors import Notice
from sec_fast.io.formats.afe8.database import Database, Row

_CELL_GLASS = {"FusedSilica": 1.4563, "K5": 1.5198, "F2": 1.6150}  # refractive index, in red light
_DISPERSION_MODEL = 9


def solvent_index(database: Database, profile: Row, notices: list[Notice]) -> float | None:
    """At the wavelength and temperature of the light-scattering `profile`."""
    solvents = database.rows("WSolventProfile")
    pumped = database.first("WGenericPumpProfile").text("solventID")
    solvents.sort(key=lambda row: row.text("objectID") != pumped)
    wavelength = profile.positive("m_dWavelength")
    if not solvents or wavelength is None or wavelength < 200:
        return None
    solvent = solvents[0]
    p = [*solvent.array("m_vRefractiveIndexModelParameters").tolist(), *[0.0] * 5]
    if solvent.number("m_nRefractiveIndexModel") == _DISPERSION_MODEL:
        temperature = profile.number("m_dTemperature") or 25.0
        index = p[0] + p[1] * (1000 / wavelength) ** 2 - p[4] * temperature
    else:
        index = p[0]
        if any(p[1:]):
            notices.append(_unchecked(f"a model of the solvent's index, taken as {index:.4f}"))
    return float(index) if 1 < index < 2 else None


def cell_factor(profile: Row, solvent: float, notices: list[Notice]) -> float:
    """For refraction at the cell's walls, and reflection at its inner and outer faces."""
    name = profile.text("m_sLSSampleCellClassName")
    kind = next((kind for kind in _CELL_GLASS if kind in name), "FusedSilica")
    if name and "FusedSilica" not in name:
        notices.append(_unchecked(f"a flow cell that is not of fused silica ({name})"))
    glass = _CELL_GLASS[kind]
    inner, outer = (1 - ((glass - n) / (glass + n)) ** 2 for n in (solvent, 1))
    return solvent * glass / (inner**2 * outer)


def angles_in_solvent(database: Database, profile: Row) -> tuple[dict[int, float], set[int]]:
    """Each detector's angle, and the detectors that the operator has switched off."""
    nominal = profile.array("m_vDetectorAngles").tolist()
    fit = database.first("WDetermineMassAndRadiusFromLSProcedure")
    actual = fit.array("m_vDetectorAngle").tolist()
    numbers = [int(n) for n in fit.array("m_vDetectorNumber", "<i4")] or range(1, len(actual) + 1)
    angles = dict(enumerate(nominal, 1)) | dict(zip(numbers, actual, strict=False))
    enabled = zip(numbers, fit.payload("m_vDetectorEnabled"), strict=False)
    return {n: a for n, a in angles.items() if 0 < a < 180}, {n for n, on in enabled if not on}


def volume_between(database: Database, source: str, target: str) -> float | None:
    """In mL, through any instruments between them; negative if `target` comes first."""
    links = {
        row.text("m_sSourceInstrument"): row for row in database.rows("WFluidConnectionProfile")
    }
    for sign, at, end in ((1, source, target), (-1, target, source)):
        volume, left = 0.0, dict(links)
        while link := left.pop(at, None):
            volume += link.number("m_dInterdetectorVolume") or 0.0
            if (at := link.text("m_sDestinationInstrument")) == end:
                return sign * volume or None  # Zero is the template's: it was never measured.
    return None


def spacing(
    volume: float | None, scattering: Row, refraction: Row
) -> tuple[float | None, tuple[float, float] | None]:
    """The volume and the cell in mL, for a cell of zero mean. ASTRA's has its median near zero."""
    (sigma, tau), (other_sigma, other_tau) = map(_matching_terms, (scattering, refraction))
    if volume is not None:
        volume += (tau - other_tau) * (1 - math.log(2))
    # Where both are broadened to match a third instrument, the difference lies between them.
    sigma, tau = (
        math.sqrt(max(a * a - b * b, 0)) for a, b in ((sigma, other_sigma), (tau, other_tau))
    )
    return volume, (sigma, tau) if sigma or tau else None


def _matching_terms(profile: Row) -> tuple[float, float]:
    if not profile.number("m_bEnableBandBroadening"):
        return 0.0, 0.0
    sigma, tau = (profile.positive(name) or 0 for name in ("m_dInstrumentalTerm", "m_dMixingTerm"))
    return sigma / 1000, tau / 1000


def _unchecked(what: str) -> Notice:
    message = (
        f"The file has {what}, for which no result was compared with ASTRA's. Check the masses on "
        "a standard, or give the gain (gain=, --gain)."
    )
    return Notice("optics-unchecked", message)
