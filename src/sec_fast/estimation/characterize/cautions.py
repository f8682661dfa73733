"""What limits an instrument as a whole, and what makes it unfit to be written at all."""

from collections.abc import Iterator, Sequence

import numpy as np

from sec_fast.errors import EstimationError, Notice
from sec_fast.estimation.characterize.ideals import POLYSTYRENE, Assumption
from sec_fast.estimation.characterize.states import StandardState, notices
from sec_fast.estimation.single.estimate import POOR_FIT
from sec_fast.model.broadening import Broadening
from sec_fast.model.calibration import Calibration
from sec_fast.model.checks import Array
from sec_fast.model.standard import LEFT_OUT, USED, WIDE, label

_LARGE_MISS, _SEVERAL_FOLD = 1.2, 2.0  # factors between a listed mass and the curve
_STEEP_SIGMA = 1.35  # the 2007 and 2012 papers find sigma level or falling towards high masses


def refuse_wild_calibration(entries: Sequence[StandardState], calibration: Calibration) -> None:
    usable, misses = _misses(entries, calibration)
    if misses.max() > _SEVERAL_FOLD:
        raise EstimationError(
            f"no calibration fits these standards: the best misses "
            f"{label(usable[int(misses.argmax())].standard)} by a factor of {misses.max():.2g}. "
            "Check that each mass is listed with its own file, and that no peak is saturated"
            + "".join(f"\n  {notice.message}" for notice in notices(entries))
        )


def assumptions(entries: Sequence[StandardState], assumed: Assumption) -> Iterator[Notice]:
    """What had to be assumed for want of a repeat unit."""
    if assumed.repeat_unit is not None:
        return
    usable = [entry.standard for entry in entries if entry.status != LEFT_OUT]
    certified = [assumed.dispersity(standard) for standard in usable]
    if not assumed.certified and any(standard.mw and standard.mn for standard in usable):
        message = (
            "The peaks' widths belie the certified Mw/Mn, so the certificates are set aside and "
            "the standards taken as Poisson or wider."
        )
        yield Notice("certificates-too-wide", message)
    if not all(certified):
        message = (
            f"No repeat unit was given, so polystyrene's ({POLYSTYRENE} g/mol) is assumed. "
            "For another polymer give it (repeat_unit=, --repeat-unit)."
        )
        yield Notice("repeat-unit-assumed", message)
    if any(certified):
        message = (
            "The standards' widths come from their certified Mw/Mn. Certificates overstate "
            "it, which makes sigma too small; for anionic standards give the repeat unit."
        )
        yield Notice("certified-dispersity", message)


def on_calibration(
    entries: Sequence[StandardState], calibration: Calibration, degree: int | None
) -> Iterator[Notice]:
    usable, misses = _misses(entries, calibration)
    fitted = calibration.coefficients.size - 1
    if fitted < (degree or 0) or (degree is None and len({e.standard.mp for e in usable}) < 4):
        message = (
            f"The standards allow a falling calibration of degree {fitted} only, not {degree or 3}."
        )
        yield Notice("degree-lowered", message)
    elution = np.array([entry.elution for entry in usable])
    ends = np.isin(elution, [elution.min(), elution.max()]) | [entry.oligomer for entry in usable]
    for code, where, advice in (
        ("calibration-residual", ~ends, "Check the listed masses, and any degree given."),
        ("end-standard-off", ends, "Masses at that end of the range are rough."),
    ):
        if where.any() and misses[worst := int((misses * where).argmax())] > _LARGE_MISS:
            name = label(usable[worst].standard)
            yield Notice(
                code, f"The calibration misses {name} by {misses[worst] - 1:.0%}. {advice}"
            )
    if 2 * len(usable) <= len(entries):
        message = (
            f"Only {len(usable)} of {len(entries)} standards suit one calibration, which may "
            "then be the wrong one. Check the list against the files."
        )
        yield Notice("standards-disagree", message)
    if hidden := [label(entry.standard) for entry in usable if entry.inferred]:
        message = (
            f"Only the fit parts these from their neighbours: {'; '.join(hidden)}. Masses and "
            "tau may be off there; run such close standards apart."
        )
        yield Notice("standards-overlap", message)


def on_broadening(entries: Sequence[StandardState], broadening: Broadening) -> Iterator[Notice]:
    used = [entry for entry in entries if entry.status in (USED, WIDE)]
    if (count := len(used)) < 3:
        message = (
            f"Only {count} standard{'s' * (count > 1)} set{'s' * (count < 2)} the broadening, too "
            "few to show its trend or to tell a wide standard from a narrow one. Run more."
        )
        yield Notice("few-standards", message)
    sigmas = broadening.sigma(np.sort([e.elution for e in entries if e.status != LEFT_OUT]))
    if sigmas[0] > _STEEP_SIGMA * sigmas.min():
        message = (
            f"Sigma rises by {sigmas[0] / sigmas.min() - 1:.0%} towards high masses. Heavy "
            "standards that are all wider than assumed look the same, so it is an upper limit "
            "there and may overcorrect. A molar mass detector tells the two apart."
        )
        yield Notice("sigma-rises", message)
    if used and (usual := np.median([entry.misfit for entry in used])) > POOR_FIT:
        message = (
            f"The model misses the standards' shapes by {usual:.1%} of their height, so corrected "
            "curves may show false detail. Check for overload and dead volume."
        )
        yield Notice("standards-misfit", message)


def _misses(
    entries: Sequence[StandardState], calibration: Calibration
) -> tuple[list[StandardState], Array]:
    usable = [entry for entry in entries if entry.status != LEFT_OUT]
    elution, mass = np.array([(entry.elution, entry.standard.mp) for entry in usable]).T
    return usable, 10 ** np.abs(np.log10(mass) - calibration.log_molar_mass(elution))
