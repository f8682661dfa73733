"""Fit the richest kernel, learn from it how far the data can be trusted, then drop what they
do not support."""

import math
from collections.abc import Sequence

import numpy as np

from sec_fast.estimation.characterize.joint import expectations, weighting
from sec_fast.estimation.characterize.joint.expectations import Skews
from sec_fast.estimation.characterize.joint.peaks import Peaks
from sec_fast.estimation.characterize.joint.regions import Region
from sec_fast.estimation.characterize.joint.solver import (
    Mask,
    Prior,
    State,
    covariance_of,
    solve,
    state_at,
)
from sec_fast.estimation.characterize.joint.weighting import Weighting
from sec_fast.model.checks import Array
from sec_fast.model.standard import CALIBRATION_ONLY

_OFFSETS = np.arange(1.25, 16.01, 0.25)  # of the remainder, in widths
_FAR = 3.0  # nearer than this, the remainder could stand in for the exponentials
_FIRST_NOISE, _FIRST_MISFIT, _FIRST_SCATTER = 0.002, 0.02, 0.05
_PLAIN_MISFIT = 0.004
_SET_ASIDE = 0.15  # the misfit that keeps a standard from bearing on the kernel
_WIDE_MISFIT = 0.003  # the least, for a peak that is all polymer: its shape is only guessed
# What each part must gain in chi-square, and its least size to be worth keeping.
_REMAINDER_GAIN, _LEAST_REMAINDER = 30.0, 0.004
_SLOW_GAIN, _LEAST_SLOW = 9.0, 0.008  # its share of the kernel's variance
_BEND_GAIN, _LEAST_BEND = 6.0, 0.005
_STRETCH_GAIN = 2.0  # it costs no parameter
_ROUGH, _FINE = 3.0, 0.1


class JointFit:
    """The fit as it stands. Lengths are in `width`; `standards` are the rows that are no strays."""

    def __init__(self, regions: Sequence[Region]) -> None:
        self.entries = [entry for region in regions for entry, _ in region.members]
        kinds = [[True] * len(r.members) + [False] * len(r.strays) for r in regions]
        self.standards = np.flatnonzero(np.concatenate(kinds))
        peaks = [peak for region in regions for _, peak in region.members]
        self.width = float(np.quantile([peak.width for peak in peaks], 0.25)) / 2.1
        apexes = [peak.apex for peak in peaks]
        self.middle = (max(apexes) + min(apexes)) / 2
        self.half = max((max(apexes) - min(apexes)) / 2, self.width)
        # The remainder ends where fewer than two standards show what follows it.
        seen = sorted(r.elution[-1] - p.apex - p.width for r in regions for _, p in r.members)
        offsets = _OFFSETS[: max(_OFFSETS.searchsorted(seen[-2] / self.width), 1)]
        count = sum(map(len, kinds))
        self.model = Peaks(regions, self.width, offsets, np.zeros((count, 3)))
        self.at = self.model.layout
        self.guess = expectations.first_guess(self.model)
        self.model.terms = self.terms(self.guess[self.at.place] * self.width)
        self.free = np.ones(self.at.size, dtype=bool)
        self.held = np.zeros(count, dtype=bool)
        variance = np.exp(self.guess[self.at.variance])
        self.skews, self.scatter = (
            Skews.rough(variance, 0.7 * variance[self.standards].min()),
            _FIRST_SCATTER,
        )
        self.misfits = np.zeros(count)
        self.stretch: Array | None = None
        self.unseen_variance = 0.0  # of a slow tail too faint to be kept
        self.weightings = []
        for region, (curves, _) in zip(
            regions, self.model.evaluate(self.guess, False), strict=True
        ):
            errors = weighting.point_errors(
                max(region.noise, _FIRST_NOISE), curves, np.full(len(curves), _FIRST_MISFIT)
            )
            self.weightings.append(Weighting.of(region, errors, weighting.USUAL_WANDER, self.width))
        self.free[self.at.remainder] = offsets >= _FAR
        emg = self._without(slice(self.at.share, self.at.decay + 1))
        self.state = self._solved(self.guess, emg, _ROUGH)
        self.state = self._solved(self.values, self.free, _ROUGH)

    @property
    def values(self) -> Array:
        return self.state.values

    @property
    def prior(self) -> Prior:
        return expectations.prior_of(self.model, self.guess, self.held, self.skews, self.scatter)

    def terms(self, elution: Array) -> Array:
        """1, x and x² - 1/3, where x runs from -1 to 1 over the standards."""
        x = ((elution - self.middle) / self.half).clip(-1.2, 1.2)
        return np.column_stack([np.ones(x.size), x, x**2 - 1 / 3])

    def residuals(self, state: State | None = None) -> list[Array]:
        """What the peaks and the baseline leave of each region."""
        parts = zip(self.model.regions, self.weightings, (state or self.state).curves, strict=True)
        return [w.without_baseline(r.signal - peaks.sum(axis=0)) for r, w, (peaks, _) in parts]

    def covariance(self) -> Array:
        """Of all parameters. The remainder keeps its shape, and the first of its places holds the
        error of its relative size."""
        at, (normal, _) = self.at, self.state.equations(self.prior)
        first, weights = at.remainder.start, self.values[at.remainder]
        normal[:, first] = normal[:, at.remainder] @ weights
        normal[first] = weights @ normal[at.remainder]
        index = np.flatnonzero(np.append(self.free[:first], weights.any()))
        covariance = np.zeros((first + 1, first + 1))
        covariance[index[:, None], index] = covariance_of(normal[index[:, None], index])
        return covariance

    def refine(self, *, roughly: bool) -> None:
        """Weigh the points by what the present fit leaves of them, and fit again."""
        for _ in range(4):
            self._reweigh()
            self.guess[self.at.tau] = self.values[self.at.tau]
            before = state_at(self.model, self.weightings, self.values, self.free).misfit
            self.state = self._solved(self.values, self.free, _ROUGH if roughly else _FINE)
            if self.state.misfit > 0.8 * before:
                return

    def learn_scatter(self) -> None:
        free = self._without(self.at.remainder)
        self.scatter = expectations.likeliest_scatter(
            self.model, self.state, self.prior, self.skews, free
        )

    def test_remainder(self) -> None:
        """Its far part must earn its place. The near part is tried only if misfit is left."""
        part = self.at.remainder
        start = self.values.copy()
        start[part], start[self.at.decay] = 0, self.guess[self.at.decay]
        start[self.at.share] = min(start[self.at.share] + 2 * self.values[part].sum(), 0.15)
        simpler = self._solved(start, self._without(part), _FINE)
        if not self._has_earned(self.state, simpler):
            self.free[part], self.state = False, simpler
        if np.median(self.misfits[self.standards]) > _PLAIN_MISFIT:
            before = self.free.copy(), self.state, list(self.weightings)
            self.free[part] = True
            self.state = self._solved(self.values, self.free, _FINE)
            self.refine(roughly=False)
            if not self._has_earned(self.state, self._solved(before[1].values, before[0], _ROUGH)):
                self.free, self.state, self.weightings = before

    def test_stretch(self) -> None:
        """A dead volume delays all chains alike, and a second path in proportion to elution."""
        if not self.values[self.at.remainder].any():
            return
        places = self.values[self.at.place] * self.width
        # About the standards that show the remainder, so that its weights are a fair start.
        centre = float(np.quantile(places[self.standards], 0.35))
        if places.min() <= 0:
            return
        self.model.stretch_remainder(places / centre)
        stretched = self._solved(self.values, self.free, _FINE)
        if -self._gain_over(stretched) > _STRETCH_GAIN:
            self.state, self.stretch = stretched, np.array([0, 1 / centre])
            self.refine(roughly=False)
        else:
            self.model.stretch_remainder(np.ones(places.size))

    def test_slow_tail(self) -> None:
        at = self.at
        share, decay = self.values[at.share], math.exp(self.values[at.decay])
        size = share * (decay - self.values[at.tau.start]) ** 2
        simpler = self._refitted_without(slice(at.share, at.decay + 1))
        if size < _LEAST_SLOW or self._gain_over(simpler) < _SLOW_GAIN:
            doubt = math.hypot(share, self.covariance()[at.share, at.share] ** 0.5)
            # It would add twice this, but the plain EMG takes up about half.
            self.unseen_variance = doubt * decay * (decay - self.values[at.tau.start])
            self.free[at.share : at.decay + 1], self.state = False, simpler

    def test_bend(self) -> None:
        last = self.at.tau.stop - 1
        bend = abs(self.values[last])
        if bend < _LEAST_BEND or bend**2 < _BEND_GAIN * self.covariance()[last, last]:
            self.state = self._refitted_without(slice(last, last + 1))
            self.free[last] = False

    def _solved(self, start: Array, free: Mask, tolerance: float) -> State:
        return solve(self.model, self.weightings, self.prior, start, free, tolerance)

    def _without(self, part: slice) -> Mask:
        free = self.free.copy()
        free[part] = False
        return free

    def _refitted_without(self, part: slice) -> State:
        start = self.values.copy()
        start[part] = self.prior.mean[part]
        return self._solved(start, self._without(part), 10 * _FINE)

    def _has_earned(self, richer: State, simpler: State) -> bool:
        """Whether more remainder is sizeable, and plain even without its best witness."""
        added, prior = (richer.values - simpler.values)[self.at.remainder], self.prior
        gains = self._misfits_behind(simpler) - self._misfits_behind(richer)
        return bool(
            np.abs(added).sum() > _LEAST_REMAINDER
            and simpler.cost(prior) - richer.cost(prior) > _REMAINDER_GAIN + 2 * np.sum(added > 0)
            and gains.sum() - gains.max() > _REMAINDER_GAIN / 3
        )

    def _gain_over(self, simpler: State) -> float:
        prior = self.prior
        return simpler.cost(prior) - self.state.cost(prior)

    def _misfits_behind(self, state: State) -> Array:
        """The weighted squares from each standard's apex to the next's."""
        sums = []
        parts = zip(self.model.regions, self.weightings, self.residuals(state), strict=True)
        for region, weights, residual in parts:
            apexes = np.sort([peak.apex for _, peak in region.members])
            owner = apexes[1:].searchsorted(region.elution)
            sums.append(np.bincount(owner, (residual * weights.weights) ** 2, apexes.size))
        return np.concatenate(sums)

    def _reweigh(self) -> None:
        model, curves = self.model, self.state.curves
        parts = zip(model.regions, self.weightings, curves, self.residuals(), strict=True)
        seen = [
            weighting.noise_and_misfits(region, weights, peaks, slopes[: 4 * len(peaks)], left)
            for region, weights, (peaks, slopes), left in parts
        ]
        # One detector colours the noise of all runs alike, and one run tells it poorly.
        colour = np.median([n / r.noise for (n, _), r in zip(seen, model.regions, strict=True)])
        self.misfits = misfits = np.concatenate([each for _, each in seen])
        aside = self.standards[[entry.status == CALIBRATION_ONLY for entry in self.entries]]
        # One peak's residuals are too few to vouch for it alone.
        usual = np.median(misfits[self.standards])
        polymer = self.skews.own / np.exp(self.values[self.at.variance])
        misfits = np.hypot(np.maximum(misfits, usual), _WIDE_MISFIT * polymer)
        misfits[aside] = np.maximum(misfits[aside], _SET_ASIDE)
        for number, (region, rows) in enumerate(zip(model.regions, model.rows, strict=True)):
            peaks, slopes = curves[number]
            noise = max(seen[number][0], colour * region.noise)
            errors = weighting.point_errors(noise, peaks, misfits[rows])
            own, residual = slopes[: 4 * len(peaks)], region.signal - peaks.sum(axis=0)
            wander = weighting.likeliest_wander(region, errors, own, residual, self.width)
            self.weightings[number] = Weighting.of(region, errors, wander, self.width)
