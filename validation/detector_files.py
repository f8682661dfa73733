"""Simulated ASTRA experiments (.afe8), and ASTRA's sum over them, with NumPy and SciPy alone."""

import gzip
import sqlite3
import struct
import zlib
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.signal import fftconvolve
from scipy.stats import exponnorm

import sec_fast as sf
from validation.detector_cases import blend, log_normal

LS, RI = "WTreosProfile", "WNGOInstrumentProfile"
FLOW, WAVELENGTH, CONSTANT = 0.5, 661.5, 2.5e-5
INDEX_MODEL = (1.4037, 0.0043, 0, 0, 0.00045)
INDEX = 1.4037 + 0.0043 / 0.6615**2 - 0.00045 * 25
LINE = (12.6, -3.0)  # log10 M against mL, on the light scattering's axis
COLUMN = (0.03, 0.025)  # mL
_FINE = np.arange(-1, 6.5, 0.002)  # mL
NARROW, BROAD = log_normal(2e4, 1.05), log_normal(6e4, 1.8, 4.5, 601)
TWO_MODES = blend(log_normal(1.2e4, 1.06), log_normal(7e4, 1.05), 0.55)
TWO_PEAKS = (2.42, 2.71), (2.71, 3.05)


def blob(values, kind="<f8"):
    plain = np.asarray(values, dtype=kind).tobytes()
    packed = zlib.compress(plain, 1) if len(plain) > 1000 else b""
    payload = packed or plain
    return struct.pack("<4I", 16 + len(payload), len(packed), len(plain), len(plain)) + payload


def database(tables):
    """The bytes of an SQLite file, from a list of rows for each table's name."""
    with closing(sqlite3.connect(":memory:")) as connection:
        for name, rows in tables.items():
            columns = list(dict.fromkeys(key for row in rows for key in row)) or ["objectID"]
            connection.execute(f"CREATE TABLE {name} ({', '.join(columns)})")
            cells = [[row.get(column) for column in columns] for row in rows]
            marks = ", ".join("?" * len(columns))
            connection.executemany(f"INSERT INTO {name} VALUES ({marks})", cells)
        connection.commit()
        return connection.serialize()


def write(path, tables):
    path.write_bytes(gzip.compress(database(tables), 1, mtime=0))
    return path


def _spread(signal, sigma, tau, start):
    """Through an EMG whose Gaussian is centred on `start`."""
    kernel = exponnorm.pdf(0.002 * np.arange(-400, 401), tau / sigma, start, sigma)
    return fftconvolve(signal, kernel / kernel.sum(), "same")


@dataclass(frozen=True)
class Experiment:
    """A run of `polymer`: masses, and their shares by weight. Lengths are in mL.

    `noise`, `drift` and `wave` are shares of each peak's height, for the refractometer and then
    the light scattering. `peaks` are the operator's, in mL on the light scattering's axis, each
    with its dn/dc if that is its own. With none, the run is saved unprocessed.
    """

    polymer: tuple
    peaks: tuple = ()
    dndc: float = 0.18
    volume: float = 0.11
    cell: tuple = (0.017, 0.033)
    angles: tuple = (46.6, 90.0, 133.4)
    noise: tuple = (0.001, 0.002)
    drift: tuple = (0.02, 0.02)
    wave: tuple = (0.0, 0.0)
    solvent: float = 0.5
    spikes: int = 0
    despike: bool = False
    seed: int = 0

    @property
    def broadening(self):
        """What the refractometer sees, in minutes: the EMG of the same second and third moments."""
        tau = np.cbrt(COLUMN[1] ** 3 + self.cell[1] ** 3)
        variance = np.sum(np.square([*COLUMN, *self.cell]))
        return sf.Broadening(np.sqrt(variance - tau**2) / FLOW, tau / FLOW, unit="min")

    @property
    def calibration(self):
        """On the refractometer's axis, in minutes."""
        later = self.volume + self.cell[1] * (1 - np.log(2))
        return sf.Calibration([LINE[0] - LINE[1] * later, LINE[1] * FLOW], unit="min")

    @property
    def optical_constant(self):
        return (2 * np.pi * INDEX * self.dndc) ** 2 / (6.02214076e23 * (1e-7 * WAVELENGTH) ** 4)

    @cached_property
    def times(self):
        """The refractometer's and the light scattering's, each with its own uneven steps."""
        random = np.random.default_rng(self.seed)
        ri = np.cumsum(np.r_[0, random.uniform(0.008767, 0.0088, 1139)])
        return ri, 0.003 + np.cumsum(np.r_[0, random.uniform(0.008183, 0.0082, 1220)])

    @cached_property
    def signals(self):
        """RIU, then each angle's Rayleigh ratio, without their baselines but with all faults."""
        mass, share = self.polymer
        at = (np.log10(mass) - LINE[0]) / LINE[1]
        place = (at - _FINE[0]) / 0.002
        below, part = place.astype(int), place % 1

        def eluted(amounts):
            both = np.bincount(
                np.r_[below, below + 1], np.r_[amounts * (1 - part), amounts * part], _FINE.size
            )
            return _spread(4e-5 / 0.002 * both[: _FINE.size], *COLUMN, -COLUMN[1])

        radius = 0.0118 * mass**0.6  # nm, of polystyrene in THF
        clean = [self.dndc * self._through_cell(eluted(share))]
        for angle in self.angles:
            q = 4 * np.pi * INDEX / WAVELENGTH * np.sin(np.radians(angle) / 2)
            clean.append(self.optical_constant * eluted(share * mass / (1 + (q * radius) ** 2 / 3)))
        random, (ri, ls) = np.random.default_rng([self.seed, 1]), self.times
        found = []
        for k, signal in enumerate(clean):
            x, kind = (FLOW * ls, 1) if k else (FLOW * ri - self.volume, 0)
            faults = self.noise[kind] * random.normal(size=x.size)
            faults += self.wave[kind] * np.sin(x * random.uniform(3, 8) + random.uniform(0, 7))
            pair = np.exp(-(((x - 4.25) / 0.07) ** 2)) - 0.7 * np.exp(-(((x - 4.5) / 0.07) ** 2))
            faults += self.solvent * pair * (0.01 if k else 1)
            if k:
                faults[np.random.default_rng(self.seed).choice(x.size, self.spikes)] += 0.6 / k
            found.append(np.interp(x, _FINE, signal) + np.abs(signal).max() * faults)
        return found

    def _through_cell(self, signal):
        return _spread(signal, *self.cell, -self.cell[1] * np.log(2))

    def vendor_sum(self, low, high, dndc=None):
        """Mn and Mw from a Zimm line at each slice, less the slices that are not positive."""
        (ri, ls), dndc = self.times, dndc or self.dndc
        x = FLOW * ls[(FLOW * ls >= low) & (FLOW * ls <= high)]
        c = np.interp(x, FLOW * ri - self.volume, self.signals[0]) / dndc
        fine = (self._through_cell(np.interp(_FINE, FLOW * ls, r)) for r in self.signals[1:])
        ratios = np.array([np.interp(x, _FINE, r) for r in fine])
        constant = self.optical_constant * (dndc / self.dndc) ** 2
        q = np.sin(np.radians(self.angles) / 2) ** 2
        mass = 1 / np.polyfit(q, constant * c / ratios, 1)[1]
        c, mass = c[(c > 0) & (mass > 0)], mass[(c > 0) & (mass > 0)]
        return c.sum() / (c / mass).sum(), c @ mass / c.sum()

    def read(self, folder):
        return sf.read(write(folder / "run.afe8", self.tables()))

    def tables(self):
        (ri, ls), count = self.times, len(self.angles)
        normalisation = 1 + 0.2 * np.cos(np.arange(18))
        inner, outer = (1 - ((1.4563 - n) / (1.4563 + n)) ** 2 for n in (INDEX, 1))
        factors = CONSTANT * normalisation[:count] * INDEX * 1.4563 / (inner**2 * outer)
        raw = [self.signals[0], *(r / f for r, f in zip(self.signals[1:], factors, strict=True))]
        names = ["differential refractive index data", *(f"detector {k + 1}" for k in range(count))]
        lines = []
        for k, name in enumerate(names):
            height, delay = np.abs(raw[k]).max(), 0 if k else self.volume / FLOW
            level, rise = (0.05 * k or 0.0049), self.drift[k > 0] * height
            raw[k] = raw[k] + level + rise * (ls if k else ri) / 10
            level -= 0 if self.peaks else 9 * height  # A template's is far off.
            ends = {"m_dX1": -delay, "m_dX2": 10 - delay, "m_dY1": level, "m_dY2": level + rise}
            lines.append({"m_sSeriesName": name, **ends})
        ranges = [(-1, 0, 0, self.dndc), (0, 4.6, 5.4, 0)]
        results = [{"m_nDataName": 12108, "m_nPeak": 0, "m_dValue": 1.0}]
        # The last to elute is the first peak.
        for number, (low, high, *own) in enumerate(self.peaks[::-1] or [(1.0, 1.5)], 1):
            ranges.append((number, low / FLOW, high / FLOW, *(own or [self.dndc])))
            averages = self.vendor_sum(low, high, *own) if self.peaks else ()
            for code, value in enumerate(averages, 12120):
                results.append({"m_nDataName": code, "m_nPeak": number, "m_dValue": value})
        dummies = {"m_dInstrumentalTerm": 1.0, "m_dMixingTerm": 50.0}
        link = "m_sSourceInstrument", "m_sDestinationInstrument", "m_dInterdetectorVolume"
        links = [("WManualInjectorProfile", LS, 0.0), (LS, RI, self.volume)]
        profile = {
            "m_dWavelength": WAVELENGTH,
            "m_dTemperature": 25.0,
            "m_dCalibrationConstant": CONSTANT,
            "m_nNumberOfDetectors": count,
            "m_vNormalizationCoefficients": blob(normalisation),
            "m_vDetectorAngles": blob([*np.round(self.angles, -1), 135]),
            "m_sLSSampleCellClassName": "WFusedSilicaFlowCellProfile",
            "m_bEnableBandBroadening": 1,
            "m_dInstrumentalTerm": 1000 * self.cell[0],
            "m_dMixingTerm": 1000 * self.cell[1],
        }
        solvent = {"m_sName": "THF", "m_nRefractiveIndexModel": 9}
        fit = {"m_vDetectorAngle": blob(self.angles), "m_vDetectorEnabled": blob([1] * count, "u1")}
        matrix = {"m_vColumnIndex": blob(np.arange(count) + 1), "m_vvValueR": ls.size}
        peak = "rangeNumber", "rangeStart", "rangeEnd", "m_dDNDC"
        return {
            "WExperiment": [{"path": " "}],
            "WBasicCollectionProcedure": [{"pumpFlowRate": 1.0}],
            "WGenericPumpProfile": [{"m_dFlowRate": FLOW, **dummies}],
            "WInjectedSampleProfile": [{"m_sName": "Sample", "m_dDNDC": self.dndc}],
            "WSolventProfile": [solvent | {"m_vRefractiveIndexModelParameters": blob(INDEX_MODEL)}],
            LS: [profile],
            RI: [{"m_dCalibrationConstant": 7.9e-5, "m_bEnableBandBroadening": 0, **dummies}],
            "WHeleosNeonProfile": [],
            "WFluidConnectionProfile": [dict(zip(link, each, strict=True)) for each in links],
            "WDetermineMassAndRadiusFromLSProcedure": [fit],
            "WDefineBaselinesProcedure": [{"m_bHasBeenRun": int(bool(self.peaks))}],
            "WBaseline": lines,
            "WDespikingProcedure": [{"m_eDespikingLevel": int(self.despike)}],
            "WPeakRange": [dict(zip(peak, r, strict=True), m_nLSFitDegree=1) for r in ranges],
            "WResultData": results,
            "WVectorData": [
                {"m_nDataName": 12485, "m_sInstrumentClassName": LS, "m_vValue": blob([])},
                series(12018, LS, ls, m_vValue=blob(np.ones(ls.size))),
                series(12025, RI, ri, m_vValue=blob(raw[0])),
            ],
            "WMatrixData": [series(12022, LS, ls, m_vvValue=blob(np.transpose(raw[1:])), **matrix)],
        }


def series(code, instrument, minutes, **cells):
    own = {"m_nDataName": code, "m_sInstrumentClassName": instrument, "m_vIndex": blob(minutes)}
    return own | cells
