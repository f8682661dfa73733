"""Correcting a concentration signal together with that of a molar mass detector."""

import math
from dataclasses import dataclass, replace

import numpy as np

from sec_fast.correction import as_correction
from sec_fast.errors import EstimationError, InputError, Notice
from sec_fast.estimation.pair import Channel, Signals, prepare_signals
from sec_fast.inversion.grid import Grid, noise_on_grid
from sec_fast.inversion.inverse import kernel_width
from sec_fast.inversion.joint import invert_jointly
from sec_fast.inversion.joint_curve import PairInverse
from sec_fast.inversion.joint_local import local_log_mass, uncorrected_distribution
from sec_fast.inversion.joint_repeats import PairRepeats
from sec_fast.inversion.joint_svd import fit_ratio
from sec_fast.inversion.smooth import invert_smooth
from sec_fast.inversion.svd import invert_svd
from sec_fast.inversion.uncertainty import Repeats
from sec_fast.model import checks
from sec_fast.model.between import Between
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram, derived
from sec_fast.model.correction import Correction
from sec_fast.model.distribution import Distribution
from sec_fast.model.local_molar_mass import LocalMolarMass
from sec_fast.prepare import Baseline, Prepared

_LN10 = math.log(10)
_PLAUSIBLE_MASS = 200, 1e9
_LEAST_SPREAD = 1e-3  # of ln M; a calibration must fall, even across a uniform sample


def correct_pair(
    chromatogram: Chromatogram,
    mass_sensitive: Chromatogram,
    broadening: Broadening,
    calibration: Calibration | None,
    between: Between,
    *,
    gain: float,
    alpha: float | None,
    limits: Limits | None,
    baseline: Baseline,
    method: str,
    rank: int | tuple[int, int] | None,
) -> Correction:
    """Masses come from the two signals, unless there is a calibration and no gain."""
    gain = checks.positive(gain, "gain")
    if chromatogram.detector not in CONCENTRATION_DETECTORS:
        raise InputError(
            f"the first signal must be a concentration (DR or UV), not {chromatogram.detector}; "
            "the molar mass detector's goes in mass_sensitive="
        )
    signals = prepare_signals(
        chromatogram,
        mass_sensitive,
        calibration,
        between.volume,
        between.cell,
        alpha,
        limits,
        baseline,
    )
    trace, exponent = signals.first.prepared, signals.second.exponent
    other = _beside(trace, signals.second.through_cell(signals.cell))
    inverse = _invert(signals, other, broadening, method, rank, widen=limits is None)
    given = calibration if gain == 1 else None
    if given is not None:
        gain = _gain_by(given, inverse, exponent)
    found = _Measured(inverse, exponent, gain, signals.unit)
    if given is None:
        found.require_falling()
    result = as_correction(
        chromatogram, trace, inverse.first, broadening, given or found.calibration, ()
    )
    source = derived(
        chromatogram,
        chromatogram.signal,
        detector=mass_sensitive.detector,
        name=mass_sensitive.name,
    )
    second = as_correction(source, other, inverse.second, broadening, None, ())
    second = replace(second, noise=signals.second.noise)
    assert result.corrected is not None
    notices = [n for n in (*signals.warnings, *result.warnings) if given or _holds_alone(n)]
    notices += found.notices(result.corrected, given) + _fit_notices(second, inverse)

    def local(power: float, elution: Array) -> Array:
        curve = local_log_mass(inverse.first, broadening, found.calibration, power)
        return np.interp(elution, *curve)

    if given is None:
        x, y = trace.elution[trace.window], trace.signal[trace.window]
        uncorrected = uncorrected_distribution(x, y, local(exponent, x))
        corrected = replace(
            result.corrected, warnings=tuple(filter(_holds_alone, result.corrected.warnings))
        )
        result = replace(result, corrected=corrected, uncorrected=uncorrected)
    clear = _clear_of_noise(result) & _clear_of_noise(second)
    x, ratio = chromatogram.elution[clear], second.measured.signal[clear] / gain
    repeats = [part._find_spread for part in (result, second)]
    assert isinstance(repeats[0], Repeats) and isinstance(repeats[1], Repeats)
    spread = PairRepeats(
        inverse, repeats[0], repeats[1], None if given else exponent, between.error
    )
    return replace(
        result,
        mass_sensitive=replace(second, warnings=(), _find_spread=replace(spread, of_second=True)),
        gain=gain,
        local_molar_mass=LocalMolarMass(
            elution=x,
            measured=(ratio / result.measured.signal[clear]) ** (1 / exponent),
            mw=10 ** local(1, x),
            mn=10 ** local(-1, x),
        ),
        warnings=tuple(dict.fromkeys(notices)),
        _find_spread=spread,
    )


def _beside(trace: Prepared, channel: Channel) -> Prepared:
    """The channel at the points of `trace`, and within its limits."""
    return replace(
        trace,
        signal=channel.sampled(trace.elution),
        baseline=channel.prepared.baseline,
        warnings=(),
    )


def _invert(
    signals: Signals,
    other: Prepared,
    broadening: Broadening,
    method: str,
    rank: int | tuple[int, int] | None,
    widen: bool,
) -> PairInverse:
    trace = signals.first.prepared
    if method == "svd":
        ranks = rank if isinstance(rank, tuple | list) else (rank, rank)
        if len(ranks) != 2:
            raise InputError(f"rank must be one number, or one for each signal, not {rank!r}")
        return fit_ratio(
            *(
                invert_svd(
                    t, broadening, r if r is None else checks.whole_number(r, "rank"), widen=widen
                )
                for t, r in zip((trace, other), ranks, strict=True)
            )
        )
    single = invert_smooth(trace, broadening)
    grid = single.grid
    counted = np.flatnonzero(single.data)
    inner = replace(grid, start=grid.start + counted[0], stop=grid.start + counted[-1] + 1)
    second = np.zeros(grid.size)
    second[counted[0] : counted[-1] + 1] = inner.means(other.signal)
    width = kernel_width(broadening, float(grid.elution[single.data.argmax()]))
    return invert_jointly(single, second, _noise_on(grid, signals.second.prepared, width))


def _noise_on(grid: Grid, own: Prepared, width: float) -> float:
    """Judged at the detector's own points, as interpolation hides noise."""
    boxes = replace(grid, fine_step=own.step, factor=max(round(grid.step / own.step), 1))
    return noise_on_grid(own, boxes, width) * math.sqrt(boxes.step / grid.step)


def _gain_by(calibration: Calibration, inverse: PairInverse, exponent: float) -> float:
    first, second = inverse.first, inverse.second
    peak = np.where(first.solution > -first.solution.min(), first.solution, 0)
    mean = np.average(calibration.molar_mass(first.grid.elution) ** exponent, weights=peak)
    return float(second.scale * second.fitted.sum() / (first.scale * first.fitted.sum() * mean))


@dataclass(frozen=True)
class _Measured:
    """The calibration that the two signals give."""

    inverse: PairInverse
    exponent: float
    gain: float
    unit: str

    @property
    def spread(self) -> float:
        """How much ln M falls over one standard deviation of the true peak."""
        return -float(self.inverse.coefficients[1]) / self.exponent

    @property
    def spread_error(self) -> float:
        return self.inverse.slope_error / abs(self.exponent)

    @property
    def calibration(self) -> Calibration:
        inverse, basis = self.inverse, self.inverse.basis
        ln_m = inverse.coefficients / self.exponent
        ln_m[0] += math.log(inverse.second.scale / inverse.first.scale / self.gain) / self.exponent
        if self.spread < _LEAST_SPREAD:
            ln_m = np.array([ln_m[0], -_LEAST_SPREAD])
        if abs(ln_m[0]) > 20 * _LN10:
            raise InputError(
                f"with a gain of {self.gain:g} the masses are near 1e{ln_m[0] / _LN10:.0f} g/mol; "
                "give K of signal = K M^a concentration (gain=, --gain)"
            )
        limits = basis.limits if ln_m.size > 2 else None
        return Calibration(basis.in_elution(ln_m / _LN10).coef, limits, self.unit)

    def require_falling(self) -> None:
        if self.spread < -max(3 * self.spread_error, 0.03):
            raise EstimationError(
                "the two signals say that the molar mass rises with elution. Check the "
                "inter-detector volume (interdetector=, --interdetector) and the kind of "
                "detector; adsorption, fluorescence or aggregates can do this too"
            )

    def notices(self, corrected: Distribution, given: Calibration | None) -> list[Notice]:
        if given is not None:
            basis = self.inverse.basis
            expected = -_LN10 * float(given.slope(basis.centre)) * basis.width
            if abs(self.spread - expected) < 3 * self.spread_error + 0.15 * expected:
                return []
            message = (
                f"The masses come from the calibration, but the detectors give "
                f"{self.spread / expected:.2f} times its slope. Check the inter-detector volume "
                "and the polymer, or give the gain (gain=, --gain) to go by the detectors."
            )
            return [Notice("slope-mismatch", message)]
        notices = []
        if not _PLAUSIBLE_MASS[0] < corrected.mw < _PLAUSIBLE_MASS[1]:
            message = (
                f"With a gain of {self.gain:g}, Mw comes out as {corrected.mw:.3g} g/mol. Give K "
                "of signal = K M^a concentration (gain=, --gain); only Mw/Mn holds without it."
            )
            notices.append(Notice("implausible-mass", message))
        if self.spread < max(4 * self.spread_error, 0.03):
            message = (
                "The molar mass hardly changes across the peak, as for a uniform sample or too "
                "large an inter-detector volume. The mean mass holds; the calibration's slope and "
                "the distribution's width do not."
            )
            notices.append(Notice("flat-calibration", message))
        if corrected.outside_calibration > 0.1:
            message = (
                f"For {corrected.outside_calibration:.0%} of the sample one signal is weak, and "
                "the calibration goes on along its tangent. Treat Mn and Mz with care."
            )
            notices.append(Notice("calibration-extrapolated", message))
        return notices


def _holds_alone(notice: Notice) -> bool:
    """False for advice on a calibration made from standards."""
    return notice.code not in ("outside-calibration", "implausible-mass")


def _fit_notices(second: Correction, inverse: PairInverse) -> list[Notice]:
    part = inverse.second
    misfit = float(np.sqrt(np.mean((part.data - part.fitted)[part.data != 0] ** 2)))
    if misfit < 0.005 + 2 * part.noise:
        return []
    message = (
        f"The fit misses the {second.measured.detector} signal by {misfit:.1%} of its height (rms), "
        "so do not rely on the masses. Check the inter-detector volume and the broadening, and "
        "look for aggregates or spikes."
    )
    return [Notice("poor-fit", message)]


def _clear_of_noise(correction: Correction) -> np.typing.NDArray[np.bool_]:
    measured, fitted = correction.measured.signal, correction.fitted.signal
    return (fitted > max(3 * correction.noise, 0.005 * fitted.max())) & (measured > 0)
