"""Correcting a concentration signal together with that of a molar mass detector."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from sec_fast._blas import on_one_thread
from sec_fast.correction.one_detector import as_correction
from sec_fast.correction.pair_uncertainty import PairRepeats
from sec_fast.correction.solvers.boxes import BoxGrid, noise_on_grid
from sec_fast.correction.solvers.inverse import kernel_width
from sec_fast.correction.solvers.joint.curve import PairInverse
from sec_fast.correction.solvers.joint.fit import invert_jointly
from sec_fast.correction.solvers.joint.local import local_log_mass, uncorrected_distribution
from sec_fast.correction.solvers.joint.masses import Masses, gain_by
from sec_fast.correction.solvers.joint.svd import fit_ratio
from sec_fast.correction.solvers.smooth import invert_smooth
from sec_fast.correction.solvers.svd import invert_svd
from sec_fast.correction.uncertainty import Repeats
from sec_fast.errors import InputError
from sec_fast.model import checks
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Limits
from sec_fast.model.chromatogram import CONCENTRATION_DETECTORS, Chromatogram, derived
from sec_fast.model.correction import Correction
from sec_fast.model.detector_spacing import DetectorSpacing
from sec_fast.model.distribution import Distribution
from sec_fast.model.local_molar_mass import LocalMolarMass
from sec_fast.survey.pair import Channel, Signals, prepare_signals
from sec_fast.survey.steps import Baseline, Survey


@on_one_thread
def correct_pair(
    chromatogram: Chromatogram,
    mass_sensitive: Chromatogram,
    broadening: Broadening,
    calibration: Calibration | None,
    between: DetectorSpacing,
    *,
    gain: float | None,
    alpha: float | None,
    limits: Limits | None,
    baseline: Baseline,
    method: str,
    rank: int | tuple[int, int] | None,
) -> Correction:
    """Masses come from the two signals, unless there is a calibration and no gain."""
    given = calibration if gain is None else None
    gain = 1.0 if gain is None else checks.positive(gain, "gain")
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
        keep_unseen=given is not None,
    )
    trace, exponent = signals.first.prepared, signals.second.exponent
    other = _beside(trace, signals.second.through_cell(signals.cell))
    inverse = _invert(signals, other, broadening, method, rank, widen=limits is None)
    gain = gain if given is None else gain_by(given, inverse, exponent)
    masses = Masses(inverse, mass_sensitive.detector, exponent, gain, signals.unit)
    if given is None:
        masses.require_credible()
    objections = [] if given is None else masses.against(given)
    first = inverse.alone if objections else inverse.first
    calibration = given or masses.calibration
    result = as_correction(chromatogram, trace, first, broadening, calibration, signals.warnings)
    labels = {"detector": mass_sensitive.detector, "name": mass_sensitive.name}
    source = derived(chromatogram, chromatogram.signal, **labels)
    second = as_correction(source, other, inverse.second, broadening, None, ())

    repeats, other_repeats = result._find_spread, second._find_spread
    assert isinstance(repeats, Repeats) and isinstance(other_repeats, Repeats)
    spread = PairRepeats(
        inverse, repeats, other_repeats, None if given else exponent, between.error
    )
    second = replace(
        second,
        noise=signals.second.noise,
        warnings=(),
        _find_spread=replace(spread, of_second=True),
    )
    local = partial(local_log_mass, first, broadening, calibration)
    if given is None:
        x, y = trace.elution[trace.window], trace.signal[trace.window]
        result = _by_detectors(result, masses, uncorrected_distribution(x, y, local(exponent, x)))
    clear = _clear_of_noise(result) & _clear_of_noise(second)
    x, ratio = chromatogram.elution[clear], second.measured.signal[clear] / gain
    return replace(
        result,
        mass_sensitive=second,
        gain=gain,
        local_molar_mass=LocalMolarMass(
            elution=x,
            measured=(ratio / result.measured.signal[clear]) ** (1 / exponent),
            mw=10 ** local(1, x),
            mn=10 ** local(-1, x),
        ),
        warnings=tuple(dict.fromkeys([*result.warnings, *objections])),
        _find_spread=repeats if objections else spread,
    )


def _by_detectors(result: Correction, masses: Masses, uncorrected: Distribution) -> Correction:
    """With the warnings that suit a calibration from the signals, not one from standards."""
    assert result.corrected is not None
    dropped = ("outside-calibration", "implausible-mass")
    own = tuple(n for n in result.corrected.warnings if n.code not in dropped)
    kept = (n for n in result.warnings if n.code not in (*dropped, "negative-slices"))
    return replace(
        result,
        corrected=replace(result.corrected, warnings=own),
        uncorrected=replace(uncorrected, warnings=()),
        warnings=(*kept, *own, *masses.notices(result.corrected)),
    )


def _beside(trace: Survey, channel: Channel) -> Survey:
    """The channel at the points of `trace`, and within its limits."""
    return replace(
        trace,
        signal=channel.sampled(trace.elution),
        baseline=channel.prepared.baseline,
        warnings=(),
    )


def _invert(
    signals: Signals,
    other: Survey,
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


def _noise_on(grid: BoxGrid, own: Survey, width: float) -> float:
    """Judged at the detector's own points, as interpolation hides noise."""
    boxes = replace(grid, fine_step=own.step, factor=max(round(grid.step / own.step), 1))
    return noise_on_grid(own, boxes, width) * math.sqrt(boxes.step / grid.step)


def _clear_of_noise(correction: Correction) -> NDArray[np.bool_]:
    measured, fitted = correction.measured.signal, correction.fitted.signal
    return (fitted > max(3 * correction.noise, 0.005 * fitted.max())) & (measured > 0)
