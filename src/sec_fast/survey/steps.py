"""The steps of a survey, in order."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sec_fast._core._points import mean, peak_noise
from sec_fast._core._survey import Bins
from sec_fast.errors import InputError, Notice
from sec_fast.model import checks
from sec_fast.model.axis import within_limits
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array, Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram
from sec_fast.model.drawn_baseline import DrawnBaseline
from sec_fast.survey.account import Account
from sec_fast.survey.baseline import Baseline as Baseline
from sec_fast.survey.baseline import given_baseline, less_baseline
from sec_fast.survey.doubt import Errors
from sec_fast.survey.echo import Echo
from sec_fast.survey.evidence import LOWEST_LOG_M
from sec_fast.survey.explanation import polymer_features
from sec_fast.survey.findings import Curve, Feature, Reading
from sec_fast.survey.glitches import without_glitches
from sec_fast.survey.noise import point_noise
from sec_fast.survey.resample import on_even_axis
from sec_fast.survey.review import LEAST_MISS
from sec_fast.survey.terrain import KernelWidth, bins_of, terrain_of
from sec_fast.survey.window import MIN_POINTS, limits_of, window_of


@dataclass(frozen=True)
class Survey:
    """A whole trace on an even axis: `signal` = `polarity` * (`raw` - `baseline`(elution)).

    `window` selects the points between the `limits`.
    """

    elution: Array
    signal: Array
    limits: Limits
    window: slice
    baseline: Curve
    polarity: int
    warnings: tuple[Notice, ...]
    raw: Array
    _account: Account = field(repr=False)

    @cached_property
    def features(self) -> tuple[Feature, ...]:
        """Every peak and dip, in order. The polymer's fill the limits; the others lie outside."""
        found = self._account.found
        if found is None:
            return tuple(polymer_features(self.elution, self.signal, list(self.limits)))
        return found.features(self.elution, self.signal, self.limits)

    @cached_property
    def readings(self) -> tuple[Reading, ...]:
        """The other ways to read the trace: first the one with most chance and effect."""
        return self._account.readings()

    def baseline_variations(self, elution: Array) -> Array:
        """Independent changes of the baseline by one standard error, one a row."""
        return self._account.baseline_variations(elution)

    def errors(self, calibration: Calibration) -> Errors:
        """For "limits" and "baseline", the standard error of the logarithm of each average."""
        return self._account.errors(calibration)

    @property
    def step(self) -> float:
        return float(self.elution[-1] - self.elution[0]) / (self.elution.size - 1)

    @property
    def noise(self) -> float:
        """The standard deviation of one point, slow noise included."""
        factor = max((self.window.stop - self.window.start) // 100, 1)
        return max(self.noise_of_means(1), self.noise_of_means(factor))

    def noise_of_means(self, factor: int) -> float:
        """The noise left in means of `factor` points."""
        return peak_noise(self.signal, self.window, factor, False)

    def slow_noise(self, factor: int) -> float | None:
        """The same from the baseline alone, so for long means too; None if there is little."""
        noise = peak_noise(self.signal, self.window, factor, True)
        return noise if noise < np.inf else None


def survey(
    chromatogram: Chromatogram,
    *,
    calibration: Calibration | None = None,
    kernel_width: KernelWidth | None = None,
    limits: Limits | None = None,
    baseline: Baseline = "auto",
    marker: float | None = None,
    echo: Echo | None = None,
) -> Survey:
    """Find what is not given, and check what is. Everything is in the trace's own unit.

    `kernel_width` gives the broadening's standard deviation at any elutions, and `marker` is where
    a flow marker is known to lie. Like the calibration and the column's `echo`, they help to tell
    polymer from the rest.
    """
    checks.instance_of(chromatogram, Chromatogram, "chromatogram")
    if len(chromatogram) < MIN_POINTS:
        raise InputError(f"too few points: {len(chromatogram)}, where {MIN_POINTS} are needed")
    elution, raw = on_even_axis(chromatogram.elution, chromatogram.signal)
    if limits is not None:
        limits = checks.interval(limits, "limits")
        window = window_of(elution, limits)
    line = given_baseline(elution, raw, baseline)
    account = Account(elution, raw, calibration, kernel_width, marker, limits, line, echo)
    searching = line is None or limits is None
    warnings: list[Notice] = []
    spikes = None
    if searching or isinstance(baseline, DrawnBaseline):
        bins = bins_of(raw)
        bridged = without_glitches(raw) if bins.largest_jump > 0.02 * bins.scale else raw
        if bridged is not raw:
            bins = bins_of(bridged)
            # Dust in a light-scattering cell has its own remedy, `remove_spikes`.
            if chromatogram.detector in CONCENTRATION_DETECTORS:
                spikes, raw = elution[bridged != raw], bridged
        account.terrain = terrain_of(elution, bins, calibration)
    found = account.found if searching else None
    if line is None:
        line = account.on_floor() if found is None else found.baseline()
    if limits is None:
        limits = limits_of(elution, *account.used[:2])
        window = window_of(elution, limits)
    signal = less_baseline(elution, raw, line)
    polarity = 1 if mean(signal[window]) >= 0 else -1
    if polarity < 0:
        signal *= -1
        warnings.append(Notice("negative-peak", _NEGATIVE_PEAK))
    sound = account.limits is not None and _plainly_sound(signal, raw, window, limits, calibration)
    if searching or not sound:
        warnings += account.notices()
    if spikes is not None:
        warnings += _glitch_notices(spikes, limits)
    limits = max(limits[0], elution.item(0)), min(limits[1], elution.item(-1))
    return Survey(elution, signal, limits, window, line, polarity, tuple(warnings), raw, account)


def _plainly_sound(
    signal: Array, raw: Array, window: slice, limits: Limits, calibration: Calibration | None
) -> bool:
    """Whether given limits hold an upright peak that rests on the baseline about both of them.

    Raises InputError if they hold no peak at all.
    """
    points = window.stop - window.start
    size = max(points // 60, 1)
    inside = Bins(signal[window], size)
    low, high = inside.offset, inside.offset + inside.scale
    noise = inside.noise * inside.scale
    if inside.scale <= 1e-12 * abs(raw.item(window.start)) or (
        high <= 5 * noise and signal[window].max() <= 5 * point_noise(signal[window])
    ):
        raise InputError(f"no peak rises above the noise between {limits[0]:g} and {limits[1]:g}")
    slack, reach = LEAST_MISS * high, max(points // 20, 1)
    for part in (
        signal[max(window.start - reach, 0) : window.start + 1],
        signal[window.stop - 1 : window.stop + reach],
    ):
        if abs(mean(part)) > slack:
            return False
    if low < -slack - 3 * noise:
        return False
    if calibration is None:
        return True
    # Limits that reach far beyond the peak's masses give the noise there a great weight.
    highest, lowest = calibration.log_molar_mass(np.array(limits)).tolist()
    return bool(lowest > LOWEST_LOG_M and noise < high * 10 ** ((lowest - highest) / 2))


_NEGATIVE_PEAK = (
    "The peak points down and was turned over. If it is a solvent peak, give the polymer's limits."
)


def _glitch_notices(elution: Array, limits: Limits) -> tuple[Notice, ...]:
    inside = elution[within_limits(elution, limits)]
    if not inside.size:
        return ()
    message = (
        f"Spikes within the peak, the first at {inside[0]:.4g}, were replaced by their neighbours' "
        "level. To keep them, give both the limits and the baseline."
    )
    return (Notice("spikes-removed", message),)
