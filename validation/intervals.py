"""Whether the intervals hold, and whether a wrong kernel can pass off a false peak as real.

The runs are made here by Fourier transform, with none of the package's kernels.
"""

import numpy as np
from scipy.signal import find_peaks

import sec_fast as sf
from validation.markdown import table

AXIS = np.linspace(9, 25, 1601)
INTERCEPT, SLOPE = 11.5, -0.42
CALIBRATION = sf.Calibration([INTERCEPT, SLOPE])
SIGMA, TAU = 0.15, 0.2
NAMES = "mn", "mw", "dispersity"


def bell(centre, width):
    return np.exp(-0.5 * ((AXIS - centre) / width) ** 2) / width


def flory(centre):
    ratio = 2 * 10 ** (SLOPE * (AXIS - centre))
    return ratio**2 * np.exp(-ratio)


def smeared(sharp, sigma=SIGMA, tau=TAU, slow=(0.0, 0.0), echo=(0.0, 0.0)):
    """Of unit height. `slow` is a share and its decay, and `echo` a share and its delay."""
    s = 2j * np.pi * np.fft.rfftfreq(2 * AXIS.size, AXIS[1] - AXIS[0])
    decay = (1 - slow[0]) / (1 + s * tau) + slow[0] / (1 + s * slow[1])
    kernel = decay * np.exp((s * sigma) ** 2 / 2 + s * tau)
    kernel *= 1 - echo[0] + echo[0] * np.exp(-s * echo[1])
    signal = np.fft.irfft(np.fft.rfft(sharp, 2 * AXIS.size) * kernel)[: AXIS.size]
    return signal / signal.max()


def averages(signal):
    masses = 10 ** (INTERCEPT + SLOPE * AXIS)
    mn, mw = signal.sum() / (signal @ (1 / masses)), signal @ masses / signal.sum()
    return {"mn": mn, "mw": mw, "dispersity": mw / mn}


def peaks_in(signal):
    return find_peaks(np.pad(signal, 1), prominence=0.03 * signal.max())[0] - 1


def lab_run(sharp, generator, noise=0.005, widths=0.0, certificates=0.0, flow=0.0):
    """A run, an instrument that knows its own relative errors, and the sharp curve in that run."""
    errors = widths * np.array([SIGMA, TAU])
    known = sf.Broadening(*generator.normal([SIGMA, TAU], errors), covariance=np.diag(errors**2))
    calibration = CALIBRATION
    if certificates:
        at = np.linspace(11, 22, 20)
        listed = CALIBRATION.molar_mass(at) * np.exp(generator.normal(0, certificates, at.size))
        calibration = sf.Calibration.fit(at, listed, 3)
    stretched = AXIS * generator.normal(1, flow)
    signal = np.interp(stretched, AXIS, smeared(sharp))
    trace = sf.Chromatogram(AXIS, signal + generator.normal(0, noise, AXIS.size))
    return (
        trace,
        sf.Instrument(calibration, known, flow_error=flow),
        np.interp(stretched, AXIS, sharp),
    )


def coverage(sharp, draws, **errors):
    """Shares of 95% intervals that hold Mn, Mw and Đ, corrected and not; then of the band."""
    generator, hits = np.random.default_rng(1), []
    # Rounding in the transform leaves a floor, which the extreme masses would magnify.
    broad = smeared(sharp)
    truths = averages(sharp), averages(broad * (broad > 1e-9))
    for _ in range(draws):
        trace, instrument, curve = lab_run(sharp, generator, **errors)
        result, true_curve = sf.correct(trace, instrument), curve * broad.sum() / sharp.sum()
        row = [
            low <= truth[name] <= high
            for found, truth in zip((result.corrected, result.uncorrected), truths, strict=True)
            for name in NAMES
            for low, high in [found.interval(name)]
        ]
        low, high = result.interval("curve")
        held = (low <= true_curve) & (true_curve <= high)
        hits.append([*row, held[curve > 0.02 * curve.max()].mean()])
    return np.mean(hits, axis=0)


def wrong_kernel(generator, slow=False, echo=False):
    """A real column's terms, and a typed broadening that misses them by about this much."""
    real = {"sigma": SIGMA, "tau": TAU}
    told = {"sigma": SIGMA * generator.normal(1, 0.1), "tau": TAU * generator.normal(1, 0.1)}
    if slow:
        real["slow"] = generator.uniform(0.05, 0.15), generator.uniform(0.5, 0.9)
    if echo:
        share, delay = generator.uniform(0.05, 0.1), generator.uniform(1.3, 1.7)
        real["echo"] = share * generator.normal(1, 0.3), delay + generator.normal(0, 0.15)
        told["remainder"] = [delay], [share]
    return real, sf.Broadening(**told)


def false_peaks(draws, **column):
    """Of runs of one true mode: how many show more peaks, go unflagged, and have a band that
    rules out a single peak."""
    generator, counts = np.random.default_rng(2), np.zeros(3, dtype=int)
    for _ in range(draws):
        real, broadening = wrong_kernel(generator, **column)
        signal = smeared(bell(16, 0.02 * 25 ** generator.uniform()), **real)
        signal += generator.normal(0, 1e-4 * 100 ** generator.uniform(), AXIS.size)
        result = sf.correct(sf.Chromatogram(AXIS, signal), broadening, CALIBRATION)
        if peaks_in(result.chromatogram.signal).size > 1:
            counts += 1, not result.needs_review, band_shows_two_peaks(result)
    return counts


def band_shows_two_peaks(result):
    """Whether the band dips, anywhere, under its own lower edge on both sides."""
    low, high = result.interval("curve")
    sides = np.minimum(np.maximum.accumulate(low), np.maximum.accumulate(low[::-1])[::-1])
    return bool((sides > high).any())


def real_peaks(draws):
    """Of runs with a true second mode: how many show it, and how many of those are doubted."""
    generator, counts = np.random.default_rng(3), np.zeros(2, dtype=int)
    for _ in range(draws):
        real, broadening = wrong_kernel(generator)
        width, side = generator.uniform(0.1, 0.25), generator.choice([-1, 1])
        second = bell(16 + side * generator.uniform(4.5, 7) * width, width)
        signal = smeared(bell(16, width) + generator.uniform(0.1, 1) * second, **real)
        signal += generator.normal(0, 0.002, AXIS.size)
        result = sf.correct(sf.Chromatogram(AXIS, signal), broadening, CALIBRATION)
        if peaks_in(result.chromatogram.signal).size == 2:
            counts += 1, any(notice.code == "doubtful-peak" for notice in result.warnings)
    return counts


def section():
    draws = 200
    narrow, broad = bell(16, 0.18), bell(16, 0.66)
    everything = {"widths": 0.05, "certificates": 0.03, "flow": 0.001}
    cases = {
        "Đ 1.03; noise": (narrow, {}),
        "Đ 1.03; sigma and tau known to 5%": (narrow, {"widths": 0.05}),
        "Đ 1.03; also certificates to 3% and flow to 0.1%": (narrow, everything),
        "Đ 1.5; noise": (broad, {}),
        "Đ 1.5; all of those": (broad, everything),
        "Flory; noise": (flory(15.5), {}),
    }
    held = [
        (name, *(f"{share:.0%}" for share in coverage(sharp, draws, **errors)))
        for name, (sharp, errors) in cases.items()
    ]
    columns = {
        "Sigma and tau off by 10%": {},
        "And a slow tail that the kernel lacks": {"slow": True},
        "And an echo off by 30% and 0.15 mL": {"echo": True},
    }
    false = [(name, *false_peaks(draws, **column)) for name, column in columns.items()]
    shown, doubted = real_peaks(draws)
    header = "Sample; errors", "Mn", "Mw", "Đ", "Uncorrected Mn", "Mw", "Đ", "Curve"
    return f"""## Intervals and false peaks

How often the 95% interval holds the truth, in {draws} runs a row with 0.5% noise, sigma {SIGMA} mL,
tau {TAU} mL, and automatic limits and baseline. An uncorrected figure's truth is that of the
broadened curve. "Curve" is the share of the points above 2% of the height that lie in the band.

{table(header, held)}

Samples of one mode, 0.02 to 0.5 mL wide, with noise of 0.01 to 1%, corrected with a wrong typed
kernel; {draws} runs a row. Errors are standard deviations.

{table(("Kernel", "False peaks", "Of those, not flagged", "Certified by the band"), false)}

Of {draws} samples with a true second mode of 10 to 100% of the first, and the first row's kernels,
{shown} show two peaks. `doubtful-peak` is raised on {doubted} of those."""
