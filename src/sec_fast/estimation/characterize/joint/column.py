"""From the joint fit to the broadening over the column, and to each standard's own figures."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from sec_fast.estimation.characterize.curve import Curve
from sec_fast.estimation.characterize.ideals import Assumption
from sec_fast.estimation.characterize.joint.expectations import USUAL_DECAY, Skews
from sec_fast.estimation.characterize.joint.fit import JointFit
from sec_fast.estimation.characterize.joint.own_width import Ideal, Sigma, Widths, column_sigma
from sec_fast.estimation.characterize.joint.regions import regions_of
from sec_fast.estimation.characterize.joint.verdicts import judge_places, judge_shapes
from sec_fast.estimation.characterize.states import Injection, require_broadening, usable_of
from sec_fast.estimation.local_broadening import LocalBroadening
from sec_fast.estimation.single.true_peak import RELIABLE_CHAIN_LENGTH
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.emg import emg_mode
from sec_fast.model.polynomial import from_reduced
from sec_fast.model.standard import USED, WIDE

_LN10 = math.log(10)
_HIDDEN_EXCESS = 0.0005  # of ln Đ: so much, common to all standards, would never be seen
_DEAD_CHAINS = 0.07  # the share of a tail that may be the standards' own, and not the column's
_OLIGOMER = 8  # repeat units
_WIDE_Q = 1.0  # a wide standard is expected to be Schulz-Zimm; see expectations.py
_WIDE = 0.12  # an excess over this share of the kernel's variance is worth the name
_SLOPES = np.array([[0, 1, 0], [0, 0, 2], [0, 0, 0]])  # of the fit's terms in x, in those terms
_POWERS = np.array([[1, 0, -1 / 3], [0, 1, 0], [0, 0, 1]])  # of x, from the fit's terms


@dataclass(frozen=True)
class Column:
    curve: Curve
    broadening: Broadening
    assumed: Assumption


def fit_column(
    injections: Sequence[Injection],
    first: Calibration,
    assumptions: Sequence[Assumption],
    calibrate: Callable[[], Curve],
) -> Column:
    """Fit all standards, and leave each one's figures in its state.

    `first` is a rough calibration, and `calibrate` makes a better one from those states. The data
    choose among the `assumptions`.
    """
    _set_oligomers_aside(injections, assumptions[0])
    fit = JointFit(regions_of(injections))
    parting = _Parting(fit, first, assumptions)
    parting.expect_skews(parting.rough_sigma())
    fit.refine(roughly=True)
    judge_shapes(fit)
    parting.place_standards()
    parting.calibration = calibrate().calibration
    parting.expect_skews(parting.sigma().coefficients)
    fit.learn_scatter()
    fit.refine(roughly=False)
    fit.test_remainder()
    fit.test_stretch()
    fit.test_slow_tail()
    fit.test_bend()
    judge_shapes(fit)
    sigma = parting.sigma()
    parting.expect_skews(sigma.coefficients)
    parting.place_standards()
    judge_places(fit)
    broadening = parting.broadening(sigma)
    parting.describe_standards(sigma)
    return Column(calibrate(), broadening, parting.assumed)


def _set_oligomers_aside(injections: Sequence[Injection], assumed: Assumption) -> None:
    """They may be fractionated, or resolved into their members. A kit of little else keeps them."""
    entries = [entry for injection in injections for entry in usable_of(injection.entries)]
    short = [entry for entry in entries if assumed.chain_length(entry.standard) < _OLIGOMER]
    for entry in short if len(entries) - len(short) >= 3 else ():
        entry.set_aside_as_oligomer()


class _Parting:
    """Parts each peak into the column's share and the polymer's. Lengths are in the fit's width."""

    def __init__(
        self, fit: JointFit, calibration: Calibration, assumptions: Sequence[Assumption]
    ) -> None:
        self.fit, self.calibration, self.rows = fit, calibration, fit.standards
        self.assumptions, self.chosen = assumptions, 0
        self.ideals = np.array(
            [[a.log_dispersity(entry.standard) for entry in fit.entries] for a in assumptions]
        )

    @property
    def assumed(self) -> Assumption:
        return self.assumptions[self.chosen]

    @property
    def elution(self) -> Array:
        return self.fit.values[self.rows] * self.fit.width

    @property
    def terms(self) -> Array:
        return self.fit.terms(self.elution)

    @property
    def tau(self) -> Array:
        return self.terms @ self.fit.values[self.fit.at.tau]

    @property
    def total(self) -> Array:
        return np.exp(self.fit.values[self.fit.at.variance][self.rows])

    def steepness(self) -> Array:
        """The fall of ln M over one width."""
        slope = self.calibration.slope(self.elution)
        return -_LN10 * self.fit.width * slope

    def bend(self) -> Array:
        """The relative change of the steepness over one width, within the calibration's limits."""
        low, high = self.calibration.limits or (-np.inf, np.inf)
        ahead, behind = (np.clip(self.elution + k * self.fit.width, low, high) for k in (-1, 1))
        change = np.log(self.calibration.slope(behind) / self.calibration.slope(ahead))
        return np.asarray(change * self.fit.width / np.maximum(behind - ahead, 1e-9))

    def rough_sigma(self) -> Array:
        room = self.total - self.tau**2 - self.ideals[0, :, 0] / self.steepness() ** 2
        return np.array([math.sqrt(max(np.quantile(room, 0.2), 0.05)), 0, 0])

    def sigma(self) -> Sigma:
        fit = self.fit
        require_broadening(fit.entries)
        # Repeated injections of one standard agree whatever its width, so they count once.
        masses = np.array([entry.standard.mp * (entry.status == USED) for entry in fit.entries])
        mean = np.unique(masses[masses > 0])[:, None] == masses
        mean = mean / mean.sum(axis=1, keepdims=True)
        widths = Widths(
            mean @ self.terms,
            mean @ (self.total - self.tau**2),
            mean @ self._gaussian_errors()[0],
            mean @ self.steepness() ** -2,
            float((mean @ self.total).min()),
        )
        found = column_sigma(widths, [Ideal(*(mean @ ideal).T) for ideal in self.ideals])
        self.chosen = int(found.chances.argmax())
        return found

    def expect_skews(self, sigma: Array) -> None:
        """Set the priors that follow from each polymer's own variance."""
        fit, at, steepness = self.fit, self.fit.at, self.steepness()
        least = self.ideals[self.chosen, :, 0] / steepness**2
        gaussian = np.maximum(self.total - self.tau**2, 0.01 * self.total)
        sigmas = self.terms @ sigma
        cut = np.array([entry.code == "peak-cut" for entry in fit.entries])
        own = np.where(cut, least, np.maximum(gaussian - sigmas**2, np.minimum(least, gaussian)))
        ideal = np.minimum(least / np.maximum(own, 1e-9), 1) ** 2
        certified = [bool(self.assumed.dispersity(entry.standard)) for entry in fit.entries]
        q = _WIDE_Q + ideal * (np.where(certified, 0, 2) - _WIDE_Q)
        slopes = self.terms @ _SLOPES * fit.width / fit.half
        # A tail is mostly that of the later chains, so a peak shows the tau of a later place. What
        # that leaves of the kernel's change across the peak adds to its third cumulant.
        tau = self.tau
        later = own * tau / (tau**2 + 0.2 * own)
        fit.model.terms[self.rows] = self.terms + later[:, None] * slopes
        trend = own * sigmas * (slopes @ sigma)
        trend += (own - later * tau) * tau * (slopes @ fit.values[at.tau])
        parts = np.zeros((4, at.count))
        parts[:, self.rows] = (
            own,
            own**2 * (q * steepness - 3 * self.bend()),
            own**2 * steepness * (1 - 0.7 * ideal),
            6 * trend,
        )
        loose = np.zeros(at.count, dtype=bool)
        loose[self.rows] = [entry.misshapen for entry in fit.entries]
        fit.skews = Skews(parts[0], parts[1], parts[2], parts[3], loose)
        fit.model.gamma_share[self.rows] = (0.75 * own / gaussian).clip(0.4, 0.75)
        fit.held[self.rows] = cut
        fit.guess[at.decay] = math.log(USUAL_DECAY * np.median(np.hypot(sigmas, self.tau)))
        fit.guess[at.variance][self.rows[cut]] = np.log(sigmas**2 + self.tau**2 + 1.5 * own)[cut]

    def place_standards(self) -> None:
        """Each at the top of its own peak, once the kernel is taken out."""
        fit = self.fit
        tops = fit.skews.tops(fit.values[fit.at.skew], fit.scatter)[self.rows]
        # Mp is the top over ln M, which a bent calibration moves from that over the elution.
        tops -= fit.skews.own[self.rows] * self.bend()
        doubts = np.sqrt(self._given_kernel()[0][self.rows, self.rows] + (0.2 * tops) ** 2)
        gaussian = np.sqrt(np.maximum(self.total - self.tau**2, 0.01 * self.total))
        lags = -emg_mode(gaussian, self.tau) * fit.width
        places = self.elution + tops * fit.width
        for i, (entry, error) in enumerate(
            zip(fit.entries, doubts * self.steepness(), strict=True)
        ):
            # Where the model misses a peak, its apex is the surer mark.
            entry.elution = float(entry.apex + lags[i] if entry.misshapen else places[i])
            entry.error = float(error)

    def broadening(self, sigma: Sigma) -> Broadening:
        fit, at, width = self.fit, self.fit.at, self.fit.width
        values, kernel = fit.values, fit.covariance()[at.tau.start :, at.tau.start :]
        weights = values[at.remainder]
        share, decay = float(values[at.share]), math.exp(values[at.decay])
        kernel[3, 3] += (_DEAD_CHAINS * share) ** 2
        kernel[5, 5] += _DEAD_CHAINS**2
        level = sigma.coefficients[0]
        hidden = _HIDDEN_EXCESS / np.median(self.steepness()) ** 2
        hidden = math.hypot(hidden, fit.unseen_variance) / (2 * level)
        own = sigma.covariance + np.diag([hidden**2, 0, 0])
        # A longer tail leaves less for sigma, by what it takes from every standard's Gaussian.
        taken = self._gaussian_errors()[1][[entry.status == USED for entry in fit.entries]]
        link = np.eye(9)
        link[0, 3:] = np.median(taken, axis=0) / (2 * level)
        link[1, 4] = -values[at.tau.start] / level
        covariance = link @ np.block([[own, np.zeros((3, 6))], [np.zeros((6, 3)), kernel]]) @ link.T

        bent = sigma.coefficients[2] ** 2 > max(4 * own[2, 2], (0.004 * level) ** 2)
        sizes = 2 + int(bent), 2 + int(fit.free[at.tau.stop - 1])
        changes = [width * from_reduced(n, fit.middle, fit.half) @ _POWERS[:n, :n] for n in sizes]
        rows = [
            np.pad(c, [(0, 0), (k, 9 - k - len(c))]) for c, k in zip(changes, (0, 3), strict=True)
        ]
        if fit.free[at.share]:
            rows += [np.eye(9)[6:8] * [[1], [decay * width]]]
        if weights.any():
            rows += [np.eye(9)[8:]]
        change = np.vstack(rows)
        # Curves held from a wide standard's very top would move its Mp.
        reach = np.minimum(np.sqrt(fit.skews.own[self.rows]) * width, 0.1 * fit.half)
        kept = weights > 0
        return Broadening(
            changes[0] @ sigma.coefficients[: sizes[0]],
            changes[1] @ values[at.tau][: sizes[1]],
            limits=(float((self.elution - reach).min()), float((self.elution + reach).max())),
            unit=self.calibration.unit,
            covariance=change @ covariance @ change.T,
            slow=(share, decay * width) if fit.free[at.share] else None,
            remainder=(at.offsets[kept] * width, weights[kept]) if kept.any() else None,
            stretch=fit.stretch if kept.any() else None,
        )

    def describe_standards(self, sigma: Sigma) -> None:
        """Each one's dispersity, and the sigma and tau that it would show if it were ideal."""
        fit, at, steepness = self.fit, self.fit.at, self.steepness()
        ideal, ideal_error = self.ideals[self.chosen].T / steepness**2
        errors = np.hypot(self._gaussian_errors()[0], ideal_error)
        column = (self.terms @ sigma.coefficients) ** 2 + self.tau**2
        off = (fit.values[at.skew] - fit.skews.polymer - fit.skews.trend)[self.rows]
        taus = np.cbrt(self.tau**3 + off / 2)
        skew_error = np.sqrt(np.diag(fit.covariance())[at.skew][self.rows] + fit.scatter**2)
        tau_errors = np.cbrt(np.abs(taus) ** 3 + skew_error / 2) - np.abs(taus)
        sigmas = np.sqrt(np.maximum(self.total - ideal - taus**2, 0.01 * self.total))
        sigma_errors = np.hypot(errors / 2, taus * tau_errors) / sigmas
        excess = self.total - ideal - column
        locals_ = np.column_stack([sigmas, taus, sigma_errors, tau_errors]) * fit.width
        for i, entry in enumerate(fit.entries):
            entry.local = LocalBroadening(float(self.elution[i]), *locals_[i].tolist())
            if entry.status != USED:
                continue
            own = max(self.total[i] - column[i], 0) * steepness[i] ** 2
            entry.dispersity = math.exp(min(own, 5))
            length = self.assumed.chain_length(entry.standard)
            if excess[i] > max(_WIDE * column[i], 3 * errors[i]):
                entry.status, entry.reason = WIDE, "wider than ideal; the excess is the polymer's"
            elif ideal[i] > self.total[i]:
                entry.set_aside_as_too_narrow()
            elif length < RELIABLE_CHAIN_LENGTH and not self.assumed.dispersity(entry.standard):
                entry.reason = f"only {length:.0f} repeat units, so it carries less weight"

    def _given_kernel(self) -> tuple[Array, Array]:
        """The covariance of the peaks' own parameters at a fixed kernel, and their slopes in it."""
        covariance, split = self.fit.covariance(), self.fit.at.tau.start
        kernel, cross = covariance[split:, split:], covariance[:split, split:]
        slopes = np.linalg.solve(kernel + np.diag(np.diag(kernel) == 0), cross.T).T
        return np.abs(covariance[:split, :split] - slopes @ cross.T), slopes

    def _gaussian_errors(self) -> tuple[Array, Array]:
        """The same for the standards' Gaussian variances: standard errors, and slopes."""
        covariance, slopes = self._given_kernel()
        rows = self.fit.at.variance.start + self.rows
        by_kernel = self.total[:, None] * slopes[rows]
        by_kernel[:, :3] -= 2 * self.tau[:, None] * self.terms
        return self.total * np.sqrt(covariance[rows, rows]), by_kernel
